"""The functions that a generated program calls, for single floats and for arrays."""

import math
from typing import Any

import numpy as np

_SHARED = ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")

# On x86 a long double has eleven more bits than a float; elsewhere it may have none.
HAS_EXTENDED = bool(np.finfo(np.longdouble).eps < np.finfo(float).eps)
_REACH = 50
_POWERS_OF_TEN = np.array([f"1e{k}" for k in range(-_REACH, _REACH + 1)], np.longdouble)


def scalar() -> dict[str, Any]:
    """Python floats, with no import of SciPy."""
    return {name: getattr(math, name) for name in (*_SHARED, "pow", "erf", "erfc")} | {
        "number": float,
        "u": 2.0**-53,
        "where": lambda condition, yes, no: yes if condition else no,
    }


def vector() -> dict[str, Any]:
    """Arrays of float64."""
    from scipy.special import erf, erfc

    return {name: getattr(np, name) for name in (*_SHARED, "pow", "where")} | {
        "number": np.float64,
        "u": 2.0**-53,
        "erf": erf,
        "erfc": erfc,
    }


def extended() -> dict[str, Any]:
    """Arrays of long doubles. SciPy has no erf or erfc for these, and only the tail is supplied."""
    return vector() | {
        "number": np.longdouble,
        "u": np.finfo(np.longdouble).eps / 2,
        "erf": lambda x: x * np.nan,
        "erfc": _extended_tail,
    }


def as_decimals(floats: np.ndarray) -> np.ndarray:
    """Each float's shortest decimal, as a long double."""
    leading = np.floor(np.log10(np.abs(floats) + (floats == 0))).astype(int)
    nearest = floats.astype(np.longdouble)
    for digits in (17, 16, 15):
        scale = _POWERS_OF_TEN.take(digits - 1 - leading + _REACH, mode="clip")
        rounded = np.rint(floats * scale) / scale
        nearest = np.where(rounded.astype(float) == floats, rounded, nearest)
    return nearest


def _extended_tail(x: np.ndarray) -> np.ndarray:
    """erfc(x) for x >= 0, by Taylor's series below 1 and Laplace's continued fraction above."""
    x = np.atleast_1d(x)
    tail = x * np.exp(-x * x) / np.sqrt(4 * np.arctan(np.longdouble(1)))
    near = x < 1
    square, series = x[near] ** 2, 1
    for k in range(24, 0, -1):
        series = 1 + series * square / (k + 0.5)
    tail[near] = 1 - 2 * tail[near] * series
    for start, stop, depth in ((1, 2, 150), (2, 4, 44), (4, 8, 17), (8, np.inf, 9)):
        if (band := (x >= start) & (x < stop)).any():
            square = fraction = x[band] * x[band]
            for k in range(depth, 0, -1):
                fraction = square + (2 * k - 1.5) - k * (k - 0.5) / fraction
            tail[band] /= fraction
    return tail
