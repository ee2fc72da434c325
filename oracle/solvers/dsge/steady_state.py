"""The deterministic steady state: a point y with f(y, ..., y, 0) = 0.

Newton's method runs first. Its steps are least-squares steps, so that a variable with a unit root,
which the equations leave free, stays where the guess put it. If that fails, a trust region and
other starting points are tried in turn.

Small residuals prove nothing: 1/c is small wherever c has run off to infinity. So each residual is
judged by its reach, which is how far it would move if the variables changed by their own size.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import complex_step
from oracle.solvers.calculus.brackets import narrowed
from oracle.solvers.dsge.dynamic_system import DynamicSystem

Equations = Callable[[NDArray], Sequence[Any]]

_TOLERANCE = 1e-11
_ROUNDING = 1e-14
_NUDGE = 1e-9
_NEWTON_STEPS = 100
_RESTARTS = 20
_BISECTIONS = 80


def find_steady_state(system: DynamicSystem, guess: NDArray, labels: Sequence[str] = ()) -> NDArray:
    """A steady state near `guess`. `labels` name the equations if there is none.

    One at which the model has no derivative, as where capital is zero, is a last resort.

    >>> solow = DynamicSystem(["k"], [], lambda at: [at("k", -1) ** 0.5 - at("k", 0) / 4])
    >>> find_steady_state(solow, np.array([0.0])).round(9)
    array([16.])
    """

    def reach(point: NDArray) -> NDArray:
        # Date by date, since a random walk's terms cancel at rest and leave only rounding error.
        levels = dict(zip(system.variables, point, strict=True))
        slopes = system.slopes(point).items()
        return np.sum([_reach(slope, levels[x]) for (x, _), slope in slopes if x in levels], axis=0)

    degenerate = []
    with np.errstate(all="ignore"):
        for point in _Search(system.at_rest, reach).roots(guess):
            if system.kink(point) is None:
                return point
            degenerate.append(point)
    if degenerate:
        return degenerate[0]
    miss = worst_miss(system, guess, labels)
    raise SolverError(f"No steady state was found. At the initial values, {miss}.")


def find_root(equations: Equations, guess: NDArray, positive: Sequence[bool]) -> NDArray:
    """A root near `guess`, sought by the logarithms of the unknowns that are positive."""
    logged = np.array(positive, dtype=bool)

    def levels(point: NDArray) -> NDArray:
        values = point.copy()
        # Far out, underflow would make any equation seem to hold.
        values[logged] = np.where(abs(point[logged]) < 100, np.exp(point[logged]), np.nan)
        return values

    def in_logs(point: NDArray) -> Sequence[Any]:
        return equations(levels(point))

    def reach(point: NDArray) -> NDArray:
        # A logarithm too small to move its level must not lend an infinite slope any size.
        sizes = np.where(logged, np.log(levels(point)), point)
        return _reach(complex_step(in_logs, point), sizes).sum(axis=1)

    search = _Search(in_logs, reach)
    with np.errstate(all="ignore"):
        start = np.where(logged, np.log(guess), guess)
        for root in chain(search.roots(start), search.sign_changes(start)):
            return levels(root)
    raise SolverError("The search for a solution of the conditions found none.")


def worst_miss(system: DynamicSystem, point: NDArray, labels: Sequence[str]) -> str:
    """A clause that names the equation furthest from holding."""
    residuals = np.array(system.at_rest(point), dtype=float)
    worst = int(np.argmax(np.nan_to_num(np.abs(residuals), nan=np.inf)))
    label = labels[worst] if labels else f"equation {worst + 1}"
    if not np.isfinite(residuals[worst]):
        return f"{label} cannot be evaluated"
    return f"{label} misses by {residuals[worst]:.3g}"


@dataclass(frozen=True)
class _Search:
    equations: Equations
    reach: Callable[[NDArray], NDArray]

    def roots(self, guess: NDArray) -> Iterator[NDArray]:
        for start in _starting_points(guess):
            if not np.isfinite(self._residuals(start)).all():
                continue
            for method in (self._newton, self._trust_region):
                point = method(start)
                without_dust = np.where(abs(point) < _ROUNDING, 0.0, point)
                yield from islice(filter(self._is_root, (without_dust, point)), 1)

    def sign_changes(self, guess: NDArray) -> Iterator[NDArray]:
        """In one unknown, a root so near a pole that no float leaves a small residual.

        Hours of 1 - 1e-40 are one: the marginal utility of leisure is still small at the last float
        below 1, and infinite at 1.
        """
        at_guess = self._residuals(guess)
        if not (guess.size == at_guess.size == 1 and np.isfinite(at_guess).all()):
            return

        def height(point: NDArray) -> float:
            return float(np.sign(at_guess[0]) * self._residuals(point)[0])

        for direction in (1, -1):
            outwards = (guess + direction * 2.0**power for power in range(-6, 7))
            beyond = next((y for y in outwards if not height(y) > 0), None)
            if beyond is None:
                continue
            near, far = narrowed(height, guess, beyond, _BISECTIONS)
            # The sign also changes across a pole, but there the residual grows on the way.
            if height(far) <= 0 and height(near) < height(near - direction * 1e-6):
                yield near

    def _residuals(self, point: NDArray) -> NDArray:
        return np.array(self.equations(point), dtype=float)

    def _is_root(self, point: NDArray) -> bool:
        misses, reach = abs(self._residuals(point)), self.reach(point)
        if not (np.isfinite(reach).all() and np.all(misses <= _TOLERANCE * reach)):
            return False
        # At the edge of a square root's domain the slope is infinite, and would excuse anything.
        nearby = (self.reach(point * (1 + x)) for x in (-_NUDGE, _NUDGE))
        return not any(np.any(misses > _TOLERANCE * beside) for beside in nearby)

    def _weights(self, point: NDArray) -> NDArray:
        reach = self.reach(point)
        return 1 / np.where((reach > 1e-300) & (reach < np.inf), reach, 1)

    def _newton(self, point: NDArray) -> NDArray:
        for _ in range(_NEWTON_STEPS):
            weights, units = self._weights(point), np.maximum(abs(point), 1)
            residuals = weights * self._residuals(point)
            jacobian = weights[:, None] * complex_step(self.equations, point) * units
            if not (np.isfinite(jacobian).all() and np.isfinite(residuals).all()):
                break
            # Slopes that are only rounding error must not be followed.
            jacobian[abs(jacobian) < _ROUNDING] = 0
            step = -units * np.linalg.lstsq(jacobian, residuals, rcond=1e-13)[0]
            miss = np.linalg.norm(residuals)
            for length in 0.5 ** np.arange(20 if miss > _TOLERANCE else 1):
                if np.linalg.norm(weights * self._residuals(point + length * step)) < miss:
                    point = point + length * step
                    break
            else:
                break
            if miss < _ROUNDING:
                break
        return point

    def _trust_region(self, start: NDArray) -> NDArray:
        from scipy.optimize import least_squares

        fit = least_squares(
            self._residuals,
            start,
            jac=lambda y: np.nan_to_num(complex_step(self.equations, y), posinf=0, neginf=0),
            x_scale="jac",
            gtol=1e-14,
            max_nfev=100,
        )
        return self._newton(fit.x)


def _reach(slopes: NDArray, values: NDArray) -> NDArray:
    """A variable at zero is given a size, but not so that a pole there excuses any residual."""
    return abs(slopes * values) + np.minimum(abs(slopes), 1e4) / 100


def _starting_points(guess: NDArray) -> Iterator[NDArray]:
    """The guess; then the guess with its zeros, which are often just omissions, filled in."""
    yield guess
    if not guess.all():
        # A negative filler suits a model that is written in logarithms.
        for filler in (0.5, 1.0, 0.1, -1.0, 10.0):
            yield np.where(guess == 0, filler, guess)
    random = np.random.default_rng(0)
    for restart in range(_RESTARTS):
        fillers = random.normal(size=len(guess)) if restart % 2 else np.full(len(guess), 0.5)
        yield np.where(guess == 0, fillers, guess) * random.lognormal(size=len(guess))
