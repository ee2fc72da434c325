"""The value of a tree at given numbers, correct to the last digit of a float."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from oracle.errors import suggestion
from oracle.notation.errors import NotationError
from oracle.notation.functions import is_weight, lowered
from oracle.notation.limits import Budget
from oracle.notation.precise import Arithmetic, Ball, settled
from oracle.notation.tree import COLLECTIONS, Node, without_label

IMAGINARY_UNITS = ("i", "I", "j")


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
    tree, names = _prepared(tree)
    known = values if real else {**dict.fromkeys(IMAGINARY_UNITS, 1j), **values}
    for name in names:
        if is_weight(name):
            raise NotationError(f"The function {name.partition('#')[0]} is unknown")
        if name not in known:
            raise NotationError(f'The name "{name}" is unknown', suggestion(name, values).strip())
    point = _Decimals({name: known[name] for name in names})
    return settled(lambda arithmetic: point.value(tree, arithmetic), point, budget, not real, 192)


@lru_cache(maxsize=256)
def _prepared(tree: Node) -> tuple[Node, list[str]]:
    tree = lowered(tree)
    if any(node.op in COLLECTIONS for node in tree.walk()):
        raise NotationError("An equation between lists has no value", "Give only the list.")
    return tree, sorted(tree.symbols)


class _Decimals(dict[str, Any]):
    """A point whose floats are read afresh at each precision, so that 0.1 is one tenth."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._given = given

    def value(self, tree: Node, arithmetic: Arithmetic) -> Any:
        mp = arithmetic.mp
        for name, given in self._given.items():
            self[name] = given
            if isinstance(given, float) and mp.isfinite(given) and not given.is_integer():
                exact = Fraction(Decimal(repr(float(given))))
                near = mp.mpf(exact.numerator) / exact.denominator
                self[name] = Ball(near, mp.mag(near) - arithmetic.precision)
        if tree.kind == "relation":
            return arithmetic.holds(tree)
        value, error = arithmetic.ball(tree)
        if value and error > mp.mag(value) - 60:
            arithmetic.has_rounded = True
            arithmetic.span = max(arithmetic.span, arithmetic.precision / 2)
        return complex(value) if value.imag else float(value.real)
