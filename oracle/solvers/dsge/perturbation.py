"""The first-order solution of a dynamic model around its deterministic steady state,

    y(t) - steady state = P (y(t-1) - steady state) + Q e(t).

Stocks carry the date at which they are chosen. An impulse is one standard deviation. Correlated
shocks are made orthogonal by the lower Cholesky factor, in the order of their declaration.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from oracle.errors import DomainError, SolverError, suggestion
from oracle.solvers.dsge import moments
from oracle.solvers.dsge.dynamic_system import DynamicSystem
from oracle.solvers.dsge.linearisation import Determinacy, Linearisation, Rule


@dataclass(frozen=True)
class FirstOrderSolution:
    """A steady state and the linear rule around it. Variables and shocks go by their names."""

    steady_state: Mapping[str, float]
    shocks: Sequence[str]
    shock_covariance: NDArray
    entries: Sequence[tuple[str, int]]
    rule: Rule

    @property
    def verdict(self) -> Determinacy:
        return self.rule.verdict

    def slope(self, variable: str, of: str, lag: int = 1) -> float:
        """The rule's coefficient on a variable `lag` periods ago, or on a current shock (lag 0)."""
        P, Q = self._matrices()
        row = self._position(variable, list(self.steady_state))
        if lag == 0:
            return float(Q[row, self._position(of, self.shocks)])
        self._position(of, [*self.steady_state, *self.shocks])
        entry = (of, 1 - lag)
        return float(P[row, self.entries.index(entry)]) if entry in self.entries else 0.0

    def response(self, shock: str, periods: int = 40) -> dict[str, NDArray]:
        """Each variable's deviations from its steady state, from the period of impact on."""
        P, R = self._standardised
        path = np.empty((periods, len(P)))
        for t in range(periods):
            path[t] = P @ path[t - 1] if t else R[:, self._position(shock, self.shocks)]
        return {x: path[:, i] for i, x in enumerate(self.steady_state)}

    def responses(self, periods: int = 40) -> dict[str, dict[str, NDArray]]:
        """The response to each shock that has a variance."""
        variances = zip(self.shocks, self.shock_covariance.diagonal(), strict=True)
        return {shock: self.response(shock, periods) for shock, size in variances if size > 0}

    def covariance(self, lag: int = 0) -> NDArray:
        """Cov(y(t), y(t - lag)) in the order of `steady_state`; NaN where there is a unit root."""
        n = len(self.steady_state)
        return moments.covariance(*self._standardised, lag)[:n, :n]

    def std(self, hp_filter: float = 0) -> dict[str, float]:
        """Unconditional standard deviations, after a Hodrick-Prescott filter if one is given."""
        P, R = self._standardised
        V = moments.second_moments(P, R, 0, hp_filter)[0] if hp_filter else moments.covariance(P, R)
        return {x: float(np.sqrt(np.maximum(V[i, i], 0))) for i, x in enumerate(self.steady_state)}

    def in_logs(self, variables: Sequence[str] | None = None) -> "FirstOrderSolution":
        """The same solution with these variables (all, by default) in log deviations."""
        logged = list(self.steady_state if variables is None else variables)
        for x in logged:
            self._position(x, list(self.steady_state))
            if not self.steady_state[x] > 0:
                raise DomainError(
                    f"{x} has no log deviation: its steady state is {self.steady_state[x]:.6g}."
                )
        units = np.array([[self.steady_state[x] if x in logged else 1] for x, _ in self.entries])
        verdict, P, Q = self.rule
        return replace(self, rule=Rule(verdict, P * units.T / units, Q / units))

    def _matrices(self) -> tuple[NDArray, NDArray]:
        if self.verdict != "unique":
            raise SolverError(f'The model has no unique stable solution: it is "{self.verdict}".')
        return self.rule.P, self.rule.Q

    @cached_property
    def _standardised(self) -> tuple[NDArray, NDArray]:
        P, Q = self._matrices()
        return P, Q @ moments.lower_cholesky(self.shock_covariance)

    @staticmethod
    def _position(name: str, known: Sequence[str]) -> int:
        if name not in known:
            raise DomainError(f'The model has no "{name}" here.{suggestion(name, known)}')
        return known.index(name)


def linearise(system: DynamicSystem, point: NDArray) -> Linearisation:
    if name := system.kink(point):
        raise SolverError(f"The model has no derivative in {name} at its steady state.")
    return Linearisation.of(system.slopes(point), system.variables, system.shocks)


def perturb(system: DynamicSystem, point: NDArray, shock_covariance: NDArray) -> FirstOrderSolution:
    """Linearise `system` at its steady state `point`, and solve it by `gensys`."""
    linear = linearise(system, point)
    steady_state = dict(zip(system.variables, map(float, point), strict=True))
    return FirstOrderSolution(
        steady_state, system.shocks, shock_covariance, linear.entries, linear.by_gensys()
    )
