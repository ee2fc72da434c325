"""Numerical integration: kinks, Gauss's rules, and integrals and sums with no closed form."""

from collections.abc import Mapping
from functools import cache
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.roots import all_roots

_MOST_TERMS = 2**22
_legendre = cache(np.polynomial.legendre.leggauss)


def borders(formula: sp.Basic) -> list[sp.Expr]:
    """Return formulas of which one changes sign at each kink or jump.

    >>> x = sp.Symbol("x")
    >>> borders(abs(x - 1))
    [x - 1]
    """
    found = [part.args[0] for part in formula.atoms(sp.Abs, sp.sign, sp.Heaviside)]
    for part in formula.atoms(sp.Max, sp.Min, sp.Rel):
        found += [a - b for a, b in combinations(part.args, 2)]
    return list(sp.ordered(set(found)))


def gauss_rule(edges: NDArray, order: int) -> tuple[NDArray, NDArray]:
    """Return Gauss-Legendre nodes and weights, with `order` of them on each panel.

    >>> nodes, weights = gauss_rule(np.array([0.0, 1.0, 2.0]), 2)
    >>> float(round(weights @ nodes**3, 12))
    4.0
    """
    (nodes, weights), halves = _legendre(order), np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


def normal_rule(edges: NDArray, order: int) -> tuple[NDArray, NDArray]:
    """Return the same nodes, with the weights for the mean of a function of a standard normal."""
    z, weights = gauss_rule(edges, order)
    return z, weights * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


@np.errstate(all="ignore")
def integrated(formula: sp.Expr, at: Mapping[Any, Any]) -> float:
    """Return the value at these numbers, by Gauss-Kronrod quadrature and by partial sums.

    >>> x = sp.Symbol("x")
    >>> round(integrated(2 * sp.Integral(abs(x - 1), (x, 0, 3)), {}), 12)
    5.0
    """
    if not isinstance(formula, sp.Integral | sp.Sum):
        parts = _outermost(formula)
        return float(function_of(formula, parts, at)(*(integrated(x, at) for x in parts)))
    *inner, (x, *ends) = formula.limits
    if len(ends) != 2:
        raise SolverError(f"Give {formula} both its limits.")
    body = formula.func(formula.function, *inner) if inner else formula.function
    low, high = (integrated(end, at) for end in ends)
    at = {name: value for name, value in at.items() if name not in (x, x.name)}
    f: Any = np.vectorize(lambda v: integrated(body, {**at, x: v}), otypes=[float])
    if is_plain := not _outermost(body):
        f = function_of(body, [x], at)
    if isinstance(formula, sp.Sum):
        return _summed(f, low, high, formula)
    from scipy.integrate import quad

    first, last = sorted([low, high])
    reach = np.arcsinh(np.clip([first, last], -1e6, 1e6))
    grid = np.sinh(np.linspace(reach[0], reach[1], 2000))
    kinks = [function_of(gap, [x], at) for gap in borders(body) if is_plain and gap.has(x)]
    cuts = sorted({first, last, *(root for gap in kinks for root in all_roots(gap, grid))})

    def height(v: float) -> float:
        # Far out in an endless range, a factor overflows where the density has long been zero.
        found = f(np.float64(v))
        return 0.0 if np.isnan(found) and abs(v) > 30 and np.isinf(last - first) else found

    settings: dict[str, Any] = {"epsabs": 1e-14, "epsrel": 1e-12, "limit": 200, "full_output": 1}
    runs = [quad(height, *ends, **settings) for ends in pairwise(cuts)]
    if not all(run[1] <= 1e-8 * abs(run[0]) + 1e-12 < np.inf for run in runs):
        raise SolverError(f"{formula} does not converge: check its limits and the ranges.")
    return float(np.sign(high - low) * sum(run[0] for run in runs))


def _summed(term: Any, low: float, high: float, formula: sp.Sum) -> float:
    total, count = 0.0, 64
    while low > -np.inf and count < _MOST_TERMS:
        places = np.arange(low, min(low + count, high + 1))
        total += (terms := term(places) + 0 * places).sum()
        low, count = low + count, 2 * count
        if low > high or (high == np.inf and abs(terms).sum() < 1e-14 * abs(total)):
            return float(total)
    raise SolverError(f"{formula} converges too slowly, or not at all: give it finite limits.")


def _outermost(formula: sp.Basic) -> list[sp.Basic]:
    if isinstance(formula, sp.Integral | sp.Sum):
        return [formula]
    return list(dict.fromkeys(x for part in formula.args for x in _outermost(part)))
