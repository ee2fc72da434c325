"""Finding each output in whatever a student returned."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from oracle.case import Array, Case, Number, Values
from oracle.case.kinds.components import in_order
from oracle.case.kinds.kind import UnreadableError, describe
from oracle.sandbox.signatures import match_names


def split(raw: Any, case: Case, outputs: Sequence[str], p: Values) -> dict[str, Any]:
    """The part of `raw` that stands for each of `outputs`, but for those that it leaves out.

    UnreadableError completes "Your function returned ...".
    """
    if type(raw) is float and len(outputs) == 1:
        return {outputs[0]: raw}
    parts = _parts(_with_its_grid(raw, case, outputs), case, outputs, p)
    if len(outputs) == 1 and _is_labelled_vector(raw, case, outputs[0]):
        is_named = match_names(list(raw), list(case.outputs))
        parts = parts if is_named else {outputs[0]: raw}
    return {
        name: in_order(part, getattr(case.outputs[name].kind, "components", ()))
        if _is_labelled_vector(part, case, name)
        else part
        for name, part in parts.items()
    }


def _is_labelled_vector(raw: Any, case: Case, output: str) -> bool:
    """Whether `raw` is a vector with named entries, such as weights in a pandas Series."""
    return (
        isinstance(case.outputs[output].kind, Array)
        and isinstance(raw, dict)
        and all(isinstance(entry, int | float) for entry in raw.values())
    )


def _parts(raw: Any, case: Case, outputs: Sequence[str], p: Values) -> dict[str, Any]:
    if isinstance(raw, dict) and (named := _by_name(raw, case, outputs, p)) is not None:
        return named
    if len(outputs) == 1 and _reads(raw, case, outputs[0], p):
        return {outputs[0]: raw}
    for entries in _arrangements(raw, case, outputs):
        # Returning all of the case's outputs where only some are asked for does no harm.
        for names in (outputs, list(case.outputs)):
            if len(entries) == len(names) > 1:
                return {n: x for n, x in zip(names, entries, strict=True) if n in outputs}
    if len(outputs) == 1:
        return {outputs[0]: raw}
    raise UnreadableError(
        f"{describe(raw)}: the wrong shape for its {len(outputs)} outputs ({', '.join(outputs)})"
    )


def _with_its_grid(raw: Any, case: Case, outputs: Sequence[str]) -> Any:
    """Pair each output with a shared grid, as in (grid, policy, values), if there is one."""
    tabulated = [name for name, output in case.outputs.items() if output.kind.takes_a_grid]
    if not (set(outputs) <= set(tabulated) and isinstance(raw, dict | list | tuple | np.ndarray)):
        return raw
    parts = list(raw.values() if isinstance(raw, dict) else raw)
    if len(parts) - 1 not in (len(outputs), len(tabulated)):
        return raw
    if not all(isinstance(part, list | np.ndarray) and len(part) > 3 for part in parts):
        return raw
    if not isinstance(raw, dict):
        names = outputs if len(parts) - 1 == len(outputs) else tabulated
        return {name: [parts[0], part] for name, part in zip(names, parts[1:], strict=True)}
    grid = next((name for name in raw if "grid" in name.lower()), next(iter(raw)))
    return {name: [raw[grid], part] for name, part in raw.items() if name != grid}


def _by_name(
    raw: dict[str, Any], case: Case, outputs: Sequence[str], p: Values
) -> dict[str, Any] | None:
    matched = match_names(list(raw), list(case.outputs))
    found = {name: raw[own] for own, name in matched.items() if name in outputs}
    if len(found) == len(outputs):
        return found
    if len(outputs) == 1 and _reads(raw, case, outputs[0], p):
        return None
    alike = matched | _sharing_words([own for own in raw if own not in matched], case, matched)
    if set(outputs) <= set(alike.values()):
        return {name: raw[own] for own, name in alike.items() if name in outputs}
    # Other fields under names of the student's own stand for the remaining outputs, in order.
    spare = [value for own, value in raw.items() if own not in matched]
    for names in (outputs, list(case.outputs)):
        left = [name for name in names if name not in matched.values()]
        if len(left) == len(spare):
            return found | {n: x for n, x in zip(left, spare, strict=True) if n in outputs}
    return found


def _sharing_words(own_names: Sequence[str], case: Case, matched: dict[str, str]) -> dict[str, str]:
    """Match names that share words, as `young` and `c_young` do, where only one match fits."""

    def words(name: str) -> set[str]:
        return set(re.findall(r"[^\W_]+", name.lower())) or {name}

    pairs = [
        (own, name)
        for own in own_names
        for name in case.outputs
        if name not in matched.values() and (words(own) < words(name) or words(own) > words(name))
    ]
    return {own: name for own, name in pairs if sum(own == x or name == y for x, y in pairs) == 1}


def _reads(raw: Any, case: Case, output: str, p: Values) -> bool:
    try:
        case.outputs[output].kind.read(raw, p)
    except UnreadableError:
        return False
    return True


def _arrangements(raw: Any, case: Case, outputs: Sequence[str]) -> list[list[Any]]:
    while isinstance(raw, list | tuple | np.ndarray) and len(raw) == 1:
        raw = raw[0]
    if not isinstance(raw, list | tuple | np.ndarray):
        return []
    if not all(isinstance(case.outputs[name].kind, Number) for name in outputs):
        return [list(raw)]
    # ((x, y), multiplier) is as natural as (x, y, multiplier).
    flat = [x for entry in raw for x in (entry if isinstance(entry, list) else [entry])]
    return [flat, list(raw)]
