"""The known functions, and how each is put in terms of the few that are computed directly."""

import zlib
from collections.abc import Callable

from oracle.notation.errors import LimitError, NotationError
from oracle.notation.limits import MAX_CHARACTERS, MAX_DEPTH
from oracle.notation.tree import Node, apply, constant, number, symbol

ZERO, HALF, ONE, TWO = number(0), number("0.5"), number(1), number(2)

#: Computed directly, with how many arguments each takes; None is any number.
PRIMITIVES: dict[str, int | None] = {
    **dict.fromkeys(("exp", "ln", "sin", "cos", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("asinh", "acosh", "atanh", "abs", "sign", "floor", "re", "im"), 1),
    **dict.fromkeys(("erf", "erfc", "erfinv", "factorial", "LambertW"), 1),
    "binomial": 2,
    "max": None,
    "min": None,
}


def _exp(x: Node) -> Node:
    return apply("exp", x)


def _root(x: Node, n: Node) -> Node:
    if n.op == "number" and n.value.as_integer_ratio()[1] == 1 and int(n.value) % 2:
        return apply("sign", x) * apply("abs", x) ** (ONE / n)
    return x ** (ONE / n)


# Spelling these out shows the arithmetic their poles, and the terms that they nearly lose.
DERIVED: dict[str, Callable[..., Node]] = {
    "sqrt": lambda x: x**HALF,
    "cbrt": lambda x: _root(x, number(3)),
    "root": _root,
    "log": lambda x, base: apply("ln", x) / apply("ln", base),
    "log1p": lambda x: apply("ln", ONE + x),
    "expm1": lambda x: _exp(x) - ONE,
    "tan": lambda x: apply("sin", x) / apply("cos", x),
    "cot": lambda x: apply("cos", x) / apply("sin", x),
    "sec": lambda x: ONE / apply("cos", x),
    "csc": lambda x: ONE / apply("sin", x),
    "sinh": lambda x: (_exp(x) - _exp(-x)) / TWO,
    "cosh": lambda x: (_exp(x) + _exp(-x)) / TWO,
    "tanh": lambda x: ONE - TWO / (_exp(TWO * x) + ONE),
    "coth": lambda x: ONE + TWO / (_exp(TWO * x) - ONE),
    "sech": lambda x: TWO / (_exp(x) + _exp(-x)),
    "csch": lambda x: TWO / (_exp(x) - _exp(-x)),
    "acot": lambda x: apply("atan", ONE / x),
    "asec": lambda x: apply("acos", ONE / x),
    "acsc": lambda x: apply("asin", ONE / x),
    "acoth": lambda x: apply("atanh", ONE / x),
    "asech": lambda x: apply("acosh", ONE / x),
    "acsch": lambda x: apply("asinh", ONE / x),
    "ceil": lambda x: -apply("floor", -x),
    "Heaviside": lambda x: (ONE + apply("sign", x)) / TWO,
    "conjugate": lambda x: TWO * apply("re", x) - x,
    "Gamma": lambda x: apply("factorial", x - ONE),
    "Phi": lambda x: apply("erfc", -x / TWO**HALF) / TWO,
    "normpdf": lambda x: _exp(-(x**TWO) / TWO) / (TWO * constant("pi")) ** HALF,
    "norminv": lambda x: TWO**HALF * apply("erfinv", TWO * x - ONE),
}
ARITY = PRIMITIVES | {name: rule.__code__.co_argcount for name, rule in DERIVED.items()}

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_TRIGONOMETRIC = (*_CIRCULAR, *(f"{name}h" for name in _CIRCULAR))
#: What a power of -1 on a function's name means.
INVERSES = {name: f"a{name}" for name in _TRIGONOMETRIC} | {"Phi": "norminv"}

#: Spellings that need no bracket, as in `ln x`.
PREFIXES = {
    **{name: name for name in (*_TRIGONOMETRIC, "exp", "ln", "log", "sqrt", "cbrt")},
    **{start + name: f"a{name}" for name in _TRIGONOMETRIC for start in ("a", "arc")},
    **{f"ar{name}h": f"a{name}h" for name in _CIRCULAR},
    "cosec": "csc",
    "cosech": "csch",
    "sgn": "sign",
}
#: Spellings that are functions only before a bracket, even at the end of a run of letters.
CALLS = {
    **{name: name for name in ("abs", "sign", "max", "min", "binomial", "floor", "ceil", "Phi")},
    **{name: name for name in ("erf", "erfc")},
    "N": "Phi",
}
_CAPITALISED = ("abs", "max", "min", "exp", "ln", "log", "sqrt", "sign", "erf", "erfc")
#: Spellings that are functions only as a whole word before a bracket, as programs write them.
WORDS = {
    **{name: name for name in ARITY},
    **{
        spelling: name
        for name in (*_TRIGONOMETRIC, *INVERSES.values(), *_CAPITALISED)
        for spelling in (name.capitalize(), name.upper())
    },
    **{f"Arc{name.capitalize()}": f"a{name}" for name in _TRIGONOMETRIC},
    **{name: name for name in ("Eq", "Ne", "Piecewise", "Matrix", "Rational", "pow")},
    # Those of Excel, MATLAB, Mathematica and Desmos, and the names that dialects.py gives to some.
    **{name: name for name in ("IF", "AND", "OR", "SUM", "PRODUCT", "PI", "Sum", "Product")},
    **{name: name for name in ("NORMSDIST", "NORMDIST", "LOGTEN", "LogBaseFirst", "PiecesOrZero")},
    **{name: name for name in ("NormalCDF", "NormalPDF", "InverseNormalCDF", "AVERAGE", "ROUND")},
    **{f"Excel{name}": f"Excel{name}" for name in ("PV", "FV", "NPV", "PMT")},
    **dict.fromkeys(("If", "ifelse"), "IF"),
    **dict.fromkeys(("NORMSINV", "NORMINV", "qnorm"), "norminv"),
    "ConditionalExpression": "ConditionalExpression",
    "Fraction": "Rational",
    **dict.fromkeys(("POWER", "Power", "power"), "pow"),
    **dict.fromkeys(("sum", "symsum"), "Sum"),
    **dict.fromkeys(("FACT", "Factorial"), "factorial"),
    **dict.fromkeys(("binom", "comb", "Binomial", "COMBIN", "nchoosek", "nCr"), "binomial"),
    "Floor": "floor",
    "Ceiling": "ceil",
    "nthroot": "root",
    "dnorm": "normpdf",
    **dict.fromkeys(("normcdf", "pnorm"), "Phi"),
    "maximum": "max",
    "minimum": "min",
    "ceiling": "ceil",
    "matrix": "Matrix",
    "array": "Matrix",
}
# In typed text these are far more often products: r e (1 + g), and a matrix Gamma.
for _product in ("re", "im", "Gamma"):
    del WORDS[_product]
SYMPY_WORDS = {"re": "re", "im": "im", "gamma": "Gamma"} | {
    name: name for name in ("Lambda", "Derivative", "Subs")
}


def lowered(tree: Node) -> Node:
    """The same tree with only primitive functions in it. Repeated arguments are shared."""
    if not tree.args:
        return tree
    result = _lowered_step(tree, tuple(map(lowered, tree.args)))
    if result.depth > 2 * MAX_DEPTH or result.count > 10 * MAX_CHARACTERS:
        raise LimitError("The answer has too many functions inside one another", "Simplify it.")
    return result


def _lowered_step(tree: Node, args: tuple[Node, ...]) -> Node:
    if tree.op in DERIVED:
        return DERIVED[tree.op](*args)
    if tree.op in ("Sum", "Product"):
        raise NotationError("An operation is left undone", "Work out the sum.")
    if tree.op == "call":
        return _arbitrary(tree.value, args)
    if tree.op == "^" and args[0] == constant("e"):
        return _exp(args[1])
    return Node(tree.op, args, tree.value)


def is_weight(name: str) -> bool:
    """Whether a symbol is one that `lowered` brought in for an unknown function."""
    return "#" in name


def _arbitrary(name: str, args: tuple[Node, ...]) -> Node:
    """A stand-in for an unknown function: two irregular positive waves, each with a free weight."""

    def wave(label: str) -> Node:
        def irregular(place: int) -> Node:
            return number(f"1.{zlib.crc32(f'{place}{label}'.encode()) % 100_000}")

        phase = irregular(0)
        for place, arg in enumerate(args, 1):
            phase += irregular(place) * apply("asinh", arg + irregular(-place))
        return symbol(label) * (TWO + apply("sin", phase))

    return wave(f"{name}#1") + wave(f"{name}#2")
