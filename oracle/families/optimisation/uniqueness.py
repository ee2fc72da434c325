"""Finding the one optimum at given parameters, or saying why there is not just one."""

import numpy as np

from oracle.case import Values
from oracle.case.values import show_arguments
from oracle.families.inputs import no_answer
from oracle.families.optimisation.question import OptimumQuestion
from oracle.solvers.optimisation.lagrange_points import Point
from oracle.solvers.optimisation.search import NoOptimumError


def only_optimum(case: OptimumQuestion, p: Values) -> Point:
    if (point := optimum_if_any(case, p)) is None:
        hint = " (a kink must bend away from the goal, as Min does in a maximum)"
        why = "no feasible point meets the conditions for an optimum"
        raise no_answer(case, p, why + hint if case.programme.has_kinks else why)
    return point


def optimum_if_any(case: OptimumQuestion, p: Values) -> Point | None:
    """Return the optimum, or None if no point is a candidate. Other failures raise DomainError."""
    found = _best_points(case, p)
    for other in found[1:]:
        if not _same(found[0].x, other.x, len(case.choose)):
            both = f"{_shown(case, found[0])} and {_shown(case, other)}"
            raise no_answer(case, p, f"the optimum is not unique, since {both} both attain it")
    regular = [point for point in found if not np.isnan(point.multipliers).any()]
    if found and case.wanted & set(case.multiplier_names):
        if not regular:
            why = f"the constraint qualification fails at the optimum, {_shown(case, found[0])}"
            raise no_answer(case, p, why)
        count = len(case.multiplier_names)
        if not all(_same(regular[0].multipliers, x.multipliers, count) for x in regular):
            raise no_answer(case, p, "so many constraints bind that multipliers are not unique")
    return next(iter(regular or found), None)


def is_regular(case: OptimumQuestion, p: Values) -> bool:
    """Whether the input is clear of ties and zero denominators, where right programs differ."""
    values = case.values_at(p)
    if case.solved.is_special(values):
        return False
    best = [np.concatenate([point.x, point.multipliers]) for point in case.solved.best(values)]
    return all(_same(best[0], other, len(other)) for other in best[1:])


def _best_points(case: OptimumQuestion, p: Values) -> list[Point]:
    values = case.values_at(p)
    if not case.has_formulas:
        try:
            return _unbeaten(case, p, case.search.precise_optima(values))
        except NoOptimumError as error:
            raise no_answer(case, p, str(error).rstrip(".").replace("The", "the")) from None
    solved = case.solved_at(values)
    found = solved.best(values)
    if found and solved.curves_wrongly(found[0], values):
        witness = f"a small move improves on the best candidate, {_shown(case, found[0])}"
        raise no_answer(case, p, f"there is no optimum, since {witness}")
    return found if solved.is_concave else _unbeaten(case, p, found)


def _unbeaten(case: OptimumQuestion, p: Values, found: list[Point]) -> list[Point]:
    if found and (rival := case.global_check.beating(found[0], case.values_at(p))):
        witness = f"{_shown(case, rival)} beats the best candidate, {_shown(case, found[0])}"
        raise no_answer(case, p, f"the objective may be unbounded, or best at an edge: {witness}")
    return found


def _same(one: np.ndarray, other: np.ndarray, count: int) -> bool:
    one, other = one[:count], other[:count]
    size = np.nan_to_num(np.abs(one)).max(initial=0)
    return bool(np.allclose(one, other, rtol=1e-8, atol=1e-12 * size, equal_nan=True))


def _shown(case: OptimumQuestion, point: Point) -> str:
    coordinates = dict(zip(map(str, case.choose), point.x.tolist(), strict=False))
    return f"({show_arguments(coordinates, 6)})"
