"""Edits of arithmetic: its signs, the order of its operands, and its brackets."""

import ast
import re
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import Any

from oracle.grading.repair.code import Code, Site, Value
from oracle.grading.repair.parts import (
    SIGNS,
    size,
)

#: What may have been meant by each sign, and the cost of supposing so.
MEANT: dict[str, dict[str, float]] = {
    "+": {"-": 1.5, "*": 2.8},
    "-": {"+": 1.5, "/": 2.8, "*": 3.2},
    "*": {"/": 1.9, "**": 1.9, "+": 2.8},
    "/": {"*": 1.9, "-": 2.8},
    "**": {"*": 2.0},
    "@": {"*": 1.6},
    "//": {"/": 0.8},
    "^": {"**": 0.5},
    "&": {"|": 1.6},
    "|": {"&": 1.6},
    "<": {"<=": 1.4, ">": 1.6, ">=": 1.9},
    "<=": {"<": 1.4, ">=": 1.6, ">": 1.9},
    ">": {">=": 1.4, "<": 1.6, "<=": 1.9},
    ">=": {">": 1.4, "<=": 1.6, "<": 1.9},
    "==": {"!=": 1.8, "<=": 2.0, ">=": 2.0},
    "!=": {"==": 1.8, "<": 2.0, ">": 2.0},
}
_BEFORE_SIGN = re.compile(r"(?:[\s)\\]|#.*)*")


def of_operation(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    node = site.node
    if not (sign := SIGNS.get(type(node.op))):
        return

    def part(x: ast.AST) -> str:
        return f"({code.text(site.excerpt, x)})"

    a, b = part(node.left), part(node.right)
    sides = [code.sites[x].value if x in code.sites else Value() for x in (node.left, node.right)]
    is_chained = any(isinstance(x, ast.BinOp) for x in (node.left, node.right))
    for other, cost in MEANT.get(sign, {}).items():
        if other == "**" and sign == "*" and all(x.kind == "whole" for x in sides):
            continue  # such a power may have millions of digits
        yield cost, f"{a} {other} {b}"
        if is_chained and _rank(other) != _rank(sign):
            # Typed in place, a sign of another rank regroups its neighbours.
            at = sign_at(code, site) - site.start
            yield cost - 0.05, site.text[:at] + other + site.text[at + len(sign) :]
    if sign == "*" and not any(x.is_scalar for x in sides):
        yield from ((1.2, f"{a} @ {b}"), (2.2, f"{b} @ {a}"), (2.2, f"_np.outer({a}, {b})"))
    if sign == "*" and isinstance(node.left, ast.List) and len(node.left.elts) == 1:
        row = code.sites.get(node.left.elts[0])
        if row and row.value.shape:  # the rows are all one list
            yield 1.2, f"[{row.text} for _ in range({b})]"
    if sign == "+" and site.is_whole:  # deviations add in squares
        yield 2.8, f"_np.hypot({a}, {b})"
    if sign in "+-" and (inner := SIGNS.get(type(getattr(node.left, "op", 0)), "")) in ("+", "-"):
        # A minus sign that was not carried through a bracket, or was carried too far.
        turned = {"+": "-", "-": "+"}
        yield (
            2.0,
            f"{part(node.left.left)} {turned[inner]} {part(node.left.right)} {turned[sign]} {b}",
        )
    if sign == "@":
        yield from ((2.2, f"_np.outer({a}, {b})"), (2.0, f"_np.linalg.solve({a}, {b})"))
    if sign in "+-" and sides[0].is_scalar and len(sides[1].shape) == 2:
        yield 1.4, f"{a} * _np.eye(len({b})) {sign} {b}"
    yield from _compounded(node, part)
    if sign == "**" and len(sides[0].shape) == 2:
        yield 1.2, f"_np.linalg.matrix_power({a}, {b})"
    if sign == "/" and len(sides[1].shape) == 2:
        yield 1.6, f"_np.linalg.solve({b}, {a})"
        yield 1.6, f"{a} @ _np.linalg.inv({b})"
    if sign in ("-", "/", "**", "@"):
        yield 1.5 + 0.1 * min(size(node), 6), f"{b} {sign} {a}"
    if sign == "*" and isinstance(node.left, ast.Name):
        yield 2.1, f"{b} / {a}"
    for kept, dropped in ((a, node.right), (b, node.left)):
        is_switch = isinstance(dropped, ast.Compare)
        yield 1.3 if is_switch else 1.6 + 0.6 * min(size(dropped), 2.5), kept
    yield from _regrouped(node, part)


def _compounded(node: Any, part: Any) -> Iterator[tuple[float, str]]:
    """Yield simple, yearly and continuous interest in place of one another."""

    def rate_of(x: Any) -> Any:
        is_sum = isinstance(x, ast.BinOp) and isinstance(x.op, ast.Add)
        return x.right if is_sum and getattr(x.left, "value", None) == 1 else None

    if rate := rate_of(node):
        yield 2.2, f"_np.exp({part(rate)})"
        if isinstance(rate, ast.BinOp) and isinstance(rate.op, ast.Mult):
            for r, t in permutations([part(rate.left), part(rate.right)]):
                yield 2.0, f"(1 + {r}) ** {t}"
    elif isinstance(node.op, ast.Pow) and (rate := rate_of(node.left)):
        r, t = part(rate), part(node.right)
        yield from ((2.0, f"_np.exp({r} * {t})"), (2.2, f"1 + {r} * {t}"))
        yield from ((2.6, f"(1 + {r} / {m}) ** ({m} * {t})") for m in (2, 4, 12))


def sign_at(code: Code, site: Site) -> int:
    """Return the offset of an operation's sign."""
    end = code.span(site.excerpt, site.node.left)[1]
    return end + _BEFORE_SIGN.match(code.texts[site.excerpt][end:]).end()  # type: ignore[union-attr]


def _regrouped(node: Any, part: Any) -> Iterator[tuple[float, str]]:
    """Yield the expression with one pair of brackets put in, or taken out, in every way."""
    operands, signs = [], []

    def flatten(x: Any, depth: int) -> None:
        if isinstance(x, ast.BinOp) and type(x.op) in SIGNS and not is_closed(x, depth):
            flatten(x.left, depth + 1)
            signs.append(SIGNS[type(x.op)])
            flatten(x.right, depth + 1)
        else:
            operands.append(part(x))

    def is_closed(x: Any, depth: int) -> bool:
        return depth > 0 and x in bracketed

    bracketed = set(_bracketed(node))
    flatten(node, 0)

    def joined(start: int, end: int) -> str:
        pairs = zip(operands[start:end], [*signs[start : end - 1], ""], strict=True)
        return " ".join(f"{operand} {sign}" for operand, sign in pairs).strip()

    # Only brackets that enclose this node's own sign or cut off one of its sides are new here.
    count = len(operands)
    if 2 < count <= 9:
        for start, end in combinations(range(count + 1), 2):
            if 1 < end - start < count and (start == 0 or end == count or count <= 5):
                left = f"{joined(0, start)} {signs[start - 1]} " if start else ""
                right = f" {signs[end - 1]} {joined(end, count)}" if end < count else ""
                inner = set(signs[start : end - 1])
                outer = {signs[i] for i in (start - 1, end - 1) if 0 <= i < count - 1}
                if _brackets_matter(inner, signs[start - 1] if start else "", outer):
                    yield 1.6, f"{left}({joined(start, end)}){right}"
    sign = SIGNS[type(node.op)]
    for side, x in enumerate((node.left, node.right)):
        if x in bracketed and type(x.op) in SIGNS:
            bare = f"{part(x.left)} {SIGNS[type(x.op)]} {part(x.right)}"
            yield (
                1.8,
                f"{part(node.left)} {sign} {bare}" if side else f"{bare} {sign} {part(node.right)}",
            )
    if isinstance(node.left, ast.UnaryOp) and isinstance(node.left.op, ast.USub) and sign in "+-":
        yield 1.6, f"-({part(node.left.operand)} {sign} {part(node.right)})"


def _rank(sign: str) -> int:
    return 0 if sign in ("^", "&", "|") else 1 if sign in "+-" else 3 if sign == "**" else 2


def _brackets_matter(inner: set[str], before: str, outer: set[str]) -> bool:
    lowest = min(map(_rank, inner))
    return lowest < max(map(_rank, outer)) or (before in ("-", "/") and lowest == _rank(before))


def _bracketed(node: Any) -> Iterator[Any]:
    """Yield the operations in an expression that have to stand in brackets."""
    rank = _rank(SIGNS.get(type(node.op), "^"))
    for is_right, x in enumerate((node.left, node.right)):
        if isinstance(x, ast.BinOp):
            own = _rank(SIGNS.get(type(x.op), "^"))
            if own < rank or (own == rank and is_right != (rank == 3)):
                yield x
            else:
                yield from _bracketed(x)
