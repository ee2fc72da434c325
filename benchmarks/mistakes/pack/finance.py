"""Stochastic calculus, bonds, trees and options."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import ndtr
from sympy import Max, Piecewise

from oracle.case import Output, array, integer, positive, real
from oracle.families import ItoCalculus, Reference
from oracle.families.pricing import S_T, ContingentClaim, Forward, Market, Tree
from oracle.solvers.stochastic import ItoProcess, Mean, Variance

Floats = NDArray[np.float64]
S = positive("S", 100, draw=(60, 140), about="today's share price")
K = positive("K", 95, draw=(0.8 * S, 1.2 * S), about="the strike")
r = positive("r", 0.05, draw=(0.01, 0.09), about="the interest rate")
q = positive("q", 0.02, draw=(0.005, 0.05), about="the dividend yield")
sigma = positive("sigma", 0.2, draw=(0.15, 0.5), about="the volatility")
mu = real("mu", 0.08, draw=(0.02, 0.15), about="the drift")
T = positive("T", 2, draw=(0.3, 3), about="the horizon in years")

share = ItoProcess("X", S, drift=lambda t, X: mu * X, diffusion=lambda t, X: sigma * X)
gbm = ItoCalculus(
    "learners.gbm-moments",
    statement=r"Find the mean and the variance of $X_T$: $dX = \mu X dt + \sigma X dW$, $X_0 = S$.",
    parameters=[S, mu, sigma, T],
    outputs={
        "mean": Output("the mean", Mean(share(T))),
        "variance": Output("the variance", Variance(share(T))),
    },
)

kappa = positive("kappa", 0.5, draw=(0.2, 1.5), about="the speed of reversion")
theta = real("theta", 2, draw=(1, 4), about="the long-run mean")
x0 = real("x0", 1, draw=(-1, 5), about="the first value")
level = ItoProcess("X", x0, drift=lambda t, X: kappa * (theta - X), diffusion=lambda t, X: sigma)
reversion = ItoCalculus(
    "learners.ou-moments",
    statement=r"Find the mean and the variance of $X_T$: $dX = \kappa(\theta - X) dt + \sigma dW$.",
    parameters=[kappa, theta, sigma, x0, T],
    outputs={
        "mean": Output("the mean", Mean(level(T))),
        "variance": Output("the variance", Variance(level(T))),
    },
)

shortfall = Reference(
    "learners.shortfall",
    statement=r"Find the chance that $X_T < K$, where $dX = \mu X dt + \sigma X dW$ and $X_0 = S$.",
    parameters=[S, K, mu, sigma, T],
    outputs={"chance": "the chance of ending below K"},
    function=lambda S, K, mu, sigma, T: ndtr(
        (np.log(K / S) - (mu - sigma**2 / 2) * T) / (sigma * np.sqrt(T))
    ),
)

face = positive("face", 100, draw=(50, 200), about="the face value")
coupon = positive("coupon", 0.06, draw=(0.02, 0.1), about="the yearly coupon rate")
y = positive("y", 0.04, draw=(0.01, 0.12), about="the yield")
n = integer("n", 5, draw=(2, 20), minimum=1, about="the years to maturity")


def discounted(coupon: float, y: float, n: int) -> Floats:
    dates = np.arange(1, n + 1)
    return (coupon + (dates == n)) / (1 + y) ** dates


bond = Reference(
    "learners.bond",
    statement="Price a bond with half-yearly coupons, at a yield compounded twice a year.",
    parameters=[face, coupon, y, n],
    outputs={"price": "the price"},
    function=lambda face, coupon, y, n: face * discounted(coupon / 2, y / 2, 2 * n).sum(),
)


def durations(coupon: float, y: float, n: int) -> tuple[float, float]:
    macaulay = np.average(np.arange(1, n + 1), weights=discounted(coupon, y, n))
    return macaulay, macaulay / (1 + y)


duration = Reference(
    "learners.duration",
    statement="Find the durations of a bond with yearly coupons, at a yield compounded yearly.",
    parameters=[coupon, y, n],
    outputs={"macaulay": "Macaulay's duration", "modified": "the modified duration"},
    function=durations,
)

bond_yield = Reference(
    "learners.yield",
    statement="Find the yield, compounded yearly, of a bond with face 100 and yearly coupons.",
    parameters=[positive("price", 95, draw=(75, 102), about="the bond's price"), coupon, n],
    outputs={"y": "the yield to maturity"},
    function=lambda price, coupon, n: brentq(
        lambda y: 100 * discounted(coupon, y, n).sum() - price, -0.5, 2, xtol=1e-15
    ),
)


def amortise(loan: float, r: float, n: int, k: int) -> tuple[float, float]:
    i = r / 12
    payment = loan * i / (1 - (1 + i) ** (-12 * n))
    return payment, payment * (1 - (1 + i) ** (k - 12 * n)) / i


mortgage = Reference(
    "learners.mortgage",
    statement="A loan is repaid at each month's end over $n$ years, at the monthly rate $r/12$.",
    parameters=[
        positive("loan", 200, draw=(50, 500), about="the sum borrowed"),
        r,
        n.at(10, draw=(5, 30)),
        integer("k", 12, draw=(2, 48), about="the number of payments made"),
    ],
    outputs={"payment": "the monthly payment", "balance": "what is owed after k payments"},
    function=amortise,
)

swap = Reference(
    "learners.swap-rate",
    statement="Find the par rate of a yearly swap, from zero rates that are compounded yearly.",
    parameters=[
        array("zeros", [0.02, 0.03, 0.035, 0.04], draw=(0.01, 0.08), about="the rates by year")
    ],
    outputs={"rate": "the par swap rate"},
    function=lambda zeros: (1 - (1 + zeros[-1]) ** -4) / ((1 + zeros) ** -np.arange(1, 5)).sum(),
)

u = positive("u", 1.2, draw=(1.12, 1.3), about="the up factor")
d = positive("d", 0.85, draw=(0.75, 0.95), about="the down factor")
steps = integer("n", 3, draw=(2, 6), minimum=1, about="the number of yearly steps")

tree_call = ContingentClaim(
    "learners.tree-call",
    statement="Price a European call on a tree of yearly steps. $r$ is compounded continuously.",
    parameters=[S, K, r, u, d, steps],
    payoff=Max(S_T - K, 0),
    market=Tree(S, up=u, down=d, rate=r, steps=steps),
)


def put_on_tree(S: float, K: float, r: float, sigma: float, T: float, n: int) -> float:
    up, growth = np.exp(sigma * np.sqrt(T / n)), np.exp(r * T / n)
    p = (growth - 1 / up) / (up - 1 / up)
    values = np.zeros(n + 2)
    for i in range(n, -1, -1):
        held = (p * values[1:] + (1 - p) * values[:-1]) / growth
        values = np.maximum(held, K - S * up ** np.arange(-i, i + 1, 2))
    return values[0]


american_put = Reference(
    "learners.american-put",
    statement="Price an American put on a Cox-Ross-Rubinstein tree of $n$ steps.",
    parameters=[S, K, r, sigma, T, steps.at(4, draw=(3, 12), about="the number of steps")],
    outputs={"price": "the put's price"},
    function=put_on_tree,
)

index_put = ContingentClaim(
    "learners.index-put",
    statement="Price a European put on an index with the yield $q$, and find its delta.",
    parameters=[S, K, r, q, sigma, T],
    payoff=Max(K - S_T, 0),
    market=Market(S, r, sigma, T, dividend_yield=q),
    outputs=["price", "delta"],
)

cash = positive("cash", 10, draw=(5, 50), about="the sum paid")
digital = ContingentClaim(
    "learners.digital",
    statement="Price the claim to `cash` if $S_T > K$, in the Black-Scholes model.",
    parameters=[S, K, r, sigma, T, cash],
    payoff=Piecewise((cash, S_T > K), (0, True)),
)

forward = Forward(
    "learners.forward",
    statement="Find the forward price of an index with the continuous yield $q$.",
    parameters=[S, r, q, T],
    spot=S,
    rate=r,
    delivery=T,
    dividend_yield=q,
)
