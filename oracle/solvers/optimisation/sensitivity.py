"""How a numerical optimum responds to its parameters: slopes, shadow prices and thresholds."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache

import mpmath
import numpy as np
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.precision import digits
from oracle.kernel.roots import first_root
from oracle.solvers.optimisation.lagrange_points import Point
from oracle.solvers.optimisation.programme import Programme
from oracle.solvers.optimisation.search import Search

_STEP = 1e-4
_ROUNDING = 1e-13
_STRIDE = 1.3


@lru_cache(maxsize=256)
def search_for(programme: Programme) -> Search:
    """One compiled search for all who ask about a programme."""
    return Search(programme)


def slope(function: Callable[[float], float], at: float) -> float:
    """A five-point difference, which is zero where only rounding moves the function."""
    step = _STEP * (abs(at) or 1.0)
    heights = np.array([function(at + k * step) for k in (-2, -1, 1, 2)])
    if np.ptp(heights) <= _ROUNDING * np.abs(heights).max():
        return 0.0
    return float(heights @ [1, -8, 8, -1] / (12 * step))


def shadow_price(
    programme: Programme, constraint: int, point: Point, values: Mapping[str, float]
) -> tuple[float, float]:
    """The gain from loosening a constraint a little, and the rounding error of that estimate."""
    search = search_for(_loosened(programme))
    tight = {**values, **{_slack(i).name: 0.0 for i in range(len(programme.constraints))}}
    theta = np.array([values[s.name] for s in programme.parameters], dtype=float)
    step = 1e-6 * (search_for(programme).compiled.gap_sizes(point.x, theta)[constraint] or 1.0)

    def value(shift: float) -> float:
        loosened = tight | {_slack(constraint).name: shift}
        try:
            return search.follow(point, loosened).value
        except SolverError:  # a degenerate optimum splits in two
            return search.optimum(loosened).value

    low, high = value(-step), value(step)
    error = _ROUNDING * (1 + abs(point.value)) / step
    return programme.weights[constraint] * (high - low) / (2 * step), error


def binding_threshold(
    programme: Programme, constraint: int, name: str, values: Mapping[str, float]
) -> tuple[float, bool]:
    """The value of a parameter at which an inequality starts to bind, and whether it binds above.

    With the constraint forced to hold with equality, that is where its multiplier is zero.
    """
    search = search_for(programme.binding(constraint))
    point = search.optimum(values)

    @cache  # so that rounding cannot give one level two signs
    def multiplier(level: float) -> float:
        nonlocal point
        point = search.follow(point, {**values, name: level})
        return float(programme.direction * point.multipliers[constraint])

    start, centre = values[name], point
    rises = slope(multiplier, start) > 0
    sign = 1 if multiplier(start) > 0 else -1
    # Walk towards zero first; a multiplier that is not monotone may have its root the other way.
    for upward in (rises != (sign > 0), rises == (sign > 0)):
        point, strides = centre, _STRIDE ** np.arange(60)
        if start > 0:
            levels = start * strides if upward else start / strides
        else:
            levels = start + (strides - 1 if upward else 1 - strides)
        with suppress(SolverError):
            if (root := first_root(multiplier, levels, rtol=1e-14)) is not None:
                return root, upward != (sign > 0)
    raise SolverError(f"No value of {name} was found at which the constraint starts to bind.")


def partial_derivatives(
    formula: sp.Expr, values: Mapping[str, float], wanted: Sequence[Sequence[str]]
) -> list[float]:
    """Derivatives by differences in 30 digits. Each of `wanted` names the variables, in turn.

    >>> x, y = sp.symbols("x y")
    >>> partial_derivatives(x**3 * y, {"x": 2, "y": 5}, [[], ["x"], ["x", "y"]])
    [40.0, 60.0, 12.0]
    """
    symbols = sorted(formula.free_symbols, key=str)
    names, function = [x.name for x in symbols], function_of(formula, symbols, library="mpmath")

    def derivative(variables: Sequence[str]) -> float:
        if not set(variables) <= set(names):
            return 0.0
        point = [mpmath.mpf(float(values[name])) for name in names]
        orders = [variables.count(name) for name in names]
        return float(mpmath.diff(function, point, orders) if names else function())

    with digits(30):
        return [derivative(variables) for variables in wanted]


def _slack(constraint: int) -> sp.Symbol:
    return sp.Symbol(f"_slack_{constraint}", real=True)


@lru_cache(maxsize=256)
def _loosened(programme: Programme) -> Programme:
    """Return the programme with a parameter added to each gap but the bounds on one unknown."""
    constraints = (
        c if c.gap in programme.unknowns else replace(c, gap=c.gap + _slack(i))
        for i, c in enumerate(programme.constraints)
    )
    return replace(programme, constraints=tuple(constraints))
