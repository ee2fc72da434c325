"""Evaluating a tree at many points at once, in floats. This searches; precise.py judges."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from oracle.notation.limits import Budget
from oracle.notation.precise import ORDERINGS
from oracle.notation.tree import Node

_CONSTANTS = {"e": math.e, "pi": math.pi, "inf": math.inf, "I": 1j}


def _special(name: str) -> Callable[..., Any]:
    def call(*args: np.ndarray) -> Any:
        from scipy import special

        value = getattr(special, name)(*(_real(arg) for arg in args))
        return _real(value)

    return call


def _real(values: np.ndarray) -> np.ndarray:
    return np.where(values.imag == 0, values.real, np.nan) if np.iscomplexobj(values) else values


def _from_math(function: Callable[[float], float]) -> Callable[..., Any]:
    """Vectorise a function of `math`, which spares the normal distribution SciPy's import."""
    each = np.frompyfunc(function, 1, 1)
    return lambda x: np.asarray(each(_real(x)), dtype=float)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "sin", "cos", "asin", "acos", "atan")},
    **{name: getattr(np, name) for name in ("asinh", "acosh", "atanh", "abs", "sign", "negative")},
    "+": lambda *terms: reduce(np.add, terms),
    "*": lambda *factors: reduce(np.multiply, factors),
    "^": np.power,
    "inverse": lambda x: np.where(x == 0, np.nan, 1 / x),
    "ln": np.log,
    "re": np.real,
    "im": np.imag,
    "floor": lambda x: np.floor(_real(x)),
    "max": lambda *args: reduce(np.maximum, map(_real, args)),
    "min": lambda *args: reduce(np.minimum, map(_real, args)),
    "erf": _from_math(math.erf),
    "erfc": _from_math(math.erfc),
    "erfinv": _special("erfinv"),
    "factorial": lambda x: _special("gamma")(x + 1),
    "binomial": _special("binom"),
    "LambertW": _special("lambertw"),
}


class Floats:
    """Lowered trees at `points`, whose first axis runs over `names`. NaN stands for undefined.

    Call it with NumPy's floating-point warnings off.
    """

    def __init__(
        self, names: Sequence[str], points: np.ndarray, budget: Budget, complex: bool = False
    ) -> None:
        self._type: Any = np.complex128 if complex else np.float64
        self._point = dict(zip(names, points.astype(self._type, copy=False), strict=True))
        self._shape = points.shape[1:]
        self._budget = budget
        self._cost = 0.5 + math.prod(self._shape) / (200 if complex else 600)
        self._known: dict[int, Any] = {}

    def values(self, node: Node) -> np.ndarray:
        return np.broadcast_to(self._value(node), self._shape)

    def real_values(self, node: Node) -> np.ndarray:
        return _real(self.values(node))

    def size(self, node: Node) -> Any:
        """What the magnitude would be if nothing in its sums cancelled."""
        if node.op in ("+", "*"):
            return _FUNCTIONS[node.op](*map(self.size, node.args))
        if node.op in ("negative", "abs"):
            return self.size(node.args[0])
        if node.op == "^" and node.args[1].op == "number" and 0 < node.args[1].value <= 4:
            return self.size(node.args[0]) ** float(node.args[1].value)
        return np.abs(self._value(node)) + (node.op == "ln")

    def truth(self, relation: Node, slack: float = 0.0) -> np.ndarray:
        """1, 0 or NaN at each point. Sides within `slack` of their size count as equal."""
        op, args = relation.op, relation.args
        if op in ("true", "false"):
            return np.full(self._shape, float(op == "true"))
        if op == "not":
            return 1 - self.truth(args[0], slack)
        if op in ("and", "or"):
            parts, deciding = np.array([self.truth(arg, slack) for arg in args]), op == "or"
            return np.where((parts == deciding).any(axis=0), deciding, parts.mean(axis=0))
        gap = self.values(args[0]) - self.values(args[1])
        if slack:
            size = self.size(args[0]) + self.size(args[1])
            gap = np.where(np.abs(gap) < slack * size, 0, gap)
        if op in ("=", "!="):
            return np.where(np.isnan(gap), np.nan, (gap == 0) == (op == "="))
        gap = _real(gap)
        return np.where(np.isnan(gap), np.nan, ORDERINGS[op](gap, 0))

    def _value(self, node: Node) -> Any:
        if id(node) not in self._known:
            self._known[id(node)] = self._computed(node)
        return self._known[id(node)]

    def _computed(self, node: Node) -> Any:
        match node.op:
            case "symbol":
                return self._point[node.value]
            case "number":
                return self._type(float(node.value))
            case "constant":
                return self._type(_CONSTANTS[node.value])
            case "piecewise":
                truths = [self.truth(condition) for condition in node.args[1::2]]
                # An undefined condition makes its piece NaN.
                pieces = [self._value(x) * on for x, on in zip(node.args[::2], truths, strict=True)]
                return np.select([truth != 0 for truth in truths], pieces, np.nan)
        self._budget.spend(self._cost * (len(node.args) if node.op in "+*" else 4))
        values = _FUNCTIONS[node.op](*map(self._value, node.args))
        # Adding zero clears a negative zero, which would choose the far side of a branch cut.
        return values + 0j if self._type is np.complex128 else values
