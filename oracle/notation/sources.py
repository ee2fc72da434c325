"""An answer in any form that Python holds it, as text that `read` takes."""

import numbers
import sys
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from oracle.notation.errors import NotationError
from oracle.notation.limits import MAX_DIGITS
from oracle.notation.reading import read
from oracle.notation.tree import Node, require_shallow


class Source(NamedTuple):
    """Text, the names that it is known to use, and whether SymPy printed it."""

    text: str
    names: tuple[str, ...] = ()
    sympy: bool = False

    def tree(
        self, names: tuple[str, ...], labelled: bool = False, one_number: bool = False
    ) -> Node:
        return read(self.text, names, sympy=self.sympy, labelled=labelled, one_number=one_number)


def source_of(answer: Any, depth: int = 0) -> Source:
    """Return the source of a string, a number, a SymPy object, or a list, array or set of them."""
    require_shallow(depth)
    if isinstance(answer, str):
        return Source(answer)
    if (sympy := sys.modules.get("sympy")) and isinstance(answer, sympy.Basic | sympy.MatrixBase):
        names = sorted(str(symbol) for symbol in answer.free_symbols)
        return Source(_printer().doprint(answer), tuple(names), sympy=True)
    if hasattr(answer, "tolist"):
        answer = answer.tolist()
    if isinstance(answer, list | tuple | set | frozenset):
        parts = [source_of(entry, depth + 1) for entry in answer]
        brackets = "[{}]" if isinstance(answer, list | tuple) else "{{{}}}"
        text = brackets.format(", ".join(part.text for part in parts))
        names = [name for part in parts for name in part.names]
        return Source(text, tuple(names), any(part.sympy for part in parts))
    if isinstance(answer, int) and answer.bit_length() > 4 * MAX_DIGITS:
        raise NotationError(f"A number has more than {MAX_DIGITS} digits")
    if isinstance(answer, numbers.Real | Decimal):
        if answer != answer:
            raise NotationError("NaN is not a number")
        return Source(str(answer))
    if isinstance(answer, complex):
        return Source(f"{answer.real} + ({answer.imag})*I", sympy=True)
    raise NotationError(
        f"A value of type {type(answer).__name__} is not mathematics",
        "Give a string, a number or a SymPy expression.",
    )


@cache
def _printer() -> Any:
    from sympy import Float
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):
        """Prints floats as typed, and constants in forms that no symbol E, I or pi can hide."""

        def _print_Exp1(self, _: Any) -> str:
            return "exp(1)"

        def _print_Pi(self, _: Any) -> str:
            return "acos(-1)"

        def _print_Float(self, value: Any) -> str:
            # Floats of different precisions are unequal.
            return repr(float(value)) if value == Float(float(value)) else str(value)

    return Printer()
