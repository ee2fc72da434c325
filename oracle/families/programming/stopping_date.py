"""When to stop a state that moves by itself, as in cutting a tree or scrapping a machine.

V(x) = max(stop(x), reward(x) + beta V(x'))
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    Count,
    Derivation,
    Mistake,
    Output,
    Parameter,
    Property,
    Step,
    Values,
    evaluate,
)
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError
from oracle.families.inputs import no_answer, once_for_each_input
from oracle.families.programming.uncertain import Uncertain
from oracle.kernel.functions import function_of
from oracle.solvers.programming.period import Vector

_MOST_DATES = 200_000
# Shares of the largest discounted payment: what may be left out, and what tells two dates apart.
_NEGLIGIBLE, _TIE = 1e-13, 1e-10


class StoppingDate(Uncertain):
    """The best date at which to stop, and the value of doing so."""

    fields = ("law", "stop", "start")
    symbolic_method = (
        "The present value of stopping is summed for every date, until later payments are "
        "negligible, and the largest is taken."
    )
    numeric_method = "The Bellman equation is solved backwards from a date twice as distant."
    defaults = {"examples": 30}  # noqa: RUF012

    def outputs(self) -> Mapping[str, Output | str]:
        case = self.case
        if case.controls:
            raise DeclarationError(
                f"{case.id}: with stop= and law=, the only choice is when to stop. Make "
                f"{case.controls[0]} a parameter, or give it a law."
            )
        for x in case.states:
            if not all(isinstance(y, Parameter) for y in symbols_in(case.start.get(x, x))):
                raise DeclarationError(
                    f"{case.id}: make the state {x} a parameter, or give its first value in start=."
                )
        for x in symbols_in(case.stop) - {*case.states}:
            if not isinstance(x, Parameter):
                raise DeclarationError(
                    f"{case.id}: stop= uses {x}, which is no state or parameter."
                )
        wait = Output("the date at which it is best to stop, where today is 0", kind=Count())
        return {"wait": wait, "value": "the value today"}

    def prepare(self) -> None:
        super().prepare()
        case = self.case
        known = {*case.known, *(x.name for x in case.states)}
        for x in symbols_in([case.stop, case.start, case.discount]):
            if x.name not in known:
                raise DeclarationError(f"{case.id} uses {x}, so list it in parameters=.")
        self._totals = once_for_each_input(self._present_values)

    def check(self, p: Values) -> None:
        super().check(p)
        totals = self._totals(self.case.as_floats(p))
        is_best = totals >= totals.max() - _TIE * abs(totals).max()
        if self.asks("wait") and is_best[-1]:
            raise no_answer(self.case, p, "no date is better than never stopping")
        if self.asks("wait") and is_best.sum() > 1:
            first, second = np.flatnonzero(is_best)[:2]
            raise no_answer(self.case, p, f"to stop at date {first} is as good as at date {second}")

    def derive(self) -> Derivation:
        case, V = self.case, sp.Function("V")
        going_on = case.reward + case.discount * V(*case.law.values())
        best = sp.Max(case.stop, going_on, evaluate=False)
        equation = sp.Eq(V(*case.states), best, evaluate=False)
        return Derivation({}, [Step("The Bellman equation is", equation)])

    @np.errstate(all="ignore")
    def _payments(self, p: Values, dates: int) -> tuple[Vector, Vector]:
        """Return what stopping pays at each date, and what going on pays."""
        case = self.case
        move = function_of([*case.law.values()], case.states, p)
        path = np.empty((dates, len(case.states)))
        path[0] = evaluate([case.start.get(x, x) for x in case.states], p)
        for t in range(1, dates):
            path[t] = move(*path[t - 1])
        stop, reward = function_of([sp.S(case.stop), case.reward], case.states, p)(*path.T)
        return stop + np.zeros(dates), reward + np.zeros(dates)

    @np.errstate(all="ignore")
    def _present_values(self, p: Values) -> Vector:
        """Return the value of stopping at each date, and last that of never stopping."""
        beta = evaluate(self.case.discount, p)
        dates = 50 + int(np.log(_NEGLIGIBLE) / np.log(beta) * 1.5)
        while dates <= _MOST_DATES:
            discounted = np.array(self._payments(p, dates)) * beta ** np.arange(dates)
            if not np.isfinite(discounted).all():
                break
            if abs(discounted[:, -dates // 10 :]).max() <= _NEGLIGIBLE * abs(discounted).max():
                return np.append(discounted[0], 0) + np.append(0, discounted[1].cumsum())
            dates += dates // 2
        raise no_answer(
            self.case,
            p,
            "the discounted payments are undefined at some date, or die away too slowly to sum",
        )

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        totals = self._totals(p)
        return {"wait": int(totals.argmax()), "value": float(totals.max())}

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        stop, reward = self._payments(p, 2 * len(self._totals(p)))
        beta, value, wait = evaluate(self.case.discount, p), 0.0, len(stop)
        # So far out, a growing state may have overflowed.
        for t in np.flatnonzero(np.isfinite(stop) & np.isfinite(reward))[::-1]:
            value = reward[t] + beta * value
            if stop[t] >= value:
                value, wait = stop[t], int(t)
        return {"wait": wait, "value": float(value)}

    def properties(self) -> Sequence[Property]:
        return [Property("The date earns the value, and no other earns more.", self._is_best)]

    def _is_best(self, p: Values, a: Values) -> bool:
        said, totals = self.case.claimed(p, a), self._totals(p)
        if not 0 <= said["wait"] < len(totals):
            return False
        earned = np.array([totals[int(said["wait"])], said["value"]])
        return bool(np.allclose(earned, totals.max(), rtol=1e-6, atol=_TIE * abs(totals).max()))

    def mistakes(self) -> Sequence[Mistake]:
        def at(p: Values, date: int) -> dict[str, Any]:
            totals = self._totals(p)
            return {"wait": date, "value": totals[min(date, len(totals) - 1)]}

        def from_one(p: Values, _: Values) -> dict[str, Any]:
            key = self.solve_exactly(p)
            return {
                "wait": key["wait"] + 1,
                "value": key["value"] * evaluate(self.case.discount, p),
            }

        return [
            Mistake("Today is date 0, and what is paid today is not discounted.", from_one),
            Mistake(
                "You stop at once: compare that with what waiting earns.", lambda p, _: at(p, 0)
            ),
        ]
