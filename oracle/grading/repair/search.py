"""The search for repairs: one edit, or failing that two, and the ranking of those found."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile

import numpy as np

from oracle.grading.judging import Attempt
from oracle.grading.key import Example
from oracle.grading.repair.abridging import abridged
from oracle.grading.repair.code import Code, Edit
from oracle.grading.repair.findings import MARGIN, PROBES, ROUGH, Findings, Repair
from oracle.grading.repair.rivals import surcharge
from oracle.grading.repair.round import Round
from oracle.grading.repair.runner import BUDGET, MOST_STEPS, Runner, SpentError, ran_out
from oracle.grading.trials import Trial
from oracle.sandbox.calling import Edited

#: A slip can often be made up for further down, so later places are ranked this much lower.
_DOWNSTREAM = 0.25
MOST_LINES = 5
#: An inexact repair gives way to one that leaves this share of its error.
_FAR_LESS = 0.01
_DEARER_THAN_PAIRS, _DEAREST_PARTIAL, _MOST_PARTIAL = 3.9, 3.8, 3
_MOST_MENDING = 3
_FURTHER, _WORTH_CUTTING, _MOST_SITES = 6, 400, 600
_METHOD = re.compile(
    r"\b(for|while|round|grid|linspace|arange)\b|1e-|minimi|solve|root|brent|bisect|newton|quad"
    r"|odeint|optimi[sz]e|fmin|golden|interp|simpson|trapez|gradient"
)


def repairs(trial: Trial, texts: Sequence[str]) -> list[Repair] | None:
    """Return the repairs that fit best, each on lines of its own, the likeliest first.

    None means that the texts, run apart from the rest of the work, give other answers.
    """
    findings = Findings(trial)
    with suppress(SpentError):
        if not _search(findings, Code(texts)):
            return None
    found = [findings.found[lines] for lines in sorted(findings.found)]
    if not found:
        return []
    least = min(x.error for x in found)
    found = [x for x in found if x.error < ROUGH or least > _FAR_LESS * x.error]
    cheapest = min(found, key=lambda x: x.cost)
    # One edit that does the work of two is likely to be making up for them.
    best = [
        x
        for x in found
        if x.cost + _DOWNSTREAM * (len(x.steps) != len(cheapest.steps)) <= cheapest.cost + MARGIN
    ]
    first = best[0]
    best.sort(key=lambda x: x.cost + _DOWNSTREAM * (x is not first))
    return best[:MOST_LINES] if findings.is_provable or len(best) == 1 else []


def _search(findings: Findings, code: Code) -> bool:
    """Add the code's repairs to the findings, or return False if it gives other answers here."""
    runner = findings.runner
    # Any change to a simulation's draws may hide a bias that only just shows.
    is_faint = findings.key.case.random and 2 * len(findings.failing) < len(findings.key.examples)
    if is_faint or len(code.sites) > _MOST_SITES:
        return True
    findings.has_method = bool(_METHOD.search("".join(code.texts)))
    plain = (
        findings.failing[:1]
        if findings.hangs
        else sorted(findings.failing, key=findings.memory.oddness.__getitem__)
    )
    probes = plain[: PROBES + findings.has_method]
    outcomes = runner.weigh(code, probes, 20_000 if findings.hangs else MOST_STEPS // 4)
    starts = [runner.judged(*pair) for pair in zip(probes, outcomes, strict=True)]
    if not findings.hangs:
        starts = [x for x in starts if not ran_out(x)]
        if not all(_is_same(runner, x, findings.given[x.example]) for x in starts):
            return False
    else:  # code that is only slow has no slip to find
        starts, runner.steps[probes[0]] = list(filter(ran_out, starts)), 1000
    if not starts:
        return True
    starts = sorted(starts, key=lambda x: runner.steps[x.example] // 20)[:PROBES]
    passing = [x.example for x in findings.trial.attempts if not x.wrong]
    findings.further = [*passing[: _FURTHER // 2], *plain[PROBES + 1 :][: _FURTHER // 2]]
    runner.watch(code, [x.example for x in starts])
    runner.fit_budget(code, starts[0].example)
    is_slow = runner.work(starts[0].example) > _WORTH_CUTTING and not findings.hangs
    first = Round(findings, code, abridged(runner, code, starts) if is_slow else starts)
    with suppress(SpentError):
        first.run()
        if findings.is_provable and all(
            x.cost > _DEARER_THAN_PAIRS for x in findings.found.values()
        ):
            _pairs(findings, first)
    first.move_the_best()
    if findings.is_provable and not findings.found:
        _partial(findings, first)
    return True


def _pairs(findings: Findings, first: Round) -> None:
    """Search again from the edits that seem to help: quickly from many, then fully from some."""
    runner = findings.runner
    runner.share, ranked = 1.0, sorted(first.leads, key=lambda lead: lead[0], reverse=True)
    leads = sorted({x[1].splices: x for x in ranked}.values(), key=lambda lead: lead[0])
    mending = [x for x in leads if x[0] < x[1].cost - 2][:_MOST_MENDING]
    rest = [x for x in leads if not any(x is y for y in mending)]
    for _, edit, examples in mending:
        if second := _after(findings, first, edit, examples):
            second.run()
    runner.left += (spare := 0 if findings.found else BUDGET / 3)
    floor = runner.left - spare
    for _, edit, examples in takewhile(lambda _: runner.left > floor, rest):
        if second := _after(findings, first, edit, examples):
            second.glance()
    for promise, edit, examples in rest:
        is_mending = promise < edit.cost - 2
        if not is_mending and findings.found and runner.left < BUDGET / 2:
            return
        if second := _after(findings, first, edit, examples):
            second.run(is_mending)


def _after(findings: Findings, first: Round, edit: Edit, examples: list[Example]) -> Round | None:
    """Return the round that follows an edit, unless that is too dear or leaves nothing to run."""
    runner, texts = findings.runner, first.code.spliced(edit.splices)
    if edit.cost + 1 > findings.bound:
        return None
    runs = [(x, Edited(texts, runner.limit(x, edit.is_longer))) for x in examples]
    starts = [x for x in runner.attempts(runs) if x.wrong and not ran_out(x)]
    with suppress(SyntaxError):
        if starts:
            runner.watch(code := Code(texts), [x.example for x in starts])
            return Round(findings, code, starts, ((first.code, edit),))
    return None


def _partial(findings: Findings, first: Round) -> None:
    """Settle for a likely edit that mends some of the outputs."""
    code, steps = first.code, findings.runner.limit(first.starts[-1].example)
    for _, edit in sorted(first.mending, key=lambda x: x[0])[:_MOST_PARTIAL]:
        cost = edit.cost + surcharge(code, edit)
        if cost <= _DEAREST_PARTIAL and (
            mends := findings.mended_by(code.spliced(edit.splices), steps)
        ):
            findings.found[code.line_of(edit),] = Repair(cost, ((code, edit),), mends=mends)
            return


def _is_same(runner: Runner, again: Attempt, given: Attempt) -> bool:
    if again.raised or given.raised:
        return again.raised == given.raised
    one, other = runner.distances(again), runner.distances(given)
    return given.is_pooled or all(np.isclose(one.get(x, 0), other[x], 1e-3) for x in other)
