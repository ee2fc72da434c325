"""The best path where no steady state is its goal: the horizon is finite, or nothing rests."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Derivation, Property, Step, Values, close, evaluate
from oracle.errors import DeclarationError, SolverError
from oracle.families.control.long_run import SaddlePath
from oracle.families.inputs import no_answer, once_for_each_input
from oracle.families.topics import as_definitions
from oracle.kernel.differences import slopes
from oracle.kernel.functions import function_of
from oracle.kernel.time_limit import time_limit
from oracle.solvers.control.collocation import Collocated, endless_path, finite_path
from oracle.solvers.control.exact_paths import TIME, ExactPath, exact_path, two_point_path
from oracle.solvers.control.saddle import Path


class Trajectory(SaddlePath):
    """The path from `start`, which terminal conditions or transversality single out."""

    closed_form = True
    symbolic_method = (
        "The maximum principle is integrated exactly, and the terminal or transversality condition "
        "fixes the first costate. Where that gives no formula, a boundary-value solver is run on "
        "the exact Euler equations, from a rough path."
    )
    numeric_method = "Gauss collocation, with the Hamiltonian differentiated numerically."

    def prepare(self) -> None:
        case = self.case
        case.agreement = max(case.agreement, 1e-6)
        if missing := [x for x in case.states if x not in case.start]:
            raise DeclarationError(f"{case.id}: give the first value of {missing[0]} in start=.")
        self.is_endless = case.horizon is sp.oo
        self._starts = [sp.S(case.start[x]) for x in case.states]
        self._collocated = once_for_each_input(self._collocation)
        self.key = once_for_each_input(self._key)

    # The key.

    @cached_property
    def _exact(self) -> ExactPath | None:
        case, [x, *_] = self.case, self.case.states
        end = case.end.get(x, case.end_at_least.get(x, 0 if x.is_nonnegative else None))
        if not self.is_endless and (end is None or (case.scrap != 0 and x not in case.end)):
            return None
        with suppress(SolverError), time_limit(8, "The search for a closed form"):
            return exact_path(self.problem, self._starts[0], case.horizon, end)
        return None

    def derive(self) -> Derivation:
        if self._exact is None and self.is_endless:
            raise SolverError(
                f"{self.case.id} has no steady state, and no formula was found for its path. Give "
                "it a finite horizon=, which is solved numerically."
            )
        self.closed_form = self._exact is not None and not self.asks("value")
        if self._exact is None:
            return Derivation({}, self.conditions())
        path = self._exact.formulas
        path = path | {x: f.xreplace(path) for x, f in self.problem.equilibrium.items()}
        dates = {"initial": sp.S.Zero, "later": self.case.time}
        found = {
            f"{x}_{k}": f.xreplace({TIME: t}) for x, f in path.items() for k, t in dates.items()
        }
        why = "transversality" if self.is_endless else "the terminal condition"
        shown = as_definitions({x: f.xreplace({TIME: sp.Symbol("t")}) for x, f in path.items()})
        step = Step(f"Integrate, and let {why} fix the first costate:", shown)
        return Derivation(found, [*self.conditions(), step])

    def check(self, p: Values) -> None:
        horizon = np.inf if self.is_endless else evaluate(self.case.horizon, p)
        if not (0 <= evaluate(self.case.time, p) <= horizon and horizon > 0):
            raise no_answer(
                self.case, p, "the horizon must be positive, and the time must lie in it"
            )
        if self.is_endless and self._exact:
            self.key(p)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        if (found := self.key(p)) is not None or not (self._exact and self.asks("value")):
            return found or {}
        formulas = [self._exact.formulas[x] for x in self.problem.variables]
        return self._exact_value(p, function_of(formulas, [TIME], p))

    def _exact_value(self, p: Values, path: Path) -> dict[str, float]:
        from scipy.integrate import quad

        if self.is_endless or not self.asks("value"):
            return super()._exact_value(p, path)
        case, variables = self.case, self.problem.variables
        reward, scrap = (function_of(x, variables, p) for x in (case.reward, case.scrap))
        rate, end = evaluate([case.discount_rate, case.horizon], p)
        flow, *_ = quad(
            lambda t: np.exp(-rate * t) * reward(*path(t)), 0, end, epsrel=1e-9, full_output=True
        )
        return {"value": flow + np.exp(-rate * end) * scrap(*path(end))}

    def _key(self, p: Values) -> dict[str, Any] | None:
        """Return the quantities, or None where the formulas give them."""
        flaw = self._flaw(self._exact, p) if self._exact else "no formula was found"
        if not flaw:
            return None
        if self.is_endless:
            raise no_answer(self.case, p, flaw)
        case, n, seed = self.case, len(self._starts), self._collocated(p)
        worth = function_of([case.scrap.diff(x) for x in case.states], case.states, p)
        floors = evaluate(self._floors, p)

        def terminal(last: NDArray) -> list[float]:
            """A state is at its end value, or its costate is its scrap value, or one of the two."""
            surplus, conditions = last[n : 2 * n] - worth(*last[:n]), []
            for i, x in enumerate(case.states):
                if x in case.end:
                    conditions.append(last[i] - evaluate(case.end[x], p))
                else:
                    conditions.append(min(last[i] - floors.get(x.name, -np.inf), surplus[i]))
            return conditions

        start, horizon = np.array(evaluate(self._starts, p), float), evaluate(case.horizon, p)
        rough = seed.dates, seed.points
        path = two_point_path(self.problem, p, start, horizon, terminal, rough)
        return self._along(p, path) | self._exact_value(p, path)

    @cached_property
    def _floors(self) -> dict[sp.Symbol, Any]:
        return {x: 0 for x in self.case.states if x.is_nonnegative} | {**self.case.end_at_least}

    @np.errstate(all="ignore")
    def _flaw(self, path: ExactPath, p: Values) -> str:
        """Return why the formulas are not the best path at this input, or nothing if they are."""
        if not all(e < 0 for e in function_of(path.exponents, [], p)()):
            return "the objective or wealth is unbounded, since growth outruns discounting"
        variables, rate = self.problem.variables, abs(evaluate(self.case.discount_rate, p))
        reach = 20 / (rate or 0.05) if self.is_endless else evaluate(self.case.horizon, p)
        dates = reach * np.append(0, np.geomspace(1e-3, 0.999, 40))
        rows = function_of([path.formulas[x] for x in variables], [TIME], p)(dates)
        points = np.array([row + 0 * dates for row in rows])
        if not (np.isfinite(points[:, 0]).all() and function_of(path.base, [], p)() > 0):
            return "no interior path meets the conditions of the maximum principle"
        for x, row in zip(variables, points, strict=True):
            if x.is_nonnegative and (row < -1e-12 * abs(row[0])).any():
                return f"{x} would turn negative, and only interior paths are solved"
        bends = np.array(function_of(self._curvature, variables, p)(*points[:, 0]), float)
        return "" if np.linalg.eigvalsh(bends).max() < 0 else "the Hamiltonian is not concave"

    @cached_property
    def _curvature(self) -> list[list[sp.Expr]]:
        found = sp.hessian(self.problem.hamiltonian, self.problem.controls)
        return list(found.xreplace(self.problem.equilibrium).tolist())

    # The check.

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        path = self._collocated(p)
        if not self.asks("value"):
            return self._along(p, path.at)
        flow, end = path.flow, path.edges[-1]
        if self.is_endless:
            left = flow.hamiltonian(*path.at(end)) / self._rate(p)
        else:
            left = function_of(self.case.scrap, self.case.states, p)(*path.ends[-1, : flow.states])
        value = path.weights @ flow.discounted_rewards(path.dates, path.points)
        return self._along(p, path.at) | {"value": value + np.exp(-flow.rate * end) * left}

    def _collocation(self, p: Values) -> Collocated:
        case, flow = self.case, self.case.flow(p)
        start, date = np.array(evaluate(self._starts, p), float), evaluate(case.time, p)
        if self.is_endless:
            return endless_path(flow, start, date)
        scrap, n = function_of(case.scrap, case.states, p), len(start)
        worth: Callable[[NDArray], NDArray] = partial(slopes, lambda *x: scrap(*x) + 0 * sum(x))
        lowest = [case.end_at_least.get(x, 0 if x.is_nonnegative else None) for x in case.states]
        lowest = [evaluate(x, p) for x in lowest]
        options = [
            [evaluate(case.end[x], p)] if x in case.end else dict.fromkeys([low, None])
            for x, low in zip(case.states, lowest, strict=True)
        ]
        for fixed in product(*options):
            with suppress(SolverError):
                path = finite_path(flow, start, evaluate(case.horizon, p), date, fixed, worth)
                x, q = path.ends[-1, :n], path.ends[-1, n:]
                if all(
                    state in case.end
                    or low is None
                    or (x[i] >= low if end is None else not q[i] < worth(x)[i])
                    for i, (state, low, end) in enumerate(
                        zip(case.states, lowest, fixed, strict=True)
                    )
                ):
                    return self._interior(path, p)
        raise no_answer(
            self.case,
            p,
            "no interior path was found. Check that the end can be reached, that stocks and "
            "consumption are declared positive, and that no control hits zero. Bound one that "
            "enters linearly in subject_to=",
        )

    def _interior(self, path: Collocated, p: Values) -> Collocated:
        n, flow = len(self._starts), path.flow
        for x, row in zip(self.problem.variables, path.points.T, strict=True):
            if x.is_nonnegative and row.min() < -1e-9 * np.abs(row).max():
                raise no_answer(
                    self.case, p, f"{x} would turn negative, and only interior paths are solved"
                )
        for point in path.points[:: len(path.points) // 8]:
            for move in np.diag(1e-2 * np.abs(point) + 1e-6)[2 * n :]:
                down, here, up = (flow.hamiltonian(*point + k * move) for k in (-1, 0, 1))
                if not self.case.equilibrium and down + up - 2 * here > 1e-12 * abs(here):
                    raise no_answer(self.case, p, "the Hamiltonian is not concave")
        return path

    def properties(self) -> Iterator[Property]:
        if self.returns_a_choice("_initial"):
            yield Property("The first choices maximise the Hamiltonian.", self._maximises)

    def _maximises(self, p: Values, a: Values) -> bool:
        found, flow, n = self.case.claimed(p, a), self.case.flow(p), len(self._starts)
        point = np.array([found[f"{x}_initial"] for x in self.problem.variables])
        without_costates = point * np.repeat([1, 0, 1], [n, n, len(point) - 2 * n])
        with np.errstate(all="ignore"):
            slope, gain = (flow.gradient(*x)[2 * n :] for x in (point, without_costates))
        return close(slope, 0, rtol=1e-6, scale=np.abs(gain).max())
