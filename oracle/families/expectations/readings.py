"""The numbers that a case can read off a first-order solution."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from oracle.errors import DeclarationError
from oracle.solvers.expectations.perturbation import FirstOrderSolution
from oracle.solvers.expectations.timing import Dated


@dataclass(frozen=True)
class Reading:
    variable: Dated

    def about(self, in_logs: bool) -> str:
        raise NotImplementedError

    def read(self, solution: FirstOrderSolution) -> float:
        raise NotImplementedError


@dataclass(frozen=True)
class SteadyLevel(Reading):
    """A variable's steady state, always as a level."""

    def about(self, in_logs: bool) -> str:
        return f"the steady state of ${sp.latex(sp.Symbol(self.variable.stem))}$"

    def read(self, solution: FirstOrderSolution) -> float:
        return solution.steady_state[self.variable.stem]


@dataclass(frozen=True)
class PolicySlope(Reading):
    """The slope in a state: a lag such as `k(-1)`, a shock, or a current exogenous variable."""

    state: Dated

    def about(self, in_logs: bool) -> str:
        measure = "elasticity" if in_logs else "slope"
        return (
            f"the {measure} of the policy for ${_named(self.variable)}$ in ${_named(self.state)}$"
        )

    def read(self, solution: FirstOrderSolution) -> float:
        name, state = self.variable.stem, self.state.stem
        if self.state.date < 0 or state in solution.shocks:
            return solution.slope(name, state, -self.state.date)
        impacts = {shock: solution.slope(state, shock, 0) for shock in solution.shocks}
        largest = max(map(abs, impacts.values()), default=0)
        own = [shock for shock, impact in impacts.items() if abs(impact) > 1e-9 * largest]
        if len(own) != 1:
            raise DeclarationError(f"A slope in today's {state} needs just one shock to move it.")
        return solution.slope(name, own[0], 0) / impacts[own[0]]


@dataclass(frozen=True)
class ImpulseResponse(Reading):
    """The deviation `period` periods after one standard deviation of `shock`, or of the first."""

    period: int
    shock: Dated | None = None

    @classmethod
    def table(
        cls, variables: Mapping[str, Dated], periods: Iterable[int], shock: Dated | None = None
    ) -> dict[str, "ImpulseResponse"]:
        """Readings named irf_<name>_<period>."""
        periods = list(periods)
        return {
            f"irf_{name}_{h}": cls(x, h, shock) for name, x in variables.items() for h in periods
        }

    def about(self, in_logs: bool) -> str:
        measure = "log deviation" if in_logs else "deviation"
        return f"the {measure} of ${_named(self.variable)}$ in period {self.period}"

    def path(self, solution: FirstOrderSolution, periods: int) -> list[float]:
        shock = solution.shocks[0] if self.shock is None else self.shock.stem
        return solution.response(shock, periods)[self.variable.stem].tolist()

    def read(self, solution: FirstOrderSolution) -> float:
        return self.path(solution, self.period + 1)[-1]


@dataclass(frozen=True)
class StandardDeviation(Reading):
    """A variable's unconditional standard deviation."""

    def about(self, in_logs: bool) -> str:
        return f"the standard deviation of {'log ' * in_logs}${_named(self.variable)}$"

    def read(self, solution: FirstOrderSolution) -> float:
        return solution.std()[self.variable.stem]


def _named(variable: Dated) -> str:
    return sp.latex(variable if variable.date else sp.Symbol(variable.stem))
