"""A case's problem as it is declared, to set beside its statement in words."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

import sympy as sp

from oracle.case import ArrayParameter, Case, Parameter
from oracle.case.values import name_of
from oracle.printing import as_code

#: Fields that say how a case is shown or solved, and not what its problem is.
_NO_MATHEMATICS = {
    "methods",
    "dated_by_use",
    "drawing",
    "borderline",
    "single",
    "guess",
    "names",
    "over",
    "in_symbols",
}


class Declared(NamedTuple):
    """A field's name, with its formulas. A formula may be named by the symbol that it gives."""

    label: str
    formulas: list[tuple[Any, Any]]


def declaration(case: Case) -> list[Declared]:
    """Return the mathematics in the fields that the case's family adds, and in its outputs."""
    common = {x.name for x in fields(Case)}
    own = {k: x for k, x in _fields_of(case).items() if k not in common}
    if own.get("objective") is not None:
        del own["maximise"]
    outputs = {k: x.of for k, x in case.outputs.items() if not isinstance(x.of, str | None)}
    found = list(_declared(own))
    found += _declared({"nonnegative": _nonnegative_unknowns(found)})
    found += _declared({"outputs": getattr(case, "questions", {}) | outputs})
    return list(
        map(Declared, (x.label for x in found), case.as_stated([x.formulas for x in found]))
    )


def declaration_text(case: Case) -> str:
    """Return the declaration as plain text, with a line for each formula."""
    found = declaration(case)
    width = max((len(x.label) for x in found), default=0)
    return "\n".join(
        f"  {'' if i else label:<{width}}  {'' if name is None else f'{name}: '}{_text(formula)}"
        for label, formulas in found
        for i, (name, formula) in enumerate(formulas)
    )


def _declared(values: Mapping[str, Any]) -> Iterator[Declared]:
    for name, value in values.items():
        if name in _NO_MATHEMATICS:
            continue
        if parts := _fields_of(value):
            yield from _declared(parts)
        elif formulas := list(_formulas(None, value)):
            yield Declared(name.replace("_", " "), formulas)


def _nonnegative_unknowns(found: list[Declared]) -> list[sp.Symbol]:
    """Return the unknowns whose sign is a constraint, which no formula shows."""
    formulas = (x for each in found for _, x in each.formulas if isinstance(x, sp.Basic))
    symbols = {x for formula in formulas for x in formula.atoms(sp.Symbol)}
    unknowns = (x for x in symbols if not isinstance(x, Parameter))
    return sorted((x for x in unknowns if x.is_nonnegative and not x.is_positive), key=str)


def _formulas(name: Any, value: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each formula inside a value. Code, and settings that are left alone, hold none."""
    if isinstance(value, ArrayParameter):
        yield name, sp.Symbol(value.name)
    elif isinstance(value, sp.Basic | sp.MatrixBase | int | float):
        if name is not None or value not in (0, False):
            yield name, value
    elif parts := (value if isinstance(value, Mapping) else _fields_of(value)):
        for key, part in parts.items():
            if key not in _NO_MATHEMATICS:
                inner = key if name in (None, "") else f"{name_of(name)}, {name_of(key)}"
                yield from _formulas(inner, part)
    elif isinstance(value, list | tuple):
        found = [pair for part in value for pair in _formulas(name or "", part)]
        if found and not any(isinstance(x, sp.Rel) or key != (name or "") for key, x in found):
            is_matrix = all(isinstance(row, list) for row in value)
            yield name, sp.Matrix(value) if is_matrix else [formula for _, formula in found]
        else:
            yield from ((key or None, formula) for key, formula in found)


def _fields_of(value: Any) -> dict[str, Any]:
    """Return what an object was given, where that differs from its defaults."""
    if hasattr(value, "as_declared"):
        return dict(value.as_declared())
    if is_dataclass(value) and not isinstance(value, type):
        defaults = {x.name: x.default for x in fields(value) if x.init}
    elif hasattr(value, "_fields"):
        defaults = dict.fromkeys(value._fields) | value._field_defaults
    else:
        return {}
    given = {name: getattr(value, name, None) for name in defaults}
    return {name: x for name, x in given.items() if x is not defaults[name]}


def _text(formula: Any) -> str:
    return ", ".join(map(as_code, formula)) if isinstance(formula, list) else as_code(formula)
