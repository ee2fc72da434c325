"""Reading and rewriting the parts of an expression."""

import ast
from collections.abc import Iterator
from itertools import combinations
from typing import Any

from oracle.grading.repair.code import Code, Site, Value

SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "**",
    ast.MatMult: "@",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.BitXor: "^",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_TOTALS = ("sum", "mean", "dot", "average")
_SUMS, _PRODUCTS = (ast.Add, ast.Sub), (ast.Mult, ast.Div)


def aloofness(code: Code, site: Site) -> float:
    """Return a cost for changing a value where it is only handed on, and not where it is made."""
    node, parent = site.node, site.parent
    if isinstance(parent, ast.keyword) or callee(parent) in code.functions:
        return 0.5
    if isinstance(parent, ast.Assign | ast.Return) and callee(node) in _TOTALS:
        return -0.3  # a factor of a sum is looked for outside it
    if not isinstance(node, ast.Name):
        return 0.0
    if site.target in code.computed:
        return -0.7  # nobody means to give a value just a second name
    if isinstance(parent, ast.Return | ast.Tuple | ast.Dict | ast.List):
        return 0.7 if node.id in code.computed else 0.2
    return 0.4 * (node.id in code.computed and node.id not in code.constants)


def bracketing(site: Site) -> float:
    """Return a cost for a new term beside a lone factor: the slip would have lost brackets too."""
    return 0.4 * (isinstance(site.parent, ast.BinOp) and not isinstance(site.node, ast.BinOp))


def takes(site: Site, sign: str) -> bool:
    """Whether a new factor or term belongs to this site, and not to one around it."""
    if sign in ("**", "^") or not isinstance(site.parent, ast.BinOp):
        return True
    return not isinstance(site.parent.op, _SUMS if sign in "+-" else _PRODUCTS)


def size(node: ast.AST) -> int:
    """Return the number of names and numbers in an expression."""
    if isinstance(node, ast.BinOp):
        return size(node.left) + size(node.right)
    if isinstance(node, ast.Name | ast.Constant | ast.Attribute | ast.Subscript):
        return 1
    return sum(size(x) for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr))


def callee(node: Any) -> str:
    function = getattr(node, "func", None)
    return str(getattr(function, "attr", None) or getattr(function, "id", ""))


def bounding(end: str, value: Value) -> str:
    return f"_np.{end}imum" if value.kind == "array" else end


def with_parts(code: Code, site: Site, *changes: tuple[ast.AST, str]) -> str:
    """Return a site's text with other text for some of its parts."""
    text = site.text
    for (start, end), new in sorted(((code.span(site.excerpt, x), y) for x, y in changes))[::-1]:
        text = text[: start - site.start] + new + text[end - site.start :]
    return text


def exchanges(code: Code, site: Site, parts: list[Any]) -> Iterator[tuple[float, str]]:
    for one, other in combinations(parts[:8], 2):
        first, second = (code.text(site.excerpt, x) for x in (one, other))
        if first != second:
            are_numbers = all(
                isinstance(getattr(x, "operand", x), ast.Constant) for x in (one, other)
            )
            yield 2.3 if are_numbers else 1.7, with_parts(code, site, (one, second), (other, first))
