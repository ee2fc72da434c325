"""Telling the noise of a right numerical method from the error of a wrong formula.

An output that misses the strict tolerance gets a second look, at its errors on all the inputs
together. A solver's errors are small at most inputs, far off at none, and scattered. A wrong
formula is biased, or far off somewhere, or is one of the case's known mistakes. Rounding is told
by the digits that are missing. None of this applies where somebody has set a tolerance.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oracle.case.case import USUAL_RTOL
from oracle.case.kinds.kind import Tolerance
from oracle.case.kinds.storage import UNJUDGED
from oracle.grading.diagnosis import explains_exactly
from oracle.grading.judging import Attempt, wrong_outputs
from oracle.grading.key import ProblemKey

#: An error is relative to the key, but to no less than this share of the output's typical size.
SMALL_KEY = 0.1
#: The bias that any method may have. A forward difference with a step of 1e-4 has 5e-5.
STEADY = 8e-5
# Smaller errors are those of floating point, and say nothing about a method.
_EXACT = 1e-11
_ROUNDED_PLACES = range(2, 7)
_MONEY = re.compile(r"(?<![a-z])(price|premium|call|put|payoff|cost|profit|cash)s?(?![a-z])")


@dataclass(frozen=True)
class Noise:
    """The relative errors that a kind of method leaves."""

    #: At half of the inputs, at nine in ten, and at all.
    median: float
    most: float
    worst: float
    #: How far the median signed error may be from zero, in interquartile ranges. None for any.
    bias: float | None


SOLVER = Noise(5e-4, 5e-3, 0.02, bias=2)
#: Numbers that were read off a grid show its sawtooth, which is as often high as low.
SAWTOOTH = Noise(0.01, 0.04, 0.07, bias=0.5)
#: Where other outputs show that a grid was used. Its nearest point may always be on one side.
FROM_A_GRID = Noise(0.015, 0.04, 0.07, bias=None)


def forgive(
    key: ProblemKey, attempts: Sequence[Attempt], outputs: Collection[str]
) -> tuple[list[Attempt], dict[str, Noise]]:
    """Return the attempts without those errors in `outputs` that are noise, and each one's noise.

    A sound method that is far off at a few inputs stays wrong there, and only there.
    """
    forgiven = {}
    wrong = wrong_outputs(key, attempts)
    for name in wrong:
        if name not in outputs or name not in key.lenient or key.kinds[name].is_exact:
            continue
        for noise in _candidates(key, attempts, wrong):
            near = [x for x in attempts if is_near(key, name, x, noise)]
            if (
                2 * len(near) > len(attempts)
                and any(name in x.wrong for x in near)
                and _Errors(key, name, near).are_explained(noise)
                and not explains_exactly(key, name, attempts)
            ):
                forgiven[name] = noise
                if len(near) == len(attempts):
                    break
    return [without_noise(key, x, forgiven) for x in attempts], forgiven


def without_noise(key: ProblemKey, attempt: Attempt, noises: dict[str, Noise]) -> Attempt:
    wrong = [x for x in attempt.wrong if not (x in noises and is_near(key, x, attempt, noises[x]))]
    return attempt if wrong == attempt.wrong else replace(attempt, wrong=wrong)


def is_near(key: ProblemKey, name: str, attempt: Attempt, noise: Noise = SOLVER) -> bool:
    """Whether an output is right at this one input, or no further off than such noise can be."""
    if name not in attempt.wrong:
        return True
    if name not in attempt.values or name in attempt.flaws or _is_tabulated(key, name, attempt):
        return False
    kind, got, want = key.kinds[name], attempt.values[name], attempt.example.answer[name]
    size, typical = kind.size(want), key.scales[name].typical
    floor = noise.worst * (SMALL_KEY * max(size, typical) if size else typical)
    tolerance = Tolerance(noise.worst, max(floor, 0.6 * _coarsest_unit(key, name)))
    return kind.same(got, want, tolerance) and bool(kind.pairs(got, want))


def _is_money(key: ProblemKey, name: str) -> bool:
    return bool(_MONEY.search(f"{name} {key.case.outputs[name].about}".lower()))


def _coarsest_unit(key: ProblemKey, name: str) -> float:
    """Return the last place to which this output may be rounded. It must keep some digits."""
    typical = key.scales[name].typical
    if typical >= 0.1 and _is_money(key, name):
        return 0.01
    # Two decimals that match at many inputs prove a formula. At one, they might be a guess.
    return min(typical / 50, 1e-4 if key.scales[name].is_constant else 0.01)


def _is_tabulated(key: ProblemKey, name: str, attempt: Attempt) -> bool:
    """Whether an output came as a whole function, which its kind holds to a grid's accuracy."""
    value = attempt.values.get(name, 0.0)
    return key.kinds[name].takes_a_grid and type(value) not in (float, complex)


def _candidates(key: ProblemKey, attempts: Sequence[Attempt], wrong: list[str]) -> list[Noise]:
    on_grids = [name for name, kind in key.kinds.items() if kind.takes_a_grid]

    def shows_a_grid(name: str) -> bool:
        if name in wrong and not all(is_near(key, name, x, SAWTOOTH) for x in attempts):
            return False
        if attempts[0].values[name] is UNJUDGED:
            return True
        errors = _Errors(key, name, attempts)
        is_rough = len(errors.relative) > 0 and np.median(abs(errors.relative)) > STEADY
        return bool(is_rough and (name not in wrong or errors.are_explained(SAWTOOTH)))

    shown = [name for name in on_grids if shows_a_grid(name)]
    return [SOLVER, FROM_A_GRID] if shown else [SOLVER]


class _Errors:
    """One output's errors. An input counts by its worst entry, and equal results count once."""

    def __init__(self, key: ProblemKey, name: str, attempts: Sequence[Attempt]) -> None:
        kind, self._scale = key.kinds[name], key.scales[name]
        self._unit = _coarsest_unit(key, name)
        pairs = (kind.pairs(x.values[name], x.example.answer[name]) for x in attempts)
        results, typical = dict.fromkeys(map(tuple, pairs)), self._scale.typical
        # A row for each real or imaginary part: the answer, the key, and the result that has it.
        rows = np.array([(*x, n) for n, result in enumerate(results) for x in result], complex)
        rows = rows.reshape(-1, 3)
        imaginary = rows[rows.imag.any(axis=1)]
        rows = np.vstack([rows.real, np.hstack([imaginary.imag[:, :2], imaginary.real[:, 2:]])])
        got, want, places = rows[np.isfinite(rows).all(axis=1)].T
        owner, largest = places.astype(int), np.full(len(results), typical, float)
        np.maximum.at(largest, owner, abs(want))
        size = largest[owner]
        scale = np.where(want, np.copysign(np.maximum(abs(want), SMALL_KEY * size), want), size)
        errors = (got - want) / scale
        order = np.lexsort((-abs(errors), owner))
        worst = order[np.unique(owner[order], return_index=True)[1]]
        worst = worst[abs(errors[worst]) > _EXACT]
        self._count, self._got, self._want, self._sizes = len(results), got, want, abs(scale)
        self.relative, self._absolute = errors[worst], (got - want)[worst] / typical

    def are_explained(self, noise: Noise) -> bool:
        if self._are_rounded():
            return True
        has_pattern = self._are_misrounded() or self._are_a_branch() or self._are_biased(noise)
        return self._are_small(noise) and not has_pattern

    def _are_a_branch(self) -> bool:
        """Whether most answers are exact, and the rest plainly off, to one side or just a few."""
        errors = self.relative
        if not 0 < 2 * len(errors) < self._count:
            return False
        # A wrong branch may fade into the right one, but a solver that is mostly exact stays close.
        if abs(errors).min() < USUAL_RTOL and abs(errors).max() < SOLVER.median:
            return False
        return abs(errors).max() > STEADY and (len(errors) < 5 or len(set(np.sign(errors))) == 1)

    def _are_small(self, noise: Noise) -> bool:
        sizes = abs(self.relative)
        if not sizes.size:
            return True
        # A standard error below the median, since a kit judges by three inputs.
        middle, most = np.quantile(sizes, [0.5 - 0.5 / np.sqrt(sizes.size), 0.9])
        limit = noise.median if sizes.size > 2 or noise.bias is None else SOLVER.median
        return bool(middle <= limit and most <= noise.most and sizes.max() <= noise.worst)

    def _are_biased(self, noise: Noise) -> bool:
        """Whether the answers are off by much the same factor, or amount, at every input."""
        if noise.bias is None or (count := len(self.relative)) < 3:
            return False
        low, middle, high = np.quantile([self.relative, self._absolute], [0.25, 0.5, 0.75], axis=1)
        return bool((abs(middle) > STEADY + max(noise.bias, 3 / count**0.5) * (high - low)).any())

    def _are_rounded(self) -> bool:
        """Whether every answer is the key to so many decimals, give or take a near tie."""
        places = next((n for n in _ROUNDED_PLACES if 10.0**-n <= self._unit and self._has(n)), 0)
        return bool(places and (abs(self._got - self._want) <= 0.6 * 10.0**-places).all())

    def _has(self, places: int) -> bool:
        return np.allclose(self._got, self._got.round(places), rtol=1e-7, atol=0)

    def _are_misrounded(self) -> bool:
        """Whether a constant is given to four digits, of which the last is wrong."""
        return self._scale.is_constant and any(
            abs(got - want) > abs(float(f"{want:.4g}") - want) + STEADY / 2 * size
            for got, want, size in zip(self._got, self._want, self._sizes, strict=True)
            if got == float(f"{got:.4g}") and got
        )
