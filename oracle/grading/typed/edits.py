"""The small edits of a typed formula, each of which undoes one kind of slip."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise, product
from typing import NamedTuple

from oracle.notation.tree import COLLECTIONS, Node, apply, number, substituted

#: The way down from a tree to a part, by the place of each operand.
Path = tuple[int, ...]

_ONE, _TWO = number(1), number(2)
_TURNS = ("negative", "inverse")
_CONFUSED = {"exp": "ln", "ln": "exp", "max": "min", "min": "max", "sin": "cos"}
_CONFUSED |= {"cos": "sin", "normpdf": "Phi", "Phi": "normpdf"}


class Edit(NamedTuple):
    """A part, what takes its place, and where. The least `cost` is the likeliest."""

    cost: int
    part: Node
    repair: Node
    paths: tuple[Path, ...]

    def made_in(self, tree: Node) -> Node:
        return _put(tree, self.paths, self.repair)


def edits(tree: Node, names: Sequence[Node]) -> list[Edit]:
    """Return each edit of one part, likeliest first. `names` are the symbols that may be used."""
    places: dict[tuple[Path, ...], tuple[Node, str | None]] = {}
    copies = defaultdict(list)
    for part, parent, path in _places(tree, None, ()):
        places[path,] = part, parent
        copies[part].append(path)
    # A slip in a definition is repeated wherever that is used.
    for shared, paths in copies.items():
        for part, parent, path in _places(shared, None, ()) if len(paths) > 1 else ():
            places.setdefault(tuple(x + path for x in paths), (part, parent or "shared"))
    repairs = cache(lambda part, parent: list(_repairs(part, parent, names)))
    found = [
        Edit(cost, part, repair, paths)
        for paths, (part, parent) in places.items()
        for cost, repair in repairs(part, parent)
    ]
    return sorted(found, key=lambda x: x.cost)


def _places(tree: Node, parent: str | None, path: Path) -> Iterator[tuple[Node, str | None, Path]]:
    if tree.op not in (*COLLECTIONS, "inverse", "constant") and tree.kind != "relation":
        yield tree, parent, path
    for index, arg in enumerate(tree.args):
        yield from _places(arg, tree.op, (*path, index))


def _put(tree: Node, paths: Sequence[Path], new: Node) -> Node:
    if () in paths:
        return new
    inner = ([path[1:] for path in paths if path[0] == i] for i in range(len(tree.args)))
    args = (_put(x, own, new) if own else x for x, own in zip(tree.args, inner, strict=True))
    return Node(tree.op, tuple(args), tree.value)


def _repairs(part: Node, parent: str | None, names: Sequence[Node]) -> Iterator[tuple[int, Node]]:
    if part.op in ("symbol", "number"):
        yield from ((0, x) for x in (*names, _ONE, _TWO) if x != part)
    if part.op == "number" and part.value < 1000:
        yield from ((0, number(part.value + step)) for step in (1, -1))
    if part.op in _CONFUSED:
        yield 0, Node(_CONFUSED[part.op], part.args)
    yield from ((0, x) for x in _rearranged(part))
    if part.op in ("+", "*", "^"):
        pairs = combinations([x for x in names if x.value in part.symbols][:6], 2)
        yield from ((1, substituted(part, {a.value: b, b.value: a})) for a, b in pairs)
    yield from ((1, x) for x in (*_narrowed(part), *_widened(part)))
    yield from ((1, x) for x in part.args if part.op not in "+*" and x.kind == "expression")
    yield from ((1, x) for x in (part**_TWO, apply("sqrt", part), _ONE / part, _ONE - part))
    if any(x.op == "inverse" for x in part.parts("*")):
        yield 0, _upside_down(part)
    yield from ((2, x) for x in _ratios_shifted(part))
    yield from ((2, apply(function, part)) for function in ("exp", "ln"))
    if part.op == "symbol":
        yield from ((1, x) for x in (_ONE + part, part - _ONE))
    # What is missing from a product or a sum is missing from the whole of it.
    if parent not in ("*", "negative", "inverse") or part.op == "+":
        yield 0, -part
        for factor in (_TWO, *names, *(_ONE + x for x in names), *(_ONE - x for x in names)):
            yield from ((2, x) for x in (part * factor, part / factor))
    if parent != "+":
        for term in (_ONE, *names):
            yield from ((2, x) for x in (part + term, part - term))
        yield from (
            (3, x)
            for a, b in combinations(names[:8], 2)
            for y in (a * b, a / b, b / a)
            for x in (part + y, part - y)
        )
    if parent is None:
        yield from (
            (3, part * apply("exp", -(x * y))) for i, x in enumerate(names) for y in names[:i]
        )
    yield from ((3, part**x) for x in names)


def _rearranged(part: Node) -> Iterator[Node]:
    """Yield the part with an operand left out or turned over, or with other brackets."""
    op, args = part.op, part.args
    if op == "^":
        yield from (args[0] * args[1], args[1] ** args[0])
    if op not in ("+", "*"):
        return
    turn = "negative" if op == "+" else "inverse"
    for i, arg in enumerate(args):
        before, after = args[:i], args[i + 1 :]
        yield _joined(op, *before, *after)
        yield _joined(op, *before, arg.args[0] if arg.op == turn else Node(turn, (arg,)), *after)
        if before and after:  # a minus sign or a division that was not carried through a bracket
            turned = (x.args[0] if x.op == turn else Node(turn, (x,)) for x in (arg, *after))
            yield _joined(op, *before, *turned)
        sign, body = (-1, arg.args[0]) if arg.op == "negative" else (1, arg)
        *front, last = body.parts("*")
        if after and op == "+":
            # a/b + c for a/(b + c), a*b + c for a*(b + c), and a^b + c for a^(b + c)
            closed = _joined("*", *front, _extended(last, "+", after[0]))
            yield _joined(op, *before, closed if sign > 0 else -closed, *after[1:])
        if after and op == "*" and arg.op == "^":
            yield _joined(op, *before, _extended(arg, "*", after[0]), *after[1:])
        if before and op == "+" and front:
            # a + b/c for (a + b)/c
            first = front[0] if sign > 0 else -front[0]
            yield _joined(op, _joined("*", Node("+", (*before, first)), *front[1:], last), *after)


def _narrowed(part: Node) -> Iterator[Node]:
    """Yield a power or a function of only one operand: 1 - x^2 for (1 - x)^2."""
    if _is_applied(part) and (whole := part.args[0]).op in ("+", "*"):
        for i, arg in enumerate(whole.args):
            inner = _around(arg, lambda x: Node(part.op, (x, *part.args[1:]), part.value))
            yield Node(whole.op, (*whole.args[:i], inner, *whole.args[i + 1 :]))


def _widened(part: Node) -> Iterator[Node]:
    """Yield a power or a function that takes in its neighbours: a (b c)^x for a b c^x."""
    args = part.args if part.op in ("+", "*") else ()
    for i, arg in enumerate(args):
        if _is_applied(own := arg.args[0] if arg.op in _TURNS else arg):
            bare = _around(arg, lambda x: x.args[0])
            for start, end in product(range(i + 1), range(i + 1, len(args) + 1)):
                if end - start > 1:
                    inside = _joined(part.op, *args[start:i], bare, *args[i + 1 : end])
                    whole = Node(own.op, (inside, *own.args[1:]), own.value)
                    yield _joined(part.op, *args[:start], whole, *args[end:])


def _is_applied(node: Node) -> bool:
    is_function = len(node.args) == 1 and node.op not in (*_TURNS, *COLLECTIONS)
    return node.op == "^" or is_function


def _around(operand: Node, change: Callable[[Node], Node]) -> Node:
    """Return an operand changed within its minus sign or its division."""
    return Node(operand.op, (change(operand.args[0]),)) if operand.op in _TURNS else change(operand)


def _upside_down(ratio: Node) -> Node:
    factors = ratio.parts("*")
    above = (x.args[0] for x in factors if x.op == "inverse")
    below = (Node("inverse", (x,)) for x in factors if x.op != "inverse" and x != _ONE)
    return _joined("*", *above, *below)


def _ratios_shifted(part: Node) -> Iterator[Node]:
    """Yield a longer product with 1 added to a ratio in it, or taken off."""
    args = part.args if part.op == "*" and len(part.args) > 2 else ()
    for i, (above, below) in enumerate(pairwise(args)):
        if above.op != "inverse" and below.op == "inverse":
            ratio = Node("*", (above, below))
            for new in (ratio - _ONE, ratio + _ONE, _ONE - ratio):
                yield _joined("*", *args[:i], new, *args[i + 2 :])


def _extended(node: Node, op: str, operand: Node) -> Node:
    if node.op in ("inverse", "^"):
        return Node(node.op, (*node.args[:-1], Node(op, (node.args[-1], operand))))
    return Node(op, (node, operand))


def _joined(op: str, *args: Node) -> Node:
    args = (_ONE, *args) if args[0].op == "inverse" else args
    return Node(op, args) if len(args) > 1 else args[0]
