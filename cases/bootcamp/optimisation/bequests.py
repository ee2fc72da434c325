"""Fertility with bequests and a crowding externality (Exercise 2.4)."""

from sympy import Derivative, Eq, Expr, Symbol, log

from oracle.case import Mistake, Output, Property, between, close, positive, real, unknowns
from oracle.families import Calculus, ConstrainedOptimum
from oracle_cases.bootcamp.optimisation.household import gamma, phi
from oracle_cases.sources import BOOTCAMP

k = positive("k", 2.3, draw=(1, 5), about="productive assets")
N = positive("N", 1.6, draw=(0.5, 3), about="the population")
sigma = real("sigma", 0.45, draw=(0.1, 0.9), about="how crowding raises the time a child takes")
varphi = positive("varphi", 0.57, draw=(0.2, 1), about="the weight on leisure")
mu = positive("mu", 1.4, draw=(0.5, 3))
eta = between("eta", 0, 1, default=0.33, draw=(0.1, 0.7), why="no interior bequest is best")
tau = real("tau", 0.21, draw=(0.05, 0.5))
PARAMETERS = [k, N, phi.at(0.12), sigma, varphi, gamma.at(0.38), mu, eta, tau]

PARENT = r"""
    A parent chooses leisure $l$, fertility $n$ and a bequest $b$ for each child, to maximise
    $U = \ln((1 - l - \phi N^\sigma n)k - nb) + \varphi \ln l + \gamma \ln(n k')$.
    Each child's assets are $k' = \mu b^\eta k^\tau$.
"""
UNCROWDED = Mistake("You leave out how population raises the time a child takes.", inputs={N: 1})


def _consumption(l: Symbol, n: Symbol, b: Symbol) -> Expr:
    return (1 - l - phi * N**sigma * n) * k - n * b


def _utility(l: Symbol, n: Symbol, b: Symbol) -> Expr:
    return log(_consumption(l, n, b)) + varphi * log(l) + gamma * log(n * mu * b**eta * k**tau)


l, n = positive("l", 0.31, draw=(0.1, 0.4)), positive("n", 1.2, draw=(0.3, 1.5))
b = positive("b", 0.19, draw=(0.05, 0.3))
dU_dl, dU_dn, dU_db = unknowns("dU_dl dU_dn dU_db")

exercise_2_4_1 = Calculus(
    "bootcamp.exercise-2.4-1",
    title="First-order conditions with bequests",
    source=BOOTCAMP[2].at("Exercise 2.4(1)"),
    statement=f"""{PARENT}
    Substitute for $k'$. The first-order conditions then set three derivatives to zero. Evaluate
    them at the trial point $(l, n, b)$.
    """,
    parameters=[*PARAMETERS, l, n, b],
    requires={_consumption(l, n, b) > 0: "the trial point leaves nothing to consume"},
    draw_if=[_consumption(l, n, b) > 0.1],
    outputs={
        f"dU_d{x}": Output(rf"$\partial U / \partial {x}$", Derivative(_utility(l, n, b), x))
        for x in (l, n, b)
    },
    properties=[
        Property(
            "Leisure and bequests draw on one marginal utility of consumption.",
            Eq(n * dU_dl - n * varphi / l, k * dU_db - k * gamma * eta / b),
        )
    ],
    mistakes=[
        UNCROWDED,
        Mistake("You leave out the elasticity of assets to the bequest.", inputs={eta: 1}),
    ],
)

l, n, b = unknowns("l n b", positive=True)

exercise_2_4_2 = ConstrainedOptimum(
    "bootcamp.exercise-2.4-2",
    title="Optimal leisure, fertility and bequests",
    source=BOOTCAMP[2].at("Exercise 2.4(2)"),
    statement=f"{PARENT}\n    Find the parent's choice.",
    parameters=PARAMETERS,
    maximise=_utility(l, n, b),
    outputs={l: "leisure", n: "the number of children", b: "the bequest to each child"},
    properties=[
        Property(
            "Twice the assets mean twice the bequest.",
            lambda p, a, solve: close(2 * a.b, solve(k=2 * p.k).b),
        )
    ],
    mistakes=[UNCROWDED],
)
