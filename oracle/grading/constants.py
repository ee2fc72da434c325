"""Outputs that are the same at every graded input, so that a student could simply guess them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from oracle.grading.key import ProblemKey


def constant_outputs(key: ProblemKey) -> list[str]:
    """Return the outputs that stay the same though the inputs vary. Functions do not count."""
    examples = [x for x in key.examples if key.region.within_ranges(x.p)]
    if len(examples) < 2 or key.case.random:
        return []
    first, *others = examples
    return [
        name
        for name, kind in key.kinds.items()
        if _is_plain(first.answer[name])
        and all(kind.same(first.answer[name], x.answer[name], x.tolerances[name]) for x in others)
    ]


def _is_plain(value: Any) -> bool:
    if isinstance(value, Mapping | list | tuple):
        return all(map(_is_plain, value.values() if isinstance(value, Mapping) else value))
    return value is None or isinstance(value, int | float | complex | str | np.ndarray | np.generic)
