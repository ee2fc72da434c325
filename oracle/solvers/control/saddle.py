"""The path that converges to a saddle point, for a problem with one state, in two ways.

Forward in time the saddle path repels its neighbours, so it cannot be found by integrating from
the start. Backward in time it attracts them: `saddle_path` leaves the steady state along the
stable eigenvector and integrates away from it. `boundary_value_path` instead fixes the state at
both ends of a long interval, and solves for all times at once.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import DomainError, SolverError
from oracle.kernel.newton import dense_move, newton
from oracle.kernel.search import unfolded
from oracle.solvers.control.flow import Flow
from oracle.solvers.control.problem import ControlProblem

# From a time, or an array of times: the state, the costate and the controls.
Path = Callable[[Any], NDArray]

_OFFSET = 1e-6
_DECAY_TIMES = 20


def saddle_path(problem: ControlProblem, parameters: Mapping[str, float], start: float) -> Path:
    """Return the optimal path as a function of time, which gives the state, costate and controls.

    Args:
        problem: A problem with one state.
        parameters: Their values, by name.
        start: The state at time 0.

    >>> from sympy import symbols
    >>> c, k = symbols("c k", positive=True)
    >>> path = saddle_path(ControlProblem(2 * c**0.5, [c], {k: k**0.5 - c}, 0.25), {}, 1.0)
    >>> path(0).round(4), path(200).round(4)
    (array([1.    , 1.4142, 0.5   ]), array([4.    , 0.7071, 2.    ]))
    """
    from scipy.integrate import solve_ivp

    if len(problem.states) != 1:
        raise SolverError("A saddle path is found for one state only.")
    rest, rates = problem.resting_point(parameters), problem.rates(parameters)
    root, direction = _stable_arm(problem.linearised(parameters, rest))
    gap = start - rest[0]
    offset = np.sign(gap) * min(abs(gap), _OFFSET * (abs(rest[0]) or 1.0))

    def near_rest(time: Any) -> NDArray:
        return (rest + np.multiply.outer(offset * np.exp(root * time), direction)).T

    if offset == gap:
        return near_rest

    def arrives(time: float, point: NDArray) -> float:
        return float(point[0] - start)

    arrives.terminal = True  # type: ignore[attr-defined]
    with np.errstate(all="ignore"):
        backward = solve_ivp(
            lambda time, point: rates(*point),
            (0, 1000 / root),
            near_rest(0.0),
            "DOP853",
            dense_output=True,
            events=arrives,
            rtol=1e-11,
            atol=1e-14 * np.abs(direction * (abs(rest[0]) or 1.0)),
        )
    if backward.status != 1:
        raise DomainError(
            f"The interior path to the steady state at {rest[0]:g} could be followed back as far "
            f"as {backward.y[0, -1]:g}, and not to {start:g}."
        )

    def path(time: Any) -> NDArray:
        clock = np.asarray(time) + backward.t[-1]
        tail = near_rest(np.maximum(clock, 0))
        return np.where(clock < 0, backward.sol(np.minimum(clock, 0)), tail)

    return path


def boundary_value_path(flow: Flow, start: float) -> Path:
    """The same path by collocation, from the numerically differentiated Hamiltonian."""
    from scipy.integrate import solve_bvp

    rest = flow.steady_state()
    root, direction = _stable_arm(flow.jacobian(*rest))
    units = np.where(np.abs(rest[:2]) > 1e-9, np.abs(rest[:2]), 1.0)[:, None]

    def point(scaled: NDArray) -> NDArray:
        return _with_best_controls(flow, scaled * units, rest[2:])

    times = _DECAY_TIMES / -root * np.linspace(0, 1, 150) ** 2
    # The linear path, taken in logarithms where it can be, so that it keeps its signs.
    decay = np.exp(root * times)
    if rest[0] * start > 0 and abs(rest[1]) > 1e-9:
        elasticities = direction[:2] * rest[0] / rest[:2]
        guess = rest[:2, None] * (start / rest[0]) ** np.outer(elasticities, decay)
    else:
        guess = rest[:2, None] + (start - rest[0]) * np.outer(direction[:2], decay)
    ends = np.array([start, rest[0]]) / units[0]
    with np.errstate(all="ignore"):
        found = solve_bvp(
            lambda time, scaled: flow.conditions(*point(scaled))[:2] / units,
            lambda first, last: np.array([first[0], last[0]]) - ends,
            times,
            guess / units,
            tol=1e-7,
            max_nodes=5000,
        )
    if not found.success:
        raise SolverError(f"The boundary-value problem was not solved: {found.message}")
    return lambda time: np.squeeze(point(found.sol(np.atleast_1d(np.minimum(time, times[-1])))))


def _stable_arm(jacobian: NDArray) -> tuple[float, NDArray]:
    """The negative root, and how every variable moves with the state along its eigenvector."""
    if not np.isfinite(jacobian).all():
        raise DomainError("The problem has no interior steady state.")
    roots, vectors = np.linalg.eig(jacobian[:2])
    if roots.imag.any() or not roots.real.min() < 0 < roots.real.max():
        shown = np.real_if_close(roots).round(6)
        raise DomainError(f"The steady state is no saddle: its roots are {shown}.")
    # From NumPy 2.5, real roots also come as complex numbers.
    roots, vectors = roots.real, vectors.real
    arm = vectors[:, roots.argmin()] / vectors[0, roots.argmin()]
    return float(roots.min()), np.concatenate([arm, jacobian[2:] @ arm])


@np.errstate(all="ignore")
def _with_best_controls(flow: Flow, given: NDArray, start: NDArray) -> NDArray:
    """Return many states and costates, with the controls that maximise the Hamiltonian below."""
    positive = flow.positive[2:]

    def gains(controls: NDArray) -> NDArray:
        return np.moveaxis(flow.gradient(*given, *np.moveaxis(controls, -1, 0))[2:], 0, -1)

    first = np.tile(np.where(positive, np.log(start), np.arcsinh(start)), (given.shape[1], 1))
    move_from = partial(dense_move, lambda u: gains(unfolded(u, positive)))
    found = newton(move_from, first, tolerance=1e-8, longest=0.5, iterations=50)
    return np.vstack([given, np.where(found.converged, unfolded(found.point, positive).T, np.nan)])
