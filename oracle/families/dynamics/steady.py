"""Steady states: the one that a problem is about, or all that there are."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    Array,
    Derivation,
    Flag,
    Maybe,
    Number,
    Output,
    Record,
    Step,
    Unordered,
    Values,
    close,
)
from oracle.errors import DeclarationError, suggestion
from oracle.families.dynamics.eigenproblem import spectrum_fits
from oracle.families.dynamics.facts import VERDICTS, Slip, facts, is_clear_cut, slips
from oracle.families.dynamics.system import Claims, System, SystemTopic, one_or_all
from oracle.kernel.algebra.tidying import tidy
from oracle.solvers.dynamics.linearisation import SteadyState
from oracle.solvers.dynamics.perturbation import attracts, measured_jacobian
from oracle.solvers.dynamics.spectra import exact_eigenvalues
from oracle.solvers.dynamics.steady_states import NotIsolatedError, certificate

ATTRACTING = {"stable", "sink", "stable node", "stable spiral", "convergent"}
UNDECIDED = {"inconclusive", "non-hyperbolic", "neutrally stable", "centre", "bounded"}


def steady_formulas(system: System) -> tuple[dict[sp.Symbol, sp.Expr], sp.Matrix] | None:
    """The steady state and the Jacobian there, if there is one steady state with a closed form."""
    law = system.law.reduced
    if system.at:
        point = dict(zip(system.states, system.at, strict=True))
    else:
        branches = law.steady_branches.branches
        if len(branches) != 1 or branches[0].free:
            return None
        point = branches[0].values
    return point, law.jacobian.xreplace(point).applyfunc(tidy)


def _conditions(system: System) -> Step:
    equations = [sp.Eq(x, 0, evaluate=False) for x in system.law.reduced.drift]
    return Step("At a steady state nothing changes.", equations)


def _rule(system: System) -> str:
    if system.is_map:
        return "A deviation fades when every eigenvalue has a modulus below 1."
    return "A deviation fades when every eigenvalue has a negative real part."


class _SteadyTopic(SystemTopic):
    """Holds what is told of each steady state against the paths around it."""

    @property
    def facts(self) -> list[str]:
        """The names asked of each linearisation."""
        raise NotImplementedError

    def told(self, p: Values, a: Values) -> Iterator[tuple[Sequence[float], Mapping[str, Any]]]:
        """Each steady state of the answer, and what the answer says of it."""
        raise NotImplementedError

    def describe(self, found: Sequence[SteadyState], slip: Slip | None = None) -> dict[str, Any]:
        raise NotImplementedError

    def _facts_of(self, steady: SteadyState, slip: Slip | None) -> dict[str, Any]:
        if not self.facts:
            return {}
        local = slip(steady.local) if slip else steady.local
        return {name: getattr(local, name) for name in self.facts}

    def is_clear(self, p: Values) -> bool:
        if self.system.borderline or not self.facts:
            return True
        return all(is_clear_cut(steady.local) for steady in self.system.derived(p))

    def properties(self) -> Claims:
        tests = {
            "The state stays put at a steady state.": (self._rests, ()),
            "The derivatives match how the law changes when the state moves a little.": (
                self._responds,
                ("slope", "jacobian", "trace", "determinant"),
            ),
            "The eigenvalues add up to the Jacobian's trace and multiply to its determinant.": (
                lambda p, point, said: spectrum_fits(said["eigenvalues"], self._pushed(p, point)),
                ("eigenvalues",),
            ),
            "A stable point attracts nearby paths, and no other does.": (self._attracts, VERDICTS),
        }
        for sentence, (test, needs) in tests.items():
            if set(needs) & set(self.facts) or not needs:
                yield sentence, partial(self._of_each, test)

    def _of_each(self, test: Any, p: Values, a: Values) -> bool:
        return all(test(p, point, said) for point, said in self.told(p, a))

    def _pushed(self, p: Values, point: Sequence[float]) -> np.ndarray:
        return measured_jacobian(self.system.motion(p), point)

    def _rests(self, p: Values, point: Sequence[float], said: Mapping[str, Any]) -> bool:
        moved = self.system.motion(p)(point)
        return close(moved, point if self.system.is_map else 0, scale=np.abs(point).max())

    def _responds(self, p: Values, point: Sequence[float], said: Mapping[str, Any]) -> bool:
        pushed = self._pushed(p, point)
        seen = {"slope": pushed, "jacobian": pushed, "trace": pushed.trace()}
        seen["determinant"] = np.linalg.det(pushed)
        return all(close(said[name], x, scale=0.01) for name, x in seen.items() if name in said)

    def _attracts(self, p: Values, point: Sequence[float], said: Mapping[str, Any]) -> bool:
        claims = {said[x] in ATTRACTING for x in VERDICTS if x in said and said[x] not in UNDECIDED}
        seen = attracts(self.system.law, self.system.numbers(p), point) if claims else None
        return seen is None or claims == {seen}

    def mistakes(self) -> Claims:
        def slipped(slip: Slip, p: Values, a: Values) -> dict[str, Any]:
            return self.describe(self.system.derived(p), slip)

        for sentence, slip in slips(self.system, self.facts):
            yield sentence, partial(slipped, slip)


class OneSteadyState(_SteadyTopic):
    @property
    def _coordinates(self) -> list[str]:
        return [f"{x.name}_steady" for x in self.system.states]

    @property
    def _may_be_missing(self) -> bool:
        """Whether "there is none" is an answer, as it is on the whole line."""
        return len(self.system.states) == 1 and not self.system.states[0].is_positive

    @property
    def _must_exist(self) -> bool:
        return not (self._may_be_missing and self.asked == ["steady_state"])

    @property
    def facts(self) -> list[str]:
        located = {"steady_state", "is_steady", *self._coordinates}
        return [name for name in self.asked if name not in located]

    def outputs(self) -> dict[str, Output]:
        system = self.system
        which = f"{system.qualifier}steady state"
        offered = {
            name: Output(f"{x} in the {which}")
            for name, x in zip(self._coordinates, system.states, strict=True)
        }
        if self._may_be_missing:
            whole = Output("the steady state; None unless there is exactly one", kind=Maybe())
        else:
            kind = Array(components=system.states) if len(system.states) > 1 else Number()
            whole = Output(f"the {which} {system.listed}", kind=kind)
        offered["steady_state"] = whole
        if system.at:
            offered["is_steady"] = Output("whether the point is a steady state", kind=Flag())
        return offered | facts(system)

    def check(self, p: Values) -> None:
        if self._must_exist:
            self.system.only(self.system.derived(p))

    def derive(self) -> Derivation:
        system, steps = self.system, [_conditions(self.system)]
        formulas = steady_formulas(system)
        if formulas is None:
            return Derivation({}, steps)
        point, jacobian = formulas
        position = [point[x] for x in system.states]
        found: dict[str, Any] = dict(zip(self._coordinates, position, strict=True))
        text = "The given point satisfies this:" if system.at else "The solution is"
        steps.append(Step(text, [sp.Eq(x, point[x]) for x in system.states]))
        # A bare zero would hide that x' = a x rests everywhere when a = 0.
        if self._must_exist or position[0].free_symbols or not system.law.parameters:
            found["steady_state"] = one_or_all(position)
        if self.facts:
            found |= {"jacobian": jacobian, "trace": tidy(jacobian.trace()), "slope": jacobian[0]}
            found["determinant"] = tidy(jacobian.det())
            steps.append(Step(f"Linearise there. {_rule(system)} The Jacobian is", jacobian))
        if self.facts and jacobian.rows == 2:
            found["eigenvalues"] = exact_eigenvalues(jacobian)
            steps.append(Step("Its eigenvalues are", found["eigenvalues"]))
            steps += self._beyond_linear_terms(position, found)
        return Derivation(found, steps)

    def _beyond_linear_terms(self, position: list[sp.Expr], found: Mapping[str, Any]) -> list[Step]:
        is_centre = found["trace"] == 0 and found["determinant"].is_positive
        if not is_centre or self.system.is_map:
            return []
        proof = certificate(self.system.law.reduced, tuple(position))
        text = "They lie on the boundary. This {0.method} shows that the point is {0.verdict}:"
        return [Step(text.format(proof), proof.witness)] if proof else []

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        try:
            return self.describe(self.system.derived(p)) | {"is_steady": True}
        except NotIsolatedError:
            return self.describe([])

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        found = self.system.searched(p)
        return self.describe(found) | {"is_steady": all(self._rests(p, x.point, {}) for x in found)}

    def describe(self, found: Sequence[SteadyState], slip: Slip | None = None) -> dict[str, Any]:
        if len(found) != 1 and not self._must_exist:
            return {"steady_state": None}
        steady = self.system.only(found)
        position = dict(zip(self._coordinates, steady.point, strict=True))
        return {
            "steady_state": one_or_all(steady.point),
            **position,
            **self._facts_of(steady, slip),
        }

    def told(self, p: Values, a: Values) -> Iterator[tuple[Sequence[float], Mapping[str, Any]]]:
        if self.asks("steady_state"):
            if a.steady_state is None:
                return
            point = np.ravel(a.steady_state).tolist()
        else:
            right = self.system.only(self.system.derived(p)).point
            pairs = zip(self._coordinates, right, strict=True)
            point = [a.get(name, x) for name, x in pairs]
        yield point, {name: a[name] for name in self.facts if name in a}


class AllSteadyStates(_SteadyTopic):
    @property
    def facts(self) -> list[str]:
        return list(self.system.each)

    def outputs(self) -> dict[str, Output]:
        system = self.system
        known = facts(system) if system.each else {}
        for name in set(system.each) - set(known):
            raise DeclarationError(f'No steady state has a "{name}".{suggestion(name, known)}')
        about = f"every steady state {system.listed} (an empty list if there is none)"
        if not system.each:
            kind = Number() if len(system.states) == 1 else Array(components=system.states)
            return {"steady_states": Output(about, kind=Unordered(kind))}
        fields = {x.name: Number() for x in system.states}
        record = Record(**fields, **{name: known[name].kind for name in system.each})
        about += ", each followed by: " + "; ".join(known[name].about for name in system.each)
        return {"steady_states": Output(about, kind=Unordered(record))}

    def check(self, p: Values) -> None:
        self.system.derived(p)

    def derive(self) -> Derivation:
        law = self.system.law.reduced
        steps = [_conditions(self.system)]
        for branch in law.steady_branches.branches:
            solved = [sp.Eq(x, value) for x, value in branch.values.items() if x != value]
            left = [sp.Eq(equation, 0) for equation in branch.unsolved]
            steps.append(Step("Where it is real and in range, one solution has", solved + left))
        if self.facts:
            steps.append(Step(f"{_rule(self.system)} At each, evaluate the Jacobian", law.jacobian))
        return Derivation({}, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self.describe(self.system.derived(p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self.describe(self.system.searched(p))

    def describe(self, found: Sequence[SteadyState], slip: Slip | None = None) -> dict[str, Any]:
        if not self.facts:
            return {"steady_states": [one_or_all(steady.point) for steady in found]}
        return {"steady_states": [[*x.point, *self._facts_of(x, slip).values()] for x in found]}

    def told(self, p: Values, a: Values) -> Iterator[tuple[Sequence[float], Mapping[str, Any]]]:
        for entry in a.steady_states:
            if self.facts:
                yield [entry[x] for x in self.system.states], entry
            else:
                yield np.ravel(entry).tolist(), {}

    def mistakes(self) -> Claims:
        def without_zero(p: Values, a: Values) -> dict[str, Any]:
            return self.describe([steady for steady in self.system.derived(p) if any(steady.point)])

        yield from super().mistakes()
        yield "Dividing through by the state has lost a steady state.", without_zero
