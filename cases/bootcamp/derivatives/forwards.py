"""Forward prices of shares, currencies and commodities."""

import math

from sympy import Eq, Expr, exp, log, solve

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    between,
    close,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.pricing import Forward, T, q, r
from oracle.solvers import Clock, Law, simulate_law, solve_ode
from oracle_cases.sources import BOOTCAMP

S0 = positive("S0", 57.3, draw=(10, 200), about="today's spot price")
T = T.at(0.83, about="the years to delivery")
forward, continuous_rate, bias = unknowns("forward continuous_rate bias")

forward_price = Forward(
    "bootcamp.forward-price",
    title="The forward price of a share",
    source=BOOTCAMP[8].at("§8.2, (8.1)"),
    statement="""
        A share that pays no income costs $S_0$, and the continuously compounded interest rate is
        $r$. At what delivery price does a forward contract for $T$ years cost nothing today?
    """,
    parameters=[S0, r, T],
    spot=S0,
    rate=r,
    delivery=T,
    printed=lambda: {forward: S0 * exp(r * T)},
)

rate = between("rate", -1, math.inf, default=0.06, draw=(0.005, 0.15), about="an effective yield")
loan, x, t = unknowns("loan x t")
METHODS = (
    "A purchase on credit and a forward sale cost nothing, and so earn nothing.",
    "The loan, the holding and its dividends are integrated up to delivery.",
)


def repayment(amount: Expr, rate: Expr, years: Expr) -> Expr:
    """Return what is owed on a loan at a continuous rate. The forward price must just repay it."""
    return solve_ode(x * loan, loan, t, amount, 0).particular.subs({x: rate, t: years})


def integrated_repayment(amount: float, rate: float, years: float) -> float:
    interest = Law((loan,), (x * loan,), Clock.CONTINUOUS)
    return simulate_law(interest, {x: rate}, [amount], [years]).item()


def effective_rate_exactly() -> Derivation:
    [continuous] = solve(
        repayment(1, continuous_rate, 1) - (1 + rate), continuous_rate, check=False
    )
    prices = [repayment(S0, continuous, T), repayment(S0, rate, T)]
    found = {
        "forward": prices[0],
        "continuous_rate": continuous,
        "forward_if_continuous": prices[1],
    }
    steps = [
        Step("The continuous rate that compounds to the effective one in a year is", continuous),
        Step(
            "Buy the asset on credit at that rate. The forward price just repays the loan:",
            prices[0],
        ),
    ]
    return Derivation(found, steps)


def effective_rate_numerically(p: Values) -> dict[str, float]:
    from scipy.optimize import newton

    continuous = newton(lambda x: integrated_repayment(1, x, 1) - (1 + p.rate), p.rate, tol=1e-11)
    return {
        "forward": integrated_repayment(p.S0, continuous, p.T),
        "continuous_rate": continuous,
        "forward_if_continuous": integrated_repayment(p.S0, p.rate, p.T),
    }


example_8_1 = TwoRoutes(
    "bootcamp.example-8.1",
    title="A forward price at an effective yield",
    source=BOOTCAMP[8].at("Example 8.1"),
    statement="""
        A share that pays no income costs $S_0$, and government securities yield `rate` a year,
        *effective*. Find the forward price for delivery in $T$ years, and the continuously
        compounded rate that matches this yield. For comparison, also find the forward price that
        would result if `rate` were itself continuously compounded.
    """,
    parameters=[S0.at(42.6), rate, T.at(0.25)],
    outputs={
        forward: "the forward price, with the yield read as effective",
        continuous_rate: "the matching continuously compounded rate a year",
        "forward_if_continuous": "the forward price, with the yield read as continuous",
    },
    symbolic_route=effective_rate_exactly,
    numeric_route=effective_rate_numerically,
    methods=METHODS,
    printed={"forward_if_continuous": "43.24"},
    errata=[
        Erratum(
            kind="wrong",
            printed="The forward price is $42.60 e^{0.06/4} = 43.24$.",
            correct=r"It is $42.60 \times 1.06^{1/4} = 43.23$.",
            why="The yield is given as effective, and the solution compounds it continuously.",
            claim={forward: "43.24"},
        )
    ],
    properties=[
        Property(
            "The forward price is the spot price grown at the continuous rate.",
            Eq(forward, S0 * exp(continuous_rate * T), evaluate=False),
        )
    ],
    mistakes=[
        Mistake(
            "You compound continuously a yield that is quoted as effective.",
            {forward: S0 * exp(rate * T)},
        ),
        Mistake("You charge simple interest.", {forward: S0 * (1 + rate * T)}),
        Mistake(
            "You convert the rate the wrong way, from continuous to effective.",
            {continuous_rate: exp(rate) - 1},
        ),
    ],
)

dividend_yield = Forward(
    "bootcamp.forward-dividend-yield",
    title="A forward on an asset with a yield",
    source=BOOTCAMP[8].at("§8.2, (8.3)"),
    statement="""
        An index stands at $S_0$ and pays a continuous dividend yield $q$. The continuously
        compounded interest rate is $r$. Find its forward price for delivery in $T$ years.
    """,
    parameters=[S0, r, q, T],
    spot=S0,
    rate=r,
    delivery=T,
    dividend_yield=q,
    printed=lambda: {forward: S0 * exp((r - q) * T)},
)

exchange_rate = S0.at(1.237, draw=(0.5, 3), about="domestic money for one foreign unit, today")
r_foreign = real("r_foreign", 0.023, draw=(-0.01, 0.1), about="the continuous foreign rate a year")
RATES_SWAPPED = Mistake(
    "Your domestic and foreign rates have changed places.", inputs={r: r_foreign, r_foreign: r}
)

currency = Forward(
    "bootcamp.forward-currency",
    title="The forward exchange rate",
    source=BOOTCAMP[8].at("§8.2, (8.4)"),
    statement="""
        A unit of foreign money costs $S_0$ in domestic money. The continuously compounded interest
        rate is $r$ at home and `r_foreign` abroad. Find the forward exchange rate for $T$ years, in
        the same units as $S_0$.
    """,
    parameters=[exchange_rate, r.at(0.041), r_foreign, T.at(0.71)],
    spot=S0,
    rate=r,
    delivery=T,
    dividend_yield=r_foreign,
    mistakes=[RATES_SWAPPED],
    printed=lambda: {forward: S0 * exp((r - r_foreign) * T)},
)

exercise_8_1 = Forward(
    "bootcamp.exercise-8.1",
    title="The forward price of the euro",
    source=BOOTCAMP[8].at("Exercise 8.1"),
    statement="""
        A euro costs $S_0$ dollars. Dollars earn the continuously compounded rate $r$, and euros
        earn `r_foreign`. Find the forward rate for $T$ years, in dollars per euro.
    """,
    parameters=[exchange_rate.at(1.25), r.at(0.03), r_foreign.at(0.02), T.at(1)],
    spot=S0,
    rate=r,
    delivery=T,
    dividend_yield=r_foreign,
    mistakes=[RATES_SWAPPED],
)

U = nonnegative("U", 1.85, draw=(0.005 * S0, 0.08 * S0), about="today's value of the storage bills")

storage_cost = Forward(
    "bootcamp.forward-storage-cost",
    title="A commodity forward with storage bills",
    source=BOOTCAMP[8].at("§8.2, (8.5)"),
    statement="""
        A commodity costs $S_0$, and the bills for storing it for $T$ years are worth $U$ today. The
        continuously compounded interest rate is $r$. Find its forward price for $T$ years.
    """,
    parameters=[S0.at(73.9), U, r, T],
    spot=S0,
    rate=r,
    delivery=T,
    storage=U,
    printed={forward: (S0 + U) * exp(r * T)},
    mistakes=[
        Mistake("Your storage bills bear no interest.", {forward: S0 * exp(r * T) + U}),
    ],
)

u = real("u", 0.027, draw=(0.002, 0.08), about="the yearly storage charge, as a share of the price")

storage_yield = Forward(
    "bootcamp.forward-storage-yield",
    title="A commodity forward with proportional storage",
    source=BOOTCAMP[8].at("§8.2, (8.6)"),
    statement="""
        A commodity costs $S_0$, and storage is charged continuously at the fraction $u$ of its
        price a year. The continuously compounded interest rate is $r$. Find its forward price for
        $T$ years.
    """,
    parameters=[S0.at(73.9), u, r, T],
    spot=S0,
    rate=r,
    delivery=T,
    dividend_yield=-u,
    printed=lambda: {forward: S0 * exp((r + u) * T)},
)

alpha = real("alpha", 0.091, draw=(0, 0.2), about="the continuous expected return a year")
expected_spot = unknowns("expected_spot")[0]


def mean_and_forward(p: Values) -> dict[str, float]:
    # The mean price compounds at alpha just as a loan does at r.
    mean, price = (integrated_repayment(p.S0, x, p.T) for x in (p.alpha, p.r))
    return {"expected_spot": mean, "forward": price, "risk_premium": math.log(mean / price) / p.T}


def mean_and_forward_exactly() -> Derivation:
    mean, price = repayment(S0, alpha, T), repayment(S0, r, T)
    premium = (log(mean / price) / T).expand()
    found = {"expected_spot": mean, "forward": price, "risk_premium": premium}
    steps = [
        Step("The mean of the spot price grows at the asset's expected return, to", mean),
        Step("The forward price just repays a loan that buys the asset today:", price),
        Step("The log of their ratio, for each year, is", premium),
    ]
    return Derivation(found, steps)


forward_bias = TwoRoutes(
    "bootcamp.forward-bias",
    title="The forward price as a forecast",
    source=BOOTCAMP[8].at("§8.2"),
    statement=r"""
        A share that pays no income costs $S_0$, and its expected return is $\alpha$ a year. The
        interest rate is $r$, and both are continuously compounded. Find the expected spot price in
        $T$ years, the forward price for that date, the gap between them, and the risk premium.
    """,
    parameters=[S0, alpha, r, T],
    outputs={
        expected_spot: "the mean of the share price at T",
        forward: "the forward price",
        bias: Output("the expected spot price less the forward price", expected_spot - forward),
        "risk_premium": "the continuous rate a year by which the share should outperform cash",
    },
    symbolic_route=mean_and_forward_exactly,
    numeric_route=mean_and_forward,
    methods=METHODS,
    printed={
        forward: S0 * exp(r * T),
        expected_spot: S0 * exp(alpha * T),
        "risk_premium": alpha - r,
    },
    properties=[
        Property(
            "The forward price falls short of the mean just when risk earns a premium.",
            lambda p, a: a.bias * a.risk_premium >= 0,
        ),
        Property(
            "A long forward is expected to earn the risk premium on its price.",
            lambda p, a: close(a.forward + a.bias, a.forward * math.exp(a.risk_premium * p.T)),
        ),
    ],
    mistakes=[
        Mistake(
            "Your forward price is a forecast, but arbitrage sets it whatever anyone expects.",
            {forward: expected_spot},
        )
    ],
)
