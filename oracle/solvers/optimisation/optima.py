"""Every global optimum of a programme without parameters, or the reason that there is none.

The best Kuhn-Tucker candidate is the optimum if there is one. To show that there is none, follow
simple feasible paths to infinity or to the edge of the domain, and take the objective's limit.
"""

from collections.abc import Iterator, Mapping
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from oracle.errors import DeclarationError, SolverError
from oracle.kernel.algebra.elimination import Eliminator
from oracle.kernel.time_limit import time_limit
from oracle.solvers.optimisation.closed_form import ClosedForm, members
from oracle.solvers.optimisation.global_check import GlobalCheck
from oracle.solvers.optimisation.programme import Programme
from oracle.solvers.optimisation.search import NoOptimumError, Search

VERDICTS = ("unique", "several", "continuum", "unbounded", "unattained")
T = sp.Symbol("t", positive=True)
_MOST_PATHS = 2500
_CLIMBS = 16


class Optima(NamedTuple):
    """`verdict` is one of VERDICTS. `points` and `value` are empty where no optimum exists.

    The `witness` of a continuum is its formula. That of an unbounded or unattained optimum is a
    feasible path, along which the objective outdoes every candidate as t grows.
    """

    verdict: str
    points: list[tuple[Any, ...]]
    value: Any = None
    witness: dict[sp.Symbol, sp.Expr] | None = None


def global_optima(programme: Programme, seconds: float = 30) -> Optima:
    """Return every global optimum exactly, or say why there is none.

    A concave programme's answer is proved. Otherwise it is the best point that meets the necessary
    conditions, unless one of the paths tried does better.

    Args:
        programme: A programme with no parameters.
        seconds: The processor time that it may take.

    >>> x, y = sp.symbols("x y", real=True)
    >>> global_optima(Programme.of([x], maximise=x**3 - 3 * x, subject_to=[x <= 2]))
    Optima(verdict='several', points=[(-1,), (2,)], value=2, witness=None)
    >>> global_optima(Programme.of([x, y], minimise=x * y))
    Optima(verdict='unbounded', points=[], value=None, witness={x: 1, y: -t})
    """
    if programme.parameters:
        names = ", ".join(map(str, programme.parameters))
        raise DeclarationError(f"Give {names} a value first, with Programme.at.")
    with time_limit(seconds, "The search for global optima"):
        return _exact_optima(programme)


def _exact_optima(programme: Programme) -> Optima:
    solved, direction = ClosedForm(programme), programme.direction
    found = [(m, c) for c in solved.candidates for m in members(c) if m.exists == sp.true]
    top = max((direction * member.value for member, _ in found), default=-sp.oo)
    if not (solved.is_concave and found) and (escape := _escape(programme, top)):
        return escape
    if not found or solved.curves_wrongly(solved.best({})[0], {}):
        raise SolverError(
            "No point meets the conditions for an optimum, and no simple path shows why: "
            "the constraints may contradict each other."
        )
    if not solved.is_concave and (rival := GlobalCheck(programme).beating(solved.best({})[0], {})):
        raise SolverError(
            f"There is no optimum, since {rival.x.tolist()} beats every candidate, but no simple "
            "path shows whether the objective is bounded."
        )
    best = [(m, c) for m, c in found if (direction * m.value - top).equals(0)]
    points = list(dict.fromkeys(tuple(m.point[x] for x in programme.unknowns) for m, _ in best))
    if continuum := next((candidate for _, candidate in best if candidate.free), None):
        formula = {x: continuum.point[x] for x in programme.unknowns}
        return Optima("continuum", points[:2], direction * top, formula)
    return Optima("unique" if len(points) == 1 else "several", sorted(points), direction * top)


def _escape(programme: Programme, top: sp.Expr) -> Optima | None:
    """The verdict from the feasible path whose limit is highest, if that exceeds `top`."""
    inequalities = [c.gap for c in programme.constraints if not c.is_equality]
    escape = None
    for path in islice(_paths(programme), _MOST_PATHS):
        height = programme.direction * programme.objective.xreplace(path)
        if not all(_eventually(gap.xreplace(path), 0, or_equal=True) for gap in inequalities):
            continue
        if not all(_eventually(part.xreplace(path), 0) for part in programme.domain):
            continue
        if not height.has(T) or not _eventually(height, top):
            continue
        limit = sp.limit(height, T, sp.oo)
        if limit is sp.oo:
            return Optima("unbounded", [], witness=path)
        if limit.is_comparable and limit > top:
            top, escape = limit, Optima("unattained", [], witness=path)
    return escape


def _paths(programme: Programme) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    equalities = [c.gap for c in programme.constraints if c.is_equality]
    moves = [sp.S.One, T, -T, sp.S.Zero, 1 / T, 2 * T, -2 * T]
    for solution in Eliminator().solve(equalities, programme.unknowns):
        free = [x for x in programme.unknowns if solution.values[x] == x]
        # Those that use only the first few moves come first.
        for picks in sorted(product(range(len(moves)), repeat=min(len(free), 5)), key=_latest):
            chosen = dict.fromkeys(free, sp.S.One) | {
                x: moves[i] for x, i in zip(free, picks, strict=False)
            }
            yield {x: solution.values[x].xreplace(chosen) for x in programme.unknowns}


def _latest(picks: tuple[int, ...]) -> int:
    return max(picks, default=0)


def _eventually(formula: sp.Expr, bound: Any, or_equal: bool = False) -> bool:
    """Whether a formula in t is real and above `bound`, far along the path."""
    far = [formula.evalf(30, subs={T: t}) for t in (10**4, 10**8)]
    return all(x.is_real and (x >= bound if or_equal else x > bound) for x in far)


def searched_optima(search: Search, values: Mapping[str, float]) -> Optima:
    """The same verdicts in floating point, from climbs within ever wider bounds."""
    try:
        points = search.optima(values, starts=_CLIMBS)
    except NoOptimumError:
        near, middle, far = (search.best_within(values, reach) for reach in (4, 8, 16))
        if far == -np.inf:
            raise
        return Optima("unbounded" if far - middle >= middle - near > 0 else "unattained", [])
    verdict = "unique" if len(points) == 1 else "several"
    # Climbs from different starts end at different points of a continuum.
    verdict = "continuum" if len(points) > _CLIMBS / 2 else verdict
    size = len(search.programme.unknowns)
    return Optima(verdict, [tuple(point.x[:size]) for point in points], points[0].value)
