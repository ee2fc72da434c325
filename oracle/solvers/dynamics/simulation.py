"""Paths in float64: iterate a map, or integrate a flow."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from oracle.errors import DomainError, SolverError
from oracle.kernel.functions import function_of
from oracle.solvers.dynamics.balances import Equations
from oracle.solvers.dynamics.law import Law, Numbers
from oracle.solvers.dynamics.stability import Clock

LONGEST_CYCLE = 64


class Motion:
    """A law at given parameters: call it for the next state, or for the rates of change.

    Unknowns are found by Newton's method from the conditions as they were stated.
    """

    def __init__(self, law: Law, values: Numbers) -> None:
        self.law = law
        self._dated = law.time is not None
        given = (*law.states, law.time) if self._dated else law.states
        self._rules = function_of(law.rules, (*law.unknowns, *given), values)
        if law.unknowns:
            self._conditions = Equations(law.conditions, law.unknowns, given, values)

    def unknowns(self, state: Any, t: float = 0.0) -> Any:
        return self._conditions.root(*self._given(state, t)) if self.law.unknowns else ()

    def __call__(self, state: Any, t: float = 0.0) -> np.ndarray:
        return np.array(self._rules(*self.unknowns(state, t), *self._given(state, t)), float)

    def _given(self, state: Any, t: float) -> Any:
        # NumPy's floats turn a step outside the domain into nan, where Python's would raise.
        return np.array([*state, t] if self._dated else state, float)


@np.errstate(all="ignore")
def simulate_law(
    law: Law, values: Numbers, start: Sequence[float], times: Sequence[float], since: float = 0
) -> np.ndarray:
    """Return the states at each time, one row each.

    Args:
        law: The law of motion.
        values: Its parameters' values.
        start: The states at the time `since`.
        times: When the states are wanted.
        since: When the path starts.

    >>> import sympy as sp
    >>> x = sp.Symbol("x")
    >>> [simulate_law(Law((x,), (2 * x,), clock), {}, [1], [3]).round(3).item() for clock in Clock]
    [8.0, 403.429]
    """
    motion, state, path = Motion(law, values), np.array(start, float), []
    for t in times:
        if law.clock is Clock.DISCRETE:
            if t < since:
                raise SolverError(f"A map cannot be run back from period {since} to {t}.")
            for period in range(int(since), int(t)):
                state = motion(state, period)
        elif t != since:
            state, finished = integrate(motion, state, since, t)
            if not finished:
                raise SolverError(f"The path from {list(start)} does not last until t = {t}.")
        path.append(state)
        since = t
    return np.array(path)


@lru_cache(maxsize=4096)
@np.errstate(all="ignore")
def collocated_state(
    law: Law, values: tuple[Any, ...], start: tuple[float, ...], since: float, until: float
) -> np.ndarray:
    """The state of a flow by Radau's implicit method. `values` are the parameters' items."""
    from scipy.integrate import solve_ivp

    motion, run = Motion(law, dict(values)), None
    if until == since:
        return np.array(start, float)
    with suppress(ValueError):  # the rates are undefined on the way
        run = solve_ivp(
            lambda t, x: motion(x, t), (since, until), start, "Radau", rtol=1e-10, atol=1e-13
        )
    if run is None or not run.success or not law.admits(run.y[:, -1]):
        raise DomainError(f"The path from {list(start)} does not last until t = {until:g}.")
    return np.asarray(run.y[:, -1])


def integrate(
    rates: Callable[[np.ndarray, float], Any],
    start: Any,
    since: float,
    until: float,
    *,
    rtol: float = 1e-12,
    stop: Callable[[np.ndarray], Any] | None = None,
) -> tuple[np.ndarray, bool]:
    """The last state of a flow, and whether it got to `until` or to where `stop` is true."""
    from scipy.integrate import ode

    flow = ode(lambda t, state: rates(state, t))
    flow.set_integrator("dop853", rtol=rtol, atol=rtol * 1e-3, nsteps=2000)
    if stop:
        flow.set_solout(lambda _, state: -1 if stop(state) else 0)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        end = flow.set_initial_value(start, since).integrate(until)
    return np.array(end), bool(flow.successful() and np.isfinite(end).all())


@np.errstate(all="ignore")
def attractor(law: Law, values: Numbers, start: Sequence[float]) -> np.ndarray | None:
    """The points of the cycle on which a map's path settles, or None if it settles on none.

    >>> import sympy as sp
    >>> x = sp.Symbol("x")
    >>> sorted(attractor(Law((x,), (x**2 - 1,), Clock.DISCRETE), {}, [0.3]).ravel().tolist())
    [-1.0, 0.0]
    """
    step, state = Motion(law, values), np.array(start, float)
    for _ in range(40):
        recent = np.array([state := step(state) for _ in range(2 * LONGEST_CYCLE)])
        if not np.abs(state).max() < 1e100:
            break
        gaps = np.abs(recent[-2::-1] - state).max(axis=1) / (1 + np.abs(state).max())
        if gaps.min() < 1e-13:
            # An oscillating path returns closer after two periods than after one.
            return recent[-1 - int(np.argmax(gaps < 1e-8)) :]
    return None


def integrated_limit(law: Law, values: Numbers, start: float) -> float:
    """Where a flow on the line ends up, by following it until it rests or runs away."""
    motion = Motion(law, values)

    def has_ended(state: np.ndarray) -> bool:
        return bool(abs(state[0]) > 1e12 or abs(motion(state)[0]) < 1e-12 * (1 + abs(state[0])))

    [end], _ = integrate(motion, [start], 0, 1e6, stop=has_ended)
    return float(end if abs(end) < 1e12 else np.sign(end) * np.inf)
