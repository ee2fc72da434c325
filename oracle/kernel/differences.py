"""Derivatives of a plain function, by the complex step or by differences.

For an analytic f, Im f(x + ih) / h is f'(x) to the last digit: nothing is subtracted.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_IMAGINARY_STEP = 1e-60
_RELATIVE_STEP = 3e-4
#: NumPy's own versions of these would lose a complex step.
STEP_SAFE: dict[str, Callable[[Any], Any]] = {
    "sign": lambda x: np.sign(np.real(x)),
    "abs": lambda x: x * np.sign(np.real(x)),
}


def complex_step(function: Callable[[NDArray], Iterable[Any]], point: NDArray) -> NDArray:
    """Return the Jacobian at a point, from one call with an array of trials for each argument.

    Args:
        function: Maps a vector to a list of values. It must take complex numbers, and be analytic.
        point: The vector at which to differentiate.

    >>> complex_step(lambda z: [z[0] ** 2 * z[1]], np.array([3.0, 5.0])).round(12)
    array([[30.,  9.]])
    """
    n = len(point)
    with np.errstate(all="ignore"):
        values = function(point[:, None] + 1j * _IMAGINARY_STEP * np.eye(n))
    rises = [v.imag if np.shape(v) == (n,) else np.full(n, np.imag(v)) for v in values]
    return np.array(rises).reshape(-1, n) / _IMAGINARY_STEP


def central_differences(function: Callable[[NDArray], Iterable[Any]], point: NDArray) -> NDArray:
    """Return the Jacobian as `complex_step` does, to nine digits, from real trials alone.

    >>> central_differences(lambda z: [z[0] ** 2 * z[1]], np.array([3.0, 5.0])).round(7)
    array([[30.,  9.]])
    """
    steps = 1e-6 * np.maximum(np.abs(point), 1)
    values = function(point[:, None] + np.hstack([np.diag(steps), -np.diag(steps)]))
    above, below = np.hsplit(np.array([np.broadcast_to(v, 2 * len(point)) for v in values]), 2)
    return np.asarray((above - below) / (2 * steps))


def slopes(function: Callable[..., Any], point: Sequence[Any]) -> NDArray:
    """Return the derivative of an analytic function in each argument, along a new first axis.

    It takes a call for each argument, so that the arguments can be arrays of many points.

    >>> slopes(lambda x, y: x**2 * y, [3.0, 5.0]).round(12)
    array([30.,  9.])
    """
    rises = [
        np.imag(function(*(x + 1j * _IMAGINARY_STEP * (i == j) for j, x in enumerate(point))))
        for i in range(len(point))
    ]
    return np.array(rises) / _IMAGINARY_STEP


def five_point(function: Callable[[Any], Any], at: Any, step: Any) -> Any:
    """Return the central difference whose error is of fourth order in the step.

    >>> five_point(lambda x: x**4, 1.0, 0.5)
    4.0
    """
    far_left, left, right, far_right = (function(at + n * step) for n in (-2, -1, 1, 2))
    return (8 * (right - left) - (far_right - far_left)) / (12 * step)


def differences(function: Callable[..., Any], point: Sequence[Any]) -> NDArray:
    """Return `slopes`, to twelve digits, of a function that itself uses the complex step.

    >>> differences(lambda x: slopes(np.exp, [x])[0], [0.0]).round(10)
    array([1.])
    """

    def along(place: int) -> Any:
        before, at, after = point[:place], point[place], point[place + 1 :]
        step = _RELATIVE_STEP * np.where(np.abs(at) > 1e-8, np.abs(at), 1.0)
        return five_point(lambda x: np.array(function(*before, x, *after)), at, step)

    return np.array([along(place) for place in range(len(point))])
