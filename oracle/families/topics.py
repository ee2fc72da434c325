"""A family as one statement and its topics.

The statement holds the problem. Each topic offers some outputs, and has its own two routes,
properties and mistakes for them. A case runs only the topics that its outputs need.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Generic, Self, TypeVar

import sympy as sp

from oracle import released
from oracle.case import Case, Derivation, Mistake, Output, Property, Step, Values
from oracle.case.evaluation import as_derivation
from oracle.case.values import by_name

Statement = TypeVar("Statement")


class Topic(Generic[Statement]):
    """Quantities that are found together. Its methods are those of a `Case`."""

    symbolic_method = ""
    numeric_method = ""
    closed_form = True
    #: Values for the fields of a case that leaves them out, such as its `timeout`.
    defaults: Mapping[str, Any] = MappingProxyType({})
    #: Ends the name of each quantity, where a case has this topic more than once.
    suffix = ""

    def __init__(self, case: Statement, wanted: Iterable[str]) -> None:
        self.case = case
        self.offered = {
            k: Output(x) if isinstance(x, str) else x for k, x in self.outputs().items()
        }
        self.asked = [name for name in self.offered if name in wanted]

    def outputs(self) -> Mapping[str, Output | str]:
        """Return all that can be asked. This runs on import, so it solves nothing."""
        raise NotImplementedError

    def asks(self, *names: str) -> bool:
        return any(name in self.asked for name in names)

    @property
    def is_needed(self) -> bool:
        return bool(self.asked)

    def prepare(self) -> None:
        """Check the finished declaration, and complete it with such things as a figure."""

    def check(self, p: Values) -> None:
        """Raise DomainError where a formula would give a number that is no answer."""

    def derive(self) -> Mapping[Any, Any] | Derivation:
        return {}

    def solve_exactly(self, p: Values) -> Mapping[Any, Any]:
        """Return what `derive` leaves out, from the exact conditions. Here `p` is in floats."""
        return {}

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        raise NotImplementedError

    def properties(self) -> Iterable[Any]:
        return ()

    def mistakes(self) -> Iterable[Any]:
        return ()


@dataclass(kw_only=True, eq=False, repr=False)
class Topical(Case):
    """A statement that is solved by its topics."""

    #: Topics that run whatever the outputs are.
    always: ClassVar[tuple[type, ...]] = ()
    _given: ClassVar[frozenset[str]]

    def __new__(cls, *_: Any, **given: Any) -> Self:
        case = super().__new__(cls)
        vars(case)["_given"] = frozenset(given)
        return case

    def all_topics(self) -> Sequence[Topic[Any]]:
        """Return each topic that can be asked of this statement."""
        raise NotImplementedError

    def __post_init__(self) -> None:
        super().__post_init__()
        self.topics: list[Any] = [x for x in self._all if x.is_needed or isinstance(x, self.always)]
        for topic in self.topics:
            topic.prepare()
            vars(self).update({k: x for k, x in topic.defaults.items() if k not in self._given})
        self._describe_methods()

    @cached_property
    def _all(self) -> Sequence[Topic[Any]]:
        self.wanted |= {released.present_quantity(self, name) for name in self.wanted}
        return self.all_topics()

    def offered_outputs(self) -> Mapping[str, Output]:
        offered = {k + x.suffix: output for x in self._all for k, output in x.offered.items()}
        renamed = released.renamed_quantities(self, offered).items()
        return offered | {
            old: replace(offered[new], of=new) for old, new in renamed if old in self.wanted
        }

    def derive(self) -> Derivation:
        quantities: dict[str, Any] = {}
        steps: list[Step] = []
        for topic in self.topics:
            found = as_derivation(topic.derive())
            quantities |= self.of_topic(topic, found.quantities)
            opening = f"In the {topic.suffix[1:]} reading: " if topic.suffix else ""
            own = [replace(step, text=opening + step.text) for step in found.steps]
            steps += [step for step in own if step not in steps]
        self._describe_methods()
        return Derivation(quantities, steps)

    def check(self, p: Values) -> None:
        for topic in self.topics:
            topic.check(p)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        floats = self.as_floats(p)
        return self._gathered(lambda topic: topic.solve_exactly(floats))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self._gathered(lambda topic: topic.solve_numerically(p))

    def usual_properties(self) -> Sequence[Property]:
        return [claim for topic in self.topics for claim in topic.properties()]

    def usual_mistakes(self) -> Sequence[Mistake]:
        return [mistake for topic in self.topics for mistake in topic.mistakes()]

    def of_topic(self, topic: Topic[Any], found: Mapping[Any, Any]) -> dict[str, Any]:
        """Return a topic's quantities under the names by which the case knows them."""
        named = {name + topic.suffix: value for name, value in by_name(found).items()}
        return named | {
            old: named[x] for old, x in released.renamed_quantities(self, named).items()
        }

    def as_quantities(self, a: Values) -> dict[str, Any]:
        """Return an answer's outputs, each that only renames a quantity under that name."""
        sources = {name: self.outputs[name].source(name) for name in a if name in self.outputs}
        return {x if isinstance(x, str) else name: a[name] for name, x in sources.items()}

    def _gathered(self, solve: Callable[[Topic[Any]], Mapping[Any, Any]]) -> dict[str, Any]:
        return {
            k: x for topic in self.topics for k, x in self.of_topic(topic, solve(topic)).items()
        }

    def _describe_methods(self) -> None:
        """Take the methods from the topics, which may learn only as they derive what those are."""
        self.closed_form &= all(topic.closed_form for topic in self.topics)
        for name in ("symbolic_method", "numeric_method"):
            if text := " ".join(dict.fromkeys(getattr(x, name) for x in self.topics)).strip():
                setattr(self, name, text)


def as_equations(residuals: Iterable[sp.Expr]) -> list[sp.Eq]:
    """Return the equations that set these residuals to zero, for a step to show."""
    return [sp.Eq(residual, 0, evaluate=False) for residual in residuals]


def as_definitions(formulas: Mapping[Any, sp.Expr]) -> list[sp.Eq]:
    """Return an equation for each name or symbol and its formula, for a step to show."""
    return [
        sp.Eq(sp.Symbol(name) if isinstance(name, str) else name, formula, evaluate=False)
        for name, formula in formulas.items()
    ]
