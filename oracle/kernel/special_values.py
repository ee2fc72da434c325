"""Parameters at which a general formula fails, because its derivation divided by zero."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from oracle.kernel.compiled import Compiled


def special_parameters(divisors: Sequence[sp.Expr], values: Mapping[Any, Any]) -> set[sp.Symbol]:
    """Return those in a divisor that vanishes. SymPy is quicker if the others stay symbols.

    >>> from sympy.abc import a, b
    >>> special_parameters([1 - 10 * a, b], {a: 0.1, b: 2.0})
    {a}
    """
    sizes = evaluated(divisors, values)
    return {x for d, size in zip(divisors, sizes, strict=True) if size == 0 for x in d.free_symbols}


def evaluated(formulas: Sequence[sp.Expr], values: Mapping[Any, Any]) -> tuple[Any, ...]:
    """Return each formula as a float, in which a true zero is zero and an undefined value nan."""
    if not formulas:
        return ()
    compiled = _compiled(tuple(formulas))
    return compiled(*(values[symbol] for symbol in compiled.arguments))


@lru_cache(maxsize=4096)
def _compiled(formulas: tuple[sp.Expr, ...]) -> Compiled:
    return Compiled(list(sp.ordered(sp.Tuple(*formulas).free_symbols)), formulas)
