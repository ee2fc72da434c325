"""Where paths end up: cycles, limits, and whether there is one."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Flag, Output, Step, Unordered, Values, close
from oracle.errors import DomainError
from oracle.families.dynamics.facts import LINEAR_VERDICT, is_clear_cut
from oracle.families.dynamics.system import Claims, System, SystemTopic
from oracle.solvers.dynamics import orbits
from oracle.solvers.dynamics.perturbation import search_steady_states
from oracle.solvers.dynamics.simulation import attractor, integrated_limit
from oracle.solvers.dynamics.steady_states import find_steady_states


def _is_closed(system: System, p: Values, points: Sequence[float]) -> bool:
    """Whether the map sends the points to one another."""
    return close(sorted(system.motion(p)([x])[0] for x in points), sorted(points))


class TwoCycle(SystemTopic):
    def outputs(self) -> dict[str, Output]:
        if not self.system.is_map or len(self.system.states) > 1:
            return {}
        return {
            "cycle": Output("the two points of the cycle of period 2", kind=Unordered()),
            "multiplier": Output("the product of the map's slopes at those two points"),
            "cycle_verdict": Output("the cycle's stability, by that product", kind=LINEAR_VERDICT),
        }

    def _points(self, p: Values, find: Any = find_steady_states) -> list[Any]:
        points = orbits.cycles(self.system.law, self.system.numbers(p), 2, find)
        if len(points) != 2:
            raise DomainError(f"The map has {len(points) // 2 or 'no'} cycles of period 2.")
        return points

    def _described(self, points: list[Any]) -> dict[str, Any]:
        local = points[0].local
        cycle = [steady.point[0] for steady in points]
        return {"cycle": cycle, "multiplier": local.slope, "cycle_verdict": local.verdict}

    def check(self, p: Values) -> None:
        self._points(p)

    def is_clear(self, p: Values) -> bool:
        return is_clear_cut(self._points(p)[0].local)

    def derive(self) -> Derivation:
        twice = sp.Eq(sp.factor(self.system.law.repeated(2).drift[0]), 0)
        text = "The cycle's points return after two steps. With the fixed points, they solve"
        return Derivation({}, [Step(text, twice)])

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self._described(self._points(p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self._described(self._points(p, search_steady_states))

    def properties(self) -> Claims:
        if self.asks("cycle"):
            yield (
                "The map sends each point of the cycle to the other.",
                lambda p, a: close(self.system.motion(p)(a.cycle[:1]), a.cycle[1]),
            )

    def mistakes(self) -> Claims:
        yield (
            "These points are fixed by the map itself, so they are no cycle.",
            lambda p, a: {"cycle": [steady.point[0] for steady in self.system.derived(p)]},
        )
        if self.asks("multiplier"):
            yield (
                "An absolute value is missing: large negative factors repel too.",
                lambda p, a: {"cycle_verdict": "stable" if a.multiplier < 1 else "unstable"},
            )


class LongRun(SystemTopic):
    def outputs(self) -> dict[str, Output]:
        system, offered = self.system, {}
        if not system.start:
            return {}
        if system.is_map:
            offered["converges"] = Output("whether this path has a finite limit", kind=Flag())
        if len(system.states) == 1 and system.is_map:
            about = "the points of the cycle on which this path settles"
            offered["attractor"] = Output(about, kind=Unordered())
        elif len(system.states) == 1:
            offered["limit"] = Output("the path's limit as time goes on: a number, inf or -inf")
        return offered

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        system, found = self.system, dict[str, Any]()
        law, values, start = system.law, system.numbers(p), system.initial(p)
        if self.asks("converges"):
            found["converges"] = orbits.converges(law, values, start)
        if self.asks("attractor"):
            found["attractor"] = _settles_on(law, tuple(values.items()), tuple(start))
        if self.asks("limit"):
            found["limit"] = orbits.limit_on_the_line(law, values, start[0])
        return found

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        law, values, start = self.system.stated_law, self.system.numbers(p), self.system.initial(p)
        if not self.system.is_map:
            return {"limit": integrated_limit(law, values, start[0])}
        cycle = attractor(law, values, start)
        return {
            "converges": cycle is not None and len(cycle) == 1,
            "attractor": [] if cycle is None else cycle[:, 0],
        }

    def properties(self) -> Claims:
        def rests(p: Values, a: Values) -> bool:
            return np.isinf(a.limit) or close(
                self.system.motion(p)([a.limit]), 0, scale=abs(a.limit)
            )

        if self.asks("attractor"):
            yield (
                "The map sends the points of the cycle to one another.",
                lambda p, a: _is_closed(self.system, p, a.attractor),
            )
        if self.asks("limit"):
            yield "A finite limit is a steady state.", rests


@cache
def _settles_on(law: Any, values: Any, start: Any) -> list[float]:
    return [point[0] for point in orbits.settles_on(law, dict(values), start)]
