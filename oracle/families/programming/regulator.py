"""The stochastic linear regulator, in any number of states and controls."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Parameter, Property, Step, Values, close, evaluate
from oracle.families.programming.shocks import IID
from oracle.families.programming.statement import BellmanProblem
from oracle.families.programming.uncertain import Uncertain, last_date
from oracle.families.topics import as_definitions
from oracle.kernel.functions import function_of
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.regulator import by_fitting, by_riccati


def is_a_regulator(case: BellmanProblem) -> bool:
    """Whether the reward is quadratic, the laws are linear, and the shocks are added noise."""
    laws, noise = [sp.S(x) for x in case.law.values()], list(case.shocks_ahead.values())
    stated = sp.Tuple(case.reward, *laws).free_symbols
    moving = [x for x in stated if x in (*case.law, *case.choose) or not isinstance(x, Parameter)]
    if case.subject_to or len(noise) < len(case.shocks) or stated & set(case.shocks):
        return False
    if any(x.is_nonnegative for x in moving if x not in noise) or case.reward.has(*noise):
        return False
    degrees = [(case.reward, 2), (sp.S(case.scrap), 2), *((law, 1) for law in laws)]
    return all(getattr(law, "is_independent", False) for law in case.shocks.values()) and all(
        f.is_polynomial(*moving) and sp.Poly(f, *moving).total_degree() <= most
        for f, most in degrees
    )


class Regulator(Uncertain):
    """The linear rule and the quadratic value, at date 0."""

    fields = ("law", "horizon", "scrap")
    symbolic_method = (
        "SymPy reads the matrices off the statement, and Riccati's equation is solved for them. "
        "The noise changes only the constant of the value."
    )
    numeric_method = (
        "Value iteration fits a quadratic to the right side of the Bellman equation, with the "
        "expectation by quadrature."
    )

    def outputs(self) -> Mapping[str, str]:
        states, controls = self.case.states, self.case.controls
        offered = {
            f"{u}_{x}": f"the slope of the best {u} in {x}" for u in controls for x in states
        }
        offered |= {f"{u}_const": f"the best {u} where every state is zero" for u in controls}
        offered["value_const"] = "the value where every state is zero"
        if all(isinstance(x, Parameter) for x in states):
            offered |= {u.name: f"the best {u}" for u in controls} | {"value": "the value"}
        return offered

    @cached_property
    def _matrices(self) -> dict[str, sp.Matrix]:
        case, noise = self.case, list(self.case.shocks_ahead.values())
        laws = sp.Matrix([1, *case.law.values()])
        at_zero = dict.fromkeys([*case.variables, *noise], sp.S.Zero)

        def form(f: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Matrix:
            slopes = sp.Matrix([f]).jacobian(variables) / 2
            rows = [[sp.Matrix([f]), slopes], [slopes.T, slopes.jacobian(variables)]]
            return sp.Matrix(sp.BlockMatrix(rows)).xreplace(at_zero)

        return {
            "R": form(case.reward, case.variables),
            "A": laws.xreplace(at_zero).row_join(laws.jacobian(case.variables)),
            "C": laws.jacobian(noise),
            "S": form(sp.S(case.scrap), case.states),
        }

    def derive(self) -> Derivation:
        text = (
            "Let $z$ list 1, the states and the controls. The reward is $z'Rz$, and 1 and the next "
            "states are $Az$ plus $C$ times the shocks. So the value is quadratic in the states."
        )
        shown = {name: sp.ImmutableMatrix(self._matrices[name]) for name in "RAC"}
        return Derivation({}, [Step(text, as_definitions(shown))])

    def _timing(self, p: Values) -> tuple[float, int | None]:
        dates = None if self.case.horizon is None else last_date(self.case, p) + 1
        return evaluate(self.case.discount, p), dates

    def _chains(self, p: Values, points: int) -> list[tuple[Vector, Vector]]:
        laws = self.case.shocks.values()
        chains = [x.points(p, points) if isinstance(x, IID) else x.at(p) for x in laws]
        return [(chain.values, chain.P[0]) for chain in chains]

    def solve_exactly(self, p: Values, spread: float = 1.0) -> Mapping[str, Any]:
        R, A, C, S = (np.array(evaluate(x.tolist(), p), float) for x in self._matrices.values())
        chains = self._chains(p, 40)
        A[:, 0] += C @ [chances @ x for x, chances in chains]
        variances = [spread * chances @ (x - chances @ x) ** 2 for x, chances in chains]
        return self._read_off(p, *by_riccati(R, A, C * variances @ C.T, S, *self._timing(p)))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        case, (values, chances) = self.case, zip(*self._chains(p, 16), strict=True)
        found = by_fitting(
            function_of(case.reward, case.variables, p),
            function_of([*case.law.values()], [*case.variables, *case.shocks_ahead.values()], p),
            function_of(case.scrap, case.states, p),
            (
                [x.reshape(-1, 1) for x in np.meshgrid(*values)],
                np.prod(np.meshgrid(*chances), axis=0).ravel(),
            ),
            (len(case.states), len(case.controls)),
            *self._timing(p),
        )
        return self._read_off(p, *found)

    def _read_off(self, p: Values, F: Vector, P: Vector) -> dict[str, float]:
        F = np.where(abs(F) < 1e-12 * abs(F).max(), 0.0, F)
        y, ends = np.array([1, *self.case.states_at(p)]), ["const", *self.case.states]
        found = {"value": y @ P @ y, "value_const": P[0, 0]}
        for u, row in zip(self.case.controls, F, strict=True):
            found |= {u.name: row @ y} | {f"{u}_{x}": f for x, f in zip(ends, row, strict=True)}
        return found

    def properties(self) -> Sequence[Property]:
        return [Property("The rule is the same as with no noise.", self._ignores_the_noise)]

    def _ignores_the_noise(self, p: Values, a: Values) -> bool:
        said, certain = self.case.as_quantities(a), self.solve_exactly(p, spread=0.0)
        rule = [name for name in self.asked if name in said and not name.startswith("value")]
        return all(close(said[name], certain[name], scale=1.0) for name in rule)

    def mistakes(self) -> Sequence[Mistake]:
        return [
            Mistake(
                "The value leaves out what the noise costs.",
                lambda p, a: self.solve_exactly(p, spread=0.0),
            ),
            Mistake(
                "The rule has the wrong sign: it is what is chosen, not the feedback to subtract.",
                lambda p, a: {name: -a[name] for name in self.asked if "value" not in name},
            ),
        ]
