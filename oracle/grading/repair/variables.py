"""Edits that put one variable in the place of another."""

import ast
import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import combinations, pairwise
from typing import Any

from oracle.grading.repair.code import Code, Edit, Site, Splice
from oracle.grading.repair.parts import (
    with_parts,
)


def of_name(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    """Yield the likeliest other variables: those that are unread or spelled much the same."""
    name = site.node.id
    for other, value in site.variables.items():
        if other != name and site.value.is_like(value):
            is_akin = other.startswith(name) or name.startswith(other)
            is_akin = is_akin or (len(name) > 1 and name[:-1] == other[:-1])
            if not site.value.kind and name not in site.scope:
                is_akin = SequenceMatcher(None, name.lower(), other.lower()).ratio() > 0.6
            if is_akin or other in code.unused | code.spare:
                yield 2.0 - 0.4 * is_akin, other
            elif site.is_index and value.kind == "whole":
                yield 1.6, other


def variants(code: Code) -> Iterator[Edit]:
    """Yield in place of a variable that is used twice its own formula, with one name changed."""
    formulas = (x for x in code.sites.values() if isinstance(x.node, ast.Call | ast.BinOp))
    sources = {x.target: x for x in formulas}
    for site in code.sites.values():
        if site.text in code.computed and code.reads[site.text] > 1 and site.text in sources:
            parts = (code.sites.get(x) for x in ast.walk(sources[site.text].node))
            for old in [x for x in parts if x and isinstance(x.node, ast.Name)][:4]:
                for cost, new in of_name(code, old):
                    yield site.to(cost + 1.2, with_parts(code, sources[site.text], (old.node, new)))


def crossings(code: Code) -> Iterator[Edit]:
    """Yield the edits that exchange two variables, or two entries, throughout a statement."""
    groups: dict[ast.AST, dict[str, list[Site]]] = {}
    for site in code.sites.values():
        is_number = site.value.is_scalar or site.value.kind == "array"
        is_inner = isinstance(site.parent, ast.Subscript) and site.parent.value is site.node
        if isinstance(site.node, ast.Name | ast.Subscript) and is_number and not is_inner:
            groups.setdefault(site.statement, {}).setdefault(site.text, []).append(site)
    for named in groups.values():
        for one, other in combinations(list(named.values())[:9], 2):
            a, b = one[0], other[0]
            sites = sorted([*one, *other], key=lambda x: x.start)
            is_new = a.parent is not b.parent or len(sites) > 2
            are_alike = a.value.is_like(b.value) and type(a.node) is type(b.node)
            if is_new and are_alike and all(x.end <= y.start for x, y in pairwise(sites)):
                whole: Site | None = sites[0]
                while whole and whole.end < sites[-1].end:
                    whole = code.sites.get(whole.parent)
                if whole:
                    changes = ((x.node, (a if x in other else b).text) for x in sites)
                    yield whole.to(2.1, with_parts(code, whole, *changes))


def stale_globals(code: Code, arguments: list[str]) -> Iterator[Edit]:
    """Yield the edits that give a function the problem's argument in place of a global variable."""
    stale: dict[str, list[Site]] = {}
    for site in code.sites.values():
        is_global = isinstance(site.node, ast.Name) and site.scope and site.text not in site.scope
        if is_global and site.value.kind not in ("function", "other"):
            stale.setdefault(site.text, []).append(site)

    def edit(cost: float, meant: dict[str, str]) -> Edit:
        sites = [x for name in meant for x in stale[name]]
        splices = [Splice(x.excerpt, x.start, x.end, f"_given[{meant[x.text]!r}]") for x in sites]
        return Edit(cost, tuple(splices))

    namesakes = {
        x: y for x in stale for y in arguments if re.sub(r"_|\d", "", x).lower() == y.lower()
    }
    namesakes |= {x: x for x in stale if x in arguments}
    if len(namesakes) > 1:
        yield edit(1.2, namesakes)
    for name in stale:
        for argument in arguments:
            is_namesake = namesakes.get(name) == argument
            yield edit(
                1.0 if is_namesake else 3.0 - 0.8 * (argument in code.unused), {name: argument}
            )
