"""The program that students write for the formulas of this chapter, and the ways it goes wrong."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import erfc, exp, log, log10, pi, sqrt
from typing import Any

from oracle.case import Mistake, Values
from oracle.families.pricing import ContingentClaim

#: Each name of the program, as a function of the others.
Lines = Mapping[str, Callable[[Any], Any]]

USUAL_PROGRAM: Lines = {
    "q": lambda x: 0,
    "N": lambda x: lambda d: erfc(-d / sqrt(2)) / 2,
    "n": lambda x: lambda d: exp(-d * d / 2) / sqrt(2 * pi),
    "m": lambda x: log(x.S / x.K),
    "b": lambda x: x.r - x.q,
    "spread": lambda x: x.sigma * sqrt(x.T),
    # The formula for d1 when v is the variance, and for d2 when v is its negative.
    "d": lambda x: lambda v: (x.m + (x.b + v / 2) * x.T) / x.spread,
    "d1": lambda x: x.d(x.sigma**2),
    "d2": lambda x: x.d1 - x.spread,
    "discount": lambda x: exp(-x.r * x.T),
    "units": lambda x: exp(-x.q * x.T),
    "share": lambda x: x.S * x.units,
    "strike": lambda x: x.K * x.discount,
    "prob_exercise": lambda x: x.N(x.d2),
    "digital": lambda x: x.discount * x.N(x.d2),
    "asset_leg": lambda x: x.share * x.N(x.d1),
    "cash_leg": lambda x: x.strike * x.N(x.d2),
    "call": lambda x: x.asset_leg - x.cash_leg,
    "put": lambda x: x.strike * x.N(-x.d2) - x.share * x.N(-x.d1),
    "delta_call": lambda x: x.units * x.N(x.d1),
    "delta_put": lambda x: x.delta_call - x.units,
    "gamma": lambda x: x.units * x.n(x.d1) / (x.S * x.spread),
    "vega": lambda x: x.share * x.n(x.d1) * sqrt(x.T),
    "decay": lambda x: x.share * x.n(x.d1) * x.sigma / (2 * sqrt(x.T)),
    "income": lambda x: x.q * x.share,
    "interest": lambda x: x.r * x.strike,
    "theta_call": lambda x: x.income * x.N(x.d1) - x.interest * x.N(x.d2) - x.decay,
    "theta_put": lambda x: x.interest * x.N(-x.d2) - x.income * x.N(-x.d1) - x.decay,
    "rho_call": lambda x: x.T * x.cash_leg,
    "rho_put": lambda x: -x.T * x.strike * x.N(-x.d2),
    "lambda_call": lambda x: -x.T * x.asset_leg,
    "lambda_put": lambda x: x.T * x.share * x.N(-x.d1),
}

#: Wrong formulas for d. Each may be used for d1 alone, or written out again for d2.
WRONG_D: Mapping[str, Callable[[Any, float], float]] = {
    "Check the brackets of {}: the root of T has slipped out of the denominator.": (
        lambda x, v: (x.m + (x.b + v / 2) * x.T) / x.sigma * sqrt(x.T)
    ),
    "Check the brackets of {}: only part of the numerator is divided.": (
        lambda x, v: x.m + (x.b + v / 2) * x.T / x.spread
    ),
    "Check the brackets of {}: both the numerator and the denominator need them.": (
        lambda x, v: x.m + (x.b + v / 2) * x.T / x.sigma * sqrt(x.T)
    ),
    "Check the brackets of {}: they are all missing.": (
        lambda x, v: x.m + x.b + v / 2 * x.T / x.sigma * sqrt(x.T)
    ),
    "Check the brackets of {}: the interest rate is not multiplied by T.": (
        lambda x, v: (x.m + x.b + v / 2 * x.T) / x.spread
    ),
    "Check the brackets of {}: the variance is not multiplied by T.": (
        lambda x, v: (x.m + x.b * x.T + v / 2) / x.spread
    ),
    "Check the brackets of {}: the logarithm is multiplied by T.": (
        lambda x, v: (x.m + x.b + v / 2) * x.T / x.spread
    ),
    "Check the brackets of {}: the interest rate is halved.": (
        lambda x, v: (x.m + (x.b + v) / 2 * x.T) / x.spread
    ),
    "Check the brackets of {}: the volatility is under the root.": (
        lambda x, v: (x.m + (x.b + v / 2) * x.T) / sqrt(x.sigma * x.T)
    ),
    "Check the brackets of {}: you halve the volatility before you square it.": (
        lambda x, v: (x.m + (x.b + v / 4) * x.T) / x.spread
    ),
    "The drift in your {} does not grow with time.": lambda x, v: (x.m + x.b + v / 2) / x.spread,
    "The term for the variance is missing from your {}.": lambda x, v: (x.m + x.b * x.T) / x.spread,
    "The term for the variance is too large in your {}.": (
        lambda x, v: (x.m + (x.b + v) * x.T) / x.spread
    ),
    "The drift in your {} has the volatility where the variance belongs.": (
        lambda x, v: (x.m + (x.b + v / x.sigma / 2) * x.T) / x.spread
    ),
    "The denominator of your {} grows with time itself: check how a Brownian motion spreads.": (
        lambda x, v: (x.m + (x.b + v / 2) * x.T) / (x.sigma * x.T)
    ),
}

SLIPS: Mapping[str, Lines] = {
    "The variance enters your d1 with the sign that it has in d2.": {
        "d1": lambda x: x.d(-(x.sigma**2))
    },
    "Your d1 and d2 have changed places.": {
        "d1": lambda x: x.d(-(x.sigma**2)),
        "d2": lambda x: x.d(x.sigma**2),
    },
    "Your d2 lies on the wrong side of d1.": {"d2": lambda x: x.d1 + x.spread},
    "Your d2 is your d1, but the two probabilities differ.": {"d2": lambda x: x.d1},
    "The gap from your d1 to d2 does not depend on time.": {"d2": lambda x: x.d1 - x.sigma},
    "The gap from your d1 to d2 grows with time itself: check how a Brownian motion spreads.": {
        "d2": lambda x: x.d1 - x.sigma * x.T
    },
    "Your d1 and d2 scale the volatility by time itself: check how a Brownian motion spreads.": {
        "spread": lambda x: x.sigma * x.T
    },
    "You scale d1 and d2 by the variance of the log return, and not by its deviation.": {
        "spread": lambda x: x.sigma**2 * x.T
    },
    "You scale d1 and d2 by the square of the volatility.": {
        "spread": lambda x: x.sigma**2 * sqrt(x.T)
    },
    "The ratio in your logarithm is upside down.": {"m": lambda x: log(x.K / x.S)},
    "Your logarithm is to base 10.": {"m": lambda x: log10(x.S / x.K)},
    "You use the normal density where a probability belongs.": {"N": lambda x: x.n},
    "Your normal distribution has the wrong variance: check the argument of erf.": {
        "N": lambda x: lambda d: erfc(-d) / 2
    },
    "Your strike is paid at expiry, but counted as money of today.": {"discount": lambda x: 1},
    "Your discount factor makes later money worth more.": {"discount": lambda x: exp(x.r * x.T)},
    "You discount for one year, whatever the time to expiry.": {"discount": lambda x: exp(-x.r)},
    "You discount once a year, and the rate given is a continuous one.": {
        "discount": lambda x: (1 + x.r) ** -x.T
    },
    "You discount at simple interest, and the rate given is a continuous one.": {
        "discount": lambda x: 1 / (1 + x.r * x.T)
    },
    "You discount the share price, which is money of today already.": {
        "units": lambda x: x.discount
    },
}

YIELD_SLIPS: Mapping[str, Lines] = {
    "The yield is missing from your d1 and d2.": {"b": lambda x: x.r},
    "The yield enters your d1 and d2 with the wrong sign.": {"b": lambda x: x.r + x.q},
    "The yield enters your d1 and d2, but does not reduce the share.": {"units": lambda x: 1},
    "Your yield adds to what the share is worth to the option's holder.": {
        "units": lambda x: exp(x.q * x.T)
    },
    "You discount neither the share for its yield nor the strike for interest.": {
        "units": lambda x: 1,
        "discount": lambda x: 1,
    },
    "You discount share and strike once a year, and the rates given are continuous.": {
        "units": lambda x: (1 + x.q) ** -x.T,
        "discount": lambda x: (1 + x.r) ** -x.T,
    },
}


class Program:
    """The usual program at given parameters, with some lines changed. A line runs when needed."""

    def __init__(self, p: Values, **changes: Callable[[Any], Any]) -> None:
        vars(self).update(p, lines={**USUAL_PROGRAM, **changes})

    def __getattr__(self, name: str) -> Any:
        vars(self)[name] = self.lines[name](self)
        return vars(self)[name]


@dataclass(kw_only=True, eq=False, repr=False)
class TextbookClaim(ContingentClaim):
    """A claim whose outputs are lines of the usual program, and so share its mistakes."""

    #: The case's own mistakes, by their sentences.
    slips: Mapping[str, Lines] = field(default_factory=dict)
    #: The line that gives the output "price". Any other output has a line of its own name.
    price: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.mistakes = [*self.mistakes, *self._mistakes(self.slips)]
        drift = "r - q" if "q" in self.specs else "r"
        self.shorthands = {
            name: f"(ln(S/K) + ({drift} {sign} sigma^2/2) T)/(sigma sqrt(T))"
            for name, sign in (("d1", "+"), ("d2", "-"))
        }

    def usual_mistakes(self) -> Sequence[Mistake]:
        slips = {**SLIPS, **(YIELD_SLIPS if "q" in self.specs else {})}
        for sentence, formula in WRONG_D.items():
            slips |= _slips_in_d(sentence, formula)
        return [*super().usual_mistakes(), *self._mistakes(slips)]

    def _mistakes(self, slips: Mapping[str, Lines]) -> list[Mistake]:
        def wrong(changes: Lines, p: Values, key: Values) -> dict[str, float]:
            program = Program(p, **changes)
            return {x: getattr(program, self.price if x == "price" else x) for x in self.outputs}

        return [Mistake(sentence, partial(wrong, changes)) for sentence, changes in slips.items()]


def _slips_in_d(sentence: str, formula: Callable[[Any, float], float]) -> dict[str, Lines]:
    d: Lines = {"d": lambda x: partial(formula, x)}
    return {
        sentence.format("d1"): d,
        sentence.format("d1 and d2"): {**d, "d2": lambda x: x.d(-(x.sigma**2))},
    }
