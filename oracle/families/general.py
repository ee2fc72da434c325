"""Cases that fit no family: two routes of one's own, or one reference function."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

from oracle.case import Case, Derivation, Values
from oracle.case.formulas import to_numbers
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError, explain
from oracle.sandbox.global_state import seeded
from oracle.sandbox.signatures import SignatureError, bind


@dataclass(kw_only=True, eq=False, repr=False)
class TwoRoutes(Case):
    """A case that you solve in two ways of your own. Each route returns quantities by name.

    Args:
        symbolic_route: A function of no arguments that derives formulas.
        exact_route: In place of that, a function of `p` that solves at exact values. Either may
            return a `Derivation`, whose steps the report shows.
        numeric_route: A function of `p` that solves again, in floats and by another method.
        methods: Two sentences for the report, which say how the routes work.

    >>> import oracle
    >>> from sympy import Eq, solve
    >>> from oracle.case import positive, unknowns
    >>> r, [v] = positive("r", 0.05, draw=(0.01, 0.2)), unknowns("v")
    >>> perpetuity = TwoRoutes(
    ...     "own.perpetuity",
    ...     statement="Value a payment of 1 a year for ever, at the rate $r$.",
    ...     parameters=[r],
    ...     outputs={"value": "the present value"},
    ...     symbolic_route=lambda: {"value": solve(Eq(v, (1 + v) / (1 + r)), v)[0]},
    ...     numeric_route=lambda p: {"value": sum((1 + p.r) ** -t for t in range(1, 3000))},
    ... )
    >>> oracle.formula(perpetuity).value
    1/r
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
    """A case whose key is a plain Python function. Nothing checks it, and the report says so.

    Args:
        function: It is called as a student's function is, and returns one value, a tuple or a
            mapping.

    >>> import oracle
    >>> from oracle.case import positive
    >>> perpetuity = Reference(
    ...     "own.perpetuity",
    ...     statement="Value a payment of 1 a year for ever, at the rate $r$.",
    ...     parameters=[positive("r", 0.05, draw=(0.01, 0.2))],
    ...     outputs={"value": "the present value"},
    ...     function=lambda r: 1 / r,
    ... )
    >>> oracle.answer(perpetuity)
    Answer(value=20.0)
    """

    function: Callable[..., Any]
    closed_form: bool = False

    symbolic_method = "Computed by the case's reference function."
    has_two_routes = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.function):
            raise DeclarationError(f"{self.id}: function must be a function, not its result.")
        try:
            self._binding = bind(self.function, list(self.specs))
        except SignatureError as mismatch:
            raise DeclarationError(f"The function of {self.id} does not fit: {mismatch}.") from None

    def solve_exactly(self, p: Values) -> Mapping[Any, Any]:
        return self.called_at(self.inputs(to_numbers(p)))

    def called_at(self, p: Values) -> Mapping[Any, Any]:
        """Return the function's outputs by name, at an input that need not be valid."""
        try:
            with seeded(0):  # a key that is simulated must still be the same in every run
                value = self._binding.call(self.function, {name: copy(p[name]) for name in p})
        except (Exception, SystemExit) as error:
            place = f" at {show_arguments(p)}" if p else ""
            raise DomainError(
                f"The function of {self.id} failed{place}: {explain(error).rstrip('.')}."
            ) from error
        value = value._asdict() if set(getattr(value, "_fields", ())) >= {*self.outputs} else value
        if isinstance(value, Mapping):
            return value
        values = [value] if len(self.outputs) == 1 else value
        if not hasattr(values, "__len__") or len(values) != len(self.outputs):
            raise DeclarationError(
                f"The function of {self.id} must return {', '.join(self.outputs)}, not {value!r}."
            )
        return dict(zip(self.outputs, values, strict=True))
