"""Derivatives, integrals and sums."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from oracle.case import Derivation, Values
from oracle.errors import SolverError
from oracle.families.questions import Questions
from oracle.solvers.calculus.operations import OPERATIONS, numerical_value


@dataclass(kw_only=True, eq=False, repr=False)
class Calculus(Questions):
    """Each output is a formula in SymPy's unevaluated `Derivative`, `Integral` and `Sum`:

        outputs={"surplus": Output("the area under demand", Integral(a * q**-b, (q, 1, 2)))}

    It may be an `ImmutableMatrix` of them, or an unevaluated `Eq` that asks whether two agree.
    """

    symbolic_method = "The rules of differentiation, integration and summation are applied."
    numeric_method = "Finite differences and quadrature at high precision, and sums term by term."
    question_types = OPERATIONS

    def derive(self) -> Derivation:
        answers, steps = {}, []
        for name, question in self.questions.items():
            answers[name] = answer = question.doit()
            if answer.has(*OPERATIONS):
                raise SolverError(f"{self.id}: no closed form was found for {question}.")
            if not isinstance(question, sp.Eq):
                steps.append(self.answer_step(name, answer))
        return Derivation(answers, steps)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        numbers = {x: p[x] for x in self.parameters}
        return {name: numerical_value(x, numbers) for name, x in self.questions.items()}
