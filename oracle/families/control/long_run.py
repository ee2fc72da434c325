"""The steady state of a control problem, and the saddle path that leads to it."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Derivation, Mistake, Property, Step, Values, evaluate
from oracle.errors import DeclarationError, DomainError
from oracle.families.control.statement import MaximumPrinciple
from oracle.families.topics import as_definitions
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import differences
from oracle.kernel.functions import function_of
from oracle.kernel.quadrature import gauss_rule
from oracle.solvers.control.saddle import Path, boundary_value_path, saddle_path

_ROOTS = {
    "eigenvalue_small": "the smaller eigenvalue at the steady state",
    "eigenvalue_large": "the larger eigenvalue at the steady state",
}


class SteadyState(MaximumPrinciple):
    """Where nothing changes, how that moves with a parameter, and the eigenvalues there."""

    def outputs(self) -> Mapping[str, str]:
        slopes = self.case.slopes.items()
        return {
            **{f"{x}_steady": f"{x} in the steady state" for x in self.case.variables},
            **{name: f"the derivative of steady-state {x} in {by}" for name, (x, by) in slopes},
            **_ROOTS,
        }

    @property
    def is_needed(self) -> bool:
        return bool(self.asked or (self.case.start and not self.case.never_rests))

    def prepare(self) -> None:
        has_saddle_path = self.case.start and not self.case.never_rests
        if len(self.case.states) > 1 and (has_saddle_path or self.asks(*_ROOTS)):
            raise DeclarationError(
                f"{self.case.id}: roots and saddle paths need a single state. A path of several "
                "needs a finite horizon=."
            )

    def derive(self) -> Derivation:
        problem, rest = self.problem, self.problem.steady_formulas
        if not rest:
            self.closed_form = False
            return Derivation({}, self.conditions())
        rest = rest | {x: tidy(value.xreplace(rest)) for x, value in problem.equilibrium.items()}
        steady = {f"{x}_steady": tidy(value) for x, value in rest.items()}
        found = {name: tidy(rest[x].diff(by)) for name, (x, by) in self.case.slopes.items()}
        if self.asks(*_ROOTS):
            found |= zip(_ROOTS, problem.eigenvalues(), strict=True)
        step = Step("Nothing changes where", as_definitions(steady))
        return Derivation(steady | found, [*self.conditions(), step])

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        problem = self.problem
        if problem.steady_formulas:
            return {}
        return self._read(p, problem.resting_point, lambda *x: problem.linearised(p, np.array(x)))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        flow = self.case.flow
        return self._read(p, lambda q: flow(q).steady_state(), flow(p).jacobian)

    def _read(
        self, p: Values, rest_at: Callable[[Values], NDArray], jacobian: Callable[..., NDArray]
    ) -> dict[str, Any]:
        def level(name: str, moved: str, x: float) -> float:
            return self.named(p | {moved: x}, rest_at(p | {moved: x}))[name]

        quantities = self.named(p, rest := rest_at(p), "_steady")
        if self.asks(*_ROOTS):
            quantities |= zip(_ROOTS, np.sort(np.linalg.eigvals(jacobian(*rest)[:2])), strict=True)
        for name, (x, by) in self.case.slopes.items():
            quantities[name] = float(differences(partial(level, x.name, by.name), [p[by]])[0])
        return quantities

    def properties(self) -> Iterator[Property]:
        if self.returns_a_choice("_steady"):
            yield Property(
                "In the steady state nothing changes, and the controls maximise the Hamiltonian.",
                partial(self.is_balanced, "_steady", slice(None)),
            )

    def mistakes(self) -> list[Mistake]:
        small, large = sp.symbols(list(_ROOTS))
        wrong = {small.name: -large, large.name: -small}
        return self.case.wrong_quantities("The eigenvalues have the wrong signs.", wrong)


class SaddlePath(MaximumPrinciple):
    """The path from the state `start`: where it begins, and where it is at the `time`."""

    closed_form = False
    symbolic_method = (
        "The exact conditions are integrated backward in time from the steady state, along its "
        "stable eigenvector."
    )
    numeric_method = "A boundary-value solver holds the state at both ends of a long interval."

    def outputs(self) -> Mapping[str, str]:
        offered = {}
        for x in self.case.variables if self.case.start else ():
            subject = f"the best {x}" if x in self.case.controls else x
            offered[f"{x}_initial"] = f"{subject} at time 0"
            offered[f"{x}_later"] = f"{subject} at time {self.case.time}"
        if offered and not self.case.equilibrium:
            offered["value"] = "the maximised objective"
        return offered

    @property
    def is_needed(self) -> bool:
        return bool(self.case.start)

    def prepare(self) -> None:
        self.case.agreement = max(self.case.agreement, 1e-6)
        [self._start] = self.case.start.values()

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        path = saddle_path(self.problem, p, evaluate(self._start, p))
        return self._along(p, path) | self._exact_value(p, path)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        flow = self.case.flow(p)
        path = boundary_value_path(flow, evaluate(self._start, p))
        if not self.asks("value"):
            return self._along(p, path)
        dates, weights = gauss_rule(np.append(0, np.geomspace(1e-5, 40, 120)) / self._rate(p), 5)
        value = weights @ flow.discounted_rewards(dates, np.array([path(t) for t in dates]))
        return self._along(p, path) | {"value": value}

    def _exact_value(self, p: Values, path: Path) -> dict[str, float]:
        """With no end, the Hamiltonian is the interest on the value."""
        if not self.asks("value"):
            return {}
        hamiltonian = function_of(self.problem.hamiltonian, self.problem.variables, p)
        return {"value": hamiltonian(*path(0.0)) / self._rate(p)}

    def _rate(self, p: Values) -> float:
        if (rate := float(evaluate(self.case.discount_rate, p))) <= 0:
            raise DomainError(f"The value of {self.case.id} needs a positive discount rate.")
        return rate

    def _along(self, p: Values, path: Path) -> dict[str, Any]:
        later = self.named(p, path(evaluate(self.case.time, p)), "_later")
        return self.named(p, path(0.0), "_initial") | later

    def properties(self) -> Iterator[Property]:
        if self.returns_a_choice("_initial"):
            test = partial(self.is_balanced, "_initial", slice(2, None))
            yield Property("The first choices maximise the Hamiltonian.", test)
