"""Families of earlier releases that are now topics of one statement. See also `oracle.released`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from oracle.case import Derivation
from oracle.families.dsge import at_a_point, conjecture, first_order, steady_state
from oracle.families.dsge.rational_expectations import RationalExpectations
from oracle.families.dsge.readings import Reading
from oracle.families.programming.bellman import Bellman
from oracle.families.programming.euler import Euler
from oracle.families.programming.steady_state import SteadyState
from oracle.solvers.dsge.perturbation import FirstOrderSolution


@dataclass(kw_only=True, eq=False, repr=False)
class _Recursive(Bellman):
    timeout: float = 30.0


class EulerEquation(_Recursive):
    """`Bellman`, asked for `c_growth`."""

    always = (Euler,)

    def usual_outputs(self) -> list[str]:
        return [f"{u}_growth" for u in self.controls]


class OptimalSteadyState(_Recursive):
    """`Bellman`, asked for `k_steady`."""

    always = (SteadyState,)

    def usual_outputs(self) -> list[str]:
        return [f"{x}_steady" for x in self.variables]


class BackwardInduction(_Recursive):
    """`Bellman` with a `horizon` and a `shape`."""


@dataclass(kw_only=True, eq=False, repr=False)
class FiniteHorizon(_Recursive):
    """`Bellman` with a `horizon`."""

    closed_form: bool = False


@dataclass(kw_only=True, eq=False, repr=False)
class GridIteration(Bellman):
    """`Bellman` with a `grid`."""

    closed_form: bool = False
    agreement: float = 1e-5
    examples: int = 3
    timeout: float = 600.0
    trials: int = 2


class EconomySteadyState(RationalExpectations):
    """`RationalExpectations`, asked for the steady state."""

    always = (steady_state.SteadyState,)


class ConditionsAtPoint(RationalExpectations):
    """`RationalExpectations` with `given`."""

    always = (at_a_point.AtAPoint,)


class WrittenConditions(RationalExpectations):
    """`RationalExpectations` with `names`."""


@dataclass(kw_only=True, eq=False, repr=False)
class LogLinearPolicy(RationalExpectations):
    """`RationalExpectations` with a `conjecture`, which shows its own constants."""

    constants: Sequence[sp.Symbol] = ()
    always = (conjecture.Conjecture,)


@dataclass(frozen=True)
class SteadyLevel(Reading):
    """The output `k_steady`."""

    def about(self, in_logs: bool) -> str:
        return f"the steady state of {self.name}"

    def read(self, solution: FirstOrderSolution) -> float:
        return solution.steady_state[self.variable.stem]


@dataclass(kw_only=True, eq=False, repr=False)
class LinearisedEconomy(RationalExpectations):
    """`RationalExpectations`, with the readings among its outputs."""

    readings: Mapping[str, Reading]
    closed_form: bool = False
    always = (first_order.FirstOrder,)

    def first_order_quantities(self) -> Mapping[str, Reading]:
        return {**self.readings, **super().first_order_quantities()}

    def usual_outputs(self) -> Any:
        return list(self.readings)

    def derive(self) -> Derivation:
        found, formulas = super().derive(), self.economy.derived.formulas
        levels = {k: x.variable for k, x in self.readings.items() if isinstance(x, SteadyLevel)}
        known = {name: formulas[x] for name, x in levels.items() if x in formulas}
        return Derivation({**found.quantities, **known}, found.steps)
