"""An input made from one of the key's, with what every student's test there needs."""

from dataclasses import dataclass, replace
from functools import cached_property

from oracle.case import Values
from oracle.grading.key import Example, ProblemKey
from oracle.sandbox import Call


@dataclass(eq=False)
class Point:
    key: ProblemKey
    origin: Example
    p: Values

    @cached_property
    def call(self) -> Call:
        """The origin's call with these arguments, so that a simulation keeps its seed."""
        arguments = {**self.origin.call.arguments, **self.p}
        return replace(self.origin.call, arguments=arguments, is_made_up=True)

    @cached_property
    def example(self) -> Example:
        """The key's own example here. It raises OracleError where there is none."""
        return self.key.example_at(self.p)
