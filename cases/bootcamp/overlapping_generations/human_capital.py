"""Physical and human capital when parents choose their children's schooling (Exercise 2.17)."""

from itertools import pairwise

from sympy import Abs, Derivative, Eq, Expr, Max, Symbol, log

from oracle import answer
from oracle.case import (
    Erratum,
    Flag,
    Mistake,
    Output,
    Property,
    Values,
    between,
    close,
    positive,
    unknowns,
)
from oracle.families import DifferenceEquation
from oracle_cases.bootcamp.optimisation.education import RESTORED
from oracle_cases.bootcamp.overlapping_generations.markets import (
    alpha,
    beta,
    competitive_wage,
    gamma,
    k,
    optimal,
    phi,
    w,
)
from oracle_cases.sources import BOOTCAMP

c, s, n, h, e = unknowns("c s n h e", positive=True)
wish, tilt, k_next, h_next = unknowns("wish tilt k_next h_next")
eta = between("eta", 0, 1, default=0.6, draw=(0.4, 0.7), about="the return to schooling")
theta = positive("theta", 0.04, draw=(0.02, 0.2), about="a child's quality with no schooling")
mu = positive("mu", 1.3, draw=(0.5, 2.5), about="the productivity of schooling")
k0 = positive("k0", 0.47, draw=(0.05, 3), about="capital per unit of labour in period 0")
h0 = positive("h0", 1.7, draw=(1, 4), about="human capital in period 0")
TASTES = [beta, gamma, phi.at(0.15), eta, theta, alpha]

ECONOMY = r"""
    A parent with human capital $h_t$ chooses consumption, saving, a number of children and their
    schooling $e_t \ge 0$ to maximise
    $\ln c_t + \beta \ln d_{t+1} + \gamma \ln n_t + \gamma \eta \ln(\theta + e_t)$, subject to
    $c_t + s_t + e_t n_t w_t = (1 - \phi n_t) w_t h_t$ and $d_{t+1} = (1 + r_{t+1}) s_t$.
    Competitive firms produce $k_t^\alpha$ per efficiency unit of labour, where $k = K / (Nh)$, and
    $K_{t+1} = s_t N_t$ and $N_{t+1} = n_t N_t$.

    """


def _utility(schooling: Expr, weight: Expr) -> Expr:
    return log(c) + beta * log(s) + gamma * log(n) + weight * log(theta + schooling)


def _unspent(schooling: Expr) -> Expr:
    return w * h - c - s - n * w * (phi * h + schooling)


def _quantity_over_quality(schooling: Symbol, weight: Expr) -> Expr:
    """What more children are worth, less what they cost, both in units of schooling."""
    worth, cost = (
        n * Derivative(total, n) / Derivative(total, schooling)
        for total in (_utility(schooling, weight), _unspent(schooling))
    )
    return worth - cost


def _equilibrium(schooling: Expr, wished: Symbol) -> list[Eq]:
    """`wished` is the schooling that parents would choose if it could be negative."""
    return [
        Eq(_quantity_over_quality(wished, gamma * eta), 0, evaluate=False),
        *optimal([c, s, n], _utility(schooling, gamma * eta), _unspent(schooling)),
        competitive_wage(k**alpha),
    ]


SKILL = 1 + mu * Max(0, wish) ** eta
LAW, EQUILIBRIUM = {k: s / (n * SKILL), h: SKILL}, _equilibrium(Max(0, wish), wish)


def _schooling_is_neutral(p: Values, a: Values) -> bool:
    none, some = ((p.theta + schooling) / (p.phi * p.h0 + schooling) for schooling in (0, 1))
    return bool(a.printed_is_interior == close(none, some, 1e-11))


exercise_2_17_4 = DifferenceEquation(
    "bootcamp.exercise-2.17-4",
    title="Human capital: the laws of motion",
    source=BOOTCAMP[2].at("Exercise 2.17(4)"),
    statement=ECONOMY
    + r"""Children get $h_{t+1} = 1 + \mu e_t^\eta$. Write $(k_{t+1}, h_{t+1})$ as a function of
    $(k_t, h_t)$, whether or not parents choose any schooling, and evaluate it at $(k_0, h_0)$. If
    the last weight in utility were $\gamma$ in place of $\gamma \eta$, could some $e > 0$ be
    optimal there?""",
    instructor_note=RESTORED,
    parameters=[*TASTES, mu, k0, h0],
    law=LAW,
    where=[*EQUILIBRIUM, Eq(tilt, _quantity_over_quality(wish, gamma), evaluate=False)],
    start={k: k0, h: h0},
    over={h: (1, 4)},
    outputs=[
        "law_of_motion",
        "k_next",
        "h_next",
        {
            "printed_is_interior": Output(
                "whether that weight allows an optimum with e > 0",
                Abs(tilt) < 1e-12,
                kind=Flag(),
            )
        },
    ],
    errata=[
        Erratum(
            kind="ill-posed",
            printed="Parts 4 to 6 assume an interior choice of schooling.",
            correct=r"There is one once the weight on $\ln(\theta + e)$ is $\gamma\eta$, and "
            r"$\eta \phi h > \theta$.",
            why=r"With the printed weight, utility is monotone in $e$ unless $\theta = \phi h$, "
            "and then every $e$ is equally good.",
            claim={"printed_is_interior": 1},
        )
    ],
    properties=[
        Property(
            "With equal weights, schooling can be optimal only if it leaves the quality that a "
            "unit of spending on children buys unchanged.",
            _schooling_is_neutral,
        )
    ],
    mistakes=[
        Mistake(
            "This is capital per person, but k is per efficiency unit.", {k_next: k_next * h_next}
        )
    ],
    draw_if=[lambda p: all(abs(p.theta - x * p.phi * p.h0) > 1e-3 for x in (1, p.eta))],
    also_at=[{theta: 0.19, h0: 1.1}, {theta: 0.15, h0: 1}],
    knife_edges=[{theta: 0.1875, phi: 0.125, h0: 1.5}],  # a product that floats hold exactly
)


def _are_easy_to_find(p: Values) -> bool:
    """No steady state is close to another, or to the kink at which schooling starts."""
    levels = [h for _, h in answer(exercise_2_17_5, **p).steady_states]
    levels = sorted([*levels, p.theta / (p.eta * p.phi)])
    return all(high > 1.02 * low for low, high in pairwise(levels))


exercise_2_17_5: DifferenceEquation = DifferenceEquation(
    "bootcamp.exercise-2.17-5",
    title="Human capital: the steady states",
    source=BOOTCAMP[2].at("Exercise 2.17(5)"),
    statement=ECONOMY
    + r"""Children get $h_{t+1} = 1 + \mu e_t^\eta$. Find every steady state with $k > 0$, with
    schooling or without. There may be several, and they need a numerical search.""",
    instructor_note=RESTORED,
    parameters=[*TASTES, mu],
    law=LAW,
    where=EQUILIBRIUM,
    outputs=["steady_states"],
    mistakes=[
        Mistake(
            "Only interior schooling is considered: check the corner.",
            lambda p, a: {"steady_states": [point for point in a.steady_states if point[1] > 1]},
        )
    ],
    draw_if=[_are_easy_to_find],
    also_at=[{theta: 0.2}, {phi: 0.3, theta: 0.25, mu: 2.5}],
    closed_form=False,
)

INHERITED = mu * e**eta * h ** (1 - eta)

exercise_2_17_6 = DifferenceEquation(
    "bootcamp.exercise-2.17-6",
    title="Human capital that is partly inherited",
    source=BOOTCAMP[2].at("Exercise 2.17(6)"),
    statement=ECONOMY
    + r"""Children get $h_{t+1} = \mu e_t^\eta h_t^{1 - \eta}$. Find every steady state with $k > 0$
    and $e > 0$, if there are any, with its eigenvalues, its stability and its type.""",
    instructor_note=RESTORED,
    parameters=[*TASTES, mu.at(3.1, draw=(2, 4), also=[1.3])],
    requires={mu ** (-1 / eta) > 1e-25: "schooling would be too small to tell from zero"},
    law={k: s / (n * INHERITED), h: INHERITED},
    where=_equilibrium(e, e),
    outputs={"steady_states": ["eigenvalues", "stability", "type"]},
    draw_if=[lambda p: abs(p.eta * p.phi - (1 - p.eta) * p.mu ** (-1 / p.eta)) > 0.005],
)
