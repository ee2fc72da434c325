"""From symbolic conditions to a steady state and a first-order solution."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.errors import DeclarationError
from oracle.kernel.functions import function_of
from oracle.solvers.dsge.commitment import CommitmentProblem
from oracle.solvers.dsge.dynamic_system import DynamicSystem, Lookup
from oracle.solvers.dsge.perturbation import FirstOrderSolution, perturb
from oracle.solvers.dsge.recursive import RecursiveProblem
from oracle.solvers.dsge.steady_state import find_steady_state
from oracle.solvers.dsge.timing import (
    Dated,
    Expectation,
    Steady,
    certain,
    dated,
    known_at,
    residual,
    shift,
    substitute,
    variables_in,
)


@dataclass(frozen=True)
class DatedFunction:
    """Expressions, compiled once, as a function of a lookup and of the parameters by name."""

    expressions: Sequence[sp.Expr]

    @cached_property
    def _arguments(self) -> list[sp.Symbol]:
        return sorted(sp.Tuple(*self.expressions).free_symbols, key=str)

    @cached_property
    def _compiled(self) -> Callable[..., Sequence[Any]]:
        return function_of([certain(sp.S(e)) for e in self.expressions], self._arguments)

    @cached_property
    def _readers(self) -> list[tuple[str, int | None] | str]:
        """What to look up for each variable, and the name of each parameter."""
        dates = {x: (x.variable.stem, None) for x in self._arguments if isinstance(x, Steady)}
        return [
            (x.stem, x.date) if isinstance(x, Dated) else dates.get(x, x.name)
            for x in self._arguments
        ]

    def __call__(self, at: Lookup, parameters: Mapping[str, Any]) -> Sequence[Any]:
        if missing := [x for x in self._readers if isinstance(x, str) and x not in parameters]:
            raise DeclarationError(f"The parameter {missing[0]} has no value.")
        return self._compiled(
            *(_number(parameters[x]) if isinstance(x, str) else at(*x) for x in self._readers)
        )


def _number(value: Any) -> Any:
    """Return a float, unless a calibration is passing its complex trials."""
    return value if isinstance(value, np.ndarray) else np.float64(value)


def endogenous(equations: Sequence[sp.Expr], shocks: Sequence[Dated]) -> list[Dated]:
    """The variables of a complete model."""
    for expectation in sp.Tuple(*equations).atoms(Expectation):
        if known_at(expectation) < 0:
            raise DeclarationError(
                f"Give {shift(expectation, -int(known_at(expectation)))} a variable of its own, "
                f"and write its lag in place of {expectation}."
            )
    variables = [x for x in variables_in(equations) if x not in shocks]
    if len(variables) != len(equations):
        raise DeclarationError(
            f"The model has {len(equations)} equations for {len(variables)} variables "
            f"({', '.join(map(str, variables))}). Each exogenous variable needs a law of motion."
        )
    return variables


def solve_first_order(
    model: Sequence[sp.Basic | RecursiveProblem | CommitmentProblem],
    shocks: Mapping[Dated, float],
    parameters: Mapping[Any, float] | None = None,
    guess: Mapping[Any, float] | None = None,
) -> FirstOrderSolution:
    """Solve a dynamic economy to first order around its steady state.

    Args:
        model: Agents' problems, and equations that hold in expectation.
        shocks: Maps each independent innovation to its standard deviation.
        parameters: Their values, by name or symbol.
        guess: Where the search for the steady state starts. A variable left out starts at one if it
            is positive, or else at zero.

    >>> from oracle.solvers import Et, dated
    >>> p, d, e = dated("p d e")
    >>> model = [sp.Eq(p, d + Et(p(+1)) / 2), sp.Eq(d, 1 + d(-1) / 2 + e)]
    >>> solution = solve_first_order(model, {e: 3})
    >>> solution.verdict, round(solution.steady_state["p"], 9), solution.responses(3)["e"]["p"]
    ('unique', 4.0, array([4., 2., 1.]))
    """
    residuals = [equation for part in model for equation in equations_of(part)]
    variables = endogenous(residuals, list(shocks))
    names = [x.stem for x in variables]
    function, values, start = DatedFunction(residuals), by_name(parameters), by_name(guess)
    system = DynamicSystem(names, [e.stem for e in shocks], lambda at: function(at, values))
    first = np.array([start.get(x.stem, 1.0 if x.is_positive else 0.0) for x in variables])
    point = find_steady_state(system, first)
    return perturb(system, point, np.diag([float(size) ** 2 for size in shocks.values()]))


def equations_of(part: sp.Basic | RecursiveProblem | CommitmentProblem) -> list[sp.Expr]:
    """Return a part's residuals. A multiplier that the user has named stays, for others to use."""
    if isinstance(part, CommitmentProblem):
        return list(part.conditions().equations)
    if not isinstance(part, RecursiveProblem):
        return [residual(part)]
    conditions = part.conditions().reduced()
    named = part.constraints if isinstance(part.constraints, Mapping) else {}
    kept = [x - value for x, value in conditions.eliminated.items() if x in named]
    # Two agents' derivations both start from mu_1 and q_1.
    own = {x: dated(f"{x}_{part.value}") for x in conditions.auxiliaries if x not in named}
    return [substitute(e, own) for e in (*conditions.equations, *kept)]


def by_name(values: Mapping[Any, float] | None) -> dict[str, float]:
    """Values keyed by symbols or by their names, keyed by names."""
    return {str(key): float(value) for key, value in (values or {}).items()}
