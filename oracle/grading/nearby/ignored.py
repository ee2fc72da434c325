"""The parameters that a student's function takes no notice of, though the answer does."""

from collections.abc import Sequence
from dataclasses import replace

from oracle.case.values import to_json
from oracle.grading.judging import Attempt, judge
from oracle.grading.key import Example, ProblemKey
from oracle.grading.nearby.problems import nearby
from oracle.grading.trials import Ask
from oracle.sandbox import Call


def unread(
    key: ProblemKey, attempts: Sequence[Attempt], ask: Ask, outputs: Sequence[str]
) -> dict[str, list[str]]:
    """Return for each output the needed parameters that change it at no input."""
    near = nearby(key)
    left = {x: {name for name in outputs if x in near.needed[name]} for x in near.varying}
    readable = [x for x in attempts if x.values]
    # Two inputs clear most parameters, and only the rest are tried on all.
    for tried in ([x for x in readable if x.example in near.pivots], readable):
        trials = [(x, attempt) for x in left if left[x] for attempt in tried]
        calls = [_moved(key, attempt.example, x) for x, attempt in trials]
        batch = ask(calls, key.timeout * len(left)) if calls else None
        if batch and batch.status != "done":
            return {}
        for (x, attempt), outcome in zip(trials, batch.outcomes if batch else (), strict=True):
            now = judge(key, attempt.example, outcome).values
            left[x] = {y for y in left[x] if to_json(now.get(y)) == to_json(attempt.values.get(y))}
    return {name: [x for x in left if name in left[x]] for name in outputs}


def _moved(key: ProblemKey, example: Example, name: str) -> Call:
    """Return the example's call with one argument taken from another input."""
    value = nearby(key).another(name, example.p[name])
    return replace(example.call, arguments=example.call.arguments | {name: value})
