"""A problem of choice over time in discrete periods: state it, and list what is asked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from oracle.case import Mistake, Parameter, Values
from oracle.errors import DeclarationError
from oracle.families.programming.asset_prices import AssetPrices
from oracle.families.programming.backward_induction import Induction
from oracle.families.programming.euler import Euler
from oracle.families.programming.finite_horizon import FinitePlan
from oracle.families.programming.general_plan import GeneralPlan
from oracle.families.programming.interior_policy import InteriorPolicy, is_interior
from oracle.families.programming.last_date import FiniteSaving, FiniteStopping
from oracle.families.programming.policy import Policy
from oracle.families.programming.regulator import Regulator, is_a_regulator
from oracle.families.programming.shocks import suffixes
from oracle.families.programming.statement import BellmanProblem, Recursive
from oracle.families.programming.steady_state import SteadyState
from oracle.families.programming.stochastic_policy import StochasticPolicy
from oracle.families.programming.stopping import Stopping
from oracle.families.programming.stopping_date import StoppingDate
from oracle.families.programming.uncertain import Uncertain, check_statement
from oracle.families.programming.value_iteration import Sweeps
from oracle.families.topics import Topic

#: The fields that only some ways of solving can use.
_FIELDS: dict[type[Recursive], tuple[str, ...]] = {
    Policy: ("conjecture", "forward", "over"),
    FinitePlan: ("horizon", "start", "scrap", "quantities"),
    GeneralPlan: ("horizon", "start", "scrap", "end", "end_at_least"),
    Induction: ("horizon", "start", "shape"),
    Sweeps: ("grid", "sweeps", "horizon", "quantities"),
}
_CONTINUOUS = (Stopping, FiniteStopping, InteriorPolicy, Regulator)
_MULTIPLIERS = {"multipliers", "terminal_multiplier"}


@dataclass(kw_only=True, eq=False, repr=False)
class Bellman(BellmanProblem):
    """A dynamic programme in discrete time: V(x) = max reward + discount V(x').

    Args:
        reward: One period's payoff. Any unknown in it or in `law` that is no state is a control.
        law: Each state, with its value in the next period.
        discount: The discount factor.
        choose: The order of the controls, which is otherwise alphabetical.
        shocks: The law of each shock: a `MarkovChain`, an `AR1`, or an `IID`. In the law of motion,
            an unknown named `z_next` is the shock `z` that is drawn after the choice.
        subject_to: Inequalities that may bind. An unknown named `x_next` is the next state.
        accept, separation: What an accepted offer pays in each period, and the chance that it then
            ends. `reward` is that of rejecting, and there is no `law`.
        stop: In place of `accept`, what an accepted offer pays once. With a `law` and no shocks,
            what stopping pays in the state that has been reached.
        endowment, assets: What is consumed, as `{c: d}`; and by the name of its price, each asset's
            dividend, or an `Asset` that matures. There is no `law`.
        growth: For a parameter `d` in those, the factor by which the next shock multiplies it.
        conjecture: A form with unknown constants to verify, for the value or a choice, as in
            `{"value": E + F * log(k)}` or `{c: mu * k**alpha}`. Else the usual ones are tried.
        forward: A ratio in which to solve the Euler equation forward.
        over: The range on which whole functions are compared, as in `{k: (low, high)}`. By default,
            half to one and a half times the steady state.
        horizon: The last date at which a choice is made.
        scrap: The value of the stock that is left, in the utility of the date after the last.
        end, end_at_least: The value that a state must have after the last date, or a floor on it.
        shape: With a whole number for `horizon`: each value function is linear in this.
        grid: A function of `p` and the steady state, for a prescribed value iteration. It runs to
            convergence, or back from the `horizon`.
        quantities: A function that returns further quantities by name. It takes `p` and
            `plan(stock, horizon)`, whose result has `states` and `controls` with a row for each
            date. With a grid it takes `p`, the grid and a list of `GridSolution`s.
        start: The stock at date 0 of a finite plan. By default it is the state itself if that is a
            parameter, and else 1.
        sweeps: How many times the prescribed iteration runs, where it stops before it converges.

    >>> import oracle
    >>> from oracle.case import between, positive, unknowns
    >>> beta = between("beta", 0, 1, default=0.75, draw=(0.6, 0.9))
    >>> w, [c] = positive("w", 8, draw=(1, 9)), unknowns("c", positive=True)
    >>> cake = Bellman("own.cake", statement="", reward=sp.log(c), law={w: w - c}, discount=beta,
    ...                outputs=["c", "c_growth"])
    >>> oracle.answer(cake)
    Answer(c=2.0, c_growth=0.75)
    """

    def __post_init__(self) -> None:
        for name in ("shocks", "endowment", "growth", "assets", "end", "end_at_least"):
            if not isinstance(getattr(self, name), Mapping):
                raise DeclarationError(f"{self.id}: {name} must be a mapping, in curly brackets.")
        ranges = self.over.values() if isinstance(self.over, Mapping) else [()]
        if not all(isinstance(x, list | tuple | sp.Tuple) and len(x) == 2 for x in ranges):
            raise DeclarationError(f"{self.id}: give over= a range's ends, as {{k: (low, high)}}.")
        if not (self.grid is None or callable(self.grid)):
            raise DeclarationError(
                f"{self.id}: grid= is a function of p and the steady state, as in "
                "lambda p, k: np.linspace(k / 2, 2 * k, 100)."
            )
        self.refuse_arrays()
        self.reward, self.discount = sp.S(self.reward), sp.S(self.discount)
        if isinstance(self.subject_to, list | tuple) and isinstance(self.law, Mapping):
            self.subject_to = [x for x in self.subject_to if not self._never_binds(x)]
        if self._uncertain:
            check_statement(self, may_be_continuous=self._uncertain in _CONTINUOUS)
        super().__post_init__()

    def stated_formulas(self) -> Iterator[tuple[str, Any]]:
        yield from super().stated_formulas()
        yield from (("assets", getattr(x, "pays", x)) for x in self.assets.values())
        yield from (("over", end) for ends in self.over.values() for end in ends)
        for law in self.shocks.values():
            yield from (("shocks", x) for x in getattr(law, "formulas", ()))

    def _never_binds(self, limit: Any) -> bool:
        """Whether this only keeps a cake from running out, which isoelastic utility does itself."""
        if self.over or self.horizon is not None or len(self.law) != 1:
            return False
        [(x, law)] = self.law.items()
        eaten = sp.S(law).free_symbols & self.reward.free_symbols
        if not (isinstance(limit, sp.Ge | sp.Le | sp.Gt | sp.Lt) and x.is_positive and eaten):
            return False
        c, slack = min(eaten, key=str), limit.gts - limit.lts
        slack = slack.xreplace({y: law for y in slack.free_symbols if y.name == f"{x}_next"})
        return bool(
            len(eaten) == 1
            and sp.expand(law - x * law.diff(x) - c * law.diff(c)) == 0
            and sp.cancel(slack / law) in (1, 1 / law.diff(x))
            and (bend := self.reward.diff(c, 2)) != 0
            and not sp.simplify(c * bend / self.reward.diff(c)).has(c)
        )

    @cached_property
    def _uncertain(self) -> type[Uncertain] | None:
        if self.stop is not None and self.law and not self.shocks:
            return StoppingDate
        if self.accept is not None or self.stop is not None or self.separation:
            return Stopping if self.horizon is None else FiniteStopping
        if self.assets or self.endowment or self.growth:
            return AssetPrices
        is_a_plan = self.horizon is not None and not self.over
        if not self.shocks and (is_a_plan or not self.subject_to):
            return None
        if isinstance(self.law, Mapping) and is_a_regulator(self):
            return Regulator
        if isinstance(self.law, Mapping) and is_interior(self):
            return InteriorPolicy
        return StochasticPolicy if self.horizon is None else FiniteSaving

    @property
    def needs_a_state(self) -> bool:
        return self._uncertain in (None, StochasticPolicy, FiniteSaving, InteriorPolicy, Regulator)

    @property
    def _method(self) -> type[Recursive]:
        if self.grid is not None:
            return Sweeps
        if self.horizon is None:
            return Policy
        if self.shape is not None:
            return Induction
        return FinitePlan if self._runs_down_one_stock else GeneralPlan

    @property
    def _runs_down_one_stock(self) -> bool:
        """Whether the plan is one of consuming or saving, which shooting solves at any horizon."""
        if not self.has_one_free_stock:
            return False
        if self.quantities or _MULTIPLIERS & getattr(self, "wanted", set()):
            return True
        [x], [u, *others] = self.states, self.controls
        is_spent = self.law[x].diff(u).is_negative and not self.law[x].diff(u).has(x, u)
        is_curved = not self.reward.is_polynomial(u) and not self.reward.has(x)
        return bool(u.is_positive and is_spent and is_curved and not others)

    def all_topics(self) -> Sequence[Topic[Any]]:
        if way := self._uncertain:
            groups = [*_FIELDS.values(), *(x.fields for x in Uncertain.__subclasses__())]
            for name in sorted({x for names in groups for x in names} - {*way.fields}):
                if getattr(self, name) not in (None, {}, 0, (), []):
                    raise DeclarationError(
                        f"{self.id} cannot use {name}=. This kind of problem "
                        f"takes shocks, {', '.join(way.fields)}."
                    )
            return [way(self, self.wanted)]
        for name in {x for names in _FIELDS.values() for x in names} - {*_FIELDS[self._method]}:
            if getattr(self, name) not in (None, {}, 0):
                raise DeclarationError(f"{self.id} cannot use {name}=. {self._method.requires}")
        further = [Euler, SteadyState] if self._method is Policy else [SteadyState]
        return [topic(self, self.wanted) for topic in (self._method, *further)]

    def usual_outputs(self) -> Any:
        choices = [control.name for control in self.controls]
        if way := self._uncertain:
            if way is StoppingDate:
                return ["wait", "value"]
            if issubclass(way, Stopping):
                return list(way(self, ()).offered)[:1]
            if issubclass(way, InteriorPolicy):
                endings = suffixes(way(self, ()).listed)
                return [name + suffix for name in choices for suffix in endings]
            is_at_a_point = all(isinstance(state, Parameter) for state in self.states)
            if issubclass(way, Regulator):
                slopes = [f"{u}_{x}" for u in choices for x in self.states]
                return [*choices, "value"] if is_at_a_point else [*slopes, "value_const"]
            names = self.assets or (choices if is_at_a_point else ["policy"])
            return [name + suffix for name in names for suffix in suffixes(self.shocks)]
        if self._method in (FinitePlan, GeneralPlan):
            return [*(f"{u}_path" for u in choices), "value"]
        if self._method is Induction:
            return ["V0_const", "V0_slope", f"{choices[0]}_0"]
        if self._method is Sweeps:
            return []
        if all(isinstance(state, Parameter) for state in self.states):
            return [*choices, *(f"{x}_next" for x in self.states), "value"]
        return ["policy", "value_function"]

    def solve_instead(self, p: Values) -> None:
        for topic in self.topics:
            if isinstance(topic, Policy):
                topic.check_feasible(p)

    def formulas_suffice(self) -> bool:
        return not any(isinstance(topic, Policy | Euler) for topic in self.topics)

    def usual_mistakes(self) -> Sequence[Mistake]:
        if any(isinstance(topic, Policy | Sweeps | Uncertain) for topic in self.topics):
            return super().usual_mistakes()
        return [
            self.misread("Later periods are not discounted.", discount=sp.S.One),
            *self.without_linear_terms("The part of {} that survives depreciation is left out."),
            *super().usual_mistakes(),
        ]
