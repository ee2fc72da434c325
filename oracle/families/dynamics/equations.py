"""Cases about a difference or differential equation: state the law, and list what is asked."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar

import sympy as sp

from oracle.case import Mistake, Property, Values
from oracle.case.outputs import split_facts
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError, suggestion
from oracle.families.dynamics.comparative_statics import ComparativeStatics
from oracle.families.dynamics.figures import DRAWINGS
from oracle.families.dynamics.long_run import LongRun, TwoCycle
from oracle.families.dynamics.nullclines import Nullclines
from oracle.families.dynamics.one_step import OneStep
from oracle.families.dynamics.paths import Path
from oracle.families.dynamics.steady import AllSteadyStates, OneSteadyState
from oracle.families.dynamics.system import System, SystemTopic
from oracle.families.topics import Topical
from oracle.kernel.algebra.monomials import without_floats
from oracle.solvers.dynamics.stability import Clock

TOPICS = (
    OneStep,
    Path,
    OneSteadyState,
    AllSteadyStates,
    Nullclines,
    TwoCycle,
    LongRun,
    ComparativeStatics,
)


@dataclass(kw_only=True, eq=False, repr=False)
class DynamicEquation(Topical):
    """A law of motion, and what is asked of it.

    `outputs={"steady_states": ["slope", "verdict"]}` lists what is told of each steady state.
    """

    law: Mapping[sp.Symbol, Any]
    where: Sequence[sp.Eq] | Mapping[str, Sequence[sp.Eq]] = ()
    start: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    since: Any = 0
    time: sp.Symbol | None = None
    at: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    over: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    borderline: bool = False
    drawing: str | None = None

    clock: ClassVar[Clock]

    def __post_init__(self) -> None:
        self._each, listed = split_facts(self.outputs)
        self.outputs = self._by_reading(listed) if isinstance(self.where, Mapping) else listed
        super().__post_init__()
        self.draw_if = [*self.draw_if, *(topic.is_clear for topic in self.topics)]
        if self.drawing:
            if self.drawing not in DRAWINGS:
                hint = suggestion(self.drawing, DRAWINGS)
                raise DeclarationError(f'{self.id} cannot draw a "{self.drawing}".{hint}')
            self.figure = partial(DRAWINGS[self.drawing], self.system)

    def _by_reading(self, listed: Mapping[str, Any]) -> dict[str, Any]:
        """Repeat, for each reading, the outputs that only pick or rename a quantity."""
        picked = {
            name: said
            for name, said in listed.items()
            if said is None or (isinstance(getattr(said, "of", None), str) and not said.about)
        }
        repeated = {
            f"{name}_{reading}": said and replace(said, of=f"{said.of}_{reading}")
            for reading in self.where
            for name, said in picked.items()
        }
        return repeated | {name: said for name, said in listed.items() if name not in picked}

    def all_topics(self) -> Sequence[SystemTopic]:
        readings = self.where if isinstance(self.where, Mapping) else {"": self.where}
        self._systems = {name: self._system(equations) for name, equations in readings.items()}
        topics = []
        for reading, system in self._systems.items():
            suffix = f"_{reading}" if reading else ""
            wanted = {name.removesuffix(suffix) for name in self.wanted}
            for topic in (kind(system, wanted) for kind in TOPICS):
                if reading:
                    topic.suffix, note = suffix, f" (version `{reading}`)"
                    topic.offered = {
                        k: replace(x, about=x.about + note) for k, x in topic.offered.items()
                    }
                topics.append(topic)
        return topics

    @property
    def system(self) -> System:
        """The declared system, in its last reading, for properties and other cases to build on."""
        return [*self._systems.values()][-1]

    def _system(self, equations: Sequence[sp.Eq]) -> System:
        def in_order(given: Mapping[sp.Symbol, Any], what: str) -> list[sp.Expr]:
            if given and set(given) != set(self.law):
                raise DeclarationError(f"In {self.id}, {what}= must give each of {[*self.law]}.")
            return [without_floats(sp.S(given[x])) for x in self.law] if given else []

        return System(
            clock=self.clock,
            rules=self.law,
            equations=equations,
            start=in_order(self.start, "start"),
            since=sp.S(self.since),
            time=self.time,
            at=in_order(self.at, "at"),
            over=self.over,
            each=self._each or (),
            borderline=self.borderline,
            specs=self.specs,
        )

    def check(self, p: Values) -> None:
        try:
            super().check(p)
        except DomainError as error:
            raise DomainError(f"{self.id} has no answer at {show_arguments(p)}. {error}") from None

    def formulas_suffice(self) -> bool:
        return False  # `inputs` checks that the steady state, or the path, exists

    def usual_properties(self) -> Sequence[Property]:
        def all_hold(tests: list[Any]) -> Callable[[Values, Values], bool]:
            return lambda p, a: all(test(p, self._seen_by(topic, a)) for topic, test in tests)

        claims = self._by_sentence(lambda topic: topic.properties())
        return [Property(sentence, all_hold(tests)) for sentence, tests in claims.items()]

    def usual_mistakes(self) -> Sequence[Mistake]:
        def everywhere(slips: list[Any], p: Values, a: Values) -> dict[str, Any]:
            wrong = (
                self.of_topic(topic, slip(p, self._seen_by(topic, a))) for topic, slip in slips
            )
            return {name: value for each in wrong for name, value in each.items()}

        claims = self._by_sentence(lambda topic: topic.mistakes())
        return [Mistake(sentence, partial(everywhere, slips)) for sentence, slips in claims.items()]

    def _by_sentence(self, claims_of: Callable[[SystemTopic], Any]) -> dict[str, list[Any]]:
        claims = defaultdict(list)
        for topic in self.topics:
            for sentence, function in claims_of(topic):
                claims[sentence].append((topic, function))
        return claims

    def _seen_by(self, topic: SystemTopic, a: Values) -> Values:
        """Return the outputs of a topic's reading, without the quantities that lie behind them."""
        said, end = self.as_quantities(a).items(), topic.suffix
        return Values({name.removesuffix(end): x for name, x in said if name.endswith(end)})


class DifferenceEquation(DynamicEquation):
    """A law of motion in discrete time, with its paths, steady states and stability.

    Args:
        law: Each state, with its value in the next period.
        where: Equations for further unknowns in `law`, such as a wage. They may leave the law
            implicit. A mapping names several readings, and each output then ends in a reading's
            name.
        start, since: The initial state, and its date.
        time: The parameter that is the time.
        at: The steady state to study, where the problem names one.
        over: For each state, the range in which functions of it are compared.
        borderline: Whether repeated eigenvalues, or ones on the boundary of stability, may be
            drawn.
        drawing: The figure: "cobweb", "time path", "phase line" or "phase portrait".

    >>> import oracle
    >>> from oracle.case import positive, unknowns
    >>> a, [x] = positive("a", 3, draw=(1, 5)), unknowns("x")
    >>> law = {x: x / 2 + a}
    >>> case = DifferenceEquation("own.linear", statement="", law=law, outputs=["x_steady"])
    >>> oracle.answer(case)
    Answer(x_steady=6.0)
    """

    clock = Clock.DISCRETE
    symbolic_method = "The map is solved and linearised exactly."
    numeric_method = "The map is iterated in floats, its roots searched for, and its paths pushed."


class DifferentialEquation(DynamicEquation):
    """A law of motion in continuous time, with its paths, steady states and stability.

    Args:
        law: Each state, with its rate of change.
        where: Equations for further unknowns in `law`, such as a wage. They may leave the law
            implicit. A mapping names several readings, and each output then ends in a reading's
            name.
        start, since: The initial state, and its date.
        time: The parameter that is the time.
        at: The steady state to study, where the problem names one.
        over: For each state, the range in which functions of it are compared.
        borderline: Whether repeated eigenvalues, or ones on the boundary of stability, may be
            drawn.
        drawing: The figure: "cobweb", "time path", "phase line" or "phase portrait".

    >>> import oracle
    >>> from oracle.case import positive, unknowns
    >>> a, [x] = positive("a", 3, draw=(1, 5)), unknowns("x")
    >>> law = {x: a - x / 2}
    >>> case = DifferentialEquation("own.linear", statement="", law=law, outputs=["x_steady"])
    >>> oracle.answer(case)
    Answer(x_steady=6.0)
    """

    clock = Clock.CONTINUOUS
    symbolic_method = "The equation is solved and linearised exactly."
    numeric_method = "The flow is integrated, its roots searched for, and its paths pushed."
