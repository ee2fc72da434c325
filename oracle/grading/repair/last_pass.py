"""What a part of an iteration needs once it has settled.

A term that a fixed point or a solver's equation lacks changes from pass to pass, so no one number
stands for it. But in the last pass it is the constant that gives the right answer, and there the
variables have their right values too. So formulas can be looked up with those.
"""

import ast
import copy
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from oracle.grading.key import Example
from oracle.grading.repair.code import Code, Site, Splice, Value
from oracle.grading.repair.formulas import Formulas
from oracle.grading.repair.needs import Need, passed_down
from oracle.grading.repair.nesting import operands
from oracle.grading.repair.parts import with_parts
from oracle.grading.repair.runner import Runner

_MOST_PLACES, _LEAST_PASSES = 6, 15
#: The variables are no more exact than the need, which adds to its doubt.
_MORE_DOUBT = 4


def at_last_pass(
    runner: Runner, code: Code, found: Sequence[Need], examples: Sequence[Example]
) -> Iterator[Formulas]:
    """Yield the formulas for each whole expression that is repeated, and has a constant need."""
    whole = {
        x.site: x
        for x in sorted(found, key=lambda x: x.sign == "+")
        if x.sign != "=" and x.site.value.kind == "number" and _may_settle(code, x.site)
        if not isinstance(x.site.parent, ast.BinOp | ast.UnaryOp)
    }
    for site, sign, numbers in list(whole.values())[:_MOST_PLACES]:
        parts: list[Site] = []
        text = f"({_watched(code, site, parts)} {sign} _knob)"
        texts = code.for_screening([Splice(site.excerpt, site.start, site.end, text)])
        knobs = np.nan_to_num(numbers[0], nan=float(sign == "*")).tolist()
        records = [json.loads(x or "[{}, {}]") for x in runner.last_values(texts, examples, knobs)]
        names = dict.fromkeys(x for _, table in records for x in table if x in site.scope)
        variables = site.variables | {x: _number([y[1].get(x) for y in records]) for x in names}
        settled = copy.copy(code)
        settled.sites = code.sites | {
            x.node: replace(
                x, value=_number([y[0].get(str(n)) for y in records]), variables=variables, times=1
            )
            for n, x in enumerate(parts)
        }
        top = settled.sites[site.node]
        if top.value.numbers is not None:
            numbers = numbers[0] + _MORE_DOUBT * (numbers - numbers[0])
            with np.errstate(all="ignore"):
                wanted = top.value.numbers * numbers if sign == "*" else top.value.numbers + numbers
                needs = list(passed_down(settled, top, wanted))
            yield Formulas(settled, needs)


def _may_settle(code: Code, site: Site) -> bool:
    """Whether it is repeated many times, or lies in a function that a solver may call."""
    is_called = len(code.functions) > 1 or isinstance(site.parent, ast.Lambda)
    return site.times >= (5 if is_called else _LEAST_PASSES)


def _watched(code: Code, site: Site, parts: list[Site]) -> str:
    number = len(parts)
    parts.append(site)
    inner = [(x.node, _watched(code, x, parts)) for x in operands(code, site)]
    return f"_last({number}, ({with_parts(code, site, *inner)}))"


def _number(values: Sequence[object]) -> Value:
    is_known = all(isinstance(x, float) for x in values)
    return Value("number", (), np.array(values)) if is_known else Value()
