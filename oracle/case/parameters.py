"""Parameters: SymPy symbols that know their default, valid domain and drawing range."""

import itertools
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Literal

import numpy as np
import sympy as sp

from oracle.case.places import Place, calling_place
from oracle.case.values import show
from oracle.errors import DeclarationError, DomainError, brief

# (low, high), whose ends may be formulas in earlier parameters; a list of choices; or a function.
DrawingRange = tuple[Any, Any] | list[Any] | Callable[..., Any]

_serials = itertools.count(1)


@dataclass(frozen=True)
class Interval:
    low: float = -math.inf
    high: float = math.inf
    has_low: bool = False
    has_high: bool = False
    whole: bool = False

    def holds(self, x: Any) -> Any:
        """Whether a number, or each entry of an array, lies inside. NaN never does."""
        inside = (x >= self.low if self.has_low else x > self.low) & (
            x <= self.high if self.has_high else x < self.high
        )
        return inside & (x == np.floor(x)) if self.whole else inside

    def assumptions(self) -> dict[str, bool]:
        known = {"integer" if self.whole else "real": True}
        if self.low >= 0:
            known["nonnegative" if self.holds(0) else "positive"] = True
        elif self.high <= 0:
            known["nonpositive" if self.holds(0) else "negative"] = True
        return known

    def __str__(self) -> str:
        ends = f"{'[' if self.has_low else '('}{self.low:g}, {self.high:g}"
        ends += "]" if self.has_high else ")"
        return f"the integers in {ends}" if self.whole else ends


@dataclass(frozen=True)
class Spec:
    """All that a case knows of one parameter."""

    name: str
    default: Any
    domain: Interval
    draw: DrawingRange
    about: str = ""
    why: str = ""
    also: Sequence[Any] = ()

    def __post_init__(self) -> None:
        if not str(self.name).isidentifier():
            raise DeclarationError(f'"{self.name}" cannot be the name of a function\'s argument.')
        if slip := _slip_in_range(self.draw, self.default):
            raise DeclarationError(f"{self.name} has draw={self.draw!r:.60}, which {slip}.")

    def accept(self, value: Any, case_id: str, sizes: dict[str, int]) -> Any:
        """The value as the routes take it, or a DomainError that says what is wrong with it."""
        number = value if type(value) is float else self._number(value, case_id)
        if not self.domain.holds(number):
            raise self.outside(number, case_id)
        return int(number) if self.domain.whole else number

    def outside(self, value: Any, case_id: str) -> DomainError:
        reason = f": {self.why.rstrip('.')}" if self.why else ""
        return DomainError(
            f"{self.name} = {show(value, 12)} is outside {self.domain} for {case_id}{reason}."
        )

    def scope(self, value: Any) -> Mapping[str, Any]:
        """The value under each name by which a formula can refer to it."""
        return {self.name: value}

    def describe(self) -> str:
        domain = self.domain
        if domain.whole:
            most = f" to {domain.high:g}" if domain.has_high else ""
            return f"an integer{f' from {domain.low:g}' if domain.has_low else ''}{most}"
        words = {"(-inf, inf)": "any number", "(0, inf)": "positive", "[0, inf)": "0 or more"}
        return words.get(str(domain), f"in {domain}")

    def _number(self, value: Any, case_id: str) -> float:
        numeric = isinstance(value, numbers.Real | Decimal | sp.Expr) or (
            isinstance(value, np.ndarray) and value.ndim == 0
        )
        try:
            if numeric and not isinstance(value, bool):
                is_plain = isinstance(value, float) or not hasattr(value, "dtype")
                return float(value if is_plain else real_array(value))
        except (TypeError, ValueError, OverflowError):
            pass
        raise DomainError(f"{self.name} must be a real number for {case_id}, not {brief(value)}.")


def real_array(value: Any) -> np.ndarray:
    """Return a new array of floats. Raises ValueError where NumPy would change the meaning.

    It would count the days or nanoseconds of a time, drop imaginary parts, and unmask entries.
    """
    try:
        given = np.asarray(value)
        entries = given.flat if given.dtype == object else [given]
        has_gaps = hasattr(value, "filled") and np.ma.is_masked(value)
        if not has_gaps and all(np.asarray(x).dtype.kind not in "mMc" for x in entries):
            return given.astype(float)
    except (TypeError, OverflowError):
        pass
    raise ValueError("not real numbers")


def _slip_in_range(draw: Any, default: Any) -> str | None:
    if callable(draw):
        return None
    if not (isinstance(draw, list) and draw) and not (isinstance(draw, tuple) and len(draw) == 2):
        return "is neither a pair (low, high) nor a list of choices"
    if len(draw) != 2 or not all(isinstance(end, int | float) for end in draw):
        return None
    low, high = draw
    if isinstance(draw, tuple):
        return None if -math.inf < low <= high < math.inf else "needs finite ends, the lower first"
    # An assignment writes a range in square brackets, and two inputs would grade next to nothing.
    is_range = isinstance(default, int | float) and low < default < high
    return f"lists only two choices: for a range, write ({low}, {high})" if is_range else None


@dataclass(frozen=True, eq=False)
class Declaration:
    """One call of `positive`, `array`, `.at` or the like. For `.at`, it has a `parent`."""

    spec: Spec
    parent: "Declaration | None" = None
    place: Place = field(default_factory=calling_place)
    serial: int = field(default_factory=lambda: next(_serials))

    def descends_from(self, other: "Declaration") -> bool:
        return self is other or (self.parent is not None and self.parent.descends_from(other))


class Parameter(sp.Symbol):
    """The symbol that `positive` and the like return, which carries its default and range.

    `.at(default)` gives it with another default. It is equal only to symbols of the same
    declaration: SymPy's cache swaps equal symbols freely, so namesakes would trade their specs.

    >>> w = positive("w", 2, draw=(0.5, 5))
    >>> isinstance(w, Parameter), w.at(3).spec.default, w.at(3) == w
    (True, 3, False)
    """

    spec: Spec
    declaration: Declaration
    #: Zero in an entry of an array, which has no declaration of its own.
    _serial = 0

    def __new__(cls, name: str, **assumptions: bool) -> "Parameter":
        return sp.Symbol.__xnew__(cls, name, **assumptions)  # as Dummy does, to pass by the cache

    @classmethod
    def of(cls, declaration: Declaration, spec: Spec | None = None) -> "Parameter":
        """Return the declaration's symbol, with its own spec or with the one that a case lists."""
        symbol = cls(declaration.spec.name, **declaration.spec.domain.assumptions())
        symbol.declaration, symbol._serial = declaration, declaration.serial
        symbol.spec = spec or declaration.spec
        return symbol

    def at(self, default: float, **changes: Any) -> "Parameter":
        """Return this parameter with another default, and perhaps `draw`, `about` or `also`.

        In a case that holds both, the new one takes the place of the old.
        """
        spec = replace(self.spec, default=default, **changes)
        return Parameter.of(Declaration(spec, self.declaration))

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self._serial)

    def __getstate__(self) -> dict[str, Any]:
        return {"_serial": self._serial}

    def __copy__(self, *_: Any) -> "Parameter":
        return self

    __deepcopy__ = __copy__


def _parameter(spec: Spec) -> Parameter:
    return Parameter.of(Declaration(spec))


def real(name: str, default: float, *, draw: DrawingRange, **notes: Any) -> Parameter:
    """Declare a parameter that may be any real number.

    Args:
        name: The argument's name in a student's function.
        default: Its value in the worked example.
        draw: Where graded inputs come from: a pair, a list of choices, or a function of a `Draw`.
        notes: `about` says what it means, `why` why no answer exists outside the domain, and `also`
            lists values that verification always tries.

    >>> r = real("r", 0.03, draw=(-0.01, 0.1), about="the interest rate")
    >>> 1 / (1 + r)
    1/(r + 1)
    """
    return _parameter(Spec(name, default, Interval(), draw, **notes))


def positive(name: str, default: float, *, draw: DrawingRange, **notes: Any) -> Parameter:
    """Declare a parameter above zero.

    Args:
        name: The argument's name in a student's function.
        default: Its value in the worked example.
        draw: Where graded inputs come from: a pair, a list of choices, or a function of a `Draw`.
        notes: `about`, `why` and `also`, as for `real`.

    >>> w = positive("w", 2, draw=(0.5, 5), about="the wage")
    >>> sp.sqrt(w**2)
    w
    """
    return _parameter(Spec(name, default, Interval(0), draw, **notes))


def nonnegative(name: str, default: float, *, draw: DrawingRange, **notes: Any) -> Parameter:
    """Declare a parameter that is zero or more.

    Args:
        name: The argument's name in a student's function.
        default: Its value in the worked example.
        draw: Where graded inputs come from: a pair, a list of choices, or a function of a `Draw`.
        notes: `about`, `why` and `also`, as for `real`.

    >>> nonnegative("delta", 0.1, draw=(0, 0.2)).is_nonnegative
    True
    """
    return _parameter(Spec(name, default, Interval(0, has_low=True), draw, **notes))


def between(
    name: str,
    low: float,
    high: float,
    *,
    default: float,
    draw: DrawingRange,
    closed: Literal["neither", "low", "high", "both"] = "neither",
    **notes: Any,
) -> Parameter:
    """Declare a parameter that lies in an interval.

    Args:
        name: The argument's name in a student's function.
        default: Its value in the worked example.
        draw: Where graded inputs come from: a pair, a list of choices, or a function of a `Draw`.
        low, high: The ends of the valid domain.
        closed: The ends that are valid too.
        notes: `about`, `why` and `also`, as for `real`.

    >>> beta = between("beta", 0, 1, default=0.96, draw=(0.8, 0.99))
    >>> beta.is_positive
    True
    """
    domain = Interval(
        float(low), float(high), closed in ("low", "both"), closed in ("high", "both")
    )
    return _parameter(Spec(name, default, domain, draw, **notes))


def integer(
    name: str,
    default: int,
    *,
    draw: DrawingRange,
    minimum: float = 0,
    maximum: float = math.inf,
    **notes: Any,
) -> Parameter:
    """Declare a parameter that is a whole number.

    Args:
        name: The argument's name in a student's function.
        default: Its value in the worked example.
        draw: Where graded inputs come from: a pair, a list of choices, or a function of a `Draw`.
        minimum, maximum: The least and the greatest valid value.
        notes: `about`, `why` and `also`, as for `real`.

    >>> n = integer("n", 10, draw=(1, 40), minimum=1, about="the number of years")
    >>> (-1) ** (2 * n)
    1
    """
    domain = Interval(minimum, maximum, math.isfinite(minimum), math.isfinite(maximum), whole=True)
    return _parameter(Spec(name, default, domain, draw, **notes))


def unknowns(names: str, **assumptions: bool) -> tuple[sp.Symbol, ...]:
    """Return real symbols for what a problem solves for. Always a tuple, even of one.

    Args:
        names: Their names, with spaces between.
        assumptions: SymPy's, such as `positive=True`, which also restricts the solutions.

    >>> unknowns("c k", positive=True), unknowns("x")
    ((c, k), (x,))
    """
    return tuple(sp.symbols(names, seq=True, **{"real": True, **assumptions}))
