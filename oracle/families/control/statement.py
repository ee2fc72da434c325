"""The statement of a problem in continuous time, and what all its topics share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Step, Values, close, evaluate
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError
from oracle.families.intertemporal import Intertemporal
from oracle.families.topics import Topic, as_definitions, as_equations
from oracle.kernel.differences import differences
from oracle.kernel.functions import function_of
from oracle.solvers.control.exact_paths import costate_growth
from oracle.solvers.control.flow import Flow
from oracle.solvers.control.problem import ControlProblem


@dataclass(kw_only=True, eq=False, repr=False)
class ControlStatement(Intertemporal):
    """The fields of `OptimalControl`, which documents them."""

    discount_rate: sp.Expr
    equilibrium: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    time: sp.Expr = sp.S.Zero
    slopes: Mapping[str, tuple[sp.Symbol, sp.Symbol]] = field(default_factory=dict)
    horizon: Any = sp.oo
    end: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    end_at_least: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    scrap: Any = sp.S.Zero
    subject_to: Sequence[Any] = ()

    def __post_init__(self) -> None:
        self.refuse_arrays()
        self.horizon, self.scrap = sp.S(self.horizon), sp.S(self.scrap)
        self.discount_rate, self.time = sp.S(self.discount_rate), sp.S(self.time)
        if not isinstance(self.subject_to, list | tuple):
            raise DeclarationError(f"{self.id}: subject_to must be a list, in square brackets.")
        for name in ("end", "end_at_least"):
            ends = getattr(self, name)
            if not isinstance(ends, Mapping) or any(x not in self.law for x in ends):
                raise DeclarationError(f"{self.id}: {name} maps states to values, as in {{k: 0}}.")
        if self.horizon is sp.oo and (self.end or self.end_at_least or self.scrap != 0):
            raise DeclarationError(
                f"{self.id}: a terminal condition needs a finite horizon=. Without one, leave it "
                "out: transversality takes its place."
            )
        if self.horizon is not sp.oo and not self.start:
            raise DeclarationError(f"{self.id}: a finite horizon needs each state in start=.")
        super().__post_init__()
        if self.start and symbols_in(self.time) & symbols_in([self.reward, self.law]):
            raise DeclarationError(
                f"{self.id}: {self.time} is the date at which the path is read, and does not run "
                "in the reward or the law. For time there, add a state with the rate 1, from 0."
            )
        if self.horizon is not sp.oo and not self.choose and "t" in map(str, self.controls):
            raise DeclarationError(
                f"{self.id}: if t is time, make it a state, with t: 1 in law= and t: 0 in start=. "
                "If it is a control, list the controls in choose=."
            )
        terminal = symbols_in([self.horizon, self.end, self.end_at_least])
        for x in terminal | (symbols_in(self.scrap) - set(self.states)):
            if x.name not in self.known:
                raise DeclarationError(f"{self.id} uses {x} at the horizon, which is no parameter.")

    @cached_property
    def never_rests(self) -> bool:
        """Whether the path from `start` has no steady state to aim at."""
        if self.horizon is not sp.oo:
            return True
        return bool(self.start) and costate_growth(self.problem) is not None

    @property
    def given(self) -> Sequence[sp.Symbol]:
        return list(self.equilibrium)

    @property
    def variables(self) -> list[sp.Symbol]:
        return [*self.problem.variables, *self.equilibrium]

    @cached_property
    def problem(self) -> ControlProblem:
        return ControlProblem(
            self.reward, self.controls, self.law, self.discount_rate, self.equilibrium
        )

    def flow(self, p: Values) -> Flow:
        """Return the statement as plain functions. Checks use this, and the key uses `problem`."""
        own = [*self.states, *self.controls]
        signs = [x.is_positive is True for x in own]
        n, with_prices = len(self.states), [*own, *self.given]
        return Flow(
            reward=function_of(self.reward, with_prices, p),
            motion=function_of([self.law[x] for x in self.states], with_prices, p),
            prices=function_of([self.equilibrium[x] for x in self.given], own, p),
            rate=evaluate(self.discount_rate, p),
            states=n,
            positive=[*signs[:n], *[False] * n, *signs[n:]],
        )


class MaximumPrinciple(Topic[ControlStatement]):
    """A topic of a control problem."""

    symbolic_method = "SymPy differentiates the Hamiltonian and solves the maximum principle."
    numeric_method = (
        "The Hamiltonian is differentiated numerically, and Newton's method solves its conditions."
    )

    @property
    def problem(self) -> ControlProblem:
        return self.case.problem

    def conditions(self) -> list[Step]:
        """Return the steps that state the maximum principle."""
        problem = self.problem
        rates = {f"{x}_dot": rate for x, rate in problem.drift.items()}
        return [
            Step("The current-value Hamiltonian is", as_definitions({"H": problem.hamiltonian})),
            Step("The controls maximise it:", as_equations(problem.maximum_conditions)),
            Step("The states and costates change at the rates", as_definitions(rates)),
        ]

    def named(self, p: Values, point: NDArray, suffix: str = "") -> dict[str, float]:
        """Return a point's entries by name, and the prices there."""
        n = len(self.case.states)
        prices = self.problem.flow(p).prices(*point[:n], *point[2 * n :])
        names = (f"{x}{suffix}" for x in self.case.variables)
        return dict(zip(names, [*point, *prices], strict=True))

    def returns_a_choice(self, suffix: str) -> bool:
        """Whether some output is a state or a control with this suffix."""
        sources = [output.source(name) for name, output in self.case.outputs.items()]
        return any(f"{x}{suffix}" in sources for x in (*self.case.states, *self.case.controls))

    def is_balanced(self, suffix: str, rows: slice, p: Values, a: Values) -> bool:
        """Whether these conditions hold, relative to the effect of each variable on them."""
        quantities, flow = self.case.claimed(p, a), self.case.flow(p)
        point = np.array([quantities[f"{x}{suffix}"] for x in self.problem.variables])
        units = np.where(point == 0, 1.0, np.abs(point))
        with np.errstate(all="ignore"):
            sizes = np.abs(differences(flow.conditions, list(point)).T) @ units
            return close((flow.conditions(*point) / sizes)[rows], 0.0, scale=1.0)
