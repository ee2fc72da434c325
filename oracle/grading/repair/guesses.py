"""Edits that bring in a variable, a factor or a term, where no need has shown which."""

import ast
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, permutations, product

from oracle.grading.repair.code import Code, Edit, Site, Value
from oracle.grading.repair.needs import Need
from oracle.grading.repair.parts import (
    aloofness,
    bounding,
    bracketing,
    callee,
    takes,
)

_LAST_STEPS = ("_np.sqrt{}", "{} ** 2", "{} / 2", "2 * {}", "1 / {}", "-{}", "1 - {}")
_FAMILIES = {" * ": "*", " / ": "*", " + ": "+", " - ": "+"}
#: What a guess costs more where a need has already looked for it. A need can be inexact,
#: so a plain guess loses less.
_LOOKED_FOR, _PLAIN = (0.5, 1.3), 2.75


def guesses(
    code: Code, sites: Iterable[Site], bound: float, found: Sequence[Need] = ()
) -> Iterator[Edit]:
    """Yield the edits that bring in another variable, a factor or a term."""
    needed = {(x.site, x.sign) for x in found}
    for site in sites:
        aloof, own = aloofness(code, site), f"({site.text})"
        for cost, text in (*_guesses(site), *_echoes(code, site)):
            sign = _FAMILIES.get(text[len(own) : len(own) + 3]) if text.startswith(own) else None
            if (site, "=") in needed or (site, sign) in needed:
                cost += _LOOKED_FOR[cost > _PLAIN] * code.is_steady(text.removeprefix(own))
            if cost + aloof - (0.8 if code.unused else 0.2) <= bound:
                yield site.to(cost + code.surprise(site.text, text) + aloof, text)


def last_steps(code: Code) -> Iterator[Edit]:
    """Yield the edits that add a root, a square, a half or the like to what is returned."""
    returned = {
        x.text
        for x in code.sites.values()
        if isinstance(x.statement, ast.Return) and (x.is_whole or isinstance(x.parent, ast.Tuple))
    }
    for site in code.sites.values():
        is_result = site.target in returned or (
            site.text in returned and site.text not in code.computed
        )
        if is_result and site.value.is_scalar:
            yield from (site.to(2.4, x.format(f"({site.text})")) for x in _LAST_STEPS)


def _guesses(site: Site) -> Iterator[tuple[float, str]]:
    value, node, x = site.value, site.node, f"({site.text})"
    is_number = isinstance(node, ast.Constant) and type(node.value) in (int, float)
    if is_number or isinstance(node, ast.Name | ast.Subscript | ast.Attribute):
        for name, other in site.variables.items():
            if name != site.text and value.is_like(other):
                yield (2.0 if isinstance(node, ast.Name) else 2.5), name
                if other.is_scalar:
                    yield from ((3.4, f"1 {sign} {name}") for sign in "+-")
            elif value.is_scalar and len(other.shape) == 1:
                yield from ((3.2, f"{name}[{index}]") for index in (0, -1))
    if not (value.is_scalar or value.kind == "array"):
        return
    yield 2.4, f"1 - {x}"
    if value.kind == "whole" and (site.is_index or callee(site.parent) == "range"):
        for name in (name for name, other in site.variables.items() if other.kind == "whole"):
            yield from ((2.8, y) for y in (f"{name} - {x}", f"{x} - {name}", f"{x} + {name}"))
            yield from ((3.0, y) for y in (f"{name} - 1 - {x}", f"{x} * {name}"))
        return
    yield from ((2.4, text) for text in (f"1 + {x}", f"{x} - 1", f"{x} ** 2"))
    yield from ((2.6, f"_np.{name}({site.text})") for name in ("sqrt", "exp", "log"))
    if not isinstance(site.parent, ast.BinOp):
        yield from ((2.9, f"_np.{name}({site.text})") for name in ("log1p", "expm1"))
    yield 2.6, f"1 / {x}"
    numbers = {"2": 2.6, "2 ** 0.5": 3.2, "12": 3.3, "100": 3.2}
    forms = [(cost, sign, number) for number, cost in numbers.items() for sign in "*/"]
    if site.is_whole:
        forms += [(3.0, "*", f"({t} == {first})") for t in _counters(site) for first in (0, 1)]
        forms += _products(site)
    if not isinstance(site.parent, ast.BinOp):
        forms += _masks(site)
    for n, k in permutations(_counters(site)[:5], 2):
        forms.append((2.7 if site.is_whole else 3.0, "*", f"__import__('math').comb({n}, {k})"))
    if len(value.shape) == 1:
        dates = [f"_np.arange({first}, len({x}) + {first})" for first in (0, 1)]
        forms += [(3.2, sign, y) for sign in ("*", "**") for y in dates]
    for name, other in site.variables.items():
        if len(other.shape) == 1 and other.shape == value.shape and name != site.text:
            yield 3.0 + 0.3 * (not site.is_whole), f"_np.array({x})[_np.argsort({name})]"
        if other.is_scalar:
            forms += [
                (2.6, "*", name),
                (2.7, "/", name),
            ]
            forms += [(2.8 + bracketing(site), sign, name) for sign in "+-"]
            forms += [(3.2, sign, f"(1 {by} {name})") for sign in "*/" for by in "+-"]
            forms += [(3.5, sign, f"{name} / 2") for sign in "+-"]
            forms += [(3.6, "*", f"{name} ** 0.5"), (3.6, "*", f"{name} ** 2")]
            if value.kind != "whole":
                forms.append((3.0, "**", name))
            yield from ((3.6, f"{bounding(end, value)}({x}, {name})") for end in ("min", "max"))
            yield from _discounts(site, name, other)
        elif other.kind == "array" and value.kind == "array":
            forms += [(3.0, sign, name) for sign in "*/+-@"] + [(3.4, "@", f"{name}.T")]
            yield from ((3.0, f"{name} @ {x}"), (3.4, f"{name}.T @ {x}"))
            if site.node is getattr(site.statement, "value", None):
                cost = 2.2 if isinstance(node, ast.Name) else 3.0
                yield from ((cost, f"_np.{end}imum({x}, {name})") for end in ("min", "max"))
        elif len(other.shape) == 1:
            for index in _counters(site):
                forms += [(3.2, sign, f"{name}[{index}]") for sign in "*+-"]
    yield from ((cost, f"{x} {sign} {y}") for cost, sign, y in forms if takes(site, sign))


def _echoes(code: Code, site: Site) -> Iterator[tuple[float, str]]:
    """Yield a statement's value joined with a formula that is written elsewhere in the code."""
    if site.node is not getattr(site.statement, "value", None) or site.times < 2:
        return
    for text, other in code.formulas.items():
        is_there = text not in site.text and other.scope <= site.scope
        if is_there and other.value.kind == site.value.kind:
            yield from (
                (2.7, f"{bounding(x, site.value)}({site.text}, {text})") for x in ("max", "min")
            )
        if is_there and other.value.kind in ("number", site.value.kind):
            yield from ((3.2, f"({site.text}) {sign} ({text})") for sign in "*+")


def _products(site: Site) -> list[tuple[float, str, str]]:
    """Return the terms of two factors, for a site whose need is not one number."""
    if site.times < 2 and site.value.is_scalar:
        return []
    scalars = [name for name, x in site.variables.items() if x.kind == "number"]
    arrays = [name for name, x in site.variables.items() if x.shape and x.shape == site.value.shape]
    pairs = [*combinations_with_replacement(scalars[:8], 2), *product(scalars[:8], arrays[:4])]
    return [(3.2, sign, f"{a} * {b}") for a, b in pairs for sign in "+-"]


def _masks(site: Site) -> list[tuple[float, str, str]]:
    """Return the factors that keep only the entries, or the turns, on one side of a bound."""
    shape, variables = site.value.shape, site.variables
    if len(shape) == 1:
        tested = [f"_np.array({name})" for name, x in variables.items() if x.shape == shape]
    else:
        is_summed = site.is_whole and site.times > 1 and not isinstance(site.statement, ast.Assign)
        tested = [name for name, x in variables.items() if x.is_scalar and is_summed][-3:]
    bounds = ["0", *(name for name, x in variables.items() if x.is_scalar)][:8]
    pairs = ((x, y) for x, y in product(tested[:4], bounds) if x != y)
    return [(3.4, "*", f"({x} {sign} {y})") for x, y in pairs for sign in ("<=", ">")]


def _counters(site: Site) -> list[str]:
    return [name for name, x in site.variables.items() if x.kind == "whole" and site.times > 1]


def _discounts(site: Site, name: str, rate: Value) -> Iterator[tuple[float, str]]:
    if rate.kind == "number" and takes(site, "*"):
        shape = site.value.shape
        dates = [name for name, x in site.variables.items() if shape and x.shape == shape]
        for time in (*_counters(site), *dates):
            yield 3.0, f"({site.text}) * {name} ** {time}"
            yield 2.9, f"({site.text}) / (1 + {name}) ** {time}"
