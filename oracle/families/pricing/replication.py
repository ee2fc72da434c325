"""The law of one price, with no model: a claim costs what a fixed portfolio that copies it does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from oracle.case import Case, Derivation, Step, Values, evaluate
from oracle.errors import DeclarationError
from oracle.families.pricing.symbols import S_T
from oracle.kernel.functions import function_of
from oracle.solvers.pricing.payoffs import smooth_pieces


class Asset(NamedTuple):
    """A quoted asset, from which `StaticReplication` may build a payoff.

    Args:
        price: What one unit costs today.
        payoff: What it pays at expiry, as a formula in `S_T`.

    >>> from oracle.families.pricing import S_T, S
    >>> share = Asset(S, S_T)
    """

    price: Any
    payoff: Any


@dataclass(kw_only=True, eq=False, repr=False)
class StaticReplication(Case):
    """The price of a payoff, from quoted assets that copy it.

    The quantities are "price", and "units_NAME" of each asset. Payoffs are polynomials in `S_T`
    between their kinks and jumps.

    Args:
        payoff: A formula in `S_T`.
        assets: Each quoted `oracle.families.pricing.Asset`, by name.

    >>> import oracle
    >>> from oracle.families.pricing import S_T, Asset, K, S
    >>> assets = {"share": Asset(S, S_T), "bond": Asset(0.9, 1)}
    >>> forward = StaticReplication("own.forward", statement="", payoff=S_T - K, assets=assets)
    >>> oracle.answer(forward, S=100, K=100).price
    10.0
    """

    payoff: Any
    assets: Mapping[str, Asset]

    symbolic_method = "The payoffs are matched term by term, on each side of every strike."
    numeric_method = "Least squares finds the portfolio that copies the payoff on a grid of prices."

    def derive(self) -> Derivation:
        units = {name: sp.Symbol(f"units_{name}") for name in self.assets}
        weights = [-1, *units.values()]
        # What each strike adds to the gap between portfolio and claim has to vanish by itself.
        added: dict[sp.Expr, sp.Expr] = {}
        for weight, payoff in zip(weights, self._payoffs, strict=True):
            for value, lower, upper in smooth_pieces(payoff, S_T):
                added[lower] = added.get(lower, 0) + weight * value
                added[upper] = added.get(upper, 0) - weight * value
        added.pop(sp.oo, None)
        if not all(sp.S(gap).is_polynomial(S_T) for gap in added.values()):
            raise DeclarationError(
                f"In {self.id}, each payoff must be a polynomial in S_T between its strikes. Price "
                "any other in a model, with ContingentClaim."
            )
        equations = [c for gap in added.values() for c in sp.Poly(gap, S_T).coeffs()]
        solutions = sp.solve(equations, list(units.values()), dict=True)
        if not solutions or len(solutions[0]) < len(units):
            raise DeclarationError(
                f"In {self.id}, {'many portfolios copy' if solutions else 'no portfolio copies'} "
                f"{self.payoff}: list just the assets that are needed."
            )
        [held] = solutions
        price = sp.Add(*(held[units[name]] * asset.price for name, asset in self.assets.items()))
        steps = [
            Step(
                "Choose holdings that pay what the claim does, whatever the final price.",
                [sp.Eq(unit, held[unit], evaluate=False) for unit in units.values()],
            ),
            Step("Equal payoffs have equal prices.", sp.Eq(sp.Symbol("price"), price)),
        ]
        return Derivation({"price": price, **held}, steps)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        strikes = np.unique(evaluate(self._strikes, p))
        edges = [strikes[0] / 2, *strikes, 2 * strikes[-1]]
        grid = np.linspace(edges[:-1], edges[1:], 8)[1:-1].ravel()
        target, *columns = (
            function_of(payoff, [S_T], p)(grid) + 0 * grid for payoff in self._payoffs
        )
        units = np.linalg.lstsq(np.transpose(columns), target)[0]
        costs = [evaluate(asset.price, p) for asset in self.assets.values()]
        held = {f"units_{name}": unit for name, unit in zip(self.assets, units, strict=True)}
        return {"price": units @ costs, **held}

    def usual_outputs(self) -> Mapping[str, str]:
        return {"price": "today's price of the claim"}

    def offered_outputs(self) -> Mapping[str, str]:
        held = {f"units_{name}": f"the units of {name} that copy it" for name in self.assets}
        return {**self.usual_outputs(), **held}

    @cached_property
    def _payoffs(self) -> Sequence[sp.Expr]:
        return [sp.S(self.payoff), *(sp.S(asset.payoff) for asset in self.assets.values())]

    @cached_property
    def _strikes(self) -> list[sp.Expr]:
        pieces = [piece for payoff in self._payoffs for piece in smooth_pieces(payoff, S_T)]
        return list({end for _, *ends in pieces for end in ends} - {0, sp.oo}) or [sp.S.One]
