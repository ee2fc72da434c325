"""What the optimisation families share: a stated programme, and the names of its quantities."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from oracle.case import Case, Parameter, Property, Regimes, Step
from oracle.case.formulas import symbols_in
from oracle.case.namesakes import parameters_in
from oracle.case.parameters import Interval
from oracle.case.signs import signs_within
from oracle.case.values import exact, show_arguments
from oracle.errors import DeclarationError, SolverError
from oracle.kernel.quadrature import integrated
from oracle.kernel.time_limit import time_limit
from oracle.printing import as_text, latex
from oracle.solvers.optimisation.closed_form import ClosedForm
from oracle.solvers.optimisation.global_check import GlobalCheck
from oracle.solvers.optimisation.kuhn_tucker import Candidate
from oracle.solvers.optimisation.nearby import Neighbourhood
from oracle.solvers.optimisation.programme import Programme, gap_of, worked_out
from oracle.solvers.optimisation.search import Search
from oracle.solvers.optimisation.sensitivity import search_for

FLIPPED_MULTIPLIER = (
    "Your multiplier has the opposite sign: check how the constraint enters the Lagrangian."
)
SOLVING_SECONDS = 12


@dataclass(kw_only=True, eq=False, repr=False)
class Problem(Case):
    """Choose the unknowns to `maximise` or `minimise` a formula, `subject_to` relations.

    An unknown declared nonnegative may rest at zero, and one declared positive may not. `choose`
    orders the unknowns, which are otherwise alphabetical. A parameter that is left out of
    `parameters` stays at its default.
    """

    maximise: Any = None
    minimise: Any = None
    subject_to: Sequence[Any] = ()
    choose: Sequence[sp.Symbol] = ()

    def __post_init__(self) -> None:
        if isinstance(self.subject_to, sp.Basic):
            self.subject_to = [self.subject_to]
        stated = symbols_in([self.maximise, self.minimise, list(self.subject_to)])
        unknown = {symbol for symbol in stated if not isinstance(symbol, Parameter)}
        self.choose = tuple(self.choose or sorted(unknown, key=lambda symbol: symbol.name))
        try:
            if strays := sorted(map(str, unknown ^ set(self.choose))):
                raise DeclarationError(
                    f"choose= must list just the problem's unknowns; see {', '.join(strays)}."
                )
            self.programme = Programme.of(
                self.choose,
                maximise=self.maximise,
                minimise=self.minimise,
                subject_to=self.subject_to,
            )
            names = [*(x.name for x in self.choose), "value", *self.multiplier_names]
            if len(set(names)) < len(names):
                raise DeclarationError(f"Two quantities share a name among {', '.join(names)}.")
        except DeclarationError as error:
            raise DeclarationError(f"{self.id}: {error}") from None
        super().__post_init__()

    # Names.

    @cached_property
    def stated_count(self) -> int:
        """How many constraints are stated. Those of nonnegative unknowns follow them."""
        signed = [x for x in self.choose if x.is_nonnegative and not x.is_positive]
        return len(self.programme.constraints) - len(signed)

    @cached_property
    def multiplier_names(self) -> list[str]:
        """`multiplier`, or `multiplier_1` and so on; then `multiplier_x` for each x >= 0."""
        stated = [f"multiplier_{i + 1}" for i in range(self.stated_count)]
        signs = [f"multiplier_{c.gap}" for c in self.programme.constraints[self.stated_count :]]
        return [*(["multiplier"] if len(stated) == 1 else stated), *signs]

    @cached_property
    def inequalities(self) -> list[int]:
        return [i for i, c in enumerate(self.programme.constraints) if not c.is_equality]

    def named(self, x: Iterable[Any], multipliers: Iterable[Any], value: Any) -> dict[str, Any]:
        """A point's quantities, without those that a solver added for its own use."""
        return {
            **dict(zip((unknown.name for unknown in self.choose), x, strict=False)),
            **dict(zip(self.multiplier_names, multipliers, strict=False)),
            "value": value,
        }

    def formulas_of(self, candidate: Candidate) -> dict[str, Any]:
        multipliers = candidate.multipliers or [sp.nan] * len(self.multiplier_names)
        return self.named(list(candidate.point.values()), multipliers, candidate.value)

    def position_of(self, bound: Any) -> int:
        """The place among the constraints of a stated inequality, or of a nonnegative unknown."""
        gap = bound if isinstance(bound, sp.Symbol) else gap_of(bound, self.choose)
        for i in self.inequalities:
            if self.programme.constraints[i].gap == gap:
                return i
        raise DeclarationError(f"{bound} is no inequality or nonnegative unknown of {self.id}.")

    def describe(self, constraint: int, printer: Callable[[Any], str] = as_text) -> str:
        """An inequality as it was stated."""
        gap = self.programme.constraints[constraint].gap
        stated = (r for r in self.subject_to if r is not sp.true and gap_of(r, self.choose) == gap)
        return printer(next(stated, sp.Ge(gap, 0, evaluate=False)))

    def about_multiplier(self, i: int) -> str:
        constraint = self.programme.constraints[i]
        term = latex(self.programme.weights[i] * constraint.gap)
        return (
            rf"the multiplier $\lambda$ when the Lagrangian adds $\lambda\left({term}\right)$ to "
            f"the objective{'' if constraint.is_equality else ' (so it is never negative)'}"
        )

    # Conditions on the quantities, as relations for properties.

    @cached_property
    def stated_objective(self) -> Any:
        return _worked_out(self.minimise if self.maximise is None else self.maximise)

    def check_integrals(self, p: Mapping[str, Any], point: Mapping[str, Any]) -> None:
        """Raise SolverError unless quadrature confirms the integrals that both routes rely on."""
        at = {**self.values_at(p), **point}
        stated = sp.Tuple(
            self.minimise if self.maximise is None else self.maximise, *self.subject_to
        )
        for part in stated.atoms(sp.Integral):
            if all(x.name in at for x in part.free_symbols):
                true, used = (integrated(x, at) for x in (part, worked_out(part)))
                if not abs(true - used) <= 1e-7 * abs(true) + 1e-10:
                    raise SolverError(f"SymPy's {part} is {used:g} here, not {true:g}. Split it.")

    def feasibility(self) -> list[sp.Basic]:
        """Return the constraints as they are stated, and the signs that the problem needs."""
        stated = [_worked_out(x) for x in self.subject_to if x is not sp.true]
        positive = [*self.programme.strictly_positive, *(x for x in self.choose if x.is_positive)]
        return [
            *(x.func(*map(_unsigned, x.args), evaluate=False) for x in stated),
            *(_unsigned(x) >= 0 for x in self.choose if x.is_nonnegative and not x.is_positive),
            *(_unsigned(part) > 0 for part in positive),
        ]

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        return Neighbourhood(
            self.choose, self.stated_objective, [*map(_worked_out, self.subject_to)]
        )

    def stationarity(self) -> list[sp.Basic]:
        named = dict(
            zip(self.programme.multipliers, sp.symbols(self.multiplier_names), strict=True)
        )
        gradient = (sp.expand_mul(g.xreplace(named), deep=False) for g in self.programme.gradient)
        return [sp.Eq(g, 0, evaluate=False) for g in gradient]

    @cached_property
    def tightness(self) -> list[Property]:
        """For each constraint, the claim that it holds with equality."""
        gaps = self.programme.formulas[1:]
        return [Property("It binds.", sp.Eq(gap, 0, evaluate=False)) for gap in gaps]

    # Solvers, shared between cases that state the same problem.

    @cached_property
    def unlisted(self) -> dict[sp.Symbol, Any]:
        """The exact default of each parameter that the student is not given."""
        stated = parameters_in(self.programme.parameters)
        return {s: exact(s.spec.default) for s in stated if s.name not in self.specs}

    def values_at(self, p: Mapping[str, Any]) -> dict[str, float]:
        return {
            s.name: float(self.unlisted[s] if s in self.unlisted else p[s.name])
            for s in self.programme.parameters
        }

    @cached_property
    def search(self) -> Search:
        return search_for(self.programme)

    @cached_property
    def global_check(self) -> GlobalCheck:
        return _global_check(self.programme)

    @cached_property
    def solved(self) -> ClosedForm:
        intervals = [
            (s, self.specs[s.name].domain)
            for s in self.programme.parameters
            if s.name in self.specs
        ]
        strict = [r.gts - r.lts for r in self.requires if isinstance(r, sp.Gt | sp.Lt)]
        with time_limit(SOLVING_SECONDS, f"The solution of {self.id}"):
            return _solved(self.programme, tuple(intervals), tuple(strict))

    def solved_at(self, values: Mapping[str, float]) -> ClosedForm:
        """The general solution, unless it divides by zero here: then one for these values alone."""
        if not self.solved.is_special(values):
            return self.solved
        numbers = {s: exact(values[s.name]) for s in self.programme.parameters}
        with time_limit(SOLVING_SECONDS, f"The solution of {self.id} at {show_arguments(values)}"):
            return _solved(self.programme.at(numbers), (), ())

    def first_order_steps(self) -> list[Step]:
        """The steps that set up the Lagrangian and differentiate it."""
        smooth = self.programme.without_kinks()
        steps = []
        if self.programme.has_kinks:
            bounds = smooth.constraints[len(self.programme.constraints) :]
            text = "Replace each kink by a new unknown, bounded by the kink's sides."
            steps.append(Step(text, [sp.Ge(c.gap, 0, evaluate=False) for c in bounds]))
        if smooth.constraints:
            steps.append(
                Step("Form the Lagrangian.", sp.Eq(sp.Symbol(r"\mathcal{L}"), smooth.lagrangian))
            )
        text = "Set the derivative in each unknown to zero."
        steps.append(Step(text, [sp.Eq(g, 0, evaluate=False) for g in smooth.gradient]))
        slackness = [
            sp.Eq(multiplier * c.gap, 0, evaluate=False)
            for multiplier, c in zip(smooth.multipliers, smooth.constraints, strict=True)
            if not c.is_equality
        ]
        if slackness:
            text = "An inequality's multiplier is never negative, and is zero unless it binds."
            steps.append(Step(text, slackness))
        return steps


def first_that_holds(rules: Iterable[tuple[Any, Any]]) -> Any:
    """`Regimes` without the branches that cannot be reached, or the one value that is left."""
    branches = []
    for value, when in rules:
        if when != sp.false:
            branches.append((value, when))
        if when == sp.true:
            while len(branches) > 1 and branches[-2][0] == value:
                del branches[-2]
            break
    return Regimes(*branches) if len(branches) > 1 else branches[0][0]


def _worked_out(stated: Any) -> Any:
    return worked_out(sp.S(stated))


def _unsigned(formula: sp.Expr) -> sp.Expr:
    """Without the unknowns' assumptions, which an answer under test may well break."""
    unknowns = [s for s in formula.free_symbols if not isinstance(s, Parameter)]
    return formula.xreplace({s: sp.Symbol(s.name, real=True) for s in unknowns})


_global_check = lru_cache(maxsize=256)(GlobalCheck)


@lru_cache(maxsize=256)
def _solved(
    programme: Programme,
    intervals: tuple[tuple[sp.Symbol, Interval], ...],
    positive: tuple[sp.Expr, ...],
) -> ClosedForm:
    return ClosedForm(programme, signs_within(dict(intervals), positive))
