"""One dynamic system as a case declares it, and the shape of a topic that is asked about it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from oracle.case import Parameter, Values, evaluate
from oracle.case.formulas import symbols_in
from oracle.case.parameters import Spec
from oracle.errors import DomainError
from oracle.families.topics import Topic
from oracle.kernel.algebra.monomials import without_floats
from oracle.solvers.dynamics.law import Law, Numbers
from oracle.solvers.dynamics.linearisation import SteadyState
from oracle.solvers.dynamics.perturbation import examine, search_steady_states
from oracle.solvers.dynamics.simulation import Motion
from oracle.solvers.dynamics.stability import Clock
from oracle.solvers.dynamics.steady_states import find_steady_states, steady_state_at

TRANSPOSED = "The matrix is transposed: each row belongs to one equation."
#: A sentence with a function of `p` and `a`: a property's test, or a mistake's wrong outputs.
Claims = Iterator[tuple[str, Callable[[Values, Values], Any]]]


@dataclass(frozen=True, eq=False)
class System:
    clock: Clock
    rules: Mapping[sp.Symbol, Any]
    equations: Sequence[sp.Eq]
    start: Sequence[sp.Expr]
    since: sp.Expr
    time: sp.Symbol | None
    at: Sequence[sp.Expr]
    over: Mapping[sp.Symbol, Any]
    each: Sequence[str]
    borderline: bool
    specs: Mapping[str, Spec]

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.rules)

    @property
    def is_map(self) -> bool:
        return self.clock is Clock.DISCRETE

    @property
    def qualifier(self) -> str:
        """What a sentence puts before "steady state"."""
        return "positive " if any(x.is_positive for x in self.states) else ""

    @property
    def listed(self) -> str:
        """The state in a sentence: "x", or "(x, y)"."""
        names = ", ".join(x.name for x in self.states)
        return names if len(self.states) == 1 else f"({names})"

    @property
    def place(self) -> str:
        """The initial state in a sentence: "x = x0", or "the given (x, y)"."""
        start = [x.name if x.is_Symbol else str(x) for x in self.start]
        if start == [x.name for x in self.states]:
            return f"the given {self.listed}"
        return ", ".join(f"{x.name} = {value}" for x, value in zip(self.states, start, strict=True))

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        return symbols_in([list(self.rules.values()), list(self.equations)])

    @cached_property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        others = self.symbols - {*self.states, self.time}
        return tuple(sp.ordered(x for x in others if not isinstance(x, Parameter)))

    @cached_property
    def law(self) -> Law:
        rules = tuple(without_floats(sp.S(rule).doit()) for rule in self.rules.values())
        conditions = tuple(without_floats((x.lhs - x.rhs).doit()) for x in self.equations)
        return Law(self.states, rules, self.clock, self.time, self.unknowns, conditions)

    @cached_property
    def stated_law(self) -> Law:
        """The law as it was written, for the numeric route. The key uses `law`."""
        rules = [sp.S(self.rules[x]).doit() for x in self.states]
        gaps = [(right - left).doit() for left, right in (x.args for x in self.equations)]
        return Law(self.states, tuple(rules), self.clock, self.time, self.unknowns, tuple(gaps))

    def range_of(self, state: sp.Symbol) -> Any:
        """Where functions of the state are compared."""
        return self.over.get(state, (0.2, 3))

    def numbers(self, p: Values) -> dict[sp.Symbol, float]:
        return {symbol: p[symbol] for symbol in self.law.parameters}

    def motion(self, p: Values) -> Motion:
        return Motion(self.stated_law, self.numbers(p))

    def initial(self, p: Values) -> list[float]:
        return list(evaluate(self.start, p))

    def derived(self, p: Values) -> list[SteadyState]:
        """The steady states by algebra."""
        return _remembered(self._derive, tuple(self.numbers(p).items()), tuple(self._given(p)))

    def searched(self, p: Values) -> list[SteadyState]:
        """The steady states by root finding and experiment."""
        return _remembered(self._search, tuple(self.numbers(p).items()), tuple(self._given(p)))

    def _given(self, p: Values) -> list[float]:
        return list(evaluate(self.at, p))

    def _derive(self, values: Numbers, point: Sequence[float]) -> list[SteadyState]:
        if point:
            return [steady_state_at(self.law, values, self.at)]
        return find_steady_states(self.law, values)

    def _search(self, values: Numbers, point: Sequence[float]) -> list[SteadyState]:
        if point:
            return [examine(self.stated_law, values, point)]
        return search_steady_states(self.stated_law, values)

    def only(self, found: Sequence[SteadyState]) -> SteadyState:
        if len(found) != 1:
            raise DomainError(f"There are {len(found) or 'no'} {self.qualifier}steady states.")
        return found[0]


@lru_cache(maxsize=1024)
def _remembered(
    find: Callable[[Numbers, Any], list[SteadyState]], values: Any, point: Any
) -> list[SteadyState]:
    return find(dict(values), point)


class SystemTopic(Topic[System]):
    """A topic of a dynamic system. Its properties and mistakes are `Claims`."""

    @property
    def system(self) -> System:
        return self.case

    def is_clear(self, p: Values) -> bool:
        """Whether any correct floating-point program gets the answer."""
        return True


def one_or_all(entries: Sequence[Any]) -> Any:
    """A scalar for one state, and a list for several."""
    return entries[0] if len(entries) == 1 else list(entries)


def function_of(variables: Any, entries: Sequence[sp.Expr]) -> sp.Lambda:
    return sp.Lambda(variables, entries[0] if len(entries) == 1 else sp.Tuple(*entries))
