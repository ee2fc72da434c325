"""Cases whose outputs are unevaluated operations, which each route carries out in its own way."""

from dataclasses import dataclass, replace
from typing import ClassVar

import sympy as sp

from oracle.case import Case, Step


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

    def answer_step(self, name: str, answer: sp.Basic) -> Step:
        """Return the step that sets an output's question equal to its answer."""
        equation = sp.Eq(self.questions[name], answer, evaluate=False)
        about = self.outputs[name].about
        is_remark = about.startswith("in ") or about[:1].isdigit()
        return Step(f"Find {name}, {about}:" if is_remark else f"Find {about}:", equation)
