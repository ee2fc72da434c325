"""Whether two answers say the same, whatever their kind and notation."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from oracle.notation.errors import NotationError
from oracle.notation.expressions import same_value
from oracle.notation.functions import is_weight, lowered
from oracle.notation.limits import Budget
from oracle.notation.precise import ORDERINGS
from oracle.notation.relations import same_solutions
from oracle.notation.sampling import Space
from oracle.notation.series import SERIES, WORK_IT_OUT, limit_names, written_out
from oracle.notation.sources import Source, source_of
from oracle.notation.tokens import declared
from oracle.notation.tree import COLLECTIONS, Node, constant, number, substituted, without_label


def equivalent(
    a: Any,
    b: Any,
    *,
    positive: bool = False,
    complex: bool = False,
    names: Iterable[str] | None = None,
) -> bool:
    r"""Return whether two answers say the same. One that cannot be read raises NotationError.

    Args:
        a, b: Strings of plain or LaTeX maths, numbers, or SymPy objects.
        positive: Whether every variable is above 0.
        complex: Whether `I` or `i` is the imaginary unit.
        names: Names that are each one symbol, whatever they would otherwise mean.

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
    known += _time_steps(*(source.text for source in sources))
    wanted = [not _is_several(source, known) for source in sources[::-1]]
    trees = [x.tree(known, False, one) for x, one in zip(sources, wanted, strict=True)]
    if (trees[0].kind == "relation") != (trees[1].kind == "relation"):
        trees = [x.tree(known, True, one) for x, one in zip(sources, wanted, strict=True)]
    if complex or any(constant("I") in tree.walk() for tree in trees):
        units = {name: constant("I") for name in ("I", "i")[not complex :] if name not in known}
        trees, complex = [substituted(tree, units) for tree in trees], True
    judge = _Judge(positive, complex)
    with np.errstate(all="ignore"):
        return all(judge.same(*map(lowered, pair)) for pair in _at_whole_limits(trees))


def _time_steps(*texts: str) -> tuple[str, ...]:
    """The names under which one text has what the other calls Δt."""
    both = " ".join(texts)
    if not re.search(r"(?:Delta|[Δ∆]) ?t", both):
        return ()
    if re.search(r"(?:Delta|[Δ∆])\s*\*\s*t|t\s*\*\s*(?:Delta|[Δ∆])(?!\w| t)", both):
        return "Delta", "t"
    return tuple(re.findall(r"\b(?:dt|[dD]elta_t)\b", both)[:1])


def _is_several(source: Source, known: tuple[str, ...]) -> bool:
    """Whether it is a list or the like, so that commas in the other answer may part entries."""
    try:
        tree = source.tree(known)
    except NotationError:
        return False
    return any(node.op in COLLECTIONS for node in (tree, *tree.args))


def _at_whole_limits(trees: list[Node]) -> Iterator[list[Node]]:
    """Yield the trees, with several whole numbers in turn for the limits of any series."""
    names = sorted({name for tree in trees for name in limit_names(tree)})
    if not names:
        yield trees
        return
    if any(tree.kind == "relation" and tree.symbols <= {*names} for tree in trees):
        raise NotationError("An operation is left undone", WORK_IT_OUT)
    literals = {x.value for tree in trees for x in tree.walk() if x.op == "number"}
    counts = sorted({2, 3, 4, 7, 12, *(int(x) + 1 for x in literals if 1 < x < 200)})
    # Names that stand in an upper limit get the larger numbers, so that no sum is empty.
    uppers = (x.args[2] for tree in trees for x in tree.walk() if x.op in SERIES)
    names.sort(key={name for upper in uppers for name in upper.symbols}.__contains__)
    for turn, count in enumerate(counts):
        whole = {name: count + place * (1 + turn % 3) for place, name in enumerate(names)}
        numbers = {name: number(value) for name, value in whole.items()}
        yield [substituted(written_out(tree, whole), numbers) for tree in trees]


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
    if other.op == "matrix" and tree.op == "set" and all(x.op == "set" for x in tree.args):
        return Node("matrix", tuple(Node("list", row.args) for row in tree.args))  # Mathematica's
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
