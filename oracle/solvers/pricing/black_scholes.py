"""Exact prices and Greeks of European claims on a lognormal share.

Under the risk-neutral measure the final price is S exp((r - q - sigma^2/2) T + sigma sqrt(T) Z)
for a standard normal Z. A claim is worth its mean payoff, discounted at r, and its Greeks are the
derivatives of that value. With no time left, or no volatility, the final price is certain.
"""

from functools import cache
from typing import Any, NamedTuple

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Symbol, exp, log, oo, sqrt

from oracle.errors import DomainError
from oracle.solvers.pricing.payoffs import smooth_pieces, switches
from oracle.solvers.stochastic import gaussian_expectation, normal_cdf


class Market(NamedTuple):
    """A lognormal share, and the time left to a claim on it.

    Args:
        spot: Today's price.
        rate, dividend_yield: Continuously compounded, a year.
        volatility: A year, as a decimal.
        maturity: The years to expiry.

    >>> market = Market(spot=100, rate=0.05, volatility=0.2, maturity=1)
    """

    spot: Any
    rate: Any
    volatility: Any
    maturity: Any
    dividend_yield: Any = 0


# Work is done on stand-ins, so that a Greek exists even where the market gives a number.
GENERIC = Market(
    Dummy("S", positive=True),
    Dummy("r", real=True),
    Dummy("sigma", positive=True),
    Dummy("T", positive=True),
    Dummy("q", real=True),
)
_FORWARD = GENERIC.spot * exp((GENERIC.rate - GENERIC.dividend_yield) * GENERIC.maturity)

# Each Greek is a signed derivative of the price, or of another Greek.
DERIVATIVES = {
    "delta": ("price", GENERIC.spot, 1),
    "gamma": ("delta", GENERIC.spot, 1),
    "theta": ("price", GENERIC.maturity, -1),
    "vega": ("price", GENERIC.volatility, 1),
    "rho": ("price", GENERIC.rate, 1),
    "lambda": ("price", GENERIC.dividend_yield, 1),
}


def black_scholes_formula(
    payoff: Expr, final_price: Symbol, market: Market, measure: str = "price"
) -> Expr:
    """Return the formula for a European claim's price, or for one of its Greeks.

    Theta is per year of calendar time, and lambda is the derivative in the dividend yield. The
    terms of the contract stay fixed in a Greek, even if they are written with the market's symbols.
    At a maturity or a volatility of zero, a Greek raises `DomainError` if the share is certain to
    end on a kink or a jump of the payoff.

    Args:
        payoff: What the claim pays at maturity, as a formula.
        final_price: Its symbol for the share's price then.
        market: The market, in symbols or numbers.
        measure: "price", or the name of a Greek.

    >>> x, S, r, sigma, T = sympy.symbols("x S r sigma T", positive=True)
    >>> black_scholes_formula(x**2, x, Market(S, r, sigma, T), "delta")
    2*S*exp(T*r + T*sigma**2)
    >>> black_scholes_formula(sympy.Max(x - 90, 0), x, Market(100, r, sigma, 0))
    10
    """
    payoff, given = S(payoff), dict(zip(GENERIC, map(S, market), strict=True))
    if not (given[GENERIC.volatility] * given[GENERIC.maturity]).is_zero:
        return _generic_formula(payoff, final_price, measure).xreplace(given)
    if given[GENERIC.maturity].is_zero and measure in ("vega", "rho", "lambda"):
        return S.Zero
    value = _riskless_formula(payoff, final_price, measure).xreplace(given)
    if measure == "price":
        return value
    end = {final_price: _FORWARD.xreplace(given)}
    gaps = [switch.xreplace(end) for switch in switches(payoff, final_price)]
    on_a_kink = sympy.Or(*(sympy.Eq(gap, 0) for gap in gaps))
    if on_a_kink is S.true:
        raise no_greek(measure)
    return sympy.Piecewise((S.NaN, on_a_kink), (value, True))


def no_greek(measure: str) -> DomainError:
    return DomainError(
        f"There is no {measure} here: with no time left or no volatility, the share is certain to "
        "end exactly on a kink or a jump of the payoff."
    )


@cache
def _riskless_formula(payoff: Expr, final_price: Symbol, measure: str) -> Expr:
    """Return a measure that is right where the variance is zero, except on a kink."""
    _, r, sigma, T, _ = GENERIC
    if measure == "price":
        return exp(-r * T) * payoff.xreplace({final_price: _FORWARD})
    # Theta at expiry needs the mean to first order in the variance.
    smooth = payoff.rewrite(sympy.Piecewise)
    mean = smooth + sigma**2 * T * final_price**2 * smooth.diff(final_price, 2) / 2
    found = {"price": exp(-r * T) * mean.xreplace({final_price: _FORWARD})}
    for greek, (parent, variable, sign) in DERIVATIVES.items():
        if greek in (measure, DERIVATIVES[measure][0]):
            found[greek] = sign * found[parent].diff(variable)
    return found[measure]


@cache
def _generic_formula(payoff: Expr, final_price: Symbol, measure: str) -> Expr:
    if measure == "price":
        return _discounted_mean(payoff, final_price)
    parent, variable, sign = DERIVATIVES[measure]
    return _merge_densities(sign * _generic_formula(payoff, final_price, parent).diff(variable))


def _discounted_mean(payoff: Expr, final_price: Symbol) -> Expr:
    spot, r, sigma, T, q = GENERIC
    z = Dummy("z", real=True)
    drift, spread = (r - q - sigma**2 / 2) * T, sigma * sqrt(T)

    def z_at(price: Expr) -> Expr:
        return -oo if price == 0 else oo if price == oo else -(log(spot / price) + drift) / spread

    def in_z(value: Expr) -> Expr:
        logs = {f: sympy.expand_log(f) for f in value.atoms(log) if f.has(final_price)}
        return value.xreplace(logs).xreplace(
            {
                log(final_price): log(spot) + drift + spread * z,
                final_price: spot * exp(drift + spread * z),
            }
        )

    total = S.Zero
    for value, lower, upper in smooth_pieces(payoff, final_price):
        total += gaussian_expectation(exp(-r * T) * in_z(value), z, z_at(lower), z_at(upper))
    return total.xreplace({tail: _over_one_bar(tail, spread) for tail in total.atoms(sympy.erfc)})


def _over_one_bar(tail: Expr, spread: Expr) -> Expr:
    """The tail with its argument written as d1 and d2 are, so that N(d) and N(-d) share d."""
    top = sympy.expand_mul(-sqrt(2) * tail.args[0] * spread)
    sign = top.diff(GENERIC.rate) / GENERIC.maturity
    d = sympy.collect(sympy.expand_mul(sign * top), GENERIC.maturity) / spread
    return 2 * normal_cdf(sign * d)


def _merge_densities(derivative: Expr) -> Expr:
    """Cancel the normal densities that differentiation leaves, as in S n(d1) = K exp(-rT) n(d2).

    Densities at one strike differ by an elementary factor, so one of them can stand for all.
    """
    bells = [f for f in derivative.atoms(exp) if f.exp.has(1 / GENERIC.volatility**2)]
    bells.sort(key=lambda bell: _at_a_typical_point(bell.exp))
    names = {tail: Dummy() for tail in derivative.atoms(sympy.erfc)}
    replacements = dict(names)
    for bell in bells:
        for chosen in [f for f in bells if f in names]:
            if (ratio := _elementary_ratio(bell, chosen)) is not None:
                replacements[bell] = ratio * names[chosen]
                break
        else:
            replacements[bell] = names[bell] = Dummy()
    expanded = sympy.expand(derivative.xreplace(replacements), log=False)
    groups = sympy.collect(expanded, list(names.values()), evaluate=False)
    total = Add(
        *(sympy.powsimp(sympy.factor_terms(c), combine="exp") * f for f, c in groups.items())
    )
    return total.xreplace({name: original for original, name in names.items()})


def _at_a_typical_point(exponent: Expr) -> float:
    """An order of densities that puts n(d1) first, as textbooks do."""
    return float(
        exponent.xreplace(dict.fromkeys(exponent.atoms(log), S.One)).subs(
            dict.fromkeys(exponent.free_symbols, 1)
        )
    )


def _elementary_ratio(a: Expr, b: Expr) -> Expr | None:
    gap = sympy.expand(a.exp - b.exp)
    if gap.has(1 / GENERIC.volatility**2):
        return None
    factors = []
    for term in Add.make_args(gap):
        power, logarithm = term.as_independent(log, as_Add=False)
        factors.append(logarithm.args[0] ** power if isinstance(logarithm, log) else exp(term))
    return Mul(*factors)
