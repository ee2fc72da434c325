"""The key of a problem in arrays: it is written out entry by entry at the sizes of an input."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case.array_formulas import Dot, Entry, Total, Transposed
from oracle.case.values import exact, show
from oracle.errors import DomainError
from oracle.kernel.functions import function_of
from oracle.solvers.optimisation.global_check import GlobalCheck
from oracle.solvers.optimisation.programme import Programme
from oracle.solvers.optimisation.quadratic import NotConvexError, fractions, quadratic_minimum
from oracle.solvers.optimisation.search import NoOptimumError, Search

Shapes = tuple[tuple[sp.Symbol, tuple[int, ...]], ...]

_OPERATIONS: dict[type, Callable[..., Any]] = {
    Dot: np.dot,
    Total: np.sum,
    Transposed: np.transpose,
    sp.Add: lambda *terms: reduce(np.add, terms),
    sp.Mul: lambda *factors: reduce(np.multiply, factors),
}


def exact_minimiser(
    cost: sp.Expr, relations: Sequence[sp.Rel], unknowns: Shapes, p: Mapping[str, Any]
) -> tuple[NDArray, float]:
    """Return the entries of the unknowns at the one minimum, and the cost there."""
    chosen = frozenset(x for x, _ in unknowns)
    known = {x: p[x.name] for x in sp.Tuple(cost, *relations).free_symbols - chosen}
    if is_quadratic(cost, relations, chosen):
        with suppress(NotConvexError):
            return _by_pivoting(cost, relations, unknowns, known)
    shapes = tuple((x, np.shape(known[x])) for x in sp.ordered(known))
    search, check = _solvers(cost, tuple(relations), unknowns, shapes)
    values = {
        entry.name: float(value)
        for x, shape in shapes
        for entry, value in zip(_entries(x, shape).flat, np.ravel(known[x]), strict=True)
    }
    try:
        best, *ties = search.precise_optima(values)
    except NoOptimumError as error:
        raise DomainError(str(error).rstrip(".").replace("The", "the")) from None
    if ties:
        raise DomainError(f"the optimum is not unique: {show(best.x)} and {show(ties[0].x)} tie")
    if rival := check.beating(best, values):
        raise DomainError(
            f"the objective may be unbounded, or best at an edge: see {show(rival.x)}"
        )
    return best.x, best.value


def exact_multipliers(
    cost: sp.Expr, gaps: Sequence[sp.Expr], unknowns: Shapes, p: Mapping[str, Any], point: NDArray
) -> list[NDArray]:
    """Return, for each gap, the weights with which the slopes of those that bind make the cost's.

    They include the bounds of unknowns that have a sign, and must be unique.
    """
    known = sp.Tuple(cost, *gaps).free_symbols - {x for x, _ in unknowns}
    shapes = tuple((x, np.shape(p[x.name])) for x in sp.ordered(known))
    function, layout = _with_slopes(cost, tuple(gaps), unknowns, shapes)
    numbers = [entry for x, _ in shapes for entry in np.ravel(p[x.name]).astype(float)]
    table = np.array(function(point, numbers), float)
    levels, slopes = table[1:, 0], table[1:, 1:]
    binds = abs(levels) <= 1e-10 * abs(slopes).sum(axis=1) * (abs(point).max() + 1e-6)
    found, _, rank, _ = np.linalg.lstsq(slopes[binds].T, table[0, 1:], rcond=1e-11)
    if rank < binds.sum():
        raise DomainError("so many constraints bind that multipliers are not unique")
    weights = np.zeros(len(levels))
    weights[binds] = np.where(abs(found) > 1e-13 * abs(found).max(initial=0), found, 0)
    ends = np.cumsum([math.prod(shape) for shape in layout])
    return [x.reshape(shape)[()] for x, shape in zip(np.split(weights, ends), layout, strict=False)]


@lru_cache(maxsize=64)
def _with_slopes(
    cost: sp.Expr, gaps: tuple[sp.Expr, ...], unknowns: Shapes, known: Shapes
) -> tuple[Callable[..., Any], list[tuple[int, ...]]]:
    symbols = {x: _entries(x, shape) for x, shape in (*unknowns, *known)}
    chosen, given = ([y for x, _ in part for y in symbols[x].flat] for part in (unknowns, known))
    written = [_boxed(_written(x, symbols)) for x in (cost, *gaps)]
    rows = [y for x in written for y in x.flat] + [x for x in chosen if _is_signed(x)]
    table = [[row, *(row.diff(x) for x in chosen)] for row in rows]
    return function_of(table, [chosen, given]), [x.shape for x in written[1:]]


def is_quadratic(cost: sp.Expr, relations: Sequence[sp.Rel], chosen: frozenset[sp.Symbol]) -> bool:
    def degree(node: sp.Basic) -> float:
        if node.is_Symbol or not node.has(*chosen):
            return int(node in chosen)
        if isinstance(node, sp.Pow) and node.exp.is_Integer and node.exp > 0:
            return degree(node.base) * int(node.exp)
        if isinstance(node, sp.Mul | Dot):
            return sum(map(degree, node.args))
        is_linear = isinstance(node, sp.Add | sp.Rel | Total | Transposed | Entry)
        return max(map(degree, node.args)) if is_linear else math.inf

    return degree(cost) <= 2 and all(degree(relation) <= 1 for relation in relations)


def _by_pivoting(
    cost: sp.Expr, relations: Sequence[sp.Rel], unknowns: Shapes, known: Mapping[sp.Symbol, Any]
) -> tuple[NDArray, float]:
    count = sum(math.prod(shape) for _, shape in unknowns)
    ring, *variables = sp.ring(sp.symbols(f"x:{count}", seq=True), sp.QQ)
    left = iter(variables)
    chosen = {x: _filled(shape, lambda _: next(left)) for x, shape in unknowns}
    numbers = {x: _each(exact)(np.array(value, float).astype(object)) for x, value in known.items()}

    def rational(number: sp.Expr) -> Any:
        if not number.is_real:
            raise DomainError("the statement is undefined there")
        return ring(number if number.is_Rational else sp.Rational(str(number.evalf(40))))

    def polynomials(node: sp.Basic) -> Any:
        if not node.has(*chosen):
            return _each(rational)(_written(node, numbers))
        if isinstance(node, sp.Pow):
            return polynomials(node.base) ** int(node.exp)
        return chosen[node] if node in chosen else _applied(node, polynomials)

    def table(forms: Sequence[Any]) -> NDArray:
        rows = [[form.coeff(x) for x in (*variables, 1)] for form in forms]
        return fractions(rows).reshape(-1, count + 1)

    def entries(gap: sp.Expr) -> list[Any]:
        found = polynomials(gap)
        return list(found.flat) if isinstance(found, np.ndarray) else [found]

    [objective] = entries(cost)
    slopes = table([objective.diff(x) for x in variables])
    equalities = [x for r in relations if isinstance(r, sp.Eq) for x in entries(r.lhs - r.rhs)]
    bounds = [x for r in relations if not isinstance(r, sp.Eq) for x in entries(r.gts - r.lts)]
    is_positive = np.array(
        [_signs(x).get("positive", False) for x, a in chosen.items() for _ in a.flat]
    )
    bounds += [y for x, a in chosen.items() if _is_signed(x) for y in a.flat]
    Q, c = slopes[:, :-1], slopes[:, -1]
    point = quadratic_minimum(Q, c, table(equalities), table(bounds))
    if (point[is_positive] == 0).any():
        raise DomainError("an unknown that is declared positive is best at zero")
    return point.astype(float), float(point @ Q @ point / 2 + c @ point + table([objective])[0, -1])


@lru_cache(maxsize=64)
def _solvers(
    cost: sp.Expr, relations: tuple[sp.Rel, ...], unknowns: Shapes, known: Shapes
) -> tuple[Search, GlobalCheck]:
    symbols = {x: _entries(x, shape) for x, shape in (*unknowns, *known)}
    programme = Programme.of(
        [entry for x, _ in unknowns for entry in symbols[x].flat],
        minimise=np.ravel(_written(cost, symbols))[0],
        subject_to=[x for relation in relations for x in np.ravel(_written(relation, symbols))],
    )
    return Search(programme), GlobalCheck(programme)


def _written(node: sp.Basic, values: Mapping[sp.Symbol, Any]) -> Any:
    return values.get(node, node) if node.is_Atom else _applied(node, lambda x: _written(x, values))


def _applied(node: sp.Basic, of_part: Callable[[sp.Basic], Any]) -> Any:
    if isinstance(node, Entry):
        return of_part(node.args[0])[int(node.args[1])]
    parts = [_boxed(of_part(part)) for part in node.args]
    return _OPERATIONS.get(type(node), np.frompyfunc(node.func, len(parts), 1))(*parts)


def _boxed(value: Any) -> NDArray:
    return value if isinstance(value, np.ndarray) else _filled((), lambda _: value)


def _each(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda values: np.frompyfunc(function, 1, 1)(_boxed(values))


def _filled(shape: tuple[int, ...], entry: Callable[[tuple[int, ...]], Any]) -> NDArray:
    found = np.empty(shape, object)
    for at in np.ndindex(shape):
        found[at] = entry(at)
    return found


def _entries(x: sp.Symbol, shape: tuple[int, ...]) -> NDArray:
    return _filled(shape, lambda at: sp.Symbol(f"{x.name}{list(at)}", **{"real": True} | _signs(x)))


def _signs(x: sp.Symbol) -> dict[str, bool]:
    own = {sign: True for sign in ("positive", "nonnegative") if x.assumptions0.get(sign)}
    return getattr(x, "signs", own)


def _is_signed(x: sp.Symbol) -> bool:
    return any(_signs(x).values())
