"""Shocks up to a last date, by backward induction: saving under a limit, and offers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Output, Property, Step, Values, evaluate
from oracle.errors import DeclarationError, SolverError
from oracle.families.inputs import once_for_each_input
from oracle.families.programming.shocks import IID
from oracle.families.programming.statement import ENDS_EARLY
from oracle.families.programming.stochastic_policy import StochasticPolicy
from oracle.families.programming.stopping import Stopping
from oracle.families.programming.uncertain import last_date, wrong_beliefs
from oracle.kernel.functions import function_of
from oracle.solvers.programming import offers, time_iteration
from oracle.solvers.programming.fitted_values import FittedValues, fit_backward


class FiniteSaving(StochasticPolicy):
    """The choice and the value at date 0, when what is left after the horizon is worth nothing."""

    fields = (*StochasticPolicy.fields, "horizon")
    symbolic_method = (
        "SymPy derives the Kuhn-Tucker and envelope conditions, which are solved back from the "
        "last date, on nodes that are doubled until the policy stops changing."
    )
    numeric_method = (
        "Backward induction on a piecewise cubic value function, with a direct search for each "
        "choice and no derivative."
    )
    _grid_size = 1000

    def prepare(self) -> None:
        if not self.case.over:
            x = self.case.states[0]
            raise DeclarationError(
                f"{self.case.id}: give a grid's range as over={{{x}: (low, high)}}, from the limit "
                f"on {x}."
            )
        super().prepare()
        self.rule = once_for_each_input(self._first)

    def _first(self, p: Values, change: Any = lambda P: P, fewer: int = 0) -> time_iteration.Rule:
        form = self.reduction.form(p)
        dates = last_date(self.case, p) - fewer
        return time_iteration.backward(replace(form, P=change(form.P)), self.span(p), dates)

    def _fitted(self, p: Values, *problem: Any) -> FittedValues:
        reward, discount, P, span, _ = problem
        return fit_backward(reward, discount, P, span, last_date(self.case, p))

    def _truncation(self, p: Values) -> float:
        (low, high), rule = self.span(p), self.rule(p)
        nodes = np.linspace(low, high, 2000)
        confined = time_iteration.back_on(rule.form, nodes, last_date(self.case, p))
        return float(abs(np.hstack(self._misses(confined, p))).max() * self._grid_size)

    def _future(self, p: Values, row: int, y: Any) -> Any:
        return self.rule(p).continuation(y + np.zeros((len(self.rule(p).slopes), 1)))[row]

    def mistakes(self) -> Sequence[Mistake]:
        def answers(**changes: Any) -> Any:
            rule = once_for_each_input(partial(self._first, **changes))
            return lambda p, _: self._quantities(self.reduction.reader(rule(p), p), p)

        beliefs = wrong_beliefs(self.case.shocks).items()
        found = [Mistake(text, answers(change=change)) for text, change in beliefs]
        return [Mistake(ENDS_EARLY, answers(fewer=1)), *found]


class FiniteStopping(Stopping):
    """The decision at date 0. An offer that is accepted pays until the last date."""

    fields = (*Stopping.fields, "horizon")
    symbolic_method = (
        "Back from the last date, each date's threshold is solved for, and its rule is valued by a "
        "sum or by adaptive quadrature of the density."
    )
    numeric_method = (
        "Backward induction on accepting and on rejecting each offer. A continuous law is replaced "
        "by its quantiles."
    )

    def outputs(self) -> Mapping[str, Output | str]:
        return {name: x for name, x in super().outputs().items() if name != "duration"}

    def derive(self) -> Derivation:
        text = (
            "Nothing is earned after the last date. At each earlier one, an offer is accepted if "
            "that is worth more than rejecting it, where $EV$ is the next date's expected value:"
        )
        return Derivation({}, [Step(text, self.case.reward + self.case.discount * sp.Symbol("EV"))])

    def _search(self, p: Values) -> offers.Search:
        """Return date 0's choice, with all that follows it in its two payoffs."""
        case, is_once = self.case, self.case.stop is not None
        taken = function_of(case.stop if is_once else case.accept, [self.offer], p)
        reward = function_of(case.reward, [self.offer], p)
        beta, ending = evaluate([case.discount, case.separation], p)
        kept = 0.0 if is_once else beta * (1 - ending)

        def choice(periods: float, later: Any, future: Any) -> offers.Search:
            return offers.Search(
                lambda w: periods * taken(w) + later, 0.0, lambda w: reward(w) + beta * future, 0.0
            )

        periods, later, search = 1.0, np.float64(0), choice(1.0, 0.0, 0.0)
        for _ in range(last_date(case, p)):
            if isinstance(self.law, IID):
                future = offers.improve_threshold(
                    search, self.law.law, *self.law.numbers(p)
                ).expected
            else:
                values, P = self.law.at(p)
                future = P @ (np.maximum(search.lump(values), search.reward(values)) + 0 * values)
                future = future[0] if np.allclose(P, P[0]) else future
            periods, later = 1 + kept * periods, kept * later + beta * ending * future
            search = choice(periods, later, future)
        return search

    @np.errstate(all="ignore")
    def _iterated(self, p: Values, sweeps: int | None = None) -> dict[str, Any]:
        case = self.case
        if isinstance(self.law, IID):
            values, P = offers.quantiles(self.law.law, *self.law.numbers(p), 16000)
        else:
            values, P = self.law.at(p)
            P = P[:1] if self.law.is_independent else P
        pays = function_of(
            [case.accept if case.stop is None else case.stop, case.reward], [self.offer], p
        )
        beta, ending = evaluate(case.discount, p), evaluate(case.separation, p)
        futures = [np.zeros(len(P))]

        def worths(w: Any) -> tuple[Any, Any]:
            taken, reward = pays(w)
            accepting = 0 * w
            for future in futures:
                onward = (1 - ending) * accepting + ending * future
                accepting = taken + (beta * onward if case.stop is None else 0 * w)
            return accepting, reward + beta * futures[-1] + 0 * w

        for _ in range(last_date(case, p) if sweeps is None else sweeps):
            futures.append((P * np.maximum(*worths(values))).sum(axis=1))
        if not np.isfinite(futures).all():
            raise SolverError("the payoffs are undefined at some offers.")
        if len(P) > 1:
            accepting, rejecting = worths(values)
            lowest = values[accepting >= rejecting - 1e-9 * abs(rejecting)].min(initial=np.inf)
            best = np.maximum(accepting, rejecting)
            return self._named(offers.Decision(np.nan, np.nan, np.nan, 0.0, lowest, best))
        first = [lambda w, i=i: np.squeeze(worths(w)[i]) for i in (0, 1)]
        return self._named(offers.iterate(first[0], first[1], 0.0, None, None, values, P))

    def properties(self) -> Sequence[Property]:
        return [Property("The Bellman equation holds.", partial(self._agrees, self.asked))]

    def mistakes(self) -> Sequence[Mistake]:
        early = Mistake(
            ENDS_EARLY, lambda p, _: self._iterated(p, max(last_date(self.case, p) - 1, 0))
        )
        return [early, self.case.misread("You solve the problem that never ends.", horizon=None)]
