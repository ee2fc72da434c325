"""Reading k_t, k_{t+1} and k_{t-1} as what a program calls k, k_next and k_prev."""

import re
from collections.abc import Sequence

from oracle.notation.names import usual_name
from oracle.notation.tree import Node, substituted, symbol

_DATES = {None: ("t", "0"), "next": ("t+1", "prime"), "prev": ("t-1",)}


def undated(tree: Node, known: Sequence[str], parameters: Sequence[str] = ()) -> Node:
    """The tree with one of the `known` names in place of each dated spelling of it.

    A return among the `parameters` may also be R_{t+1}, as books date it by when it is paid.
    """
    spellings = {
        usual_name(name, ["t+1"]): symbol(name)
        for name in {"R", "r"}.intersection(parameters)
        if tree.symbols.isdisjoint([name, f"{name}_t", f"{name}_0"])
    }
    for name in known:
        suffix = re.search("(?<=.)_?(next|prev)$", name)
        stem = name[: suffix.start()] if suffix else name
        for date in _DATES[suffix[1] if suffix else None]:
            spellings[usual_name(stem, [date])] = symbol(name)
    return substituted(tree, {own: name for own, name in spellings.items() if own not in known})
