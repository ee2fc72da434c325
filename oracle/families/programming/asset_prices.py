"""The prices at which an agent is content to consume an endowment, as in Lucas's tree economy."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Output, Property, Step, Values, close, evaluate
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError
from oracle.families.programming.shocks import Asset, in_words, joint_chain, suffixes
from oracle.families.programming.uncertain import Uncertain, wrong_beliefs
from oracle.kernel.functions import function_of
from oracle.solvers.programming.period import Vector


class AssetPrices(Uncertain):
    """The ex-dividend price of each asset, at each value of the shocks."""

    fields = ("endowment", "assets")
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
        self._names = {name: [f"{name}{x}" for x in suffixes(case.shocks)] for name in case.assets}
        return {
            output: f"the {asset.replace('_', ' ')}{when}, after today's payment"
            for asset, names in self._names.items()
            for output, when in zip(names, in_words(case.shocks), strict=True)
        }

    @cached_property
    def _marginal_utility(self) -> sp.Expr:
        return sp.powsimp(self.case.reward.diff(self._good)).xreplace({self._good: self._amount})

    def _terms(self, p: Values) -> tuple[Vector, Vector, list[Vector]]:
        """Return the transition matrix, marginal utility and each asset's payment."""
        columns, P = joint_chain(self.case.shocks, p)
        formulas = [self._marginal_utility, *self.case.payoffs]
        with np.errstate(all="ignore"):
            found = function_of(formulas, list(self.case.shocks), p)(*columns)
        marginal, *payments = (np.ravel(x) + np.zeros(len(P)) for x in found)
        return P, marginal, payments

    def check(self, p: Values) -> None:
        super().check(p)
        if not (np.isfinite(marginal := self._terms(p)[1]) & (marginal > 0)).all():
            why = "marginal utility must be positive and finite at each endowment"
            raise DomainError(f"{self.case.id} has no answer at {show_arguments(p)}: {why}.")

    def derive(self) -> Derivation:
        text = (
            "An asset is held willingly where $m q = \\beta E[m' (q' + x')]$, for its price "
            "$q$ and payment $x$. At the endowment, marginal utility is"
        )
        return Derivation({}, [Step(text, sp.Eq(sp.Symbol("m"), self._marginal_utility))])

    def solve_exactly(
        self, p: Values, belief: Any = np.asarray, *, is_neutral: bool = False, today: float = 0
    ) -> Mapping[str, Any]:
        P, marginal, payments = self._terms(p)
        kernel = evaluate(self.case.discount, p) * belief(P)
        if not is_neutral:
            kernel = kernel * marginal / marginal[:, None]
        found: dict[str, Any] = {}
        for (name, asset), pays in zip(self.case.assets.items(), payments, strict=True):
            if isinstance(asset, Asset):
                prices = np.linalg.matrix_power(kernel, asset.maturity) @ pays
            else:
                prices = np.linalg.solve(np.eye(len(P)) - kernel, kernel @ pays) + today * pays
            found |= zip(self._names[name], prices.tolist(), strict=True)
        return found

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        case, shocks = self.case, list(self.case.shocks)
        (columns, P), discount = joint_chain(case.shocks, p), evaluate(case.discount, p)
        zeros, found = np.zeros((len(P), 1)), dict[str, Any]()
        eaten = function_of(self._amount, shocks, p)(*columns) + zeros
        utility = partial(function_of(case.reward, [*shocks, self._good], p), *columns)
        for name, asset in case.assets.items():
            pays = function_of(getattr(asset, "pays", asset), shocks, p)(*columns) + zeros
            gain, total = utility(eaten + 1e-40j * pays).imag, zeros
            if isinstance(asset, Asset):
                for _ in range(asset.maturity):
                    total = gain = discount * P @ gain
            else:
                # Each round doubles the dates that are summed. The rest is below `weight` of all.
                total, ahead, weight = discount * P @ gain, P, discount
                while weight > 1e-17:
                    total, ahead, weight = total + weight * ahead @ total, ahead @ ahead, weight**2
            prices = total / utility(eaten + 1e-40j).imag
            found |= zip(self._names[name], prices.ravel().tolist(), strict=True)
        return found

    def properties(self) -> Sequence[Property]:
        sentence = "At these prices, buying a little more of an asset gains nothing."
        return [Property(sentence, self._leave_no_gain)]

    def _leave_no_gain(self, p: Values, a: Values) -> bool:
        (P, marginal, payments), claimed = self._terms(p), self.case.claimed(p, a)
        moves = evaluate(self.case.discount, p) * P
        for (name, asset), pays in zip(self.case.assets.items(), payments, strict=True):
            prices = np.array([claimed[x] for x in self._names[name]])
            periods, resale = (asset.maturity, 0) if isinstance(asset, Asset) else (1, prices)
            gain = np.linalg.matrix_power(moves, periods) @ (marginal * (pays + resale))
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
