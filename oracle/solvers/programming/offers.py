"""Accepting or rejecting an offer: by improving the rule, and also by value iteration."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from oracle.errors import SolverError
from oracle.kernel.roots import edge
from oracle.solvers.programming.period import Vector

Payoff = Callable[[Any], Any]


class Search(NamedTuple):
    """Accepting w is worth `lump(w) + share EV`, and rejecting it `reward(w) + discount EV`."""

    lump: Payoff
    share: float
    reward: Payoff
    discount: float

    def gap(self, offer: Any, future: Any) -> Any:
        """Return what accepting gains over rejecting."""
        offer = np.asarray(offer, float)
        return (
            self.lump(offer)
            - self.reward(offer)
            + (self.share - self.discount) * future
            + 0 * offer
        )


class Decision(NamedTuple):
    """The best rule. The first three need independent offers, and the last two a finite number."""

    reservation: float
    probability: float
    expected: float
    #: An estimate of the error in the values.
    error: float
    lowest: float = np.nan
    values: Sequence[float] | Vector = ()


def density(law: str, a: float, b: float) -> tuple[Callable[[float], float], list[float]]:
    """Return a law's density, and points that cut up all of its support that matters."""

    def bell(x: float) -> float:
        return math.exp(-(((x - a) / b) ** 2) / 2) / (b * math.sqrt(2 * math.pi))

    scores = [a + b * t for t in (-10, -4, -2, 0, 2, 4, 7, 12)]
    if law == "normal":
        return bell, scores
    if law == "lognormal":
        return lambda x: bell(math.log(x)) / x, [math.exp(x) for x in scores]
    if law == "exponential":
        return lambda x: math.exp(-x / a) / a, [0, a, 8 * a, 60 * a]
    if law == "beta":
        scale = math.exp(math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b))
        return lambda x: scale * x ** (a - 1) * (1 - x) ** (b - 1), [0, a / (a + b), 1]
    return lambda x: 1 / (b - a), [a, b]


def _indifferent(gap: Payoff, low: float, high: float) -> float:
    """Return the one root of `gap`, sought from `low` to `high` and then beyond; NaN if none."""
    from scipy.optimize import brentq

    inside, out = np.linspace(low, high, 200), (high - low or 1) * np.geomspace(1e-3, 1e4, 100)
    beyond = np.concatenate([low - out, low * np.geomspace(1e-9, 1, 30), inside, high + out])
    if low >= 0 and not np.isfinite(gap(0.0)):  # past a pole, as of -1/w, a root means nothing
        beyond = beyond[beyond > 0]
    for points in (inside, np.unique(beyond)):
        gaps = gap(points)
        points, signs = points[~np.isnan(gaps)], gaps[~np.isnan(gaps)] > 0
        if len(changes := np.flatnonzero(signs[1:] != signs[:-1])) > 1 and low < high:
            if points[0] < low:
                break
            raise SolverError("the offers that are accepted do not lie on one side of a threshold.")
        if len(changes):
            return float(
                brentq(gap, *points[changes[0] :][:2], xtol=1e-300, rtol=1e-14, disp=False)
            )
    return np.nan


@np.errstate(all="ignore")
def improve_threshold(search: Search, law: str, a: float, b: float) -> Decision:
    """Solve by Howard's method, where offers are independent and have a density."""
    from scipy.integrate import quad

    (weight, cuts), future = density(law, a, b), 0.0

    def mean(pays: Payoff, low: float, high: float) -> Any:
        return quad(lambda w: pays(w) * weight(w), low, high, epsabs=1e-13, full_output=1)[:2]

    for _ in range(100):
        threshold = _indifferent(partial(search.gap, future=future), cuts[0], cuts[-1])
        ends = sorted([*cuts, threshold]) if cuts[0] < threshold < cuts[-1] else cuts
        flow = chance = error = 0.0
        for low, high in pairwise(ends):
            accepts = search.gap((low + high) / 2, future) > 0
            pays = search.lump if accepts else search.reward
            part, slack = mean(pays, low, high)
            flow, error = flow + part, error + slack
            chance += mean(np.ones_like, low, high)[0] if accepts else 0
        ending = 1 - chance * search.share - (1 - chance) * search.discount
        before, future = future, flow / ending
        if not error <= 1e-6 * abs(flow) + 1e-10:
            raise SolverError("the payoffs are undefined at some offers, or have no finite mean.")
        if abs(future - before) <= 1e-12 * abs(future) + error / ending * 1e-3:
            return Decision(threshold, min(chance, 1.0), future, error / ending)
    raise SolverError("the rule for accepting does not settle.")


@np.errstate(all="ignore")
def improve_rule(search: Search, offers: Vector, P: Vector) -> Decision:
    """Solve by Howard's method, where offers follow a finite chain."""
    accepts, values = np.zeros(len(offers), bool), np.zeros(len(offers))
    if np.isnan(search.gap(offers, 0)).any():
        raise SolverError("the payoffs are undefined at some offers.")
    for _ in range(len(offers) + 2):
        flows = np.where(accepts, search.lump(offers), search.reward(offers))
        weights = np.where(accepts, search.share, search.discount)[:, None]
        values = np.linalg.solve(np.eye(len(P)) - weights * P, flows)
        gaps, before = search.gap(offers, P @ values), accepts
        if ((accepts := gaps >= -1e-13 * abs(values)) == before).all():
            break
    error = abs(gaps[accepts != before]).max(initial=0) / (1 - search.discount)
    future, threshold = P[0] @ values, np.nan
    if np.allclose(P, P[0]):
        threshold = _indifferent(lambda w: search.gap(w, future), offers.min(), offers.max())
    lowest = offers[accepts].min(initial=np.inf)
    return Decision(threshold, P[0] @ accepts, future, error, lowest, values)


def quantile(law: str, a: float, b: float, scores: Vector) -> Vector:
    """Return the offers that are as far out in their law as `scores` are in the standard normal."""
    from scipy.special import betaincinv, log_ndtr, ndtr

    if law in ("normal", "lognormal"):
        return a + b * scores if law == "normal" else np.exp(a + b * scores)
    if law == "exponential":
        return -a * log_ndtr(-scores)
    return betaincinv(a, b, ndtr(scores)) if law == "beta" else a + (b - a) * ndtr(scores)


def quantiles(law: str, a: float, b: float, count: int) -> tuple[Vector, Vector]:
    """Return offers that stand for a continuous law, and one row of their probabilities."""
    weights = np.exp(-((scores := np.linspace(-7, 9, count)) ** 2) / 2)
    return quantile(law, a, b, scores), weights[None] / weights.sum()


@np.errstate(all="ignore")
def iterate(
    taken: Payoff,
    reward: Payoff,
    discount: float,
    separation: float | None,
    sweeps: int | None,
    offers: Vector,
    P: Vector,
) -> Decision:
    """Solve by value iteration, or stop after so many `sweeps`. With no `separation`, pay once."""

    def worths(w: Any, future: Any) -> tuple[Any, Any]:
        if separation is None:
            return taken(w) + 0 * w, reward(w) + discount * future
        kept = taken(w) + 0 * w + discount * separation * future
        return kept / (1 - discount + discount * separation), reward(w) + discount * future

    future, error = np.zeros(len(P)), np.inf
    for _ in range(sweeps - 1 if sweeps else 200_000):
        before, future = future, (P * np.maximum(*worths(offers, future))).sum(axis=1)
        error = abs(future - before).max() * discount / (1 - discount)
        if not error > 1e-10 * abs(future).max():
            break
    accepting, rejecting = worths(offers, future)
    gains, mean = accepting - rejecting, float(future[0])
    rises = gains[offers.argmax()] > gains[offers.argmin()]

    # An offer at which the payoffs are undefined is taken to be too low.
    def is_above(w: float) -> bool:
        if w <= 0 <= offers.min() and not np.isfinite(taken(np.float64(0))):
            return False
        gain = np.subtract(*worths(np.float64(w), mean))
        return bool(gain > 0 if rises else gain < 0)

    low, high = offers.min(), offers.max()
    for reach in (high - low or 1) * 2.0 ** np.arange(15):
        low, high = low - reach * is_above(low), high + reach * (not is_above(high))
    high, _ = edge(is_above, high, low, 100)
    chance = P[0] @ (gains >= 0)
    if len(offers) > 1000:  # they stand for a continuum, which the threshold cuts between two
        below = np.interp(high, offers, P[0].cumsum() - P[0] / 2, left=0, right=1)
        chance = 1 - below if rises else below
    lowest = offers[gains >= -1e-9 * abs(rejecting)].min(initial=np.inf)
    return Decision(high, chance, mean, error, lowest, np.maximum(accepting, rejecting))
