"""Formulas in vectors and matrices whose sizes may vary. They follow NumPy's rules.

Arithmetic and SymPy's functions act on each entry, and `@` is the matrix product. A result with no
axes left is an ordinary SymPy expression. One with axes is wrapped, so that it too has `@`.
"""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import sympy as sp
from sympy.printing.precedence import PRECEDENCE

from oracle.errors import DeclarationError

Shape = tuple[Any, ...]


class WholeArray(sp.Symbol):
    """A whole array by name: the `parameter`, or else an unknown whose entries have `signs`."""

    axes: Shape
    parameter: Any
    signs: dict[str, bool]

    def __new__(cls, name: str, axes: Shape, parameter: Any = None, **signs: bool) -> "WholeArray":
        symbol = sp.Symbol.__xnew__(cls, name, real=True)
        symbol.axes, symbol.parameter, symbol.signs = axes, parameter, signs
        return symbol

    def _hashable_content(self) -> tuple[Any, ...]:
        serial = self.parameter.declaration.serial if self.parameter else 0
        return (*super()._hashable_content(), serial, repr((self.axes, self.signs)))


class _Operation(sp.Expr):
    """A node that computes nothing, and is printed by filling in its templates."""

    is_commutative = True
    is_number = False
    is_real = True
    text: str
    code: str
    latex: str

    def _filled(self, template: str, printer: Any) -> str:
        return template.format(*(printer.parenthesize(x, PRECEDENCE["Pow"]) for x in self.args))

    def _sympystr(self, printer: Any) -> str:
        return self._filled(self.text, printer)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        written = self._filled(self.latex, printer)
        return rf"\left({written}\right)^{{{exp}}}" if exp else written

    def _numpycode(self, printer: Any) -> str:
        return self.code.format(*(f"({printer._print(x)})" for x in self.args))


class Dot(_Operation):
    text = code = "({} @ {})"
    latex = r"\left({} \cdot {}\right)"


class Total(_Operation):
    text = code = "{}.sum()"
    latex = r"\sum {}"


class Transposed(_Operation):
    text = code = "{}.T"
    latex = r"{}^\top"


class Entry(_Operation):
    text = code = "{}[{}]"
    latex = "{}[{}]"


def _arithmetic(operation: Callable[[Any, Any], Any], swapped: bool = False) -> Any:
    def method(self: Any, other: Any) -> Any:
        left, right = (bare(other), bare(self)) if swapped else (bare(self), bare(other))
        return _wrapped(operation(left, right))

    return method


class ArrayOperators:
    """NumPy's operators, for an array that SymPy can convert."""

    _op_priority = 20.0  # so that a SymPy number on the left defers to these
    __array_ufunc__ = None

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, True)
    __matmul__, __rmatmul__ = _arithmetic(Dot), _arithmetic(Dot, True)

    def __neg__(self) -> Any:
        return _wrapped(-bare(self))

    def __ge__(self, other: Any) -> Any:
        return sp.Ge(bare(self), bare(other), evaluate=False)

    def __le__(self, other: Any) -> Any:
        return sp.Le(bare(self), bare(other), evaluate=False)

    def __gt__(self, other: Any) -> Any:
        return sp.Gt(bare(self), bare(other), evaluate=False)

    def __lt__(self, other: Any) -> Any:
        return sp.Lt(bare(self), bare(other), evaluate=False)

    @property
    def T(self) -> Any:
        return _wrapped(Transposed(bare(self)))

    def sum(self) -> Any:
        return total(self)


class ArrayFormula(ArrayOperators, _Operation):
    """A formula whose value is a vector or a matrix."""

    text = code = latex = "{}"
    _iterable = False

    @property
    def name(self) -> str:
        return str(self.args[0])

    def __getitem__(self, index: int) -> Any:
        if not isinstance(index, int):
            raise DeclarationError(f"Index {self} with one whole number at a time, not {index}.")
        return _wrapped(Entry(bare(self), sp.Integer(index)))

    def __iter__(self) -> NoReturn:
        raise _NotIterableError(f"{self} cannot be looped over. For its sum, write total({self}).")


class _NotIterableError(DeclarationError, TypeError):
    """Also a TypeError, which is how libraries learn that something is not iterable."""


def total(formula: Any) -> Any:
    """Return the sum of all entries of a formula in arrays.

    Args:
        formula: A formula in arrays.

    >>> from oracle.case import unknown_array
    >>> total(sp.log(unknown_array("x", 3, positive=True)))
    log(x).sum()
    """
    return _wrapped(Total(bare(formula)))


def bare(formula: Any) -> Any:
    """Return the formula as plain SymPy, with no wrappers."""
    if isinstance(formula, list | tuple) or (hasattr(formula, "tolist") and formula.shape):
        raise DeclarationError("Declare a list of numbers with array() to use it with an array.")
    return sp.S(formula).replace(lambda x: isinstance(x, ArrayFormula), lambda x: x.args[0])


def _wrapped(formula: sp.Expr) -> sp.Expr:
    return ArrayFormula(formula) if axes_of(formula) else formula


def axes_of(formula: sp.Basic) -> Shape:
    """Return the formula's shape, or raise DeclarationError where its parts do not fit."""
    if isinstance(formula, WholeArray):
        return formula.axes
    shapes = [axes_of(part) for part in formula.args]
    if isinstance(formula, Dot):
        left, right = shapes
        if left and right and str(left[-1]) == str(right[0]):
            return (*left[:-1], *right[1:])
    elif isinstance(formula, Total | Transposed | Entry):
        if axes := shapes[0]:
            return {Total: (), Transposed: axes[::-1], Entry: axes[1:]}[type(formula)]
    else:
        longest = max(shapes, key=len, default=())
        if all(
            str(a) == str(b) for x in shapes for a, b in zip(x[::-1], longest[::-1], strict=False)
        ):
            return longest
    sizes = " and ".join(" by ".join(map(str, x)) or "a number" for x in shapes)
    raise DeclarationError(
        f"The sizes in {formula} do not fit: {sizes}. Lengths that are equal must share a Size."
    )
