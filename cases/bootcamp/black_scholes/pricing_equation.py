"""The Black-Scholes equation, from a portfolio that Itô's formula shows to be riskless."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from sympy import Eq, Expr

from oracle.case import Derivation, Erratum, Mistake, Property, Step, Values, real, unknowns
from oracle.families import TwoRoutes
from oracle.families.pricing import S_T, K, Market, S, T, q, r, sigma
from oracle.solvers import black_scholes_formula, black_scholes_quadrature
from oracle.solvers.stochastic import ito_formula
from oracle_cases.bootcamp.derivatives.vanilla import CALL, CURRENCY, PUT, by_quadrature, mu
from oracle_cases.sources import BOOTCAMP

f, Theta, Delta, Gamma = unknowns("f Theta Delta Gamma")
MEASURES = {f: "price", Theta: "theta", Delta: "delta", Gamma: "gamma"}
OPTIONS = {"call": CALL, "put": PUT}
METHODS = (
    "Itô's formula and the hedging argument, applied to exact prices and their derivatives.",
    "Quadrature of the payoff for each price and Greek.",
)


@cache
def hedging_argument(q: Expr) -> Derivation:
    """For any claim, in its Greeks: its differential, the hedge's, and the pricing equation."""
    t = sp.Symbol("t")
    value = sp.Function("f")(t, S)
    greeks = {value.diff(t): Theta, value.diff(S): Delta, value.diff(S, 2): Gamma}
    drift, diffusion = (x.xreplace(greeks) for x in ito_formula(value, t, {S: (mu * S, sigma * S)}))
    held = Delta * S - f
    gain = sp.expand(Delta * (mu + q) * S - drift)
    # A riskless gain must be the interest on what is held.
    lhs = sp.collect(sp.expand(r * held - gain + r * f), Delta * S)
    quantities = {
        "call_drift": drift,
        "call_diffusion": diffusion,
        "portfolio_value": held,
        "portfolio_drift": gain,
        "portfolio_diffusion": Delta * sigma * S - diffusion,
        "lhs": lhs,
    }
    steps = [
        Step("Itô's formula gives the claim's coefficients of $dt$ and $dW$.", [drift, diffusion]),
        Step(r"Short one claim and hold $\Delta$ shares: only a $dt$ term is left.", gain),
        Step("A riskless portfolio earns the interest rate.", Eq(lhs, r * f)),
    ]
    return Derivation(quantities, steps)


def for_option(formula: Expr, payoff: Expr, q: Expr = 0) -> Expr:
    market = Market(S, r, sigma, T, q)
    return formula.xreplace(
        {x: black_scholes_formula(payoff, S_T, market, measure) for x, measure in MEASURES.items()}
    )


def hedged_call() -> Derivation:
    argument = hedging_argument(0)
    quantities = {name: for_option(x, CALL) for name, x in argument.quantities.items()}
    return Derivation(quantities, argument.steps[:2])


def slope_at_zero(f: Callable[[float], float], h: float = 1e-4) -> float:
    return (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h)


def hedged_call_by_differences(p: Values) -> dict[str, float]:
    def call(spot: float) -> float:
        return by_quadrature(p, spot=spot)["price"]

    # After h years, the call's real-world mean is its risk-neutral one from a spot that has
    # already had the excess return.
    drift = slope_at_zero(lambda h: np.exp(p.r * h) * call(p.S * np.exp((p.mu - p.r) * h)))
    diffusion = slope_at_zero(lambda w: call(p.S * np.exp(p.sigma * w)))
    today = by_quadrature(p)
    return {
        "call_drift": drift,
        "call_diffusion": diffusion,
        "portfolio_value": today["delta"] * p.S - today["price"],
        "portfolio_drift": today["delta"] * p.mu * p.S - drift,
        "portfolio_diffusion": today["delta"] * p.sigma * p.S - diffusion,
    }


call_drift, call_diffusion = unknowns("call_drift call_diffusion")
portfolio_value, portfolio_drift = unknowns("portfolio_value portfolio_drift")

delta_hedged_portfolio = TwoRoutes(
    "bootcamp.delta-hedged-portfolio",
    title="The gain of a delta-hedged call",
    source=BOOTCAMP[10].at("§10.1.3, (10.5)–(10.7)"),
    statement=r"""
        A share follows $dS = \mu S\,dt + \sigma S\,dW$. A European call with strike $K$ and $T$
        years to expiry has its Black–Scholes price for the rate $r$. Find the coefficients of $dt$
        and $dW$ in the change of that price. Then hold one call short and its delta in shares: find
        the value of this portfolio, and the coefficients of $dt$ and $dW$ in its gain.
    """,
    parameters=[S, K, r, sigma, T, mu],
    outputs={
        call_drift: "the coefficient of dt for the call, in money a year",
        call_diffusion: "the coefficient of dW for the call",
        portfolio_value: "the value of the shares less that of the call",
        portfolio_drift: "the coefficient of dt in the portfolio's gain",
        "portfolio_diffusion": "the coefficient of dW in it",
    },
    symbolic_route=hedged_call,
    numeric_route=hedged_call_by_differences,
    methods=(METHODS[0], "Differences of the call's mean in time and in W, each by quadrature."),
    properties=[
        Property(
            "The hedged portfolio earns the interest rate.",
            Eq(portfolio_drift, r * portfolio_value, evaluate=False),
        )
    ],
    mistakes=[
        Mistake("Your share drifts at the interest rate, and not at its own.", inputs={mu: r}),
        Mistake(
            "Your call changes as in ordinary calculus, with no second-order term.",
            lambda p, a: {
                call_drift: a.call_drift - (p.sigma * p.S) ** 2 * by_quadrature(p)["gamma"] / 2
            },
        ),
    ],
)


def both_sides(q: Expr) -> Derivation:
    argument = hedging_argument(q)
    lhs = argument.quantities["lhs"]
    found = {"drift_coefficient": lhs.coeff(Delta * S)}
    for name, payoff in OPTIONS.items():
        found[f"lhs_{name}"] = for_option(lhs, payoff, q)
        found[f"rhs_{name}"] = for_option(r * f, payoff, q)
        found[f"terminal_{name}"] = black_scholes_formula(payoff, S_T, Market(S, r, sigma, 0, q))
    return Derivation(found, argument.steps)


def both_sides_by_quadrature(p: Values) -> dict[str, float]:
    share = black_scholes_quadrature(lambda x: x, Market(p.S, p.r, p.sigma, p.T, p.get("q", 0)))
    found = {"drift_coefficient": p.r + np.log(share["price"] / p.S) / p.T}
    for name in OPTIONS:
        x = by_quadrature(p, name)
        carry = found["drift_coefficient"] * p.S * x["delta"]
        found[f"lhs_{name}"] = x["theta"] + carry + (p.sigma * p.S) ** 2 * x["gamma"] / 2
        found[f"rhs_{name}"] = p.r * x["price"]
        found[f"terminal_{name}"] = by_quadrature(p, name, maturity=1e-26)["price"]
    return found


def left_side_less(term: Callable[[Values, dict[str, float]], float]) -> Callable[..., Any]:
    return lambda p, a: {f"lhs_{x}": a[f"lhs_{x}"] - term(p, by_quadrature(p, x)) for x in OPTIONS}


lhs_call, lhs_put, rhs_call, rhs_put = unknowns("lhs_call lhs_put rhs_call rhs_put")
LEFT = {
    lhs_call: "the sum of the three derivative terms, for the call",
    lhs_put: "the same for the put",
}
RIGHT = {rhs_call: "the other side of the equation, for the call", rhs_put: "the same for the put"}
SOLVES_THE_EQUATION = Property(
    "Both prices solve the pricing equation.",
    [Eq(lhs_call, rhs_call, evaluate=False), Eq(lhs_put, rhs_put, evaluate=False)],
)
EQUATION_MISTAKES = [
    Mistake(
        "Your time derivative follows the life that is left, and not the calendar.",
        left_side_less(lambda p, x: 2 * x["theta"]),
    ),
    Mistake(
        "Your second-order term is twice too large.",
        left_side_less(lambda p, x: -((p.sigma * p.S) ** 2) * x["gamma"] / 2),
    ),
]

CALL_TODAY = sp.Max(S - K, 0, evaluate=False)

black_scholes_pde = TwoRoutes(
    "bootcamp.black-scholes-pde",
    title="The Black–Scholes equation",
    source=BOOTCAMP[10].at("§10.1.3, (10.8)–(10.9)"),
    statement=r"""
        The price $f(t, S)$ of a European claim on a share with no dividends satisfies
        $f_t + r S f_S + \frac12 \sigma^2 S^2 f_{SS} = r f$, where $t$ is calendar time. For the
        Black–Scholes call and put with strike $K$ and $T$ years to expiry, evaluate the left side,
        find the limit of each price as $T$ goes to zero, and evaluate the right side.
    """,
    parameters=[S, K, r, sigma, T],
    outputs={
        **LEFT,
        "terminal_call": "the limit of the call's price as T goes to zero",
        "terminal_put": "the same for the put",
        **RIGHT,
    },
    symbolic_route=lambda: both_sides(0),
    numeric_route=both_sides_by_quadrature,
    methods=METHODS,
    printed={"terminal_call": CALL_TODAY},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The call (and put) have the boundary condition $\max\{S_T - K, 0\}$.",
            correct=r"The put's is $\max\{K - S_T, 0\}$.",
            why="Both prices solve one equation, and only the boundary condition tells them apart.",
            claim={"terminal_put": CALL_TODAY},
        )
    ],
    properties=[SOLVES_THE_EQUATION],
    mistakes=EQUATION_MISTAKES,
)

garman_kohlhagen_pde = TwoRoutes(
    "bootcamp.garman-kohlhagen-pde",
    title="The pricing equation with a yield",
    source=BOOTCAMP[10].at("§10.2, self-exercise"),
    statement=r"""
        An asset costs $S$, follows a geometric Brownian motion with volatility $\sigma$, and pays a
        continuous yield $q$. The interest rate is $r$. Delta-hedge a claim worth $f(t, S)$, to
        reach a pricing equation $f_t + b S f_S + \frac12 \sigma^2 S^2 f_{SS} = r f$ in calendar
        time $t$, and find $b$. Evaluate both sides for the European call and put with strike $K$
        and $T$ years to expiry.
    """,
    parameters=CURRENCY,
    outputs={"drift_coefficient": "the coefficient b", **LEFT, **RIGHT},
    symbolic_route=lambda: both_sides(q),
    numeric_route=both_sides_by_quadrature,
    methods=METHODS,
    properties=[SOLVES_THE_EQUATION],
    mistakes=[
        Mistake("The shares in your hedge earn no income.", {"drift_coefficient": r}),
        Mistake(
            "Your hedge pays the yield, and does not receive it.", {"drift_coefficient": r + q}
        ),
        *EQUATION_MISTAKES,
    ],
)

value = real("value", 9.84, draw=(1, 30), about="the claim's quoted value")
delta = real("delta", 0.583, draw=(-1, 1), about="its delta")
gamma = real("gamma", 0.0151, draw=(-0.01, 0.04), about="its gamma")
theta = unknowns("theta")[0]


def forced_theta() -> Derivation:
    argument = hedging_argument(0)
    [forced] = sp.solve(argument.quantities["lhs"] - r * f, Theta)
    quoted = forced.xreplace({f: value, Delta: delta, Gamma: gamma})
    return Derivation({theta: quoted}, argument.steps)


def theta_of_a_lookalike(p: Values) -> dict[Expr, float]:
    market = Market(p.S, p.r, p.sigma, 1)
    claims = [black_scholes_quadrature(np.polynomial.Polynomial.basis(k), market) for k in range(3)]
    greeks = np.array(
        [[claim[x] for claim in claims] for x in ("price", "delta", "gamma", "theta")]
    )
    return {theta: greeks[3] @ np.linalg.solve(greeks[:3], [p.value, p.delta, p.gamma])}


theta_delta_gamma = TwoRoutes(
    "bootcamp.theta-delta-gamma",
    title="Theta from delta and gamma",
    source=BOOTCAMP[10].at("§10.1.3, (10.10)"),
    statement=r"""
        A derivative on a share with no dividends is quoted at `value`, with the given `delta` and
        `gamma`. The share costs $S$ and has volatility $\sigma$, and the interest rate is $r$. What
        theta does the Black–Scholes equation force?
    """,
    parameters=[S, r, sigma, value, delta, gamma],
    outputs={theta: "the change in the value per year, as calendar time advances"},
    symbolic_route=forced_theta,
    numeric_route=theta_of_a_lookalike,
    methods=(
        "The hedging argument gives the pricing equation, which is solved for theta.",
        "Quadrature finds the theta of a quadratic payoff with the same value, delta and gamma.",
    ),
    printed={theta: r * value - r * S * delta - sigma**2 * S**2 * gamma / 2},
    properties=[
        Property(
            "Hedged with shares, the claim earns the interest rate.",
            Eq(theta + sigma**2 * S**2 * gamma / 2, r * value - r * S * delta, evaluate=False),
        )
    ],
    mistakes=[
        Mistake(
            "Your theta is per day, and the question asks for it per year.", {theta: theta / 365}
        ),
        Mistake("Your theta follows the life that is left, and not the calendar.", {theta: -theta}),
        Mistake("Your second-order term is twice too large.", inputs={gamma: 2 * gamma}),
    ],
)
