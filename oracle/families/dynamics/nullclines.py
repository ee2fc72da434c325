"""The curves in the plane on which one state stands still, and the motion beside them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Array, Derivation, Function, Output, Step, Values, close, evaluate
from oracle.errors import DomainError
from oracle.families.dynamics.system import Claims, System, SystemTopic
from oracle.printing import inline
from oracle.solvers.dynamics.law import Law
from oracle.solvers.dynamics.simulation import Motion

STRAIGHT = ("nullcline_slopes", "nullcline_intercepts", "motion_above", "motion_below")


class Nullclines(SystemTopic):
    """`x_nullcline_y` is the y at which x stands still, as a function of the other state."""

    def outputs(self) -> dict[str, Output]:
        system = self.system
        if len(system.states) != 2:
            return {}
        x, y = system.states
        each = f"first where {x} stands still and then where {y} does"
        signs = f"the signs (1 or -1) of the changes in {x} and {y}, each {{}} its own nullcline"
        offered = {
            "nullcline_slopes": Output(f"the nullclines' slopes d{y}/d{x}, {each}", kind=Array()),
            "nullcline_intercepts": Output(f"the nullclines' {y} at {x} = 0, {each}", kind=Array()),
            "motion_above": Output(signs.format("above"), kind=Array()),
            "motion_below": Output(signs.format("below"), kind=Array()),
        }
        for name, (still, sought, given) in _curves(system).items():
            offered[name] = Output(
                f"the {sought} at which {still} stands still, as a function of {given} "
                "(or as a number, if it is constant)",
                kind=Function(given, over=system.range_of(given), points=4),
            )
        return offered

    @cached_property
    def _laws(self) -> dict[str, Law]:
        """Each nullcline that is needed, as a rule from one state to the other."""
        law, (x, y) = self.system.law, self.system.states
        needed = {*self.asked, *(f"{z}_nullcline_{y}" for z in (x, y) if self.asks(*STRAIGHT))}
        return {
            name: replace(
                law,
                states=(given,),
                rules=(sought,),
                unknowns=(sought, *law.unknowns),
                conditions=(law.drift[law.states.index(still)], *law.conditions),
            )
            for name, (still, sought, given) in _curves(self.system).items()
            if name in needed
        }

    def derive(self) -> Derivation:
        (x, y), found, steps = self.system.states, {}, []
        for name, law in self._laws.items():
            still, sought, given = _curves(self.system)[name]
            if law.reduced.unknowns:
                raise DomainError(f"The nullcline of {still} has no closed form for {sought}.")
            [formula] = law.reduced.rules
            found[name] = sp.Lambda(given, formula)
            steps.append(
                Step(f"The state {inline(still)} stands still where", sp.Eq(sought, formula))
            )
        if self.asks(*STRAIGHT):
            lines = [found[f"{z}_nullcline_{y}"](x) for z in (x, y)]
            if any(line.diff(x).has(x) for line in lines):
                raise DomainError("The nullclines are not straight, so they have no one slope.")
            found["nullcline_slopes"] = [line.diff(x) for line in lines]
            found["nullcline_intercepts"] = [line.subs(x, 0) for line in lines]
            found["motion_above"] = [sp.sign(z.diff(y)) for z in self.system.law.reduced.drift]
            found["motion_below"] = [-side for side in found["motion_above"]]
        return Derivation(found, steps)

    def check(self, p: Values) -> None:
        if self.asks(*STRAIGHT) and 0 in evaluate(self._tilts, p):
            raise DomainError("A nullcline is vertical, so it has no slope.")

    @cached_property
    def _tilts(self) -> list[sp.Expr]:
        return [change.diff(self.system.states[1]) for change in self.system.law.reduced.drift]

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        def curve(law: Law) -> Callable[[float], float]:
            motion = Motion(law, self.system.numbers(p))
            return lambda given: float(motion([given])[0])

        (x, y), found = self.system.states, {name: curve(law) for name, law in self._laws.items()}
        if not self.asks(*STRAIGHT):
            return found
        heights = np.array([[found[f"{z}_nullcline_{y}"](at) for at in (0, 1)] for z in (x, y)])
        above, below = (
            [np.sign(self._change(p, [0, heights[i, 0] + side])[i]) for i in (0, 1)]
            for side in (1, -1)
        )
        lines = [heights[:, 1] - heights[:, 0], heights[:, 0], above, below]
        return found | dict(zip(STRAIGHT, lines, strict=True))

    def _change(self, p: Values, state: list[float]) -> np.ndarray:
        return self.system.motion(p)(state) - self.system.is_map * np.array(state)

    def properties(self) -> Claims:
        states = self.system.states

        def points(a: Values) -> Any:
            for name, (still, sought, given) in _curves(self.system).items():
                for (at,) in a[name].points if name in a else ():
                    yield still, [{given: at, sought: a[name](at)}[z] for z in states]
            if self.asks("nullcline_slopes") and self.asks("nullcline_intercepts"):
                heights = a.nullcline_slopes + a.nullcline_intercepts
                yield from ((z, [1, height]) for z, height in zip(states, heights, strict=True))

        def stands_still(p: Values, a: Values) -> bool:
            return all(
                close(self._change(p, point)[states.index(still)], 0, scale=np.abs(point).max())
                for still, point in points(a)
            )

        if set(self.asked) - {"nullcline_slopes", "motion_above", "motion_below"}:
            yield "On its nullcline a state stands still.", stands_still

    def mistakes(self) -> Claims:
        if self.asks("nullcline_slopes"):
            yield (
                "The slopes are upside down: they give the first state against the second.",
                lambda p, a: {"nullcline_slopes": 1 / a.nullcline_slopes},
            )


def _curves(system: System) -> dict[str, tuple[sp.Symbol, sp.Symbol, sp.Symbol]]:
    """For each name: the state that stands still, the one that is sought, and the one given."""
    x, y = system.states
    pairs = ((y, x), (x, y))
    return {f"{z}_nullcline_{u}": (z, u, v) for z in (x, y) for u, v in pairs}
