"""An output that is a formula of the routes' quantities needs a test of its own.

The same formula is applied to both routes, so they agree on it even if it is wrong.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from oracle.case import Values
from oracle.case.evaluation import evaluation
from oracle.grading.key import Example, ProblemKey
from oracle.verification.printed import printed_entries

INPUTS_SPOILED = 8


def untested_formulas(key: ProblemKey) -> Iterator[str]:
    """Yield a warning for each such output that no printed value or property pins down."""
    names = [name for name, output in key.case.outputs.items() if output.is_formula]
    printed = {entry[0] for entry in printed_entries(key.case)} if names else set()
    for name in names:
        if name not in printed and not _is_pinned(key, name):
            yield (
                f"Both routes get `{name}` from one formula, and a wrong one would pass. "
                "Give it a printed value, or a property that fixes its size."
            )


def _is_pinned(key: ProblemKey, name: str) -> bool:
    """Whether each way to spoil this output alone breaks a property. A sign test is not enough."""
    examples, kind = key.examples[:INPUTS_SPOILED], key.kinds[name]
    for way in range(max(len(list(kind.spoil(x.answer[name]))) for x in examples)):
        changed = [x for x in examples if _is_changed(key, name, way, x.answer)]
        if changed and not any(_breaks_a_property(key, name, way, x) for x in changed):
            return False
    return True


def _spoiled(key: ProblemKey, name: str, way: int, answer: Values) -> Values:
    wrong = islice(key.kinds[name].spoil(answer[name]), way, None)
    return answer | {name: next(wrong, answer[name])}


def _is_changed(key: ProblemKey, name: str, way: int, answer: Values) -> bool:
    """Half of a zero is no wrong answer."""
    right, wrong = answer[name], _spoiled(key, name, way, answer)[name]
    if isinstance(right, float) and isinstance(wrong, float):
        return abs(wrong - right) > 1e-12
    return wrong is not right


def _breaks_a_property(key: ProblemKey, name: str, way: int, example: Example) -> bool:
    right = evaluation(key.case).solver_near(example.p)
    wrong = _spoiled(key, name, way, example.answer)

    def solve(**changes: object) -> Values:
        # A wrong formula is wrong at every input that a property asks about.
        return _spoiled(key, name, way, right(**changes))

    for claim in sorted(key.case.all_properties, key=lambda claim: claim.solves_again):
        with suppress(Exception):
            if not claim.holds(example.p, wrong, solve):
                return True
    return False
