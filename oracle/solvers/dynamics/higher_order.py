"""Stability of a steady state at the origin when an eigenvalue lies on the boundary.

On a line, the first nonzero term of the displacement decides. In the plane, a linear centre is
stable if a Lyapunov function V falls along every nearby path, and a true centre if a first integral
H, constant along paths, has a strict extremum there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from oracle.solvers.dynamics.stability import Clock, sign

HIGHEST_ORDER = 9


@dataclass(frozen=True)
class Certificate:
    #: Stable (asymptotically), unstable, or neutrally stable.
    verdict: str
    method: str
    witness: sp.Expr


def settle_stability(
    rules: Sequence[sp.Expr], states: Sequence[sp.Symbol], point: Sequence[sp.Expr], clock: Clock
) -> Certificate | None:
    """Decide what linearisation leaves open at `point`, or return None.

    >>> x, y = sp.symbols("x y", real=True)
    >>> settle_stability([-x**3 - y, x - y**3], [x, y], [0, 0], Clock.CONTINUOUS)
    Certificate(verdict='stable', method='Lyapunov function', witness=x**2 + y**2)
    """
    at = dict(zip(states, point, strict=True))
    is_planar_flow = len(states) == 2 and clock is Clock.CONTINUOUS
    if is_planar_flow and (found := _by_first_integral(rules, at)):
        return found
    if sp.Tuple(*rules).free_symbols - set(states):
        return None  # the other methods read signs, which parameters would hide
    if len(states) == 1:
        return _by_taylor_series(rules[0], states[0], point[0], clock)
    return _by_lyapunov_function(rules, at) if is_planar_flow else None


def _by_taylor_series(rule: sp.Expr, x: sp.Symbol, at: sp.Expr, clock: Clock) -> Certificate | None:
    # Two steps of a map undo the flip that a slope of -1 makes.
    displacement = rule.subs(x, rule) - x if clock is Clock.DISCRETE else rule
    if sp.simplify(displacement) == 0:
        return Certificate("neutrally stable", "no displacement", sp.S.Zero)
    for order in range(2, HIGHEST_ORDER + 1):
        coefficient = displacement.diff(x, order).subs(x, at) / sp.factorial(order)
        if direction := sign(coefficient.evalf(60)):
            verdict = "stable" if order % 2 and direction < 0 else "unstable"
            return Certificate(verdict, "Taylor series", coefficient * (x - at) ** order)
    return None


def _by_first_integral(
    rules: Sequence[sp.Expr], at: dict[sp.Symbol, sp.Expr]
) -> Certificate | None:
    (x, y), (f, g) = at, rules
    if f == 0 or g == 0:
        return None
    if sp.expand(f.diff(x) + g.diff(y)) == 0:
        integral = sp.integrate(f, y) - sp.integrate(g.subs(y, 0), x)
    elif parts := sp.separatevars(sp.factor(g / f), symbols=[x, y], dict=True):
        integral = sp.integrate(sp.expand(1 / parts[y]), y) - parts["coeff"] * sp.integrate(
            sp.expand(parts[x]), x
        )
    else:
        return None
    conserved = sp.simplify(integral.diff(x) * f + integral.diff(y) * g) == 0
    curvature = sp.hessian(integral, (x, y)).det().subs(at)
    if conserved and curvature.is_finite and curvature.is_positive:
        return Certificate("neutrally stable", "first integral", integral)
    return None


def _by_lyapunov_function(
    rules: Sequence[sp.Expr], at: dict[sp.Symbol, sp.Expr]
) -> Certificate | None:
    x, y = at
    (a, b), (c, d) = sp.Matrix(rules).jacobian([x, y]).subs(at).tolist()
    u, v = x - at[x], y - at[y]
    # The quadratic form that a linear centre conserves, or else plain distance.
    is_centre = a + d == 0 and a * d - b * c > 0
    form = u**2 - 2 * a / c * u * v - b / c * v**2 if is_centre else u**2 + v**2
    change = form.diff(x) * rules[0] + form.diff(y) * rules[1]
    shifted = sp.expand(change.subs({x: x + at[x], y: y + at[y]}))
    if shifted == 0 or not shifted.is_polynomial(x, y):
        return None
    terms = sp.Poly(shifted, x, y).terms()
    even = all(i % 2 == j % 2 == 0 for (i, j), _ in terms)
    on_both_axes = all(any(powers[axis] == 0 for powers, _ in terms) for axis in (0, 1))
    signs = {sign(coefficient) for _, coefficient in terms}
    # Around a centre, paths cross each axis, so a change that vanishes on one still decides.
    if even and (on_both_axes or is_centre) and len(signs) == 1:
        return Certificate("stable" if signs == {-1} else "unstable", "Lyapunov function", form)
    return None
