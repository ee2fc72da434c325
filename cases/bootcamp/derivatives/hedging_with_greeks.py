"""The Greeks as definitions, and books made neutral in delta and gamma."""

from sympy import Eq, Max, exp

from oracle.case import Mistake, Output, Property, real, unknowns
from oracle.families.pricing import S_T, Claim, ContingentClaim, K, Market, S, T, q, r, sigma
from oracle_cases.bootcamp.derivatives.vanilla import CALL
from oracle_cases.sources import BOOTCAMP

K_call = K.at(97.5, name="K_call", about="the strike of the calls")
K_put = K.at(108.0, name="K_put", about="the strike of the puts")
n_call = real("n_call", -130, draw=(-200, 200), about="the calls held, negative if short")
n_put = real("n_put", 70, draw=(-200, 200), about="the puts held, negative if short")
n_shares = real("n_shares", 25, draw=(-100, 100), about="the shares held, negative if short")
delta, portfolio_delta, shares_to_buy = unknowns("delta portfolio_delta shares_to_buy")

delta_hedge = ContingentClaim(
    "bootcamp.delta-hedge",
    title="Delta hedging a book",
    source=BOOTCAMP[8].at("§8.4.2"),
    statement="""
        A book holds `n_call` European calls struck at `K_call`, `n_put` European puts struck at
        `K_put`, and `n_shares` shares; a negative number is a short position. The options expire in
        $T$ years, and are valued by Black–Scholes with no dividends. Find the book's delta, and the
        further shares to buy that make it delta-neutral.
    """,
    parameters=[S, r, sigma, T, K_call, K_put, n_call, n_put, n_shares],
    payoff=n_call * Max(S_T - K_call, 0, evaluate=False)
    + n_put * Max(K_put - S_T, 0, evaluate=False)
    + n_shares * S_T,
    outputs={
        portfolio_delta: Output("the derivative of the book's value in S", "delta"),
        shares_to_buy: Output("the further shares to buy, negative to sell", -delta),
    },
    properties=[
        Property(
            "With the new shares, the book has no delta.",
            Eq(portfolio_delta + shares_to_buy, 0, evaluate=False),
        )
    ],
    mistakes=[
        Mistake(
            "Your puts gain when the share rises: check the sign of their delta.",
            inputs={n_put: -n_put},
        ),
        Mistake("Your trade doubles the book's exposure.", {shares_to_buy: portfolio_delta}),
    ],
)

K2 = K.at(108.0, name="K2", draw=(0.9 * S, 1.12 * S), about="the strike of the hedging calls")
T2 = T.at(0.41, name="T2", draw=(0.25, 1.5), about="their years to expiry")
gamma_book, gamma_hedge, delta_book, delta_hedge_call = unknowns(
    "gamma_book gamma_hedge delta_book delta_hedge"
)
portfolio_gamma, hedge_calls, hedge_shares = unknowns("portfolio_gamma hedge_calls hedge_shares")
calls_needed = -gamma_book / gamma_hedge

gamma_neutral = ContingentClaim(
    "bootcamp.gamma-hedge",
    title="Gamma hedging a book",
    source=BOOTCAMP[8].at("§8.4.2"),
    statement="""
        A book holds `n_call` European calls (negative if short) with strike $K$ and $T$ years to
        expiry, valued by Black–Scholes with no dividends. Find its gamma. Then find how many calls
        with strike $K_2$ and $T_2$ years to expiry, and how many shares, to add so that its gamma
        and its delta both vanish.
    """,
    parameters=[S, K, r, sigma, T, n_call, K2, T2],
    payoff={
        "book": n_call * CALL,
        "hedge": Claim(Max(S_T - K2, 0, evaluate=False), Market(S, r, sigma, T2)),
    },
    outputs={
        portfolio_gamma: Output("the book's gamma before hedging", "gamma_book"),
        hedge_calls: Output("the second calls to buy, negative to sell", calls_needed),
        hedge_shares: Output(
            "the shares to buy, negative to sell", -delta_book - calls_needed * delta_hedge_call
        ),
    },
    properties=[
        Property(
            "The hedged book has neither gamma nor delta.",
            [
                Eq(portfolio_gamma, -hedge_calls * gamma_hedge, evaluate=False),
                Eq(delta_book + hedge_calls * delta_hedge_call, -hedge_shares, evaluate=False),
            ],
        )
    ],
    mistakes=[
        Mistake(
            "Your shares hedge the old book, but the new calls bring a delta of their own.",
            {hedge_shares: -delta_book},
        ),
        Mistake("Your hedging calls expire with those in the book.", inputs={T2: T}),
    ],
)

greek_definitions = ContingentClaim(
    "bootcamp.greek-definitions",
    title="The Greeks of a forward contract",
    source=BOOTCAMP[8].at("§8.4.2, (8.9)–(8.14)"),
    statement=r"""
        A long forward contract buys a share for $K$ in $T$ years. The share costs $S$, has
        volatility $\sigma$ and pays a continuous yield $q$; the interest rate is $r$. Find the six
        Greeks of the contract's value today: delta and gamma in $S$, vega in $\sigma$, rho in $r$
        and lambda in $q$, all per unit, and theta per year of calendar time.
    """,
    parameters=[S, K.at(97.5, about="the delivery price"), r, q, sigma, T],
    payoff=S_T - K,
    market=Market(S, r, sigma, T, q),
    outputs={
        "delta": "the derivative of the contract's value in S",
        "gamma": "its second derivative in S",
        "vega": "its derivative in sigma",
        "rho": "its derivative in r",
        "lambda": "its derivative in q",
        "theta": "its change per year, as calendar time advances",
    },
    mistakes=[
        Mistake(
            "You differentiate the forward price, and not the value of the contract.",
            {delta: exp((r - q) * T), "rho": T * S * exp((r - q) * T)},
        )
    ],
)
