"""The Euler equation of a problem in discrete time, evaluated at a point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from oracle.case import Derivation, Mistake, Property, Step, Values, close, evaluate
from oracle.errors import DeclarationError
from oracle.families.programming.recursive import Recursive
from oracle.families.programming.statement import as_definitions
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import slopes
from oracle.solvers.programming.paths import optimal_path
from oracle.solvers.programming.program import tomorrow


@dataclass(kw_only=True, eq=False, repr=False)
class EulerEquation(Recursive):
    """With one control `c`, the quantity `c_growth` is c' / c.

    It may depend on next period's state, given as a parameter named like `k_next`. Further
    quantities are `multiplier_ratio`, the ratio of successive present-value multipliers on the
    first state's law, and `marginal_utility`, the slope of lifetime utility in today's control
    alone, at a parameter of the control's name.
    """

    symbolic_method = (
        "SymPy removes the value function from the first-order and envelope conditions."
    )

    def usual_outputs(self) -> Mapping[Any, Any]:
        return {f"{u}_growth": f"next period's {u} over this period's" for u in self.controls}

    def derive(self) -> Derivation:
        if len(self.controls) > 1:
            raise DeclarationError(f"{self.id}: an EulerEquation has one control.")
        program, [control] = self.program, self.controls
        following = program.next_controls()
        growth = tidy(following[tomorrow(control)] / control)
        if open_ := sorted(x.name for x in growth.free_symbols if x.name not in self.specs):
            raise DeclarationError(
                f"{self.id}: the growth of {control} depends on {', '.join(open_)}. Next period's "
                "state can be a parameter; for any other dependence, use Bellman."
            )
        quantities = {f"{control}_growth": tidy(growth)}
        if "multiplier_ratio" in self.wanted:
            cost = self.program.reward.diff(control) / program.motion[self.states[0]].diff(control)
            ratio = program.discount * cost.xreplace(program.forward).xreplace(following) / cost
            quantities["multiplier_ratio"] = tidy(ratio)
        if "marginal_utility" in self.wanted:
            later = self.program.reward.xreplace({control: tomorrow(control)}).xreplace(
                program.motion
            )
            lifetime = self.program.reward + program.discount * later
            quantities["marginal_utility"] = tidy(lifetime.diff(control))
        steady = self.steady_derivation()
        step = Step("Together they give the Euler equation", as_definitions(following))
        steps = [*self.optimality_steps(), step, *steady.steps]
        return Derivation({**quantities, **steady.quantities}, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self.unsolved_steady_state(p)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period, [control] = self.program.period(p), self.controls
        ahead = [tomorrow(state).name for state in self.states]
        states = [p.get(name, 1.0) for name in ahead]
        path = optimal_path(period, states, known_at=[int(name in p) for name in ahead])
        [today, following], prices = path.controls[:2, 0], path.shadow_prices[:, 0]
        quantities = {
            f"{control}_growth": following / today,
            "multiplier_ratio": period.discount * prices[2] / prices[1],
        }
        if "marginal_utility" in self.wanted:

            def two_periods(choice: complex) -> complex:
                later = period.reward(*period.motion(*states, choice), following)
                return period.reward(*states, choice) + period.discount * later

            quantities["marginal_utility"] = slopes(two_periods, [p[control]])[0]
        return quantities | (self.numerical_steady_state(p) if self.asks_for_steady_state else {})

    def usual_properties(self) -> Sequence[Property]:
        if f"{self.controls[0]}_growth" not in self.wanted:
            return []
        sentence = "Saving one more unit, and consuming its return next period, gains nothing."
        return [Property(sentence, self._gains_nothing)]

    def _gains_nothing(self, p: Values, a: Values) -> bool:
        [control], [residual] = self.controls, self.program.euler_equations
        # Growth is the same at every level of what the case leaves open.
        point = {x.name: 1.0 for x in residual.free_symbols} | {**p, control.name: 1.0}
        growth = self.as_quantities(p, a)[f"{control}_growth"]
        gain, scale = (
            evaluate(residual, Values(point | {tomorrow(control).name: x}))
            for x in (growth, 2 * growth)
        )
        return close(gain, 0.0, scale=abs(scale))

    def usual_mistakes(self) -> Sequence[Mistake]:
        growth, ratio = sp.symbols([f"{self.controls[0]}_growth", "multiplier_ratio"])
        return [
            *super().usual_mistakes(),
            *self.wrong_quantities("The ratio is upside down.", {growth.name: 1 / growth}),
            *self.wrong_quantities(
                "This is a net rate of growth, and not the gross ratio.", {growth.name: growth - 1}
            ),
            *self.wrong_quantities(
                "These multipliers are in current value: those asked for include the discounting.",
                {ratio.name: ratio / self.discount},
            ),
        ]
