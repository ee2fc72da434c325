"""The Euler equation of a problem in discrete time, evaluated at a point."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from oracle.case import Derivation, Mistake, Property, Step, Values, close, evaluate
from oracle.errors import DeclarationError
from oracle.families.inputs import no_answer
from oracle.families.programming.statement import Recursive
from oracle.families.topics import as_definitions
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import slopes
from oracle.solvers.programming.paths import optimal_path
from oracle.solvers.programming.program import tomorrow


class Euler(Recursive):
    """The growth of the one control. It may depend on a parameter named like `k_next`."""

    symbolic_method = (
        "SymPy removes the value function from the first-order and envelope conditions."
    )

    def outputs(self) -> Mapping[str, str]:
        return {
            **{f"{u}_growth": f"next period's {u} over this period's" for u in self.controls},
            "multiplier_ratio": "next period's present-value multiplier over this period's",
            "marginal_utility": "the slope of lifetime utility in today's control alone",
        }

    def derive(self) -> Derivation:
        if len(self.controls) > 1:
            raise DeclarationError(
                f"{self.case.id}: the Euler equation is evaluated for one control only."
            )
        program, [control] = self.program, self.controls
        following = program.next_controls()
        growth = tidy(following[tomorrow(control)] / control)
        if open_ := sorted(x.name for x in growth.free_symbols if x.name not in self.case.known):
            raise DeclarationError(
                f"{self.case.id}: the growth of {control} depends on {', '.join(open_)}. Next "
                "period's state can be a parameter; otherwise ask for the policy."
            )
        quantities = {f"{control}_growth": tidy(growth)}
        if self.asks("multiplier_ratio"):
            cost = self.program.reward.diff(control) / program.motion[self.states[0]].diff(control)
            ratio = program.discount * cost.xreplace(program.forward).xreplace(following) / cost
            quantities["multiplier_ratio"] = tidy(ratio)
        if self.asks("marginal_utility"):
            later = self.program.reward.xreplace({control: tomorrow(control)}).xreplace(
                program.motion
            )
            lifetime = self.program.reward + program.discount * later
            quantities["marginal_utility"] = tidy(lifetime.diff(control))
        step = Step("Together they give the Euler equation", as_definitions(following))
        return Derivation(quantities, [*self.case.optimality_steps(), step])

    def check(self, p: Values) -> None:
        if self._growth_and_return and (pair := evaluate(self._growth_and_return, p))[0] >= pair[1]:
            raise no_answer(
                self.case,
                p,
                f"by the Euler equation {self.controls[0]} would grow at least as fast as "
                f"untouched {self.states[0]} does, so no plan is best",
            )

    @cached_property
    def _growth_and_return(self) -> list[sp.Expr]:
        """The growth of spending and the return on wealth, where both are the same for ever."""
        if len(self.case.variables) != 2:
            return []
        [state], [control] = self.states, self.controls
        law = self.program.motion[state]
        pair = [tidy(self.program.next_controls()[tomorrow(control)] / control), law.diff(state)]
        is_constant = not sp.Tuple(*pair).has(state, control, tomorrow(state))
        return pair if is_constant and law.diff(control).is_negative else []

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period, [control] = self.case.period(p), self.controls
        ahead = [tomorrow(state).name for state in self.states]
        states = [p.get(name, 1.0) for name in ahead]
        path = optimal_path(period, states, known_at=[int(name in p) for name in ahead])
        [today, following], prices = path.controls[:2, 0], path.shadow_prices[:, 0]
        quantities = {
            f"{control}_growth": following / today,
            "multiplier_ratio": period.discount * prices[2] / prices[1],
        }
        if self.asks("marginal_utility"):

            def two_periods(choice: complex) -> complex:
                later = period.reward(*period.motion(*states, choice), following)
                return period.reward(*states, choice) + period.discount * later

            quantities["marginal_utility"] = slopes(two_periods, [p[control]])[0]
        return quantities

    def properties(self) -> Sequence[Property]:
        if f"{self.controls[0]}_growth" not in self.case.wanted:
            return []
        sentence = "Saving one more unit, and consuming its return next period, gains nothing."
        return [Property(sentence, self._gains_nothing)]

    def _gains_nothing(self, p: Values, a: Values) -> bool:
        [control], [residual] = self.controls, self.program.euler_equations
        # Growth is the same at every level of what the case leaves open.
        point = {x.name: 1.0 for x in residual.free_symbols} | {
            **p.unlisted(),
            **p,
            control.name: 1.0,
        }
        growth = self.case.claimed(p, a)[f"{control}_growth"]
        gain, scale = (
            evaluate(residual, Values(point | {tomorrow(control).name: x}))
            for x in (growth, 2 * growth)
        )
        return close(gain, 0.0, scale=abs(scale))

    def mistakes(self) -> Sequence[Mistake]:
        growth, ratio = sp.symbols([f"{self.controls[0]}_growth", "multiplier_ratio"])
        return [
            *self.case.wrong_quantities("The ratio is upside down.", {growth.name: 1 / growth}),
            *self.case.wrong_quantities(
                "This is a net rate of growth, and not the gross ratio.", {growth.name: growth - 1}
            ),
            *self.case.wrong_quantities(
                "These multipliers are in current value: those asked for include the discounting.",
                {ratio.name: ratio / self.case.discount},
            ),
        ]
