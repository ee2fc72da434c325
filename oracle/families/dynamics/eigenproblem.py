"""The eigenvalues and eigenvectors of a matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    ArrayParameter,
    Case,
    Derivation,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    close,
    evaluate,
)
from oracle.errors import DeclarationError, DomainError
from oracle.families.dynamics.eigen_answers import Eigenpairs, Spectrum
from oracle.kernel.algebra.monomials import without_floats
from oracle.solvers.dynamics.spectra import eigenspaces, exact_eigenvalues, qr_eigenpairs


def spectrum_fits(eigenvalues: Sequence[complex], matrix: np.ndarray) -> bool:
    """Whether the eigenvalues add up to the trace and multiply to the determinant."""
    size = float(np.abs(eigenvalues).max())
    return close(np.sum(eigenvalues), np.trace(matrix), scale=size) and close(
        np.prod(eigenvalues), np.linalg.det(matrix), scale=size ** len(matrix)
    )


SIGN_SLIP = "Each eigenvalue has the wrong sign: check the linear term of the polynomial."
DIAGONAL = "These are the diagonal entries, which are the eigenvalues only of a triangular matrix."


@dataclass(kw_only=True, eq=False, repr=False)
class Eigenproblem(Case):
    """The eigenvalues, trace and determinant of a matrix, and if asked its eigenpairs.

    A matrix with two rows also has a `discriminant`.

    Args:
        matrix: A list of rows, or an array parameter.

    >>> import oracle
    >>> from oracle.case import positive
    >>> a = positive("a", 2, draw=(2, 5))
    >>> oracle.answer(Eigenproblem("own.roots", statement="", matrix=[[a, 1], [0, 1]])).trace
    3.0
    """

    matrix: Any

    symbolic_method = "The characteristic polynomial is solved exactly."
    numeric_method = "QR iteration finds the eigenvalues, and an SVD the eigenvectors."

    def __post_init__(self) -> None:
        if isinstance(self.matrix, ArrayParameter):
            self.draw_if = [*self.draw_if, self._roots_are_apart]
        super().__post_init__()

    def _roots_are_apart(self, p: Values) -> bool:
        roots = np.linalg.eigvals(self._numbers(p))
        return all(abs(x - y) > 0.01 * abs(roots).max() for x, y in combinations(roots, 2))

    def usual_outputs(self) -> list[str]:
        return ["eigenvalues", "trace", "determinant"]

    def offered_outputs(self) -> Mapping[str, Output]:
        size = self._matrix.rows
        if not self._matrix.is_square:
            raise DeclarationError(f"The matrix of {self.id} must be square.")
        offered = {
            "eigenvalues": Output("the eigenvalues, complex ones too", kind=Spectrum(size)),
            "trace": Output("the trace"),
            "determinant": Output("the determinant"),
            "eigenpairs": Output(
                "a pair (eigenvalue, eigenvector) for each distinct eigenvalue",
                kind=Eigenpairs(),
            ),
        }
        if size == 2:
            offered["discriminant"] = Output("the trace squared, less four times the determinant")
        return offered

    @cached_property
    def _matrix(self) -> sp.ImmutableMatrix:
        if isinstance(self.matrix, ArrayParameter):
            return self.matrix.symbols
        return sp.ImmutableMatrix(self.matrix).applyfunc(without_floats)

    def _numbers(self, p: Values) -> np.ndarray:
        return np.array(evaluate(self._matrix, p), float).reshape(self._matrix.shape)

    def derive(self) -> Derivation:
        matrix, z = self._matrix, sp.Symbol("lambda")
        trace, determinant = matrix.trace(), matrix.det()
        found = {"trace": trace, "determinant": determinant}
        found["discriminant"] = trace**2 - 4 * determinant
        polynomial = sp.Eq(sp.collect((z * sp.eye(matrix.rows) - matrix).det().expand(), z), 0)
        steps = [Step(r"An eigenvalue makes $\lambda I - A$ singular.", polynomial)]
        if matrix.rows <= 2 or not matrix.free_symbols:
            found["eigenvalues"] = exact_eigenvalues(matrix)
            steps.append(
                Step("Its roots are", [x.xreplace(_short(x)) for x in found["eigenvalues"]])
            )
        return Derivation(found, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        floats = self.as_floats(p)
        matrix = sp.Matrix(self._numbers(floats)).applyfunc(without_floats)
        found: dict[str, Any] = {"eigenvalues": exact_eigenvalues(matrix)}
        if "eigenpairs" in self.outputs:
            spaces = eigenspaces(matrix)
            if any(len(space.vectors) > 1 for space in spaces):
                raise DomainError(f"In {self.id}, an eigenvalue has more than one direction.")
            found["eigenpairs"] = [(space.value, space.vectors[0]) for space in spaces]
        return found

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        pairs = qr_eigenpairs(self._numbers(p))
        values = [value for value, _ in pairs]
        return {
            "eigenvalues": values,
            "trace": np.sum(values).real,
            "determinant": np.prod(values).real,
            "discriminant": ((values[0] - values[-1]) ** 2).real,
            "eigenpairs": list(dict(pairs).items()),
        }

    def usual_properties(self) -> Sequence[Property]:
        def only_stretched(p: Values, a: Values) -> bool:
            matrix = self._numbers(p)
            return all(close(matrix @ x.vector, x.value * x.vector) for x in a.eigenpairs)

        tests = {
            "eigenvalues": Property(
                "The eigenvalues add up to the trace and multiply to the determinant.",
                lambda p, a: spectrum_fits(a.eigenvalues, self._numbers(p)),
            ),
            "eigenpairs": Property("The matrix only stretches each eigenvector.", only_stretched),
        }
        return [test for name, test in tests.items() if name in self.outputs]

    def usual_mistakes(self) -> Sequence[Mistake]:
        mistakes: dict[str, Any] = {
            SIGN_SLIP: lambda p, a: {"eigenvalues": [-z for z in a.eigenvalues]},
            DIAGONAL: lambda p, a: {"eigenvalues": self._numbers(p).diagonal()},
            "The imaginary parts are lost.": lambda p, a: {"eigenvalues": np.real(a.eigenvalues)},
        }
        if "eigenvalues" not in self.outputs:
            mistakes = {}
        if "eigenpairs" in self.outputs:
            mistakes["These are eigenvectors of the transpose."] = lambda p, a: {
                "eigenpairs": qr_eigenpairs(self._numbers(p).T)
            }
        return [Mistake(sentence, wrong) for sentence, wrong in mistakes.items()]


def _short(value: sp.Expr) -> dict[sp.Float, sp.Float]:
    return {x: sp.Float(x, 10) for x in value.atoms(sp.Float)}
