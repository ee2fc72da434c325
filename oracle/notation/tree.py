"""The tree that typed mathematics is read into."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from oracle.notation.errors import LimitError
from oracle.notation.limits import MAX_CHARACTERS, MAX_DEPTH

COMPARISONS = frozenset({"=", "!=", "<", "<=", ">", ">="})
RELATIONS = COMPARISONS | {"and", "or", "not", "true", "false"}
COLLECTIONS = frozenset({"list", "set", "matrix"})


@dataclass(frozen=True, slots=True)
class Node:
    """An operation on `args`: a sign such as "+" or "<", a function's name, or one of these.

    "number" has a Decimal as its `value`; "symbol" and "constant" have a name. "call" applies the
    unknown function named by `value`. "negative" is -x and "inverse" is 1/x. A "matrix" holds a
    "list" for each row, and "piecewise" holds values and their conditions in turn. A "Sum" or a
    "Product" holds a term and two limits, and `value` names the "index" in that term.
    """

    op: str
    args: tuple["Node", ...] = ()
    value: Any = None
    depth: int = field(init=False, compare=False, repr=False)
    #: The number of nodes, with a shared one counted at each of its places.
    count: int = field(init=False, compare=False, repr=False)
    _hash: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((arg.depth for arg in self.args), default=-1))
        object.__setattr__(self, "count", 1 + sum(arg.count for arg in self.args))
        object.__setattr__(self, "_hash", hash((self.op, self.args, self.value)))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # The hash of a string differs from one process to the next.
        return Node, (self.op, self.args, self.value)

    def __add__(self, other: "Node") -> "Node":
        return Node("+", (*self.parts("+"), other))

    def __sub__(self, other: "Node") -> "Node":
        return self + -other

    def __neg__(self) -> "Node":
        return Node("negative", (self,))

    def __mul__(self, other: "Node") -> "Node":
        return Node("*", (*self.parts("*"), other))

    def __truediv__(self, other: "Node") -> "Node":
        return self * Node("inverse", (other,))

    def __pow__(self, other: "Node") -> "Node":
        return Node("^", (self, other))

    def parts(self, op: str) -> tuple["Node", ...]:
        """Return the operands if this node is an `op`, such as a sum's terms, and else the node."""
        return self.args if self.op == op else (self,)

    def walk(self) -> Iterator["Node"]:
        """Every node, this one first. One that is shared is given once."""
        waiting, seen = [self], set()
        while waiting:
            node = waiting.pop()
            if id(node) not in seen:
                seen.add(id(node))
                yield node
                waiting.extend(reversed(node.args))

    @property
    def symbols(self) -> set[str]:
        return {node.value for node in self.walk() if node.op == "symbol"}

    @property
    def kind(self) -> str:
        """One of "expression", "relation", "list", "set" and "matrix"."""
        if self.op in COLLECTIONS:
            return self.op
        return "relation" if self.op in RELATIONS else "expression"


def number(value: int | float | str) -> Node:
    exact = Decimal(str(value))
    magnitude = Node("number", value=exact.copy_abs())
    return -magnitude if exact < 0 else magnitude


def symbol(name: str) -> Node:
    return Node("symbol", value=name)


def constant(name: str) -> Node:
    """Return the node for "e", "pi", "inf" or "I"."""
    return Node("constant", value=name)


def apply(op: str, *args: Node) -> Node:
    return Node(op, args)


def require_shallow(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"The answer is nested more than {MAX_DEPTH} deep", "Simplify it first.")


def substituted(tree: Node, by_name: Mapping[str, Node]) -> Node:
    """The tree with other trees in place of some symbols."""
    if tree.op == "symbol":
        return by_name.get(tree.value, tree)
    result = Node(tree.op, tuple(substituted(arg, by_name) for arg in tree.args), tree.value)
    if result.depth > MAX_DEPTH + 1 or result.count > 2 * MAX_CHARACTERS:
        raise LimitError("The answer is too large once it is written out", "Simplify it first.")
    return result


def without_label(tree: Node) -> Node:
    """The right side of `c = ...` or `(x, y) = ...`; any other tree as it is."""
    if tree.op == "=":
        names = tree.args[0].parts("list")
        if all(name.op == "symbol" or name in (constant("pi"), constant("e")) for name in names):
            return tree.args[1]
    return tree
