"""Slips in declaring a case, caught on the line that makes them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from oracle.case.claims import Erratum, Mistake, Property
from oracle.errors import DeclarationError, suggestion

_LISTS: dict[str, type] = {
    "parameters": object,
    "draw_if": object,
    "also_at": Mapping,
    "errata": Erratum,
    "properties": Property,
    "mistakes": Mistake,
}
_MAPPINGS: dict[str, tuple[Any, str]] = {
    "requires": (Mapping, 'a mapping, such as {d < u: "the reason"}'),
    "outputs": (Mapping | list | tuple, 'a list of names, or a mapping: {"price": "what it is"}'),
}
# What Python makes of \alpha, \beta, \frac, \rho and \varphi in a string that is not raw.
_SWALLOWED_LATEX = "\a\b\f\r\v"


def check_fields(case_id: str, family: Any, given: Mapping[str, Any]) -> None:
    """Refuse a field that the family does not have, or a shared one of the wrong type."""
    known = family.__dataclass_fields__
    for name, value in given.items():
        if name not in known:
            hint = suggestion(name, known)
            raise DeclarationError(f'{family.__name__} has no field "{name}".{hint}')
        if name in _LISTS:
            _check_list(case_id, name, value)
        if name in _MAPPINGS and value and not isinstance(value, _MAPPINGS[name][0]):
            raise DeclarationError(f"{case_id}: {name} must be {_MAPPINGS[name][1]}.")
    if any(character in given.get("statement", "") for character in _SWALLOWED_LATEX):
        raise DeclarationError(
            f'{case_id}: write the statement as r"...", or Python swallows the backslashes in it.'
        )


def _check_list(case_id: str, name: str, entries: Any) -> None:
    if isinstance(entries, str | Mapping) or not isinstance(entries, Iterable):
        raise DeclarationError(f"{case_id}: {name} must be a list, in square brackets.")
    entry_type = _LISTS[name]
    if isinstance(entries, Collection) and not all(isinstance(x, entry_type) for x in entries):
        wanted = "mapping" if entry_type is Mapping else f"{entry_type.__name__}(...)"
        raise DeclarationError(f"{case_id}: each entry of {name} must be a {wanted}.")
