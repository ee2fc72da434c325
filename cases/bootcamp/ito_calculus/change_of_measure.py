"""Changes of measure, and the representation of one martingale by another (§10.1.4)."""

from typing import Any

from sympy import Eq, Ne, exp, sqrt

from oracle.case import (
    Contrast,
    Erratum,
    Mistake,
    Output,
    Property,
    Values,
    between,
    close,
    positive,
    real,
    unknowns,
)
from oracle.families.stochastic import FiniteProbability, ItoCalculus
from oracle.solvers.stochastic import (
    Diffusion,
    Drift,
    FiniteSpace,
    ItoProcess,
    Mean,
    Value,
    W,
    along_tosses,
    exact_answer,
)
from oracle_cases.bootcamp.ito_calculus.geometric import S0, mu, r, share, sigma
from oracle_cases.bootcamp.probability import dates
from oracle_cases.bootcamp.probability.dates import horizon as t, w
from oracle_cases.bootcamp.probability.filtrations import d, p_up, u
from oracle_cases.sources import BOOTCAMP

SECTION = BOOTCAMP[10].at("§10.1.4")


def _reweighted(Space: type[FiniteSpace], p: Values) -> dict[str, Any]:
    under_p, under_q = (along_tosses(2, chance, 1 - chance)[-1] for chance in (p.p, p.q))
    space, density, first_move = Space(under_p), under_q / under_p, along_tosses(2, 2, 1)[1]
    weighted_price = density * p.S0 * along_tosses(2, p.u, p.d)[-1]
    eta_up = space.given(density, first_move)[0]
    return {
        "density_uu": density[0],
        "density_ud": density[1],
        "density_dd": density[3],
        "eta_up": eta_up,
        "mean_q": space.mean(weighted_price),
        "cond_mean_q": space.given(weighted_price, first_move)[0] / eta_up,
    }


q = between("q", 0, 1, default=0.47, draw=(0.1, 0.9), why="P and Q must allow the same paths")
uu, ud, dd, eta = unknowns("density_uu density_ud density_dd eta_up")
mean_q, cond_mean_q = unknowns("mean_q cond_mean_q")

radon_nikodym = FiniteProbability(
    "bootcamp.radon-nikodym",
    title="The Radon–Nikodym derivative on a tree",
    source=SECTION,
    statement=r"""
        From $S_0$ a price makes two independent moves, each by the factor $u$ or $d$. An up move
        has probability $p$ under $P$, and $q$ under $Q$. Find $dQ/dP$ on the paths up-up, up-down
        and down-down, and $\eta_1 = E_P[dQ/dP \mid F_1]$ after an up move. Use these to find
        $E_Q[S_2]$, and $E_Q[S_2 \mid F_1]$ after an up move, from means under $P$.""",
    parameters=[S0.at(48.3), u, d, p_up.at(0.63), q],
    quantities=_reweighted,
    in_symbols=True,
    outputs={
        uu: "dQ/dP on up-up",
        ud: "dQ/dP on up-down",
        dd: "dQ/dP on down-down",
        eta: "η₁ after an up move",
        mean_q: "the mean of S₂ under Q",
        cond_mean_q: "its mean under Q after an up move",
    },
    properties=[
        Property(
            "The density has mean one under P.",
            Eq(p_up**2 * uu + 2 * p_up * (1 - p_up) * ud + (1 - p_up) ** 2 * dd, 1),
        ),
        Property("Reweighting gives the mean under Q.", Eq(mean_q, S0 * (d + q * (u - d)) ** 2)),
        Property(
            "The density turns a path's chance under P into its chance under Q.",
            [Eq(p_up * eta, q), Eq(p_up**2 * uu, q**2), Eq((1 - p_up) ** 2 * dd, (1 - q) ** 2)],
        ),
        Property(
            "After an up move, one move under Q is left.",
            Eq(cond_mean_q, S0 * u * (d + q * (u - d))),
        ),
    ],
    mistakes=[
        Mistake("This is dP/dQ.", {x: 1 / x for x in (uu, ud, dd, eta)}),
        Mistake(
            "Your conditional weights do not average to one.", {cond_mean_q: cond_mean_q * eta}
        ),
    ],
)

gamma, T = real("gamma", 0.37, draw=(-1, 1)), positive("T", 1.74, draw=(0.1, 3))
density = ItoProcess("eta", 1, diffusion=lambda t, eta: -gamma * eta)(T)
shifted = W(T) + gamma * T
mean_w, mean_shifted, variance_shifted = unknowns("mean_w_q mean_shifted_q variance_shifted_q")

girsanov = ItoCalculus(
    "bootcamp.girsanov",
    title="The theorem of Cameron, Martin and Girsanov",
    source=SECTION,
    statement=r"""
        $W$ is a Brownian motion under $P$. Let $d\eta = -\gamma \eta\,dW$ from $\eta_0 = 1$, and
        $dQ/dP = \eta_T$. Find this density on a path with $W_T = w$, and its mean under $P$. Under
        $Q$, find the mean of $W_T$, and the mean and variance of $W_T + \gamma T$.""",
    parameters=[gamma, T, w.at(0.83)],
    outputs={
        "density": Output("dQ/dP, where W(T) = w", Value(density, given={W(T): w})),
        "density_mean": Output("its mean under P", Mean(density)),
        mean_w: Output("the mean of W(T) under Q", Mean(density * W(T))),
        mean_shifted: Output("the mean of W(T) + γT under Q", Mean(density * shifted)),
        variance_shifted: Output(
            "its variance under Q", Mean(density * shifted**2) - Mean(density * shifted) ** 2
        ),
    },
    printed={"density": exp(-gamma * w - gamma**2 * T / 2)},
    properties=[
        Property("Q is a probability measure.", lambda p, a: close(a.density_mean, 1)),
        Property(
            "Under Q the shifted process has the moments of Brownian motion.",
            [Eq(mean_shifted, 0), Eq(mean_w + gamma * T, 0), Eq(variance_shifted, T)],
        ),
    ],
    mistakes=[Mistake("Your density tilts the paths the other way.", inputs={gamma: -gamma})],
)

S = share(mu)(t)
# Writing dW as dW~ - shift dt takes shift times the diffusion out of the drift.
shift = (Drift(S, given={S: S0}) - r * S0) / Diffusion(S, given={S: S0})
added, w_shifted, price = unknowns("gamma w_shifted price")

example_10_1 = ItoCalculus(
    "bootcamp.example-10.1",
    title="Changing the drift of a share",
    source=BOOTCAMP[10].at("Example 10.1"),
    statement=r"""
        A share follows $dS = \mu S\,dt + \sigma S\,dW$ from $S_0$. Find the constant $\gamma$ for
        which $dS = r S\,dt + \sigma S\,d\tilde W$, where $\tilde W_t = W_t + \gamma t$. On a path
        with $W_t = w$, find $\tilde W_t$ and $S_t$. Find the mean of $S_t$ under the measure $Q$
        that makes $\tilde W$ a Brownian motion.""",
    parameters=[S0, mu, r, sigma.at(0.27, draw=(0.2, 0.6)), t.at(0.83), w],
    outputs={
        added: Output("γ", shift),
        w_shifted: Output("the shifted process, where W(t) = w", w + shift * t),
        price: Output("S(t), where W(t) = w", Value(S, given={W(t): w})),
        mean_q: Output("the mean under Q", Mean(exp(-shift * W(t) - shift**2 * t / 2) * S)),
    },
    printed={w_shifted: w + (mu - r) * t / sigma},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$r_t + \sigma \tilde W_t = \mu t + \sigma W_t$",
            correct=r"$r t + \sigma \tilde W_t = \mu t + \sigma W_t$",
            why="The product of the rate and the date is set as a rate with a subscript.",
            claim=Eq(r + sigma * w_shifted, mu * t + sigma * w),
        )
    ],
    properties=[
        Property(
            "Both descriptions give the same price.",
            Eq(price, S0 * exp((r - sigma**2 / 2) * t + sigma * w_shifted)),
        ),
        Property("Under Q the mean grows at the rate r.", Eq(mean_q, S0 * exp(r * t))),
    ],
    mistakes=[
        Mistake("Your shift has the wrong sign.", {added: -added, w_shifted: w - added * t}),
        Mistake("This is the real-world mean.", {mean_q: S0 * exp(mu * t)}),
    ],
)

a = real("a", 0.73, draw=(0.2, 1.5), also=[-0.73])
X, Y = exp(a * W(t) - a**2 * t / 2), W(t) ** 2 - t
noise_x, noise_y = (Diffusion(process, given={W(t): w}) for process in (X, Y))
sigma_x, sigma_y, phi = unknowns("sigma_x sigma_y phi")

example_10_2 = ItoCalculus(
    "bootcamp.example-10.2",
    title="Representing one martingale by another",
    source=BOOTCAMP[10].at("Example 10.2"),
    statement=r"""
        For a standard Brownian motion $W$, let $X_t = e^{a W_t - a^2 t/2}$ and $Y_t = W_t^2 - t$.
        Where $W_t = w$, find the coefficient of $dW$ in $dX$ and in $dY$, and the holding $\phi$
        for which $dY = \phi\,dX$.""",
    instructor_note="The source leaves the two martingales general. These are our choice.",
    parameters=[a, t.at(0.63), w.at(1.19)],
    requires={Ne(a, 0): "a constant X cannot follow Y"},
    outputs={
        sigma_x: Output("the coefficient of dW in dX", noise_x),
        sigma_y: Output("the coefficient of dW in dY", noise_y),
        phi: Output("φ", noise_y / noise_x),
    },
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$\phi_t = \sigma_Y(t, X_t) / \sigma_X(t, Y_t)$",
            correct=r"$\phi_t = \sigma_Y(t, Y_t) / \sigma_X(t, X_t)$",
            why="Each volatility belongs at the value of its own process.",
            claim={phi: 2 * sqrt(exp(a * w - a**2 * t / 2) + t) / (a * (w**2 - t))},
        ),
        Erratum(
            kind="misprint",
            printed="The solution under Example 10.2 changes the drift of a share.",
            correct=r"It solves Example 10.1. Here neither martingale has a drift, so "
            r"$dY = \sigma_Y\,dW = (\sigma_Y / \sigma_X)\,dX$.",
            why="The solution seems to be misplaced, which leaves this example without one.",
        ),
    ],
    properties=[Property("The holding of X has the noise of Y.", Eq(phi * sigma_x, sigma_y))],
    mistakes=[
        Mistake("Your holding is of Y, to follow X.", {phi: 1 / phi}),
        Mistake("This is the coefficient in dX/X.", {sigma_x: a, phi: sigma_y / a}),
    ],
)


def _constant_mean_makes_a_martingale(p: Values, a: Values) -> Contrast:
    forecast = exact_answer(Mean(W(2) ** 3, given={W(1): 1}))
    return Contrast("the mean of W(2)³ given W(1) = 1", 1, forecast)


s, later = dates.s.at(0.35), dates.t.at(0.83)
spread = 2 * sigma * sqrt(s)
S_s = positive("S_s", 111.2, draw=(S0 * exp(-spread), S0 * exp(spread)), about="the price at s")
discounted = exp(-r * t) * share(r)(t)
mean, cond_mean = unknowns("mean cond_mean")

discounted_stock_martingale = ItoCalculus(
    "bootcamp.discounted-stock-martingale",
    title="The risk-neutral mean of a discounted share",
    source=SECTION,
    statement=r"""
        Under $Q$ a share follows $dS = r S\,dt + \sigma S\,dW$ from $S_0$. Find the mean of
        $e^{-rt} S_t$, and its mean given that the undiscounted price at $s < t$ is `S_s`.""",
    parameters=[S0, r, sigma, s, later, S_s],
    requires=dates.IN_ORDER,
    outputs={
        mean: Output("the mean of the discounted price", Mean(discounted)),
        cond_mean: Output("its mean given S(s)", Mean(discounted, given={share(r)(s): S_s})),
    },
    printed={mean: S0},
    errata=[
        Erratum(
            kind="wrong",
            printed="The discounted price has a constant mean, and is therefore a martingale.",
            correct="It is a martingale because its conditional mean is its present value.",
            why="The conclusion is true, but a constant mean is not enough: the cube of Brownian "
            "motion has one, and is no martingale.",
            claim=_constant_mean_makes_a_martingale,
        )
    ],
    properties=[
        Property("The best forecast is the present value.", Eq(cond_mean, exp(-r * s) * S_s))
    ],
    mistakes=[Mistake("You discount back to s, and not to date 0.", {cond_mean: S_s})],
)
