"""The steady state of a problem in discrete time, and the dynamics near it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Property, Step, Values, close
from oracle.errors import DeclarationError
from oracle.families.programming.recursive import Recursive
from oracle.families.programming.statement import as_definitions
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import differences
from oracle.solvers.programming.program import only_solution
from oracle.solvers.programming.stacked import solve_near

_ENTRIES = ("J11", "J12", "J21", "J22")
_LINEARISED = {
    *_ENTRIES, "trace", "det", "eigenvalue_small", "eigenvalue_large", "is_saddle", "saddle_slope"
}  # fmt: skip


@dataclass(kw_only=True, eq=False, repr=False)
class OptimalSteadyState(Recursive):
    """With one state `k` and one control, there are more quantities than the steady state's.

    `J11` to `J22` make the matrix that moves (state, control) on by a period, in deviations of
    levels. It has a `trace`, `det`, `eigenvalue_small` and `eigenvalue_large`; `is_saddle` and
    `saddle_slope` describe it. `k_max_sustainable` keeps itself up with the control at zero.
    """

    symbolic_method = "SymPy solves the optimality conditions with every variable constant."

    asks_for_steady_state = True

    def usual_outputs(self) -> Mapping[Any, Any]:
        return {f"{x}_steady": f"{x} in the steady state" for x in self.variables}

    def usual_properties(self) -> Sequence[Property]:
        if not self.wanted & {f"{x}_steady" for x in self.variables}:
            return []
        return [Property("The steady state reproduces itself.", self._reproduces_itself)]

    def _reproduces_itself(self, p: Values, a: Values) -> bool:
        said = self.as_quantities(p, a)
        rest = [said[f"{x}_steady"] for x in self.variables]
        return close(self.program.period(p).motion(*rest), rest[: len(self.states)])

    def usual_mistakes(self) -> Sequence[Mistake]:
        J11, J12, large = sp.symbols("J11 J12 eigenvalue_large")
        explosive = self.wrong_quantities(
            "This slope belongs to the eigenvalue of the explosive path.",
            {"saddle_slope": (large - J11) / J12},
        )
        return [*super().usual_mistakes(), *explosive]

    def derive(self) -> Derivation:
        steady = self.steady_derivation()
        quantities, steps = dict(steady.quantities), [*self.optimality_steps(), *steady.steps]
        state = self.states[0]
        if (name := f"{state}_max_sustainable") in self.wanted:
            idle = self.program.motion[state].xreplace(dict.fromkeys(self.controls, sp.S.Zero))
            quantities[name] = tidy(only_solution([idle - state], [state], "Motion")[state])
        if self.wanted & _LINEARISED:
            if len(self.variables) != 2 or not self.steady_formulas:
                raise DeclarationError(
                    f"{self.id} can be linearised only with one state, one control and a steady "
                    "state in closed form."
                )
            rest = {x: self.steady_formulas[f"{x}_steady"] for x in self.variables}
            general = self.program.transition_jacobian()
            text = "Differentiate the law of motion and the Euler equation at the steady state:"
            steps.append(Step(text, as_definitions({"J": sp.ImmutableMatrix(general)})))
            quantities |= _described(general.xreplace(rest).applyfunc(tidy))
        return Derivation(quantities, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self.unsolved_steady_state(p)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period, quantities = self.program.period(p), self.numerical_steady_state(p)
        rest = [quantities[f"{x}_steady"] for x in self.variables]
        if (name := f"{self.states[0]}_max_sustainable") in self.wanted:
            idle = np.zeros(len(self.controls))
            [quantities[name]] = solve_near(
                lambda x: [np.log(period.motion(x, *idle)[0] / x)], rest[:1], [True]
            )
        if not self.wanted & _LINEARISED:
            return quantities
        *today, tomorrow = differences(period.euler_error, [*rest, rest[1]])
        J = np.array([differences(period.motion, rest)[:, 0], -np.array(today) / tomorrow])
        roots, directions = np.linalg.eig(J)
        small, large = np.argsort(np.abs(roots))
        return (
            quantities
            | dict(zip(_ENTRIES, J.flat, strict=True))
            | {
                "trace": J.trace(),
                "det": np.linalg.det(J),
                "eigenvalue_small": roots[small],
                "eigenvalue_large": roots[large],
                "is_saddle": bool(abs(roots[small]) < 1 < abs(roots[large])),
                "saddle_slope": directions[1, small] / directions[0, small],
            }
        )


def _described(J: sp.Matrix) -> dict[str, Any]:
    trace, det = tidy(J.trace()), tidy(J[0, 0] * J[1, 1] - J[0, 1] * J[1, 0])
    spread = sp.sign(trace, evaluate=False) * sp.sqrt(trace**2 - 4 * det)
    small, large = (trace - spread) / 2, (trace + spread) / 2
    return dict(zip(_ENTRIES, J, strict=True)) | {
        "trace": trace,
        "det": det,
        "eigenvalue_small": small,
        "eigenvalue_large": large,
        "is_saddle": sp.Lt((1 + det) ** 2, trace**2, evaluate=False),
        "saddle_slope": (small - J[0, 0]) / J[0, 1],
    }
