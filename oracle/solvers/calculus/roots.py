"""The real roots of a function of one variable: all by proof, or those that a scan meets."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import sympy
from sympy import Expr, Symbol

from oracle.errors import SolverError


def exact_roots(f: Expr, x: Symbol) -> list[Expr]:
    """Every real root, in order, of a polynomial or of a function that is shown to increase.

    A polynomial's roots are exact. The other's is bisected to thirty digits.

    >>> x = Symbol("x", real=True)
    >>> exact_roots(x**2 - 2, x), exact_roots(x + sympy.exp(x), x)[0].evalf(6)
    ([-sqrt(2), sqrt(2)], -0.567143)
    """
    if f.is_polynomial(x):
        return list(dict.fromkeys(sympy.Poly(f, x).real_roots()))
    if factored_slope(f, x).is_positive:
        for reach in (2**k for k in range(10)):
            if f.subs(x, -reach) < 0 < f.subs(x, reach):
                return [sympy.nsolve(f, x, (-reach, reach), solver="bisect", prec=30, maxsteps=200)]
    raise SolverError(f"Cannot isolate the roots of {f}: it is not shown to rise through zero.")


def factored_slope(f: Expr, x: Symbol) -> Expr:
    """The derivative as a constant plus a product, a form in which its sign often shows."""
    constant, rest = sympy.expand(f.diff(x)).as_independent(x, as_Add=True)
    return constant + sympy.factor(rest)


def scanned_roots(f: Callable[[float], float], grid: Sequence[float]) -> list[float]:
    """A root for each change of sign along an increasing grid.

    >>> [round(root, 6) for root in scanned_roots(lambda x: x**2 - 2, range(-3, 4))]
    [-1.414214, 1.414214]
    """
    from scipy.optimize import brentq

    below = [(x, f(x) < 0) for x in grid]
    brackets = [(a, b) for (a, before), (b, after) in pairwise(below) if before != after]
    return [brentq(f, a, b, xtol=1e-300, rtol=1e-15) for a, b in brackets]
