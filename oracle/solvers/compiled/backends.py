"""The functions that a generated program calls, for single floats and for arrays."""

import math
from typing import Any

import numpy as np

_SHARED = ("exp", "expm1", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")


def scalar() -> dict[str, Any]:
    """Python floats, with no import of SciPy."""
    return {name: getattr(math, name) for name in (*_SHARED, "pow", "erf", "erfc")} | {
        "number": float,
        "where": lambda condition, yes, no: yes if condition else no,
    }


def vector() -> dict[str, Any]:
    """Arrays of float64."""
    from scipy.special import erf, erfc

    return {name: getattr(np, name) for name in (*_SHARED, "pow", "where")} | {
        "number": np.float64,
        "erf": erf,
        "erfc": erfc,
    }
