"""A problem in continuous time, by the maximum principle: state it, and list what is asked."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from oracle.case import Mistake
from oracle.families.control.instant import Instant
from oracle.families.control.long_run import SaddlePath, SteadyState
from oracle.families.control.statement import ControlStatement, MaximumPrinciple


@dataclass(kw_only=True, eq=False, repr=False)
class OptimalControl(ControlStatement):
    """Maximise the integral of `reward`, discounted at `discount_rate`.

    `law` gives each state's rate of change. The current-value costate is `q`, or `q_k` with
    several states. Parameters that are named like variables fix a point.

    Args:
        equilibrium: The value of each price or tax that the agent takes as given.
        start: The state from which the saddle path is followed.
        time: When that path, or the present-value costate, is read.
        slopes: Derivatives of the steady state, as in `{"dk_drho": (k, rho)}`.
    """

    def all_topics(self) -> Sequence[MaximumPrinciple]:
        return [topic(self, self.wanted) for topic in (Instant, SteadyState, SaddlePath)]

    def usual_outputs(self) -> list[str]:
        steady = [f"{x}_steady" for x in (*self.states, *self.controls)]
        return [*steady, *(f"{u}_initial" for u in self.controls if self.start)]

    def usual_mistakes(self) -> Sequence[Mistake]:
        costate = sp.Symbol("costate") * sp.exp(self.discount_rate * self.time)
        return [
            *self.wrong_quantities(
                "This costate is in current value; the present-value one includes the discounting.",
                {"costate": costate},
            ),
            self.misread(
                "The discount rate is left out of the costate's equation.", discount_rate=sp.S.Zero
            ),
            *self.without_linear_terms("The depreciation of {} is left out.", negative=True),
            *super().usual_mistakes(),
        ]
