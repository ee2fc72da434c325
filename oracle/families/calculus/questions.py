"""Cases whose outputs are unevaluated operations, which each route carries out in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import sympy as sp

from oracle.case import Case, Output
from oracle.case.formulas import symbols_in


@dataclass(kw_only=True, eq=False, repr=False)
class Questions(Case):
    """An output whose formula holds one of `question_types` moves to `questions`, by name."""

    question_types: ClassVar[tuple[type, ...]]

    def __post_init__(self) -> None:
        super().__post_init__()
        self.questions = {
            name: output.of
            for name, output in self.outputs.items()
            if isinstance(output.of, sp.Basic) and output.of.has(*self.question_types)
        }
        self.outputs = {
            name: replace(output, of=None) if name in self.questions else output
            for name, output in self.outputs.items()
        }

    def usual_parameters(self) -> Sequence[Any]:
        asked = [output.of for output in self.outputs.values() if isinstance(output, Output)]
        return sorted((x for x in symbols_in(asked) if hasattr(x, "spec")), key=lambda x: x.serial)
