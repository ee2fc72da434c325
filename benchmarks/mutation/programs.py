"""A case's formulas as the program that a student would write from them, in plain floats."""

import cmath
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy.special
import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

from oracle.case import Case, Regimes
from oracle.case.arrays import ArraySpec
from oracle.case.values import name_of
from oracle.grading.problem import python_name

LONG_FORMULA = 60


class NotWritableError(Exception):
    """A formula that is no Python expression, such as a system of equations."""


def _real_or_complex(name: str) -> Callable[[Any], Any]:
    def function(x: Any) -> Any:
        try:
            return getattr(math, name)(x)
        except (TypeError, ValueError):
            return getattr(cmath, name)(x)

    return function


LIBRARY = {
    **vars(math),
    **{name: _real_or_complex(name) for name in ("sqrt", "exp", "log", "sin", "cos", "acos")},
    "binomial": scipy.special.binom,
    "factorial": lambda n: math.gamma(n + 1),
    "LambertW": lambda x, branch=0: scipy.special.lambertw(x, branch),
    "erfinv": scipy.special.erfinv,
    "erfcinv": scipy.special.erfcinv,
    "re": np.real,
    "im": np.imag,
    "arg": np.angle,
    "conjugate": np.conj,
}


class _Printer(PythonCodePrinter):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return variable(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Sum(self, total: sp.Sum) -> str:
        loops = " ".join(
            f"for {self._print(i)} in range(round({self._print(a)}), round({self._print(b)}) + 1)"
            for i, a, b in reversed(total.limits)
        )
        return f"sum({self._print(total.function)} {loops})"

    def _print_ComplexRootOf(self, root: sp.Expr) -> str:
        return repr(complex(root))


def variable(name: str) -> str:
    return python_name(name) + "_" * (name in LIBRARY)


def source_of(formula: Any) -> str:
    if isinstance(formula, Regimes):
        branches = [f"{source_of(x)} if {source_of(when)} else " for x, when in formula.branches]
        return f"({''.join(branches)}None)"
    if isinstance(formula, sp.Lambda):
        return f"(lambda {', '.join(map(source_of, formula.variables))}: {source_of(formula.expr)})"
    if isinstance(formula, sp.MatrixBase):
        return source_of(list(formula) if formula.cols == 1 else formula.tolist())
    if isinstance(formula, Mapping):
        return f"{{{', '.join(f'{name_of(k)!r}: {source_of(x)}' for k, x in formula.items())}}}"
    if isinstance(formula, list | tuple | sp.Tuple | sp.FiniteSet):
        return f"[{', '.join(map(source_of, formula))}]"
    if isinstance(formula, str | int | float) or formula is None:
        return repr(formula)
    if not isinstance(formula, sp.Basic):
        raise NotWritableError(type(formula).__name__)
    settings = {"fully_qualified_modules": False, "allow_unknown_functions": True, "strict": True}
    try:
        return str(_Printer(settings).doprint(formula))
    except (NotImplementedError, ValueError) as error:
        raise NotWritableError(str(error).splitlines()[0]) from None


def body_of(formula: Any) -> str:
    """Statements on one line that leave the value in `answer`. A long formula gets steps."""
    steps = []
    if type(formula) in (sp.Add, sp.Mul, sp.Pow) and _is_long(formula):
        steps, [formula] = sp.cse(formula, sp.numbered_symbols("step"), order="none")
    return "; ".join(f"{name} = {source_of(part)}" for name, part in [*steps, ("answer", formula)])


def _is_long(formula: sp.Expr) -> bool:
    # A step must not be pulled out of the branch or the sum in which it has a meaning.
    return sp.count_ops(formula) > LONG_FORMULA and not formula.has(sp.Piecewise, sp.Sum)


def program(case: Case, body: str) -> Callable[..., Any]:
    """The function with this body. Only the case's own formulas are executed."""
    lines = [f"def solve({', '.join(map(variable, case.specs))}):"]
    for name, spec in case.specs.items():
        if isinstance(spec, ArraySpec) and spec.has_fixed_shape:
            places = np.ndindex(np.shape(spec.default))
            lines += [f"    {spec.entry_name(i)} = float({variable(name)}[{i}])" for i in places]
    lines += [f"    {body}", "    return answer"]
    namespace = dict(LIBRARY)
    exec("\n".join(lines), namespace)
    return namespace["solve"]
