"""Cases whose outputs are unevaluated operations, which each route carries out in its own way."""

from dataclasses import dataclass, replace
from typing import ClassVar

import sympy as sp

from oracle.case import Case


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
