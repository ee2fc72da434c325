"""The laws of simulators' draws, and tests of whether given draws come from them.

Each test averages a statistic Y over the draws. Under the law, Y less its mean is sub-gamma: its
cumulant generating function is at most v s^2 / (2 (1 - c |s|)). An average of m independent copies
then strays by more than sqrt(2 v x / m) + c x / m with probability at most 2 exp(-x). This is
Bernstein's inequality, true for every m, where a normal approximation could not be trusted so far
into the tails. With v the variance, c is 0 for a normal Y, 2 max |w| for sum w_j Z_j^2, and a third
of the range for a bounded Y.

The tests of a law share `RISK` equally (Bonferroni). They take m to be half the number of draws,
so the bound also holds for antithetic pairs: by convexity, a pair's average is sub-gamma too.
"""

from dataclasses import asdict, dataclass
from math import erfc, log, sqrt
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = ["FARTHEST_NORMAL", "AffinePaths", "ChiSquares", "Estimate"]

Array = NDArray[np.float64]

#: The chance, at most, that a law objects to one set of its own draws.
RISK = 1e-10
#: A normal draw passes this with probability 1.2e-19, so one of 1e8 does with 1.2e-11.
FARTHEST_NORMAL = 9


class Test(NamedTuple):
    """Averages less their means under the law, with the v and c of the statistic."""

    complaint: str
    errors: Any
    variance: Any
    scale: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Law:
    """What a simulator that uses `n_paths` paths returns."""

    n_paths: int

    #: The length of `shape`.
    axes: ClassVar[int] = 1

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.n_paths,)

    def draw(self, rng: np.random.Generator) -> Array:
        raise NotImplementedError

    def tests(self, draws: Array) -> list[Test]:
        raise NotImplementedError

    def shown(self, digits: int) -> str:
        raise NotImplementedError

    @property
    def values(self) -> Array:
        """One set of draws, the same each time."""
        return self.draw(np.random.default_rng(0))

    def objection(self, draws: Array, risk: float = RISK) -> str | None:
        """What the first failed test says of these draws, or None if they pass every test."""
        with np.errstate(all="ignore"):
            tests = self.tests(draws)
        count = sum(np.size(test.errors) for test in tests)
        for test in tests:
            if not np.all(np.abs(test.errors) <= self.limit(test, risk / count)):
                return test.complaint
        return None

    def limit(self, test: Test, risk: float) -> Any:
        cost = log(2 / risk) / (self.n_paths / 2)
        return np.sqrt(2 * test.variance * cost) + test.scale * cost

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class AffinePaths(Law):
    """The law of paths whose steps are linear in their level and in a normal draw Z.

    The tests recover each Z, and ask whether these are independent standard normals.

    Args:
        n_paths: How many paths the simulator uses.
        n_steps, start: The number of steps, and the value at date 0.
        intercept, slope, noise, noise_slope: A step is Y' = intercept + slope Y + (noise +
            noise_slope Y) Z.
        logarithm: Whether Y is the logarithm of the path's value, and not the value itself.

    >>> walk = AffinePaths(n_paths=4000, n_steps=5, start=0.0, intercept=0.0, slope=1.0, noise=1.0)
    >>> walk.objection(walk.values), walk.objection(2 * walk.values)
    (None, 'The steps of your paths have the wrong variance.')
    """

    n_steps: int
    start: float
    intercept: float
    slope: float
    noise: float
    noise_slope: float = 0.0
    logarithm: bool = False

    axes = 2

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.n_paths, self.n_steps + 1)

    def draw(self, rng: np.random.Generator) -> Array:
        levels = [np.full(self.n_paths, self._first)]
        for z in rng.standard_normal((self.n_steps, self.n_paths)):
            mean, deviation = self._next(levels[-1])
            levels.append(mean + deviation * z)
        return np.exp(levels).T if self.logarithm else np.transpose(levels)

    def objection(self, draws: Array, risk: float = RISK) -> str | None:
        if not np.allclose(draws[:, 0], self.start, rtol=1e-6, atol=1e-9):
            return "Your paths do not all begin at the starting value."
        if self.logarithm and not (draws > 0).all():
            return "Some of your paths reach zero or go below it."
        # Uneven weights tell even rounded paths apart.
        distinct = len(np.unique(draws @ np.cos(np.arange(self.n_steps + 1))))
        if distinct == 1:
            return "Your paths are all copies of one: each needs random numbers of its own."
        # A few paths, each repeated, can have the right moments.
        repeated = "Most of your paths are copies of others." if distinct < len(draws) / 4 else None
        return super().objection(draws, risk) or repeated

    def tests(self, draws: Array) -> list[Test]:
        levels = np.log(draws) if self.logarithm else draws
        mean, deviation = self._next(levels[:, :-1])
        z, steps = (levels[:, 1:] - mean) / deviation, self.n_steps
        whole, moments = z.sum(axis=1) / sqrt(steps), z.T @ z / len(z)
        # A bounded function of the past leaves a martingale difference's v and c as they are.
        side = np.sign(np.cumsum(z, axis=1) - z)
        cuts = np.arange(-2.5, 3, 0.5)
        chances = np.array([erfc(-cut / sqrt(2)) / 2 for cut in cuts])
        shares = np.array([np.count_nonzero(z < cut) for cut in cuts]) / z.size
        drift, spread, memory, bell = (
            f"The steps of your paths {fault}."
            for fault in (
                "have the wrong mean",
                "have the wrong variance",
                "depend on the past in the wrong way",
                "are not driven by normal draws",
            )
        )
        return [
            Test(spread, moments.trace() / steps - 1, 2 / steps, 2 / steps),
            Test(drift, [whole.mean(), *z.mean(axis=0)], 1),
            Test(spread, moments.diagonal() - 1, 2, 2),
            Test(memory, (whole**2).mean() - 1, 2, 2),
            Test(memory, moments[np.triu_indices(steps, 1)], 1, 1),
            Test(memory, (side * z).mean(), 1 / steps),
            Test(memory, (side * (z**2 - 1)).mean(), 2 / steps, 2 / steps),
            Test(bell, shares - chances, chances * (1 - chances) / steps, 1 / (3 * steps)),
        ]

    def shown(self, digits: int) -> str:
        mean, variance = self._first, 0.0
        for _ in range(self.n_steps):
            mean, deviation = self._next(mean)
            variance = (self.slope**2 + self.noise_slope**2) * variance + deviation**2
        if self.logarithm:
            mean = np.exp(mean + variance / 2)
            variance = mean**2 * np.expm1(variance)
        return f"paths that end with mean {mean:.{digits}g} and variance {variance:.{digits}g}"

    @property
    def _first(self) -> float:
        return log(self.start) if self.logarithm else self.start

    def _next(self, level: Any) -> tuple[Any, Any]:
        return self.intercept + self.slope * level, self.noise + self.noise_slope * level


@dataclass(frozen=True, kw_only=True)
class ChiSquares(Law):
    """The law of a weighted sum of squared normals, tested by its mean and characteristic function.

    Args:
        n_paths: How many paths the simulator uses.
        weights: The weight of each squared normal.

    >>> ChiSquares(n_paths=100, weights=(1, 2)).draw(np.random.default_rng(0)).shape
    (100,)
    """

    weights: tuple[float, ...]

    @property
    def variance(self) -> float:
        return 2 * sum(weight**2 for weight in self.weights)

    def draw(self, rng: np.random.Generator) -> Array:
        return rng.standard_normal((self.n_paths, len(self.weights))) ** 2 @ self.weights

    def tests(self, draws: Array) -> list[Test]:
        frequencies = np.array([0.25, 0.5, 1, 2, 4, 8]) / sqrt(self.variance)
        expected = self._characteristic(frequencies)
        errors = np.exp(1j * np.outer(frequencies, draws)).mean(axis=1) - expected
        doubled = self._characteristic(2 * frequencies).real
        mean_error, scale = draws.mean() - sum(self.weights), 2 * max(map(abs, self.weights))
        spread = "Your draws have the wrong spread, or the wrong shape of distribution."
        return [
            Test("Your draws have the wrong mean.", mean_error, self.variance, scale),
            Test(spread, errors.real, (1 + doubled) / 2 - expected.real**2, 2 / 3),
            Test(spread, errors.imag, (1 - doubled) / 2 - expected.imag**2, 2 / 3),
        ]

    def shown(self, digits: int) -> str:
        mean = round(sum(self.weights), 12) + 0.0
        return f"draws with mean {mean:.{digits}g} and variance {self.variance:.{digits}g}"

    def _characteristic(self, frequencies: Array) -> NDArray[np.complex128]:
        return np.prod((1 - 2j * np.outer(frequencies, self.weights)) ** -0.5, axis=1)


@dataclass(frozen=True, kw_only=True)
class Estimate(Law):
    """The law of an average of draws that increase with one normal Z.

    Args:
        n_paths: How many paths the simulator uses.
        mean, variance: Those of one draw, which is never negative.
        largest: Its value at Z = `FARTHEST_NORMAL`. Half of the risk is set aside for a draw beyond
            that, which covers up to 1e8 paths.

    >>> price = Estimate(n_paths=10_000, mean=10.45, variance=216.7, largest=400.0)
    """

    mean: float
    variance: float
    largest: float

    axes = 0

    @property
    def shape(self) -> tuple[int, ...]:
        return ()

    def draw(self, rng: np.random.Generator) -> Array:
        return np.array(rng.normal(self.mean, sqrt(self.variance / self.n_paths)))

    def tests(self, draws: Array) -> list[Test]:
        complaint = "Your estimate is further from the true value than sampling error explains."
        return [Test(complaint, draws - self.mean, self.variance, self.largest / 3)]

    def limit(self, test: Test, risk: float) -> Any:
        # By Cauchy and Schwarz, capping the draws lowers their mean by no more than this.
        capped = sqrt((self.variance + self.mean**2) * erfc(FARTHEST_NORMAL / sqrt(2)) / 2)
        return super().limit(test, risk / 2) + capped

    def shown(self, digits: int) -> str:
        [test] = self.tests(np.array(self.mean))
        return f"{self.mean:.{digits}g} ± {self.limit(test, RISK):.2g}"

    def __float__(self) -> float:
        return self.mean
