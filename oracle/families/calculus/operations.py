"""Derivatives, integrals and sums."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy as sp

from oracle.case import Derivation, Step, Values
from oracle.errors import SolverError
from oracle.families.questions import Questions
from oracle.kernel.quadrature import integrated
from oracle.kernel.time_limit import time_limit
from oracle.solvers.calculus.operations import OPERATIONS, numerical_value

_PATIENCE = 8


@dataclass(kw_only=True, eq=False, repr=False)
class Calculus(Questions):
    """Derivatives, integrals, sums and limits.

    Each output is a formula in SymPy's unevaluated `Derivative`, `Integral`, `Sum` and `Limit`. It
    may be an `ImmutableMatrix` of them, or an unevaluated `Eq` that asks whether two agree.

    >>> import oracle
    >>> from sympy import Integral
    >>> from oracle.case import Output, positive, unknowns
    >>> a, [x] = positive("a", 3, draw=(1, 5)), unknowns("x")
    >>> asked = {"area": Output("the area under 2x", Integral(2 * x, (x, 0, a)))}
    >>> oracle.answer(Calculus("own.area", statement="", outputs=asked))
    Answer(area=9.0)
    """

    symbolic_method = "The rules of differentiation, integration and summation are applied."
    numeric_method = "Finite differences and quadrature at high precision, and sums term by term."
    question_types = OPERATIONS

    def derive(self) -> Derivation:
        answers, steps, is_worth_trying = {}, [], self.closed_form
        self._left: dict[str, sp.Expr] = {}
        for name, question in self.questions.items():
            answer = question
            if is_worth_trying:
                with suppress(SolverError), time_limit(_PATIENCE, "The search for a closed form"):
                    answer = question.doit()
            if answer.has(*OPERATIONS):
                self._settle_for_numbers(name)
                steps.append(Step(f"For {name}, no closed form was found.", self._left[name]))
                continue
            answers[name] = answer
            if not isinstance(question, sp.Eq):
                steps.append(self.answer_step(name, answer))
        return Derivation(answers, steps)

    def _settle_for_numbers(self, name: str) -> None:
        question = self.questions[name]
        if not isinstance(question, sp.Expr) or question.is_Matrix or question.has(sp.Limit):
            raise SolverError(
                f"{self.id}: no closed form was found for {question}. Only an output that is one "
                "number, and holds no limit, is found numerically."
            )
        self._left[name] = question.replace(sp.Derivative, sp.diff)
        self.closed_form = False
        self.symbolic_method = (
            "No closed form was found. Derivatives are exact, and what is left is found by "
            "Gauss-Kronrod quadrature and by partial sums."
        )

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return {name: integrated(x, self.as_floats(p)) for name, x in self._left.items()}

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        numbers = {x: p[x] for x in self.parameters}
        return {name: numerical_value(x, numbers) for name, x in self.questions.items()}
