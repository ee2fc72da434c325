"""Giving each name in a case one parameter.

A listed parameter takes the place of every namesake in the case's fields, and one made by `.at()`
takes the place of its original. Any other two of one name are refused.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import sympy as sp

from oracle.case.array_formulas import WholeArray
from oracle.case.arrays import ArrayParameter
from oracle.case.formulas import Regimes
from oracle.case.parameters import Parameter
from oracle.case.places import LIBRARY, Place, import_order
from oracle.errors import DeclarationError

AnyParameter = Parameter | ArrayParameter


def parameters_in(value: Any, *, bound_too: bool = False) -> list[AnyParameter]:
    """Return the parameters in any nesting of formulas, containers and dataclasses, as declared.

    One that is only a variable of integration, or the like, is left out unless `bound_too`.
    """
    found = {x.declaration: x for x in _declared(value, bound_too) if hasattr(x, "declaration")}
    # A symbol from a formula may be another case's copy, with the spec that that case lists.
    return [Parameter.of(made) if isinstance(x, Parameter) else x for made, x in found.items()]


def has_array_formulas(value: Any) -> bool:
    """Whether some formula in this nesting uses a whole array."""
    return any(isinstance(x, WholeArray) for x in _walk(value, bound_too=True))


def in_declared_order(parameters: Sequence[AnyParameter], case: Place) -> list[AnyParameter]:
    """Sort numbers as they are declared when the case's module is loaded alone. Arrays follow."""
    modules = {x.declaration.place.module for x in parameters} - {case.module}
    own = {module for module in modules if not module.startswith(LIBRARY)}
    imported = import_order(case.module) if len(own) > 1 else list(own)
    ranks = {module: rank for rank, module in enumerate([*sorted(modules - own), *imported])}
    numbers = [x for x in parameters if isinstance(x, Parameter)]
    numbers.sort(
        key=lambda x: (ranks.get(x.declaration.place.module, len(ranks)), x.declaration.serial)
    )
    return [*numbers, *(x for x in parameters if isinstance(x, ArrayParameter))]


def without_namesakes(case_id: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a case's fields with one symbol for each name, and its list in those symbols."""
    listed: dict[str, AnyParameter] = {}
    for x in given.get("parameters", ()):
        if not hasattr(x, "declaration"):
            raise DeclarationError(
                f"{case_id}: declare {x} with real(), positive(), between(), integer() or array() "
                "before listing it as a parameter."
            )
        if x.name in listed:
            raise _clash(case_id, listed[x.name], x, "List one of them only.")
        listed[x.name] = x
    stated = {name: value for name, value in given.items() if name != "parameters"}
    by_name = defaultdict(list)
    for x in parameters_in(stated, bound_too=True):
        by_name[x.name].append(x)
    changes: dict[Any, Any] = {}
    for name, namesakes in by_name.items():
        kept = listed[name] if name in listed else _latest(case_id, namesakes)
        if name in listed and isinstance(kept, Parameter):
            # Cases that state one problem in the same symbols share its solution.
            alike = (x for x in namesakes if getattr(x, "assumptions0", None) == kept.assumptions0)
            oldest = min(alike, key=lambda x: x.declaration.serial, default=kept)
            kept = listed[name] = Parameter.of(oldest.declaration, kept.spec)
        changes |= {x: kept for x in namesakes if x != kept}
    stated = _replaced(stated, changes) if changes else stated
    return stated | {"parameters": tuple(listed.values())} if listed else stated


def _latest(case_id: str, namesakes: list[AnyParameter]) -> AnyParameter:
    *others, latest = sorted(namesakes, key=lambda x: x.declaration.serial)
    for other in others:
        if not latest.declaration.descends_from(other.declaration):
            raise _clash(case_id, other, latest, "Use one, or list the one meant in parameters=.")
    return latest


def _clash(case_id: str, one: AnyParameter, other: AnyParameter, advice: str) -> DeclarationError:
    return DeclarationError(
        f'{case_id} has two parameters named "{one.name}": one from {one.declaration.place}, and '
        f"one from {other.declaration.place}. {advice}"
    )


def _parts(value: Any) -> Any:
    """Return what a container or a dataclass holds, as a list or by field; else None."""
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, Regimes):
        return value.branches
    if is_dataclass(value) and not isinstance(value, type):
        return {x.name: getattr(value, x.name) for x in fields(value) if x.init}
    return None


def _declared(value: Any, bound_too: bool) -> Iterator[Any]:
    return (x.parameter if isinstance(x, WholeArray) else x for x in _walk(value, bound_too))


def _walk(value: Any, bound_too: bool) -> Iterator[Any]:
    if isinstance(value, sp.Basic | sp.MatrixBase):
        yield from value.atoms(Parameter, WholeArray) if bound_too else value.free_symbols
    elif isinstance(value, ArrayParameter):
        yield value
    elif parts := _parts(value):
        for part in parts.values() if isinstance(parts, dict) else parts:
            yield from _walk(part, bound_too)


def _replaced(value: Any, changes: Mapping[Any, Any]) -> Any:
    """Return the value with these parameters changed. What holds none stays the same object."""
    if not any(x in changes for x in _declared(value, bound_too=True)):
        return value
    if isinstance(value, WholeArray):
        return changes[value.parameter].whole
    if isinstance(value, Parameter | ArrayParameter):
        return changes[value]
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(lambda entry: _replaced(entry, changes))
    if isinstance(value, sp.Basic):
        # Not `xreplace`, which spares a Derivative's variables and decides an unevaluated relation.
        held = {"evaluate": False} if isinstance(value, sp.Rel) else {}
        return value.func(*_replaced(value.args, changes), **held)
    if isinstance(parts := _parts(value), dict):
        return replace(value, **_replaced(parts, changes))
    parts = [_replaced(part, changes) for part in parts]
    if isinstance(value, Mapping):
        return dict(parts)
    is_spread = isinstance(value, Regimes) or hasattr(value, "_fields")
    return type(value)(*parts) if is_spread else type(value)(parts)
