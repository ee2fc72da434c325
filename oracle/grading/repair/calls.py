"""Edits of calls and attributes: a function taken for another, its arguments and its options."""

import ast
from collections.abc import Iterator
from itertools import permutations
from typing import Any

from oracle.grading.repair.code import Code, Site
from oracle.grading.repair.parts import (
    callee,
    exchanges,
    with_parts,
)

# Functions and attributes that are taken for one another.
_CONFUSED = [
    group.split()
    for group in (
        *("min max", "minimum maximum", "max maximum", "min minimum", "amin amax", "any all"),
        *("argmin argmax", "argmax max", "argmin min", "pdf cdf ppf sf", "pmf cdf sf", "std var"),
        *("log log10 log2 log1p exp", "exp expm1", "sum mean prod max", "mean median", "sin cos"),
        *("cumsum cumprod", "sum cumsum", "floor ceil round", "int round", "real imag", "eig eigh"),
        *("zeros ones", "zeros_like ones_like", "ones eye", "dot outer multiply kron", "det trace"),
        *("cov corrcoef", "sqrt square", "eigvals eigvalsh", "comb perm", "arange linspace"),
        *("rand randn", "random standard_normal", "uniform normal", "inv transpose", "tril triu"),
        *("solve_discrete_lyapunov solve_continuous_lyapunov", "hstack vstack", "diag trace"),
        *("variance pvariance stdev", "stdev pstdev", "bisect_left bisect_right", "det norm"),
    )
]
_OPTIONS = {
    "ddof=1": "std var",
    "ddof=0": "cov",
    "rowvar=False": "cov corrcoef",
    "axis=0": "sum mean max min argmax argmin cumsum prod std var",
    "axis=1": "sum mean max min argmax argmin cumsum prod std var",
    "dtype=float": "array zeros_like ones_like empty_like full full_like arange asarray",
    "lower=True": "cholesky",
    "reverse=True": "sorted sort",
    "rtol=1e-10, atol=1e-12": "solve_ivp odeint",
    "tol=1e-12": "minimize root newton",
}


def _others(name: str) -> list[str]:
    return list(
        dict.fromkeys(x for names in _CONFUSED if name in names for x in names if x != name)
    )


def confused_with(code: Code, site: Site) -> Iterator[tuple[float, str]]:
    """Yield the functions that may have been meant in a call, each with its cost."""
    name = callee(site.node)
    owner = code.text(site.excerpt, site.node.func).removesuffix(name)
    for other in _others(name):
        is_built_in = other in ("min", "max", "sum", "any", "all", "round", "int")
        yield 1.4, (owner or ("" if is_built_in else "_np.")) + other
    if name in code.functions or name in site.scope:
        known = [*code.functions, *(x for x, v in site.variables.items() if v.kind == "function")]
        yield from ((2.0, owner + x) for x in dict.fromkeys(known) if x != name)


def of_call(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    node, name = site.node, callee(site.node)
    if any(isinstance(x, ast.Starred | ast.GeneratorExp) for x in node.args):
        arguments = []
    else:
        arguments = [f"({code.text(site.excerpt, x)})" for x in node.args]
    owner = code.text(site.excerpt, node.func).removesuffix(name)
    for cost, other in confused_with(code, site):
        yield cost, with_parts(code, site, (node.func, other))
    if arguments:
        own = [x.arg for x in code.functions[name].args.args] if name in code.functions else []
        are_in_place = arguments == [f"({x})" for x in own[: len(arguments)]]
        yield from ((x + 1.5 * are_in_place, y) for x, y in exchanges(code, site, node.args))
    if name in ("mean", "average") and not node.keywords:
        yield from _weighted(code, site)
    if name in ("cumprod", "cumsum") and len(arguments) == 1:
        sign = "**" if name == "cumprod" else "*"
        yield 2.6, f"{arguments[0]} {sign} _np.arange(1, len({arguments[0]}) + 1)"
    if name not in ("range", "len", "float", "array"):
        is_rounding = name in ("round", "int", "floor", "around")
        is_clamp = name in ("min", "max", "minimum", "maximum") and len(arguments) == 2
        for place, x in enumerate(arguments[: 2 - is_rounding]):
            is_needless = is_clamp and isinstance(node.args[1 - place], ast.Constant)
            yield 1.25 if is_rounding or is_needless else 2.1, x
    receiver = code.sites.get(getattr(node.func, "value", node.func))
    if receiver and receiver.value.shape:
        yield 2.1, receiver.text
    if name in ("range", "arange") and len(arguments) == 1:
        yield 1.6, f"{owner}{name}(1, {arguments[0]} + 1)"
        yield 1.8, f"{owner}{name}(1, {arguments[0]})"
    elif name in ("range", "arange") and len(arguments) == 2:
        for step in "+-":
            yield 1.7, f"{owner}{name}({arguments[0]} {step} 1, {arguments[1]} {step} 1)"
    elif name == "arange" and len(arguments) == 3:
        first, last, step = arguments
        yield 1.6, f"_np.linspace({first}, {last}, int(({last} - {first}) / {step}) + 2)"
    if name == "range":
        yield 2.0, f"reversed({site.text})"
    if name == "enumerate" and len(arguments) == 1:
        yield 1.6, f"enumerate({arguments[0]}, 1)"
    if name == "exp" and arguments and isinstance(getattr(node.args[0], "op", 0), ast.Mult):
        yield from _yearly(code, site)
    if name == "exp" and len(site.value.shape) == 2:
        yield 1.4, f"__import__('scipy.linalg').linalg.expm({', '.join(arguments)})"
    options = [option for option, names in _OPTIONS.items() if name in names.split()]
    if function := code.functions.get(name):  # a default that was left to stand
        given = [keyword.arg for keyword in node.keywords]
        spare = [x.arg for x in function.args.args[len(node.args) :] if x.arg not in given]
        namesakes = [f"{x}={x}" for x in spare if x in site.scope]
        options += dict.fromkeys([*namesakes, ", ".join(namesakes)])
        options += [f"{x}={y}" for x in spare for y in sorted(code.unused & site.scope) if x != y]
    opening = site.text[:-1].rstrip().rstrip(",")
    for option in options:
        is_new = all(f"{keyword.arg}=" not in option for keyword in node.keywords)
        if option and is_new and "#" not in opening and (arguments or not node.args):
            cost = 1.9 if name == "arange" else 1.5
            yield (
                cost,
                f"{opening}{'' if opening.endswith('(') else ', '}{option})",
                "tol" in option,
            )
    for keyword in node.keywords:
        start, end = (x - site.start for x in code.span(site.excerpt, keyword))
        if site.text[:start].rstrip().endswith(","):
            yield 2.0, site.text[:start].rstrip()[:-1] + site.text[end:]


def _weighted(code: Code, site: Site) -> Iterator[tuple[float, str]]:
    """Yield a mean with another array for its weights."""
    values = code.sites.get([*site.node.args, getattr(site.node.func, "value", site.node)][0])
    if not values or len(values.value.shape) != 1:
        return
    for name, weights in site.variables.items():
        if len(weights.shape) == 1 and name != values.text:
            cuts = {0: [""], 1: ["[1:]", "[:-1]"]}.get(weights.shape[0] - values.value.shape[0], [])
            yield from ((2.2, f"_np.average({values.text}, weights={name}{x})") for x in cuts)


def _yearly(code: Code, site: Site) -> Iterator[tuple[float, str]]:
    """Yield yearly compounding in place of the exponential of a product."""
    product = site.node.args[0]
    is_discount = isinstance(product.left, ast.UnaryOp)
    factors = (product.left.operand if is_discount else product.left, product.right)
    for rate, time in permutations(code.text(site.excerpt, x) for x in factors):
        yield 2.1, f"(1 + ({rate})) ** {'-' * is_discount}({time})"


def of_attribute(code: Code, site: Site) -> Iterator[tuple[Any, ...]]:
    owner, name = f"({code.text(site.excerpt, site.node.value)})", site.node.attr
    yield from (
        (1.6, f"{owner}.{x}") for x in {"x": ["fun"], "fun": ["x"]}.get(name, _others(name))
    )
    if name in ("T", "real"):
        yield 1.2, owner
    if name == "real":
        yield 1.6, f"abs({owner})"
    if name == "fun":
        yield 1.6, f"-{site.text}"
