"""Evaluating declared formulas, in any nesting, at named values."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from oracle.case.array_formulas import WholeArray
from oracle.case.curve import Curve
from oracle.case.parameters import Parameter
from oracle.case.values import exact, name_of
from oracle.kernel.compiled import Compiled
from oracle.kernel.functions import function_of

_Builder = Callable[[Sequence[Any], Sequence[Any]], Any]


class Regimes:
    """A quantity in pieces, like SymPy's `Piecewise`, whose values need not be numbers.

    Args:
        branches: Pairs of a value and its condition. The first condition that holds counts.

    >>> from oracle.case import real
    >>> a = real("a", 0.5, draw=(-2, 2))
    >>> evaluate(Regimes(("stable", abs(a) < 1), ("unstable", True)), {"a": 1.5})
    'unstable'
    """

    def __init__(self, *branches: tuple[Any, Any]) -> None:
        self.branches = branches

    def __str__(self) -> str:
        return "; ".join(
            f"{value} otherwise" if condition in (True, sp.true) else f"{value} if {condition}"
            for value, condition in self.branches
        )

    __repr__ = __str__


def transformed(formula: Any, change: Callable[[sp.Basic], Any]) -> Any:
    """The same nesting, with `change` applied to each SymPy object in it."""
    if isinstance(formula, Regimes):
        return Regimes(*transformed(formula.branches, change))
    if isinstance(formula, Mapping):
        return {name_of(key): transformed(entry, change) for key, entry in formula.items()}
    if isinstance(formula, list | tuple):
        return [transformed(entry, change) for entry in formula]
    return change(formula) if isinstance(formula, sp.Basic | sp.MatrixBase) else formula


def symbols_in(formula: Any) -> set[sp.Symbol]:
    found: set[sp.Symbol] = set()
    transformed(formula, lambda part: found.update(part.free_symbols))
    return found


def with_plain_symbols(formula: Any) -> Any:
    """Return the formula in plain symbols, which a user's own `Symbol("w")` matches."""

    def plain(part: sp.Basic) -> sp.Basic:
        return part.xreplace({old: sp.Symbol(old.name) for old in part.atoms(sp.Symbol)})

    return transformed(formula, plain)


class Evaluator:
    """Numbers for a formula: an expression, relation, matrix, Lambda, Regimes, list or mapping."""

    def __init__(self, formula: Any) -> None:
        self.symbols = sorted(symbols_in(formula), key=sp.default_sort_key)
        self._leaves: list[sp.Basic] = []
        self._build = self._plan(formula)
        self._has_arrays = any(isinstance(symbol, WholeArray) for symbol in self.symbols)

    @cached_property
    def compiled(self) -> Compiled:
        return Compiled(self.symbols, self._leaves)

    def __call__(self, p: Mapping[str, Any], solved: Mapping[str, Any] | None = None) -> Any:
        """Evaluate with parameters from `p`, and other symbols from `solved` if they are there."""
        arguments = [
            solved[symbol.name]
            if solved is not None and not isinstance(symbol, Parameter) and symbol.name in solved
            else p[symbol.name]
            for symbol in self.symbols
        ]
        if self._has_arrays:
            leaves = function_of(self._leaves, self.symbols)(*map(np.asarray, arguments))
            return self._build(leaves, arguments)
        return self._build(self.compiled(*arguments) if self._leaves else (), arguments)

    def _plan(self, formula: Any) -> _Builder:
        if isinstance(formula, sp.Lambda):
            return self._plan_curve(formula)
        if isinstance(formula, sp.MatrixBase):
            return self._plan(list(formula) if formula.cols == 1 else formula.tolist())
        if isinstance(formula, Regimes):
            branches = [(self._plan(value), self._plan(when)) for value, when in formula.branches]
            return lambda *at: next((get(*at) for get, when in branches if when(*at) == 1), None)
        if isinstance(formula, Mapping):
            named = {name_of(key): self._plan(entry) for key, entry in formula.items()}
            return lambda *at: {name: build(*at) for name, build in named.items()}
        if isinstance(formula, list | tuple | sp.Tuple | sp.FiniteSet):
            parts = [self._plan(entry) for entry in formula]
            return lambda *at: [build(*at) for build in parts]
        if isinstance(formula, sp.Basic):
            position = len(self._leaves)
            self._leaves.append(formula)
            return lambda leaves, _: leaves[position]
        return lambda *_: formula

    def _plan_curve(self, function: sp.Lambda) -> _Builder:
        body = Evaluator(function.expr)
        variables = [variable.name for variable in function.variables]

        def build(_: Sequence[Any], arguments: Sequence[Any]) -> Curve:
            given = dict(zip(self.symbols, arguments, strict=True))
            known = {symbol.name: value for symbol, value in given.items()}
            return Curve(
                lambda *point: body(known | dict(zip(variables, point, strict=True))),
                lambda: _written(function, given),
            )

        return build


def _written(function: sp.Lambda, given: Mapping[sp.Symbol, Any]) -> sp.Basic:
    numbers = {s: exact(value) for s, value in given.items() if s not in function.variables}
    formula = with_plain_symbols(function.expr.xreplace(numbers))
    long = [x for x in formula.atoms(sp.Rational) if x.q > 9]
    return formula.xreplace({x: sp.Float(x, 15) for x in long})


def evaluate(formula: Any, p: Mapping[str, Any], solved: Mapping[str, Any] | None = None) -> Any:
    """Return the value of a declared formula. It is compiled once, however often it is asked for.

    Args:
        formula: A SymPy formula, or a list or mapping of them.
        p: The value of each symbol, by name.
        solved: Further values by name, such as an answer.

    >>> from oracle.case import positive
    >>> evaluate(positive("w", 2, draw=(1, 5)) ** 2, {"w": 3.0})
    9.0
    """
    return evaluator_of(formula)(p, solved)


def evaluator_of(formula: Any) -> Evaluator:
    return _evaluator(_Same(formula))


class _Same:
    """Lets the cache hold lists and mappings, by identity."""

    def __init__(self, formula: Any) -> None:
        self.formula = formula

    def __hash__(self) -> int:
        return id(self.formula)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.formula is self.formula


@lru_cache(maxsize=4096)
def _evaluator(key: _Same) -> Evaluator:
    return Evaluator(key.formula)


def to_numbers(value: Any) -> Any:
    """A route's exact result as floats, lists and curves."""
    if isinstance(value, sp.Lambda | Regimes):
        return Evaluator(value)({})
    if isinstance(value, sp.MatrixBase):
        return to_numbers(list(value) if value.cols == 1 else value.tolist())
    if isinstance(value, Mapping):
        return {name_of(key): to_numbers(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | set | sp.Tuple | sp.FiniteSet):
        return [to_numbers(entry) for entry in value]
    if isinstance(value, sp.logic.boolalg.BooleanAtom):
        return bool(value)
    if isinstance(value, sp.Expr) and value.is_number:
        return _number(value)
    return value


def _number(value: sp.Expr) -> float | complex:
    if value.is_Number:
        return float(value)
    # SymPy marks a part that cancelled to nothing by giving it no precision.
    real, imaginary = (
        0.0 if part.is_Float and not part.is_comparable else float(part)
        for part in value.evalf(20).as_real_imag()
    )
    return complex(real, imaginary) if abs(imaginary) > 1e-17 * abs(real) else real


def is_function(declared: Any) -> bool:
    """Whether a declaration is Python code rather than a formula (symbols are callable too)."""
    return callable(declared) and not isinstance(declared, sp.Basic)
