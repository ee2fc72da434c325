"""The prices at which an agent is content to consume an endowment, as in Lucas's tree economy."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    Derivation,
    Mistake,
    Output,
    Parameter,
    Property,
    Step,
    Values,
    close,
    evaluate,
)
from oracle.errors import DeclarationError
from oracle.families.inputs import no_answer
from oracle.families.programming.shocks import Asset, in_words, joint_chain, suffixes
from oracle.families.programming.uncertain import Uncertain, wrong_beliefs
from oracle.kernel.functions import function_of
from oracle.solvers.programming.period import Vector


class AssetPrices(Uncertain):
    """The ex-dividend price of each asset, at each value of the shocks."""

    fields = ("endowment", "growth", "assets")
    symbolic_method = (
        "SymPy derives marginal utility. Each asset's Euler equations, one for each value of the "
        "shocks, are linear in its prices, and are solved together."
    )
    numeric_method = (
        "The utility gained from a little more of each later payment is added up, until a bound on "
        "the rest is negligible, and set against the utility that is given up today."
    )
    defaults = {"examples": 40}  # noqa: RUF012

    def outputs(self) -> Mapping[str, Output | str]:
        case = self.case
        if len(case.endowment) != 1 or not case.assets or not case.shocks or case.controls:
            raise DeclarationError(
                f"{case.id}: to price assets, give the reward in one good, and all three of "
                'shocks={d: MarkovChain(...)}, endowment={c: d} and assets={"price": d}.'
            )
        [(self._good, self._amount)] = case.endowment.items()
        if len(case.growth) > 1 or not all(isinstance(x, Parameter) for x in case.growth):
            raise DeclarationError(f"{case.id}: growth= takes one parameter, as in {{d: g}}.")
        [(self._level, self._factor)] = case.growth.items() or [(sp.Dummy(), sp.S.One)]
        self._remembered = cache(self._formulas)
        self._names = {name: [f"{name}{x}" for x in suffixes(case.shocks)] for name in case.assets}
        return {
            output: f"the {asset.replace('_', ' ')}{when}, after today's payment"
            for asset, names in self._names.items()
            for output, when in zip(names, in_words(case.shocks), strict=True)
        }

    @cached_property
    def _marginal_utility(self) -> sp.Expr:
        return sp.powsimp(self.case.reward.diff(self._good)).xreplace({self._good: self._amount})

    def _formulas(self, is_neutral: bool) -> list[list[sp.Expr]]:
        """For each asset: marginal utility, its payment, and the growth of their product."""
        marginal, found = sp.S.One if is_neutral else self._marginal_utility, []
        for pays in self.case.payoffs:
            parts = (sp.diff(x, self._level) * self._level / x for x in (marginal, pays) if x != 0)
            power = sum(map(sp.simplify, parts), sp.S.Zero)
            if power.has(self._level, *self.case.shocks):
                raise DeclarationError(
                    f"{self.case.id}: with growth=, marginal utility and each payment must be "
                    f"powers of {self._level}, as they are under constant relative risk aversion."
                )
            found.append([marginal, pays, self._factor**power])
        return found

    def _terms(
        self, p: Values, belief: Any = np.asarray, is_neutral: bool = False
    ) -> Iterator[tuple[str, Any, Vector, Vector, Vector]]:
        """Yield each name, maturity, marginal utility, payment, and matrix that discounts those."""
        case, (columns, P) = self.case, joint_chain(self.case.shocks, p)
        with np.errstate(all="ignore"):
            found = function_of(self._remembered(is_neutral), list(case.shocks), p)(*columns)
        for (name, asset), terms in zip(case.assets.items(), found, strict=True):
            marginal, pays, growth = (np.ravel(x) + np.zeros(len(P)) for x in terms)
            moves = evaluate(case.discount, p) * belief(P) * growth
            yield name, getattr(asset, "maturity", None), marginal, pays, moves

    def check(self, p: Values) -> None:
        super().check(p)
        for name, maturity, marginal, _, moves in self._terms(p):
            if not ((marginal > 0).all() and np.isfinite(marginal * moves).all()):
                why = "marginal utility must be positive and finite at each endowment"
            elif not maturity and abs(np.linalg.eigvals(moves)).max() >= 1:
                why = f"{name} is infinite, since payments grow faster than they are discounted"
            else:
                continue
            raise no_answer(self.case, p, why)

    def derive(self) -> Derivation:
        text = (
            "An asset is held willingly where $m q = \\beta E[m' (q' + x')]$, for its price "
            "$q$ and payment $x$. At the endowment, marginal utility is"
        )
        return Derivation({}, [Step(text, sp.Eq(sp.Symbol("m"), self._marginal_utility))])

    def solve_exactly(
        self, p: Values, belief: Any = np.asarray, *, is_neutral: bool = False, today: float = 0
    ) -> Mapping[str, Any]:
        found: dict[str, Any] = {}
        for name, maturity, marginal, pays, moves in self._terms(p, belief, is_neutral):
            kernel = moves * marginal / marginal[:, None]
            if maturity:
                prices = np.linalg.matrix_power(kernel, maturity) @ pays
            else:
                prices = np.linalg.solve(np.eye(len(pays)) - kernel, kernel @ pays) + today * pays
            found |= zip(self._names[name], prices.tolist(), strict=True)
        return found

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        case, (columns, P) = self.case, joint_chain(self.case.shocks, p)
        point, found = [*case.shocks, self._level], dict[str, Any]()
        utility = function_of(case.reward, [*point, self._good], p)
        today = np.full((len(P), 1), p.get(self._level.name, 1.0))
        grown = today * function_of(self._factor, point, p)(*columns, today)

        def gain(pays: Any, level: Vector) -> Any:
            eaten, more = function_of([self._amount, pays], point, p)(*columns, level)
            return utility(*columns, level, eaten + 1e-40j * (more + 0 * level)).imag

        for name, asset in case.assets.items():
            now = gain(pays := getattr(asset, "pays", asset), today)
            # Where an asset pays nothing, its growth is that of where it pays most.
            factors = (grown / today).ravel()
            rates = [(gain(pays, x * today) / now).flat[abs(now).argmax()] for x in factors]
            ahead = evaluate(case.discount, p) * P * np.nan_to_num(rates)
            total = ahead @ now
            if isinstance(asset, Asset):
                for _ in range(asset.maturity - 1):
                    total = ahead @ total
            else:
                # Each round doubles the dates that are summed, and `ahead` bounds the rest.
                while 1e-17 < ahead.sum(axis=1).max() < np.inf:
                    total, ahead = total + ahead @ total, ahead @ ahead
            found |= zip(self._names[name], (total / gain(1, today)).ravel().tolist(), strict=True)
        return found

    def properties(self) -> Sequence[Property]:
        sentence = "At these prices, buying a little more of an asset gains nothing."
        return [Property(sentence, self._leave_no_gain)]

    def _leave_no_gain(self, p: Values, a: Values) -> bool:
        claimed = self.case.claimed(p, a)
        for name, maturity, marginal, pays, moves in self._terms(p):
            prices = np.array([claimed[x] for x in self._names[name]])
            worth = marginal * (pays if maturity else pays + prices)
            gain = np.linalg.matrix_power(moves, maturity or 1) @ worth
            if not close(marginal * prices, gain):
                return False
        return True

    def mistakes(self) -> Sequence[Mistake]:
        changes: dict[str, dict[str, Any]] = {
            "Your price includes today's dividend, which the buyer does not get.": {"today": 1},
            "Your agent is risk neutral: weigh each payment by marginal utility, relative to "
            "today's.": {"is_neutral": True},
        }
        changes |= {text: {"belief": x} for text, x in wrong_beliefs(self.case.shocks).items()}
        return [Mistake(text, partial(self._mistaken, x)) for text, x in changes.items()]

    def _mistaken(self, change: Mapping[str, Any], p: Values, _: Values) -> Mapping[str, Any]:
        return self.solve_exactly(p, **change)
