"""Checking that no agent gains by leaving a steady state, which its conditions do not ensure."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from oracle.case import Values
from oracle.errors import DomainError
from oracle.solvers.dsge.recursive import RecursiveProblem
from oracle.solvers.dsge.timing import Dated, Steady, at_rest, certain, dates_of, shift
from oracle.solvers.equilibrium.model import Agent, Model
from oracle.solvers.equilibrium.search import Search


def check_deviations(problem: RecursiveProblem, levels: Mapping[str, float], p: Values) -> None:
    """Raise DomainError if the agent gains by a plan that is soon back at the steady state."""
    model = _short_plan(problem.value, tuple(problem.controls), sp.Tuple(*problem.statement))
    if model is None:
        return
    point = {x: levels.get(at_rest(x).name, 0.0) for x in model.unknowns}
    if Search(model, p).gains(point):
        raise DomainError(
            f"The conditions hold, but the agent who maximises {problem.value} gains by leaving "
            "the steady state. Check that its problem is concave: returns must not increase."
        )


@lru_cache(maxsize=64)
def _short_plan(value: Dated, controls: tuple[Dated, ...], statement: sp.Tuple) -> Model | None:
    """Return the choice of one period, or of two if the problem is recursive.

    Return None where two periods are too few, or the constraints look ahead.
    """
    objective, *gaps = whole = certain(statement)
    choices = list(controls)
    if objective.has(value(+1)):
        stocks = [x for x in controls if dates_of(x, whole) != {x.date}]
        is_short = all(dates_of(x, whole) <= {-1, 0} for x in controls)
        if not is_short or dates_of(value, whole) != {1} or sp.Tuple(*gaps).has(value(+1)):
            return None
        objective = objective.xreplace({value(+1): shift(objective, 1)})
        choices += [x(+1) for x in controls if x not in stocks]
        gaps += [shift(gap, 1) for gap in gaps]
    constraints = [sp.Eq(gap, 0, evaluate=False) for gap in gaps]
    agent = Agent(maximise=objective, choose=choices, subject_to=constraints)
    return Model([agent], {}, [], sorted(sp.Tuple(objective, *gaps).atoms(Dated, Steady), key=str))
