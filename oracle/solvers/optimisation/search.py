"""Optima and stationary points in floating point, with no closed form.

An optimum is climbed to by sequential quadratic programming from several starts, and polished
by Newton's method. Stationary points are the roots that Newton's method reaches from many starts.
The climb moves in log x for positive variables and asinh x for the rest, so scale matters little.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from oracle.errors import SolverError
from oracle.kernel.newton import Move, newton
from oracle.kernel.search import unfolded
from oracle.solvers.optimisation.lagrange_points import CompiledProgramme, Point
from oracle.solvers.optimisation.programme import Programme

_STARTS = 12
_AGREEING_STARTS = 5
_REACH = 60.0  # in log x: far beyond any optimum that double precision can place
_FAR, _ENOUGH_ESCAPES = 1e6, 3  # so many climbs that run off settle the matter
_NEAR_ACTIVE = 1e-3
_NEAR_CUSP = 2e-2  # a cubic cusp turns an error of 1e-9 in a gap into 1e-3 in the point
_TOLERANCE = 1e-9
_NEGLIGIBLE = 1e-24  # the square of a rounding error, as at a minimum of zero


class NoOptimumError(SolverError):
    """No climb ended at an optimum."""


class Search:
    """A programme compiled once, to be solved numerically at many values of its parameters.

    A point lists the programme's own unknowns and multipliers first, and then any that it needed.

    Args:
        programme: The problem.

    >>> import sympy as sp
    >>> x, y, m = sp.symbols("x y m", positive=True)
    >>> search = Search(Programme.of([x, y], maximise=x * y, subject_to=[2 * x + y <= m]))
    >>> search.optimum({"m": 100}).x.round(9)
    array([25., 50.])
    """

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        self.compiled = CompiledProgramme(programme.without_kinks())

    def optimum(self, values: Mapping[str, float]) -> Point:
        """The best point found."""
        return self.optima(values)[0]

    @np.errstate(all="ignore")
    def optima(self, values: Mapping[str, float], starts: int | None = None) -> list[Point]:
        """The distinct points that share the best value. By default, stop once the climbs agree."""
        theta = self._theta(values)
        direction = self.programme.direction
        found: list[Point] = []
        record, highest, concave, escapes = -np.inf, None, True, 0
        for start in self._starts(starts or _STARTS):
            point, height, end = self._ascend(start, theta)
            if height > record:
                record, highest = height, end
            escapes += point is None and height > -np.inf and np.abs(end).max() > _FAR
            if escapes == _ENOUGH_ESCAPES and not found:
                break
            if point is not None:
                found.append(point)
                concave = concave and self._looks_concave(point, start, theta)
                enough = 2 if concave else _AGREEING_STARTS
                if not starts and len(found) >= enough and len(_distinct(found)) == 1:
                    break
        best = max((direction * point.value for point in found), default=-np.inf)
        if not found or record > best + 1e-5 * (1 + abs(best)):
            if highest is not None and (cusp := self._singular_point(highest, values)):
                return [cusp]
            raise NoOptimumError(
                "The numerical search found no feasible point."
                if record == -np.inf
                else "The numerical search reached no optimum: the objective may be unbounded, "
                "or best at the edge of its domain."
            )
        return self._best_of(found)

    @np.errstate(all="ignore")
    def stationary_points(
        self, values: Mapping[str, float], starts: int = 24, enough: int | None = None
    ) -> list[Point]:
        """The Kuhn-Tucker points that Newton's method reaches, over every set of constraints."""
        theta = self._theta(values)
        roots = (
            self.compiled.newton(start, active, theta)
            for start in self._starts(starts)
            for active in self.compiled.programme.active_sets()
        )
        admissible = (p for p in roots if p is not None and self._admissible(p, theta))
        return _distinct(list(islice(admissible, enough)))

    def precise_optima(self, values: Mapping[str, float]) -> list[Point]:
        """The best roots of the Kuhn-Tucker conditions, refined in 60-digit arithmetic.

        Newton's method starts at random, and also where climbs end, so that no peak is missed.
        """
        roots = [*self.stationary_points(values, starts=4, enough=2), *self.optima(values)]
        return [self.follow(point, values, precisely=True) for point in self._best_of(roots)]

    @np.errstate(all="ignore")
    def best_within(self, values: Mapping[str, float], reach: float) -> float:
        """The best value, times the direction, when no |log x| exceeds `reach`."""
        theta = self._theta(values)
        spread = np.random.default_rng(0).uniform(-1, 1, (_STARTS, len(self.compiled.in_logs)))
        climbs = (self._climb(self._to_x(reach * z), theta, reach) for z in spread)
        return max(self._height(x, theta) for x in climbs)

    @np.errstate(all="ignore")
    def follow(self, point: Point, values: Mapping[str, float], precisely: bool = False) -> Point:
        """Where `point` moves at nearby values, if the same constraints go on binding."""
        active = np.flatnonzero(self.compiled.is_equality | (point.multipliers != 0))
        moved = self.compiled.newton(point.x, list(active), self._theta(values), precisely)
        if moved is None:
            raise SolverError("The optimum could not be followed to nearby parameters.")
        return moved

    def _best_of(self, points: list[Point]) -> list[Point]:
        first, *others = sorted(points, key=lambda p: -self.programme.direction * p.value)
        margin = 1e-12 * abs(first.value) + _NEGLIGIBLE
        return _distinct([first, *(p for p in others if abs(p.value - first.value) <= margin)])

    def _theta(self, values: Mapping[str, float]) -> np.ndarray:
        return np.array([values[s.name] for s in self.programme.parameters], dtype=float)

    def _starts(self, count: int) -> Iterator[np.ndarray]:
        generator = np.random.default_rng(0)
        for i in range(count):
            yield self._to_x(
                generator.normal(size=len(self.compiled.in_logs)) * min(0.5 + i / 3, 2)
            )

    def _to_x(self, z: np.ndarray) -> np.ndarray:
        return unfolded(z, self.compiled.in_logs)

    def _to_z(self, x: np.ndarray) -> np.ndarray:
        return np.where(self.compiled.in_logs, np.log(np.abs(x)), np.arcsinh(x))

    def _in_z(self, z: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x = self._to_x(z)
        values, jacobian = self.compiled.first_order(x, theta)
        return values, jacobian * np.where(self.compiled.in_logs, x, np.cosh(z))

    def _ascend(self, x: np.ndarray, theta: np.ndarray) -> tuple[Point | None, float, np.ndarray]:
        """A polished local optimum, if one is reached; the greatest height; and the last place."""
        record = -np.inf
        for _ in range(3):  # a restart rescales the problem where the last climb ended
            x = self._climb(x, theta, _REACH)
            height = self._height(x, theta)
            record = max(record, height)
            for active in self._likely_active_sets(x, theta):
                point = self.compiled.newton(x, active, theta)
                if point is None or not self._admissible(point, theta):
                    continue
                if self.programme.direction * point.value >= height - 1e-6 * (1 + abs(height)):
                    return point, record, x
        return None, record, x

    def _singular_point(self, x: np.ndarray, values: Mapping[str, float]) -> Point | None:
        """An optimum beside `x` with no multipliers, because the binding gradients are dependent.

        There one gap is stationary, and zero, while the others are held at zero.
        """
        smooth, theta = self.compiled.programme, self._theta(values)
        for active in filter(None, self._likely_active_sets(x, theta)):
            *held, last = (replace(smooth.constraints[i], is_equality=True) for i in active)
            inner = Search(replace(smooth, objective=last.gap, constraints=tuple(held)))
            root = inner.compiled.newton(x, range(len(held)), inner._theta(values), precisely=True)
            if root is None or not np.allclose(root.x, x, rtol=_NEAR_CUSP, atol=_NEAR_CUSP):
                continue
            value, gaps = self._relative_gaps(root.x, theta)
            if np.abs(gaps[active]).max() <= _TOLERANCE and self._height(root.x, theta) > -np.inf:
                return Point(root.x, np.full(len(gaps), np.nan), float(value))
        return None

    def _climb(self, x: np.ndarray, theta: np.ndarray, reach: float) -> np.ndarray:
        from scipy.optimize import minimize

        z = self._restore(np.clip(self._to_z(x), -reach, reach), theta, reach)
        values, jacobian = self._in_z(z, theta)
        scale = np.linalg.norm(jacobian, axis=1)
        scale = np.where(np.isfinite(scale) & (scale > 0), scale, 1.0)
        scale[0] *= -self.programme.direction
        origin = np.concatenate([values[:1], np.zeros(len(values) - 1)])
        latest: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

        def scaled(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            if (key := z.tobytes()) not in latest:
                values, jacobian = self._in_z(z, theta)
                values = (values - origin) / scale
                # asinh keeps zeros and order, and tames the exponential growth in z.
                slopes = jacobian / (scale * np.hypot(1, values))[:, None]
                latest[key] = np.arcsinh(values), slopes
            return latest[key]

        equalities = self.compiled.is_equality
        constraints = [
            {
                "type": kind,
                "fun": lambda z, r=rows: scaled(z)[0][r],
                "jac": lambda z, r=rows: scaled(z)[1][r],
            }
            for kind, chosen in (("eq", equalities), ("ineq", ~equalities))
            if (rows := 1 + np.flatnonzero(chosen)).size
        ]
        result = minimize(
            lambda z: scaled(z)[0][0],
            z,
            jac=lambda z: scaled(z)[1][0].copy(),
            method="SLSQP",
            bounds=[(-reach, reach)] * len(z),
            constraints=constraints,
            options={"ftol": 1e-10, "maxiter": 100},
        )
        return self._to_x(result.x if np.isfinite(result.x).all() else z)

    def _restore(self, z: np.ndarray, theta: np.ndarray, reach: float) -> np.ndarray:
        """Short Gauss-Newton steps towards the feasible set."""

        def move_from(z: np.ndarray) -> Move:
            values, jacobian = self._in_z(np.clip(z, -reach, reach), theta)
            broken = 1 + np.flatnonzero(self.compiled.is_equality | (values[1:] < 0))
            if not broken.size or not np.isfinite(jacobian).all():
                return Move(0 * z)
            return Move(np.linalg.lstsq(jacobian[broken], -values[broken])[0])

        return np.clip(
            newton(move_from, z, tolerance=1e-2, longest=1, iterations=40).point, -reach, reach
        )

    def _relative_gaps(self, x: np.ndarray, theta: np.ndarray) -> tuple[float, np.ndarray]:
        """The objective, and each gap as a share of its terms, or of the largest variable."""
        values, jacobian = self.compiled.first_order(x, theta)
        span = np.where(self.compiled.in_logs, x, np.abs(x).max() or 1.0)
        size = self.compiled.gap_sizes(x, theta) + np.abs(jacobian[1:]) @ span
        size[list(self.compiled.floors)] = np.abs(x).max(initial=1.0)
        return values[0], values[1:] / np.where(size > 0, size, 1.0)

    def _height(self, x: np.ndarray, theta: np.ndarray) -> float:
        """The objective times the direction, or minus infinity outside the feasible set."""
        value, gaps = self._relative_gaps(x, theta)
        miss = np.where(self.compiled.is_equality, np.abs(gaps), -gaps)
        feasible = (miss <= _TOLERANCE).all() and not np.isnan(value)
        return self.programme.direction * value if feasible else -np.inf

    def _likely_active_sets(self, x: np.ndarray, theta: np.ndarray) -> Iterator[list[int]]:
        equalities = self.compiled.is_equality
        always = np.flatnonzero(equalities).tolist()
        close = np.flatnonzero(~equalities & (self._relative_gaps(x, theta)[1] < _NEAR_ACTIVE))
        for size in range(min(len(close), max(len(x) - len(always), 0)), -1, -1):
            for chosen in combinations(close.tolist(), size):
                yield [*always, *chosen]

    def _admissible(self, point: Point, theta: np.ndarray) -> bool:
        """Feasible, with no inequality's multiplier negative."""
        _, jacobian = self.compiled.first_order(point.x, theta)
        pull = np.abs(jacobian[0]) + np.abs(point.multipliers) @ np.abs(jacobian[1:])
        share = point.multipliers[:, None] * np.abs(jacobian[1:]) / np.maximum(pull, 1e-300)
        wrong_way = (share < -_TOLERANCE).any(axis=1) & (point.multipliers < -1e-14)
        wrong_way &= ~self.compiled.is_equality
        return not wrong_way.any() and self._height(point.x, theta) > -np.inf

    def _looks_concave(self, point: Point, elsewhere: np.ndarray, theta: np.ndarray) -> bool:
        """Whether the Lagrangian curves the right way, here and at a start, as if one peak."""
        for x in (point.x, elsewhere):
            hessian = self.programme.direction * self.compiled.hessian(x, point.multipliers, theta)
            if not np.isfinite(hessian).all():
                return False
            if np.linalg.eigvalsh(hessian).max() > _TOLERANCE * np.abs(hessian).max():
                return False
        return True


def _distinct(points: list[Point]) -> list[Point]:
    kept: list[Point] = []
    for point in points:
        if not any(np.allclose(point.x, other.x, rtol=1e-6, atol=1e-8) for other in kept):
            kept.append(point)
    return kept
