"""The calls of other programs that stand for a formula: Excel's, MATLAB's and Mathematica's."""

from collections.abc import Sequence

from oracle.notation.functions import HALF, ONE, ZERO
from oracle.notation.tree import Node, apply, constant, number

_TEN = number(10)


def formula_of(name: str, args: Sequence[Node]) -> Node | None:
    """Return what a call stands for, or None if it is no such call. Each argument is a number."""
    match name, args:
        case "Rational", [top, bottom]:
            return top / bottom
        case "pow", [base, exponent]:
            return base**exponent
        case "PI", []:
            return constant("pi")
        case "SUM" | "PRODUCT", [_, _, *_]:
            return Node("+" if name == "SUM" else "*", tuple(args))
        case "AVERAGE", [_, _, *_]:
            return Node("+", tuple(args)) / number(len(args))
        case "ROUND", [x, places]:
            rounded = apply("floor", apply("abs", x) * _TEN**places + HALF)
            return apply("sign", x) * rounded / _TEN**places
        case "LOGTEN", [x, *bases] if len(bases) < 2:
            return apply("log", x, *(bases or [_TEN]))
        case "LogBaseFirst", [*bases, x] if len(bases) < 2:
            return apply("log", x, *bases) if bases else apply("ln", x)
        case "ExcelNPV", [rate, _, *_]:
            flows = enumerate(args[1:], start=1)
            return sum((flow / (ONE + rate) ** number(t) for t, flow in flows), ZERO)
        case "ExcelPV" | "ExcelFV" | "ExcelPMT", [_, _, _, *rest] if len(rest) < 3:
            return _annuity(name, *[*args, ZERO, ZERO][:5])
    return _normal(name, args)


def _annuity(name: str, rate: Node, periods: Node, first: Node, second: Node, early: Node) -> Node:
    """Solve present*growth + payment*factor + future = 0 for one, given the others in order."""
    growth = (ONE + rate) ** periods
    factor = (ONE + rate * early) * (growth - ONE) / rate
    if name == "ExcelPMT":
        return -(first * growth + second) / factor
    if name == "ExcelFV":
        return -(first * factor + second * growth)
    return -(first * factor + second) / growth


def _normal(name: str, args: Sequence[Node]) -> Node | None:
    """The normal distribution, where a call gives its moments or chooses its density."""
    match name, args:
        case "NORMSDIST", [x, *flag] if len(flag) < 2:
            return _normal("NORMDIST", [x, ZERO, ONE, *(flag or [ONE])])
        case "NORMDIST", [x, mean, deviation, Node("number") as is_cumulative]:
            return _normal("normpdf" if is_cumulative == ZERO else "Phi", [x, mean, deviation])
        case "NormalCDF" | "NormalPDF" | "InverseNormalCDF", [mean, deviation, x]:
            name = {"NormalCDF": "Phi", "NormalPDF": "normpdf"}.get(name, "norminv")
            return _normal(name, [x, mean, deviation])
        case "Phi" | "normpdf" | "norminv", [x, mean, deviation]:
            if (mean, deviation) == (ZERO, ONE):
                return apply(name, x)
            if name == "norminv":
                return mean + deviation * apply(name, x)
            standard = apply(name, (x - mean) / deviation)
            return standard if name == "Phi" else standard / deviation
    return None
