"""The special cases in which a wrong answer is right.

A wrong method is often right for a simpler problem, such as one with a diagonal matrix.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import combinations
from typing import Any

import numpy as np

from oracle.case import Values
from oracle.case.kinds.kind import Tolerance
from oracle.errors import OracleError
from oracle.grading.judging import Attempt
from oracle.grading.key import ProblemKey
from oracle.grading.nearby.changes import Change, described
from oracle.grading.nearby.dependence import Dependence
from oracle.grading.nearby.problems import MOST_SILENCED, nearby, numbers, size

_OF_A_VECTOR: dict[str, Callable[[Any], Any]] = {
    "{} is in increasing order": np.sort,
    "the entries of {} are all equal": lambda x: np.full_like(x, x.mean()),
}
_OF_A_MATRIX: dict[str, Callable[[Any], Any]] = {
    "{} is symmetric": lambda x: (x + x.T) / 2,
    "{} is diagonal": lambda x: np.diag(np.diag(x)),
    "the columns of {} are orthogonal": lambda x: np.linalg.qr(x)[0] * np.linalg.norm(x, axis=0),
    "the rows of {} are all the same": lambda x: np.full_like(x, x.mean(axis=0)),
}
#: A solver's noise, and how much nearer than elsewhere the student has to be.
_NOISE, _NEARER = 2e-3, 50
_LEAST_FAILURES, _MOST_SAID = 10, 2


def right_where(key: ProblemKey, dependence: Dependence, outputs: Sequence[str]) -> list[Change]:
    """Return the mildest special cases in which these outputs are right at every input."""
    near, pivots = nearby(key), dependence.pivots
    failures = [x for x in dependence.readable if {*outputs} <= {*x.wrong} & {*x.values}]
    # A few failures may all be left behind by chance.
    is_rare = len(failures) < min(_LEAST_FAILURES, len(dependence.readable) / 2)
    if key.case.random or is_rare or not all(any(x is y for y in failures) for x in pivots):
        return []
    noises = {x: min(_NOISE, *(_error(key, y, x) / _NEARER for y in pivots)) for x in outputs}

    def holds(change: Change, attempts: Sequence[Attempt]) -> bool:
        answers = ((x, near.answer((change,), x.example)) for x in attempts)
        known = [(x, answer) for x, answer in answers if answer.keys() >= {*outputs}]
        own = dependence.at([near.changed(x.example, change) for x, _ in known])
        return 2 * len(known) > len(attempts) and all(
            name in got and key.kinds[name].same(got[name], want[name], _tolerance(x, name, noise))
            for (x, want), got in zip(known, own, strict=True)
            for name, noise in noises.items()
        )

    changes = _listed(key)
    dependence.at([near.changed(pivots[0].example, x) for x in changes])
    found = [x for x in changes if holds(x, pivots[:1]) and holds(x, pivots)]
    # Where the student is right on a whole range, no value in it is special.
    found = [x for x in found if not (x.is_gradual and holds(_beside(x), pivots[:1]))]
    silenced = {x: min(near.silences((x,), name) for name in outputs) for x in found}
    least = min([MOST_SILENCED, *silenced.values()])
    mild = [x for x in found if silenced[x] == least]
    return [x for x in mild[:_MOST_SAID] if holds(x, dependence.readable)]


@lru_cache(maxsize=1024)
def _beside(change: Change) -> Change:
    """Return the change made most of the way."""

    def inputs(p: Values) -> dict[str, Any]:
        assert change.inputs
        return {name: x + (p[name] - x) / 4 for name, x in change.inputs(p).items()}

    return replace(change, inputs=inputs)


def _error(key: ProblemKey, attempt: Attempt, name: str) -> float:
    kind = key.kinds[name]
    got, want = (numbers(kind, x[name]) for x in (attempt.values, attempt.example.answer))
    if got is None or want is None or got.shape != want.shape or kind.is_exact:
        return 0.0
    return float(np.nan_to_num(abs(got - want).max() / (abs(want).max() or 1)))


def _tolerance(attempt: Attempt, name: str, noise: float) -> Tolerance:
    own = attempt.example.tolerances[name]
    return Tolerance(max(own.rtol, noise), own.atol)


def _listed(key: ProblemKey) -> list[Change]:
    """Return the special cases that the statement allows, or has as limits, and that have a key."""
    near = nearby(key)
    if near.special_cases is None:
        changes = [x for x in _changes(key) if _is_allowed(key, x)][: near.most]
        answers = {x: near.answer((x,), near.pivots[0]) for x in changes}
        near.special_cases = [
            change
            for change, answer in answers.items()
            if any(
                size(kind, answer[x]) > 1e-6 * key.scales[x].typical
                for x, kind in key.kinds.items()
                if x in answer
            )
        ]
    return near.special_cases


def _is_allowed(key: ProblemKey, change: Change) -> bool:
    assert change.inputs
    p = nearby(key).pivots[0].p
    with suppress(OracleError, ArithmeticError, ValueError, TypeError):
        [(name, value)] = change.inputs(p).items()
        domain = key.case.specs[name].domain
        if not np.ndim(value):
            return value != p[name] and domain.low <= value <= domain.high
        return np.shape(value) == np.shape(p[name]) and bool(key.case.inputs({**p, name: value}))
    return False


def _changes(key: ProblemKey) -> Iterator[Change]:
    names, first = nearby(key).varying, key.inputs[0]

    def change(words: str, name: str, value: Callable[[Values], Any], form: Any = None) -> Change:
        is_gradual = form is not np.sort and not isinstance(first[name], int)
        return Change(words, (name,), lambda p: {name: value(p)}, is_gradual=is_gradual)

    for name in names:
        own, domain = described(key.case, name), key.case.specs[name].domain
        if forms := {1: _OF_A_VECTOR, 2: _OF_A_MATRIX}.get(np.ndim(first[name])):
            for words, form in forms.items():
                yield change(
                    words.format(own), name, partial(lambda f, x, p: f(p[x]), form, name), form
                )
            continue
        levels: dict[str, Any] = {"1": 1} if domain.whole else {"0": 0.0, "1": 1.0}
        levels |= {"1/2": 0.5} if (domain.low, domain.high) == (0, 1) else {}
        for text, level in levels.items():
            yield change(f"{own} is {text}", name, partial(lambda x, _: x, level))
    spans = {x: [f([f(p[x]) for p in key.inputs]) for f in (np.min, np.max)] for x in names}
    for a, b in combinations(names, 2):
        (low, high), (least, most) = spans[a], spans[b]
        both = " and ".join(described(key.case, x) for x in (a, b))
        if type(first[a]) is type(first[b]) and low < most and least < high:
            yield replace(change(f"{both} are equal", a, partial(lambda x, p: p[x], b)), also=(b,))
        if isinstance(first[a], float) and 0.5 < low < high < 1 < most < 2 and least > 0.5:
            inverse = change(f"the product of {both} is 1", b, partial(lambda x, p: 1 / p[x], a))
            yield replace(inverse, also=(a,))
