"""The path from an initial state: its closed form, its value at one date, and all other paths."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    Derivation,
    Function,
    GeneralSolution,
    Output,
    Step,
    Values,
    close,
    evaluate,
)
from oracle.errors import DomainError, SolverError
from oracle.families.dynamics.system import TRANSPOSED, Claims, SystemTopic, function_of, one_or_all
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.special_values import special_parameters
from oracle.kernel.time_limit import time_limit
from oracle.solvers.dynamics.closed_forms import ClosedForm, affine_parts, closed_form
from oracle.solvers.dynamics.linear_systems import linear_path
from oracle.solvers.dynamics.orbits import iterate
from oracle.solvers.dynamics.simulation import collocated_state, simulate_law

METHODS = {
    "linear": "Multiply by the integrating factor and integrate. Every solution is",
    "Bernoulli": "A power of the state obeys a linear equation. Solved and transformed back:",
    "separable": "Separate the variables and integrate each side. Every solution is",
    "logarithms": "The map is linear in the logarithm of the state. Every solution is",
    "modes": "Each eigenvalue gives one mode, and every solution combines them:",
}
_PATIENCE = 20
_LATE = "The path is one period too far ahead: the initial value belongs to the first date."
_STRAIGHT = "The initial rate of change is kept for ever, but it changes along the path."
_EARLY = "The path stops one period short."


class Path(SystemTopic):
    @property
    def _time(self) -> Any:
        return self.system.time

    @property
    def _names(self) -> list[str]:
        return [f"{x}_t" for x in self.system.states]

    @property
    def _first_date(self) -> int:
        """Where general solutions are tested: clear of zero, if time must be positive."""
        return int(bool(self._time.is_positive))

    def outputs(self) -> dict[str, Output]:
        system, t = self.system, self._time
        if t is None or not system.start:
            return {}
        when = f"in period {t}" if system.is_map else f"at time {t}"
        offered = {
            name: Output(f"{x} {when}") for name, x in zip(self._names, system.states, strict=True)
        }
        offered["solution"] = Output(
            f"the path of {system.listed} from its initial value, as a function of {t}",
            kind=Function(t, over=(system.since, t), whole=system.is_map, components=system.states),
        )
        if not system.is_map and not system.unknowns:
            offered["general_solution"] = Output(
                f"the general solution for {system.listed}, with its arbitrary constants",
                kind=GeneralSolution(system.rules, t, self._first_date),
            )
        return offered

    @cached_property
    def _form(self) -> ClosedForm | None:
        system, law = self.system, self.system.law.reduced
        with suppress(SolverError), time_limit(_PATIENCE, "The search for a closed form"):
            return closed_form(law, tuple(system.start), system.since)
        return None

    def _form_at(self, p: Values) -> ClosedForm | None:
        """The formula, derived afresh at a special value where the general one divides by zero."""
        system, form = self.system, self._form
        special: set[sp.Symbol] = set()
        while form is not None and np.isnan(evaluate(form.path, p)).any():
            more = special_parameters(form.divisors, p) - special - {self._time}
            if not more:
                raise DomainError("The solution is undefined there.")
            special |= more
            numbers = {x: without_floats(p[x]) for x in special}
            *start, since = (x.xreplace(numbers) for x in (*system.start, system.since))
            form = closed_form(system.law.reduced.at(p, special), tuple(start), since)
        return form

    def _of_path(self, path: list[sp.Expr]) -> dict[str, Any]:
        return dict(zip(self._names, path, strict=True), solution=function_of(self._time, path))

    def _quantities(self, form: ClosedForm) -> dict[str, Any]:
        general = function_of((self._time, *form.constants), form.general)
        return self._of_path(form.path) | {"general_solution": general}

    def check(self, p: Values) -> None:
        if self._form is None and not self.system.is_map:
            self.solve_exactly(p)
        if self._form is None or self._form.alive.is_positive:
            return
        form, t = self._form_at(p), self._time
        assert form is not None
        since = evaluate(self.system.since, p)
        for date in np.linspace(since, p[t], 9)[1:].tolist() if p[t] != since else ():
            alive = evaluate(form.alive, p | {t: date})
            if not (alive.imag == 0 and alive.real > 0):
                raise DomainError(f"The solution reaches zero or infinity before {t} = {date:g}.")

    def is_clear(self, p: Values) -> bool:
        form, system = self._form, self.system
        if form is None:
            return True
        if form is not self._form_at(p):
            return False
        # Close to its end, a solution is the reciprocal or the root of a cancelled difference.
        first = evaluate(form.alive, p | {self._time: evaluate(system.since, p)})
        soon = evaluate(form.alive, p | {self._time: p[self._time] + 0.1})
        return bool(soon.imag == 0 and soon.real > 1e-4 * first)

    def derive(self) -> Derivation:
        form, states = self._form, self.system.states
        if form is None and not self.system.is_map:
            if self.asks("general_solution"):
                raise SolverError(
                    'No closed form was found for the general solution. Ask for "solution", the '
                    "path from start=, which is found numerically."
                )
            self.closed_form = False
            self.symbolic_method = "No closed form was found, so Radau's implicit method is used."
            return Derivation({}, [Step("The path has no closed form, so it is integrated.")])
        if form is None:
            return Derivation({}, [Step("The path has no closed form, so it is iterated.")])
        general, path = (
            [sp.Eq(x, formula, evaluate=False) for x, formula in zip(states, part, strict=True)]
            for part in (form.general, form.path)
        )
        steps = [Step(METHODS[form.method], general), Step("The initial value then gives", path)]
        return Derivation(self._quantities(form), steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        system, form = self.system, self._form_at(p)
        if form is not None:
            return {} if form is self._form else evaluate(self._quantities(form), p)
        since = evaluate(system.since, p)
        if not system.is_map:
            problem = system.law.reduced, tuple(system.numbers(p).items()), tuple(system.initial(p))
            return self._along(partial(collocated_state, *problem, since), p)
        return self._along(
            lambda t: iterate(system.law, system.numbers(p), system.initial(p), round(t - since)), p
        )

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        system, since = self.system, evaluate(self.system.since, p)
        found = self._along(lambda t: self._moved(p, system.initial(p), since, t), p)
        if self.asks("general_solution"):
            # The state at one date serves as the constants. Each date is reached from the last.
            latest: dict[Any, Any] = {}

            def general(t: float, *constants: float) -> Any:
                date, state = latest.get(constants, (self._first_date, constants))
                latest[constants] = t, self._moved(p, state, date, t)
                return one_or_all(latest[constants][1])

            found["general_solution"] = general
        return found

    def _along(self, state_at: Any, p: Values) -> dict[str, Any]:
        state_at = cache(state_at)
        found = dict(zip(self._names, state_at(p[self._time]), strict=True))
        return found | {"solution": lambda t: one_or_all(state_at(t))}

    def _moved(self, p: Values, state: Any, since: float, until: float) -> np.ndarray:
        return simulate_law(self.system.stated_law, self.system.numbers(p), state, [until], since)[
            0
        ]

    def properties(self) -> Claims:
        system = self.system

        def known(p: Values, a: Values) -> list[tuple[float, Any]]:
            """The dates and states that the answer gives, from the start onwards."""
            states = (
                {t: np.ravel(a.solution(t)) for (t,) in a.solution.points}
                if "solution" in a
                else {}
            )
            if all(name in a for name in self._names):
                states[p[self._time]] = np.array([a[name] for name in self._names])
            return sorted(states.items(), key=lambda x: abs(x[0] - evaluate(system.since, p)))

        def joins(p: Values, earlier: tuple[float, Any], later: tuple[float, Any]) -> bool:
            reached = self._moved(p, earlier[1], earlier[0], later[0])
            return close(reached, later[1], scale=np.abs(earlier[1]).max())

        def obeys(p: Values, a: Values) -> bool:
            path = known(p, a)
            return all(joins(p, *pair) for pair in pairwise(path))

        def starts(p: Values, a: Values) -> bool:
            start = evaluate(system.since, p), system.initial(p)
            return all(joins(p, start, first) for first in known(p, a)[:1])

        if self.asks("solution"):
            yield "The solution obeys its equation from each date to the next.", obeys
        if self.asks("solution", *self._names):
            yield "The path leads back to the initial value.", starts

    def mistakes(self) -> Claims:
        def evaluated(wrong: Mapping[str, Any], p: Values, a: Values) -> Any:
            return evaluate(wrong, p)

        def shifted(periods: int, p: Values, a: Values) -> Mapping[str, Any]:
            return self.solve_numerically(p | {self._time: p[self._time] + periods})

        for sentence, path in self._wrong_paths().items():
            yield sentence, partial(evaluated, self._of_path(path))
        if self._form is None and self.system.is_map:
            yield _LATE, partial(shifted, 1)
            yield _EARLY, partial(shifted, -1)
        elif self._form is None:
            yield _STRAIGHT, self._straight_on

    def _straight_on(self, p: Values, _: Values) -> Mapping[str, Any]:
        start, since = np.array(self.system.initial(p)), evaluate(self.system.since, p)
        rates = self.system.motion(p)(start, since)
        return self._along(lambda t: start + (t - since) * rates, p)

    def _wrong_paths(self) -> dict[str, list[sp.Expr]]:
        system, form, t = self.system, self._form, self._time
        if form is None:
            return {}
        law, start, elapsed = system.law.reduced, sp.Matrix(system.start), t - system.since
        at_start = dict(zip(law.states, start, strict=True)) | {t: system.since}
        wrong = {}
        if system.is_map:
            wrong[_LATE], wrong[_EARLY] = (sp.Matrix(form.path).subs(t, t + k) for k in (1, -1))
        else:
            wrong[_STRAIGHT] = start + elapsed * sp.Matrix(law.rules).xreplace(at_start)
        wrong["The constants are set to the initial values, instead of being solved for."] = (
            sp.Matrix(form.general).xreplace(dict(zip(form.constants, start, strict=True)))
        )
        if law.is_affine:
            matrix, shift = affine_parts(law)
            wrong["The equation's constant term is lost."] = linear_path(
                matrix, 0 * shift, start, law.clock, elapsed
            )
            if matrix.rows > 1:
                wrong[TRANSPOSED] = linear_path(matrix.T, shift, start, law.clock, elapsed)
            else:
                growth = matrix if system.is_map else matrix + sp.eye(1)
                mixed = linear_path(growth, shift, start, law.clock.other, elapsed)
                wrong["Powers belong to discrete time and exponentials to continuous time."] = mixed
        return {sentence: list(path) for sentence, path in wrong.items()}
