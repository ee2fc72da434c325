"""Nearby problems for a kit, which holds no key: digests of their answers at its examples.

A digest tells nothing to one who has not already given those wrong answers.
"""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from oracle.case.values import show
from oracle.grading.judging import Attempt
from oracle.grading.key import ProblemKey
from oracle.grading.nearby import changes
from oracle.grading.nearby.problems import Route, nearby, numbers
from oracle.sandbox.global_state import silenced


def fingerprints(key: ProblemKey) -> str:
    """Return the digests of the likelier changes of a parameter, where the key is quick."""
    near, found = nearby(key), set()
    if key.case.random or not near.varying or not near.is_quick:
        return ""
    with silenced():
        for route in (x for x in near.parameters if x[0].is_common):
            answers = [near.answer(route, example) for example in key.examples]
            for name in key.kinds:
                right = _digest(key, route, name, [x.answer for x in key.examples])
                found |= {_digest(key, route, name, answers)} - {right, ""}
    return " ".join(sorted(found))


def recognised(key: ProblemKey, attempts: Sequence[Attempt], outputs: Sequence[str]) -> list[Route]:
    """Return the nearby problems whose digests in a kit are those of the student's answers."""
    stored, own = key.case.fingerprints.split(), {x.example: x.values for x in attempts}  # type: ignore[attr-defined]
    answers = [own.get(example, {}) for example in key.examples]
    routes = [(x,) for x in changes.of_parameters(key.case, key.inputs[0])]
    return [x for x in routes if all(_digest(key, x, name, answers) in stored for name in outputs)]


def _digest(key: ProblemKey, route: Route, name: str, answers: Sequence[Mapping[str, Any]]) -> str:
    values = [numbers(key.kinds[name], answer.get(name)) for answer in answers]
    texts = [show(np.round(x, 12), entries=1000) for x in values if x is not None]
    if len(set(texts)) < max(len(answers), 3):
        return ""
    return hashlib.sha256(repr([route[0].words, name, texts]).encode()).hexdigest()[:10]
