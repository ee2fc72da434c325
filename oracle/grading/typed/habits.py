"""What students write around a value: its name, and the working that leads to it."""

from collections.abc import Sequence
from itertools import pairwise

from oracle.notation.tree import Node, without_label


def as_value(tree: Node, known: Sequence[str]) -> Node:
    """The values in `x = 1 or x = 2` or `x = 1, y = 2`, or the first in `c = w/3 ≈ 0.67`."""
    links = tree.args if tree.op in ("or", "and", "list", "set") else (tree,)
    if not links or any(link.op != "=" for link in links):
        return tree
    if tree.op in ("=", "and") and all(x.args[1] == y.args[0] for x, y in pairwise(links)):
        first, *others = links[0].args[0], *(link.args[1] for link in links)
        is_value = first.op != "symbol" and first.symbols <= {*known}
        return first if is_value else others[0]
    if all(link.args[0].symbols.isdisjoint(known) for link in links):
        return Node("set" if tree.op in ("or", "set") else "list", tuple(map(without_label, links)))
    return tree
