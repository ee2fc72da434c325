"""Whether two answers say the same, whatever their kind and notation."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from oracle.notation.expressions import same_value
from oracle.notation.functions import is_weight, lowered
from oracle.notation.limits import Budget
from oracle.notation.precise import ORDERINGS
from oracle.notation.relations import same_solutions
from oracle.notation.sampling import Space
from oracle.notation.sources import source_of
from oracle.notation.tokens import declared
from oracle.notation.tree import COLLECTIONS, Node, constant, substituted, without_label


def equivalent(
    a: Any,
    b: Any,
    *,
    positive: bool = False,
    complex: bool = False,
    names: Iterable[str] | None = None,
) -> bool:
    r"""Whether two strings, numbers or SymPy objects say the same, or NotationError.

    With `positive`, every variable is above zero. With `complex`, `I` is the imaginary unit.
    Each of `names` is one symbol, whatever it would otherwise mean.

    >>> equivalent("w/(1+beta)", r"\frac{w}{\beta+1}")
    True
    >>> equivalent("sqrt(x^2)", "x"), equivalent("sqrt(x^2)", "x", positive=True)
    (False, True)
    """
    given = names.replace(",", " ").split() if isinstance(names, str) else map(str, names or ())
    sources = source_of(a), source_of(b)
    known = tuple(given)
    for name in (*sources[0].names, *sources[1].names):
        if declared(known).named(name) is None:
            known += (name,)
    trees = [source.tree(known) for source in sources]
    if (trees[0].kind == "relation") != (trees[1].kind == "relation"):
        trees = [source.tree(known, labelled=True) for source in sources]
    if complex and "I" not in known:
        trees = [substituted(tree, {"I": constant("I")}) for tree in trees]
    complex = complex or any(constant("I") in tree.walk() for tree in trees)
    with np.errstate(all="ignore"):
        return _Judge(positive, complex).same(*map(lowered, trees))


@dataclass
class _Judge:
    positive: bool
    complex: bool
    budget: Budget = field(default_factory=Budget)

    def same(self, a: Node, b: Node) -> bool:
        self.budget.spend(20)
        if a.kind != b.kind or _is_labelled_collection(a) or _is_labelled_collection(b):
            plain = _in_kind_of(b, a), _in_kind_of(a, b)
            return plain != (a, b) and self.same(*plain)
        if a.kind == "set":
            return self._same_members(a.args, b.args)
        if a.kind in COLLECTIONS:
            return len(a.args) == len(b.args) and all(map(self.same, a.args, b.args))
        if any(map(_is_labelled_collection, (*a.walk(), *b.walk()))):
            return a == b
        decide = same_value if a.kind == "expression" else same_solutions
        return decide(a, b, Space([a, b], set(self._positive(a, b)), self.budget, self.complex))

    def _same_members(self, these: tuple[Node, ...], those: tuple[Node, ...]) -> bool:
        matched = set()
        for x in these:
            partners = sorted(those, key=lambda y: (y != x, y in matched))
            partner = next((y for y in partners if self.same(x, y)), None)
            if partner is None:
                return False
            matched.add(partner)
        return all(y in matched or any(self.same(x, y) for x in these) for y in those)

    def _positive(self, a: Node, b: Node) -> Iterator[str]:
        if self.positive:
            # An equation may set u'(c) to zero, while an inequality is divided by it.
            is_equation = a.kind == "relation" and not any(
                node.op in ORDERINGS for node in (*a.walk(), *b.walk())
            )
            yield from (x for x in a.symbols | b.symbols if not (is_equation and is_weight(x)))


def _is_labelled_collection(tree: Node) -> bool:
    return tree.op == "=" and tree.args[1].op in COLLECTIONS


def _in_kind_of(other: Node, tree: Node) -> Node:
    """The tree without what only sets it apart in form: a label, or being one row or column."""
    if _is_labelled_collection(tree):
        return tree.args[1] if other.kind != "relation" else _as_equations(tree, other)
    if tree.op == "matrix" and other.op == "list" and 1 in (len(tree.args), len(tree.args[0].args)):
        return Node("list", tuple(entry for row in tree.args for entry in row.args))
    return without_label(tree) if other.kind != "relation" else tree


def _as_equations(tree: Node, other: Node) -> Node:
    """Rewrite `(x, y) = (1, 2)` as x = 1 and y = 2, or drop a label that `other` shares."""
    names, values = tree.args
    if names.op == values.op == "list" and len(names.args) == len(values.args):
        pairs = zip(names.args, values.args, strict=True)
        return Node("and", tuple(Node("=", pair) for pair in pairs))
    return values if _is_labelled_collection(other) and other.args[0] == names else tree
