"""The minimum-variance hedge with futures."""

import numpy as np
import sympy as sp
from sympy import Eq, Expr

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Size,
    Step,
    Values,
    array,
    between,
    close,
    nonnegative,
    positive,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle_cases.sources import BOOTCAMP

rho = between(
    "rho",
    -1,
    1,
    closed="both",
    default=0.873,
    draw=(-0.95, 0.99),
    also=[1],
    about="the correlation of the two changes",
)
sigma_S = nonnegative(
    "sigma_S", 0.41, draw=(0.1, 2), about=("the standard deviation of the spot change")
)
sigma_F = positive(
    "sigma_F", 0.53, draw=(0.1, 2), about=("the standard deviation of the futures change")
)
hedge_ratio, min_variance, contracts = unknowns("hedge_ratio min_variance contracts")


def least_variance(spot: Expr, futures: Expr, covariance: Expr) -> Derivation:
    """The best hedge, from the variances and the covariance of the two price changes."""
    h = sp.Symbol("h")
    variance = spot - 2 * h * covariance + h**2 * futures
    [(best,)] = sp.linsolve([variance.diff(h)], h)
    steps = [
        Step("Selling $h$ futures for each unit held leaves this variance.", variance),
        Step("It is least where its derivative in $h$ vanishes.", Eq(h, best)),
    ]
    return Derivation({hedge_ratio: best, min_variance: sp.factor(variance.subs(h, best))}, steps)


def best_hedge() -> Derivation:
    return least_variance(sigma_S**2, sigma_F**2, rho * sigma_S * sigma_F)


def regression(dS: np.ndarray, dF: np.ndarray) -> dict[str, float]:
    line = np.polynomial.Polynomial.fit(dF, dS, 1)
    left = np.var(dS - line(dF))
    return {"hedge_ratio": line.deriv()(0), "min_variance": left, "r_squared": 1 - left / dS.var()}


def regression_on_four_scenarios(p: Values) -> dict[str, float]:
    common, own = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
    spot = p.sigma_S * (p.rho * common + np.sqrt(1 - p.rho**2) * own)
    return regression(spot, p.sigma_F * common)


HEDGE_METHODS = (
    "The variance of the hedged position is minimised exactly.",
    "Spot changes are regressed on futures changes, by least squares.",
)
HEDGE_MISTAKES = [
    Mistake("Your two deviations have changed places.", {hedge_ratio: rho * sigma_F / sigma_S}),
    Mistake(
        "You use variances where standard deviations belong.",
        {hedge_ratio: rho * sigma_S**2 / sigma_F**2},
    ),
    Mistake("Your hedge takes the two prices to move in lockstep.", inputs={rho: 1}),
]

minimum_variance_hedge = TwoRoutes(
    "bootcamp.minimum-variance-hedge",
    title="The minimum-variance hedge ratio",
    source=BOOTCAMP[8].at("§8.3.2"),
    statement=r"""
        Over the life of a hedge, the changes in the spot and futures prices have standard
        deviations $\sigma_S$ and $\sigma_F$, and correlation $\rho$. How many futures should be
        sold for each unit held, to make the variance of the hedged position least? What variance is
        left?
    """,
    parameters=[rho, sigma_S, sigma_F],
    outputs={
        hedge_ratio: "the futures sold for each unit held, negative if they are bought",
        min_variance: "the variance of the hedged change, for one unit",
    },
    symbolic_route=best_hedge,
    numeric_route=regression_on_four_scenarios,
    methods=HEDGE_METHODS,
    printed={hedge_ratio: rho * sigma_S / sigma_F},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$\sigma_S$ and $\sigma_F$ are the standard deviations of $S$ and $F$.",
            correct=r"They are those of the changes $\Delta S$ and $\Delta F$.",
            why="The hedge acts on changes. Estimates from a history of price levels give another "
            "ratio, which does not minimise the variance.",
        )
    ],
    properties=[
        Property(
            "What is left after the best hedge is uncorrelated with the futures.",
            Eq(rho * sigma_S * sigma_F, hedge_ratio * sigma_F**2, evaluate=False),
        ),
        Property(
            "The variance hedged and the variance left add up to that of the spot change.",
            Eq(min_variance + hedge_ratio**2 * sigma_F**2, sigma_S**2, evaluate=False),
        ),
    ],
    mistakes=[
        *HEDGE_MISTAKES,
        Mistake("You return a standard deviation.", {min_variance: sp.sqrt(min_variance)}),
    ],
)

observations = Size("n", draw=(5, 12), minimum=2)
dS = array(
    "dS",
    [0.31, 0.17, -0.42, 0.11, 0.23, -0.16, -0.13, 0.04],
    draw=(-0.5, 0.5),
    shape=(observations,),
    about="the changes in the spot price",
)
dF = array(
    "dF",
    [0.27, 0.33, -0.49, 0.02, 0.41, -0.28, -0.21, -0.12],
    draw=lambda draw, p: [round(x + draw(-0.3, 0.3), 4) for x in p.dS],
    shape=(observations,),
    about="the changes in the futures price over the same periods",
)


def best_hedge_in_the_sample(p: Values) -> Derivation:
    spot, futures = (x - sp.ones(len(x), 1) * sum(x) / len(x) for x in (p.dS, p.dF))
    variances = spot.dot(spot) / len(spot), futures.dot(futures) / len(spot)
    best = least_variance(*variances, spot.dot(futures) / len(spot))
    fit = {
        "effectiveness": 1 - best.quantities[min_variance] / variances[0],
        "r_squared": spot.dot(futures) ** 2 / (spot.dot(spot) * futures.dot(futures)),
    }
    return Derivation({**best.quantities, **fit}, best.steps)


def fitted_hedge(p: Values) -> dict[str, float]:
    fit = regression(p.dS, p.dF)
    return fit | {"effectiveness": 1 - np.var(p.dS - fit["hedge_ratio"] * p.dF) / np.var(p.dS)}


hedge_effectiveness = TwoRoutes(
    "bootcamp.hedge-effectiveness",
    title="Hedge effectiveness",
    source=BOOTCAMP[8].at("§8.3.2"),
    statement="""
        `dS` and `dF` are paired changes in a spot price and a futures price. Find the hedge ratio
        that makes the sample variance of the hedged change least, and the share of the variance
        that it removes. Find also the $R^2$ of a regression of `dS` on `dF` and a constant.
    """,
    parameters=[dS, dF],
    requires={
        lambda p: np.ptp(p.dS) > 0: "the spot changes must vary, or there is nothing to hedge",
        lambda p: np.ptp(p.dF) > 0: "the futures changes must vary, or every hedge does as well",
    },
    draw_if=[lambda p: min(np.ptp(p.dS), np.ptp(p.dF)) > 0.05],
    outputs={
        hedge_ratio: "the futures sold for each unit held",
        "effectiveness": "the share of the variance removed, from 0 to 1",
        "r_squared": "the R² of the regression",
    },
    exact_route=best_hedge_in_the_sample,
    numeric_route=fitted_hedge,
    methods=HEDGE_METHODS,
    properties=[
        Property(
            "The hedged change is uncorrelated with the futures change.",
            lambda p, a: close(np.cov(p.dS, p.dF)[0, 1], a.hedge_ratio * p.dF.var(ddof=1)),
        ),
        Property(
            "The effectiveness is the regression's R².",
            lambda p, a: close(a.effectiveness, a.r_squared),
        ),
    ],
    mistakes=[
        Mistake(
            "Your covariance and your variance divide by different counts of observations.",
            lambda p, a: {hedge_ratio: np.cov(p.dS, p.dF)[0, 1] / p.dF.var()},
        ),
        Mistake(
            "Your regression has no constant, so the mean changes count as risk.",
            lambda p, a: {hedge_ratio: p.dS @ p.dF / (p.dF @ p.dF)},
        ),
        Mistake(
            "Your effectiveness is the correlation of the two changes, and not a share of "
            "variance.",
            lambda p, a: {"effectiveness": np.corrcoef(p.dS, p.dF)[0, 1]},
        ),
    ],
)

Q_A = positive("Q_A", 1730000, draw=(1e5, 5e6), about="the units of the asset to be hedged")
Q_F = positive("Q_F", 42000, draw=(1000, 50000), about="the units in one futures contract")

optimal_contracts = TwoRoutes(
    "bootcamp.optimal-contracts",
    title="The optimal number of futures contracts",
    source=BOOTCAMP[8].at("§8.3.2"),
    statement=r"""
        You hold $Q_A$ units of an asset, and each futures contract covers $Q_F$ units. Changes in
        the spot and futures prices have standard deviations $\sigma_S$ and $\sigma_F$, and
        correlation $\rho$. How many contracts should you sell to make the variance least?
    """,
    parameters=[rho, sigma_S, sigma_F, Q_A, Q_F],
    outputs={
        contracts: Output(
            "the contracts to sell, not rounded, and negative to buy", hedge_ratio * Q_A / Q_F
        )
    },
    symbolic_route=best_hedge,
    numeric_route=regression_on_four_scenarios,
    methods=HEDGE_METHODS,
    printed={contracts: rho * sigma_S * Q_A / (sigma_F * Q_F)},
    properties=[
        Property(
            "The hedged position is uncorrelated with the futures.",
            Eq(Q_A * rho * sigma_S * sigma_F, contracts * Q_F * sigma_F**2, evaluate=False),
        )
    ],
    mistakes=[
        *HEDGE_MISTAKES,
        Mistake(
            "You round to whole contracts, which the question asks you not to do.",
            lambda p, a: {contracts: round(a.contracts)},
        ),
    ],
)
