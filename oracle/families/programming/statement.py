"""The statement of a Bellman problem, and what all its topics share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Mistake, Step, Values, evaluate
from oracle.case.formulas import symbols_in
from oracle.errors import SolverError
from oracle.families.inputs import once_for_each_input
from oracle.families.intertemporal import Intertemporal
from oracle.families.topics import Topic, as_equations
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.kernel.search import find_root
from oracle.printing import latex
from oracle.solvers.programming.paths import resting_point
from oracle.solvers.programming.period import Period, Vector
from oracle.solvers.programming.program import DynamicProgram, tomorrow

ENDS_EARLY = "The plan ends a period early: there is a choice at the last date too."


@dataclass(kw_only=True, eq=False, repr=False)
class BellmanProblem(Intertemporal):
    """The fields of `Bellman`, which documents them."""

    law: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    discount: sp.Expr
    shocks: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    subject_to: Sequence[Any] = ()
    accept: Any = None
    stop: Any = None
    separation: Any = 0
    endowment: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    growth: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    assets: Mapping[str, Any] = field(default_factory=dict)
    conjecture: Mapping[Any, sp.Expr] = field(default_factory=dict)
    forward: sp.Expr | None = None
    over: Mapping[sp.Symbol, tuple[Any, Any]] = field(default_factory=dict)
    horizon: Any = None
    scrap: sp.Expr = sp.S.Zero
    end: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    end_at_least: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    shape: sp.Expr | None = None
    grid: Callable[[Values, float], Vector] | None = None
    sweeps: Any = None
    quantities: Callable[..., Mapping[str, Any]] | None = None
    timeout: float = 60.0

    @property
    def given(self) -> Sequence[sp.Symbol]:
        return [*self.shocks, *self.shocks_ahead.values(), *self.endowment]

    @property
    def shocks_ahead(self) -> dict[sp.Symbol, sp.Symbol]:
        """For a shock `z`, the unknown `z_next` in a law, which is drawn after the choice."""
        used = {x.name: x for x in symbols_in(self.law)}
        return {z: used[f"{z}_next"] for z in self.shocks if f"{z}_next" in used}

    @property
    def payoffs(self) -> list[sp.Expr]:
        """What each asset pays."""
        return [sp.S(getattr(asset, "pays", asset)) for asset in self.assets.values()]

    @cached_property
    def program(self) -> DynamicProgram:
        return DynamicProgram(self.reward, self.controls, self.law, self.discount)

    def period(self, p: Values) -> Period:
        """Return the statement as plain functions. Checks use this, and the key uses `program`."""
        return Period(
            reward=function_of(self.reward, self.variables, p),
            motion=function_of([self.law[x] for x in self.states], self.variables, p),
            discount=evaluate(self.discount, p),
            positive=[x.is_positive is True for x in self.variables],
        )

    def states_at(self, p: Values) -> list[float]:
        """Return each state at its parameter's value, or at one where the case leaves it open."""
        return [p.get(state.name, 1.0) for state in self.states]

    @property
    def has_one_free_stock(self) -> bool:
        """Whether the only state is a positive one, and no other limit is stated."""
        is_limited = self.subject_to or self.end or self.end_at_least
        return len(self.states) == 1 and bool(self.states[0].is_positive) and not is_limited

    def first_value(self, state: sp.Symbol) -> Any:
        """Return a state at date 0 of a finite plan."""
        return self.start.get(state, state if state.name in self.specs else sp.S.One)

    def start_at(self, p: Values) -> list[float]:
        return [float(evaluate(self.first_value(x), p)) for x in self.states]

    def mistakes_at_the_end(self) -> list[Mistake]:
        """Return the usual mistakes about how a finite plan ends."""
        mistakes = [self.misread(ENDS_EARLY, horizon=self.horizon - 1)]
        if self.scrap != 0:
            mistakes.append(self.misread("The scrap value is left out.", scrap=sp.S.Zero))
        return mistakes

    def optimality_steps(self, is_finite: bool = False) -> list[Step]:
        program = self.program
        now, next_ = map(sp.Function, ("V_t", "V_{t+1}") if is_finite else "VV")
        motion = {tomorrow(x): rule for x, rule in program.motion.items()}
        value, controls = latex(now(*program.states)), ", ".join(map(latex, program.controls))
        gain = f"{latex(program.reward)} + {latex(program.discount * next_(*motion))}"
        return [
            Step(
                rf"The Bellman equation is ${value} = \max_{{{controls}}} \{{{gain}\}}$, where",
                [sp.Eq(*pair, evaluate=False) for pair in motion.items()],
            ),
            Step(
                "Write $V_x$ for the slope of the value function in a state $x$. "
                "The first-order conditions are",
                as_equations(self.program.first_order_conditions()),
            ),
            Step("The envelope theorem gives", as_equations(self.program.envelope_conditions())),
        ]

    @cached_property
    def steady_formulas(self) -> dict[str, sp.Expr]:
        """The steady state's formulas by name; empty where it has none, or does not exist."""
        try:
            rest = self.program.steady_state()
        except SolverError:
            return {}
        value = self.program.reward.xreplace(rest) / tidy(1 - self.program.discount)
        named = {f"{x.name}_steady": formula for x, formula in rest.items()} | {"V_steady": value}
        return {name: tidy(formula) for name, formula in named.items()}

    def steady_state(self, p: Values) -> dict[str, float]:
        """Return the steady state from its formulas, or else from the exact conditions."""
        if self.steady_formulas:
            return evaluate(self.steady_formulas, p)
        return self._implicit_steady_state(p)

    @cached_property
    def _implicit_steady_state(self) -> Callable[[Values], dict[str, float]]:
        conditions = self.program.steady_state_conditions()

        def solved(p: Values) -> dict[str, float]:
            rough = resting_point(self.program.period(p), self.states_at(p))
            exact = function_of(conditions, [self._steady_variables], p)
            return self._named_rest(p, find_root(exact, rough))

        return once_for_each_input(solved)

    def numerical_steady_state(self, p: Values) -> dict[str, float]:
        return self._named_rest(p, resting_point(self.period(p), self.states_at(p)))

    @cached_property
    def _steady_variables(self) -> list[sp.Symbol]:
        return [*self.states, *self.controls, *self.program.marginal_values]

    def _named_rest(self, p: Values, rest: Vector) -> dict[str, Any]:
        period = self.program.period(p)
        value = period.reward(*rest[: len(period.positive)]) / np.float64(1 - period.discount)
        names = [f"{x.name}_steady" for x in self._steady_variables]
        return dict(zip(names, rest, strict=True)) | {"V_steady": value}


class Recursive(Topic[BellmanProblem]):
    """A topic of a Bellman problem. Its check solves the sequence problem, unless it says not."""

    numeric_method = (
        "The sequence problem is solved date by date with no value function: its Lagrangian is "
        "differentiated numerically, and Newton's method solves the conditions of all dates."
    )
    #: What this way of solving takes, for an author who gives a field of another.
    requires = ""

    def __init__(self, case: BellmanProblem, wanted: Iterable[str]) -> None:
        self.program, self.states, self.controls = case.program, case.states, case.controls
        super().__init__(case, wanted)
