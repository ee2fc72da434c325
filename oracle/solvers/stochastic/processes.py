"""A notation for processes that one Brownian motion drives, and for questions about them.

`W(t)` is standard Brownian motion, and an `ItoProcess` solves dX = a(t, X) dt + b(t, X) dW.
Their values, and questions such as `Mean(X(t), given={W(s): w})`, are SymPy expressions that
compute nothing: `exact_law` answers them by algebra, and `path_quadrature` by numbers.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import (
    Abs,
    And,
    Dummy,
    Expr,
    Function,
    Integral,
    Lambda,
    Max,
    Min,
    Or,
    Piecewise,
    Pow,
    S,
    Symbol,
    Tuple,
)
from sympy.core.relational import Relational
from sympy.core.symbol import Str

from oracle.errors import DeclarationError

CLOCK, STATE = Dummy("u", positive=True), Dummy("x", real=True)


class W(Function):
    """Standard Brownian motion at a date.

    >>> W(0)
    0
    """

    nargs = 1
    is_real = True

    @classmethod
    def eval(cls, date: Expr) -> Expr | None:
        return S.Zero if date.is_zero else None

    @property
    def date(self) -> Expr:
        return self.args[0]

    def _eval_evalf(self, precision: int) -> None:
        return None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return f"W_{{{printer._print(self.date)}}}" + (f"^{{{exp}}}" if exp else "")


class ProcessValue(Expr):
    """An `ItoProcess` at a date. Its coefficients are expressions in `CLOCK` and `STATE`."""

    is_real = True
    is_commutative = True
    is_number = False

    @property
    def date(self) -> Expr:
        return self.args[1]

    @property
    def start(self) -> Expr:
        return self.args[2]

    def coefficients(self, date: Expr = CLOCK, state: Expr = STATE) -> tuple[Expr, Expr]:
        drift, diffusion = self.args[3](date, state)
        return drift, diffusion

    def at(self, date: Expr) -> "ProcessValue":
        return self.func(self.args[0], date, *self.args[2:])

    def with_coefficients(self, drift: Expr, diffusion: Expr) -> "ProcessValue":
        return self.func(*self.args[:3], _dynamics(Tuple(drift, diffusion)))

    def inputs(self, date: Expr = CLOCK) -> list["ProcessValue"]:
        """The other processes on which its drift depends, directly or not, at a date."""
        direct = [x for x in random_values(self.coefficients(date)[0]) if not isinstance(x, W)]
        return list(dict.fromkeys(y for x in direct for y in [x, *x.inputs(date)]))

    def ito_correction(self) -> Expr:
        """What the drift gains if the equation is read by the rules of ordinary calculus."""
        w = Dummy(real=True)
        b = self.coefficients()[1].xreplace({W(CLOCK): w})
        return ((b * b.diff(STATE) + b.diff(w)) / 2).xreplace({w: W(CLOCK)})

    def _sympystr(self, printer: Any) -> str:
        return f"{self.args[0].name}({printer._print(self.date)})"

    def _latex(self, printer: Any) -> str:
        return f"{printer._print(Symbol(self.args[0].name))}_{{{printer._print(self.date)}}}"


class TimeIntegral(ProcessValue):
    """What an `Integral` of a process over time becomes in a question: a drift with no noise."""

    def _written(self) -> Integral:
        u = Symbol("u", positive=True)
        return Integral(self.coefficients(u)[0], (u, 0, self.date))

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self._written()))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        written = printer._print(self._written())
        return rf"\left({written}\right)^{{{exp}}}" if exp else str(written)


def _dynamics(coefficients: Tuple) -> Lambda:
    """Bind `CLOCK` and `STATE`, under names that no process inside the coefficients binds."""
    bound = _bound_variables(len(coefficients.atoms(Lambda)))
    return Lambda(bound, coefficients.xreplace(dict(zip((CLOCK, STATE), bound, strict=True))))


@cache
def _bound_variables(depth: int) -> tuple[Dummy, Dummy]:
    return Dummy(f"u{depth}", positive=True), Dummy(f"x{depth}", real=True)


def _as_process(integral: Integral) -> Expr:
    if len(integral.limits) != 1 or len(integral.limits[0]) != 3:
        raise DeclarationError(f"Write {integral} as Integral(X(u), (u, start, end)).")
    [(u, start, end)] = integral.limits
    rate = integral.function.xreplace({u: CLOCK})
    if any(value.date != CLOCK for value in random_values(rate)):
        raise DeclarationError(f"In {integral}, take outside all that is not at the date {u}.")
    dynamics = _dynamics(Tuple(rate, S.Zero))
    late, early = (
        0 if t.is_zero else TimeIntegral(Str("I"), t, S.Zero, dynamics) for t in (end, start)
    )
    return S(late - early)


def _with_time_integrals(part: Any) -> Any:
    return S(part).replace(
        lambda x: isinstance(x, Integral) and bool(random_values(x.function)), _as_process
    )


@dataclass(frozen=True)
class ItoProcess:
    """The process dX = drift(t, X) dt + diffusion(t, X) dW. Call it with a date.

    Args:
        name: What formulas call it.
        start: Its value at time 0.
        drift, diffusion: Functions of the date and its own value. They may mention `W(t)`, and the
            drift may mention other processes too.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> integral = ItoProcess("I", diffusion=lambda t, I: W(t))
    >>> exact_answer(Variance(integral(t)))
    t**2/2
    """

    name: str
    start: Expr = S.Zero
    drift: Callable[[Expr, Expr], Expr] = lambda t, x: S.Zero
    diffusion: Callable[[Expr, Expr], Expr] = lambda t, x: S.Zero

    def __call__(self, date: Expr) -> Expr:
        if S(date).is_zero:
            return S(self.start)
        coefficients = Tuple(self.drift(CLOCK, STATE), self.diffusion(CLOCK, STATE))
        if any(value.date != CLOCK for value in random_values(coefficients)) or any(
            value != W(CLOCK) for value in random_values(coefficients[1])
        ):
            raise DeclarationError(
                f"The coefficients of {self.name} may depend on the date, on {self.name} and on "
                "W at that date, and its drift on other processes at that date, but on no other "
                "random value."
            )
        return ProcessValue(Str(self.name), S(date), S(self.start), _dynamics(coefficients))


def random_values(expression: Expr) -> list[Expr]:
    """The values of W and of other processes that the expression mentions."""
    return [part for part in outermost(expression) if not isinstance(part, Question)]


def outermost(expression: Expr) -> list[Expr]:
    """The random values and the questions in an expression, without looking inside any of them."""
    if isinstance(expression, W | ProcessValue | Question):
        return [expression]
    return list(dict.fromkeys(found for part in expression.args for found in outermost(part)))


class Question(Expr):
    """A number that describes random expressions, `given` the observed values of others."""

    is_real = True
    is_commutative = True
    is_number = False
    notation: str

    def __new__(cls, *args: Any, given: Mapping[Expr, Expr] | None = None) -> "Question":
        # SymPy rebuilds an expression from its arguments, which end with the observations.
        if not isinstance(args[-1], Tuple):
            args = (*args, Tuple(*(Tuple(*seen) for seen in (given or {}).items())))
        return super().__new__(cls, *map(_with_time_integrals, args))

    @property
    def subjects(self) -> tuple[Expr, ...]:
        return self.args[:-1]

    @property
    def given(self) -> dict[Expr, Expr]:
        return dict(self.args[-1])

    def _latex(self, printer: Any) -> str:
        inside = ", ".join(map(printer._print, self.subjects))
        seen = [f"{printer._print(x)} = {printer._print(y)}" for x, y in self.given.items()]
        condition = rf" \mid {', '.join(seen)}" if seen else ""
        return rf"{self.notation}\left[{inside}{condition}\right]"


class Mean(Question):
    """The mean of a random formula.

    Args:
        args: The random formula.
        given: Maps observed random values to what was observed.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> exact_answer(Mean(W(t), given={W(s): 2}), [s < t])
    2
    """

    notation = r"\mathbb{E}"


class Value(Mean):
    """A random formula itself, on the paths where the given values fix it.

    Args:
        args: The random formula.
        given: Maps observed random values to what was observed.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> exact_answer(Value(W(t) ** 2 - t, given={W(t): 2}))
    4 - t
    """

    notation = ""


class Covariance(Question):
    """The covariance of two random formulas.

    Args:
        args: The two random formulas.
        given: Maps observed random values to what was observed.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> exact_answer(Covariance(W(s), W(t)), [s < t])
    s
    """

    notation = r"\operatorname{Cov}"


class Variance(Covariance):
    """The variance of a random formula.

    Args:
        args: The random formula.
        given: Maps observed random values to what was observed.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> exact_answer(Variance(W(t) ** 2))
    2*t**2
    """

    notation = r"\operatorname{Var}"


class Probability(Question):
    """The chance of an inequality, or of several that are joined by `&` and `|`.

    Args:
        args: The event.
        given: Maps observed random values to what was observed.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> exact_answer(Probability(W(t) > 0))
    1/2
    """

    notation = r"\mathbb{P}"

    @property
    def is_one_sided(self) -> bool:
        """Whether the event is one inequality that no even power or kink folds over."""
        [event] = self.subjects
        folds = [x for x in event.atoms(Pow) if x.exp.is_even] + [*event.atoms(Abs, Max, Min)]
        return not isinstance(event, And | Or) and not any(map(random_values, folds))

    @property
    def indicator(self) -> Expr:
        return Piecewise((1, self.subjects[0]), (0, True))

    @property
    def sides(self) -> tuple[Expr, Expr]:
        """The smaller and the larger side."""
        [event] = self.subjects
        if not isinstance(event, Relational) or not hasattr(event, "lts"):
            raise DeclarationError(f"Probability takes inequalities, not {event}.")
        return event.lts, event.gts


class Coefficient(Question):
    """A coefficient in the differential of a function of processes at one date, a symbol."""

    @property
    def date(self) -> Symbol:
        dates = {value.date for value in random_values(self.subjects[0])}
        if len(dates) != 1 or not next(iter(dates)).is_Symbol:
            raise DeclarationError(
                f"{self.subjects[0]} has a differential only if its processes are all taken at "
                "one date, and that date is a symbol."
            )
        return dates.pop()

    def dynamics(self) -> tuple[Expr, dict[Symbol, Expr], dict[Symbol, tuple[Expr, Expr]]]:
        """The subject as f(t, x), the value for which each x stands, and its coefficients."""
        [subject], date = self.subjects, self.date
        driver = [W(date)] if Tuple(*random_values(subject)).has(W) else []
        own = random_values(subject)
        inputs = [y for x in own if isinstance(x, ProcessValue) for y in x.inputs(date)]
        states = {value: Dummy(real=True) for value in [*driver, *own, *inputs]}
        coefficients = {
            x: (S.Zero, S.One)
            if isinstance(value, W)
            else tuple(c.xreplace(states) for c in value.coefficients(date, x))
            for value, x in states.items()
        }
        return subject.xreplace(states), {x: value for value, x in states.items()}, coefficients


class Drift(Coefficient):
    """The coefficient of dt in a formula's differential.

    Args:
        args: A formula in processes, all at one date.
        given: Maps observed random values to what was observed.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> exact_answer(Drift(W(t) ** 2))
    1
    """

    notation = r"\operatorname{drift}"


class Diffusion(Coefficient):
    """The coefficient of dW in a formula's differential.

    Args:
        args: A formula in processes, all at one date.
        given: Maps observed random values to what was observed.

    >>> from oracle.solvers.stochastic import exact_answer
    >>> from sympy import symbols
    >>> s, t = symbols("s t", positive=True)
    >>> exact_answer(Diffusion(W(t) ** 2, given={W(t): 3}))
    6
    """

    notation = r"\operatorname{diffusion}"
