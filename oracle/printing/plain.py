"""Formulas for a terminal, with their terms in the order of the typeset ones."""

from typing import Any

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from oracle.printing.order import ordered_terms

_SIGNS = {"**": "^", "*": "·", "<=": "≤", ">=": "≥", "log(": "ln(", " - ": " − "}


class _Printer(StrPrinter):
    def _print_Add(self, total: sp.Add, order: Any = None) -> str:
        terms = (self.parenthesize(x, PRECEDENCE["Add"], strict=True) for x in ordered_terms(total))
        return " + ".join(terms).replace("+ -", "- ")

    def _print_Equality(self, equation: sp.Eq) -> str:
        return f"{self._print(equation.lhs)} = {self._print(equation.rhs)}"


def as_code(formula: Any) -> str:
    """Return a formula as it is typed.

    >>> print(as_code(sp.Eq(sp.Symbol("s"), 1 - sp.Symbol("a") ** 2)))
    s = 1 - a**2
    """
    return str(_Printer().doprint(formula))


def as_text(formula: Any) -> str:
    """Return a formula for a sentence that may be read in a terminal.

    >>> p, x, m = sp.symbols("p x m")
    >>> as_text(p * x**2 <= m)
    'p·x^2 ≤ m'
    """
    text = as_code(formula)
    for typed, written in _SIGNS.items():
        text = text.replace(typed, written)
    return text
