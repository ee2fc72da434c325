"""The policy and the value of one state, under shocks or under constraints that may bind."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Output, Parameter, Property, Values, evaluate
from oracle.case.drawing import Region
from oracle.errors import DeclarationError, DomainError
from oracle.families.inputs import once_for_each_input
from oracle.families.programming.grid_grading import NEVER_UPDATED, draw_rules
from oracle.families.programming.reduction import Reader, Reduction
from oracle.families.programming.shocks import in_words, joint_chain, suffixes
from oracle.families.programming.stepped_answers import (
    MOST_STEPS,
    SteppedFunction,
    SteppedNumber,
    Yardstick,
    leans,
)
from oracle.families.programming.uncertain import Uncertain, wrong_beliefs
from oracle.kernel.functions import function_of
from oracle.solvers.programming import time_iteration
from oracle.solvers.programming.fitted_values import FittedValues, fit_values
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.time_iteration import Rule

_GRID_SIZES = (500, 1000, 2000)
_FEW_SWEEPS, _INPUTS = 25, 12
_UNNAMED = sp.Dummy()


class StochasticPolicy(Uncertain):
    """For each value of the shocks: the choice and the value, at a state or as functions of it."""

    fields: tuple[str, ...] = ("law", "subject_to", "over")
    symbolic_method = (
        "SymPy derives the Kuhn-Tucker and envelope conditions. Time iteration with Newton's steps "
        "solves them, on nodes that are added until the policy stops changing."
    )
    numeric_method = (
        "Howard's method on a piecewise cubic value function, with a direct search for each choice "
        "and no derivative. Its grid is doubled until the policy stops changing."
    )
    defaults = {"examples": _INPUTS, "timeout": 600.0, "agreement": 5e-4, "trials": 6}  # noqa: RUF012

    def outputs(self) -> Mapping[str, Output | str]:
        case = self.case
        if len(case.states) != 1 or len(case.controls) != 1:
            raise DeclarationError(
                f"{case.id} has the states {case.states} and the controls {case.controls}. With "
                "shocks Bellman solves for one state, and with subject_to= for one control: "
                "substitute the others out, "
                "or use DynamicEconomy for a first-order solution."
            )
        [self.state], [self.control] = case.states, case.controls
        x, u = self.state.name, self.control.name
        words = {u: f"the best {u}", f"{x}_next": f"next period's {x}", "value": "the value"}
        wholes = {f"{u}_function": u, "policy": f"{x}_next", "value_function": "value"}
        ends = case.over.get(self.state)
        span = (
            f"from {ends[0]} to halfway to {ends[1]}"
            if ends
            else "from 0.5 to 1.5 times the steady state"
        )
        #: Each output's quantity and shock, and whether it is a whole function.
        self._parts: dict[str, tuple[str, int, bool]] = {}
        offered = {}
        endings = zip(suffixes(case.shocks), in_words(case.shocks), strict=True)
        for row, (suffix, when) in enumerate(endings):
            for whole, quantity in wholes.items():
                yardstick = Yardstick(partial(self._measure, quantity, row), self._suggested_grid)
                self._parts[whole + suffix] = quantity, row, True
                offered[whole + suffix] = Output(
                    f"{words[quantity]}{when}, as a function of {x} {span}",
                    kind=SteppedFunction(yardstick, x, self._compared),
                )
                if isinstance(self.state, Parameter):
                    self._parts[quantity + suffix] = quantity, row, False
                    kind = SteppedNumber(yardstick, x)
                    offered[quantity + suffix] = Output(words[quantity] + when, kind=kind)
        return offered

    def prepare(self) -> None:
        case = self.case
        super().prepare()
        self.reduction = Reduction(case)
        self.span = once_for_each_input(self._span)
        self._confined = once_for_each_input(
            lambda p: time_iteration.confined(self.reduction.form(p), self.span(p))
        )
        self.rule = once_for_each_input(lambda p: time_iteration.solve(self._confined(p)))
        self._key = once_for_each_input(lambda p: self.reduction.reader(self.rule(p), p))
        case.figure = case.figure or self._draw

    # The grid's range.

    def _span(self, p: Values) -> tuple[float, float]:
        """Return the range of the suggested grid, which holds the given state."""
        here = p.get(self.state.name)
        if self.case.over:
            low, high = evaluate(self.case.over[self.state], p)
            if not low < high or (self.state.is_positive and low <= 0):
                raise DomainError(f"over= gives {low:g} to {high:g}, no range for {self.state}.")
            return (low, high) if here is None else (min(low, here), max(high, here))
        rests = [*self.reduction.steady_states(p), *([] if here is None else [here])]
        return self._reach[0] * min(rests), self._reach[1] * max(rests)

    @property
    def _reach(self) -> tuple[float, float]:
        """A grid's ends, in steady states. It reaches beyond where functions are compared."""
        return (0.2, 2.5) if any(self._parts[name][2] for name in self.asked) else (0.5, 1.5)

    def _compared(self, p: Values) -> tuple[float, float]:
        if self.case.over:  # a grid's policy is bent near its top
            low, high = evaluate(self.case.over[self.state], p)
            return low, (low + high) / 2
        return 0.5 * min(rests := self.reduction.steady_states(p)), 1.5 * max(rests)

    # The key.

    def _quantities(self, read: Reader, p: Values) -> dict[str, Any]:
        def at(quantity: str, row: int, state: float) -> float:
            if state in probes:
                return float(read(np.array(probes))[quantity][row, probes.index(state)])
            return float(read(np.array([state]))[quantity][row, 0])

        probes = list(self._probes(p))
        return {
            name: partial(at, quantity, row) if is_whole else at(quantity, row, p[self.state.name])
            for name, (quantity, row, is_whole) in self._parts.items()
        }

    def _probes(self, p: Values) -> Vector:
        whole = next((name for name in self.asked if self._parts[name][2]), None)
        return np.ravel(self.offered[whole].kind.probes(p) if whole else [])

    @property
    def _advice(self) -> str:
        return (
            f"The problem must be concave, and at each {self.state} in over= it must be feasible "
            f"to keep {self.state} in that range. Add a limit in subject_to=, or change over=."
        )

    def derive(self) -> Derivation:
        return Derivation({}, self.reduction.steps())

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        with self.explained(p, self._advice):
            return self._quantities(self._key(p), p) | {"error_estimate": self.rule(p).error}

    # The check, which reads the statement for itself.

    def _stated(self, p: Values) -> tuple[Callable[..., Any], Callable[..., Any], Vector]:
        """Return the control that leads from x to y, its reward or -inf, and the chain's matrix."""
        case, (columns, P) = self.case, joint_chain(self.case.shocks, p)
        point, following = [*case.shocks, self.state, self.control], f"{self.state}_next"
        named = {x for limit in case.subject_to for x in limit.free_symbols if x.name == following}
        ahead = next(iter(named - {self.control}), _UNNAMED)
        # Through a logarithm, a power of a negative number is undefined even at a whole exponent.
        guarded = case.reward.replace(
            lambda part: part.is_Pow and not (part.exp.is_Integer and part.exp > 0),
            lambda part: sp.exp(part.exp * sp.log(part.base), evaluate=False),
        )
        law = partial(function_of(case.law[self.state], point, p), *columns)
        judge = function_of([guarded, *case.subject_to], [*point, ahead], p)

        def control(x: Vector, y: Vector) -> Any:
            return (y - (base := law(x, 0.0))) / (law(x, 1.0) - base)

        def reward(x: Vector, y: Vector) -> Any:
            gained, *holds = judge(*columns, x, u := control(x, y), y)
            holds += [z >= 0 for z, of in ((u, self.control), (y, self.state)) if of.is_nonnegative]
            is_allowed = np.isfinite(gained + 0 * y)
            for condition in holds:
                is_allowed = is_allowed & condition
            return np.where(is_allowed, gained, -np.inf)

        return control, reward, P

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        control, reward, P = self._stated(p)
        discount, is_positive = evaluate(self.case.discount, p), bool(self.state.is_positive)
        with self.explained(p, self._advice):
            fitted = self._fitted(p, reward, discount, P, self.span(p), is_positive)

        @cache
        def read(*states: float) -> dict[str, Vector]:
            y, value = fitted.best(x := np.array(states), halvings=44)
            return {self.control.name: control(x, y), f"{self.state}_next": y, "value": value}

        return self._quantities(lambda x: read(*x), p) | {"error_estimate": fitted.error}

    def _fitted(self, p: Values, *problem: Any) -> FittedValues:
        return fit_values(*problem)

    # The accuracy that is asked of a student.

    def _measure(self, quantity: str, row: int, p: Values, x: Vector) -> Any:
        """Return the key at the states `x`, and what one step of the grid changes in it."""
        found, (low, high) = self._key(p)(x), self.span(p)
        key, step = found[quantity][row], (high - low) / (self._grid_size - 1)
        if quantity == "value":  # whose level an iteration stops short of, however fine the grid
            return key, step * abs(found["slope"][row]) + 1e-4 * abs(key) + 1e-9
        return key, step * (
            abs(found["exchange"][row]) if quantity == self.control.name else 1 + 0 * x
        )

    def _misses(self, rule: Rule, p: Values) -> list[Vector]:
        """Return another rule's errors in the next state, by output, as shares of the span."""
        read, following, found = self.reduction.reader(rule, p), f"{self.state}_next", []
        for _, row, is_whole in (self._parts[name] for name in self.asked):
            x = self._probes(p) if is_whole else np.array([p[self.state.name]])
            found.append(
                (read(x)[following] - self._key(p)(x)[following])[row] / np.ptp(self.span(p))
            )
        return found

    def _stopped_early(self, p: Values) -> Rule:
        start = time_iteration.myopic(self.reduction.form(p), self.span(p), 300)
        return time_iteration.sweep(start, _FEW_SWEEPS - 1)

    @cached_property
    def _grid_size(self) -> int:
        """The fewest points on which a few sweeps plainly fail, at the case's usual inputs."""
        inputs = Region(self.case).inputs(self.case.examples, 0)[:_INPUTS]
        found = zip(*(self._misses(self._stopped_early(p), p) for p in inputs), strict=True)
        misses = [np.hstack(errors) for errors in found]
        for size in _GRID_SIZES:
            if any(leans(size * errors, 2 * Yardstick.lean) for errors in misses):
                return size
        # Where even the finest grid could hardly show a difference, a few sweeps are enough.
        return _GRID_SIZES[-1 if abs(np.hstack(misses)).max() * _GRID_SIZES[-1] > 2 else 0]

    def _suggested_grid(self) -> str:
        x, ends = self.state, self.case.over.get(self.state)
        (low, high), rest = self._reach, "the steady state at the average shock"
        span = f"from {low} to {high} times {rest}"
        if ends:
            span = f"from {ends[0]} to {ends[1]}"
        elif isinstance(x, Parameter):
            span = f"from {low} times the lesser to {high} times the greater of {x} and {rest}"
        return f"an even grid of {self._grid_size} points for {x}, {span}"

    # What is checked.

    def properties(self) -> Sequence[Property]:
        return [
            Property("Each choice is feasible, and none other does better.", self._is_best),
            Property(
                f"The ends of the grid for {self.state}, which over= sets, do not move the answer.",
                lambda p, a: self._truncation(p) <= 1,
            ),
        ]

    def _truncation(self, p: Values) -> float:
        misses = self._misses(time_iteration.within(self.rule(p), self.span(p)), p)
        return float(abs(np.hstack(misses)).max() * self._grid_size)

    @np.errstate(all="ignore")
    def _is_best(self, p: Values, a: Values) -> bool:
        """Whether each answer attains the Bellman equation's maximum, with the key's future."""
        (control, reward, P), rule = self._stated(p), self.rule(p)
        for name, answer in self.case.as_quantities(a).items():
            if name not in self._parts:
                continue
            quantity, row, is_whole = self._parts[name]
            x = np.ravel(answer.points) if is_whole else np.array([p[self.state.name]])
            got, best = answer.values if is_whole else answer, self._key(p)(x)
            step = self._measure(following := f"{self.state}_next", row, p, x)[1]
            if quantity == "value":
                true = reward(x, best[following])[row] + self._future(p, row, best[following][row])
                if (abs(got - true) > MOST_STEPS * self._measure("value", row, p, x)[1]).any():
                    return False
                continue
            y = got + np.zeros((len(P), 1))
            if quantity != following:
                y = (y - control(x, 0 * y)) / (control(x, 1 + 0 * y) - control(x, 0 * y))
            # Of choices a few steps apart, the best is the answer or one next to it.
            tried = y + MOST_STEPS * step * np.array([0, -1, 1, -2, 2])[:, None, None]
            totals = np.where(reward(x, tried) > -np.inf, rule.value(x, tried), -np.inf)[:, row]
            if not (totals[:3].max(axis=0) > totals[3:].max(axis=0)).all():
                return False
        return True

    def _future(self, p: Values, row: int, y: Vector) -> Any:
        form = self.rule(p).form
        return form.discount * form.P[row] @ self._key(p)(y)["value"]

    def mistakes(self) -> Sequence[Mistake]:
        def answers(rule_at: Callable[[Values], Rule]) -> Callable[[Values, Values], Any]:
            remembered = once_for_each_input(rule_at)
            return lambda p, _: self._quantities(self.reduction.reader(remembered(p), p), p)

        def believing(change: Callable[[Vector], Vector], p: Values) -> Rule:
            form = replace(true := self.reduction.form(p), P=change(true.P))
            return time_iteration.solve(time_iteration.confined(form, self.span(p)), roughly=True)

        def first_sweep(p: Values) -> Rule:
            return time_iteration.myopic(
                replace(self.reduction.form(p), discount=0.0), self.span(p)
            )

        early = (
            "The iteration stopped before it converged: keep sweeping until the value function no "
            f"longer changes, rather than for {_FEW_SWEEPS} sweeps or so."
        )
        beliefs = wrong_beliefs(self.case.shocks).items()
        found = [Mistake(text, answers(partial(believing, change))) for text, change in beliefs]
        if all(self._parts[name][0] != "value" for name in self.asked):
            found.insert(0, Mistake(early, answers(self._stopped_early), iterative=True))
        return [*found, Mistake(NEVER_UPDATED, answers(first_sweep), iterative=True)]

    def _draw(self, axes: Any, p: Values, _: Values) -> None:
        states = np.linspace(*self._compared(p), 200)
        policies = self._key(p)(states)[f"{self.state}_next"]
        labels = (f"{self.state}_next{when}" for when in in_words(self.case.shocks))
        draw_rules(axes, self.state, states, dict(zip(labels, policies, strict=True)))
