"""Where a path goes when it has no closed form, from exact steady states and 40-digit iteration."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from oracle.errors import DomainError, SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.precise_roots import scan_for_roots
from oracle.kernel.precision import digits, precise
from oracle.kernel.special_values import evaluated
from oracle.solvers.dynamics.law import Law, Numbers
from oracle.solvers.dynamics.linearisation import SteadyState
from oracle.solvers.dynamics.steady_states import find_steady_states

DIGITS = 40
LONGEST_PERIOD = 5
LONGEST_WAIT = 20_000
State = tuple[Any, ...]


@digits(DIGITS)
def iterate(law: Law, values: Numbers, start: Sequence[float], periods: int) -> list[float]:
    """A map's state after some periods.

    >>> import sympy as sp
    >>> from oracle.solvers.dynamics import Clock
    >>> x = sp.Symbol("x", real=True)
    >>> iterate(Law((x,), (x**2 - 1,), Clock.DISCRETE), {}, [0], 10**9 + 1)
    [-1.0]
    """
    seen: dict[State, int] = {}
    for period, state in enumerate(_orbit(law, values, start)):
        rounded = tuple(mpmath.nstr(x, DIGITS - 15) for x in state)
        if rounded in seen and law.is_autonomous:
            # The path has closed up, so whole cycles can be skipped.
            periods = period + (periods - period) % (period - seen[rounded])
        if period == periods:
            break
        seen[rounded] = period
    return [float(x) for x in state]


def _orbit(law: Law, values: Numbers, start: Sequence[float]) -> Iterator[State]:
    law = law.reduced
    dated = () if law.is_autonomous else (law.time,)
    rules = function_of(law.rules, (*law.variables, *dated), values, "mpmath")
    state: State = tuple(map(precise, start))
    unknowns: State = ()
    for period in count():
        yield state
        if law.unknowns:
            unknowns = (_implicit_unknown(law, values, state, unknowns),)
        state = tuple(rules(*state, *unknowns, *[period] * len(dated)))
        if any(x.imag for x in state):
            raise DomainError(f"The path from {list(start)} leaves the map's domain.")


def _implicit_unknown(law: Law, values: Numbers, state: State, last: State) -> Any:
    gap = function_of(law.conditions, law.variables, values, "mpmath")
    for guess in last:
        near = (guess, guess * 1.001 + 1e-9)
        root = mpmath.findroot(lambda u: gap(*state, u)[0], near, tol=1e-30, verify=False)
        if law.admits([*state, root]) and abs(gap(*state, root)[0]) < 1e-25 * abs(root):
            return root
    now = {x: float(value) for x, value in zip(law.states, state, strict=True)}
    roots = scan_for_roots(law.conditions[0], law.unknowns[0], {**values, **now})
    if len(roots) != 1:
        raise DomainError(f"The implicit map gives {len(roots)} states to follow {now}, not one.")
    return roots[0]


def cycles(
    law: Law, values: Numbers, period: int, find: Callable[[Law, Numbers], list[SteadyState]]
) -> list[SteadyState]:
    """The points on cycles of exactly that period, as steady states of the repeated map."""
    shorter = [
        steady.point
        for divisor in range(1, period)
        if period % divisor == 0
        for steady in find(law.repeated(divisor), values)
    ]
    return [
        steady
        for steady in find(law.repeated(period), values)
        if not any(np.allclose(steady.point, point, rtol=1e-10, atol=1e-12) for point in shorter)
    ]


@digits(DIGITS)
def settles_on(law: Law, values: Numbers, start: Sequence[float]) -> list[tuple[float, ...]]:
    """The stable cycle, among the exact cycles of short period, into which the path falls."""
    late = np.array(list(islice(_orbit(law, values, start), 1000, 1000 + LONGEST_PERIOD)), float)
    for period in range(1, LONGEST_PERIOD + 1):
        visited = [
            steady.point
            for steady in cycles(law, values, period, find_steady_states)
            if steady.local.verdict == "stable"
            and abs(late - steady.point).max(axis=1).min() < 1e-6
        ]
        if len(visited) == period:
            return visited
    raise SolverError(f"The path from {list(start)} settles on no cycle of a short period.")


@digits(DIGITS)
def converges(law: Law, values: Numbers, start: Sequence[float]) -> bool:
    """Whether a map's path has a limit."""
    orbit = _orbit(law, values, start)
    first, second = islice(orbit, 2)
    if mpmath.norm([x - y for x, y in zip(first, second, strict=True)]) < 1e-30:
        return True
    if len(first) == 1 and law.reduced.is_affine:
        return bool(abs(evaluated(law.reduced.jacobian, values)[0]) < 1)
    sinks = [s.point for s in find_steady_states(law, values) if s.local.verdict == "stable"]
    seen = {first: 0, second: 1}
    for period, state in enumerate(islice(orbit, LONGEST_WAIT), 2):
        here = tuple(map(float, state))
        if any(math.dist(here, sink) < 1e-7 for sink in sinks):
            return True
        if math.hypot(*here) > 1e30 * (1 + math.hypot(*start)):
            return False
        if state in seen:
            return period - seen[state] == 1
        seen[state] = period
    raise SolverError(f"The path from {list(start)} neither settles nor escapes in good time.")


def _leaves_zero(law: Law, values: Numbers) -> bool:
    """Whether growth is infinite at zero, as in x' = sqrt(x), so that a path can leave it."""
    [x], [rate] = law.states, law.reduced.rules
    rate = rate.xreplace({name: sp.Rational(str(value)) for name, value in values.items()})
    return bool((rate / x).expand().limit(x, 0) is sp.oo)


def limit_on_the_line(law: Law, values: Numbers, start: float) -> float:
    """Return a scalar flow's limit: it never turns back, so that is the next steady state."""
    [x] = law.states
    [rate] = evaluated(law.reduced.rules, {**values, x: start})
    if start == 0 and x.is_positive and _leaves_zero(law, values):
        start, rate = math.ulp(0), 1
    if rate == 0:
        return start
    points = [steady.point[0] for steady in find_steady_states(law, values)]
    if rate > 0:
        return min((point for point in points if point >= start), default=math.inf)
    floor = 0.0 if x.is_nonnegative else -math.inf
    return max((point for point in points if point <= start), default=floor)
