"""Cases that fit no family: two routes of one's own, or one reference function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from oracle.case import Case, Derivation, Values
from oracle.errors import DeclarationError


@dataclass(kw_only=True, eq=False, repr=False)
class TwoRoutes(Case):
    """`symbolic_route()` derives formulas, or `exact_route(p)` solves at exact values.

    `numeric_route(p)` solves again. Each returns quantities by name, and `methods` says in two
    sentences how they work.
    """

    symbolic_route: Callable[[], Mapping[Any, Any] | Derivation] | None = None
    exact_route: Callable[[Values], Mapping[Any, Any] | Derivation] | None = None
    numeric_route: Callable[[Values], Mapping[Any, Any]]
    methods: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.symbolic_route or self.exact_route):
            raise DeclarationError(f"{self.id} needs a symbolic_route or an exact_route.")
        if self.methods:
            self.symbolic_method, self.numeric_method = self.methods

    def derive(self) -> Mapping[Any, Any] | Derivation:
        return self.symbolic_route() if self.symbolic_route else {}

    def solve_exactly(self, p: Values) -> Mapping[Any, Any] | Derivation:
        return self.exact_route(p) if self.exact_route else {}

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        return self.numeric_route(p)


@dataclass(kw_only=True, eq=False, repr=False)
class Reference(Case):
    """A plain Python function is the key. Nothing checks it, and the report says so.

    It is called with the parameters in order, and returns one value, a tuple or a mapping.
    """

    function: Callable[..., Any]
    closed_form: bool = False

    symbolic_method = "Computed by the case's reference function."
    has_two_routes = False

    def solve_exactly(self, p: Values) -> Mapping[Any, Any]:
        from oracle.case.formulas import to_numbers

        value = self.function(*self.inputs(to_numbers(p)).values())
        if isinstance(value, Mapping):
            return value
        values = [value] if len(self.outputs) == 1 else value
        if not hasattr(values, "__len__") or len(values) != len(self.outputs):
            raise DeclarationError(
                f"The function of {self.id} must return {', '.join(self.outputs)}, not {value!r}."
            )
        return dict(zip(self.outputs, values, strict=True))
