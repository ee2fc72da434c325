"""The chapter's formulas as students program them, and the ways in which they go wrong.

A slip gives wrong values to some lines of `worked`, and the later lines follow from those.
"""

from functools import lru_cache
from math import erfc, exp, log, log10, pi, sqrt
from typing import Any

from oracle.case import Mistake, Values


def cdf(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2


def pdf(x: float) -> float:
    return exp(-x * x / 2) / sqrt(2 * pi)


def market(p: Values) -> tuple[float, float, float, float, float, float]:
    return p.S, p.K, p.r, p.sigma, p.T, p.q if "q" in p else 0


def worked(p: Values, **wrong: Any) -> dict[str, float]:
    """Return the prices and the Greeks, with the lines in `wrong` in place of the right ones."""
    S, K, r, sigma, T, q = market(p)
    N, n = wrong.get("N", cdf), wrong.get("n", pdf)
    m, b = wrong.get("m", log(S / K)), wrong.get("b", r - q)
    spread = wrong.get("spread", sigma * sqrt(T))
    d1 = wrong.get("d1", (m + (b + sigma**2 / 2) * T) / spread)
    d2 = wrong.get("d2", d1 - spread)
    discount, units = wrong.get("discount", exp(-r * T)), wrong.get("units", exp(-q * T))
    share, strike = S * units, K * discount
    income, interest = wrong.get("income", q * share), wrong.get("interest", r * strike)
    decay = share * n(d1) * sigma / (2 * sqrt(T))
    return {
        "prob_exercise": N(d2),
        "digital": discount * N(d2),
        "asset_leg": share * N(d1),
        "cash_leg": strike * N(d2),
        "call": share * N(d1) - strike * N(d2),
        "put": strike * N(-d2) - share * N(-d1),
        "delta_call": units * N(d1),
        "delta_put": units * N(d1) - units,
        "gamma": units * n(d1) / (S * spread),
        "vega": share * n(d1) * sqrt(T),
        "theta_call": income * N(d1) - interest * N(d2) - decay,
        "theta_put": interest * N(-d2) - income * N(-d1) - decay,
        "rho_call": T * strike * N(d2),
        "rho_put": -T * strike * N(-d2),
        "lambda_call": -T * share * N(d1),
        "lambda_put": T * share * N(-d1),
    }


def wrong_d(m: float, b: float, v: float, sigma: float, T: float) -> dict[str, float]:
    """Return ways to get (m + (b + v/2) T) / spread wrong: d1 with v = σ², and d2 with v = −σ²."""
    spread, brackets = sigma * sqrt(T), "Check the brackets of {}: "
    return {
        brackets + "the root of T has slipped out of the denominator.": (
            (m + (b + v / 2) * T) / sigma * sqrt(T)
        ),
        brackets + "only part of the numerator is divided.": m + (b + v / 2) * T / spread,
        brackets + "both the numerator and the denominator need them.": (
            m + (b + v / 2) * T / sigma * sqrt(T)
        ),
        brackets + "they are all missing.": m + b + v / 2 * T / sigma * sqrt(T),
        brackets + "the interest rate is not multiplied by T.": (m + b + v / 2 * T) / spread,
        brackets + "the variance is not multiplied by T.": (m + b * T + v / 2) / spread,
        brackets + "the logarithm is multiplied by T.": (m + b + v / 2) * T / spread,
        brackets + "the interest rate is halved.": (m + (b + v) / 2 * T) / spread,
        brackets + "the volatility is under the root.": (m + (b + v / 2) * T) / sqrt(sigma * T),
        brackets + "you halve the volatility before you square it.": (m + (b + v / 4) * T) / spread,
        "The drift in your {} does not grow with time.": (m + b + v / 2) / spread,
        "The term for the variance is missing from your {}.": (m + b * T) / spread,
        "The term for the variance is too large in your {}.": (m + (b + v) * T) / spread,
        "The drift in your {} has the volatility where the variance belongs.": (
            (m + (b + v / sigma / 2) * T) / spread
        ),
        "The denominator of your {} grows with time itself: check how a Brownian motion spreads.": (
            (m + (b + v / 2) * T) / (sigma * T)
        ),
    }


@lru_cache(maxsize=256)
def slips(
    S: float, K: float, r: float, sigma: float, T: float, q: float, has_yield: bool
) -> dict[str, Any]:
    """Return each slip's sentence, with the lines that it gets wrong."""
    m, spread = log(S / K), sigma * sqrt(T)
    d1 = (m + (r - q + sigma**2 / 2) * T) / spread
    d2 = d1 - spread
    found = {
        "The variance enters your d1 with the sign that it has in d2.": {"d1": d2},
        "Your d1 and d2 have changed places.": {"d1": d2, "d2": d1},
        "Your d2 lies on the wrong side of d1.": {"d2": d1 + spread},
        "Your d2 is your d1, but the two probabilities differ.": {"d2": d1},
        "The gap from your d1 to d2 does not depend on time.": {"d2": d1 - sigma},
        "The gap from your d1 to d2 grows with time itself: check how a Brownian motion spreads.": {
            "d2": d1 - sigma * T
        },
        "Your d1 and d2 scale the volatility by time itself: "
        "check how a Brownian motion spreads.": {"spread": sigma * T},
        "You scale d1 and d2 by the variance of the log return, and not by its deviation.": {
            "spread": sigma**2 * T
        },
        "You scale d1 and d2 by the square of the volatility.": {"spread": sigma**2 * sqrt(T)},
        "The ratio in your logarithm is upside down.": {"m": log(K / S)},
        "Your logarithm is to base 10.": {"m": log10(S / K)},
        "You use the normal density where a probability belongs.": {"N": pdf},
        "Your normal distribution has the wrong variance: check the argument of erf.": {
            "N": lambda x: erfc(-x) / 2
        },
        "Your strike is paid at expiry, but counted as money of today.": {"discount": 1},
        "Your discount factor makes later money worth more.": {"discount": exp(r * T)},
        "You discount for one year, whatever the time to expiry.": {"discount": exp(-r)},
        "You discount once a year, and the rate given is a continuous one.": {
            "discount": (1 + r) ** -T
        },
        "You discount at simple interest, and the rate given is a continuous one.": {
            "discount": 1 / (1 + r * T)
        },
        "You discount the share price, which is money of today already.": {"units": exp(-r * T)},
    }
    if has_yield:
        found |= {
            "The yield is missing from your d1 and d2.": {"b": r},
            "The yield enters your d1 and d2 with the wrong sign.": {"b": r + q},
            "The yield enters your d1 and d2, but does not reduce the share.": {"units": 1},
            "Your yield adds to what the share is worth to the option's holder.": {
                "units": exp(q * T)
            },
            "You discount neither the share for its yield nor the strike for interest.": {
                "units": 1,
                "discount": 1,
            },
            "You discount share and strike once a year, and the rates given are continuous.": {
                "units": (1 + q) ** -T,
                "discount": (1 + r) ** -T,
            },
        }
    for_d1, for_d2 = (wrong_d(m, r - q, v, sigma, T) for v in (sigma**2, -(sigma**2)))
    for sentence, d in for_d1.items():
        found[sentence.format("d1")] = {"d1": d}
        found[sentence.format("d1 and d2")] = {"d1": d, "d2": for_d2[sentence]}
    return found


def textbook_mistakes(*, has_yield: bool = False, price: str = "call") -> list[Mistake]:
    """Return a mistake for each slip. An output named "price" is the formula of that name."""

    def mistake(sentence: str) -> Mistake:
        def wrong(p: Values, a: Values) -> dict[str, float]:
            found = worked(p, **slips(*market(p), has_yield)[sentence])
            return {name: found[price if name == "price" else name] for name in a}

        return Mistake(sentence, wrong, optional=True)

    # The sentences are the same at any input.
    return [mistake(sentence) for sentence in slips(1, 1, 1, 1, 1, 1, has_yield)]


def d1_and_d2(drift: str) -> dict[str, str]:
    """Return the shorthands that a typed answer may use."""
    return {
        "d1": f"(ln(S/K) + ({drift} + sigma^2/2) T)/(sigma sqrt(T))",
        "d2": f"(ln(S/K) + ({drift} - sigma^2/2) T)/(sigma sqrt(T))",
    }
