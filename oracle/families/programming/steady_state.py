"""The steady state of a problem in discrete time, and the dynamics near it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Flag, Mistake, Output, Property, Step, Values, close
from oracle.errors import DeclarationError
from oracle.families.programming.statement import Recursive
from oracle.families.topics import as_definitions
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import differences
from oracle.kernel.search import find_root
from oracle.solvers.programming.program import only_solution

_ENTRIES = ("J11", "J12", "J21", "J22")
_LINEARISED: dict[str, Output | str] = {
    **{name: f"row {name[1]}, column {name[2]} of the linearised system" for name in _ENTRIES},
    "trace": "the trace of the matrix that moves (state, control) on by a period",
    "det": "the determinant of that matrix",
    "eigenvalue_small": "its eigenvalue of smaller modulus",
    "eigenvalue_large": "its eigenvalue of larger modulus",
    "is_saddle": Output("whether the steady state is a saddle", kind=Flag()),
    "stable_arm_slope": "the slope of the control in the state along the convergent path",
}


class SteadyState(Recursive):
    """The point that repeats itself, and for one state and control the dynamics in levels."""

    symbolic_method = "SymPy solves the optimality conditions with every variable constant."

    def outputs(self) -> Mapping[str, Output | str]:
        state = self.states[0]
        return {
            **{f"{x}_steady": f"{x} in the steady state" for x in self.case.variables},
            **{f"V_{x}_steady": f"the value function's slope in {x} there" for x in self.states},
            "V_steady": "the value in the steady state",
            f"{state}_max_sustainable": f"the {state} that keeps itself up with no control",
            **_LINEARISED,
        }

    def properties(self) -> Sequence[Property]:
        if not self.asks(*(f"{x}_steady" for x in self.case.variables)):
            return []
        return [Property("The steady state reproduces itself.", self._reproduces_itself)]

    def _reproduces_itself(self, p: Values, a: Values) -> bool:
        said = self.case.claimed(p, a)
        rest = [said[f"{x}_steady"] for x in self.case.variables]
        return close(self.case.period(p).motion(*rest), rest[: len(self.states)])

    def mistakes(self) -> Sequence[Mistake]:
        J11, J12, large = sp.symbols("J11 J12 eigenvalue_large")
        return self.case.wrong_quantities(
            "This slope belongs to the eigenvalue of the explosive path.",
            {"stable_arm_slope": (large - J11) / J12},
        )

    def derive(self) -> Derivation:
        quantities, steps = dict(self.case.steady_formulas), self.case.optimality_steps()
        if quantities:
            shown = {f"{x}_steady": quantities[f"{x}_steady"] for x in self.case.variables}
            steps.append(Step("Where every variable repeats itself,", as_definitions(shown)))
        state = self.states[0]
        if (name := f"{state}_max_sustainable") in self.case.wanted:
            idle = self.program.motion[state].xreplace(dict.fromkeys(self.controls, sp.S.Zero))
            quantities[name] = tidy(only_solution([idle - state], [state], "Motion")[state])
        if self.asks(*_LINEARISED):
            if len(self.case.variables) != 2 or not self.case.steady_formulas:
                raise DeclarationError(
                    f"{self.case.id} can be linearised only with one state, one control and a "
                    "steady state in closed form."
                )
            rest = {x: self.case.steady_formulas[f"{x}_steady"] for x in self.case.variables}
            general = self.program.transition_jacobian()
            text = "Differentiate the law of motion and the Euler equation at the steady state:"
            steps.append(Step(text, as_definitions({"J": sp.ImmutableMatrix(general)})))
            quantities |= _described(general.xreplace(rest).applyfunc(tidy))
        return Derivation(quantities, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return {} if self.case.steady_formulas else self.case.steady_state(p)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period, quantities = self.case.period(p), self.case.numerical_steady_state(p)
        rest = [quantities[f"{x}_steady"] for x in self.case.variables]
        if (name := f"{self.states[0]}_max_sustainable") in self.case.wanted:
            idle = np.zeros(len(self.controls))
            [quantities[name]] = find_root(
                lambda x: [np.log(period.motion(x[0], *idle)[0] / x[0])], rest[:1], True
            )
        if not self.asks(*_LINEARISED):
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
                "stable_arm_slope": directions[1, small] / directions[0, small],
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
        "stable_arm_slope": (small - J[0, 0]) / J[0, 1],
    }
