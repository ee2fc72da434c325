"""Eigenvalues and eigenvectors, in the forms that students, NumPy and SymPy give them."""

from typing import Any

from oracle.case import Direction, Number, Record, Unordered, Values
from oracle.case.kinds.kind import UnreadableError


class Spectrum(Unordered):
    """Eigenvalues in any order: numbers, (real, imaginary) pairs, or a {value: multiplicity}."""

    def __init__(self, size: int) -> None:
        # In the plane, a lone eigenvalue can only be a double one.
        super().__init__(repeats=size > 2)
        self.noun = "a list of real or complex numbers, in any order"

    def read(self, raw: Any, p: Values) -> list[Any]:
        if isinstance(raw, dict):
            if not all(isinstance(times, int) and 0 < times < 100 for times in raw.values()):
                raise UnreadableError("is a mapping, but not from eigenvalues to multiplicities")
            raw = [value for value, times in raw.items() for _ in range(times)]
        if isinstance(raw, list | tuple) and len(raw) > 1:
            raw = [_from_parts(entry) for entry in raw]
        return super().read(raw, p)


def _from_parts(entry: Any) -> Any:
    if isinstance(entry, dict) and set(entry) == {"re", "im"}:
        entry = [entry["re"], entry["im"]]
    is_pair = isinstance(entry, list | tuple) and len(entry) == 2
    return complex(*entry) if is_pair and all(isinstance(x, int | float) for x in entry) else entry


class Eigenpairs(Unordered):
    """Pairs (value, vector), or what NumPy's `eig` or SymPy's `eigenvects` returns."""

    def __init__(self) -> None:
        super().__init__(Record(value=Number(), vector=Direction()))

    def read(self, raw: Any, p: Values) -> list[Any]:
        match raw:
            case {"eigenvalues": values, "eigenvectors": columns} | [values, columns] if (
                _is_decomposition(values, columns)
            ):
                raw = [[x, [row[i] for row in columns]] for i, x in enumerate(values)]
            case list():
                raw = [_without_multiplicity(entry) for entry in raw]
        return super().read(raw, p)


def _is_decomposition(values: Any, columns: Any) -> bool:
    """Whether they are a list of numbers, and a square matrix of that size."""
    if not (isinstance(values, list) and isinstance(columns, list)):
        return False
    return all(isinstance(x, int | float | complex) for x in values) and all(
        isinstance(row, list) and len(row) == len(values) == len(columns) for row in columns
    )


def _without_multiplicity(entry: Any) -> Any:
    match entry:
        case [value, int(), [vector]]:
            return [value, vector]
    return entry
