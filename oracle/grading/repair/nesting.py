"""Edits that apply an operation to a larger or a smaller part, as in f(mean(x)) for mean(f(x))."""

import ast
import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from oracle.grading.repair.code import Code, Edit, Site
from oracle.grading.repair.parts import SIGNS, callee, size, with_parts

_DEEPEST, _LARGEST_OPERAND = 4, 4
_LEVELS = {"+": "sum", "-": "sum", "*": "product", "/": "product"}
_FOR_NUMBERS = re.compile(r"(?<![\w.])(max|min|(math\.)?(exp|log|sqrt))\(")
_PLUMBING = ("range", "len", "float", "array", "asarray", "append", "zip", "enumerate")


def near_moves(code: Code) -> Iterator[Edit]:
    """Yield the edits in which two nested operations change places."""
    for site, operand in _operations(code):
        for inner in operands(code, operand):
            if not _commute(site.node, operand.node) and _is_side(site, operand):
                yield _moved(site, 1.95, _sunk(code, site, operand, inner), inner)


def far_moves(code: Code) -> Iterator[Edit]:
    """Yield the edits that move an operation further, or spread it over the terms of a sum."""
    above = {y: x for x in code.sites.values() for y in operands(code, x)}
    for site, operand in _operations(code):
        if not _is_side(site, operand):
            continue
        for depth, inner in _below(code, site.node, operand, 1):
            if depth > 1 and not isinstance(inner.node, ast.Constant):
                yield _moved(site, 2.2 + 0.2 * depth, _sunk(code, site, operand, inner), inner)
        outer = site
        for depth in range(1, _DEEPEST + 1):
            if not (parent := above.get(outer)):
                break
            outer = parent
            if depth > 1 and not _commute(site.node, outer.node):
                rest = with_parts(code, outer, (site.node, f"({operand.text})"))
                yield _moved(outer, 2.2 + 0.2 * depth, _applied(code, site, operand, rest), operand)
        if _level(site.node) != "product":
            yield from _spread(code, site, operand)
    for site in code.sites.values():
        yield from _collected(code, site)


def operands(code: Code, site: Site) -> list[Site]:
    """Return the sites that an operation or a function works on."""
    node = site.node
    if isinstance(node, ast.Call) and callee(node) not in _PLUMBING:
        nodes = [getattr(node.func, "value", None), *node.args[:2]]
        nodes = [getattr(x, "elt", x) for x in nodes]
    elif isinstance(node, ast.BinOp):
        nodes = [node.left, node.right]
    else:
        nodes = [node.operand] if isinstance(node, ast.UnaryOp) else []
    found = (code.sites[x] for x in nodes if x in code.sites)
    return [x for x in found if x.value.is_scalar or x.value.kind == "array"]


def _operations(code: Code) -> Iterator[tuple[Site, Site]]:
    return ((x, y) for x in code.sites.values() for y in operands(code, x))


def _is_side(site: Site, operand: Site) -> bool:
    """Whether the rest of the operation is small enough to be thought of as done to `operand`."""
    return size(site.node) - size(operand.node) <= _LARGEST_OPERAND


def _below(code: Code, moved: Any, site: Site, depth: int) -> Iterator[tuple[int, Site]]:
    for inner in operands(code, site) if depth <= _DEEPEST else ():
        if not _commute(moved, site.node):
            yield depth, inner
        yield from _below(code, moved, inner, depth + 1)


def _level(node: Any) -> str:
    if isinstance(node, ast.UnaryOp):
        return "product"
    return _LEVELS.get(SIGNS.get(type(getattr(node, "op", None)), ""), "")


def _commute(one: Any, other: Any) -> bool:
    return _level(one) == _level(other) != ""


def _applied(code: Code, site: Site, operand: Site, text: str) -> str:
    """Return the operation at `site`, done to `text` in place of its `operand`."""
    return f"({with_parts(code, site, (operand.node, f'({text})'))})"


def _moved(site: Site, cost: float, text: str, inner: Site) -> Edit:
    """Return the edit, with NumPy's functions for Python's if they now meet an array."""
    if inner.value.kind == "array" and _FOR_NUMBERS.search(text):
        tree = ast.parse(f"({text})", mode="eval")
        for call in (x for x in ast.walk(tree) if isinstance(x, ast.Call)):
            if _FOR_NUMBERS.match(ast.unparse(call)):
                name = callee(call) + ("imum" if len(call.args) == 2 else "")
                call.func = ast.Name(f"_np.{name}")
        text = ast.unparse(tree)
    return site.to(cost, text)


def _sunk(code: Code, site: Site, operand: Site, inner: Site) -> str:
    return with_parts(code, operand, (inner.node, _applied(code, site, operand, inner.text)))


def _choices(code: Code, term: Site) -> list[Site]:
    """Return a term and, if it is weighted, each of its factors."""
    return [term, *(operands(code, term) if _level(term.node) == "product" else ())]


def _spread(code: Code, site: Site, total: Site) -> Iterator[Edit]:
    """Yield p f(x) + q f(y) for f(p x + q y)."""
    if _level(total.node) == "sum" != _level(site.node) and len(terms := operands(code, total)) > 1:
        for parts in zip(*(_choices(code, x) for x in terms), strict=False):
            changes = ((x.node, _applied(code, site, total, x.text)) for x in parts)
            yield site.to(2.5, with_parts(code, total, *changes))


def _collected(code: Code, total: Site) -> Iterator[Edit]:
    """Yield f(p x + q y) for p f(x) + q f(y)."""
    if _level(total.node) != "sum" or len(terms := operands(code, total)) < 2:
        return
    for one, other in product(*(_choices(code, x) for x in terms)):
        for x, y in zip(operands(code, one), operands(code, other), strict=False):
            is_same = _applied(code, one, x, "") == _applied(code, other, y, "")
            if is_same and not _level(one.node):
                bare = with_parts(
                    code, total, (one.node, f"({x.text})"), (other.node, f"({y.text})")
                )
                yield total.to(2.5, _applied(code, one, x, bare))
