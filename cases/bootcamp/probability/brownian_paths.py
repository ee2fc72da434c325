"""How Brownian paths behave: forgetful, recurrent, and rough (§6.2.1)."""

import mpmath
from sympy import Abs, Eq, Symbol, limit, oo, pi, sqrt

from oracle.case import (
    Derivation,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    close,
    integer,
    positive,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.stochastic import ItoCalculus
from oracle.solvers.stochastic import (
    Mean,
    Probability,
    Variance,
    W,
    exact_answer,
    gaussian_expectation,
    normal_cdf,
)
from oracle_cases.bootcamp.probability.dates import horizon as t
from oracle_cases.sources import BOOTCAMP

STANDARD = BOOTCAMP[6].at("§6.2.1")

s1, w1 = positive("s1", 0.31, draw=(0.1, 1)), real("w1", -0.44, draw=(-2, 2))
s2, w2 = positive("s2", 0.87, draw=(s1 + 0.1, s1 + 1)), real("w2", 0.59, draw=(-2, 2))
seen = {W(s1): w1, W(s2): w2}

brownian_markov_martingale = ItoCalculus(
    "bootcamp.brownian-markov-martingale",
    title="Forecasting Brownian motion from two observations",
    source=STANDARD,
    statement="""
        A standard Brownian motion is seen at $W_{s_1} = w_1$ and $W_{s_2} = w_2$. For
        $s_1 < s_2 < t$, find the mean and variance of $W_t$ given both observations.""",
    parameters=[s1, w1, s2, w2, t.at(1.93, draw=(s2 + 0.1, s2 + 2))],
    requires={s1 < s2: "s1 is the first date", s2 <= t: "t is the last date"},
    outputs={
        "cond_mean": Output("the conditional mean of W(t)", Mean(W(t), given=seen)),
        "cond_variance": Output("its conditional variance", Variance(W(t), given=seen)),
    },
    properties=[
        Property("W is a martingale.", lambda p, a: close(a.cond_mean, p.w2)),
        Property(
            "W is Markov: the earlier observation adds nothing to the later one.",
            lambda p, a, solve: close(list(a.values()), list(solve(s1=p.s1 / 2, w1=9).values())),
        ),
    ],
    mistakes=[
        Mistake(
            "You carry the recent trend forward.",
            {"cond_mean": w2 + (w2 - w1) / (s2 - s1) * (t - s2)},
        )
    ],
)

level = real("level", 1.3, draw=(-2, 2), also=[0, -1.3])
t_long = positive("t_long", 9700.0, draw=(100, 10_000))
by_t, by_t_long, ever = unknowns("prob_hit_by_t prob_hit_by_t_long prob_hit_ever")


def _by_reflection() -> Derivation:
    # A path that has touched the level is as likely to end beyond it as short of it.
    distance = Symbol("distance", positive=True)
    touched = 2 * exact_answer(Probability(W(t) >= distance))
    chance = touched.subs(distance, Abs(level))
    found = {by_t: chance, by_t_long: chance.subs(t, t_long), ever: limit(touched, t, oo)}
    steps = [
        Step(
            "A path that has touched the level is as likely to end beyond it as short of it. "
            "So the chance of touching it by $t$ is twice that of ending beyond it:",
            chance,
        ),
        Step("As $t$ grows, this tends to", found[ever]),
    ]
    return Derivation(found, steps)


def _by_laplace_transform(p: Values) -> dict[Symbol, float]:
    # Stopping the exponential martingale at the first touch T gives E[exp(-rate T)].
    def discounted(rate: complex) -> complex:
        return mpmath.exp(-abs(p.level) * mpmath.sqrt(2 * rate))

    soon, late = (mpmath.invertlaplace(lambda r: discounted(r) / r, x) for x in (p.t, p.t_long))
    return {by_t: float(soon), by_t_long: float(late), ever: float(discounted(0).real)}


brownian_recurrence = TwoRoutes(
    "bootcamp.brownian-recurrence",
    title="The chance of touching a level",
    source=STANDARD,
    statement="""
        A standard Brownian motion is watched continuously. Find the probability that it has
        touched `level`, which may be negative, by time $t$, by time `t_long`, and ever.""",
    parameters=[level, t.at(1.74, draw=(0.5, 4)), t_long],
    symbolic_route=_by_reflection,
    numeric_route=_by_laplace_transform,
    methods=("The reflection principle.", "The first touch's Laplace transform is inverted."),
    outputs={by_t: "the chance by t", by_t_long: "the chance by t_long", ever: "the chance ever"},
    printed={ever: 1},
    properties=[
        Property(
            "More time never lowers the chance.",
            [(by_t_long - by_t) * (t_long - t) >= 0, by_t >= 0, by_t_long <= ever, ever <= 1],
        )
    ],
    mistakes=[
        Mistake(
            "You miss the paths that touch the level and then turn back.",
            {by_t: by_t / 2, by_t_long: by_t_long / 2},
        ),
        Mistake("You scale the noise by time.", inputs={t: t**2, t_long: t_long**2}),
    ],
)

h, M = positive("h", 0.0037, draw=(0.001, 0.5)), positive("M", 2.9, draw=(0.5, 5))
quotient = (W(1 + h) - W(1)) / h

brownian_nondifferentiable = ItoCalculus(
    "bootcamp.brownian-nondifferentiable",
    title="Brownian paths have no slope",
    source=STANDARD,
    statement=r"""
        Let $D = (W_{t+h} - W_t)/h$ for a standard Brownian motion $W$. Find the variance of $D$,
        and $P(|D| \le M)$.""",
    parameters=[h, M],
    outputs={
        "variance_quotient": Output("Var(D)", Variance(quotient)),
        "prob_bounded": Output(
            "P(|D| ≤ M)", Probability(quotient <= M) - Probability(quotient < -M)
        ),
    },
    properties=[
        Property(
            "As h shrinks, the variance grows without bound.",
            lambda p, a, solve: close(solve(h=p.h / 4).variance_quotient, 4 * a.variance_quotient),
        ),
        Property(
            "As h shrinks, a bounded quotient becomes less likely.",
            lambda p, a, solve: solve(h=p.h / 100).prob_bounded < a.prob_bounded <= 1,
        ),
    ],
    mistakes=[
        Mistake("You scale the noise by the step.", inputs={h: 1}),
        Mistake("You bound one side only.", {"prob_bounded": normal_cdf(M * sqrt(h))}),
    ],
)

n = integer("n", 250, draw=(1, 500), minimum=1, about="the number of steps")
coarse, fine = unknowns("mean_variation mean_variation_4n")


def _expected_variation() -> Derivation:
    (z,) = unknowns("z")
    total = n * 2 * gaussian_expectation(sqrt(t / n) * z, z, lower=0)
    found = {coarse: total, fine: total.subs(n, 4 * n)}
    steps = [
        Step("Each change is normal with variance $t/n$, so its mean absolute value is", total / n),
        Step("Add up the $n$ steps. The total grows without bound as they get finer.", total),
    ]
    return Derivation(found, steps)


def _variation_from_tails(p: Values) -> dict[Symbol, float]:
    from scipy.integrate import quad
    from scipy.special import ndtr

    def total(steps: int) -> float:
        deviation = (p.t / steps) ** 0.5
        return steps * quad(lambda x: 2 * ndtr(-x / deviation), 0, 12 * deviation, epsabs=0)[0]

    return {coarse: total(p.n), fine: total(4 * p.n)}


brownian_total_variation = TwoRoutes(
    "bootcamp.brownian-total-variation",
    title="Brownian paths have unbounded variation",
    source=STANDARD,
    statement="""
        Cut $[0, t]$ into $n$ equal steps, and add up the absolute changes of a standard Brownian
        motion. Find the mean of this sum, and its mean with $4n$ steps.""",
    parameters=[t, n],
    symbolic_route=_expected_variation,
    numeric_route=_variation_from_tails,
    methods=("A Gaussian expectation over a half-line.", "Tail probabilities are integrated."),
    outputs={coarse: "the mean with n steps", fine: "the mean with 4n steps"},
    properties=[Property("Four times the steps double the variation.", Eq(fine, 2 * coarse))],
    mistakes=[
        Mistake(
            "A change's mean size is not its standard deviation.",
            {coarse: coarse * sqrt(pi / 2), fine: fine * sqrt(pi / 2)},
        ),
        Mistake("You scale the noise by the step.", {x: t * sqrt(2 / pi) for x in (coarse, fine)}),
    ],
)
