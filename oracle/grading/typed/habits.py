"""What students write around a value, and the names that they use out of habit."""

import re
from collections.abc import Sequence
from itertools import pairwise

from oracle.notation.names import usual_name
from oracle.notation.tree import Node, symbol, without_label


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


def dated_spellings(known: Sequence[str]) -> dict[str, Node]:
    """Students write k_t and k_{t+1} for what a program calls k and k_next."""
    spellings = {}
    for name in known:
        stem = re.sub("_?next$", "", name)
        spellings[usual_name(stem, ["t" if stem == name else "t+1"])] = symbol(name)
    return {own: name for own, name in spellings.items() if own not in known}
