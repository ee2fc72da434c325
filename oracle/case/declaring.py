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
_MAPPINGS = {"requires": '{d < u: "the reason"}', "outputs": '{"price": "what it is"}'}
# What Python makes of \alpha, \beta, \frac, \rho and \varphi in a string that is not raw.
_SWALLOWED_LATEX = "\a\b\f\r\v"


def check_field_names(family: str, given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise DeclarationError(f'{family} has no field "{name}".{suggestion(name, known)}')


def check_field_types(fields: Mapping[str, Any]) -> None:
    """`fields` are those that every case has, as they were given."""
    case_id = fields["id"]
    for name, entry_type in _LISTS.items():
        entries = fields[name]
        if isinstance(entries, str | Mapping) or not isinstance(entries, Iterable):
            raise DeclarationError(f"{case_id}: {name} must be a list, in square brackets.")
        if isinstance(entries, Collection) and not all(isinstance(x, entry_type) for x in entries):
            wanted = "mapping" if entry_type is Mapping else f"{entry_type.__name__}(...)"
            raise DeclarationError(f"{case_id}: each entry of {name} must be a {wanted}.")
    for name, example in _MAPPINGS.items():
        if fields[name] and not isinstance(fields[name], Mapping):
            raise DeclarationError(f"{case_id}: {name} must be a mapping, such as {example}.")
    if any(character in fields["statement"] for character in _SWALLOWED_LATEX):
        raise DeclarationError(
            f'{case_id}: write the statement as r"...", or Python swallows the backslashes in it.'
        )
