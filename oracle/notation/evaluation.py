"""The value of a tree at given numbers, free of the rounding that floats would add."""

import math
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from oracle.errors import suggestion
from oracle.notation.adaptive_precision import at_enough_precision
from oracle.notation.errors import NotationError
from oracle.notation.functions import is_weight, lowered
from oracle.notation.limits import Budget
from oracle.notation.precise import Arithmetic, Ball
from oracle.notation.series import limit_names, written_out
from oracle.notation.tree import COLLECTIONS, Node, without_label

IMAGINARY_UNITS = ("i", "I", "j")
# In bits: about 1e-54.
_NEGLIGIBLE = -180
_limit_names = lru_cache(maxsize=256)(limit_names)


def evaluate(
    tree: Node, values: Mapping[str, Any], *, real: bool = False, budget: Budget | None = None
) -> Any:
    """A float, a complex number, a bool for a relation, or a list of them for a collection.

    A float in `values` is the decimal that it prints as. Unless every step must be `real`, roots
    and logarithms take principal values, and an `i`, `I` or `j` that has no value is √-1.
    """
    budget = budget or Budget()
    tree = without_label(tree)
    if tree.op in COLLECTIONS:
        return [evaluate(entry, values, real=real, budget=budget) for entry in tree.args]
    if limits := _limit_names(tree):
        if unknown := sorted(limits - values.keys()):
            raise NotationError(f'The name "{unknown[0]}" is unknown')
        tree = written_out(tree, values)
        budget.spend(tree.count)
    tree, names = _prepared(tree)
    known = values if real else {**dict.fromkeys(IMAGINARY_UNITS, 1j), **values}
    for name in names:
        if is_weight(name):
            raise NotationError(f"The function {name.partition('#')[0]} is unknown")
        if name not in known:
            raise NotationError(f'The name "{name}" is unknown', suggestion(name, values).strip())
    work = partial(_value, tree, {name: known[name] for name in names})
    return at_enough_precision(work, {}, budget, not real, negligible=_NEGLIGIBLE)


@lru_cache(maxsize=256)
def _prepared(tree: Node) -> tuple[Node, list[str]]:
    tree = lowered(tree)
    if any(node.op in COLLECTIONS for node in tree.walk()):
        raise NotationError("An equation between lists has no value", "Give only the list.")
    return tree, sorted(tree.symbols)


def _as_decimal(value: Any, mp: Any) -> Any:
    """A float as the decimal that it prints as, so that 0.1 is one tenth at any precision."""
    if not isinstance(value, float) or not math.isfinite(value) or value.is_integer():
        return value
    top, bottom = Decimal(repr(float(value))).as_integer_ratio()
    near = mp.mpf(top) / bottom
    return Ball(near, mp.mag(near) - mp.prec)


def _value(tree: Node, known: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
    mp = arithmetic.mp
    arithmetic.point = {name: _as_decimal(value, mp) for name, value in known.items()}
    if tree.kind == "relation":
        return arithmetic.holds(tree)
    value, error = arithmetic.ball(tree)
    if error > max(mp.mag(value) - 60, _NEGLIGIBLE):
        arithmetic.ask_for_more()
    return complex(value) if value.imag else float(value.real)
