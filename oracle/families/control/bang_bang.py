"""The best path of one bounded control that enters linearly, up to a horizon."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Property, Step, Values, close, evaluate
from oracle.errors import DeclarationError, SolverError
from oracle.families.control.long_run import SaddlePath
from oracle.families.inputs import no_answer, once_for_each_input
from oracle.families.topics import as_definitions
from oracle.kernel.functions import function_of
from oracle.solvers.control.switching import Bounded, Outcome, by_costates, by_search


class BangBang(SaddlePath):
    """The control rests at a bound, and may jump once to the other."""

    symbolic_method = (
        "SymPy derives the costates' equations and the Hamiltonian's slope in the control. They "
        "are integrated, and the switch is put where that slope changes sign."
    )
    numeric_method = "The simulated objective is maximised over the date of the switch."
    defaults = {"examples": 20, "agreement": 1e-5, "trials": 4}  # noqa: RUF012

    def outputs(self) -> Mapping[str, str]:
        return {
            **super().outputs(),
            "switch_time": "when the control jumps to its other bound, or else the horizon",
            "value": "the maximised objective",
        }

    def prepare(self) -> None:
        case, [u, *others] = self.case, self.case.controls
        is_plain = not (others or case.end or case.end_at_least or case.equilibrium)
        is_linear = sp.simplify(self.problem.hamiltonian.diff(u, 2)) == 0
        if not (is_plain and is_linear and case.horizon is not sp.oo):
            raise DeclarationError(
                f"{case.id}: subject_to= bounds one control that enters linearly, with a finite "
                "horizon= and a free end. For an interior path, leave it out."
            )
        if missing := [x for x in case.states if x not in case.start]:
            raise DeclarationError(f"{case.id}: give the first value of {missing[0]} in start=.")
        sides = {1: sp.S.Zero} if u.is_nonnegative else {}
        for limit in (x for x in case.subject_to if x is not sp.true):
            gap = limit.gts - limit.lts if isinstance(limit, sp.Ge | sp.Le) else sp.S.Zero
            if (side := gap.diff(u)) not in (1, -1) or gap.has(*case.states):
                raise DeclarationError(f"{case.id}: write {limit} as {u} >= low or {u} <= high.")
            sides[int(side)] = u - gap / side
        if len(sides) < 2:
            raise DeclarationError(f"{case.id}: give {u} both a lower and an upper bound.")
        self._bounds = [sides[1], sides[-1]]
        self._key = once_for_each_input(self._solved)

    def _bounded(self, p: Values, stated: Any) -> Bounded:
        case, (reward, law) = self.case, stated
        return Bounded(
            function_of([reward, *law.values()], [*case.states, *case.controls], p),
            function_of(case.scrap, case.states, p),
            evaluate(case.discount_rate, p),
            tuple(evaluate(self._bounds, p)),
            np.array([evaluate(case.start[x], p) for x in case.states], float),
            evaluate(case.horizon, p),
        )

    def check(self, p: Values) -> None:
        self._key(p)

    def _solved(self, p: Values) -> Outcome:
        case, problem = self.case, self.problem
        bounded = self._bounded(p, (problem.reward, problem.motion))
        rows = [*problem.maximum_conditions, *(problem.drift[q] for q in problem.costates)]
        last = function_of([case.scrap.diff(x) for x in case.states], case.states, p)
        try:
            if not 0 <= evaluate(case.time, p) <= bounded.horizon > 0:
                raise SolverError("the horizon must be positive, and the time must lie in it")
            if not bounded.bounds[0] < bounded.bounds[1]:
                raise SolverError("the lower bound must lie below the upper one")
            found = by_costates(bounded, function_of(rows, problem.variables, p), last)
            lowest = np.min([found.at(t) for t in np.linspace(0, bounded.horizon, 41)], axis=0)
            for x, level in zip(case.states, lowest, strict=False):
                if x.is_nonnegative and level < -1e-10:
                    raise SolverError(f"{x} would turn negative. Try a shorter horizon")
        except SolverError as error:
            raise no_answer(case, p, error) from None
        return found

    def derive(self) -> Derivation:
        opening, _, rates = self.conditions()
        text = "It is linear in the control, which is at its upper bound where this is positive:"
        slope = as_definitions({f"H_{self.case.controls[0]}": self.problem.maximum_conditions[0]})
        return Derivation({}, [opening, Step(text, slope), rates])

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self._read(p, self._key(p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self._read(p, by_search(self._bounded(p, (self.case.reward, self.case.law))))

    def _read(self, p: Values, found: Outcome) -> dict[str, Any]:
        first, second, switch = found.plan
        path = self._along(p, lambda t: np.append(found.at(t), first if t <= switch else second))
        return path | {"switch_time": switch, "value": found.value}

    def properties(self) -> Iterator[Property]:
        def attains_it(p: Values, a: Values) -> bool:
            said, bounded = (
                self.case.claimed(p, a),
                self._bounded(p, (self.case.reward, self.case.law)),
            )
            first, switch = said[f"{self.case.controls[0]}_initial"], said["switch_time"]
            if not 0 <= switch <= bounded.horizon * (1 + 1e-9):
                return False
            plan = self._key(p).plan._replace(first=first, second=sum(bounded.bounds) - first)
            value = bounded.followed(plan._replace(switch=min(switch, bounded.horizon)))[0]
            return close(value, said["value"], scale=1e-3)

        if self.asks(f"{self.case.controls[0]}_initial", "switch_time", "value"):
            yield Property("Following the plan attains the best value.", attains_it)

    def mistakes(self) -> list[Mistake]:
        def reversed_(p: Values, a: Values) -> dict[str, float]:
            other = sum(evaluate(self._bounds, p)) - self._key(p).plan.first
            return {f"{self.case.controls[0]}_initial": other}

        left = {"switch_time": self.case.horizon - sp.Symbol("switch_time")}
        return [
            Mistake(
                "Your control starts at the wrong bound: check the sign of H's slope.", reversed_
            ),
            *self.case.wrong_quantities("You give the time that is left after the switch.", left),
        ]
