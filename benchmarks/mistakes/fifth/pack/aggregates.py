"""Growth, prices, policy and the labour market."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from oracle.case import Array, Output, array, between, positive, unknowns
from oracle.families import ConstrainedOptimum, Reference

Floats = NDArray[np.float64]
alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.4), about="capital's share")
delta = between("delta", 0, 1, default=0.08, draw=(0.04, 0.15), about="the rate of depreciation")
n = positive("n", 0.02, draw=(0.005, 0.04), about="the growth of the population")
A = positive("A", 1.5, draw=(0.8, 3), about="productivity")
[k] = unknowns("k", positive=True)

golden_rule = ConstrainedOptimum(
    "learners.golden-rule",
    statement=r"Find the $k$ at which steady consumption $c = A k^\alpha - (n + \delta) k$ peaks.",
    parameters=[A, alpha, delta, n],
    maximise=A * k**alpha - (n + delta) * k,
    outputs={k: "capital", "c": Output("consumption", of="value")},
)


def two_capitals(sk: float, sh: float, alpha: float, eta: float, x: float) -> tuple[float, ...]:
    y = ((sk / x) ** alpha * (sh / x) ** eta) ** (1 / (1 - alpha - eta))
    return sk * y / x, sh * y / x, y


human_capital = Reference(
    "learners.augmented-solow",
    statement=r"""Output is $y = k^\alpha h^\eta$, with $\dot k = s_k y - xk$ and
    $\dot h = s_h y - xh$. Find the positive steady state.""",
    parameters=[
        positive("sk", 0.25, draw=(0.15, 0.35), about="the share invested in machines"),
        positive("sh", 0.12, draw=(0.08, 0.2), about="the share invested in skills"),
        alpha,
        between("eta", 0, 1, default=0.25, draw=(0.15, 0.35), about="human capital's share"),
        positive("x", 0.08, draw=(0.05, 0.12), about="effective depreciation"),
    ],
    outputs={"k": "physical capital", "h": "human capital", "y": "output"},
    function=two_capitals,
)


def price_indices(p0: Floats, p1: Floats, q0: Floats, q1: Floats) -> tuple[float, float, float]:
    laspeyres, paasche = p1 @ q0 / (p0 @ q0), p1 @ q1 / (p0 @ q1)
    return laspeyres, paasche, np.sqrt(laspeyres * paasche)


indices = Reference(
    "learners.price-indices",
    statement="Find the Laspeyres, Paasche and Fisher price indices of year 1. Year 0's are 1.",
    parameters=[
        array("p0", [1, 2, 4], draw=(1, 5), about="prices in year 0"),
        array("p1", [2, 2.5, 3], draw=(1, 8), about="prices in year 1"),
        array("q0", [10, 6, 2], draw=(1, 12), about="quantities in year 0"),
        array("q1", [6, 7, 5], draw=(1, 12), about="quantities in year 1"),
    ],
    outputs={"laspeyres": "Laspeyres's", "paasche": "Paasche's", "fisher": "Fisher's"},
    function=price_indices,
)


def cycle_of(y: Floats, lam: float) -> Floats:
    second = np.diff(np.eye(len(y)), 2, axis=0)
    return y - np.linalg.solve(np.eye(len(y)) + lam * second.T @ second, y)


hodrick_prescott = Reference(
    "learners.hp-cycle",
    statement=r"""The trend $\tau$ of the series $y$, which is in logarithms already, minimises
    $\sum (y_t - \tau_t)^2 + \lambda \sum (\tau_{t+1} - 2\tau_t + \tau_{t-1})^2$. Find the
    cycle.""",
    parameters=[
        array("y", [4, 4.2, 4.1, 4.5, 4.4, 4.8, 4.7, 5], draw=(4, 5), about="the series"),
        positive("lam", 6.25, draw=(2, 100), about="the weight on smoothness"),
    ],
    outputs={"cycle": Output("the series less its trend", kind=Array())},
    function=cycle_of,
)

discretion = Reference(
    "learners.discretion",
    statement=r"""A bank sees the shock $u$, whose mean is zero, and takes $\pi^e$ as given. It
    minimises $\pi^2 + \lambda (x - x^*)^2$, with $\pi = \pi^e + \kappa x + u$. Expectations are
    rational, and are formed before the shock. Find inflation and the output gap.""",
    parameters=[
        positive("lam", 0.5, draw=(0.2, 1.5), about="the weight on output"),
        positive("kappa", 0.4, draw=(0.2, 0.9), about="the slope of the Phillips curve"),
        positive("target", 2, draw=(0.5, 3), about="the gap that the bank wants"),
        positive("u", 1, draw=(0.3, 2), about="the cost shock"),
    ],
    outputs={"inflation": "inflation", "gap": "the output gap"},
    function=lambda lam, kappa, target, u: (
        lam * target / kappa + lam * u / (lam + kappa**2),
        -kappa * u / (lam + kappa**2),
    ),
)


def matching(mu: float, eta: float, s: float, r: float, cost: float, profit: float) -> Floats:
    tightness = (mu * profit / (cost * (r + s))) ** (1 / eta)
    return np.array([tightness, s / (s + mu * tightness ** (1 - eta))])


free_entry = Reference(
    "learners.free-entry",
    statement=r"""Time is continuous, and matches form at the rate $\mu u^\eta v^{1-\eta}$. A job
    yields the flow `profit`, and ends at the rate $s$. A vacancy has the flow `cost`, and entry is
    free. Find steady tightness $v/u$ and unemployment.""",
    parameters=[
        positive("mu", 0.5, draw=(0.3, 0.7), about="the efficiency of matching"),
        between("eta", 0, 1, default=0.6, draw=(0.55, 0.75), about="the elasticity of matching"),
        positive("s", 0.03, draw=(0.02, 0.05), about="the separation rate"),
        positive("r", 0.005, draw=(0.003, 0.01), about="the interest rate"),
        positive("cost", 0.4, draw=(0.3, 0.6)),
        positive("profit", 0.04, draw=(0.02, 0.06)),
    ],
    outputs={"tightness": "vacancies over unemployment", "u": "the unemployment rate"},
    function=lambda mu, eta, s, r, cost, profit: tuple(matching(mu, eta, s, r, cost, profit)),
)

seigniorage = Reference(
    "learners.seigniorage",
    statement=r"""Real balances are $m e^{-\eta\pi}$, and inflation $\pi$ taxes them. Find the lower
    steady rate that finances the deficit $d$, and the greatest revenue.""",
    parameters=[
        positive("m", 0.3, draw=(0.25, 0.5), about="real balances with no inflation"),
        positive("eta", 2, draw=(1.2, 2.5), about="the semi-elasticity of money demand"),
        positive("d", 0.02, draw=(0.01, 0.03), about="the deficit"),
    ],
    outputs={"inflation": "the lower rate of inflation", "peak": "the greatest revenue"},
    function=lambda m, eta, d: (
        brentq(lambda x: x * m * np.exp(-eta * x) - d, 0, 1 / eta, xtol=1e-15),
        m / eta / np.e,
    ),
)
