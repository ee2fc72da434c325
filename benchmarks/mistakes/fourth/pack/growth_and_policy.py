"""Growth, policy and dynamics."""

import numpy as np
from sympy import Eq

from oracle.case import between, integer, positive, unknowns
from oracle.families import DifferentialEquation, Equilibrium, Reference

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.4), about="capital's share")
delta = between("delta", 0, 1, default=0.08, draw=(0.04, 0.12), about="the rate of depreciation")
n = positive("n", 0.01, draw=(0.005, 0.03), about="the growth of the population")
A = positive("A", 2, draw=(0.8, 3), about="productivity")


def golden(A: float, alpha: float, delta: float, n: float) -> tuple[float, float]:
    k = (alpha * A / (n + delta)) ** (1 / (1 - alpha))
    return k, (1 - alpha) * A * k**alpha


golden_rule = Reference(
    "learners.golden-rule",
    statement=r"""With $\dot k = A k^\alpha - c - (n + \delta) k$, find the steady state in which
    consumption per worker is highest.""",
    parameters=[A, alpha, delta, n],
    outputs={"k": "capital per worker", "c": "consumption per worker"},
    function=golden,
)


def schooled(sk: float, sh: float, alpha: float, eta: float, delta: float, n: float) -> float:
    return ((sk / (n + delta)) ** alpha * (sh / (n + delta)) ** eta) ** (1 / (1 - alpha - eta))


human_capital = Reference(
    "learners.human-capital",
    statement=r"""Output per worker is $y = k^\alpha h^\eta$, with $\dot k = s_k y - (n + \delta) k$
    and $\dot h = s_h y - (n + \delta) h$. Find $y$ in the steady state.""",
    parameters=[
        between("sk", 0, 1, default=0.25, draw=(0.15, 0.35), about="the share put into machines"),
        between("sh", 0, 1, default=0.12, draw=(0.05, 0.2), about="the share put into schooling"),
        alpha,
        between("eta", 0, 1, default=0.25, draw=(0.15, 0.35), about="human capital's share"),
        delta,
        n,
    ],
    outputs={"y": "output per worker"},
    function=schooled,
)

c = between("c", 0, 1, default=0.8, draw=(0.6, 0.9), about="the propensity to consume")
tau = between("tau", 0, 1, default=0.25, draw=(0.1, 0.35), about="the tax rate")
G = positive("G", 200, draw=(180, 300), about="autonomous spending")
b = positive("b", 10, draw=(5, 20), about="the response of investment to the rate")
k = positive("k", 0.5, draw=(0.4, 0.8), about="the response of money demand to income")
h = positive("h", 20, draw=(10, 40), about="the response of money demand to the rate")
M = positive("M", 100, draw=(50, 110), about="real money")
Y, i = unknowns("Y i")
is_lm = Equilibrium(
    "learners.is-lm",
    statement=r"Find $Y$ and $i$, where $Y = c(1 - \tau) Y + G - bi$ and $M = kY - hi$.",
    parameters=[c, tau, G, b, k, h, M],
    equations=[Eq(Y, c * (1 - tau) * Y + G - b * i), Eq(M, k * Y - h * i)],
    outputs=[Y, i],
)

discretion = Reference(
    "learners.inflation-bias",
    statement=r"""A central bank sees $e$ and minimises $\pi^2 + \lambda (y - k)^2$, where
    $y = b(\pi - \pi^e) + e$. Rational expectations $\pi^e$ are set before the shock, whose mean is
    zero. Find expected and actual inflation under discretion.""",
    parameters=[
        positive("lam", 0.5, draw=(0.2, 2), about="the weight on output"),
        positive("b", 1.5, draw=(0.5, 2.5), about="the effect of surprise inflation"),
        positive("k", 2, draw=(1, 4), about="the target for output"),
        positive("e", 0.6, draw=(0.2, 1.5), about="the supply shock"),
    ],
    outputs={"expected": "expected inflation", "actual": "actual inflation"},
    function=lambda lam, b, k, e: (lam * b * k, lam * b * (k - e / (1 + lam * b * b))),
)


def stable_arm(alpha: float, delta: float, rho: float, theta: float) -> tuple[float, float]:
    k = (alpha / (rho + delta)) ** (1 / (1 - alpha))
    determinant = (k**alpha - delta * k) * alpha * (alpha - 1) * k ** (alpha - 2) / theta
    root = (rho - np.sqrt(rho**2 - 4 * determinant)) / 2
    return root, rho - root


saddle = Reference(
    "learners.stable-arm",
    statement=r"""Linearise $\dot k = k^\alpha - \delta k - c$ and
    $\dot c = c (\alpha k^{\alpha-1} - \delta - \rho)/\theta$ at the positive steady state. Find the
    stable eigenvalue, and the slope $dc/dk$ of the saddle path.""",
    parameters=[
        alpha,
        delta,
        positive("rho", 0.04, draw=(0.02, 0.07), about="the discount rate"),
        positive("theta", 2, draw=(1.3, 4), about="relative risk aversion"),
    ],
    outputs={"root": "the stable eigenvalue", "slope": "the saddle path's slope"},
    function=stable_arm,
)

[p] = unknowns("p")
a = positive("a", 20, draw=(15, 30), about="the intercept of demand")
falls = positive("b", 2, draw=(0.5, 2.5), about="the slope of demand")
d = positive("d", 1, draw=(0.5, 2), about="the slope of supply")
speed = positive("speed", 0.3, draw=(0.1, 0.5), about="the speed of adjustment")
p0 = positive("p0", 2, draw=(0.5, 3), about="the first price")
t = positive("t", 1.5, draw=(0.5, 2.5), about="the time")
groping = DifferentialEquation(
    "learners.tatonnement",
    statement="""Demand is $a - bp$ and supply is $dp$. The price rises at `speed` times excess
    demand, in continuous time, from $p_0$. Find $p(t)$.""",
    parameters=[a, falls, d, speed, p0, t],
    law={p: speed * (a - falls * p - d * p)},
    start={p: p0},
    time=t,
    outputs=["p_t"],
)


def adaptive_path(lam: float, kappa: float, gap: float, pi0: float, T: int) -> float:
    return pi0 + kappa * gap * (1 + lam * T)


adaptive = Reference(
    "learners.adaptive-inflation",
    statement=r"""Inflation is $\pi_t = \pi^e_t + \kappa x$, and the gap $x$ is held fixed.
    Expectations follow $\pi^e_{t+1} = \pi^e_t + \lambda (\pi_t - \pi^e_t)$. Find $\pi_T$.""",
    parameters=[
        between("lam", 0, 1, default=0.4, draw=(0.15, 0.85), about="the speed of learning"),
        positive("kappa", 0.3, draw=(0.1, 0.6), about="the slope of the Phillips curve"),
        positive("gap", 2, draw=(0.5, 3), about="the output gap x"),
        positive("pi0", 2, draw=(1, 4), about="expected inflation at date 0"),
        integer("T", 5, draw=(2, 12), about="the last date"),
    ],
    outputs={"pi_T": "inflation at date T"},
    function=adaptive_path,
)
