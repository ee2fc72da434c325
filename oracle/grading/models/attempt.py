"""A student's model, solved under a submission's limits and set beside the key."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from oracle.dynare import limits
from oracle.dynare.model_file import ModelFile
from oracle.dynare.state import Overrides
from oracle.grading.models.key import Example, ModelCheck, ModelKey
from oracle.grading.models.solved import Comparison, Difference, Solved, solve

# A number takes 16 bytes in a complex step, and is copied a few times.
_BYTES_A_NUMBER = 64
_SPARE_VARIABLES = 100


def limits_for(key: ModelCheck, most_variables: int) -> Overrides:
    room = min(limits.ENTRIES_IN_ALL, key.memory_mb * 2**20 // _BYTES_A_NUMBER)
    return Overrides(most_variables=min(most_variables, limits.VARIABLES), room=room)


@dataclass(frozen=True)
class Attempt:
    """`names` gives the student's name for a shock or a parameter, where it is not the key's."""

    key: ModelKey
    file: ModelFile
    names: Mapping[str, str]

    @property
    def comparison(self) -> Comparison:
        return self.key.comparison(self.names)

    def passes(self, example: Example) -> bool:
        own, differences = self.at(example)
        return not (own.error or differences)

    def at(self, example: Example) -> tuple[Solved, list[Difference]]:
        """Solve the file at an example's parameter values, and return where it differs."""
        key, last = self.key, example.solved.runs[-1]
        size = len(last.around.first.entries) if last.around else len(key.file.variables)
        # The time of the QZ decomposition, which nothing can interrupt, is bounded by its size.
        overrides = replace(
            limits_for(key, 2 * size + _SPARE_VARIABLES),
            pinned={self.comparison.own_name(x): value for x, value in example.pinned.items()},
            periods=key.periods,
        )
        first = self._compared(example, overrides)
        # The file's initial values were not meant for drawn parameters. And a unit root leaves
        # them to choose among steady states that are all right.
        has_unit_root = last.around and not last.path and np.any(abs(last.around.roots - 1) < 1e-6)
        if (first[0].error or first[1]) and (example.moved or has_unit_root):
            second = self._compared(example, replace(overrides, guess=last.steady_state))
            if not second[0].error and (first[0].error or len(second[1]) < len(first[1])):
                return second
        return first

    def _compared(self, example: Example, overrides: Overrides) -> tuple[Solved, list[Difference]]:
        own = solve(self.file, overrides, self.key.timeout)
        return own, [] if own.error else self.comparison.differences(example.solved, own)
