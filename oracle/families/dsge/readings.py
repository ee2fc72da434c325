"""The numbers that a case can read off a first-order solution."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from oracle.errors import DeclarationError
from oracle.printing import latex
from oracle.solvers.dsge.perturbation import FirstOrderSolution
from oracle.solvers.dsge.timing import Dated


@dataclass(frozen=True)
class Reading:
    variable: Dated
    called: str = field(default="", kw_only=True)

    @property
    def name(self) -> str:
        return self.called or typeset(self.variable)

    def about(self, in_logs: bool) -> str:
        raise NotImplementedError

    def read(self, solution: FirstOrderSolution) -> float:
        raise NotImplementedError


@dataclass(frozen=True)
class PolicySlope(Reading):
    """An output of `RationalExpectations`: a variable's slope in a state, to first order.

    Args:
        variable: A dated variable.
        state: A lag such as `k(-1)`, a shock, or a current exogenous variable.
        called: What the statement calls the variable, where that is not its own name.

    >>> from oracle.solvers import dated
    >>> c, k = dated("c k")
    >>> outputs = {"c_k": PolicySlope(c, k(-1))}
    """

    state: Dated

    def about(self, in_logs: bool) -> str:
        measure = "elasticity" if in_logs else "slope"
        # In words, since a statement may date a stock by when it is used, not when it is chosen.
        when = {0: "the current", -1: "the inherited"}.get(self.state.date)
        state = f"{when} {typeset(self.state.today)}" if when else typeset(self.state)
        return f"the {measure} of the policy for {self.name} in {state}"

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
    """An output of `RationalExpectations`: the response to a shock of one standard deviation.

    Args:
        variable: A dated variable.
        period: How many periods after the shock. The impact is period 0.
        shock: The innovation. By default, the economy's first.
        called: What the statement calls the variable, where that is not its own name.

    >>> from oracle.solvers import dated
    >>> c, e = dated("c e")
    >>> outputs = {"c_after_a_year": ImpulseResponse(c, period=4, shock=e)}
    """

    period: int
    shock: Dated | None = None

    @classmethod
    def table(
        cls, variables: Mapping[str, Dated], periods: Iterable[int], shock: Dated | None = None
    ) -> dict[str, "ImpulseResponse"]:
        """Readings named irf_<name>_<period>."""
        periods = list(periods)
        return {
            f"irf_{name}_{h}": cls(x, h, shock, called="" if name == x.stem else name)
            for name, x in variables.items()
            for h in periods
        }

    def about(self, in_logs: bool) -> str:
        measure = "log deviation" if in_logs else "deviation"
        return f"the {measure} of {self.name} in period {self.period}"

    def path(self, solution: FirstOrderSolution, periods: int) -> list[float]:
        shock = solution.shocks[0] if self.shock is None else self.shock.stem
        return solution.response(shock, periods)[self.variable.stem].tolist()

    def read(self, solution: FirstOrderSolution) -> float:
        return self.path(solution, self.period + 1)[-1]


@dataclass(frozen=True)
class StandardDeviation(Reading):
    """An output of `RationalExpectations`: a variable's unconditional standard deviation.

    Args:
        variable: A dated variable.
        called: What the statement calls the variable, where that is not its own name.

    >>> from oracle.solvers import dated
    >>> outputs = {"volatility": StandardDeviation(dated("y"), called="output")}
    """

    def about(self, in_logs: bool) -> str:
        return f"the standard deviation of {'log ' if in_logs else ''}{self.name}"

    def read(self, solution: FirstOrderSolution) -> float:
        return solution.std()[self.variable.stem]


def typeset(variable: Dated) -> str:
    """Return a variable as inline LaTeX, without its date if that is t."""
    return f"${latex(variable if variable.date else sp.Symbol(variable.stem))}$"
