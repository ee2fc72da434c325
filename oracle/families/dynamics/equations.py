"""Cases about a difference or differential equation: state the law, and list what is asked."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar

import sympy as sp

from oracle.case import Case, Derivation, Mistake, Output, Property, Step, Values
from oracle.case.formulas import symbols_in, to_numbers
from oracle.case.values import name_of, show_arguments
from oracle.errors import DeclarationError, DomainError, suggestion
from oracle.families.dynamics.comparative_statics import ComparativeStatics
from oracle.families.dynamics.figures import DRAWINGS
from oracle.families.dynamics.long_run import LongRun, TwoCycle
from oracle.families.dynamics.nullclines import Nullclines
from oracle.families.dynamics.one_step import OneStep
from oracle.families.dynamics.paths import Path
from oracle.families.dynamics.steady import AllSteadyStates, OneSteadyState
from oracle.families.dynamics.system import Claims, System, Topic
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
class DynamicEquation(Case):
    #: Each state, with its next value or its rate of change.
    law: Mapping[sp.Symbol, Any]
    #: Equations for any further unknowns in `law`. A mapping names several readings of them: each
    #: question is then answered under each, with the reading's name appended.
    where: Sequence[sp.Eq] | Mapping[str, Sequence[sp.Eq]] = ()
    #: Names of the family's quantities. They come before any `outputs` of the case's own.
    asks: Sequence[str] = ()
    #: The initial state at the date `since`, and the parameter that is the time.
    start: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    since: Any = 0
    time: sp.Symbol | None = None
    #: The steady state to study, where the problem names one.
    at: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    #: What `steady_states` tells of each, beside its position.
    each: Sequence[str] = ()
    #: For each state, the range in which functions of it are compared.
    over: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    #: Whether repeated eigenvalues, or ones on the boundary of stability, may be drawn.
    borderline: bool = False
    #: "cobweb", "time path", "phase line" or "phase portrait".
    drawing: str | None = None

    clock: ClassVar[Clock]

    def __post_init__(self) -> None:
        own = {name_of(name): output for name, output in self.outputs.items()}
        self.parameters = tuple(self.parameters or self.usual_parameters())
        readings = self.where if isinstance(self.where, Mapping) else {"": self.where}
        self._systems = {name: self._system(equations) for name, equations in readings.items()}
        wanted = [*self.asks, *(x for name, output in own.items() for x in _needs(name, output))]
        self._topics: list[tuple[str, Topic]] = []
        outputs = {}
        for reading, system in self._systems.items():
            topics = [topic(system, wanted) for topic in TOPICS]
            offered = {name: x for topic in topics for name, x in topic.offered.items()}
            suffix, note = (f"_{reading}", f" ({reading} reading)") if reading else ("", "")
            self._topics += [(suffix, topic) for topic in topics if topic.asked]
            for name in self.asks:
                if name not in offered:
                    hint = suggestion(name, offered)
                    raise DeclarationError(f'{self.id} cannot ask "{name}" as declared.{hint}')
                outputs[name + suffix] = replace(offered[name], about=offered[name].about + note)
        self.outputs = outputs | own
        self.draw_if = [*self.draw_if, *(topic.is_clear for _, topic in self._topics)]
        if self.drawing:
            if self.drawing not in DRAWINGS:
                hint = suggestion(self.drawing, DRAWINGS)
                raise DeclarationError(f'{self.id} cannot draw a "{self.drawing}".{hint}')
            self.figure = partial(DRAWINGS[self.drawing], self.system)
        super().__post_init__()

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
            each=self.each,
            borderline=self.borderline,
            specs={x.name: x.spec for x in self.parameters if hasattr(x, "spec")},
        )

    def inputs(self, given: Mapping[str, Any]) -> Values:
        p = super().inputs(given)
        try:
            for _, topic in self._topics:
                topic.check(p)
        except DomainError as error:
            raise DomainError(f"{self.id} has no answer at {show_arguments(p)}. {error}") from None
        return p

    def formulas_suffice(self) -> bool:
        return False  # `inputs` checks that the steady state, or the path, exists

    def derive(self) -> Derivation:
        quantities: dict[str, Any] = {}
        steps: list[Step] = []
        for suffix, topic in self._topics:
            found = topic.derive()
            quantities |= {name + suffix: value for name, value in found.quantities.items()}
            opening = f"In the {suffix[1:]} reading: " * bool(suffix)
            steps += [replace(step, text=opening + step.text) for step in found.steps]
        return Derivation(quantities, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        floats = self.unchecked(to_numbers(p))
        return self._gathered(lambda topic: topic.solve_exactly(floats))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self._gathered(lambda topic: topic.solve_numerically(p))

    def _gathered(self, solve: Callable[[Topic], Mapping[str, Any]]) -> dict[str, Any]:
        return {
            name + suffix: value
            for suffix, topic in self._topics
            for name, value in solve(topic).items()
        }

    def usual_properties(self) -> Sequence[Property]:
        def all_hold(tests: list[Any]) -> Callable[[Values, Values], bool]:
            return lambda p, a: all(test(p, _reading(a, suffix)) for suffix, test in tests)

        claims = self._by_sentence(lambda topic: topic.properties())
        return [Property(sentence, all_hold(tests)) for sentence, tests in claims.items()]

    def usual_mistakes(self) -> Sequence[Mistake]:
        def everywhere(slips: list[Any], p: Values, a: Values) -> dict[str, Any]:
            return {
                name + suffix: value
                for suffix, slip in slips
                for name, value in slip(p, _reading(a, suffix)).items()
            }

        claims = self._by_sentence(lambda topic: topic.mistakes())
        return [Mistake(sentence, partial(everywhere, slips)) for sentence, slips in claims.items()]

    def _by_sentence(self, claims_of: Callable[[Topic], Claims]) -> dict[str, list[Any]]:
        claims = defaultdict(list)
        for suffix, topic in self._topics:
            for sentence, function in claims_of(topic):
                claims[sentence].append((suffix, function))
        return claims


def _needs(name: str, output: Output | str) -> Iterator[str]:
    """The quantities from which one of the case's own outputs is read."""
    source = name if isinstance(output, str) or output.of is None else output.of
    yield from [source] if isinstance(source, str) else (x.name for x in symbols_in(source))


def _reading(answer: Values, suffix: str) -> Values:
    """One reading's outputs, without the quantities that lie behind them."""
    return Values({k.removesuffix(suffix): x for k, x in answer.items() if k.endswith(suffix)})


class DifferenceEquation(DynamicEquation):
    """`law` gives each state's value in the next period."""

    clock = Clock.DISCRETE
    symbolic_method = "The map is solved and linearised exactly."
    numeric_method = "The map is iterated in floats, its roots searched for, and its paths pushed."


class DifferentialEquation(DynamicEquation):
    """`law` gives each state's rate of change."""

    clock = Clock.CONTINUOUS
    symbolic_method = "The equation is solved and linearised exactly."
    numeric_method = "The flow is integrated, its roots searched for, and its paths pushed."
