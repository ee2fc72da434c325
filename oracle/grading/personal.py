"""Personal numbers: which input a student's id stands for.

An id picks one of `SLOTS` inputs. A kit lists them all without their answers, so it needs neither
the case nor a key. They do not depend on the assignment's seed, which may change after the kit.
"""

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from oracle.case import Values
from oracle.case.drawing import Region
from oracle.case.values import identity, show, to_json
from oracle.errors import OracleError
from oracle.grading.problem import Problem

#: The variable in which a student enters their id.
STUDENT_ID = "student_id"
SLOTS = 4096
_DRAWS = 2000


def plain_id(entered: Any) -> str:
    """Return the one spelling of an id, which is empty if none was entered.

    >>> plain_id(" AB 12-3. "), plain_id("00123"), plain_id(123.0), plain_id(None)
    ('ab123', '123', '123', '')
    """
    if isinstance(entered, bool) or not isinstance(entered, str | int | float):
        return ""
    text = unicodedata.normalize("NFKC", str(entered)).casefold()
    text = "".join(c for c in text if c.isprintable() and c not in " -–\"'“”‘’").strip(".,;")
    whole = re.fullmatch(r"0*(\d+)(?:\.0+)?", text)
    return whole[1] if whole else text[:100]


def slot_of(name: str, student: str) -> int:
    """Return the slot of a plain id, for the answer of this name."""
    return _hashed(f"{name} {student}") % SLOTS


def numbers_in(problem: Problem, slot: int) -> Values:
    """Draw a slot's input. Hypothesis has no part in it, since its releases draw differently."""
    region = Region(problem.case, problem.ranges)
    draws = region.plain_draws(_hashed(f"{problem.case.id} {problem.name} {slot}"), _DRAWS)
    if (p := next(filter(None, map(region.admit, draws)), None)) is None:
        raise OracleError(f"No personal numbers for {problem.name} can be drawn from its ranges.")
    return p


def check_personal(problems: Sequence[Problem]) -> None:
    """Raise if the last problem is personal and cannot be, or takes the name of the id."""
    last = problems[-1]
    if any(x.personal for x in problems) and any(x.name == STUDENT_ID for x in problems):
        raise OracleError(f'the name "{STUDENT_ID}" is needed for the personal numbers.')
    if last.personal and not last.typed:
        raise OracleError('"personal" is for a typed answer, so it needs "variable".')
    slots = range(20 if last.personal and last.case.specs else 0)
    if last.personal and len({identity(numbers_in(last, slot)) for slot in slots}) < 2:
        raise OracleError('"personal" needs a parameter that is not fixed.')


def numbers_text(name: str, student: str, p: Mapping[str, Any]) -> str:
    values = ", ".join(f"{x} = {show(to_json(value), 15, 10_000)}" for x, value in p.items())
    return f"The numbers of {student} for {name}: {values}."


def _hashed(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])
