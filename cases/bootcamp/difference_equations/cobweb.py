"""Kaldor's cobweb (Exercise 1.6): farms plan by the last price that they saw."""

from functools import partial

from sympy import Derivative, Eq, Expr, Lambda, Max, solve

from oracle.case import (
    Derivation,
    Function,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    close,
    integer,
    nonnegative,
    positive,
    unknowns,
)
from oracle.families import DifferenceEquation, TwoRoutes
from oracle_cases.sources import BOOTCAMP

alpha = nonnegative("alpha", 1.3, draw=(0.5, 3), about="the linear term of cost")
beta = positive("beta", 4.7, draw=(2, 8), about="the quadratic term of cost")
gamma = positive("gamma", 83.0, draw=(60, 120), about="demand at a price of zero")
delta = positive("delta", 3.9, draw=(2, 6), about="the fall in demand for each unit of price")
N = positive("N", 27, draw=list(range(5, 61)), about="the number of farms")
price = nonnegative("p", 9.1, draw=(0.2, 12), about="the price", also=[0.8])
p0 = nonnegative("p0", 9.1, draw=(4, 15), about="the price in period 0")
t = integer("t", 6, draw=(2, 10), about="the period")
p, p_1, q = unknowns("p p_1 q")

FARMS = r"""
    Raising $q \ge 0$ pigs costs a farm $\alpha q + \beta q^2$, and each farm takes the price $p$
    as given. """
COST = alpha * q + beta * q**2
MARGINAL_COST = Mistake(
    "Marginal cost is wrong: differentiate the square.", inputs={beta: beta / 2}
)
METHODS = (
    "The first-order condition is solved, and cut off at zero.",
    "Brent's method finds where a little more output stops adding to profit.",
)


def _best_output() -> tuple[Expr, list[Step]]:
    condition = Eq((price * q - COST).diff(q), 0)
    [interior] = solve(condition, q)
    best = Max(0, interior)
    return best, [
        Step("Profit is concave, and is flat where", condition),
        Step("A farm that would want a negative output raises nothing.", Eq(q, best)),
    ]


def _searched_output(v: Values, at: float) -> float:
    from scipy.optimize import brentq

    def gain(output: float) -> float:
        less, more = (at * x - v.alpha * x - v.beta * x**2 for x in (output - 1, output + 1))
        return float(more - less)

    return float(brentq(gain, 0, at / v.beta, xtol=1e-15)) if gain(0) > 0 else 0.0


def _one_farm() -> Derivation:
    best, steps = _best_output()
    return Derivation({q: best}, steps)


def _all_farms() -> Derivation:
    best, steps = _best_output()
    found = {"supply_function": Lambda(price, N * best), "supply": N * best}
    return Derivation(found, [*steps, Step("Identical farms together supply", N * best)])


def _is_optimal(v: Values, output: float) -> bool:
    cost = v.alpha + 2 * v.beta * output
    return close(cost, v.p) if output > 0 else output == 0 and cost >= v.p


exercise_1_6_1 = TwoRoutes(
    "bootcamp.exercise-1.6-1",
    title="Cobweb model: one farm's output",
    source=BOOTCAMP[1].at("Exercise 1.6(1)"),
    statement=FARMS + "Find the output that maximises its profit, at any price.",
    parameters=[alpha, beta, price],
    outputs={q: "the farm's output"},
    symbolic_route=_one_farm,
    numeric_route=lambda v: {q: _searched_output(v, v.p)},
    methods=METHODS,
    properties=[Property("No small change raises profit.", lambda v, a: _is_optimal(v, a.q))],
    mistakes=[
        MARGINAL_COST,
        Mistake("Output goes negative at a low price.", {q: (price - alpha) / (2 * beta)}),
    ],
)

exercise_1_6_2 = TwoRoutes(
    "bootcamp.exercise-1.6-2",
    title="Cobweb model: aggregate supply",
    source=BOOTCAMP[1].at("Exercise 1.6(2)"),
    statement=FARMS + "Find the supply function of $N$ such farms, and its value at $p$.",
    parameters=[alpha, beta, N, price],
    outputs={
        "supply_function": Output(
            "total supply as a function of the price, for prices above alpha",
            kind=Function(price, over=(alpha, alpha + 10)),
        ),
        "supply": "total supply at the price p, which may be below alpha",
    },
    symbolic_route=_all_farms,
    numeric_route=lambda v: {
        "supply_function": lambda at: v.N * _searched_output(v, at),
        "supply": v.N * _searched_output(v, v.p),
    },
    methods=METHODS,
    properties=[
        Property("Each farm's share is optimal.", lambda v, a: _is_optimal(v, a.supply / v.N))
    ],
    mistakes=[MARGINAL_COST, Mistake("This is the supply of one farm.", inputs={N: 1})],
)

MARKET = (
    FARMS
    + r"""Pigs take a period to raise, so the $N$ farms bring to market in period $t + 1$
    what was best at the price $p_t$, and they meet the demand $\gamma - \delta p_{t+1}$. Keep the
    model linear: take supply from the first-order condition at every price, even where it would
    be negative.

    """
)
_market = partial(
    DifferenceEquation,
    law={p: p_1},
    where=[Eq(Derivative(p * q - COST, q), 0), Eq(N * q, gamma - delta * p_1)],
    mistakes=[MARGINAL_COST],
)

exercise_1_6_3 = _market(
    "bootcamp.exercise-1.6-3",
    title="Cobweb model: the price recursion",
    source=BOOTCAMP[1].at("Exercise 1.6(3)"),
    statement=MARKET + "Write $p_{t+1}$ as a function of $p_t$, and evaluate it at $p_0$.",
    parameters=[alpha, beta, gamma, delta, N, p0],
    start={p: p0},
    over={p: (alpha, alpha + 10)},
    outputs=["law_of_motion", "p_next"],
)

exercise_1_6_4 = _market(
    "bootcamp.exercise-1.6-4",
    title="Cobweb model: the price path",
    source=BOOTCAMP[1].at("Exercise 1.6(4)"),
    statement=MARKET + "Solve for the path of prices from $p_0$, and evaluate it in period $t$.",
    parameters=[alpha, beta, gamma, delta, N, p0, t],
    start={p: p0},
    time=t,
    outputs=["solution", "p_t"],
    drawing="cobweb",
)

exercise_1_6_5 = _market(
    "bootcamp.exercise-1.6-5",
    title="Cobweb model: stability",
    source=BOOTCAMP[1].at("Exercise 1.6(5)"),
    statement=MARKET
    + """Find the stationary price, the slope $dp_{t+1} / dp_t$ and whether that price is stable.
    At what $N$, taken as a real number, does stability change?""",
    parameters=[alpha, beta, gamma, delta, N.at(27, also=[50])],
    outputs=[{"p_star": Output(of="p_steady")}, "slope", "verdict", "N_threshold"],
    drawing="cobweb",
)
