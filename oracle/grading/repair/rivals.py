"""Telling a slip's own place from the places where it can only be made up for."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from oracle.grading.repair.code import Code, Edit, Site
from oracle.grading.repair.parts import SIGNS, aloofness, callee, takes

_IDIOM = re.compile(r"1 - \w+|\w+ - 1")
_OPPOSITES = {"*": "/", "/": "*", "+": "-", "-": "+"}
#: A factor within one of these is a factor of the whole.
_LINEAR = ("max", "min", "maximum", "minimum", "clip", "dot", "sum")


def surcharge(code: Code, edit: Edit) -> float:
    """Return what a repair costs more for spoiling something that makes sense as it stands."""
    if not (site := edit.site) or edit.is_longer:
        return 0.0
    node, new, target = site.node, _new(edit), getattr(site.parent, "targets", [None])[0]
    if any(map(_cancels, ast.walk(new))):
        return 2.0
    if _vanishes(site, new):
        return 1.2
    is_definition = site.target in code.computed
    if is_definition and isinstance(node, ast.Constant):
        # A named number may be the wrong one, but is seldom meant as a formula or as nothing.
        is_other_number = isinstance(new, ast.Constant) and new.value not in (0, 1)
        return 0.0 if is_other_number or node.value in (0, 1) else 1.2
    if is_definition and isinstance(new, ast.Name) and isinstance(node, ast.BinOp):
        return 0.6  # it would leave a mere second name
    if isinstance(node, ast.Tuple) and isinstance(target, ast.Tuple):
        return 0.8 * all(code.assigned[x] == 1 for x in _names(target))  # names change places
    is_figure = isinstance(node, ast.Constant) and node.value not in (0, 1, 2, 0.5)
    if is_figure and _wrapping(site, new)[0] and _names(new) - {"_np"}:
        return 0.5  # a figure such as 252 is seldom meant to come with a variable
    if _IDIOM.fullmatch(ast.unparse(node)) and _IDIOM.fullmatch(ast.unparse(new)):
        return 0.3 * (_names(node) == _names(new))  # such a term is remembered whole
    is_unit = site.text == "1" and isinstance(getattr(site.parent, "op", 0), ast.USub | ast.Div)
    if is_unit and _names(new) - {"_np"} and node is not getattr(site.parent, "right", None):
        return 0.3  # it is a missing factor, which may be missing anywhere
    if isinstance(node, ast.Tuple) and isinstance(site.parent, ast.Return):
        return 0.4  # the order is given, so a slip that mimics another order is likelier
    if is_definition and _is_put_off(code, site, new):
        return 0.8
    if _wrapping(site, new)[0] not in _OPPOSITES:
        return 0.0
    owner = _inner_function(code, site)
    outer = code.parameters - {x.arg for x in owner.args.args} if owner else set()
    if outer & _names(new) and not outer & _names(owner):
        return 0.6  # the function is complete without the problem's parameters
    # A factor is lost from a product, and seldom from a call that stands alone.
    call = site
    while callee(call.parent) in _LINEAR and call.parent in code.sites:
        call = code.sites[call.parent]
    if not isinstance(call.node, ast.Call) or isinstance(call.parent, ast.BinOp):
        return 0.0
    return 0.7 * bool(owner or aloofness(code, call) >= 0)


def _is_put_off(code: Code, site: Site, new: Any) -> bool:
    """Whether a repair does to a whole definition what is usually done where it is used."""
    readers = [x.parent for x in code.sites.values() if x.text == site.target]
    if callee(new) in ("max", "min", "maximum", "minimum") and callee(site.node) != callee(new):
        return any(isinstance(x, ast.BinOp) for x in readers)
    are_arguments = all(callee(x) or isinstance(x, ast.keyword) for x in readers)
    return _wrapping(site, new)[0] == "**" and are_arguments


def moved(code: Code, edit: Edit) -> Iterator[Edit]:
    """Yield a repair's new factor, term or function at the other places that values pass."""
    if not edit.site:
        return
    sign, forms = _wrapping(edit.site, _new(edit))
    for site in code.sites.values() if forms else ():
        is_result = site.node is getattr(site.statement, "value", None)
        is_passed = site.text in code.assigned or callee(site.node) in code.functions
        aloof = aloofness(code, site)
        if (
            (is_result or is_passed or isinstance(site.parent, ast.Tuple))
            and (site.value.is_scalar or site.value.kind == "array")
            and (is_passed or takes(site, sign))
            and not isinstance(site.node, ast.Constant)
            and aloof < 0.7
        ):
            extra = max(aloof - aloofness(code, edit.site), 0)
            for before, after in forms:
                yield site.to(edit.cost + extra, f"{before}({site.text}){after}")


def shaken(edit: Edit) -> Edit | None:
    """Return the edit with other values for the variables that it brings into arithmetic."""
    if not (site := edit.site):
        return None
    new = _new(edit)
    is_power = any(isinstance(x, ast.Pow) for x in ast.walk(new))
    brought = {x for x in _names(new) - _names(site.node) if x in site.variables}
    brought = {x for x in brought if site.variables[x].kind == "number"}
    # A bound or a threshold need not be exact.
    if any(isinstance(x, ast.Compare) for x in ast.walk(site.statement)):
        return None
    if not brought or not (is_power or isinstance(site.parent, ast.BinOp)):
        return None
    for node in ast.walk(new):
        if isinstance(node, ast.Name) and node.id in brought:
            node.id = f"({1.2 + 0.1 * sorted(brought).index(node.id)} * {node.id})"
    return site.to(edit.cost, ast.unparse(new), edit.is_longer)


def _new(edit: Edit) -> Any:
    return ast.parse(edit.splices[0].text, mode="eval").body


def _cancels(node: Any) -> bool:
    is_inverse = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Sub | ast.Div)
    return is_inverse and ast.dump(node.left) == ast.dump(node.right)


def _vanishes(site: Site, new: Any) -> bool:
    """Whether a repair leaves what nobody would write, such as `0 - s`, `1 - 2` or `h * 0`."""
    if getattr(getattr(new, "right", None), "value", None) == 0:
        return True
    if not isinstance(site.parent, ast.BinOp) or _names(new):
        return False
    other = site.parent.right if site.parent.left is site.node else site.parent.left
    is_sum = isinstance(site.parent.op, ast.Add | ast.Sub) and isinstance(other, ast.Constant)
    is_zero = getattr(new, "value", None) == 0
    return is_zero or (is_sum and bool(_names(site.node)))


def _names(node: Any) -> set[str]:
    return {x.id for x in ast.walk(node) if isinstance(x, ast.Name)}


def _wrapping(site: Site, new: Any) -> tuple[str, list[tuple[str, str]]]:
    """If a repair keeps the site whole, return its sign and the ways to put it around another."""

    def is_old(node: Any) -> bool:
        return node is not None and ast.dump(node) == ast.dump(site.node)

    if isinstance(new, ast.BinOp) and is_old(new.left) and (sign := SIGNS.get(type(new.op))):
        signs = dict.fromkeys([sign, _OPPOSITES.get(sign, sign)])
        return sign, [("", f" {x} ({ast.unparse(new.right)})") for x in signs]
    if isinstance(new, ast.Attribute) and is_old(new.value):
        return "**", [("", f".{new.attr}")]
    if isinstance(new, ast.Call) and len(new.args) == 1 and not new.keywords and is_old(*new.args):
        return "**", [(f"{ast.unparse(new.func)}(", ")")]
    return "", []


def _inner_function(code: Code, site: Site) -> Any:
    """Return the innermost function around a site, if that stands within another."""
    functions = [*code.functions.values(), *(x for x in code.sites if isinstance(x, ast.Lambda))]
    around: list[Any] = [x for x in functions if any(y is site.node for y in ast.walk(x))]
    return max(around, key=lambda x: (x.lineno, x.col_offset)) if len(around) > 1 else None
