"""The parameters that a student's function takes no notice of."""

from collections.abc import Sequence
from dataclasses import replace

from oracle.case.values import to_json
from oracle.grading.judging import Attempt, judge
from oracle.grading.nearby.problems import nearby
from oracle.grading.trials import Trial


def unread(trial: Trial, outputs: Sequence[str]) -> dict[str, set[str]]:
    """Return for each output the needed parameters that change it at no input."""
    near = nearby(trial.key)
    readable = [x for x in trial.attempts if x.values]
    # Two inputs clear most parameters, and only the rest are tried on all.
    pivots = [x for x in readable if x.example in near.pivots] or readable[:2]
    left = _unmoved(trial, pivots, {x: set(outputs) for x in near.varying})
    left = {x: {name for name in names if near.needs(name, x)} for x, names in left.items()}
    for x in left:
        left |= _unmoved(trial, readable, {x: left[x]}) if left[x] else {}
    return {name: {x for x in left if name in left[x]} for name in outputs}


def _unmoved(
    trial: Trial, attempts: Sequence[Attempt], outputs: dict[str, set[str]]
) -> dict[str, set[str]]:
    """Return those of each parameter's `outputs` that stay the same when it alone is changed."""
    key, near = trial.key, nearby(trial.key)
    moves = [(x, y, p) for x in outputs for y in attempts if (p := near.moved(y.example, x))]
    calls = [
        replace(y.example.call, arguments=y.example.call.arguments | {x: p[x]}) for x, y, p in moves
    ]
    batch = trial.ask(calls, key.timeout) if calls else None
    if not batch or batch.status != "done":
        return {x: set() for x in outputs}
    left = dict(outputs)
    for (x, attempt, _), outcome in zip(moves, batch.outcomes, strict=True):
        now, before = judge(key, attempt.example, outcome).values, attempt.values
        left[x] = {name for name in left[x] if to_json(now.get(name)) == to_json(before.get(name))}
    return left
