"""A European or American claim on a binomial tree."""

from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from oracle.case import ArrayParameter, Step, Values, evaluate
from oracle.families.pricing.misread_trees import wrong_means, wrong_trees
from oracle.families.pricing.symbols import S_T
from oracle.families.pricing.valuation import Slip, Valuation, term
from oracle.kernel.functions import function_of
from oracle.solvers.pricing import Dividend, Tree, paths
from oracle.solvers.pricing.decimals import in_decimals, precision, without_noise
from oracle.solvers.pricing.trees import Layer, replicating_layers, risk_neutral_layers

LONGEST_FORMULA = 2  # steps; the formula doubles in length with each


class TreeValuation(Valuation):
    """`payoff` is a formula in `S_T`, or the values at the final nodes from the highest down."""

    measures: ClassVar = {
        "price": "today's price",
        "q": "the risk-neutral probability of an up move today",
        "phi": "the shares to buy today",
        "psi": "the cash to hold today, negative if borrowed",
        "f_up": "the value at date 1 after an up move",
        "f_down": "the value at date 1 after a down move",
        "q_up": "the risk-neutral probability of an up move after an up move",
        "q_down": "the risk-neutral probability of an up move after a down move",
        "phi_up": "the shares to hold after an up move",
        "phi_down": "the shares to hold after a down move",
        "psi_up": "the cash to hold after an up move, in money of date 1, negative if borrowed",
        "psi_down": "the cash to hold after a down move, in money of date 1, negative if borrowed",
    }
    symbolic_method = (
        "The two replication equations are solved exactly, and applied node by node: in formulas "
        "on a short tree, and in 50-digit arithmetic on one whose length varies."
    )
    numeric_method = "Risk-neutral means in floats, taken path by path on a short tree."

    def __init__(self, payoff: Any, tree: Tree, american: bool) -> None:
        self.payoff, self.tree, self.american = payoff, tree, american

    def formula(self, measure: str) -> sp.Expr | None:
        formula = self._formulas.get(measure)
        return None if formula is None else sp.factor_terms(formula)

    def exactly(self, p: Values) -> Mapping[str, Any]:
        if self._is_short:
            return {}
        with precision():
            payoff = self._payoff(
                lambda f, prices: in_decimals(f, {**p, S_T.name: without_noise(prices)})
            )
            found = measures_of(replicating_layers(payoff, self._tree_at(p), self.american))
        return {measure: with_its_digits(value) for measure, value in found.items()}

    def numerically(self, p: Values) -> Mapping[str, Any]:
        if evaluate(self.tree.steps, p) > paths.LONGEST or isinstance(self.payoff, list | tuple):
            return self._in_floats(p, lambda tree: tree, self.american)
        dividends = [
            Dividend(date, evaluate(x.cash, p), evaluate(x.fraction, p))
            for x in self.tree.dividends
            for date in (p[x.at] if isinstance(x.at, ArrayParameter) else [evaluate(x.at, p)])
        ]
        tree = Tree(*evaluate(self._terms, p))._replace(dividends=dividends)
        return paths.along_every_path(function_of(self.payoff, [S_T], p), tree, self.american)

    @cached_property
    def _terms(self) -> list[Any]:
        return list(self.tree[:-1])

    def steps(self, name: str) -> Sequence[Step]:
        if self._is_short and self.tree.steps == 1:
            shown = [
                sp.Eq(sp.Symbol(label), self.formula(measure), evaluate=False)
                for label, measure in (("phi", "phi"), ("psi", "psi"), (name, "price"))
            ]
            return [
                Step(
                    "Find the shares and cash that pay what the claim does in both states.",
                    shown[:2],
                ),
                Step("The claim must cost what that portfolio does.", shown[2]),
            ]
        exercise = " Exercise wherever that pays more." if self.american else ""
        return [
            Step(
                "Work back from expiry. At each node the claim is worth the shares and cash that "
                "copy its next two values, which is their discounted mean under the probability "
                f"$q$.{exercise}",
                sp.Eq(sp.Symbol("q"), self.formula("q"), evaluate=False),
            )
        ]

    def requires(self) -> Mapping[Any, str]:
        why = "otherwise the share or cash always wins, which is an arbitrage"
        growth = sp.exp((self.tree.rate - self.tree.dividend_yield) * self.tree.dt, evaluate=False)
        return {
            sp.Lt(*pair, evaluate=False): why
            for up, down in self.tree.factors
            for pair in ((down, growth), (growth, up))
        }

    def identities(self) -> Mapping[str, sp.Basic]:
        spot, _, _, r, _, dt, g, _ = self.tree
        up, down = (x[""] if isinstance(x, Mapping) else x for x in (self.tree.up, self.tree.down))
        price, q, phi, psi, f_up, f_down = map(term, list(self.measures)[:6])
        held = sp.exp(-r * dt) * (q * f_up + (1 - q) * f_down)
        fair = "Today's price is the discounted risk-neutral mean of the two values that follow."
        if self.american:
            held = sp.Max(held, self._exercised_today(), evaluate=False)
            fair = "An American claim is worth the better of holding on and exercising today."
        return {
            fair: sp.Eq(price, held, evaluate=False),
            "Under the risk-neutral probability the share earns the interest rate.": sp.Eq(
                q * up + (1 - q) * down, sp.exp((r - g) * dt), evaluate=False
            ),
            "The shares and cash pay what the claim is worth after an up move.": sp.Eq(
                phi * up * spot * sp.exp(g * dt) + psi * sp.exp(r * dt), f_up, evaluate=False
            ),
        }

    def _exercised_today(self) -> sp.Expr:
        return self.payoff.xreplace({S_T: self.tree.spot})

    def slips(self, asked: Collection[str]) -> Mapping[str, Slip]:
        def on(change: Callable[[Tree], Tree], measures: Collection[str], p: Values) -> Any:
            found = self._in_floats(p, change, self.american)
            return {measure: found[measure] for measure in measures}

        def held_today(p: Values) -> Mapping[str, Any]:
            found = self.numerically(p)
            return {"price": found["phi"] * evaluate(self.tree.spot, p) + found["psi"]}

        slips: dict[str, Slip] = {}
        averages = [measure for measure in asked if not measure.startswith(("phi", "psi"))]
        for changes, measures in ((wrong_trees, asked), (wrong_means, averages)):
            if measures:
                slips |= {why: partial(on, x, measures) for why, x in changes(self.tree).items()}
        if self.american:
            slips["Your holder never exercises early: that is the European price."] = lambda p: (
                self._in_floats(p, lambda tree: tree, american=False)
            )
            slips["Your holder may exercise at every date but today."] = held_today
        return slips

    @cached_property
    def _is_short(self) -> bool:
        dates = [self.tree.steps, *(dividend.at for dividend in self.tree.dividends)]
        return all(isinstance(date, int) for date in dates) and self.tree.steps <= LONGEST_FORMULA

    @cached_property
    def _formulas(self) -> dict[str, Any]:
        if not self._is_short:
            first = self.tree._replace(steps=1, dividends=()).converted(sp.S)
            return {"q": replicating_layers(lambda prices: prices, first)[0].q.item()}
        payoff = self._payoff(
            lambda f, prices: np.frompyfunc(lambda x: f.xreplace({S_T: x}), 1, 1)(prices)
        )
        tree = self.tree.converted(sp.S)
        return measures_of(replicating_layers(payoff, tree, self.american))

    def _tree_at(self, p: Values) -> Tree:
        dividends = [
            dividend._replace(at=date)
            for dividend in self.tree.dividends
            for date in (
                p[dividend.at] if isinstance(dividend.at, ArrayParameter) else [dividend.at]
            )
        ]
        return self.tree._replace(dividends=dividends).converted(lambda x: in_decimals(x, p))

    def _in_floats(self, p: Values, change: Callable[[Tree], Tree], american: bool) -> Any:
        with precision():
            tree = self._tree_at(p).converted(float)
        payoff = self._payoff(lambda f, prices: function_of(f, [S_T], p)(prices))
        return measures_of(risk_neutral_layers(payoff, change(tree), american))

    def _payoff(self, value: Callable[[sp.Expr, Any], Any]) -> Callable[[np.ndarray], Any]:
        if not isinstance(self.payoff, list | tuple):
            return lambda prices: value(sp.S(self.payoff), prices)
        return lambda prices: np.reshape(
            [value(sp.S(f), x) for f, x in zip(self.payoff, prices.flat, strict=True)], prices.shape
        )


def with_its_digits(value: Decimal) -> Fraction | float:
    """Return the number with all of its digits.

    An output may be the small difference of two prices, which floats would spoil.
    """
    if not 0 < abs(float(value)) < np.inf:
        return float(value) + 0.0  # never -0.0
    # The prices at the nodes lost ten digits already, and equal values have to stay equal.
    return Fraction(without_noise(value, dropped=20))


def measures_of(layers: Sequence[Layer]) -> dict[str, Any]:
    today, *later = layers
    found = {"price": today.value, "q": today.q, "phi": today.phi, "psi": today.psi}
    found = {measure: nodes.item() for measure, nodes in found.items()}
    by_move = {"f": today.following}
    if later:
        by_move |= {"q": later[0].q, "phi": later[0].phi, "psi": later[0].psi}
    for measure, nodes in by_move.items():
        found[f"{measure}_up"], found[f"{measure}_down"] = nodes.flat
    return found
