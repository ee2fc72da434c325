"""Cutting a slow function's loops short while edits are screened, where its answers allow that."""

import ast
from collections.abc import Sequence

from oracle.grading.judging import Attempt
from oracle.grading.repair.code import Code, Splice
from oracle.grading.repair.runner import Runner
from oracle.sandbox.calling import Edited

_LEAST_COUNT, _MOST_COUNTS, _LEAST_LEFT = 150, 3, 40
#: The share by which an error may change, and the share of the steps that must be saved.
_DRIFT, _SAVING = 0.02, 0.5


def abridged(runner: Runner, code: Code, starts: Sequence[Attempt]) -> Sequence[Attempt]:
    """Lower each large count that makes no difference, and return the answers that are left."""
    counts = [
        x
        for x in code.sites.values()
        if isinstance(x.node, ast.Constant) and type(x.node.value) is int
        if x.node.value >= _LEAST_COUNT and not isinstance(x.parent, ast.BinOp)
    ]
    found = starts
    for site in sorted(counts, key=lambda x: -x.node.value)[:_MOST_COUNTS]:
        for divisor in (30, 10, 3):
            if site.node.value // divisor < _LEAST_LEFT:
                continue
            cut = Splice(site.excerpt, site.start, site.end, str(site.node.value // divisor))
            texts, before = code.for_screening([cut]), runner.left
            again = runner.attempts(
                [(x.example, Edited(texts, runner.limit(x.example))) for x in starts]
            )
            share = (before - runner.left) / sum(runner.work(x.example) for x in starts)
            if share > _SAVING * runner.share:
                break
            if all(_is_same(runner, x, y) for x, y in zip(again, starts, strict=True)):
                code.cuts.append(cut)
                found, runner.share = again, share
                break
    return found


def _is_same(runner: Runner, cut: Attempt, whole: Attempt) -> bool:
    new, old = runner.distances(cut), runner.distances(whole)
    return not cut.raised and all(
        abs(new.get(x, 0) - old.get(x, 0)) <= _DRIFT * min(old.get(x, 0.01), 1) for x in new | old
    )
