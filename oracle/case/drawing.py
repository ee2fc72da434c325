"""Drawing inputs with Hypothesis, the same ones for the same seed."""

import itertools
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

import numpy as np

from oracle.case.arrays import ArraySpec, Size
from oracle.case.borders import beside_borders
from oracle.case.case import Case, satisfied
from oracle.case.formulas import evaluate
from oracle.case.parameters import DrawingRange, Spec
from oracle.case.values import Values, by_name, identity
from oracle.errors import DomainError, OracleError

# One block of bytes serves a whole input. Drawn number by number, most of Hypothesis's examples
# are small changes of earlier ones, and a hundred of them leave wide gaps in a range.
BLOCK_BYTES = 256
SHARE_AT_EACH_END = 0.02


class Draw:
    """What a parameter's own `draw` function is handed, before the earlier parameters `p`.

    `draw(low, high)` is a number in that range, `draw.whole(low, high)` a whole one, and
    `draw.choice(options)` one of the options.

    >>> draw = Draw(lambda: bytes([0, 128]))  # always the middle
    >>> draw(1, 2), draw.whole(1, 5), draw.choice("abc")
    (1.5, 3, 'b')
    """

    def __init__(self, block: Callable[[], bytes]) -> None:
        self._shares = (
            x / 2**16 for _ in itertools.count() for x in np.frombuffer(block(), "<u2").tolist()
        )

    def __call__(self, low: float, high: float) -> float:
        share = (next(self._shares) - SHARE_AT_EACH_END) / (1 - 2 * SHARE_AT_EACH_END)
        if low > 0 and high >= 20 * low:
            value = float(f"{low * (high / low) ** share:.4g}")
        else:
            places = 3 - math.floor(math.log10(high - low)) if high > low else 15
            value = round(low + (high - low) * share, places)
        return float(min(max(value, low), high))

    def whole(self, low: int, high: int) -> int:
        return low + math.floor(next(self._shares) * (high - low + 1))

    def choice(self, options: Sequence[Any]) -> Any:
        return options[self.whole(0, len(options) - 1)]


class Region:
    """A case's drawing range, with an assignment's own ranges in place of some."""

    def __init__(self, case: Case, overrides: Mapping[str, DrawingRange] | None = None) -> None:
        self.case = case
        self.ranges = {name: spec.draw for name, spec in case.specs.items()} | {**(overrides or {})}
        self._obstacle = "its conditions rule out every draw."

    def inputs(self, count: int, seed: int) -> list[Values]:
        """Up to `count` distinct inputs: the case's own examples that lie inside, then draws."""
        own = [p for p in examples_of(self.case) if self.within_ranges(p)]
        own = [p for p in own if self.admit(p) is not None]
        drawn = self._draws(count, seed) if self.ranges else []
        near = list(itertools.islice(self._beside_borders(drawn), count // 4))
        # They take the place of the last draws.
        kept = max(count - len(own) - len(near), 0)
        distinct = {identity(p): p for p in [*own, *drawn[:kept], *near, *drawn[kept:]]}
        if not distinct:
            raise OracleError(f"No input of {self.case.id} can be drawn: {self._obstacle}")
        return list(distinct.values())[:count]

    def admit(self, values: Mapping[str, Any]) -> Values | None:
        """The input, if it is valid and meets the joint conditions of the drawing range."""
        try:
            p = self.case.inputs(values)
        except DomainError as error:
            self._obstacle = str(error)
            return None
        # Where the instructor has fixed every value, that one input is what they want.
        if all(isinstance(x, list) and len(x) == 1 for x in self.ranges.values()):
            return p
        if all(satisfied(condition, p) for condition in self.case.draw_if):
            return p
        self._obstacle = "every draw lies where a correct floating-point program could go wrong."
        return None

    def covers(self, name: str, p: Values) -> bool:
        """Whether one parameter's value lies in its range. A function's range cannot be told."""
        declared, spec = self.ranges[name], self.case.specs[name]
        if isinstance(declared, list):
            return any(np.array_equal(p[name], choice) for choice in declared)
        if callable(declared) or getattr(spec, "form", None) in ("probabilities", "stochastic"):
            return True
        low, high = evaluate(declared, p)
        return bool(np.all((low <= p[name]) & (p[name] <= high)))

    def within_ranges(self, p: Values) -> bool:
        return all(self.covers(name, p) for name in self.ranges)

    def _beside_borders(self, drawn: Sequence[Values]) -> Iterator[Values]:
        found = beside_borders(drawn, lambda x: self.case.regime_at(self.case.unchecked(x)))
        admitted = (self.admit(values) for values in found)
        return (p for p in admitted if p is not None and self.within_ranges(p))

    def _draws(self, count: int, seed: int) -> list[Values]:
        found: list[Values] = []
        with quiet_hypothesis(max_examples=count, phases=["generate"]) as (hypothesis, settings):
            block = hypothesis.strategies.binary(min_size=BLOCK_BYTES, max_size=BLOCK_BYTES)

            @hypothesis.seed(seed)
            @settings
            @hypothesis.given(hypothesis.strategies.data())
            def collect(data: Any) -> None:
                p = self._one(Draw(lambda: data.draw(block)))
                hypothesis.assume(p is not None)
                found.append(p)  # type: ignore[arg-type]

            with suppress(hypothesis.errors.Unsatisfiable):
                collect()
        return found

    def _one(self, draw: Draw) -> Values | None:
        values = {name: spec.default for name, spec in self.case.specs.items()}
        sizes: dict[str, int] = {}
        for name, spec in self.case.specs.items():
            declared, earlier = self.ranges[name], self.case.unchecked(values)
            if callable(declared):
                values[name] = declared(draw, earlier)
            elif isinstance(declared, list):
                values[name] = draw.choice(declared)
            else:
                low, high = evaluate(declared, earlier)
                if not low <= high:
                    self._obstacle = f"the range of {name} is empty."
                    return None
                values[name] = _in_range(spec, low, high, draw, sizes)
        return self.admit(values)


def _in_range(spec: Spec, low: float, high: float, draw: Draw, sizes: dict[str, int]) -> Any:
    def number() -> float:
        return (
            draw.whole(math.ceil(low), math.floor(high)) if spec.domain.whole else draw(low, high)
        )

    if not isinstance(spec, ArraySpec):
        return number()
    for size in spec.shape:
        if isinstance(size, Size) and size.name not in sizes:
            sizes[size.name] = draw.whole(*size.draw)
    shape = [sizes[n.name] + n.offset if isinstance(n, Size) else n for n in spec.shape]
    entries = np.array([number() for _ in range(math.prod(shape))]).reshape(shape)
    if spec.form == "symmetric":
        return np.triu(entries) + np.triu(entries, 1).T
    if spec.form == "increasing":
        return np.sort(entries)
    if spec.form == "stochastic":
        return np.array([_probabilities(row) for row in entries])
    return _probabilities(entries) if spec.form == "probabilities" else entries


def _probabilities(weights: np.ndarray) -> np.ndarray:
    """Decimals that sum to exactly one, so that the exact route sees a true distribution."""
    weights = weights if weights.any() else np.ones(weights.shape)
    thousandths = np.round(1000 * weights / weights.sum())
    thousandths.flat[thousandths.argmax()] += 1000 - thousandths.sum()
    return thousandths / 1000


def examples_of(case: Case) -> Iterator[Values]:
    """The defaults, and every input that the case names."""
    yield case.inputs({})
    for name, spec in case.specs.items():
        yield from (case.inputs({name: value}) for value in spec.also)
    yield from (case.inputs(by_name(values)) for values in case.also_at)


@contextmanager
def quiet_hypothesis(max_examples: int, phases: Sequence[str]) -> Iterator[tuple[Any, Any]]:
    """Hypothesis, and settings with no clock, database or profile to make two runs differ."""
    import hypothesis
    import hypothesis.strategies

    settings = hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        database=None,
        deadline=None,
        derandomize=False,
        backend="hypothesis",
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
        max_examples=max_examples,
        phases=[hypothesis.Phase[name] for name in phases],
    )
    with _constants_scan.suspended():
        yield hypothesis, settings


class _ConstantsScan:
    """Hypothesis's scan of every loaded module, which takes seconds and leaves a cache behind.

    No setting turns it off. Where a release lacks the private function, drawing is merely slower.
    """

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._undo = ExitStack()

    @contextmanager
    def suspended(self) -> Iterator[None]:
        with self._lock, suppress(ImportError, AttributeError):
            self._users += 1
            if self._users == 1:
                module: Any = import_module("hypothesis.internal.conjecture.providers")
                scan, nothing = module._get_local_constants, module.Constants()
                self._undo.callback(setattr, module, "_get_local_constants", scan)
                module._get_local_constants = lambda: nothing
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._undo.close()


_constants_scan = _ConstantsScan()
