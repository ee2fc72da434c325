"""What a case asks for: outputs picked from those that its family offers, and its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from oracle.case.formulas import symbols_in
from oracle.case.kinds.kind import Kind
from oracle.case.kinds.numbers import Number
from oracle.case.parameters import Parameter
from oracle.case.values import name_of
from oracle.errors import DeclarationError, suggestion


@dataclass(frozen=True)
class Output:
    """One thing that a student returns.

    Args:
        about: What it means, in words for a student. If empty, it is described and compared as the
            family's quantity is.
        of: The quantity's name, or a formula in parameters and quantities. By default, the output's
            own name.
        kind: When two answers are the same.
        rtol, atol: Its own tolerances.
        may_use: Further names that a typed formula may use, each with the output that it stands
            for.
        definition: Whether the statement defines it, so that no route has anything to derive.

    >>> from sympy.abc import c, w
    >>> outputs = {"saving": Output("what is saved", of=w - c), "capital": Output(of="k_steady")}
    """

    about: str = ""
    of: Any = None
    kind: Kind = field(default_factory=Number, kw_only=True)
    rtol: float | None = field(default=None, kw_only=True)
    atol: float | None = field(default=None, kw_only=True)
    may_use: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    definition: bool = field(default=False, kw_only=True)

    @property
    def is_formula(self) -> bool:
        """Whether `of` computes the output from the routes' quantities, and does not name one."""
        is_name = isinstance(self.of, str | sp.Symbol) and not isinstance(self.of, Parameter)
        return self.of is not None and not is_name

    def source(self, name: str) -> Any:
        """Return the quantity's name, or the formula, that gives this output when it has `name`."""
        return name if self.of is None else self.of


def entries(outputs: Mapping[Any, Any] | Sequence[Any]) -> Iterator[tuple[str, Any]]:
    """Yield each name in a case's `outputs`, with what is said of it, or None if it is picked."""
    for entry in [outputs] if isinstance(outputs, Mapping) else outputs:
        pairs = entry.items() if isinstance(entry, Mapping) else [(entry, None)]
        yield from ((name_of(name), said) for name, said in pairs)


def split_facts(outputs: Any) -> tuple[Sequence[str] | None, dict[str, Any]]:
    """Return what is asked of each entry of a list, as in {"points": ["value"]}, and the outputs.

    Under an empty name, the facts are asked without an output of their own.
    """
    listed = list(entries(outputs))
    facts = next((said for _, said in listed if isinstance(said, list | tuple)), None)
    return facts, {name: None if said is facts else said for name, said in listed if name}


def quantities_behind(outputs: Mapping[Any, Any] | Sequence[Any]) -> set[str]:
    """Return the names of the quantities that these outputs are made of."""
    names = set[str]()
    for name, said in entries(outputs):
        source = said.source(name) if isinstance(said, Output) else name
        symbols = (x.name for x in symbols_in(source) if not isinstance(x, Parameter))
        names.update([source] if isinstance(source, str) else symbols)
    return names


def completed(
    case_id: str, outputs: Mapping[Any, Any] | Sequence[Any], offered: Mapping[Any, Any]
) -> dict[str, Output]:
    """Return an `Output` for each entry. Where a family offers none, any name is a number."""
    known = {name: Output(x) if isinstance(x, str) else x for name, x in entries(offered)}
    found: dict[str, Output] = {}
    for name, said in entries(outputs):
        if said is None and known and name not in known:
            raise DeclarationError(f'{case_id} has no output "{name}".{suggestion(name, known)}')
        if said is None or isinstance(said, str):
            usual = known.get(name, Output(name.replace("_", " ")))
            said = usual if said is None else replace(usual, about=said)
        elif not (isinstance(said, Output) and isinstance(said.kind, Kind)):
            raise DeclarationError(
                f'{case_id}: give the output {name} as "what it is", or as in '
                'Output("what it is", kind=Array()).'
            )
        elif not said.about and isinstance(source := said.source(name), str) and source in known:
            usual = known[source]
            kind = usual.kind if type(said.kind) is Number else said.kind
            said = replace(said, about=usual.about, of=usual.of or said.of, kind=kind)
        found[name] = said
    if not found:
        raise DeclarationError(f"{case_id} has no outputs.")
    return found
