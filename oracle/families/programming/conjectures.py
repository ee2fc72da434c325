"""The closed form of a Bellman case, by the method that it names or else by the usual guesses."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Parameter, Step, Values
from oracle.errors import DeclarationError
from oracle.families.programming.statement import BellmanProblem
from oracle.families.topics import as_definitions
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.solvers.programming import guessing
from oracle.solvers.programming.closed_forms import closed_form
from oracle.solvers.programming.program import tomorrow

_VALUE = sp.Symbol("value", real=True)
_FIT = 1e-8


class Conjectures:
    """A case's guess and rule: solved and verified exactly, or fitted to numerical solutions."""

    def __init__(self, case: BellmanProblem) -> None:
        self.case = case
        sides = {_VALUE if x == "value" else x: form for x, form in case.conjecture.items()}
        self.guess = sides.pop(_VALUE, None)
        if len(sides) > 1:
            raise DeclarationError(f"{case.id} can conjecture the value and one choice at most.")
        self.rule = next(iter(as_definitions(sides)), None)
        self.equations = [] if self.guess is None else as_definitions({_VALUE: self.guess})
        self.equations += as_definitions(sides)
        unknowns = {x.name for equation in self.equations for x in self._unknowns(equation)}
        #: The quantities that the guess and the rule add to the case.
        self.names = unknowns | {"conjecture_holds"} if self.equations else set()

    def _unknowns(self, equation: sp.Eq) -> list[sp.Symbol]:
        free = equation.rhs.free_symbols - set(self.case.states)
        return sorted((x for x in free if not isinstance(x, Parameter)), key=str)

    @property
    def solution(self) -> dict[str, sp.Expr]:
        """Controls, next states, slopes and the value as formulas in the states, if any exist."""
        return self._derived[0]

    @property
    def constants(self) -> dict[str, Any]:
        return self._derived[1]

    @property
    def steps(self) -> list[Step]:
        return self._derived[2]

    @cached_property
    def _derived(self) -> tuple[dict[str, sp.Expr], dict[str, Any], list[Step]]:
        conjecture, steps = self._by_the_named_method()
        program, constants = self.case.program, {}
        if conjecture is not None:
            constants = {"conjecture_holds": conjecture.holds or self._holds_after_all(conjecture)}
        if conjecture and conjecture.holds and self.guess is not None:
            value, policy = self.guess.xreplace(conjecture.coefficients), conjecture.policy
        elif found := closed_form(program):
            value = found.value
            policy = conjecture.policy if conjecture and conjecture.holds else found.policy
        else:
            return {}, constants, [*steps, Step("No usual guess solves these conditions.")]

        following = {tomorrow(x): tidy(law.xreplace(policy)) for x, law in program.motion.items()}
        rules = {x.name: tidy(formula) for x, formula in (following | policy).items()}
        slopes = zip(program.marginal_values, program.states, strict=True)
        solution = rules | {"value": value} | {m.name: value.diff(x) for m, x in slopes}
        if conjecture and conjecture.holds and self.equations:
            constants |= {x.name: tidy(c) for x, c in conjecture.coefficients.items()}
        if self.rule is not None and self.guess is not None:
            constants |= self._matched(self.rule, solution)
        steps.append(Step("The policy is then", as_definitions(rules)))
        steps.append(Step("The Bellman equation holds with", as_definitions({"V": value})))
        return solution, constants, steps

    def _holds_after_all(self, rejected: guessing.Conjecture) -> sp.Basic:
        """A guess that fails in general can hold at special values, such as full depreciation."""
        states = self.case.states
        varying = [x for x in rejected.coefficients.values() if x.has(*states)]
        equalities = [
            sp.Eq(*(x.xreplace({state: sp.S(n) for state in states}) for n in pair), evaluate=False)
            for x in varying
            for pair in ((1, 2), (1, 3))
        ]
        return sp.And(*equalities) if equalities else sp.false

    def _by_the_named_method(self) -> tuple[guessing.Conjecture | None, list[Step]]:
        case, program = self.case, self.case.program
        if self.guess is not None:
            found = guessing.guess_value(program, self.guess, self._unknowns(self.equations[0]))
            steps = [Step("Guess that", as_definitions({"V": self.guess}))]
        elif self.rule is not None:
            if [self.rule.lhs] != list(case.controls):
                raise DeclarationError(
                    f"{case.id}: without the value, a conjecture is for the control."
                )
            rule = {self.rule.lhs: self.rule.rhs}
            found = guessing.guess_policy(program, rule, self._unknowns(self.rule))
            steps = [Step("Put into the Euler equation the guess", self.rule)]
        elif case.forward is not None:
            found = guessing.solve_forward(program, case.forward)
            text = "The Euler equation reads $z = a + b z'$, and is solved forward, in the ratio"
            steps = [Step(text, as_definitions({"z": case.forward}))]
        else:
            return None, []
        verdict = "This gives" if found.holds else "It fails, as a constant would have to vary:"
        return found, [*steps, Step(verdict, as_definitions(found.coefficients))]

    def _matched(self, rule: sp.Eq, solution: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
        """The constants of a rule that is linear in them, from its derivatives at a unit state."""
        unknowns, states = self._unknowns(rule), self.case.states
        gap = rule.lhs.xreplace({x: solution.get(x.name, x) for x in rule.lhs.free_symbols})
        gap -= rule.rhs
        derivatives = [gap.diff(x, order) for order in range(len(unknowns)) for x in states]
        found = sp.solve([guessing.at_unit_state(d, states) for d in derivatives], unknowns)
        if not found or not guessing.vanishes(gap.xreplace(found)):
            raise DeclarationError(f"{self.case.id}: the policy does not have the form {rule}.")
        return {x.name: formula for x, formula in found.items()}

    def fitted(self, solve_at: Callable[..., Mapping[str, float]], p: Values) -> dict[str, Any]:
        """The constants by least squares on numerical solutions, and whether the fit is exact."""
        start = np.array(self.case.states_at(p))
        count = 1 + max(len(self._unknowns(equation)) for equation in self.equations)
        # Each state moves along a curve of its own, so that no two are collinear.
        places = [start * 1.5 ** (n ** (1 / np.arange(1, len(start) + 1))) for n in range(count)]
        solutions = [p | solve_at(*place) for place in places]
        quantities: dict[str, Any] = {"conjecture_holds": True}
        for equation, sides in zip(self.equations, self._sides, strict=True):
            at = partial(function_of, sides, self.case.states)
            rows = np.array([at(s)(*x) for s, x in zip(solutions, places, strict=True)], float)
            target, design = rows[:, 0], rows[:, 1:]
            constants = np.linalg.lstsq(design, target)[0]
            exact = np.abs(design @ constants - target).max() <= _FIT * np.abs(target).max()
            # What the solver cannot tell from zero is zero.
            constants[np.abs(design * constants).max(axis=0) < _FIT * np.abs(target).max()] = 0.0
            quantities["conjecture_holds"] &= bool(exact)
            quantities |= dict(zip(map(str, self._unknowns(equation)), constants, strict=True))
        return quantities

    @cached_property
    def _sides(self) -> list[list[sp.Expr]]:
        """For each equation, what is to be explained, and the factor of each unknown."""
        sides = []
        for equation in self.equations:
            unknowns = self._unknowns(equation)
            factors = [equation.rhs.diff(unknown) for unknown in unknowns]
            if any(factor.has(*unknowns) for factor in factors):
                raise DeclarationError(
                    f"{self.case.id}: {equation.rhs} must be linear in its unknown constants."
                )
            known = equation.lhs - equation.rhs.xreplace(dict.fromkeys(unknowns, sp.S.Zero))
            sides.append([known, *factors])
        return sides
