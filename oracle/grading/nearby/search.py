"""Searching the nearby problems for those whose answers are the student's on every input."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from oracle.case import Array, Number, Unordered, Values
from oracle.case.kinds.kind import Tolerance
from oracle.grading.diagnosis import NEAR
from oracle.grading.judging import Attempt
from oracle.grading.key import ProblemKey
from oracle.grading.nearby.changes import Change
from oracle.grading.nearby.fingerprints import recognised
from oracle.grading.nearby.problems import MOST_SILENCED, Route, nearby, numbers, size

#: The stages in their order, each with whether a constant factor is fitted to it.
_STAGES = (
    ("layouts", False),
    ("as_stated", True),
    ("parameters", False),
    ("results", False),
    ("statements", False),
    ("with_layouts", False),
    ("singles", True),
    ("pairs", False),
)
#: A kit has no key, so beside its fingerprints it can only rearrange the answers that it holds.
_WITHOUT_KEY = ("layouts", "as_stated", "results")
#: One number is too little evidence for a factor or for two changes.
_FOR_ONE_INPUT = ("layouts", "parameters", "statements")
#: What a solver's noise or rounding may add to the answer of a nearby problem.
_NOISE = 2e-3
#: How closely a single number has to be given.
_PRECISE = 2e-4
#: How much nearer to that answer than to the key the student's has to be.
_NEARER = 10
#: The share of a student's error that a nearby problem may leave unexplained, always on one side.
_BIAS = 5e-3
_MOST_COMPARED = 12
_ARRAY, _NUMBER = Array(), Number()


@dataclass(frozen=True)
class Fit:
    """A nearby problem whose answers, perhaps times a constant, are the student's."""

    route: Route
    is_scaled: bool


def fits(key: ProblemKey, attempts: Sequence[Attempt], outputs: Sequence[str]) -> list[Fit]:
    """Return the simplest problems that give these outputs, where several are equally good."""
    search, near = _Search(key, attempts, outputs), nearby(key)
    for stage, is_scaled in _STAGES:
        if stage == "parameters" and not key.case.has_key:
            if routes := recognised(key, attempts, outputs):
                return [Fit(route, is_scaled=False) for route in routes]
            continue
        is_open = search.may_try(stage) and (key.case.has_key or stage in _WITHOUT_KEY)
        if is_open and (found := search.best(stage, is_scaled)):
            # A negative volatility, say, only mimics a slip in the last step, if there is one.
            is_sign = stage == "parameters" and all(x.route[0].turns_a_sign for x in found)
            if is_sign and search.may_try("results") and not near.is_valid(found[0].route):
                return search.best("results", is_scaled=False) or found
            return found
    return []


class _Search:
    def __init__(
        self, key: ProblemKey, attempts: Sequence[Attempt], outputs: Sequence[str]
    ) -> None:
        self._key, self._outputs, self._nearby = key, outputs, nearby(key)
        # Failures come first, since most problems that pass the screen fall at the first of them.
        self._attempts = sorted(attempts, key=lambda x: not {*x.wrong} & {*outputs})
        self._columns = [list(key.kinds).index(name) for name in outputs]
        own = {x.example: x.values for x in attempts}
        self._sizes = np.array(
            [[self._size(name, own.get(x, {})) for name in outputs] for x in self._nearby.pivots]
        )
        spread = attempts[:: max(len(attempts) // 20, 1)]
        sizes = ([self._size(name, x.values) for x in spread] for name in outputs)
        distinct = max(({x for x in each if np.isfinite(x)} for each in sizes), key=len)
        self._is_varied = len(distinct) > 2
        # Among many problems, one is near any single number. So that must match to its last digit.
        self._noise = min([_NOISE, *(() if self._is_varied else map(_rounding, distinct))])

    def may_try(self, stage: str) -> bool:
        """Whether the answers hold enough evidence that a match at this stage is no accident."""
        if self._is_varied or stage == "layouts":
            return True
        return self._noise < _PRECISE and not self._nearby.varying and stage in _FOR_ONE_INPUT

    def best(self, stage: str, is_scaled: bool) -> list[Fit]:
        ranked: dict[Any, list[Fit]] = {}
        for route in self._screened(stage, is_scaled):
            outputs = dict.fromkeys([*self._outputs, *(y for x in route for y in x.exchanged)])
            for is_noisy in (False, True):
                if all(self._gives(route, x, is_scaled, is_noisy) for x in outputs):
                    if self._is_contrived(route, is_noisy):
                        break
                    rank = is_noisy, self._spoiled(route), sum(not x.is_common for x in route)
                    ranked.setdefault(rank, []).append(Fit(route, is_scaled))
                    break
        return ranked[min(ranked)] if ranked else []

    def _is_contrived(self, route: Route, is_noisy: bool) -> bool:
        """Whether a problem fits by leaving the domain, or by putting a value out of play."""
        near = self._nearby
        changed = [x for x in route if x.inputs and x.level is None]
        is_pair = sum(bool(x.inputs) for x in route) > 1
        if any((is_pair or x.must_be_valid) and not near.is_valid((x,)) for x in changed):
            return True
        most = 0 if is_pair else MOST_SILENCED
        if changed and all(near.silences(route, x) > most for x in self._outputs):
            return True
        # A value is out of play if the student's answers are just as well those of another.
        return any(
            all(
                self._gives(
                    tuple(_nudged(y, x) if y is own else y for y in route), name, False, is_noisy
                )
                for name in self._outputs
            )
            for own in (changed if near.varying else ())
            for x in own.about
        )

    def _size(self, name: str, values: Any) -> float:
        return size(self._key.kinds[name], values[name]) if name in values else np.nan

    def _screened(self, stage: str, is_scaled: bool) -> Iterator[Route]:
        """Yield the problems whose answers are as large as the student's at the pivots."""
        routes, table = getattr(self._nearby, stage), self._nearby.sizes(stage)[..., self._columns]
        if is_scaled:
            table = table * np.nan_to_num(self._sizes[0] / table[:, :1], nan=1, posinf=1)
        tolerances = [
            self._tolerance(x, self._nearby.pivots[0].tolerances[x], True) for x in self._outputs
        ]
        rtol, atol = np.array([(x.rtol, x.atol) for x in tolerances]).T
        is_far = abs(table - self._sizes) > 2 * (rtol * table + atol)
        is_lost = np.isnan(table[:, 0]) & ~np.isnan(self._sizes[0])
        rows = np.flatnonzero(~is_far.any(axis=(1, 2)) & ~is_lost.any(axis=1))
        # Where the student is right at the pivots, so is each problem that is the same there.
        for row in rows[: max(self._nearby.most // 10, _MOST_COMPARED)]:
            route = routes[row]
            is_plain = self._nearby.varying or all(x.is_common for x in route)
            if is_plain and is_scaled + sum(x.turns_a_sign for x in route) < 2:
                yield route

    def _tolerance(self, name: str, own: Tolerance, is_noisy: bool) -> Tolerance:
        if not is_noisy or self._key.kinds[name].is_exact:
            return own
        floor = self._noise * self._key.scales[name].typical / 10
        return Tolerance(max(own.rtol, self._noise), max(own.atol, floor))

    def _gives(self, route: Route, name: str, is_scaled: bool, is_noisy: bool) -> bool:
        """Whether a problem gives this output wherever it has one, and is told from the key."""
        kind, factor = self._key.kinds[name], None
        failures = told = 0
        #: The student's distance from this problem, as a share of their distance from the key.
        shares: list[float] = []
        for attempt in self._attempts:
            example, is_wrong = attempt.example, name in attempt.wrong
            found = self._nearby.answer(route, example)
            failures += is_wrong and (name in attempt.values or name in found)
            if name not in found:
                if failures > 2 * told + _MOST_COMPARED:
                    return False
                continue
            if name not in attempt.values:
                return False
            got, want = attempt.values[name], found[name]
            if is_scaled and factor is None:
                factor = _ratio(numbers(kind, got), numbers(kind, want))
                if factor is None or abs(factor - 1) < NEAR:
                    return False
            tolerance = self._tolerance(name, example.tolerances[name], is_noisy)
            if not self._same(name, route, got, want, tolerance, factor):
                return False
            wide = Tolerance(_NEARER * tolerance.rtol, _NEARER * tolerance.atol)
            told += is_wrong and not kind.same(got, example.answer[name], wide)
            right = example.answer[name]
            if isinstance(got, float) and isinstance(right, float) and is_wrong and got != right:
                gap = got / (factor or 1) - np.ravel(want)[0]
                shares.append(float(np.real(gap / (got - right))))
        # Noise falls on both sides. A gap on one side is that of yet another problem.
        is_biased = (
            len(shares) > 2
            and (min(shares) > 0 or max(shares) < 0)
            and abs(np.median(shares)) > _BIAS
        )
        return told > 0 and 2 * told >= failures and not is_biased

    def _same(
        self, name: str, route: Route, got: Any, want: Any, tolerance: Tolerance, factor: Any = None
    ) -> bool:
        kind = self._key.kinds[name]
        if factor is None and not (route and route[-1].outputs):
            return kind.same(got, want, tolerance)
        if isinstance(kind, Number) and isinstance(got, float) and isinstance(want, float):
            return _NUMBER.same(got / (factor or 1), want, tolerance)
        got, want = numbers(kind, got), numbers(kind, want)
        if got is None or want is None:
            return False
        got = got / (factor or 1)
        return _ARRAY.same(np.sort(got) if isinstance(kind, Unordered) else got, want, tolerance)

    def _spoiled(self, route: Route) -> int:
        """Return how many of the student's other outputs the problem does not give."""
        attempt = self._attempts[0]
        example, found = attempt.example, self._nearby.answer(route, attempt.example)
        return sum(
            name not in found
            or not self._same(
                name, route, got, found[name], self._tolerance(name, example.tolerances[name], True)
            )
            for name, got in attempt.values.items()
            if name not in self._outputs
        )


def _nudged(change: Change, name: str) -> Change:
    """Return the change with a somewhat larger value for one of its parameters."""

    def inputs(p: Values) -> dict[str, Any]:
        assert change.inputs
        x = (new := change.inputs(p))[name]
        return {**new, name: x + 1 if isinstance(x, int) else 1.1 * x}

    return replace(change, inputs=inputs)


def _ratio(got: np.ndarray | None, want: np.ndarray | None) -> Any:
    """Return the factor between two answers at the largest entry, or None if there is none."""
    if got is None or want is None or got.shape != want.shape:
        return None
    place = np.abs(want).argmax()
    ratio = got.flat[place] / want.flat[place]
    return ratio if np.isfinite(ratio) and ratio else None


def _rounding(x: float) -> float:
    """Return the relative error that a number may have from being rounded to the digits it has."""
    digits, _ = f"{x:.11e}".split("e")
    return 0.55 / (int(digits.replace(".", "").rstrip("0") or 0) or 1)
