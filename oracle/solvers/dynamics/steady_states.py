"""Steady states and their linearisation, from the formulas that elimination gives."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from oracle.errors import DomainError, SolverError
from oracle.kernel.algebra.elimination import Solution
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.functions import function_of
from oracle.kernel.precise_roots import scan_for_roots
from oracle.kernel.precision import digits
from oracle.kernel.special_values import evaluated, special_parameters
from oracle.kernel.time_limit import time_limit
from oracle.solvers.dynamics.higher_order import Certificate, settle_stability
from oracle.solvers.dynamics.law import PATIENCE, Law, Numbers
from oracle.solvers.dynamics.linearisation import Linearisation, SteadyState
from oracle.solvers.dynamics.spectra import DIGITS, characteristic_roots
from oracle.solvers.dynamics.stability import NEGLIGIBLE, growth_signs

_ROUNDING = NEGLIGIBLE**1.25


class NotIsolatedError(DomainError):
    """The steady states fill a line, or more."""


def find_steady_states(law: Law, values: Numbers) -> list[SteadyState]:
    """Return every steady state with its stability, in ascending order.

    Args:
        law: The law of motion.
        values: Its parameters' values.

    >>> from oracle.solvers.dynamics import Clock
    >>> x, r = sp.symbols("x r", real=True)
    >>> logistic = Law((x,), (r * x * (1 - x),), Clock.DISCRETE)
    >>> [(s.point, s.local.stability) for s in find_steady_states(logistic, {r: 2})]
    [((0.0,), 'unstable'), ((0.5,), 'stable')]
    """
    law = law.reduced
    while special := special_parameters(law.steady_branches.divisors, values):
        law = law.at(values, special)  # the general formulas divide by zero here, so solve afresh
    found: list[tuple[list[Any], Solution]] = []
    with digits(DIGITS):
        for branch in law.steady_branches.branches:
            for point in _points(law, branch, values):
                if not any(_same(point, other) for other, _ in found):
                    found.append((point, branch))
    found.sort(key=lambda pair: pair[0])
    return [_steady_state(law, point, branch, values) for point, branch in found]


def steady_state_at(law: Law, values: Numbers, point: Sequence[sp.Expr]) -> SteadyState:
    """The steady state at a point that is given by formulas."""
    branch = Solution(dict(zip(law.states, point, strict=True)))
    with digits(DIGITS):
        for numbers in _points(law.reduced, branch, values):
            return _steady_state(law.reduced, numbers, branch, values)
    raise DomainError(f"{tuple(point)} is not a steady state.")


def _same(one: Sequence[Any], other: Sequence[Any]) -> bool:
    return all(mpmath.almosteq(x, y, 1e-25, 0) for x, y in zip(one, other, strict=True))


def _points(law: Law, branch: Solution, values: Numbers) -> Iterator[list[Any]]:
    formulas = tuple(branch.values.values())
    if any(formula.has(law.time) for formula in formulas if law.time):
        return  # a point that moves is no steady state
    if not branch.free:
        point = _coordinates(formulas, values)
        if point and law.admits(point) and _is_steady(law, point, values):
            yield point
    elif not branch.unsolved:
        raise NotIsolatedError(
            f"The steady states are not isolated: any {branch.free[0]} gives one."
        )
    else:
        rest = function_of(formulas, branch.free, values, "mpmath")
        for root in scan_for_roots(branch.unsolved[0], branch.free[0], values):
            point = [mpmath.mpmathify(x) for x in rest(root)]
            if law.admits(point):
                yield point


def _coordinates(formulas: tuple[sp.Expr, ...], values: Numbers) -> list[Any] | None:
    """The formulas at the working precision, or None unless all are defined and real."""
    rough = evaluated(formulas, values)
    if any(x != x or x.imag for x in rough):
        return None
    try:
        fine = function_of(formulas, (), values, "mpmath")()
        if all(0 < abs(x) < math.inf for x in rough):
            return [mpmath.re(x) for x in fine]
        with digits(2 * DIGITS):
            finer = function_of(formulas, (), values, "mpmath")()
    except ZeroDivisionError:
        return None
    # Floats also call a number zero or infinite when it is merely beyond their range. Unlike
    # rounding error, such a number is the same at a higher precision.
    return [
        mpmath.re(x) if _same([x], [y]) else mpmath.mpf(r)
        for r, x, y in zip(rough, fine, finer, strict=True)
    ]


def _is_steady(law: Law, point: list[Any], values: Numbers) -> bool:
    """Whether the point is a steady state, and not a pole that elimination proposed."""
    if not law.is_autonomous:
        values = {**values, law.time: 1.0}  # elimination has shown that time plays no part
    try:
        drift = function_of(law.drift, law.variables, values, "mpmath")(*point)
    except ZeroDivisionError:
        return False
    return bool(mpmath.norm(drift) < NEGLIGIBLE * (1 + mpmath.norm(point)) ** 2)


def _steady_state(law: Law, point: list[Any], branch: Solution, values: Numbers) -> SteadyState:
    states = tuple(map(float, point[: len(law.states)]))
    return SteadyState(states, partial(_linearised, law, point, branch, values))


@digits(DIGITS)
def _linearised(law: Law, point: list[Any], branch: Solution, values: Numbers) -> Linearisation:
    n = len(law.states)
    if law.time and law.jacobian.has(law.time):
        raise DomainError("The Jacobian changes with time, so its eigenvalues decide nothing.")
    try:
        entries = function_of(list(law.jacobian), law.variables, values, "mpmath")(*point)
    except ZeroDivisionError:
        where = tuple(map(float, point[:n]))
        raise DomainError(f"The law has no derivative at its steady state {where}.") from None
    roots = characteristic_roots([entries[i : i + n] for i in range(0, n * n, n)])
    kept = [mpmath.chop(root, tol=_ROUNDING) for root in roots]
    return Linearisation(
        jacobian=np.reshape([_rounded(entry) for entry in entries], (n, n)),
        trace=_rounded(sum(roots)),
        determinant=float(mpmath.re(mpmath.fprod(kept))),
        eigenvalues=[_rounded(root) for root in roots],
        signs=growth_signs(roots, law.clock),
        clock=law.clock,
        settle=partial(_settled, law, point, branch, values),
    )


def _rounded(number: Any) -> Any:
    """A precise number as a float, or as a complex one if it is not real."""
    number = mpmath.chop(number, tol=_ROUNDING)
    return complex(number) if number.imag else float(number.real)


def _settled(law: Law, point: list[Any], branch: Solution, values: Numbers) -> str:
    if law.unknowns:
        raise DomainError("The implicit law is on the boundary of stability, undecided.")
    formulas = tuple(branch.values.values())
    found = None if branch.free else certificate(law, formulas)
    if found is None and (law.parameters or branch.free):
        numbers = {symbol: without_floats(values[symbol]) for symbol in law.parameters}
        exact = [sp.Float(x, DIGITS) for x in point] if branch.free else formulas
        found = certificate(law.at(values), tuple(x.xreplace(numbers) for x in exact))
    if found is None:
        raise SolverError(
            f"Linearisation cannot decide stability at {tuple(map(float, point))}, and no "
            "Lyapunov function or first integral was found."
        )
    return found.verdict


@lru_cache(maxsize=256)
def certificate(law: Law, point: tuple[sp.Expr, ...]) -> Certificate | None:
    """What settles stability at a borderline steady state, whatever the parameters, if found."""
    with time_limit(PATIENCE, "The search for a Lyapunov function"):
        return settle_stability(law.rules, law.states, point, law.clock)
