"""Finite sums and products over an index, which are written out once their limits are known."""

import re
from collections.abc import Mapping
from fractions import Fraction
from math import prod
from typing import Any

from oracle.notation.errors import LimitError, NotationError, UndefinedError
from oracle.notation.limits import MAX_CHARACTERS
from oracle.notation.names import usual_name
from oracle.notation.tree import Node, constant, number

WORK_IT_OUT = "Work out sums, integrals, limits and derivatives, and give the result."
#: The operation of each kind of series, and its value when it has no terms.
SERIES = {"Sum": ("+", 0), "Product": ("*", 1)}


def series(op: str, body: Node, index: Node, low: Node, high: Node) -> Node:
    """Return a "Sum" or a "Product". In its body the index is no symbol, but an "index"."""
    name = "e" if index == constant("e") else index.value
    if index.op not in ("symbol", "constant") or constant("inf") in (*low.walk(), *high.walk()):
        raise NotationError("An operation is left undone", WORK_IT_OUT)
    node = Node(op, (_bound(body, index, name), low, high), name)
    is_open = any(x.op in ("symbol", "index") for limit in (low, high) for x in limit.walk())
    return node if is_open else written_out(node, {})


def _bound(tree: Node, index: Node, name: str) -> Node:
    if tree == index:
        return Node("index", value=name)
    if tree.op == "symbol":
        stem, _, subscript = tree.value.partition("_")
        if dated := re.fullmatch(rf"\{{?{re.escape(name)}([-+]\d{{1,3}})?\}}?", subscript):
            return Node("indexed", (Node("index", value=name) + number(dated[1] or 0),), stem)
        if name in re.findall(r"[A-Za-z]+", subscript) or (
            len(subscript) == 4 and name in subscript
        ):
            raise NotationError(f"The subscript of {tree.value} cannot be read", "Write each term.")
    return Node(tree.op, tuple(_bound(arg, index, name) for arg in tree.args), tree.value)


def limit_names(tree: Node) -> set[str]:
    """The symbols on which the number of terms of some series depends."""
    limits = (limit for node in tree.walk() if node.op in SERIES for limit in node.args[1:])
    return {name for limit in limits for name in limit.symbols}


def written_out(tree: Node, values: Mapping[str, Any]) -> Node:
    """Return the tree with each series as its terms, where `values` give its limits."""
    left = 4 * MAX_CHARACTERS

    def expanded(node: Node, indices: Mapping[str, int]) -> Node:
        nonlocal left
        if (left := left - 1) < 0:
            raise LimitError("A sum has too many terms to check", "Give it in closed form.")
        if node.op == "index":
            return number(indices[node.value]) if node.value in indices else node
        args = [expanded(arg, indices) for arg in node.args[node.op in SERIES :]]
        whole = [_whole(arg, values) for arg in args] if node.op in (*SERIES, "indexed") else []
        if node.op == "indexed" and whole[0] is not None:
            return Node("symbol", value=usual_name(node.value, [str(whole[0])]))
        if node.op not in SERIES:
            return Node(node.op, tuple(args), node.value)
        if whole[0] is None or whole[1] is None:
            return Node(node.op, (expanded(node.args[0], indices), *args), node.value)
        op, empty = SERIES[node.op]
        steps = range(whole[0], whole[1] + 1)
        terms = [expanded(node.args[0], {**indices, node.value: step}) for step in steps]
        return Node(op, tuple(terms)) if len(terms) > 1 else terms[0] if terms else number(empty)

    return expanded(tree, {})


def _whole(limit: Node, values: Mapping[str, Any]) -> int | None:
    """The value of a limit, or None while it depends on something unknown."""
    if any(x.op == "index" or (x.op == "symbol" and x.value not in values) for x in limit.walk()):
        return None
    try:
        value = _exact(limit, values)
    except (ArithmeticError, ValueError):
        value = None
    if value is None or value.denominator != 1:
        raise UndefinedError("A limit of a sum is not a whole number")
    return int(value)


def _exact(tree: Node, values: Mapping[str, Any]) -> Fraction:
    args = [_exact(arg, values) for arg in tree.args]
    match tree.op:
        case "number":
            return Fraction(tree.value)
        case "symbol":
            return Fraction(str(values[tree.value]))
        case "+" | "*" | "max" | "min":
            return Fraction({"+": sum, "*": prod, "max": max, "min": min}[tree.op](args))  # type: ignore[operator]
        case "negative":
            return -args[0]
        case "inverse":
            return 1 / args[0]
        case "floor" | "ceil":
            return Fraction(args[0] // 1 if tree.op == "floor" else -(-args[0] // 1))
    raise NotationError("A limit of a sum cannot be read", "Write it as in T - 1.")
