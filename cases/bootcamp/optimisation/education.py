"""The quantity and quality of children (Exercises 2.8 and 2.17)."""

from collections.abc import Callable
from functools import partial

from sympy import Eq, Expr, Ne, log

from oracle.case import (
    Erratum,
    Flag,
    Maybe,
    Mistake,
    Output,
    Property,
    Values,
    between,
    close,
    positive,
    unknowns,
)
from oracle.families import ConstrainedOptimum
from oracle_cases.bootcamp.optimisation.firms import alpha, k
from oracle_cases.bootcamp.optimisation.household import R, beta, gamma, phi, r, w
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
theta = positive("theta", 0.09, draw=(0.03, 0.25), about="a child's quality without education")
eta = between("eta", 0, 1, default=0.57, draw=(0.3, 0.8), why="quality then crowds out children")
c, d, n = unknowns("c d n", positive=True)
(e,) = unknowns("e", nonnegative=True)
s, dn_dw, de_dw = unknowns("s dn_dw de_dw")

PARENT = r"""
    A parent chooses consumption $c$ when young and $d$ when old, saving $s$, fertility $n$ and
    education $e \ge 0$ for each child.
"""
CHOICE = {
    c: "consumption when young",
    s: "saving",
    d: "consumption when old",
    n: "the number of children",
    e: "the education of each child",
}
WAGE_EFFECTS = {"dn_dw": (n, w), "de_dw": (e, w)}

BECKER = rf"""{PARENT}
    The parent maximises $\ln c + \beta \ln d + \gamma \ln((\theta + e)^\eta n)$ subject to
    $c + s + en = (1 - \phi n)w$ and $d = (1 + r)s$.
"""
becker = partial(
    ConstrainedOptimum,
    maximise=log(c) + beta * log(d) + gamma * log((theta + e) ** eta * n),
    subject_to=[Eq(c + s + e * n, (1 - phi * n) * w), Eq(d, (1 + r) * s)],
)

exercise_2_8_1 = becker(
    "bootcamp.exercise-2.8-1",
    title="Becker's trade-off",
    source=CHAPTER.at("Exercise 2.8(1)"),
    statement=f"{BECKER}\n    Find the parent's choice. Up to which wage do children get no "
    "education?",
    parameters=[beta, gamma, phi, theta, eta, r, w.at(0.93, also=[3.4])],
    thresholds={"w_threshold": (w, e)},
    trials=12,
    outputs={**CHOICE, "w_threshold": "the highest wage at which $e = 0$"},
    properties=[Property("The Euler equation holds.", Eq(d, beta * (1 + r) * c))],
    mistakes=[Mistake("You take r for the gross return.", inputs={r: r - 1})],
)


def _trades_off(p: Values, a: Values, solve: Callable[..., Values]) -> bool:
    richer = solve(w=1.001 * p.w)
    return bool(a.trade_off == (richer.e > a.e + 1e-12 and richer.n < a.n))


exercise_2_8_2 = becker(
    "bootcamp.exercise-2.8-2",
    title="How the wage moves quantity and quality",
    source=CHAPTER.at("Exercise 2.8(2)"),
    statement=f"{BECKER}\n    Find the derivatives of the optimal $n$ and $e$ with respect to the "
    "wage. Is there a trade-off between them?",
    parameters=[beta, gamma, phi, theta, eta, r, w.at(3.4, also=[0.93])],
    requires={Ne(eta * phi * w, theta): "the choice has a kink at this wage"},
    draw_if=[abs(eta * phi * w / theta - 1) > 0.01],
    slopes=WAGE_EFFECTS,
    trials=12,
    outputs=[
        *WAGE_EFFECTS,
        {
            "trade_off": Output(
                "whether $n$ and $e$ both move, in opposite directions",
                of=dn_dw * de_dw < 0,
                kind=Flag(),
            )
        },
    ],
    properties=[
        Property(
            "There is a trade-off if a richer parent has fewer children, and educates each more.",
            _trades_off,
        )
    ],
    mistakes=[
        Mistake(
            "You differentiate the interior solution even where the parent is at a corner.",
            {de_dw: eta * phi / (1 - eta)},
        )
    ],
)

phi, eta, theta = phi.at(0.15), eta.at(0.6), theta.at(0.04, draw=(0.02, 0.5))
h = positive("h", 1.7, draw=(0.5, 3), about="the parent's human capital")

HUMAN_CAPITAL = rf"""{PARENT}
    The budgets are $c + s + enw = (1 - \phi n)wh$ and $d = Rs$. Utility is
    $\ln c + \beta \ln d + \gamma \ln n + \gamma \eta \ln(\theta + e)$.
"""
RESTORED = r"""
    The source prints the weight $\gamma$ on $\ln(\theta + e)$, with which an interior choice of
    education is not to be had. The factor $\eta$ is restored from its Exercise 2.8.
"""
AS_PRINTED = log(c) + beta * log(d) + gamma * log(n) + gamma * log(theta + e)
REPAIRED = log(c) + beta * log(d) + gamma * log(n) + gamma * eta * log(theta + e)


def _budgets(wage: Expr, gross_return: Expr) -> list[Eq]:
    return [Eq(c + s + e * n * wage, (1 - phi * n) * wage * h), Eq(d, gross_return * s)]


gross_return = (k**alpha).diff(k)
wage = k**alpha - k * gross_return

exercise_2_17_1 = ConstrainedOptimum(
    "bootcamp.exercise-2.17-1",
    title="Fertility and education in general equilibrium",
    source=CHAPTER.at("Exercise 2.17(1)"),
    statement=rf"""{HUMAN_CAPITAL}
    A competitive firm makes $K^\alpha L^{{1-\alpha}}$ with capital that depreciates fully, and
    $k = K / L$. Find the prices $w$ and $R = 1 + r$, and the parent's choice at those prices. Would
    the parent's problem have a maximum if $\eta$ were 1?
    """,
    instructor_note=RESTORED,
    parameters=[beta, gamma, phi, eta, theta, alpha, k, h],
    draw_if=[abs(phi * h / theta - 1) > 0.05],
    maximise=REPAIRED,
    subject_to=_budgets(wage, gross_return),
    alternatives={"printed": {"maximise": AS_PRINTED}},
    trials=8,
    outputs={
        "has_maximum": Output(
            r"whether there is a maximum with $\eta = 1$", "exists_printed", kind=Flag()
        ),
        "w": Output("the wage for a unit of human capital", of=wage),
        "R": Output("the gross return $1 + r$", of=gross_return),
        **{x: CHOICE[x] for x in (c, s, n, e)},
    },
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"The household's optimum is sought with the same weight $\gamma$ on $\ln n$ "
            r"and on $\ln(\theta + e)$.",
            correct=r"If $\theta > \phi h$ then $e = 0$, and if $\theta < \phi h$ there is no "
            r"maximum. The weight $\gamma \eta$ on education, as in Exercise 2.8, repairs this.",
            why=r"With the other choices at their best, utility is $\gamma \ln((\theta + e) / "
            r"(\phi h + e))$ plus a constant, which is monotone in $e$.",
            claim={"has_maximum": 1},
        )
    ],
    properties=[
        Property(
            "The factors' pay exhausts output.", lambda p, a: close(a.w + a.R * p.k, p.k**p.alpha)
        ),
        Property(
            "At these prices, no other ratio of capital to labour earns the firm a profit.",
            lambda p, a: all(x**p.alpha < a.w + a.R * x for x in (0.999 * p.k, 1.001 * p.k)),
        ),
    ],
    mistakes=[
        Mistake("You return the net return r.", {"R": gross_return - 1}),
    ],
)

exercise_2_17_2 = ConstrainedOptimum(
    "bootcamp.exercise-2.17-2",
    title="How the wage moves fertility when education takes time",
    source=CHAPTER.at("Exercise 2.17(2)"),
    statement=f"""{HUMAN_CAPITAL}
    Find the derivatives of the optimal $n$ and $e$ with respect to the wage, with $h$ held fixed.
    """,
    instructor_note=RESTORED,
    parameters=[beta, gamma, phi, eta, theta, h, w.at(1.3)],
    maximise=REPAIRED,
    subject_to=_budgets(w, R),
    slopes=WAGE_EFFECTS,
    trials=12,
    outputs={
        dn_dw: r"$\partial n / \partial w$",
        de_dw: r"$\partial e / \partial w$",
    },
    mistakes=[
        Mistake(
            "You price education in goods, but here its price moves with the wage.",
            {de_dw: eta * phi * h / (1 - eta)},
        )
    ],
)

exercise_2_17_3 = ConstrainedOptimum(
    "bootcamp.exercise-2.17-3",
    title="When children get no education",
    source=CHAPTER.at("Exercise 2.17(3)"),
    statement=rf"""{HUMAN_CAPITAL}
    Below which $h$ is $e = 0$ optimal, and what is fertility at the given $h$? Answer at the given
    $\eta$, and also with $\eta = 1$ in the outputs that end in `_printed`.
    """,
    instructor_note=RESTORED,
    parameters=[beta, gamma, phi, eta, theta.at(0.31), h, w.at(1.3)],
    draw_if=[abs(phi * h / theta - 1) > 0.05],
    maximise=REPAIRED,
    subject_to=_budgets(w, R),
    thresholds={"h_threshold": (h, e)},
    alternatives={"printed": {"maximise": AS_PRINTED, "thresholds": {"h_threshold": (h, e)}}},
    trials=8,
    outputs={
        "h_threshold_printed": r"that level of $h$, with $\eta = 1$",
        "n_printed": Output(r"optimal fertility, with $\eta = 1$", kind=Maybe()),
        "h_threshold": r"that level of $h$, at the given $\eta$",
        n: r"optimal fertility, at the given $\eta$",
    },
    properties=[
        Property(
            "With eta = 1 there is an optimum only below the threshold.",
            lambda p, a: (a.n_printed is not None) == (p.h < a.h_threshold_printed),
        ),
        Property(
            "Without education, the two models agree on fertility.",
            lambda p, a: a.n_printed is None or close(a.n_printed, a.n),
        ),
    ],
    mistakes=[
        Mistake(
            "You use the threshold for eta = 1 at the given eta too.",
            lambda p, a: {"h_threshold": a.h_threshold_printed},
        )
    ],
)
