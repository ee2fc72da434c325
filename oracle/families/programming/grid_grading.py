"""Grading a Bellman problem with one state that students solve on grids of their own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Mistake, Number, Output, Property, Values
from oracle.case.formulas import symbols_in
from oracle.errors import SolverError
from oracle.families.inputs import once_for_each_input
from oracle.families.programming.early_stopping import Evidence, Iterates
from oracle.families.programming.grid_answers import (
    GRID_TOLERANCE,
    AtState,
    GridPolicy,
    GridValue,
    ReadOff,
    Scaled,
)
from oracle.families.programming.solution import Solution
from oracle.families.programming.statement import BellmanProblem
from oracle.kernel.differences import slopes
from oracle.kernel.functions import function_of
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.program import only_solution, tomorrow

_CHOICE_TOLERANCE, _VALUE_TOLERANCE = 0.04, 0.002
# A formula in the choices can magnify their error.
_LEAN, _DERIVED_LEAN = 7e-4, 2.5e-3

NEVER_UPDATED = (
    "Every sweep repeats the first, as if the future were worth nothing: check that the old guess "
    "is replaced by the new values inside the iteration loop, not after it."
)
STOPPED_EARLY = (
    "The iteration stopped before it converged: keep sweeping until the value function no longer "
    "changes, rather than for a few sweeps."
)


class OnGrids:
    """The kinds, properties, mistakes and remarks that a `Bellman` case gets for such answers."""

    def __init__(self, case: BellmanProblem, solution: Solution) -> None:
        self.case, self.solution, self.span = case, solution, solution.span
        [self.state] = case.states
        self.next = f"{self.state.name}_next"
        #: The name of each whole function, and that of its value at a point.
        self.functions = {"policy": self.next, "value_function": "value"} | {
            f"{control.name}_function": control.name for control in case.controls
        }
        #: The outputs that are formulas in today's choices, as output less investment is.
        self.derived = {n: x.of for n, x in case.outputs.items() if self._is_derived(x.of)}
        self.iterates = once_for_each_input(self._iterates)

    def fitted(self, name: str, output: Output) -> Output:
        """The output with the kind and tolerance that suit it, unless it has a kind of its own."""
        quantity = name if name in self.derived else self._quantity(name, output)
        if quantity is None or type(output.kind) is not Number:
            return output
        kind = GridValue if quantity == "value" else GridPolicy
        is_set = output.rtol is not None or self.case.rtol != BellmanProblem.rtol
        is_judged = quantity != "value" and len(self.case.controls) == 1 and not is_set
        saving = partial(self._saving, quantity) if is_judged else None
        whole = kind(self.state.name, self.span, partial(self._scale, quantity), saving)
        if (output.of or name) in self.functions:
            return replace(output, kind=whole, rtol=output.rtol or GRID_TOLERANCE)
        return replace(output, kind=AtState(whole, partial(self._function, quantity)))

    def loosened(self, name: str, output: Output) -> Output:
        """The output at a grid's accuracy, for a number that can be found in no other way."""
        if name not in self.quantities | self.derived or output.rtol is not None:
            return output
        if self.quantities.get(name) != "value":
            return replace(output, rtol=_CHOICE_TOLERANCE)
        # A value can lie near zero, where a relative tolerance allows nothing.
        floor = _VALUE_TOLERANCE * self._scale("value", self.case.inputs({}))
        return replace(output, rtol=_VALUE_TOLERANCE, atol=output.atol or floor)

    def draw_policy(self, axes: Any, p: Values, _: Values) -> None:
        try:
            low, high = self.span(p)
        except SolverError:  # with no steady state, a case can still be asked at a point
            low, high = 0.5 * p[self.state], 1.5 * p[self.state]
        states, solution = np.linspace(low, high, 100), self.solution(p)
        names = [self.next, *(u.name for u in self.case.controls)]
        draw_rules(axes, self.state, states, {name: solution[name](states) for name in names})

    def _quantity(self, name: str, output: Output) -> str | None:
        if not isinstance(source := output.source(name), str):
            return None
        quantity = self.functions.get(source, source)
        return quantity if quantity in self.functions.values() else None

    def _is_derived(self, source: Any) -> bool:
        if not isinstance(source, sp.Expr):
            return False
        names = {x.name for x in symbols_in(source)} - {self.state.name, *self.case.known}
        return bool(names) and names <= {self.next, *(u.name for u in self.case.controls)}

    def _formula(self, name: str, p: Values) -> Callable[..., Any]:
        formula = self.derived[name].xreplace({tomorrow(self.state): self.case.law[self.state]})
        return function_of(formula, self.case.variables, p)

    def _function(self, quantity: str, p: Values) -> Callable[..., Any]:
        solution = self.solution(p)
        if quantity not in self.derived:
            return solution[quantity]
        formula = self._formula(quantity, p)
        return lambda state: formula(state, *(solution[u.name](state) for u in self.case.controls))

    @cached_property
    def quantities(self) -> dict[str, str]:
        """The outputs that are the policy, a control or the value, and which of those each is."""
        named = {name: self._quantity(name, output) for name, output in self.case.outputs.items()}
        return {name: quantity for name, quantity in named.items() if quantity}

    def _scale(self, quantity: str, p: Values) -> float:
        """A stock's size; what a control moves it by; the worth of one percent more for ever."""
        period, solution, span = self.case.program.period(p), self.solution(p), self.span(p)
        state = float(np.abs(span).mean())
        if quantity == self.next:
            return state
        controls = [solution[control.name](state) for control in self.case.controls]
        if quantity == "value":
            worths = slopes(period.reward, [state, *controls])[1:] * controls
            return float(np.abs(worths).max() / (1 - period.discount))
        if quantity in self.derived:
            effects = slopes(self._formula(quantity, p), [state, *controls])[1:]
            return float(np.abs(effects) @ [self._scale(u.name, p) for u in self.case.controls])
        place = [control.name for control in self.case.controls].index(quantity)
        effect = abs(slopes(period.motion, [state, *controls])[1 + place, 0])
        return float(max(abs(controls[place]), state / effect if effect else 0.0))

    # What needs a single control, which the next state then determines.

    def _saving(self, quantity: str, p: Values) -> float:
        """The share by which a quantity may lean, with the sign of its move if more is saved."""
        if quantity == self.next:
            return _LEAN
        state = float(np.abs(self.span(p)).mean())
        point = [state, self.solution(p)[self.case.controls[0].name](state)]
        effect = slopes(self._formula(quantity, p), point)[1] if quantity in self.derived else 1
        sign = np.sign(effect * slopes(self.case.program.period(p).motion, point)[1, 0])
        return float(sign * (_DERIVED_LEAN if quantity in self.derived else _LEAN))

    @cached_property
    def _control_for(self) -> Callable[[Values], Callable[..., Any]] | None:
        if len(self.case.controls) > 1:
            return None
        [control], target = self.case.controls, sp.Dummy(positive=True)
        try:
            found = only_solution(
                [self.case.program.motion[self.state] - target], [control], "Motion"
            )
        except SolverError:
            return None
        return partial(function_of, found[control], [self.state, target])

    def _iterates(self, p: Values) -> Iterates | None:
        low, high = self.span(p)
        if self._control_for is None or low <= 0:
            return None
        high = max(high, p.get(self.state.name, high))
        return Iterates(self.case.program.period(p), self._control_for(p), low, high)

    def _table(self, quantity: str) -> str:
        return {"value": "value", self.next: "next"}.get(quantity, "control")

    def mistakes(self) -> Sequence[Mistake]:
        if not self.quantities or len(self.case.controls) > 1:
            return []
        return [
            Mistake(
                NEVER_UPDATED,
                partial(self._after, 1),
                recognise=lambda p, a, key: self._sweeps_behind(p, a) == 1,
                iterative=True,
            ),
            Mistake(
                STOPPED_EARLY,
                partial(self._after, 5),
                recognise=lambda p, a, key: (self._sweeps_behind(p, a) or 0) > 1,
                iterative=True,
            ),
        ]

    def _after(self, sweeps: int, p: Values, key: Values) -> Mapping[str, Any]:
        if (iterates := self.iterates(p)) is None:
            return {}
        wrong = {
            name: iterates.after(sweeps, self._table(q)) for name, q in self.quantities.items()
        }
        return {
            name: function if isinstance(key[name], Scaled) else float(function(p[self.state]))
            for name, function in wrong.items()
        }

    def _sweeps_behind(self, p: Values, a: Values) -> int | None:
        evidence = {}
        for quantity, answer in self._answers(a).items():
            curve = _curve_of(answer)
            states = curve.grid if curve else np.array([p[self.state]])
            got, want = curve.values if curve else answer, self.solution(p)[quantity](states)
            if np.allclose(got, want, rtol=1e-9, atol=0):
                continue
            evidence[self._table(quantity)] = Evidence(states, got, want, self._scale(quantity, p))
        iterates = self.iterates(p) if evidence else None
        return iterates.sweeps_behind(evidence) if iterates else None

    def _answers(self, a: Values) -> dict[str, Any]:
        return {quantity: a[name] for name, quantity in self.quantities.items() if name in list(a)}

    def euler_errors(self, p: Values, a: Values) -> Vector | None:
        """The errors of the policy or control function in `a`, if it holds one."""
        curves = {q: _curve_of(x) for q, x in self._answers(a).items() if q != "value"}
        quantity, curve = next(((q, x) for q, x in curves.items() if x), (None, None))
        if curve is None or self._control_for is None:
            return None
        from scipy.interpolate import PchipInterpolator  # slow to import

        period, control_for = self.case.program.period(p), self._control_for(p)
        # A callable is known at the probes alone, and tomorrow's state lies between them.
        rule = PchipInterpolator(curve.grid, curve.values, extrapolate=False)
        control: Callable[[Vector], Vector] = (
            (lambda state: control_for(state, rule(state))) if quantity == self.next else rule
        )
        with np.errstate(all="ignore"):
            today = control(curve.grid)
            tomorrow = control(period.motion(curve.grid, today)[0])
            errors = np.abs(period.euler_error(curve.grid, today, tomorrow))
        return errors[np.isfinite(errors)] if np.isfinite(errors).any() else None

    def remarks(self, p: Values, a: Values) -> Sequence[str]:
        if (errors := self.euler_errors(p, a)) is None:
            return []
        low, high = self.span(p)
        return [
            f"Your policy's Euler-equation error is {errors.mean():.2g} on average and "
            f"{errors.max():.2g} at worst, as a share of marginal utility, for {self.state} "
            f"from {low:.3g} to {high:.3g}."
        ]

    def properties(self) -> Sequence[Property]:
        whole = {n: q for n, q in self.quantities.items() if self._is_whole(n)}
        return [
            Property(
                "The value function satisfies the Bellman equation."
                if quantity == "value"
                else f"No choice does better than the one that {name} makes.",
                partial(self._attains_the_maximum, name),
            )
            for name, quantity in whole.items()
            if quantity == "value" or len(self.case.controls) == 1
        ]

    def _is_whole(self, name: str) -> bool:
        return isinstance(self.case.outputs[name].kind, GridPolicy)

    def _attains_the_maximum(self, name: str, p: Values, a: Values) -> bool:
        """Whether the Bellman equation holds, with this one function in place of the true one."""
        period, solution, curve = self.case.program.period(p), self.solution(p), a[name]
        quantity, states = self.quantities[name], curve.grid
        controls = [solution[control.name](states) for control in self.case.controls]
        value = solution["value"]
        if quantity == "value":
            value = partial(np.interp, xp=states, fp=curve.values, left=np.nan, right=np.nan)
        elif quantity == self.next and self._control_for:
            controls = [self._control_for(p)(states, curve.values)]
        elif quantity != self.next:
            controls = [curve.values]
        with np.errstate(all="ignore"):
            [following] = period.motion(states, *controls)
            gaps = period.reward(states, *controls) + period.discount * value(following)
        gaps = (gaps - value(states))[~np.isnan(gaps) | (quantity != "value")]
        flow = self._scale("value", p) * (1 - period.discount)
        return bool((np.abs(gaps) <= 3 * GRID_TOLERANCE * flow).all())


def draw_rules(axes: Any, state: sp.Symbol, states: Vector, rules: Mapping[str, Any]) -> None:
    """Draw each labelled choice against the state."""
    for label, choices in rules.items():
        axes.plot(states, np.broadcast_to(choices, states.shape), label=label)
    axes.plot(states, states, ":", color="grey", label="45° line")
    axes.set(xlabel=state.name, ylabel="choice", title="The policy function")
    axes.legend()


def _curve_of(answer: Any) -> Scaled | None:
    if isinstance(answer, ReadOff):
        return answer.curve
    return answer if isinstance(answer, Scaled) else None
