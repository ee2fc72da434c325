"""What families do at one input: remember a result, or say that there is no answer."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from oracle.case import Case, Values
from oracle.case.values import identity, show_arguments
from oracle.errors import DomainError

_Result = TypeVar("_Result")


def once_for_each_input(
    compute: Callable[[Values], _Result], latest: int = 128
) -> Callable[[Values], _Result]:
    """Return the function, with its `latest` results remembered."""
    slot_for: Callable[[str], list[_Result]] = lru_cache(maxsize=latest)(lambda _: [])

    def remembered(p: Values) -> _Result:
        if not (slot := slot_for(identity(p))):
            slot.append(compute(p))
        return slot[0]

    return remembered


def no_answer(case: Case, p: Values, why: Any) -> DomainError:
    """Return the error for an input at which the case has no answer."""
    where = f" at {show_arguments(p)}" if p else ""
    return DomainError(f"{case.id} has no answer{where}: {why}.")
