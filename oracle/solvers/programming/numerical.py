"""Formulas as NumPy functions, for solvers that call them on whole arrays, complex ones too."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from sympy import Symbol, Tuple, lambdify


class Numerical:
    """Formulas as a NumPy function of `variables`, once their other symbols are given by name.

    >>> from sympy.abc import a, x
    >>> float(Numerical([x], a * x)({"a": 2.0})(3.0))
    6.0
    """

    def __init__(self, variables: Sequence[Symbol], formulas: Any) -> None:
        parts = Tuple(*formulas) if isinstance(formulas, list) else Tuple(formulas)
        self.others = sorted(parts.free_symbols - set(variables), key=str)
        self._function = lambdify([*self.others, *variables], formulas, np, cse=True)

    def __call__(self, values: Mapping[str, Any]) -> Callable[..., Any]:
        return partial(self._function, *(np.float64(values[x.name]) for x in self.others))
