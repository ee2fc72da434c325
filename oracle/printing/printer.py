"""SymPy's LaTeX printer, with a textbook's habits."""

import math
import re
from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from oracle.printing.names import symbol_latex
from oracle.printing.order import ordered_factors, ordered_terms, signed_factors

_TALL = re.compile(r"\\(frac|sum|prod|int|begin|left)")
_NO_BASE = re.compile(r"\^|\\frac|^d[^_]|^\\Delta ")
_RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq"}
_STARTS_WITH_WORD = re.compile(r"\\(mathrm|text)|d[A-Za-z]")
_ENDS_WITH_WORD = re.compile(r"\\(mathrm|text)\{[^{}]*\}$")


def bracketed(text: str, pair: str = "()") -> str:
    """Return the text in brackets, which grow only where it is tall."""
    left, right = (f"\\{x}" if x in "{}" else x for x in pair)
    return rf"\left{left}{text}\right{right}" if _TALL.search(text) else f"{left}{text}{right}"


class Printer(LatexPrinter):
    """Prints the parts in `names` as their names.

    `shorten(part, text)` may give a name to a part in which no line can break.
    """

    def __init__(
        self,
        names: dict[sp.Basic, str] | None = None,
        shorten: Callable[[sp.Basic, str], str] = lambda part, text: text,
    ) -> None:
        super().__init__({"ln_notation": True})
        self.names = {} if names is None else names
        self.shorten = shorten
        self._is_raised = False
        self._printed: dict[tuple[sp.Basic, bool, int], str] = {}

    def doprint(self, part: Any) -> str:
        try:
            return str(super().doprint(part))
        except (TypeError, ValueError, AttributeError):
            # A case may hold any object of SymPy's, and how it looks must not stop it from loading.
            self._is_raised = False
            return str(sp.latex(part))

    def _print(self, part: Any, **options: Any) -> str:
        if options or not isinstance(part, sp.Basic):
            return str(super()._print(part, **options))
        if part in self.names:
            return self.names[part]
        if (key := (part, self._is_raised, len(self.names))) not in self._printed:
            self._printed[key] = str(super()._print(part))
        return self._printed[key]

    def whole(self, part: Any) -> str:
        """Print a part that has to stay on one line."""
        text = self._print(part)
        return text if self._is_raised or part in self.names else self.shorten(part, text)

    def definition(self, part: sp.Basic) -> str:
        """Print what a named part stands for."""
        return str(super()._print(part))

    # Atoms.

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return symbol_latex(symbol.name)

    _print_Dummy = _print_Symbol

    def dated(self, name: str, date: str) -> str:
        return symbol_latex(name, date)

    def _print_Float(self, number: sp.Float) -> str:
        digits, _, power = f"{float(number):.6g}".partition("e")
        return rf"{digits} \times 10^{{{int(power)}}}" if power else digits

    def _print_Rational(self, number: sp.Rational) -> str:
        # The defaults are decimals, which exact arithmetic turns into long fractions.
        size = abs(number.p) / number.q if number.p.bit_length() < 999 else math.inf
        if 10**6 % number.q == 0 and number.q % 5 == 0 and size < 1e6:
            return f"{float(number):.6f}".rstrip("0")
        if number.q > 999 and abs(number.p) > 999 and 1e-4 < size < 1e5:
            return self._print_Float(number) + r"\ldots"
        if number.q == 1:
            return str(number.p)
        return "-" * (number.p < 0) + self._over(str(abs(number.p)), str(number.q))

    def _print_BooleanTrue(self, truth: Any) -> str:
        return r"\text{yes}" if truth else r"\text{no}"

    _print_BooleanFalse = _print_bool = _print_BooleanTrue

    def _print_NaN(self, _: Any) -> str:
        return r"\text{undefined}"

    # Arithmetic.

    def _print_Add(self, total: sp.Add, order: Any = None) -> str:
        terms = [self._factor(x) if x.is_Add else self._print(x) for x in ordered_terms(total)]
        # A product can lose its minus sign to one of its factors, or gain one.
        if terms[0].startswith("-") and (kept := [x for x in terms if not x.startswith("-")]):
            terms.remove(kept[0])
            terms.insert(0, kept[0])
        return terms[0] + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in terms[1:])

    def _print_Mul(self, product: sp.Expr) -> str:
        if product.args[1:] and all(x.is_Number for x in product.args):
            return r" \cdot ".join(map(self._factor, product.args))
        is_negative, factors = signed_factors(product, self.names)
        above, below = [], []
        for x in factors:
            if x.is_Rational and x.q > 1 and "." not in self._print(x):
                above += [sp.Integer(x.p)] if x.p > 1 else []
                below.append(sp.Integer(x.q))
            elif x.is_Pow and x.exp.is_Rational and x.exp < 0 and x not in self.names:
                below.append(x.base if x.exp == -1 else sp.Pow(x.base, -x.exp, evaluate=False))
            else:
                above.append(x)
        sign = "-" if is_negative else ""
        if not below:
            return sign + self._product(above)
        if self._is_raised:
            bottom = self._product(below)
            return f"{sign}{self._product(above)}/{f'({bottom})' if below[1:] else bottom}"
        # A tall factor stands beside the fraction, and not on top of it.
        beside = [x for x in above if not x.is_Add and _TALL.search(self._print(x))]
        above = [x for x in above if x not in beside]
        fraction = self._over(self._side(above), self._side(below))
        return f"{sign}{fraction} {self._product(beside) if beside else ''}".rstrip()

    def _side(self, factors: list[sp.Expr]) -> str:
        """Print the top or the bottom of a fraction."""
        if len(factors) == 1:
            return self.whole(factors[0])
        text = self._product(factors)
        return self.shorten(sp.Mul(*factors, evaluate=False), text) if factors else text

    def _product(self, factors: list[sp.Expr]) -> str:
        *first, last = ordered_factors(factors) or [sp.S.One]
        # A derivative would seem to take in whatever follows it.
        texts = [bracketed(self._print(x)) if x.is_Derivative else self._factor(x) for x in first]
        text, *others = [*texts, self._factor(last)]
        for part in others:
            is_word = _STARTS_WITH_WORD.match(part) or _ENDS_WITH_WORD.search(text)
            text += (r" \cdot " if part[0].isdigit() else r"\, " if is_word else " ") + part
        return text

    def _factor(self, factor: sp.Expr) -> str:
        text = self._print(factor)
        is_open = factor.is_Add or isinstance(factor, sp.Sum | sp.Product | sp.Mod | sp.Rel)
        is_open = is_open or text.startswith("-") or (self._is_raised and factor.is_Mul)
        return bracketed(text) if is_open and factor not in self.names else text

    def _over(self, top: str, bottom: str) -> str:
        return f"{top}/{bottom}" if self._is_raised else rf"\frac{{{top}}}{{{bottom}}}"

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = power.args
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(sp.Mul(1, power, evaluate=False))
        if exponent is sp.S.Half:
            return rf"\sqrt{{{self.whole(base)}}}"
        text = self._print(base)
        is_atom = base in self.names or text.isdigit() or (base.is_Atom and not base.is_Number)
        is_bare = (is_atom or isinstance(base, sp.Abs)) and not _NO_BASE.search(text)
        if not (is_bare or re.fullmatch(r"[A-Za-z]_\{\w+\}", text)):
            text = bracketed(text)
        return f"{text}^{{{self._raised(exponent)}}}"

    def _raised(self, exponent: sp.Expr) -> str:
        was_raised, self._is_raised = self._is_raised, True
        text = self._print(exponent)
        self._is_raised = was_raised
        return text if was_raised or exponent in self.names else self.shorten(exponent, text)

    # Functions.

    def _print_exp(self, power: sp.exp, exp: str | None = None) -> str:
        was_raised, self._is_raised = self._is_raised, True
        text = self._print(power.args[0])
        self._is_raised = was_raised
        if len(re.sub(r"\\[a-zA-Z]+", "x", text)) < 36:
            return f"e^{{{text}}}"
        return rf"\exp{bracketed(self._print(power.args[0]))}"

    def _print_log(self, logarithm: sp.log, exp: str | None = None) -> str:
        [inside] = logarithm.args
        text = self._print(inside)
        is_bare = inside.is_Symbol or inside.is_Integer
        return rf"\ln {text}" if is_bare else rf"\ln{bracketed(text)}"

    def _print_Function(self, call: sp.Function, exp: str | None = None) -> str:
        name = type(call).__name__
        head = f"\\{name}" if re.fullmatch("(sin|cos|tan)h?", name) else symbol_latex(name)
        return head + bracketed(", ".join(map(self._print, call.args)))

    def _print_Abs(self, size: sp.Abs, exp: str | None = None) -> str:
        return bracketed(self._print(size.args[0]), "||")

    def _print_Max(self, extreme: sp.Expr, exp: str | None = None) -> str:
        entries = sorted(extreme.args, key=lambda x: bool(x.is_Number))
        name = type(extreme).__name__.lower()
        return f"\\{name}{bracketed(', '.join(map(self._print, entries)), '{}')}"

    _print_Min = _print_Max

    def _print_Lambda(self, function: sp.Lambda) -> str:
        names = ", ".join(map(self._print, function.variables))
        names = bracketed(names) if function.variables[1:] else names
        return rf"{names} \mapsto {self._print(function.expr)}"

    # Statements and tables.

    def _print_Relational(self, relation: sp.Rel) -> str:
        left, sign, right = relation.lhs, relation.rel_op, relation.rhs
        if sign != "==" and left.is_Number and not right.is_Number:
            left, sign, right = right, sign.translate(str.maketrans("<>", "><")), left
        return f"{self._print(left)} {_RELATIONS.get(sign, sign)} {self._print(right)}"

    def _print_And(self, both: sp.And) -> str:
        return self._joined(both, "and")

    def _print_Or(self, either: sp.Or) -> str:
        return self._joined(either, "or")

    def _joined(self, statement: sp.Basic, word: str) -> str:
        parts = (
            bracketed(self._print(x)) if isinstance(x, sp.And | sp.Or) else self._print(x)
            for x in statement.args
        )
        return rf"\quad\text{{{word}}}\quad ".join(parts)

    def _print_Piecewise(self, pieces: sp.Piecewise) -> str:
        return self.cases([(self._print(value), when) for value, when in pieces.args])

    def cases(self, branches: list[tuple[str, Any]]) -> str:
        rows = [
            rf"{text} & \text{{otherwise}}"
            if when in (True, sp.true)
            else rf"{text} & \text{{if }} {self._print(when)}"
            for text, when in branches
        ]
        return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"

    def _print_MatrixBase(self, matrix: sp.MatrixBase) -> str:
        rows = (" & ".join(map(self._print, row)) for row in matrix.tolist())
        return r"\begin{bmatrix}" + r" \\ ".join(rows) + r"\end{bmatrix}"

    _print_ImmutableDenseMatrix = _print_MatrixBase

    def _print_Tuple(self, entries: Any) -> str:
        return bracketed(r",\ ".join(map(self._print, entries)))
