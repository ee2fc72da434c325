"""The law of motion itself, and where it leads from one point."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Function, Output, Step, Values, close
from oracle.errors import DomainError
from oracle.families.dynamics.system import Claims, SystemTopic, function_of, one_or_all
from oracle.solvers.dynamics.orbits import iterate


class OneStep(SystemTopic):
    @property
    def _names(self) -> list[str]:
        return [f"{x}_{'next' if self.system.is_map else 'dot'}" for x in self.system.states]

    def outputs(self) -> dict[str, Output]:
        system = self.system
        what = "next period's {}" if system.is_map else "the rate of change of {}"
        ranges = one_or_all([system.range_of(x) for x in system.states])
        offered = {
            "law_of_motion": Output(
                f"{what.format(system.listed)}, as a function of the current {system.listed}",
                kind=Function(*system.states, over=ranges, components=system.states),
            )
        }
        if system.start:
            place = system.place
            for name, x in zip(self._names, system.states, strict=True):
                offered[name] = Output(f"{what.format(x)}, at {place}")
            offered |= {u.name: Output(f"{u}, at {place}") for u in system.unknowns}
        return offered

    def derive(self) -> Derivation:
        system, law = self.system, self.system.law.reduced
        steps = []
        if system.unknowns:
            solved = [sp.Eq(u, x) for u, x in system.law.solved_unknowns.items() if u != x]
            steps.append(Step("The equations of one period give", solved))
        if law.unknowns:
            left = sp.Eq(law.conditions[0], 0)
            return Derivation({}, [*steps, Step("One equation has no closed form.", left)])
        found = {"law_of_motion": function_of(system.states, law.rules)}
        if system.start:
            at_start = dict(zip(system.states, system.start, strict=True))
            formulas = dict(zip(self._names, law.rules, strict=True))
            formulas |= {u.name: x for u, x in system.law.solved_unknowns.items()}
            found |= {name: formula.xreplace(at_start) for name, formula in formulas.items()}
        sides = zip(map(sp.Symbol, self._names), law.rules, strict=True)
        return Derivation(found, [*steps, Step("The law of motion is", [sp.Eq(*x) for x in sides])])

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        system = self.system
        if not system.law.reduced.unknowns:
            return {}
        if not system.is_map:
            raise DomainError("The equations do not give the rates of change in closed form.")
        return self._from(lambda state: iterate(system.law, system.numbers(p), state, 1), p)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        system, motion = self.system, self.system.motion(p)
        found = self._from(motion, p)
        if system.start:
            found |= zip(map(str, system.unknowns), motion.unknowns(system.initial(p)), strict=True)
        return found

    def _from(self, step: Any, p: Values) -> dict[str, Any]:
        found = {"law_of_motion": lambda *state: one_or_all(step(state))}
        if self.system.start:
            found |= zip(self._names, step(self.system.initial(p)), strict=True)
        return found

    def properties(self) -> Claims:
        def obeys(p: Values, a: Values) -> bool:
            motion, curve = self.system.motion(p), a.law_of_motion
            ends = [curve.points[0], curve.points[-1]]
            return all(close(np.ravel(curve(*state)), motion(state)) for state in ends)

        def steps(p: Values, a: Values) -> bool:
            moved = dict(
                zip(self._names, self.system.motion(p)(self.system.initial(p)), strict=True)
            )
            return all(close(a[name], x, scale=1e-3) for name, x in moved.items() if name in a)

        if self.asks("law_of_motion"):
            yield "The law of motion satisfies the model's equations.", obeys
        if self.asks(*self._names):
            yield "The motion from the given point satisfies the model's equations.", steps

    def mistakes(self) -> Claims:
        def confused(p: Values, a: Values) -> dict[str, float]:
            side = -1 if self.system.is_map else 1
            pairs = zip(self._names, self.system.initial(p), strict=True)
            return {name: a[name] + side * now for name, now in pairs if name in a}

        if self.asks(*self._names):
            yield "The state's change and its next level have been confused.", confused
