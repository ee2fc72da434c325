"""From symbolic conditions to a steady state and a first-order solution."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.errors import DeclarationError
from oracle.solvers.expectations.dynamic_system import DynamicSystem, Lookup
from oracle.solvers.expectations.perturbation import FirstOrderSolution, perturb
from oracle.solvers.expectations.steady_state import find_steady_state
from oracle.solvers.expectations.timing import Dated, certain, residual, variables_in


@dataclass(frozen=True)
class DatedFunction:
    """Expressions, compiled once, as a function of a lookup and of the parameters by name."""

    expressions: Sequence[sp.Expr]

    @cached_property
    def _arguments(self) -> list[sp.Symbol]:
        return sorted(sp.Tuple(*self.expressions).free_symbols, key=str)

    @cached_property
    def _compiled(self) -> Callable[..., Sequence[Any]]:
        plain = {x: sp.Symbol(f"_{i}") for i, x in enumerate(self._arguments)}
        body = [certain(sp.S(e)).xreplace(plain) for e in self.expressions]
        return sp.lambdify(list(plain.values()), body, "numpy", docstring_limit=0)

    @cached_property
    def _readers(self) -> list[tuple[str, int | None]]:
        return [
            (x.stem, x.date) if isinstance(x, Dated) else (x.name, None) for x in self._arguments
        ]

    def __call__(self, at: Lookup, parameters: Mapping[str, Any]) -> Sequence[Any]:
        if missing := [x for x, date in self._readers if date is None and x not in parameters]:
            raise DeclarationError(f"The parameter {missing[0]} has no value.")
        return self._compiled(
            *(np.float64(parameters[x]) if t is None else at(x, t) for x, t in self._readers)
        )


def endogenous(equations: Sequence[sp.Expr], shocks: Sequence[Dated]) -> list[Dated]:
    """The variables of a complete model."""
    variables = [x for x in variables_in(equations) if x not in shocks]
    if len(variables) != len(equations):
        raise DeclarationError(
            f"The model has {len(equations)} equations for {len(variables)} variables "
            f"({', '.join(map(str, variables))}). Each exogenous variable needs a law of motion."
        )
    return variables


def solve_first_order(
    equations: Sequence[sp.Basic],
    shocks: Mapping[Dated, float],
    parameters: Mapping[Any, float] | None = None,
    guess: Mapping[Any, float] | None = None,
) -> FirstOrderSolution:
    """Solve a model whose equations hold in expectation.

    `shocks` maps each independent innovation to its standard deviation. The search for the steady
    state starts from `guess`, and from one for a variable that it leaves out.

    >>> from oracle.solvers.expectations.timing import Et, dated
    >>> p, d, e = dated("p d e")
    >>> model = [sp.Eq(p, d + Et(p(+1)) / 2), sp.Eq(d, 1 + d(-1) / 2 + e)]
    >>> solution = solve_first_order(model, {e: 3})
    >>> solution.verdict, round(solution.steady_state["p"], 9), solution.responses(3)["e"]["p"]
    ('unique', 4.0, array([4., 2., 1.]))
    """
    residuals = [residual(e) for e in equations]
    names = [x.stem for x in endogenous(residuals, list(shocks))]
    function, values, start = DatedFunction(residuals), by_name(parameters), by_name(guess)
    system = DynamicSystem(names, [e.stem for e in shocks], lambda at: function(at, values))
    point = find_steady_state(system, np.array([start.get(x, 1.0) for x in names]))
    return perturb(system, point, np.diag([float(size) ** 2 for size in shocks.values()]))


def by_name(values: Mapping[Any, float] | None) -> dict[str, float]:
    """Values keyed by symbols or by their names, keyed by names."""
    return {str(key): float(value) for key, value in (values or {}).items()}
