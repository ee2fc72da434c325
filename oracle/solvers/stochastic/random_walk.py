"""Moments of X = x0 + int a(u, W) du + int b(u, W) dW, as the limit of left-endpoint sums.

On n steps of a walk that moves by +-sqrt(t/n), the partial moments E[X^k; W = node] pass from
date to date by the binomial theorem. Their error is a power series in 1/n, so extrapolating from
a few n reaches the limit.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_STEPS = (12, 18, 26, 38, 56, 84, 128)


def limit_of_sums(
    weights: Callable[[Array], list[Array]],
    coefficients: Callable[[float, Array], tuple[Array, Array]],
    start: float,
    date: float,
) -> float:
    """E[sum_k weights(W)[k] X^k] at the date, where `coefficients(u, W)` gives a and b.

    >>> round(limit_of_sums(lambda w: [0, 0, 1], lambda u, w: (0, w), start=0, date=2), 9)
    2.0
    """
    from scipy.interpolate import barycentric_interpolate

    means = [_mean_on_walk(weights, coefficients, start, date, steps) for steps in _STEPS]
    return float(barycentric_interpolate(1 / np.array(_STEPS), means, 0.0))


def _mean_on_walk(
    weights: Callable[[Array], list[Array]],
    coefficients: Callable[[float, Array], tuple[Array, Array]],
    start: float,
    date: float,
    steps: int,
) -> float:
    dt = date / steps
    move = np.sqrt(dt)
    final = weights(move * np.arange(-steps, steps + 1, 2))
    moments = np.array([[start**k] for k in range(len(final))], dtype=float)
    for i in range(steps):
        a, b = coefficients(i * dt, move * np.arange(-i, i + 1, 2))
        change = np.reshape([a * dt + b * move, a * dt - b * move], (2, 1, -1))
        # The binomial theorem for each move, by Pascal's rule.
        moved = np.array([moments, moments]) / 2
        for k in range(1, len(final)):
            moved[:, k:] += change * moved[:, k - 1 : -1]
        moments = np.zeros((len(final), i + 2))
        moments[:, 1:] = moved[0]
        moments[:, :-1] += moved[1]
    return float(sum(np.sum(weight * row) for weight, row in zip(final, moments, strict=True)))
