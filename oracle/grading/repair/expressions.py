"""Edits that rearrange one expression, or change one sign, name or number in it."""

import ast
from collections.abc import Iterator
from typing import Any

from oracle.grading.repair.calls import of_attribute, of_call
from oracle.grading.repair.code import Code, Edit, Site
from oracle.grading.repair.nesting import near_moves
from oracle.grading.repair.operations import MEANT, of_operation
from oracle.grading.repair.parts import (
    SIGNS,
    aloofness,
    bounding,
    callee,
    exchanges,
    takes,
)
from oracle.grading.repair.repeated import carets
from oracle.grading.repair.variables import crossings, of_name

_NEIGHBOURS: dict[float, list[float]] = {0: [1, -1], 1: [0, 2, 0.5], 2: [1, 0.5, 4], 0.5: [1, 2]}


def slips(code: Code) -> Iterator[Edit]:
    """Yield the edits that rearrange what is written, or change one sign, name or number."""
    for site in code.sites.values():
        rule = _RULES.get(type(site.node))
        for cost, text, *is_longer in (*(rule(code, site) if rule else ()), *_by_value(code, site)):
            yield site.to(cost + code.surprise(site.text, text), text, *is_longer)
    yield from near_moves(code)
    yield from crossings(code)
    yield from carets(code)


def _by_value(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    """Yield the edits that depend on what an expression holds, whatever its form."""
    value, x, parent = site.value, f"({site.text})", site.parent
    is_constant = isinstance(site.node, ast.Constant)
    aloof = aloofness(code, site)
    is_index = site.is_index
    if (value.kind == "whole" or (is_index and not value.kind)) and takes(site, "+"):
        counts = is_index or isinstance(parent, ast.Call | ast.Tuple)
        for step in (1, -1):
            whole = is_constant and type(site.node.value) is int
            yield 1.6 if counts else 2.1, f"{site.node.value + step if whole else f'{x} + {step}'}"
    if value.is_scalar or value.kind == "array":
        if takes(site, "*") and not is_index:
            yield 2.0 + aloof + 0.8 * isinstance(parent, ast.Compare), f"-{x}"
        if not is_constant and not isinstance(parent, ast.BinOp) and not is_index:
            yield 2.0 if isinstance(parent, ast.Compare) else 2.5 + aloof, f"abs({site.text})"
        if not is_constant and not is_index and takes(site, "+") and takes(site, "*"):
            yield 2.4 + aloof, f"{bounding('max', value)}({site.text}, 0)"
            yield 3.0 + aloof, f"{bounding('min', value)}({site.text}, 1)"
    if len(value.shape) == 2:
        # A transpose is forgotten where a matrix is used, and seldom where it is built.
        is_term = isinstance(getattr(parent, "op", None), ast.Add | ast.Sub)
        is_built = site.is_whole or is_term or isinstance(parent, ast.Attribute)
        is_used = not (is_built or callee(parent) in ("inv", "array", "asarray"))
        yield (1.6 if is_used else 2.0) + aloof, f"{x}.T"
        yield from ((2.6, f"_np.{name}({site.text})") for name in ("linalg.inv", "diag"))
    if len(value.shape) == 1 and not isinstance(site.node, ast.Tuple):
        yield from ((2.6 + aloof, f"{x}[{cut}]") for cut in ("::-1", "1:", ":-1", "0", "-1"))
        yield from ((2.8, f"_np.{name}({site.text})") for name in ("sum", "sort", "diag"))
        if value.kind == "array":
            yield from ((2.6, f"{x}[:, None]"), (2.8 + aloof, f"{x} / {x}.sum()"))
        else:
            yield 2.2, f"_np.array({site.text}, float)"
    if value.shape and isinstance(site.node, ast.Name | ast.Subscript):
        is_kept = isinstance(parent, ast.Assign) or callee(parent) == "append"
        if is_kept:
            yield 1.2, f"{x}.copy()"
    if value.kind == "truth" and not isinstance(site.node, ast.Compare):
        yield 2.0, f"not {x}"


def _constant(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    value = site.node.value
    if isinstance(value, bool):
        yield 1.8, str(not value)
    elif isinstance(value, str):
        texts = (x.node.value for x in code.sites.values() if isinstance(x.node, ast.Constant))
        others = dict.fromkeys(x for x in texts if isinstance(x, str) and x != value)
        yield from ((2.2, repr(x)) for x in list(others)[:6])
    elif isinstance(value, int | float) and abs(value) < 1e12:
        is_arithmetic = isinstance(site.parent, ast.BinOp)
        if 0 < value <= 0.1 or (0 < value <= 1 and _is_threshold(code, site)):
            for cost, smaller in ((1.3, min(value * 1e-4, 1e-10)), (1.5, value * 1e-3)):
                yield cost + is_arithmetic, f"{smaller:.3g}", True
        if value >= 3:
            for cost, factor in ((1.3, 10), (1.4, 100), (1.5, 1000)):
                if value * factor <= _largest_count(code, site):
                    yield cost + is_arithmetic, repr(value * factor), True
        if getattr(site.parent, "arg", "") == "axis" and value in (0, 1):
            yield 1.2, repr(1 - value)
        for other in _NEIGHBOURS.get(value, [0, 1]):
            cost = 2.0 + 0.3 * is_arithmetic + 0.4 * (other == 4)
            yield cost, repr(type(value)(other) if other % 1 == 0 else other)
        if isinstance(site.parent, ast.Assign):
            yield from ((2.0, f"{sign}_np.inf") for sign in ("", "-"))
        if type(value) is int and isinstance(site.parent, ast.List):
            yield 2.4, repr(float(value))


def _is_threshold(code: Code, site: Site) -> bool:
    """Whether a constant is compared with something, itself or under a name that is never reset."""
    compared = {x.text for x in code.sites.values() if isinstance(x.parent, ast.Compare)}
    if isinstance(site.parent, ast.Assign):
        return site.target in compared & code.computed
    return isinstance(site.parent, ast.Compare | ast.arguments | ast.keyword)


def _largest_count(code: Code, site: Site) -> int:
    """Return how large a constant may be made. One that may size an array must stay small."""
    shapes = [x.value.shape for x in code.sites.values() if x.value.kind == "array"]
    ranks = [len(x) for x in shapes if any(abs(n - site.node.value) <= 2 for n in x)]
    return {0: 200_000, 1: 20_000, 2: 1000}.get(max(ranks, default=0), 0)


def _comparison(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    node = site.node
    parts = [f"({code.text(site.excerpt, x)})" for x in (node.left, *node.comparators)]
    signs = [SIGNS.get(type(x), "") for x in node.ops]
    for place, sign in enumerate(signs if all(signs) else ()):
        for other, cost in MEANT[sign].items():
            changed = [*signs[:place], other, *signs[place + 1 :], ""]
            yield cost, " ".join(f"{x} {y}" for x, y in zip(parts, changed, strict=True))
    if signs == ["=="]:
        yield 1.8, f"_np.isclose({parts[0]}, {parts[1]})"
    if isinstance(site.parent, ast.If | ast.IfExp):
        yield from ((2.4, "True"), (2.4, "False"))


def _connective(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    parts = [f"({code.text(site.excerpt, x)})" for x in site.node.values]
    yield 1.5, (" or " if isinstance(site.node.op, ast.And) else " and ").join(parts)
    yield from ((2.4, x) for x in parts)


def _unary(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    yield 1.6, code.text(site.excerpt, site.node.operand)
    if isinstance(power := site.node.operand, ast.BinOp) and isinstance(power.op, ast.Pow):
        base, exponent = (code.text(site.excerpt, x) for x in (power.left, power.right))
        yield 1.4, f"(-({base})) ** ({exponent})"
    if site.text == "-1":
        yield from ((1.8, "-2"), (1.8, "0"))


def _subscript(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    node = site.node
    owner, index = f"({code.text(site.excerpt, node.value)})", node.slice
    if isinstance(index, ast.Tuple):
        yield from exchanges(code, site, index.elts)
        if all(isinstance(x, ast.Constant) for x in index.elts):
            yield from ((1.9, f"{owner}[{x}, {x}]") for x in (0, 1, -1))
        if all(isinstance(x, ast.Slice) for x in index.elts):
            for cut in ("1:", ":-1"):
                yield 1.9, f"{owner}[{', '.join([cut] * len(index.elts))}]"
    elif isinstance(index, ast.Slice):
        yield from ((1.9, f"{owner}{cut}") for cut in ("", "[1:]", "[:-1]"))
    else:
        inside = code.text(site.excerpt, index)
        yield from ((1.9, f"{owner}[{x}]") for x in ("0", "-1", f":, {inside}") if x != inside)
        if isinstance(node.value, ast.Subscript):
            yield from exchanges(code, site, [node.value.slice, index])
    yield 2.6, owner


def _display(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    return exchanges(
        code, site, getattr(site.node, "elts", None) or getattr(site.node, "values", [])
    )


def _conditional(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    return exchanges(code, site, [site.node.body, site.node.orelse])


_RULES: dict[type, Any] = {
    ast.BinOp: of_operation,
    ast.Call: of_call,
    ast.Constant: _constant,
    ast.Name: of_name,
    ast.Compare: _comparison,
    ast.BoolOp: _connective,
    ast.UnaryOp: _unary,
    ast.Attribute: of_attribute,
    ast.Subscript: _subscript,
    ast.IfExp: _conditional,
    **dict.fromkeys([ast.Tuple, ast.List, ast.Dict], _display),
}
