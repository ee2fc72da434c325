"""Formulas as plain functions, for solvers that call them on arrays or at high precision.

Nothing bounds their rounding error. A key is evaluated by `oracle.kernel.compiled`, which does.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import Any, Literal

import mpmath
import numpy as np
import sympy as sp

from oracle.kernel.differences import STEP_SAFE
from oracle.kernel.precision import precise

Library = Literal["numpy", "mpmath", "math"]


def _special(name: str, *x: Any) -> Any:
    from scipy import special

    return getattr(special, name)(*x)


# NumPy lacks these, and those of `math` take no arrays.
_SPECIAL = {
    name: partial(_special, name) for name in ("erf", "erfc", "gamma", "loggamma", "polygamma")
}
_MODULES: dict[str, list[Any]] = {
    "numpy": [STEP_SAFE | _SPECIAL, np],
    "mpmath": [mpmath],
    "math": [math],
}
# NumPy's floats turn a step outside the domain into nan, where Python's would raise.
_NUMBERS: dict[str, Callable[[Any], Any]] = {"numpy": np.float64, "mpmath": precise, "math": float}
_WORTH_SHARING = 300  # in smaller trees, finding the common parts costs more than it saves


def function_of(
    formulas: Any,
    variables: Sequence[Any] = (),
    values: Mapping[Any, Any] | None = None,
    library: Library = "numpy",
) -> Callable[..., Any]:
    """Return formulas as a Python function. They are compiled only once.

    Args:
        formulas: A SymPy formula, or nested lists of them.
        variables: The arguments. Each is any part of the formulas, or a list of them that comes as
            one argument.
        values: Every other symbol's value, by its name or by itself.
        library: Whose elementary functions to call.

    >>> from sympy.abc import a, x, y
    >>> float(function_of(a * x, [x], {"a": 2})(3))
    6.0
    >>> function_of([x + y, [x * y]], [[x, y]])([3, 4])
    [7, [12]]
    """
    constants, function = _compiled(_nested(formulas, tuple), _nested(variables, tuple), library)
    if not constants:
        return function
    given, number = values or {}, _NUMBERS[library]
    return partial(function, *(number(given[x.name if x.name in given else x]) for x in constants))


@lru_cache(maxsize=4096)
def _compiled(
    formulas: Any, variables: tuple[Any, ...], library: str
) -> tuple[list[sp.Symbol], Callable[..., Any]]:
    # Two symbols may share a name, and a name need not be a Python identifier.
    slots = {x: sp.Symbol(f"_x{i}", **_signs(x)) for i, x in enumerate(sp.flatten(variables))}
    flat = sp.Tuple(*sp.flatten([formulas]))
    constants = list(sp.ordered(flat.xreplace(slots).free_symbols - set(slots.values())))
    slots |= {x: sp.Symbol(f"_c{i}", **_signs(x)) for i, x in enumerate(constants)}
    arguments, body = (
        _nested(part, list, lambda x: sp.S(x).xreplace(slots))
        for part in ([*constants, *variables], formulas)
    )
    is_long = len(list(islice(sp.preorder_traversal(flat), _WORTH_SHARING))) == _WORTH_SHARING
    return constants, sp.lambdify(
        arguments, body, _MODULES[library], cse=is_long, docstring_limit=0
    )


def _signs(part: sp.Basic) -> dict[str, bool]:
    """Return what SymPy should go on assuming, so that renaming rewrites nothing."""
    return part.assumptions0 if part.is_Symbol else {"real": True}


def _nested(value: Any, container: type, change: Callable[[Any], Any] = lambda x: x) -> Any:
    if isinstance(value, list | tuple):
        return container([_nested(entry, container, change) for entry in value])
    return change(value)
