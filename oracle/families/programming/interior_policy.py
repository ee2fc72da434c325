"""Choices under shocks where no constraint binds: several controls, random returns, a cake."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Output, Parameter, Property, Step, Values, evaluate
from oracle.errors import DeclarationError, DomainError
from oracle.families.inputs import once_for_each_input
from oracle.families.programming.shocks import IID, in_words, suffixes
from oracle.families.programming.statement import BellmanProblem
from oracle.families.programming.stepped_answers import MOST_STEPS, SteppedNumber, Yardstick
from oracle.families.programming.uncertain import Uncertain, last_date, wrong_beliefs
from oracle.families.topics import as_equations
from oracle.kernel.differences import slopes
from oracle.kernel.functions import function_of
from oracle.solvers.programming.interior import Choice, Problem, by_slopes, by_values
from oracle.solvers.programming.period import Vector

_STEPS_IN_THE_STATE = 500
#: How many values stand for a continuous law, in the key and in the check.
_POINTS = 9, 12
_ADVICE = (
    "Declare consumption and hours positive, keep out unbounded utility with requires=, and state "
    "a limit that may bind in subject_to=."
)


def is_interior(case: BellmanProblem) -> bool:
    """Whether a problem with shocks is one that no bounded grid for a single choice can solve."""
    if case.subject_to or len(case.law) != 1:
        return False
    [(x, law)], stated = case.law.items(), sp.Tuple(case.reward, *case.law.values()).free_symbols
    controls = {u for u in stated - {x, *case.given} if not isinstance(u, Parameter)}
    is_scale_free = sp.expand(law - sum(u * law.diff(u) for u in (x, *controls))) == 0
    return bool(
        len(controls) > 1
        or any(law.diff(u, 2) != 0 for u in controls)
        or (is_scale_free and x.is_positive)
        or case.horizon is not None
        or case.shocks_ahead
        or any(isinstance(each, IID) for each in case.shocks.values())
    )


class InteriorPolicy(Uncertain):
    """Today's choices and value, for each value of the shocks that are seen today."""

    fields = ("law", "horizon", "scrap")
    symbolic_method = (
        "SymPy derives the first-order and envelope conditions. Time iteration solves them, with "
        "the slope of the value function as a Chebyshev series in logarithms."
    )
    numeric_method = (
        "Value iteration on a quintic spline, with no envelope theorem, and with other points for "
        "a continuous law."
    )
    defaults = {"examples": 12, "timeout": 600.0, "agreement": 1e-4, "trials": 4}  # noqa: RUF012

    def outputs(self) -> Mapping[str, Output | str]:
        case, [self.state] = self.case, self.case.states
        x, today = self.state, sp.Tuple(case.reward, case.law[self.state]).free_symbols
        if not (isinstance(x, Parameter) and x.is_positive):
            raise DeclarationError(
                f"{case.id}: declare today's {x} with positive(). If {x} may reach zero or be "
                "negative, state its limit in subject_to=, with one control and a MarkovChain."
            )
        seen = {z: law for z, law in case.shocks.items() if z in today or not law.is_independent}
        for z, law in seen.items():
            if isinstance(law, IID) and not isinstance(z, Parameter):
                raise DeclarationError(
                    f"{case.id}: {z} has a continuous law, so declare it as a parameter, which is "
                    f"today's value. If it is drawn after the choice, write an unknown {z}_next."
                )
        #: The shocks whose values end the names of outputs.
        self.listed = {z: law for z, law in seen.items() if not isinstance(law, IID)}
        words = {u.name: f"the best {u}" for u in case.controls} | {"value": "the value"}
        if not case.shocks_ahead:
            words[f"{x}_next"] = f"next period's {x}"
        endings = list(zip(suffixes(self.listed), in_words(self.listed), strict=True))
        return {
            name + suffix: Output(
                about + when,
                kind=SteppedNumber(Yardstick(partial(self._measure, name + suffix), self._grid)),
            )
            for name, about in words.items()
            for suffix, when in endings
        }

    def prepare(self) -> None:
        super().prepare()
        case = self.case
        self._exhausts = case.horizon is not None and case.scrap == 0
        if self._exhausts and (case.controls[1:] or self._law.diff(case.controls[0], 2) != 0):
            raise DeclarationError(
                f"{case.id}: with a horizon, give the worth of what is left in scrap=, or have one "
                "control in which the law is linear."
            )
        self._key = once_for_each_input(self._solved)

    def check(self, p: Values) -> None:
        super().check(p)
        if self._exhausts and last_date(self.case, p) < 1:
            raise DomainError(f"{self.case.id} needs a horizon of at least 1.")

    @property
    def _law(self) -> sp.Expr:
        return self.case.law[self.state]

    def _shocks(self, p: Values, points: int) -> tuple[list[Vector], Vector, int]:
        """Return the shocks today and then tomorrow, their matrix, and how many rows are asked."""
        case, todays, matrices, asked = self.case, [], [], []
        for z, law in case.shocks.items():
            values, P = law.points(p, points) if isinstance(law, IID) else law.at(p)
            todays.append(values)
            matrices.append(P)
            asked.append(range(len(values)) if z in self.listed else [0])
        grids = [[x.ravel() for x in np.meshgrid(*each, indexing="ij")] for each in (todays, asked)]
        columns, places, P = *grids, reduce(np.kron, matrices)
        rows = np.ravel_multi_index(places, [len(x) for x in todays])
        # The rows that are asked come last, where a continuous shock has today's value.
        today = [
            np.append(x, x[rows] * 0 + p[z.name] if isinstance(z, Parameter) else x[rows])
            for z, x in zip(case.shocks, columns, strict=True)
        ]
        return [*(x[:, None, None] for x in today), *columns], np.vstack([P, P[rows]]), len(rows)

    def _compiled(self, formulas: Any, p: Values, shocks: Sequence[Vector]) -> Callable[..., Any]:
        case = self.case
        ahead = [case.shocks_ahead.get(z, sp.Dummy()) for z in case.shocks]
        ahead = vars(self).setdefault("_ahead", ahead)
        return partial(function_of(formulas, [*case.shocks, *ahead, *case.variables], p), *shocks)

    def _problem(self, p: Values, points: int) -> tuple[Problem, list[Vector], int]:
        case, (shocks, P, count) = self.case, self._shocks(p, points)
        outcome = self._compiled([case.reward, self._law], p, shocks)
        positive = [bool(u.is_nonnegative) for u in case.controls]
        problem = Problem(outcome, positive, evaluate(case.discount, p), P, p[self.state.name])
        if case.horizon is None:
            return problem, shocks, count

        def use_it_up(x: Vector) -> Any:
            idle, active = (outcome(x, u)[1] + 0 * x for u in (np.float64(0), np.float64(1)))
            return outcome(x, idle / (idle - active))[0]

        last = use_it_up if self._exhausts else function_of(case.scrap, [self.state], p)
        dates = last_date(case, p) + (not self._exhausts)
        return replace(problem, dates=dates, last=last), shocks, count

    def _named(self, problem: Problem, count: int, found: Choice) -> dict[str, Any]:
        case, controls = self.case, [u[:, None, None] for u in found.controls]
        following = problem.outcome(problem.state, *controls)[1] + 0 * controls[0]
        named = dict(zip(map(str, case.controls), found.controls, strict=True))
        named |= {"value": found.value, f"{self.state}_next": problem.mean(following)[:, 0]}
        return {
            name + suffix: float(x)
            for name, rows in named.items()
            for suffix, x in zip(suffixes(self.listed), rows[-count:], strict=True)
        }

    # The key.

    @cached_property
    def _derivatives(self) -> list[list[sp.Expr]]:
        return [[self.case.reward.diff(x), self._law.diff(x)] for x in self.case.variables]

    @cached_property
    def _last_slope(self) -> sp.Expr:
        case, u = self.case, self.case.controls[0]
        if not self._exhausts:
            return sp.S(case.scrap).diff(self.state)
        everything = sp.cancel(-self._law.xreplace({u: 0}) / self._law.diff(u))
        return case.reward.xreplace({u: everything}).diff(self.state)

    def derive(self) -> Derivation:
        slope, ahead = (sp.Symbol(f"V_{self.state}{x}") for x in ("", "_next"))
        envelope, *gains = (
            r + self.case.discount * sp.Function("E")(g * ahead) for r, g in self._derivatives
        )
        return Derivation(
            {},
            [
                Step("The first-order conditions are", as_equations(gains)),
                Step("The envelope theorem gives", sp.Eq(slope, envelope, evaluate=False)),
            ],
        )

    def _solved(self, p: Values, belief: Callable[[Vector], Vector] | None = None) -> Any:
        problem, shocks, count = self._problem(p, _POINTS[0])
        if belief:
            P = belief(problem.P[:-count])
            problem = replace(problem, P=np.vstack([P, P[:count]]))
        derivatives, last = (
            self._compiled(x, p, shocks) for x in (self._derivatives, self._last_slope)
        )
        idle = [np.nan] * len(self.case.controls)
        with self.explained(p, _ADVICE):
            found = by_slopes(problem, derivatives, lambda x: last(x, *idle))
        return self._named(problem, count, found)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self._key(p)

    # The check.

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self._checked(p)

    @cached_property
    def _checked(self) -> Callable[[Values], dict[str, Any]]:
        def solved(p: Values) -> dict[str, Any]:
            problem, _, count = self._problem(p, _POINTS[1])
            with self.explained(p, _ADVICE):
                return self._named(problem, count, by_values(problem))

        return once_for_each_input(solved)

    # The accuracy that is asked of a student.

    def _grid(self) -> str:
        return f"a grid for {self.state} whose step is today's {self.state} / {_STEPS_IN_THE_STATE}"

    @np.errstate(all="ignore")
    def _measure(self, name: str, p: Values, _: Any = None) -> tuple[float, float]:
        """Return the key, and the change in it that is worth one step of the next state."""
        key, (problem, _, count) = self._key(p), self._problem(p, _POINTS[0])
        step = problem.state / _STEPS_IN_THE_STATE
        for row, suffix in enumerate(suffixes(self.listed), start=-count):
            point = [problem.state, *(key[f"{u}{suffix}"] for u in self.case.controls)]
            zero = np.zeros((len(problem.P), 1, 1))
            effects = slopes(
                lambda *at, zero=zero: np.broadcast_arrays(*problem.outcome(*at), zero), point
            )
            gain, cost = (problem.mean(abs(effects[1:, i]))[:, row, 0] for i in (0, 1))
            steps = {f"{self.state}_next": step} | dict(
                zip(map(str, self.case.controls), step / cost, strict=True)
            )
            steps["value"] = step * gain.sum() / cost.sum() + 1e-4 * abs(key[f"value{suffix}"])
            for quantity, size in steps.items():
                if quantity + suffix == name:
                    return key[name], float(size)
        raise KeyError(name)

    def properties(self) -> Sequence[Property]:
        def agrees(p: Values, a: Values) -> bool:
            said, true = self.case.claimed(p, a), self._checked(p)
            return all(
                abs(said[x] - true[x]) <= MOST_STEPS * self._measure(x, p)[1] for x in self.asked
            )

        return [Property("The choices and the value solve the Bellman equation.", agrees)]

    def mistakes(self) -> Sequence[Mistake]:
        case = self.case

        def answers(belief: Callable[[Vector], Vector]) -> Callable[[Values, Values], Any]:
            solved = once_for_each_input(partial(self._solved, belief=belief))
            return lambda p, _: solved(p)

        beliefs = wrong_beliefs(case.shocks) if self.listed == case.shocks else {}
        found = [Mistake(text, answers(belief)) for text, belief in beliefs.items()]
        twice = case.misread("Tomorrow is discounted twice.", discount=case.discount**2)
        return [*found, twice]
