"""Claims on a share, in the Black-Scholes model or on a binomial tree."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import sympy as sp

from oracle.case import Case, Derivation, Mistake, Property, Step, Values
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError
from oracle.families.pricing.binomial import TreeValuation
from oracle.families.pricing.lognormal import LognormalValuation
from oracle.families.pricing.path_dependent import STATISTICS, PathValuation
from oracle.families.pricing.path_tree import ALONG_A_PATH, PathTreeValuation
from oracle.families.pricing.symbols import S_T, S, S_average, T, r, sigma, with_zero_allowed
from oracle.families.pricing.valuation import Slip, Valuation, term
from oracle.solvers.pricing import Market, Tree
from oracle.solvers.pricing.black_scholes import no_greek


class Claim(NamedTuple):
    """One of several payoffs, where it has a market or a style of exercise of its own.

    Args:
        payoff: A formula in `S_T`.
        market: A `Market` or a `Tree`. By default, the case's.
        american: Whether it may be exercised early, which needs a tree.

    >>> from sympy import Max
    >>> from oracle.families.pricing import S_T, K
    >>> put = Claim(Max(K - S_T, 0), american=True)
    """

    payoff: Any
    market: Market | Tree | None = None
    american: bool = False


@dataclass(kw_only=True, eq=False, repr=False)
class ContingentClaim(Case):
    """A payoff in `S_T`, priced in a `Market` (Black-Scholes) or on a `Tree`.

    In a `Market` it may also use one of `S_min`, `S_max` and `S_geometric`. On a `Tree` it may
    use any of them, and `S_average`.

    The quantities are "price" and the model's other measures, such as "delta" or "phi". With a
    mapping of payoffs, such as {"call": ...}, they are "call", "delta_call" and so on.

    Args:
        payoff: A formula, which may use `Max`, `Min`, `Abs`, `Heaviside` and `Piecewise`, or a
            mapping of them. A `Claim` in the mapping has a model of its own.
        market: A `Market` or a `Tree`. By default, `Market(S, r, sigma, T)`.
        american: Whether it may be exercised early, which needs a tree.
        exact_route, numeric_route: Two functions of `p` that give further quantities, as in
            `TwoRoutes`.

    >>> import oracle
    >>> from oracle.families.pricing import S_T
    >>> square = ContingentClaim("own.square", statement="", payoff=S_T**2)
    >>> round(oracle.answer(square, S=10, r=0, sigma=0.2, T=1).price, 4)
    104.0811
    """

    payoff: Any
    market: Market | Tree | None = None
    american: bool = False
    exact_route: Callable[[Values], Mapping[str, Any]] | None = None
    numeric_route: Callable[[Values], Mapping[str, Any]] | None = None

    def __post_init__(self) -> None:
        payoffs = self.payoff if isinstance(self.payoff, Mapping) else {"price": self.payoff}
        claims = {
            name: each if isinstance(each, Claim) else Claim(each) for name, each in payoffs.items()
        }
        if any(claim.market is None for claim in claims.values()):
            self.market = self.market or self._usual_market()
        self._valuations = {name: self._valuation(claim) for name, claim in claims.items()}
        super().__post_init__()
        for symbol in symbols_in([self.payoff, self.market]) - {*ALONG_A_PATH}:
            if symbol.name not in self.specs:
                raise DeclarationError(
                    f"{self.id} uses {symbol}, which is not one of its parameters. Write the "
                    "final price as S_T, from oracle.families.pricing."
                )
        valuations = self._valuations.values()
        if all(type(each) is LognormalValuation for each in valuations):
            self.specs |= with_zero_allowed(self.parameters)
        conditions = {k: why for each in valuations for k, why in each.requires().items()}
        self.requires = {**self.requires, **conditions}
        self.symbolic_method = " ".join(dict.fromkeys(v.symbolic_method for v in valuations))
        self.numeric_method = " ".join(dict.fromkeys(v.numeric_method for v in valuations))

    def derive(self) -> Derivation:
        self.closed_form = all(each.has_closed_form for each in self._valuations.values())
        formulas = {
            quantity: self._valuations[name].formula(measure)
            for quantity, (name, measure) in self._wanted.items()
        }
        # Where claims differ only in their markets, one derivation shows how all of them go.
        shown = list(self._valuations.items())[:2]
        steps = {str(step): step for name, each in shown for step in each.steps(name)}
        asked = {measure for _, measure in self._wanted.values()}
        if self.closed_form and asked & {"gamma", "theta", "vega", "rho", "lambda"}:
            steps["greeks"] = Step("Differentiate the price in each argument for its Greeks.")
        return Derivation({k: f for k, f in formulas.items() if f is not None}, [*steps.values()])

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        found = self._gathered({name: each.exactly for name, each in self._valuations.items()}, p)
        for quantity, (_, measure) in self._wanted.items():
            if measure != "price" and found.get(quantity) is sp.nan:
                raise no_greek(measure)
        return found | dict(self.exact_route(p) if self.exact_route else {})

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        found = self._gathered({name: v.numerically for name, v in self._valuations.items()}, p)
        return found | dict(self.numeric_route(p) if self.numeric_route else {})

    def usual_outputs(self) -> list[str]:
        return list(self._valuations)

    def offered_outputs(self) -> Mapping[str, str]:
        outputs: dict[str, str] = {}
        for name, valuation in self._valuations.items():
            whose = "" if name == "price" else f"for the {name.replace('_', ' ')}, "
            outputs |= {
                _quantity(name, k): whose + about for k, about in valuation.measures.items()
            }
        return outputs

    def usual_properties(self) -> Sequence[Property]:
        """Each identity of the model that says something about an output."""
        relations: dict[str, list[sp.Basic]] = {}
        for name, valuation in self._valuations.items():
            for place, (sentence, identity) in enumerate(valuation.identities().items()):
                used = [measure for measure in valuation.measures if identity.has(term(measure))]
                # One who returns only a price should not be told about rho.
                subjects = [measure for measure in used if measure != "price" or not place]
                if any(_quantity(name, measure) in self._returned for measure in subjects):
                    terms = {term(measure): self._standing_for(name, measure) for measure in used}
                    sides = (side.xreplace(terms) for side in identity.args)
                    relations.setdefault(sentence, []).append(identity.func(*sides, evaluate=False))
        return [Property(sentence, tests) for sentence, tests in relations.items()]

    def usual_mistakes(self) -> Sequence[Mistake]:
        by_sentence: dict[str, dict[str, Slip]] = {}
        for name, valuation in self._valuations.items():
            asked = {measure for claim, measure in self._wanted.values() if claim == name}
            for sentence, slip in valuation.slips(asked).items():
                by_sentence.setdefault(sentence, {})[name] = slip
        return [
            Mistake(sentence, partial(self._slipped, slips))
            for sentence, slips in by_sentence.items()
        ]

    def _usual_market(self) -> Market:
        """Return the Black-Scholes market, in which the case's own S, r, sigma or T comes first."""
        own = {x.name: x for x in self.parameters or self.usual_parameters()}
        return Market(*(own.get(x.name, x) for x in (S, r, sigma, T)))

    def _valuation(self, claim: Claim) -> Valuation:
        market, american = claim.market or self.market, claim.american or self.american
        by_node = isinstance(market, Tree) and isinstance(claim.payoff, list | tuple)
        if not (by_node or isinstance(claim.payoff, sp.Expr | int | float)):
            raise DeclarationError(
                f"The payoff of {self.id} must be a SymPy formula such as Max(S_T - K, 0), not "
                f"{claim.payoff!r:.60}."
            )
        used = symbols_in(claim.payoff)
        if isinstance(market, Tree) and used & set(ALONG_A_PATH[1:]):
            if by_node or market.dividends:
                raise DeclarationError(
                    f"{self.id}: a payoff on a path is one formula, and takes a dividend_yield in "
                    "place of dividends."
                )
            return PathTreeValuation(claim.payoff, market, american)
        if S_average in used:
            raise DeclarationError(
                f"{self.id}: S_average needs a Tree as the market. In a Market, use S_geometric."
            )
        if statistics := used & set(STATISTICS):
            if len(statistics) > 1 or american or not isinstance(market, Market):
                raise DeclarationError(
                    f"{self.id}: in a Market, a payoff may use one of S_min, S_max and "
                    "S_geometric, and must then be European. Price it as several claims, or on a "
                    "Tree."
                )
            return PathValuation(claim.payoff, market, statistics.pop())
        if not by_node and S_T not in used and getattr(market, "spot", None) in used:
            raise DeclarationError(
                f"The payoff of {self.id} depends on today's price alone. The final price is S_T."
            )
        if isinstance(market, Tree):
            return TreeValuation(claim.payoff, market, american)
        if american or not isinstance(market, Market):
            raise DeclarationError(
                f"{self.id} needs a Tree as its market, or a Market if the claim is European."
            )
        return LognormalValuation(claim.payoff, market)

    @cached_property
    def _returned(self) -> dict[str, str]:
        """The output, if any, that is simply each quantity."""
        sources = {name: output.of or name for name, output in self.outputs.items()}
        return {source: name for name, source in sources.items() if isinstance(source, str)}

    @cached_property
    def _wanted(self) -> dict[str, tuple[str, str]]:
        """The claim and measure of each quantity that an output needs: no other is derived."""
        return {
            _quantity(name, measure): (name, measure)
            for name, valuation in self._valuations.items()
            for measure in valuation.measures
            if _quantity(name, measure) in self.wanted
        }

    def _standing_for(self, name: str, measure: str) -> sp.Expr:
        quantity = _quantity(name, measure)
        if quantity in self._returned:
            return sp.Symbol(self._returned[quantity], real=True)
        formula = self._valuations[name].formula(measure)
        return sp.Symbol(quantity, real=True) if formula is None else formula

    def _gathered(self, routes: Mapping[str, Callable[..., Any]], p: Values) -> dict[str, Any]:
        return {
            _quantity(name, measure): value
            for name, route in routes.items()
            for measure, value in route(p).items()
        }

    def _slipped(self, slips: Mapping[str, Slip], p: Values, key: Values) -> dict[str, Any]:
        return {k: value for k, value in self._gathered(slips, p).items() if k in self._wanted}


def _quantity(claim: str, measure: str) -> str:
    return claim if measure == "price" else measure if claim == "price" else f"{measure}_{claim}"
