"""Parameters and unknowns that are vectors or matrices."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle, islice
from typing import Any, Literal

import numpy as np
import sympy as sp

from oracle.case.array_formulas import ArrayFormula, ArrayOperators, WholeArray
from oracle.case.parameters import Declaration, DrawingRange, Interval, Parameter, Spec, real_array
from oracle.errors import DeclarationError, DomainError

Form = Literal["symmetric", "covariance", "increasing", "probabilities", "stochastic", "sets"]

_ENTRIES = {
    "real": Interval(),
    "positive": Interval(0),
    "nonnegative": Interval(0, has_low=True),
    "count": Interval(0, has_low=True, whole=True),
}
_FORMS: dict[str, tuple[str, Callable[[np.ndarray], Any]]] = {
    "symmetric": ("be symmetric", lambda x: np.allclose(x, x.T, rtol=1e-12, atol=0)),
    "covariance": (
        "be symmetric and positive definite",
        lambda x: _FORMS["symmetric"][1](x) and np.linalg.eigvalsh(x).min() > 0,
    ),
    "increasing": ("be strictly increasing", lambda x: (np.diff(x) > 0).all()),
    "probabilities": ("sum to 1", lambda x: abs(x.sum() - 1) < 1e-9),
    "stochastic": ("have rows that sum to 1", lambda x: (abs(x.sum(axis=1) - 1) < 1e-9).all()),
}


@dataclass(frozen=True)
class Size:
    """A length that varies, shared by the arrays that use it. `n + 1` is one longer than `n`.

    Args:
        name: What messages call it.
        draw: The least and the greatest length of graded inputs.
        minimum: The least valid length.
        offset: What is added to it. Write `n + 1` instead.

    >>> n = Size("n", draw=(2, 5))
    >>> prices = array("prices", [1, 2, 4], draw=(1, 5), shape=(n,))
    """

    name: str
    draw: tuple[int, int]
    minimum: int = 1
    offset: int = 0

    def __add__(self, more: int) -> "Size":
        return replace(self, offset=self.offset + more)

    def __str__(self) -> str:
        return f"{self.name} + {self.offset}" if self.offset else self.name


@dataclass(frozen=True)
class ArraySpec(Spec):
    shape: tuple[int | Size, ...] = ()
    form: Form | None = None

    def accept(self, value: Any, case_id: str, sizes: dict[str, int]) -> np.ndarray:
        try:
            entries = real_array(_filled(value) if self.form == "sets" else value)
        except (TypeError, ValueError):
            raise self._must("hold real numbers only, in rows of equal length", case_id) from None
        if entries.ndim == 2 and len(self.shape) == 1 and 1 in entries.shape:
            entries = entries.ravel()
        elif not entries.size and len(self.shape) == 2:
            # An empty list cannot say how long its rows would be.
            width = self.shape[1]
            entries = np.empty((0, sizes.get(width.name, 0) if isinstance(width, Size) else width))
        elif entries.ndim == 1 and len(self.shape) == 2:
            entries = entries[np.newaxis]
        self._check_shape(entries.shape, case_id, sizes)
        inside = self.domain.holds(entries)
        if not inside.all():
            entry = replace(self, name=f"An entry of {self.name}")
            raise entry.outside(entries[~inside][0], case_id)
        if self.form in _FORMS and not _FORMS[self.form][1](entries):
            raise self._must(_FORMS[self.form][0], case_id)
        entries = entries.astype(int) if self.domain.whole else entries
        entries.flags.writeable = False
        return entries

    def scope(self, value: Any) -> Mapping[str, Any]:
        if not self.has_fixed_shape:
            return {}
        return {self.entry_name(at): float(entry) for at, entry in np.ndenumerate(value)}

    def describe(self) -> str:
        lengths = " by ".join(map(str, self.shape))
        noun = f"a vector of {lengths} numbers" if len(self.shape) == 1 else f"a matrix, {lengths}"
        return f"{noun}, that must {_FORMS[self.form][0]}" if self.form in _FORMS else noun

    @property
    def has_fixed_shape(self) -> bool:
        return all(isinstance(length, int) for length in self.shape)

    def entry_name(self, index: tuple[int, ...]) -> str:
        at = sorted(index) if self.form in ("symmetric", "covariance") else index
        return f"{self.name}_{''.join(str(i + 1) for i in at)}"

    def _check_shape(self, found: tuple[int, ...], case_id: str, sizes: dict[str, int]) -> None:
        problem = f"be {replace(self, form=None).describe()}"
        if len(found) != len(self.shape):
            raise self._must(problem, case_id, found)
        for length, wanted in zip(found, self.shape, strict=True):
            if isinstance(wanted, Size):
                size = sizes.setdefault(wanted.name, length - wanted.offset)
                if size < wanted.minimum:
                    raise self._must(f"{problem}, with {wanted.name} >= {wanted.minimum}", case_id)
                if length != size + wanted.offset:
                    raise self._must(f"{problem}, with {wanted.name} = {size}", case_id, found)
            elif length != wanted:
                raise self._must(problem, case_id, found)

    def _must(self, duty: str, case_id: str, shape: tuple[int, ...] | None = None) -> DomainError:
        found = "" if shape is None else f"; its shape is {shape}"
        return DomainError(f"For {case_id}, {self.name} must {duty}{found}.")


def _filled(sets: Any) -> Any:
    """Return rows of one length, in which a short set repeats its members."""
    if isinstance(sets, Sequence) and all(isinstance(x, list | tuple | set) for x in sets):
        return [list(islice(cycle(row), max(map(len, sets)))) for row in sets]
    return sets


class ArrayParameter(ArrayOperators):
    """What `array` returns, which formulas may use whole with NumPy's operators.

    With a fixed shape, `A.symbols` is its SymPy matrix, and `A[0, 1]` or `v[0]` an entry.

    >>> v = array("v", [1, 2], draw=(0, 5))
    >>> v @ v
    (v @ v)
    """

    def __init__(self, spec: ArraySpec, parent: Declaration | None = None) -> None:
        self.spec = spec
        self.declaration = Declaration(spec, parent)
        self.name = spec.name

    @cached_property
    def whole(self) -> WholeArray:
        return WholeArray(self.name, tuple(self.spec.shape), self)

    def _sympy_(self) -> ArrayFormula:
        return ArrayFormula(self.whole)

    @cached_property
    def symbols(self) -> sp.ImmutableMatrix:
        if not self.spec.has_fixed_shape:
            raise DeclarationError(
                f"{self.name} varies in size, so formulas cannot use its entries."
            )
        entries = np.empty(np.shape(self.spec.default), dtype=object)
        for at in np.ndindex(entries.shape):
            entries[at] = Parameter(self.spec.entry_name(at), **self.spec.domain.assumptions())
        return sp.ImmutableMatrix(entries.tolist())

    def __getitem__(self, index: Any) -> Any:
        return self.symbols[index]

    def at(self, default: Sequence[Any], **changes: Any) -> "ArrayParameter":
        """The same parameter with another default, and perhaps another `draw` or `also`."""
        return ArrayParameter(replace(self.spec, default=default, **changes), self.declaration)


def array(
    name: str,
    default: Sequence[Any],
    *,
    draw: DrawingRange,
    shape: tuple[int | Size, ...] | None = None,
    entries: Literal["real", "positive", "nonnegative", "count"] = "real",
    form: Form | None = None,
    **notes: Any,
) -> ArrayParameter:
    """Declare a parameter that is a vector or a matrix.

    Args:
        name: The argument's name in a student's function.
        default: Its value in the worked example.
        draw: The range of each entry. For probabilities it is that of each weight before scaling,
            and for a covariance matrix that of each variance.
        shape: Its lengths, each a number or a `Size`. By default, those of `default`.
        entries: What each entry must be.
        form: "symmetric", "increasing", "probabilities", "stochastic", "covariance" or "sets". A
            row of "sets" may be given short, and is filled by repeating its members.
        notes: `about`, `why` and `also`, as for `real`.

    >>> P = array("P", [[0.9, 0.1], [0.5, 0.5]], draw=(0.1, 1), form="stochastic")
    >>> P.symbols.shape
    (2, 2)
    """
    if form in ("probabilities", "stochastic") and entries == "real":
        entries = "nonnegative"
    lengths = shape or np.shape(default)
    return ArrayParameter(
        ArraySpec(name, default, _ENTRIES[entries], draw, shape=lengths, form=form, **notes)
    )


def unknown_array(
    name: str, *shape: int | Size, positive: bool = False, nonnegative: bool = False
) -> ArrayFormula:
    """Return a vector or matrix to be chosen.

    Args:
        name: The output's name.
        shape: One or two lengths, each a whole number or a `Size` that some array parameter has.
        positive, nonnegative: Whether every entry must be so.

    >>> w = unknown_array("w", Size("n", draw=(2, 5)), nonnegative=True)
    >>> w @ w
    (w @ w)
    """
    if len(shape) not in (1, 2) or not all(isinstance(n, int | Size) and n for n in shape):
        raise DeclarationError(
            f'Give {name} one or two lengths, as in unknown_array("{name}", Size("n", (2, 5))).'
        )
    signs = {"positive": positive, "nonnegative": nonnegative}
    return ArrayFormula(WholeArray(name, shape, None, **{k: x for k, x in signs.items() if x}))
