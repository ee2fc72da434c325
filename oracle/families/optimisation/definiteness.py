"""Cases that ask for the eigenvalues and the definiteness of a symmetric matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    Array,
    ArrayParameter,
    Case,
    Derivation,
    Flag,
    Mistake,
    Output,
    Property,
    Step,
    Unordered,
    Values,
    Verdict,
    close,
    evaluate,
)
from oracle.families.optimisation.problem import first_that_holds
from oracle.solvers.optimisation.curvature import (
    definiteness_of,
    definiteness_rules,
    eigenvalue_formulas,
    leading_minors,
    null_space_test,
)

_SIDES = ("positive", "negative")
_LABELS = [f"{side} {degree}" for degree in ("definite", "semidefinite") for side in _SIDES]

_OUTPUTS = {
    "eigenvalues": Output("the eigenvalues, with any repeats", kind=Unordered(repeats=True)),
    "definiteness": Output(
        "the strongest label that applies", kind=Verdict(*_LABELS, "indefinite", "zero")
    ),
    "minors": Output("the leading principal minors", kind=Array()),
    "minors_agree": Output("whether the leading minors settle the label", kind=Flag()),
}


@dataclass(kw_only=True, eq=False, repr=False)
class Definiteness(Case):
    """The `eigenvalues` and the `definiteness` of a symmetric matrix.

    Further quantities are the leading `minors`, and `minors_agree`: whether they settle the matter.

    Args:
        matrix: A SymPy matrix in the parameters, or a symmetric array parameter of any size.

    >>> import oracle
    >>> from sympy import Matrix
    >>> from oracle.case import positive
    >>> a = positive("a", 2, draw=(0.2, 3))
    >>> form = Definiteness("own.form", statement="", matrix=Matrix([[a, 1], [1, a]]))
    >>> oracle.answer(form).definiteness
    'positive definite'
    """

    matrix: sp.MatrixBase | ArrayParameter

    symbolic_method = "Read from the characteristic polynomial, in exact arithmetic."
    numeric_method = "Read from LAPACK's eigenvalues."

    def usual_outputs(self) -> list[str]:
        return ["eigenvalues", "definiteness"]

    def offered_outputs(self) -> Mapping[str, Output]:
        return _OUTPUTS

    def derive(self) -> Derivation:
        is_formula = isinstance(self.matrix, sp.MatrixBase)
        return _classified(self.matrix) if is_formula else Derivation({})

    def solve_exactly(self, p: Values) -> Derivation:
        is_array = isinstance(self.matrix, ArrayParameter)
        return _classified(p[self.matrix.name]) if is_array else Derivation({})

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        matrix = self._numbers(p)
        minors, definiteness, _ = null_space_test(matrix)
        return {
            "eigenvalues": np.linalg.eigvalsh(matrix).tolist(),
            "definiteness": definiteness,
            "minors": minors,
            # The minors settle the label exactly where no direction is flat.
            "minors_agree": np.linalg.matrix_rank(matrix, rtol=1e-11) == len(matrix),
        }

    def _numbers(self, p: Values) -> np.ndarray:
        is_array = isinstance(self.matrix, ArrayParameter)
        return np.atleast_2d(p[self.matrix.name] if is_array else evaluate(self.matrix, p))

    def usual_properties(self) -> Sequence[Property]:
        def match_traces(p: Values, a: Values) -> bool:
            matrix, roots = self._numbers(p), np.array(a.eigenvalues)
            squares = np.sum(matrix**2)
            has_trace = close(roots.sum(), matrix.trace(), scale=np.sqrt(squares))
            return has_trace and close(np.sum(roots**2), squares)

        def match_signs(p: Values, a: Values) -> bool:
            roots = np.real(a.eigenvalues)
            return a.definiteness == definiteness_of(sum(roots > 0), sum(roots < 0), len(roots))

        return [
            Property(
                "The eigenvalues and their squares sum to the traces of A and A².", match_traces
            ),
            Property("The label agrees with the signs of the eigenvalues.", match_signs),
        ]

    def usual_mistakes(self) -> Sequence[Mistake]:
        def from_diagonal(p: Values, a: Values) -> dict[str, Any]:
            diagonal = np.diag(self._numbers(p))
            label = null_space_test(np.diag(diagonal)).definiteness
            return {"eigenvalues": diagonal.tolist(), "definiteness": label}

        return [
            Mistake("You read the diagonal only: the other entries matter too.", from_diagonal),
            Mistake(
                "Your eigenvalues have the opposite signs: they solve det(A − λI) = 0.",
                lambda p, a: {"eigenvalues": [-root for root in a.eigenvalues]},
            ),
            Mistake(
                "You overlook an eigenvalue that is zero.",
                lambda p, a: {"definiteness": a.definiteness.replace("semi", "")},
            ),
        ]


def _classified(matrix: sp.Matrix) -> Derivation:
    unconstrained = sp.zeros(0, matrix.rows)
    minors, rules = leading_minors(matrix, unconstrained), definiteness_rules(matrix, unconstrained)
    by_eigenvalues, by_minors = dict(rules), _sylvester(minors)
    agreements = ((by_eigenvalues.get(label, False), holds) for label, holds in by_minors)
    eigenvalues = eigenvalue_formulas(matrix)
    quantities = {
        "eigenvalues": eigenvalues,
        "definiteness": first_that_holds(rules),
        "minors": minors,
        "minors_agree": first_that_holds([*agreements, (False, True)]),
    }
    polynomial = sp.Eq(matrix.charpoly().as_expr(), 0, evaluate=False)
    steps = [
        Step("Solve the characteristic equation.", polynomial),
        Step("Its roots are", eigenvalues),
    ]
    return Derivation(quantities, steps)


def _sylvester(minors: Sequence[Any]) -> list[tuple[str, Any]]:
    """Return each label with its test by leading minors. The first that holds counts, if any."""
    return [
        ("positive definite", sp.And(*(sp.Gt(minor, 0) for minor in minors))),
        ("negative definite", sp.And(*(sp.Gt((-1) ** j * m, 0) for j, m in enumerate(minors, 1)))),
        ("indefinite", sp.Ne(minors[-1], 0)),
    ]
