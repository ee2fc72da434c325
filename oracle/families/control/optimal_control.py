"""A problem in continuous time, by the maximum principle: state it, and list what is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from oracle.case import Mistake, Values, evaluate
from oracle.case.evaluation import evaluation
from oracle.case.formulas import to_numbers
from oracle.families.control.bang_bang import BangBang
from oracle.families.control.instant import Instant
from oracle.families.control.long_run import SaddlePath, SteadyState
from oracle.families.control.statement import ControlStatement, MaximumPrinciple
from oracle.families.control.trajectory import Trajectory


@dataclass(kw_only=True, eq=False, repr=False)
class OptimalControl(ControlStatement):
    """A dynamic problem in continuous time: maximise the discounted integral of `reward`.

    The current-value costate is `q`, or `q_k` with several states. Parameters that are named like
    variables fix a point.

    Args:
        reward: The payoff at an instant. Any unknown in it or in `law` that is no state is a
            control.
        law: Each state, with its rate of change.
        discount_rate: The rate at which the reward is discounted.
        choose: The order of the controls, which is otherwise alphabetical.
        equilibrium: The value of each price or tax that the agent takes as given.
        start: The states from which the best path is followed.
        time: When that path, or the present-value costate, is read.
        slopes: Derivatives of the steady state, as in `{"dk_drho": (k, rho)}`.
        horizon: When the problem ends, if it does.
        end: The value that a state must have at the horizon.
        end_at_least: A floor on a state's value then. It is zero for a state that is declared
            positive or nonnegative. Other states are free.
        scrap: What the last states are worth at the horizon. It is discounted like the reward.
        subject_to: The bounds of one control that enters linearly, as `[u >= 0, u <= 1]`.

    >>> import oracle
    >>> from sympy import log
    >>> from oracle.case import positive, unknowns
    >>> rho, (k, c) = positive("rho", 0.05, draw=(0.02, 0.1)), unknowns("k c", positive=True)
    >>> eating = {"reward": log(c), "law": {k: -c}, "discount_rate": rho, "start": {k: 10}}
    >>> oracle.formula(OptimalControl("own.cake", statement="", **eating)).c_initial
    10*rho
    """

    def all_topics(self) -> Sequence[MaximumPrinciple]:
        if self.subject_to:
            return [BangBang(self, self.wanted)]
        path = Trajectory if self.never_rests else SaddlePath
        return [topic(self, self.wanted) for topic in (Instant, SteadyState, path)]

    def formulas_suffice(self) -> bool:
        return not self.never_rests

    def solve_instead(self, p: Values) -> Mapping[str, Any] | None:
        if self.subject_to or not self.never_rests:
            return None
        derived = evaluation(self).derivation.quantities
        if self.topics[-1].key(p) is None:
            return None
        return evaluate(derived, p) | to_numbers(self.solve_exactly(p))

    def usual_outputs(self) -> list[str]:
        if self.subject_to:
            return [f"{self.controls[0]}_initial", "switch_time", "value"]
        steady = [f"{x}_steady" for x in (*self.states, *self.controls) if not self.never_rests]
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
            *self._endless(),
            *super().usual_mistakes(),
        ]

    def _endless(self) -> list[Mistake]:
        if self.horizon is sp.oo or self.discount_rate == 0 or self.subject_to:
            return []
        endless = {"horizon": sp.oo, "end": {}, "end_at_least": {}, "scrap": 0}
        return [self.misread("You solve the problem that never ends.", **endless)]
