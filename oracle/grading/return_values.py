"""Finding each output in whatever a student returned."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from oracle.case import Array, Case, Number, Values
from oracle.case.kinds.components import in_order
from oracle.case.kinds.kind import UnreadableError, describe
from oracle.grading.readings import best_matches
from oracle.sandbox.plain import Labelled
from oracle.sandbox.signatures import match_names

_MOST_EXTRAS = 7


def split(raw: Any, case: Case, outputs: Sequence[str], p: Values) -> dict[str, Any]:
    """The part of `raw` that stands for each of `outputs`, but for those that it leaves out.

    UnreadableError completes "Your function returned ...".
    """
    if type(raw) is float and len(outputs) == 1:
        return {outputs[0]: raw}
    if type(raw) is list and len(raw) == len(outputs) > 1 and set(map(type, raw)) == {float}:
        return dict(zip(outputs, raw, strict=True))
    if isinstance(raw, Labelled) and raw.columns and _has_columns_for(raw, case, outputs):
        raw = raw.by_column()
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


def first_of(raw: Any) -> Any:
    """Return the first of a few values, and anything else as it is."""
    return raw[0] if isinstance(raw, list) and 0 < len(raw) - 1 <= _MOST_EXTRAS else raw


def _has_columns_for(table: Labelled, case: Case, outputs: Sequence[str]) -> bool:
    """Whether the columns of a table are outputs, and not those of one matrix or list."""
    if len(outputs) > 1:
        return len(table.columns) > 1
    shares_a_grid = case.outputs[outputs[0]].kind.takes_a_grid and len(table.columns) > 2
    return shares_a_grid or bool(match_names(table.columns, outputs))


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
    if len(outputs) == 1 and is_one_answer(raw, case, outputs[0], p):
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
    if len(parts) == 2 and len(outputs) > 1 and (rows := _rows_on(*parts)):
        raw = parts = [parts[0], *rows]
    if len(parts) - 1 not in (len(outputs), len(tabulated)) or getattr(parts[0], "grid", None):
        return raw
    if not all(isinstance(part, list | np.ndarray) and len(part) > 3 for part in parts):
        return raw
    if not isinstance(raw, dict):
        names = outputs if len(parts) - 1 == len(outputs) else tabulated
        return {name: [parts[0], part] for name, part in zip(names, parts[1:], strict=True)}
    grid = next((name for name in raw if "grid" in name.lower()), next(iter(raw)))
    return {name: [raw[grid], part] for name, part in raw.items() if name != grid}


def _rows_on(grid: Any, table: Any) -> list[Any]:
    """Return the rows or the columns of a matrix, whichever are as long as the grid; else none."""
    try:
        points, matrix = np.array(grid, float), np.array(table, float)
    except (TypeError, ValueError):
        return []
    if points.ndim != 1 or matrix.ndim != 2 or len(points) not in matrix.shape:
        return []
    return list(matrix if matrix.shape[1] == len(points) else matrix.T)


def _by_name(
    raw: dict[str, Any], case: Case, outputs: Sequence[str], p: Values
) -> dict[str, Any] | None:
    matched = match_names(list(raw), list(case.outputs))
    found = {name: raw[own] for own, name in matched.items() if name in outputs}
    if len(found) == len(outputs):
        return found
    if len(outputs) == 1 and is_one_answer(raw, case, outputs[0], p):
        return None
    spare = [own for own in raw if own not in matched]
    left = [name for name in outputs if name not in found]
    # A key that names another output is no candidate, unless as `k_star` for `k_star_usual`.
    shortened = [own for own in matched if any(_words(own) < _words(name) for name in left)]
    keys = _sharing_words(spare or shortened, left)
    spare = [own for own in spare if own not in keys.values()]
    left = [name for name in left if name not in keys]
    # Other fields under names of the student's own stand for the remaining outputs, in order.
    if len(left) == len(spare) or len(outputs) == 1:
        keys |= dict(zip(left, spare, strict=False))
    return found | {name: raw[own] for name, own in keys.items()}


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower())) or {name}


def _sharing_words(own_names: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    """Give each of `names` the key with which it shares most words, where that is mutual.

    So `young` is `c_young`. The first word tells most: `k_ss`, and not `y_star`, is `k_star`.
    """

    def likeness(own: str, name: str) -> float:
        shared = _words(own) & _words(name)
        return (len(shared) + (name.lower().split("_")[0] in shared)) / len(_words(own))

    scores = {(own, name): likeness(own, name) for own in own_names for name in names}
    return {name: own for own, name in best_matches(scores).items()}


def is_one_answer(raw: Any, case: Case, output: str, p: Values) -> bool:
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
