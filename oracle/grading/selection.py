"""Which outputs of a case make an exercise, and which only record a result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from oracle.case import Case
from oracle.grading.constants import constant_outputs
from oracle.grading.key import ProblemKey
from oracle.grading.problem import Problem

#: More outputs than this are a table, of which a student is asked for a sample.
MOST_OUTPUTS = 16
SAMPLE = 6


@dataclass(frozen=True)
class Selection:
    outputs: list[str]
    #: Why the case is not an exercise as it stands; empty if it is one.
    reason: str = ""
    #: False where every output can be guessed. They are then all in `outputs`.
    is_exercise: bool = True


def selection_for(case: Case) -> Selection:
    key = ProblemKey(Problem(case, "solve", list(case.outputs)))
    return selection(list(case.outputs), [] if key.fault else constant_outputs(key))


def selection(outputs: list[str], constant: Sequence[str]) -> Selection:
    """Return the outputs worth asking for, given those that are the same on every input."""
    varying = [name for name in outputs if name not in constant]
    if not varying:
        reason = "This case is a result and no exercise: its answer is the same on every input."
        return Selection(outputs, reason, is_exercise=False)
    if len(varying) > MOST_OUTPUTS:
        chosen = _sample(varying)
        reason = f"With {len(outputs)} outputs, this case is a table of results and no exercise."
        return Selection(chosen, f"{reason} A new kit asks only for {_listed(chosen)}.")
    if not constant:
        return Selection(outputs)
    verb, it = ("are", "them") if constant[1:] else ("is", "it")
    reason = f"{_listed(constant)} {verb} the same on every input: a result and no exercise."
    return Selection(varying, f"{reason} A new kit leaves {it} out.")


def _sample(names: list[str]) -> list[str]:
    """Pick entries from different rows and columns, which the parts of their names stand for."""
    used, chosen = Counter[str](), set[str]()
    for _ in range(SAMPLE):
        parts = {name: set(name.split("_")) for name in names if name not in chosen}
        best = min(parts, key=lambda name: sum(used[x] for x in parts[name]) / len(parts[name]))
        chosen.add(best)
        used.update(parts[best])
    return [name for name in names if name in chosen]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
