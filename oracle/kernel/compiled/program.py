"""Straight-line floating-point programs that carry a running bound on their own error.

Beside each value v the program computes e, such that v is within e * u of the truth to first
order, where u is the unit roundoff (Higham's running error analysis). Products and roots of the
inputs have a relative error that is known in advance, and cost nothing to track. Whatever floats
cannot do becomes nan, which no bound accepts.
"""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanAtom

TOLERANCE = 1e-10
# A product of up to MAX_DEGREE inputs in this range can neither overflow nor underflow.
SMALLEST_INPUT, LARGEST_INPUT, MAX_DEGREE = 1e-24, 1e24, 12
UNDERFLOW = 1e-291  # the smallest normal float, in roundoffs
NEGLIGIBLE = 1e-284  # 1e-300, in roundoffs

_POWERS = {
    2: "{0} * {0}",
    -1: "1 / {0}",
    sympy.S.Half: "sqrt({0})",
    -sympy.S.Half: "1 / sqrt({0})",
}

# Bounds on |f'(x)|, given the value v = f(x).
_SLOPES = {
    sympy.exp: "{v}",
    sympy.log: "1 / {x}",
    sympy.erf: "1.2 * exp(-{x} * {x})",
    sympy.sin: "1",
    sympy.cos: "1",
    sympy.tan: "(1 + {v} * {v})",
    sympy.atan: "1 / (1 + {x} * {x})",
    sympy.sinh: "(1 + abs({v}))",
    sympy.cosh: "{v}",
    sympy.tanh: "1",
}


class Term(NamedTuple):
    """A variable of the program, within `error + relative * |value|` roundoffs of the truth."""

    value: str
    error: str = ""  # a variable, or nothing where the whole error is known in advance
    relative: float = 0
    degree: float = 1  # how many inputs were multiplied to make it
    nonnegative: bool = False


def is_truth(expression: sympy.Basic) -> bool:
    """Whether the expression is true or false, and not a number."""
    if isinstance(expression, sympy.Piecewise):
        return all(is_truth(piece) for piece, _ in expression.args)
    return isinstance(expression, Boolean) and not expression.is_Symbol


class Program:
    """Source code that returns the expressions' values, and whether each one can be trusted."""

    def __init__(
        self, arguments: Sequence[sympy.Symbol], expressions: Sequence[sympy.Expr]
    ) -> None:
        self._names = [f"x{k}" for k in range(len(arguments))]
        self._constants: dict[str, str] = {}
        self._variables: dict[str, str] = {}  # by their code, so that nothing is computed twice
        self._terms = {s: Term(x, relative=1) for s, x in zip(arguments, self._names, strict=True)}
        self.is_truth = [is_truth(expression) for expression in expressions]
        terms = [self._term(expression) for expression in expressions]
        self._values = [term.value for term in terms]
        self._sure = list(map(self._trusted, terms, self.is_truth))

    def function(self, functions: dict[str, Any], *, free_early: bool = False) -> Callable:
        """The program on one back end; `free_early` drops each array after its last use."""
        lines = [f"return ({_listed(self._values)}), ({_listed(self._sure)})"]
        needed = set(_variables_in(lines[0]))
        for code, name in reversed(self._variables.items()):
            if name in needed:
                last_used_here = set(_variables_in(code)) - needed
                needed |= last_used_here
                if free_early and last_used_here:
                    lines.append(f"del {_listed(sorted(last_used_here))}")
                lines.append(f"{name} = {code}")
        source = "\n    ".join([f"def program({_listed(self._names)}):", *reversed(lines)])
        scope = {name: functions["number"](text) for text, name in self._constants.items()}
        scope |= {"budget": TOLERANCE / functions["u"], "inf": float("inf"), **functions}
        exec(source, scope)  # every name and number in it was generated here
        return scope["program"]

    def _let(self, code: str) -> str:
        return self._variables.setdefault(code, f"v{len(self._variables)}")

    def _size(self, term: Term) -> str:
        return term.value if term.nonnegative else self._let(f"abs({term.value})")

    def _error(self, term: Term) -> str:
        if not term.relative:
            return term.error or "0.0"
        size = self._size(term)
        known = size if term.relative == 1 else f"{term.relative} * {size}"
        return self._let(f"{term.error} + {known}" if term.error else known)

    def _trusted(self, term: Term, truth: bool) -> str:
        if truth:
            return self._let(f"{self._error(term)} == 0")
        if not term.error:
            return self._let(f"{self._size(term)} < inf")
        # Written as a difference, so that an infinite value with an infinite error fails.
        allowed = f"(budget - {term.relative}) * {self._size(term)}"
        return self._let(f"{term.error} - {allowed} <= {NEGLIGIBLE}")

    def _term(self, node: sympy.Basic) -> Term:
        if node not in self._terms:
            self._terms[node] = self._translate(node)
        return self._terms[node]

    def _translate(self, node: sympy.Basic) -> Term:
        match node:
            case BooleanAtom():
                return Term(str(bool(node)))
            case sympy.Number() | sympy.NumberSymbol() if node.is_finite:
                return self._constant(node)
            case sympy.Add():
                return self._sum(node)
            case sympy.Mul():
                return self._product(node)
            case sympy.exp() | sympy.Function() if node.func in _SLOPES:
                return self._function(node.func, self._term(node.args[0]))
            case sympy.Pow():
                return self._power(*node.args)
            case sympy.erfc():
                return self._erfc(node.args[0])
            case sympy.Abs():
                inner = self._term(node.args[0])
                return inner._replace(value=self._size(inner), nonnegative=True)
            case sympy.Max() | sympy.Min():
                sign = ">" if isinstance(node, sympy.Max) else "<"
                return reduce(lambda a, b: self._extreme(a, sign, b), map(self._term, node.args))
            case Relational() if not any(map(is_truth, node.args)):
                return self._relation(node)
            case sympy.And() | sympy.Or():
                parts = [self._term(part) for part in node.args]
                joint = " & " if isinstance(node, sympy.And) else " | "
                value = self._let(joint.join(part.value for part in parts))
                return Term(value, self._let(" + ".join(map(self._error, parts))))
            case sympy.Piecewise():
                return self._piecewise(node)
            case sympy.sign() | sympy.Heaviside():
                return self._term(node.rewrite(sympy.Piecewise)) if _is_real(node) else self._nan()
        return Term("False", "inf") if is_truth(node) else self._nan()

    def _number(self, text: str) -> str:
        return self._constants.setdefault(text, f"c{len(self._constants)}")

    def _nan(self) -> Term:
        return Term(self._number("nan"), "inf")

    def _constant(self, node: sympy.Expr) -> Term:
        if node.is_Float:
            node = sympy.Rational(repr(float(node))) if abs(node) < LARGEST_INPUT else node
        if node and not SMALLEST_INPUT < abs(float(node)) < LARGEST_INPUT:
            return self._nan()
        exact = node.is_Rational and Fraction(node.p, node.q) == float(node)
        name = self._number(str(node.evalf(40)))
        return Term(name, relative=0 if exact else 1, degree=0.5, nonnegative=float(node) >= 0)

    def _sum(self, node: sympy.Add) -> Term:
        constant, rest = node.as_coeff_Add()
        weight, function = rest.as_coeff_Mul()
        # SymPy spells the normal tail as 2 - erfc or 1 ± erf, which would cancel.
        if isinstance(function, sympy.erfc) and constant == -2 * weight:
            return self._times(self._term(-weight), self._erfc(-function.args[0]))
        if isinstance(function, sympy.erf) and abs(constant) == abs(weight):
            tail = self._erfc(-weight / constant * function.args[0])
            return self._times(self._term(constant), tail)
        code, errors = "", []
        for part in sorted(node.args, key=_is_negated):
            negated = _is_negated(part)
            term = self._term(-part if negated else part)
            code += f" {'-' if negated else '+'} {term.value}"
            errors.append(self._error(term))
        inherited = " + ".join(error for error in errors if error != "0.0") or "0.0"
        if len(errors) > 2:  # partial sums are rounded too, and none exceeds the sum of the sizes
            inherited = f"{len(errors) - 1} * ({inherited} + {float(abs(constant))})"
        return Term(self._let(code.removeprefix(" +").strip()), self._let(inherited), 1)

    def _product(self, node: sympy.Mul) -> Term:
        factors = sorted(map(self._term, node.args), key=lambda term: bool(term.error))
        return reduce(self._times, factors)

    def _times(self, a: Term, b: Term) -> Term:
        value, degree = self._let(f"{a.value} * {b.value}"), a.degree + b.degree
        errors = [f"{self._size(x)} * {y.error}" for x, y in ((a, b), (b, a)) if y.error]
        if a.error and b.error:
            errors = [errors[0], f"({self._size(b)} + u * {b.error}) * {a.error}"]
        if errors or degree > MAX_DEGREE:
            errors.append(str(UNDERFLOW))
        error = self._let(" + ".join(errors)) if errors else ""
        return Term(
            value, error, a.relative + b.relative + 1, degree, a.nonnegative and b.nonnegative
        )

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Term:
        x, y = self._term(base), self._term(exponent)
        value = self._let(_POWERS.get(exponent, "pow({0}, {1})").format(x.value, y.value))
        even = exponent.is_Rational and exponent.p * exponent.q % 2 == 0
        term = Term(value, relative=2, nonnegative=x.nonnegative or even)
        if exponent.is_Rational and not (x.error or y.relative):
            times = abs(float(exponent))
            if times * x.degree <= MAX_DEGREE:
                return term._replace(relative=times * x.relative + 1.5, degree=times * x.degree)
        relative = f"({x.error} / {self._size(x)} + {x.relative})" if x.error else x.relative
        growth = f"{self._size(y)} * {relative}"
        if y.error or y.relative:
            growth += f" + abs(log({self._size(x)})) * {self._error(y)}"
        return term._replace(error=self._let(f"{self._size(term)} * ({growth}) + {UNDERFLOW}"))

    def _function(self, function: type, x: Term) -> Term:
        value = self._let(f"{function.__name__}({x.value})")
        if function is sympy.log and not x.error:
            return Term(value, str(float(x.relative)), 2)
        slope = _SLOPES[function].format(x=x.value, v=value)
        error = self._let(f"{slope} * {self._error(x)} + {UNDERFLOW}")
        return Term(value, error, 2, nonnegative=function is sympy.exp)

    def _erfc(self, argument: sympy.Expr) -> Term:
        """Both erfc(x) and erfc(-x) come from one evaluation of the smaller of the two."""
        flipped = argument.could_extract_minus_sign()
        x = self._term(-argument if flipped else argument)
        size = self._size(x)
        tail = self._let(f"erfc({size})")
        error = self._let(f"{tail} * (2 * {size} + 1.5) * {self._error(x)} + {UNDERFLOW}")
        beyond = self._let(f"{x.value} {'>' if flipped else '<'} 0")
        return Term(self._let(f"abs(2.0 * {beyond} - {tail})"), error, 16, nonnegative=True)

    def _apart(self, a: Term, b: Term) -> str:
        """Whether two values differ by more than their errors."""
        errors = f"{self._error(a)} + {self._error(b)}"
        return self._let(f"abs({a.value} - {b.value}) > 4 * u * ({errors})")

    def _extreme(self, a: Term, sign: str, b: Term) -> Term:
        first = self._let(f"{a.value} {sign} {b.value}")
        errors = self._error(a), self._error(b)
        chosen = f"where({first}, {errors[0]}, {errors[1]})"
        error = self._let(f"where({self._apart(a, b)}, {chosen}, {errors[0]} + {errors[1]})")
        return Term(self._let(f"where({first}, {a.value}, {b.value})"), error)

    def _relation(self, node: Relational) -> Term:
        a, b = map(self._term, node.args)
        value = self._let(f"{a.value} {node.rel_op} {b.value}")
        if all(side.is_Symbol or side.is_Integer for side in node.args) and not a.error + b.error:
            return Term(value)  # floats are ordered as their shortest decimals are
        return Term(value, self._let(f"where({self._apart(a, b)}, 0.0, inf)"))

    def _piecewise(self, node: sympy.Piecewise) -> Term:
        result = Term("False", "inf") if is_truth(node) else self._nan()
        for piece, condition in reversed(node.args):
            term, test = self._term(piece), self._term(condition)
            if condition is sympy.true:
                result = term
                continue
            errors = f"where({test.value}, {self._error(term)}, {self._error(result)})"
            value = self._let(f"where({test.value}, {term.value}, {result.value})")
            result = Term(value, self._let(f"{errors} + {self._error(test)}"))
        return result


def _is_real(node: sympy.Function) -> bool:
    return bool(node.args[0].is_extended_real)


def _is_negated(node: sympy.Expr) -> bool:
    return bool(node.as_coeff_Mul()[0].is_negative)


def _listed(names: Sequence[str]) -> str:
    return "".join(f"{name}, " for name in names)


def _variables_in(code: str) -> list[str]:
    return re.findall(r"\bv\d+\b", code)
