"""Edits that make one change in several places, since a slip of thought is made each time."""

import ast
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from oracle.grading.repair.calls import confused_with
from oracle.grading.repair.code import Code, Edit, Site, Splice, together
from oracle.grading.repair.operations import sign_at
from oracle.grading.repair.parts import callee, with_parts

_LARGEST_GROUP = 4
_OF_A_NUMBER = {"-{}": 2.4, "1 + {}": 3.0, "1 - {}": 3.0, "{} ** 2": 3.0, "{} ** 0.5": 3.0}
_OF_A_COUNT = {"{} + 1": 2.3, "{} - 1": 2.3}


def carets(code: Code) -> Iterator[Edit]:
    """Yield the edit that turns every `^` into a power, if there are several."""
    sites = [x for x in code.sites.values() if isinstance(getattr(x.node, "op", 0), ast.BitXor)]
    places = sorted((x.excerpt, sign_at(code, x)) for x in sites)
    if len(places) > 1:
        yield Edit(0.5, tuple(Splice(excerpt, at, at + 1, "**") for excerpt, at in places))


def everywhere(code: Code) -> Iterator[Edit]:
    """Yield the edits that change a variable wherever a statement, or a function, reads it."""
    for extra, sites in _groups(code, _name):
        name = sites[0].text
        extra += 0.4 * (name in code.computed)
        others = [x for x, value in sites[0].variables.items() if value.is_scalar and x != name]
        for form, cost in (_forms(sites) | dict.fromkeys(others, 2.8)).items():
            yield _each(cost + extra - 0.8 * (form in code.unused), sites, form)


def in_parallel(code: Code) -> Iterator[Edit]:
    """Yield the edits that change all parts with one role, such as the arguments of `N`."""
    for extra, sites in _groups(code, _role):
        if len(sites) > _LARGEST_GROUP or len({x.text for x in sites}) == 1:
            continue
        forms = _forms(sites)
        if all(len(x.value.shape) == 2 for x in sites):
            forms["{}.T"] = 2.2
        if not all(x.value.kind == "whole" for x in sites):
            scalars = [x for x, value in sites[0].variables.items() if value.is_scalar]
            for name, sign in ((x, y) for x in ["2", *scalars] for y in "*/"):
                forms[f"{{}} {sign} {name}"] = 3.4 - 0.8 * (name in code.unused)
        yield from (_each(cost + extra + 0.2, sites, form) for form, cost in forms.items())
    for extra, sites in _groups(code, _matrix):
        texts = [
            x.text.removesuffix(".T") if x.text.endswith(".T") else f"{x.text}.T" for x in sites
        ]
        yield together(1.7 + extra, sites, texts)
    for extra, sites in _groups(code, lambda x: callee(x.node)):
        for _, name in confused_with(code, sites[0]):
            texts = [with_parts(code, x, (x.node.func, name)) for x in sites]
            yield together(2.0 + extra, sites, texts)


def _forms(sites: Sequence[Site]) -> dict[str, float]:
    return _OF_A_NUMBER | (_OF_A_COUNT if all(x.value.kind == "whole" for x in sites) else {})


def _each(cost: float, sites: Sequence[Site], form: str) -> Edit:
    return together(cost, sites, [form.format(f"({x.text})") for x in sites])


def _groups(code: Code, label: Any) -> Iterator[tuple[float, list[Site]]]:
    """Yield the sites that share a label in one statement, and at a cost, in a whole excerpt."""
    groups: dict[Any, list[Site]] = {}
    for site in code.sites.values():
        for owner in (site.statement, site.excerpt) if (own := label(site)) else ():
            groups.setdefault((owner, own), []).append(site)
    seen = set()
    for (owner, _), sites in groups.items():
        sites.sort(key=lambda x: x.start)
        are_apart = all(x.end <= y.start for x, y in pairwise(sites))
        if len(sites) > 1 and are_apart and tuple(sites) not in seen:
            seen.add(tuple(sites))
            yield (
                0.3 * (owner is not sites[0].statement and len({x.statement for x in sites}) > 1),
                sites,
            )


def _name(site: Site) -> str:
    return site.text if isinstance(site.node, ast.Name) and site.value.is_scalar else ""


def _matrix(site: Site) -> str:
    """Return the name of a matrix that is read, as it is or transposed."""
    name = site.text.removesuffix(".T")
    is_read = name.isidentifier() and not isinstance(site.parent, ast.Attribute | ast.Subscript)
    return name if is_read and callee(site.parent) != "len" and len(site.value.shape) == 2 else ""


def _role(site: Site) -> Any:
    node, parent = site.node, site.parent
    if isinstance(node, ast.Constant) or not (site.value.is_scalar or site.value.kind == "array"):
        return None
    if isinstance(parent, ast.Call) and node in parent.args:
        return callee(parent), parent.args.index(node)
    if site.is_index:
        return ast.dump(parent.value) if isinstance(parent, ast.Subscript) else "index"
    if isinstance(parent, ast.BinOp) and isinstance(parent.op, ast.Mult | ast.Div | ast.Pow):
        return type(parent.op), node is parent.left
    return parent if isinstance(parent, ast.List | ast.Tuple) else None
