"""Dated variables, the lag operator and conditional expectations.

`k` stands for k(t), `k(-1)` for k(t-1) and `k(+1)` for k(t+1). A variable dated t is known at t,
so a stock carries the date at which it is chosen. `Et(x)` is the expectation of x at t.

>>> c, k = dated("c k")
>>> Et(k * c(+1) + c), expected(k * c(+1) + c)
(Et(c + c(+1)*k), c + k*Et(c(+1)))
>>> shift(k(-1) + Et(c(+1)), 1)
k + Et(c(+2), 1)
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp


class Dated(sp.Symbol):
    """A variable at one date. Calling it moves the date."""

    __slots__ = ()

    @property
    def stem(self) -> str:
        return self.name.partition("(")[0]

    @property
    def date(self) -> int:
        return int(self.name.partition("(")[2].rstrip(")") or 0)

    @property
    def today(self) -> "Dated":
        return self(-self.date)

    def __call__(self, periods: int) -> "Dated":
        return _moved(self, periods)

    def _latex(self, printer: Any) -> str:
        if hasattr(printer, "dated"):
            return str(printer.dated(self.stem, _subscript(self.date)))
        return f"{{{printer._print(sp.Symbol(self.stem))}}}_{{{_subscript(self.date)}}}"


@lru_cache(maxsize=4096)
def _moved(x: Dated, periods: int) -> Dated:
    date = x.date + periods
    return Dated(f"{x.stem}({date:+d})" if date else x.stem, **x.assumptions0)


class Steady(sp.Symbol):
    """A variable's steady-state value, which no date or choice moves."""

    __slots__ = ()

    @property
    def variable(self) -> Dated:
        return Dated(self.name.removeprefix("steady(").removesuffix(")"), **self.assumptions0)

    def _latex(self, printer: Any) -> str:
        return rf"\bar{{{printer._print(sp.Symbol(self.variable.stem))}}}"


def steady(expression: sp.Expr) -> sp.Expr:
    """Return the steady-state value of a variable or a formula, for use inside an equation.

    Args:
        expression: A dated variable, or a formula in them.

    >>> y = dated("y")
    >>> shift(y / steady(y), 1)
    y(+1)/steady(y)
    """
    constant = at_rest(sp.S(expression))
    levels = {x: Steady(f"steady({x})", **x.assumptions0) for x in constant.atoms(Dated)}
    return constant.xreplace(levels)


class Expectation(sp.Function):
    """The expectation of the first argument at the date that the second gives."""

    nargs = 2

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_positive or None

    def _sympystr(self, printer: Any) -> str:
        inside, date = self.args
        return f"Et({printer._print(inside)}{f', {date}' if date else ''})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        inside, date = self.args
        text = rf"\mathbb{{E}}_{{{_subscript(int(date))}}}\left[{printer._print(inside)}\right]"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def dated(names: str, **assumptions: bool) -> Any:
    """Return real variables that take a lag or a lead, as in `k(-1)`. One name gives no tuple.

    Args:
        names: Their names, with spaces between.
        assumptions: SymPy's, such as `positive=True`.

    >>> c, k = dated("c k", positive=True)
    >>> c + k - k(-1)
    c + k - k(-1)
    """
    return sp.symbols(names, cls=Dated, **{"real": True, **assumptions})


def Et(expression: sp.Expr, date: int = 0) -> sp.Expr:
    """Return the expectation of a formula, kept as it is written.

    Args:
        expression: A formula in dated variables.
        date: When the expectation is formed, counted from today.

    >>> c = dated("c")
    >>> Et(1 / c(+1))
    Et(1/c(+1))
    """
    expression = sp.S(expression)
    return expression if known_at(expression) <= date else Expectation(expression, date)


def expected(expression: sp.Expr, date: int = 0) -> sp.Expr:
    """The expectation at t + date, with whatever is known by then taken outside."""
    if known_at(expression) <= date:
        return expression
    if expression.is_Add:
        return sp.Add(*(expected(term, date) for term in expression.args))
    factors = sp.Mul.make_args(expression)
    known = sp.Mul(*(factor for factor in factors if known_at(factor) <= date))
    unknown = sp.Mul(*(factor for factor in factors if known_at(factor) > date))
    if isinstance(unknown, Expectation):  # iterated expectations
        return known * expected(unknown.args[0], date)
    return known * Expectation(unknown, date)


def known_at(expression: sp.Expr) -> float:
    """The first date at which the value is known; minus infinity for a constant."""
    if isinstance(expression, Dated):
        return expression.date
    if isinstance(expression, Expectation):
        return int(expression.args[1])
    return max((known_at(part) for part in expression.args), default=float("-inf"))


def dates_of(variable: Dated, expression: sp.Expr) -> set[int]:
    return {x.date for x in expression.atoms(Dated) if x.stem == variable.stem}


def variables_in(expressions: Iterable[sp.Expr]) -> list[Dated]:
    """Every variable that occurs, dated today, in order of name."""
    return sorted({x.today for e in expressions for x in e.atoms(Dated)}, key=str)


def shift(expression: sp.Expr, periods: int) -> sp.Expr:
    """Return the same formula at another date.

    Args:
        expression: A formula in dated variables.
        periods: How many periods later; negative for earlier.

    >>> k = dated("k")
    >>> shift(k / k(-1), 1)
    k(+1)/k
    """
    moved = expression.xreplace({x: x(periods) for x in expression.atoms(Dated)})
    return moved.replace(Expectation, lambda inside, date: Expectation(inside, date + periods))


def substitute(expression: sp.Expr, rules: Mapping[Dated, sp.Expr]) -> sp.Expr:
    """Replace variables at every date, given what they are today."""
    replacements = {
        x: shift(rules[x.today], x.date) for x in expression.atoms(Dated) if x.today in rules
    }
    if not replacements:
        return expression
    return expression.xreplace(replacements).replace(Expectation, lambda x, t: expected(x, int(t)))


def certain(expression: sp.Expr) -> sp.Expr:
    """The expression under perfect foresight, which is also its form to first order."""
    return expression.replace(Expectation, lambda inside, _: inside)


def at_rest(expression: sp.Expr) -> sp.Expr:
    """The expression in a deterministic steady state."""
    levels = {x: x.variable for x in expression.atoms(Steady)}
    return certain(expression).xreplace({x: x.today for x in expression.atoms(Dated)} | levels)


def residual(equation: sp.Basic) -> sp.Expr:
    """Left side less right side; a bare expression is one that equals zero."""
    return equation.lhs - equation.rhs if isinstance(equation, sp.Equality) else sp.S(equation)


def _subscript(date: int) -> str:
    return f"t{date:+d}" if date else "t"
