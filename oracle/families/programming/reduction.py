"""A problem of one state and one control, rewritten with next period's state as the choice.

The key of a problem with shocks or constraints is found in this form. Its check does not use it.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Step, Values, evaluate
from oracle.errors import DeclarationError
from oracle.families.programming.shocks import joint_chain
from oracle.families.programming.statement import BellmanProblem
from oracle.kernel.functions import function_of
from oracle.printing import latex
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.time_iteration import ReducedForm, Rule

#: From some states to each quantity there, with a row for each shock.
Reader = Callable[[Vector], Mapping[str, Vector]]


class Reduction:
    """The reward F(x, y) and the limits h(x, y) >= 0. A case that has no such form is refused."""

    def __init__(self, case: BellmanProblem) -> None:
        self.case, [self.state], [self.control] = case, case.states, case.controls
        self._y = sp.Dummy(f"{self.state}'", real=True)
        law = case.law[self.state]
        if law.diff(self.control, 2) != 0 or not law.has(self.control):
            raise DeclarationError(
                f"{case.id}: the law of {self.state} must be linear in the control. Choose next "
                f"period's state itself, as in law={{{self.state}: {self.state}_next}}."
            )
        stated = sp.Tuple(case.reward, law, *case.subject_to)
        for part in stated.atoms(sp.Abs, sp.Max, sp.Min, sp.Piecewise, sp.sign):
            if part.has(self.state, self.control):
                raise DeclarationError(
                    f"{case.id}: {part} has a kink or a jump, and only smooth problems are solved. "
                    "State each limit on the choice in subject_to=."
                )
        for limit, margin in zip(case.subject_to, self._stated_margins, strict=True):
            if not margin.has(self._y):
                raise DeclarationError(
                    f"{case.id}: {limit} does not limit the choice. Write it in {self.control}, or "
                    f"in an unknown named {self.state}_next."
                )

    @cached_property
    def _control(self) -> sp.Expr:
        law = self.case.law[self.state]
        return (self._y - law.xreplace({self.control: sp.S.Zero})) / law.diff(self.control)

    def _reduced(self, formula: sp.Expr) -> sp.Expr:
        following = {x: self._y for x in formula.free_symbols if x.name == f"{self.state}_next"}
        return formula.xreplace({self.control: self._control} | following)

    @cached_property
    def _stated_margins(self) -> list[sp.Expr]:
        return [self._reduced(limit.gts - limit.lts) for limit in self.case.subject_to]

    @cached_property
    def _formulas(self) -> list[Any]:
        x, y, reward = self.state, self._y, self.case.reward
        roots = (
            part.base for part in reward.atoms(sp.Pow) if not (part.exp.is_Integer and part.exp > 0)
        )
        signed = [*(part.args[0] for part in reward.atoms(sp.log)), *roots]
        if self.control.is_nonnegative:
            signed.append(self.control)
        margins = [*self._stated_margins, *map(self._reduced, signed)]
        if x.is_nonnegative:
            margins.append(y)
        limits = [[h, h.diff(x), h.diff(y)] for h in sp.ordered(set(margins)) if h.has(y)]
        # Differentiating a power by its base keeps it finite where the base is zero.
        F = self._reduced(reward)
        F_x, F_y = (sp.powsimp(F.diff(variable), deep=False) for variable in (x, y))
        return [F, [F_y, F_y.diff(y)], [F_x, F_x.diff(y)], limits]

    def _compiled(self, formulas: Any, p: Values, columns: Sequence[Vector]) -> Callable[..., Any]:
        return partial(function_of(formulas, [*self.case.shocks, self.state, self._y], p), *columns)

    def form(self, p: Values) -> ReducedForm:
        """Return the problem as the functions that time iteration takes."""
        columns, P = joint_chain(self.case.shocks, p)
        F, in_choice, in_state, limits = (self._compiled(x, p, columns) for x in self._formulas)
        discount, is_positive = evaluate(self.case.discount, p), bool(self.state.is_positive)
        return ReducedForm(F, in_choice, in_state, limits, discount, P, is_positive)

    def steady_states(self, p: Values) -> list[float]:
        """Return where the state would rest, if the shocks stayed at their average values."""
        from scipy.optimize import brentq

        means = [column.mean() for column in joint_chain(self.case.shocks, p)[0]]
        _, (F_y, _), (F_x, _), limits = self._formulas
        terms = self._compiled([F_y, F_x, [h for h, _, _ in limits]], p, means)

        def gain(x: Any) -> Any:
            cost, worth, margins = terms(x, x)
            is_feasible = np.all([h + 0 * x >= 0 for h in margins], axis=0)
            return np.where(is_feasible, cost + evaluate(self.case.discount, p) * worth, np.nan)

        with np.errstate(all="ignore"):
            gains = gain(states := np.geomspace(1e-6, 1e9, 1000))
        if not len(falls := np.flatnonzero((gains[:-1] > 0) & (gains[1:] <= 0))):
            raise DeclarationError(
                f"{self.case.id} has no steady state around which to lay a grid for {self.state}: "
                f"give the grid's range, as over={{{self.state}: (low, high)}}."
            )
        return [brentq(gain, states[i], states[i + 1]) for i in falls]

    def reader(self, rule: Rule, p: Values) -> Reader:
        """Return a rule's choices, value and slopes, in the statement's own variables."""
        columns = joint_chain(self.case.shocks, p)[0]
        control = self._compiled([self._control, self._control.diff(self._y)], p, columns)

        @cache
        def read(*states: float) -> dict[str, Vector]:
            y, slope, _ = rule.choose(x := np.array(states))
            u, exchange = control(x, y)
            found = {self.control.name: u, f"{self.state}_next": y, "value": rule.value(x, y)}
            return found | {"slope": slope, "exchange": exchange + 0 * y}

        return lambda states: read(*states)

    def steps(self) -> list[Step]:
        _, (F_y, _), (F_x, _), _ = self._formulas
        shown = {self._y: sp.Symbol(f"{self.state}_next")}
        expected = sp.Symbol(rf"\mathbb{{E}}[{latex(sp.Symbol(f'V_{self.state}_next'))}]")
        gain = F_y.xreplace(shown) + self.case.discount * expected
        return [
            Step(
                f"Write ${expected}$ for the expected slope of tomorrow's value. Unless a "
                "constraint binds, the best next state has",
                sp.Eq(gain, 0, evaluate=False),
            ),
            Step(
                "There the envelope theorem gives the slope below. A constraint that binds adds "
                "its multiplier, times the rate at which the state relaxes it.",
                sp.Eq(sp.Symbol(f"V_{self.state}"), F_x.xreplace(shown), evaluate=False),
            ),
        ]
