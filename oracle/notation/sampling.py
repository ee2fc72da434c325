"""The seeded points at which two answers are compared."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cache, cached_property

import numpy as np

from oracle.notation.errors import LimitError
from oracle.notation.floats import Floats
from oracle.notation.functions import ONE
from oracle.notation.limits import MAX_VARIABLES, Budget
from oracle.notation.tree import COMPARISONS, Node

_NEAR = np.array([0.7, 0.999, 1 - 1e-7, 1 + 1e-7, 1.001, 1.3])
_MAX_LANDMARKS = 24
_MAX_LINES = 48
#: How many points of the cloud lie near literals.
_NEAR_POINTS = 64


class Space:
    """The variables of some lowered trees, and places where those trees might differ.

    Points are the columns of an array with a row for each of `names`.
    """

    def __init__(
        self, trees: Sequence[Node], positive: Collection[str], budget: Budget, complex: bool
    ) -> None:
        self.nodes = [node for tree in trees for node in tree.walk()]
        self.names = sorted({node.value for node in self.nodes if node.op == "symbol"})
        if len(self.names) > MAX_VARIABLES:
            raise LimitError(f"The answer has more than {MAX_VARIABLES} variables")
        self.is_positive = np.array([name in positive for name in self.names], dtype=bool)
        self.budget = budget
        self.complex = complex

    def floats(self, points: np.ndarray) -> Floats:
        return Floats(self.names, points, self.budget, self.complex)

    def point(self, column: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, column.tolist(), strict=True))

    def contains(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((points[self.is_positive].real > 0).all(axis=0))

    @cached_property
    def literal_bits(self) -> int:
        """How many bits it takes to tell the finest of the literals from its neighbours."""
        literals = (node.value.as_tuple() for node in self.nodes if node.op == "number")
        digits = max(
            (max(len(x.digits) + max(x.exponent, 0), -x.exponent) for x in literals), default=0
        )
        # A term such as 10^-60 is as fine as if it were written out.
        return math.ceil(max(digits * math.log2(10), np.abs(np.log2(self.landmarks)).max()))

    @cached_property
    def landmarks(self) -> np.ndarray:
        """The sizes of the literals, and of such constants as 10^6."""
        constants = [x for x in self.nodes if x.op == "number" or _is_sum_of_literals(x)]
        anywhere = self.floats(np.ones((len(self.names), 1)))
        sizes = {1.0: None} | {float(abs(anywhere.values(x)[0])): None for x in constants[:200]}
        return np.array([size for size in sizes if 0 < size < math.inf][:_MAX_LANDMARKS])

    @cached_property
    def cloud(self) -> np.ndarray:
        """Points at several scales, on both sides of 0 and of 1, and near every literal."""
        if not self.names:
            return np.empty((0, 1))
        sizes, signs, choices = _draws(len(self.names))
        near = np.outer(self.landmarks, _NEAR).ravel()
        near = near[(choices[0] * len(near)).astype(int)] * (1 + 1e-8 * choices[1])
        near = np.where(choices[1] < 0.7, near, sizes[:, :_NEAR_POINTS])
        return np.hstack([sizes, near]) * np.where(self.is_positive[:, None], 1, signs)

    def sample(self, count: int) -> np.ndarray:
        """Points of the cloud that are not extreme, of which the first few are the most varied."""
        return self.cloud[:, np.arange(count) * 43 % 128]

    @cached_property
    def lattice(self) -> np.ndarray:
        """Points of small whole numbers, where (-1)^n has a value and x^2 + y^2 can be 0."""
        whole = _whole_numbers(len(self.names))
        return np.where(self.is_positive[:, None], np.maximum(np.abs(whole), 1), whole)

    def lines(self, bases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Lines through `bases` along each axis, as (variable, line, step), and their axes."""
        count = len(self.names)
        through = 1 if count == 1 else max(1, min(bases.shape[1], _MAX_LINES // count))
        axes = np.tile(np.arange(count), through)
        marks = np.outer(self.landmarks, [0.9, 0.999, 1, 1.001, 1.1]).ravel()
        sizes = np.unique(np.concatenate([_steps(), marks]))
        steps = np.concatenate([-sizes[::-1], [0], sizes])
        if self.is_positive.all():
            steps = sizes
        self.budget.spend(count * len(axes) * len(steps) / 600)
        points = np.repeat(bases[:, :through].repeat(count, axis=1)[:, :, None], len(steps), axis=2)
        outside = self.is_positive[axes, None] & (steps <= 0)
        points[axes, np.arange(len(axes))] = np.where(outside, sizes[0], steps)
        return points, axes


def _is_sum_of_literals(node: Node) -> bool:
    """Whether this is arithmetic on numbers alone, and shallow enough to be told at a glance."""
    if node.op not in ("+", "*", "^", "inverse", "negative", "exp") or node.depth > 3:
        return False
    return all(arg.op == "number" or _is_sum_of_literals(arg) for arg in node.args)


def kinks(nodes: Iterable[Node]) -> list[Node]:
    """Expressions that change sign where a formula changes from one piece to another."""
    found: list[Node] = []
    for node in nodes:
        if node.op in ("abs", "sign"):
            found.append(node.args[0])
        elif node.op == "floor":
            # Of its endless steps, those nearest to 0 show where it stops being constant.
            found += [node.args[0] - ONE, node.args[0] + ONE]
        elif node.op in ("max", "min") or node.op in COMPARISONS:
            found += [x - y for i, x in enumerate(node.args[:6]) for y in node.args[:i]]
    return _varying(found)


def edges(nodes: Iterable[Node]) -> list[Node]:
    """Expressions that vanish where a root, a power or a logarithm does, or stops being real."""
    return _varying(node.args[0] for node in nodes if node.op in ("^", "ln"))


def _varying(expressions: Iterable[Node]) -> list[Node]:
    return [x for x in dict.fromkeys(expressions) if x.op != "symbol" and x.symbols]


@cache
def _draws(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rng = np.random.default_rng(count)
    # Ranges of size, in powers of ten. Shares and discount factors all lie below 1 together.
    decades = [(-0.7, 0.6, 40), (-1, 0, 16), (0, 1, 8), (-1.5, 1.5, 48), (-3, 3, 48), (-9, 9, 32)]
    sizes = np.hstack([10 ** rng.uniform(low, high, (count, n)) for low, high, n in decades])
    signs = rng.choice([-1.0, 1.0], (count, sizes.shape[1] + _NEAR_POINTS))
    signs[:, ::3] = 1
    signs[:, 1::12] = -1
    return sizes, signs, rng.random((2, count, _NEAR_POINTS))


@cache
def _whole_numbers(count: int) -> np.ndarray:
    drawn = np.random.default_rng(count).integers(-5, 10, (count, 40))
    return np.hstack([np.zeros((count, 1)), np.ones((count, 1)), drawn])[:, : 42 if count else 0]


@cache
def _steps() -> np.ndarray:
    far = 10.0 ** np.array([12, 16, 24, 40, 100, 280])
    return np.concatenate([np.logspace(-9, 9, 91), np.linspace(0.0713, 10.37, 90), far, 1 / far])
