"""The components of a vector answer, which a student may name and then give in any order."""

import re
from collections.abc import Sequence
from typing import Any

from oracle.case.kinds.kind import UnreadableError, unwrapped
from oracle.errors import OracleError
from oracle.sandbox.plain import Symbolic, Tabulated

_SOLVED_FOR = re.compile(r"\s*Eq\(\s*(\w+)(?:\(\w+\))?\s*,(.*)\)\s*", re.DOTALL)


def in_order(raw: Any, names: Sequence[str]) -> Any:
    """`raw` with its labelled components listed in the order of `names`, and their labels gone.

    Labels that are not those of `names` leave the order as it is.

    >>> in_order({"y_star": 2, "x_star": 1}, ["x", "y"]), in_order("y(t) = 2, x(t) = 1", "xy")
    ([1, 2], ['1', '2'])
    """
    if isinstance(raw, Tabulated):
        return Tabulated({at: in_order(value, names) for at, value in raw.values.items()})
    if isinstance(raw, Symbolic):
        return _labelled(raw)[1]
    if isinstance(raw, dict):
        return _arranged(list(raw.items()), names)
    if isinstance(raw, list | tuple) and len(raw) == len(names):
        pairs = [_labelled(unwrapped(part)) for part in raw]
    else:
        pairs = _entries(raw) if isinstance(raw, str) and len(names) > 1 else []
    return _arranged(pairs, names) if pairs and all(label for label, _ in pairs) else raw


def _arranged(pairs: list[tuple[str, Any]], names: Sequence[str]) -> list[Any]:
    named = {_name_in(label, names): part for label, part in pairs}
    if len(pairs) == len(names) and set(named) == set(names):
        return [named[name] for name in names]
    return [part for _, part in pairs]


def _labelled(part: Any) -> tuple[Any, Any]:
    if isinstance(part, Symbolic) and (solved := _SOLVED_FOR.fullmatch(part.text)):
        return solved[1], Symbolic(solved[2])
    if isinstance(part, str) and len(found := _entries(part)) == 1:
        return found[0]
    return None, part


def _entries(text: str) -> list[tuple[Any, Any]]:
    from oracle.notation.entries import entries

    try:
        return [(entry.label, entry.value) for entry in entries(text)]
    except OracleError as error:
        raise UnreadableError(f"cannot be read: {error}") from None


def _name_in(label: str, names: Sequence[str]) -> str | None:
    """The longest name with which a label begins, as `x` does in `x(t)`, `x_next` and `xdot`."""
    return max(filter(str(label).startswith, names), key=len, default=None)
