from dataclasses import dataclass

import sympy as sp
from scipy.integrate import quad

from oracle.case import Case, Mistake, Property, evaluate, positive, unknowns

t, value = unknowns("t value")
r = positive("r", 0.05, draw=(0.01, 0.2))


@dataclass(kw_only=True, eq=False, repr=False)
class PresentValue(Case):
    """A flow of income over ten years, discounted at the rate r."""

    flow: sp.Expr

    def derive(self):
        return {value: sp.integrate(self.flow * sp.exp(-r * t), (t, 0, 10))}

    def solve_numerically(self, p):
        discounted = self.flow * sp.exp(-r * t)
        return {value: quad(lambda x: evaluate(discounted, p | {t: x}), 0, 10)[0]}

    def usual_outputs(self):
        return {value: "the present value"}

    def usual_properties(self):
        return [
            Property(
                "A higher rate lowers it.", lambda p, a, solve: solve(r=2 * p.r).value < a.value
            )
        ]

    def usual_mistakes(self):
        return [Mistake("Your rate is compounded yearly.", inputs={r: sp.log(1 + r)})]


rising = PresentValue("own.rising", statement="Value the flow $t$.", parameters=[r], flow=t)
