"""Roots of a system with no algebra, such as a steady state: one near a guess, or all there are.

Small residuals prove nothing: 1/c is small wherever c has run off to infinity. So each residual is
judged by its reach, which is how far it would move if the variables changed by their own size.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain, filterfalse, islice, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import central_differences, complex_step
from oracle.kernel.newton import Move, Residuals, dense_move, newton
from oracle.kernel.roots import first_root

#: From a value, or an array of trials, for each unknown: the same for each equation.
Equations = Callable[[NDArray], Any]

_TOLERANCE = 1e-11
_ROUNDING = 1e-14
_NUDGE = 1e-9
_RESTARTS = 20


@np.errstate(all="ignore")
def find_root(
    equations: Equations, guess: ArrayLike, positive: ArrayLike = False, *, analytic: bool = True
) -> NDArray:
    """Return a root of a system of equations, near a guess.

    Args:
        equations: Maps the unknowns, each a number or an array of trials, to a list of residuals.
        guess: Where the search starts.
        positive: Which unknowns are positive. They are sought by their logarithms.
        analytic: Whether the equations take complex numbers. If not, they are differenced.

    >>> find_root(lambda x: [x[0] * x[1] - 6, x[0] - x[1] - 1], [1, 1], True).round(9)
    array([3., 2.])
    """
    logged = np.broadcast_to(positive, np.shape(guess)).astype(bool)

    def levels(point: NDArray) -> NDArray:
        values = point.copy()
        # Far out, underflow would make any equation seem to hold.
        values[logged] = np.where(abs(point[logged]) < 100, np.exp(point[logged]), np.nan)
        return values

    def in_logs(point: NDArray) -> Any:
        return equations(levels(point))

    @lru_cache(maxsize=4)
    def slopes_at(*point: float) -> NDArray:
        return (complex_step if analytic else central_differences)(in_logs, np.array(point))

    def jacobian(point: NDArray) -> NDArray:
        return slopes_at(*point.tolist())

    def reach(point: NDArray) -> NDArray:
        # A logarithm too small to move its level must not lend an infinite slope any size.
        sizes = np.where(logged, np.log(levels(point)), point)
        return reach_of(jacobian(point), sizes).sum(axis=1)

    def has_run_off(point: NDArray) -> bool:
        # As c runs off, 1/c = q seems to hold at q = 0, but misses by the size of its own terms.
        terms = abs(jacobian(point) * np.where(logged, 1, point))
        misses = abs(np.array(in_logs(point), float))
        return bool((terms[:, logged].any(axis=1) & (misses > 1e-3 * terms.sum(axis=1))).any())

    search, start = RootSearch(in_logs, jacobian, reach), np.where(logged, np.log(guess), guess)
    for root in chain(filterfalse(has_run_off, search.roots(start)), search.sign_changes(start)):
        return levels(root)
    raise SolverError("The search for a solution of the conditions found none.")


def reach_of(slopes: NDArray, values: NDArray) -> NDArray:
    """Return how far residuals with these slopes move when the variables change by their size.

    A variable at zero is given a size, but not so that a pole there excuses any residual.
    """
    return abs(slopes * values) + np.minimum(abs(slopes), 1e4) / 100


@dataclass(frozen=True)
class RootSearch:
    """Newton's method, then a trust region, from a guess and then from other starting points.

    Steps are least-squares steps, so a variable that the equations leave free, as they do one with
    a unit root, stays where the guess put it.
    """

    equations: Equations
    jacobian: Callable[[NDArray], NDArray]
    reach: Callable[[NDArray], NDArray]

    def roots(self, guess: NDArray) -> Iterator[NDArray]:
        """Yield the root that each start and method leads to."""
        for start in _starts_near(guess):
            if not np.isfinite(self._residuals(start)).all():
                continue
            for method in (self._newton, self._trust_region):
                point = method(start)
                without_dust = np.where(abs(point) < _ROUNDING, 0.0, point)
                yield from islice(filter(self._is_root, (without_dust, point)), 1)

    def sign_changes(self, guess: NDArray) -> Iterator[NDArray]:
        """Yield, in one unknown, a root so near a pole that no float leaves a small residual.

        Hours of 1 - 1e-40 are one: the marginal utility of leisure is still small at the last float
        below 1, and infinite at 1.
        """
        for direction in (1, -1) if guess.size == self._residuals(guess).size == 1 else ():
            outwards = guess[0] + direction * np.append(0, 2.0 ** np.arange(-6, 7))
            root = first_root(lambda x: self._residuals(np.array([x]))[0], outwards)
            if root is not None:
                yield np.array([root])

    def _residuals(self, point: NDArray) -> NDArray:
        return np.array(self.equations(point), dtype=float)

    def _is_root(self, point: NDArray) -> bool:
        misses, reach = abs(self._residuals(point)), self.reach(point)
        if not (np.isfinite(reach).all() and np.all(misses <= _TOLERANCE * reach)):
            return False
        # At the edge of a square root's domain the slope is infinite, and would excuse anything.
        nearby = (self.reach(point * (1 + x)) for x in (-_NUDGE, _NUDGE))
        return not any(np.any(misses > _TOLERANCE * beside) for beside in nearby)

    def _move(self, point: NDArray) -> Move:
        reach, units = self.reach(point), np.maximum(abs(point), 1)
        weights = 1 / np.where((reach > 1e-300) & (reach < np.inf), reach, 1)
        residuals = weights * self._residuals(point)
        jacobian = weights[:, None] * self.jacobian(point) * units
        if not (np.isfinite(jacobian).all() and np.isfinite(residuals).all()):
            return Move(point * np.nan)
        # Slopes that are only rounding error must not be followed.
        jacobian[abs(jacobian) < _ROUNDING] = 0
        step, miss = (
            np.linalg.lstsq(jacobian, -residuals, rcond=1e-13)[0],
            np.linalg.norm(residuals),
        )
        if miss <= _TOLERANCE:  # rounding would hide any further progress
            return Move(step, units)
        return Move(step, units, lambda y: np.linalg.norm(weights * self._residuals(y)) < miss)

    def _newton(self, start: NDArray) -> NDArray:
        limits: dict[str, Any] = {"longest": np.inf, "iterations": 100, "halvings": 20}
        return newton(self._move, start, tolerance=1e-13, may_stall=True, **limits).point

    def _trust_region(self, start: NDArray) -> NDArray:
        from scipy.optimize import least_squares

        fit = least_squares(
            self._residuals,
            start,
            jac=lambda y: np.nan_to_num(self.jacobian(y), posinf=0, neginf=0),
            x_scale="jac",
            gtol=1e-14,
            max_nfev=100,
        )
        return self._newton(fit.x)


def _starts_near(guess: NDArray) -> Iterator[NDArray]:
    """Yield the guess; then the guess with its zeros, which are often omissions, filled in."""
    yield guess
    if not guess.all():
        # A negative filler suits a model that is written in logarithms.
        for filler in (0.5, 1.0, 0.1, -1.0, 10.0):
            yield np.where(guess == 0, filler, guess)
    random = np.random.default_rng(0)
    for restart in range(_RESTARTS):
        fillers = random.normal(size=len(guess)) if restart % 2 else np.full(len(guess), 0.5)
        yield np.where(guess == 0, fillers, guess) * random.lognormal(size=len(guess))


def roots_from(residuals: Residuals, positive: Sequence[bool], starts: NDArray) -> NDArray:
    """Return the root to which Newton's method leads each start, for those that it leads to one.

    Steps are in log x for a positive variable and in asinh x for any other, so that no scale is
    favoured. The starts and the roots are in those coordinates, which `unfolded` undoes.
    """
    move_from = partial(dense_move, lambda u: residuals(unfolded(u, positive)))
    ends, converged, _ = newton(
        move_from, starts, tolerance=1e-9, longest=3, iterations=60, of_one_problem=True
    )
    return ends[converged]


@np.errstate(all="ignore")
def find_all_roots(
    residuals: Residuals, positive: Sequence[bool], varied: int, more: Iterable[NDArray] = ()
) -> list[NDArray]:
    """Return every root that some start leads to. Starts differ in the first `varied` unknowns.

    `more` gives further arrays of starts, in the coordinates of `roots_from`.

    >>> np.round(find_all_roots(lambda x: x**3 - 4 * x, [False], 1), 9).ravel()
    array([-2.,  0.,  2.])
    """
    n = len(positive)
    starts = spread_starts(n, varied, 64 if varied == 1 or varied < n else 200)
    found = _distinct(roots_from(residuals, positive, np.vstack([starts, *more])))
    if len(found) > 1:
        # A root with a narrow basin tends to lie between two others.
        between = np.vstack([np.linspace(*pair, 60) for pair in pairwise(found)])
        found = _distinct(np.vstack([found, roots_from(residuals, positive, between)]))
    # Newton's method only crawls towards a multiple root, which is most often at zero.
    return [unfolded(np.where(positive | (abs(u) > 1e-7), u, 0), positive) for u in found]


def unfolded(coordinates: NDArray, positive: ArrayLike) -> NDArray:
    """Return variables from their logarithms, where positive, or else from their asinh."""
    return np.where(positive, np.exp(coordinates), np.sinh(coordinates))


@lru_cache(maxsize=32)
def spread_starts(n: int, varied: int, count: int) -> NDArray:
    """Return about `count` starts for `n` unknowns, which differ in the first `varied`."""
    # Cubing crowds the starts near 1 (or near 0), where most roots lie.
    axis = np.linspace(-1, 1.02, max(round(count ** (1 / varied)), 2))
    grid = np.array(list(product(2 * axis + 6 * axis**3, repeat=varied)))
    return np.hstack([grid, np.zeros((len(grid), n - varied))])


def _distinct(ends: NDArray) -> list[NDArray]:
    distinct = []
    while len(ends):
        distinct.append(ends[0])
        ends = ends[np.abs(ends - ends[0]).max(axis=1) > 1e-6]
    return sorted(distinct, key=lambda u: tuple(u.round(9)))
