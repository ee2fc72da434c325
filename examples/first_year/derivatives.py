"""An implied volatility, two options on a path, and a bond."""

from sympy import Eq, Integral, Max, Piecewise, exp

from oracle.case import Mistake, Output, Property, positive, real, unknowns
from oracle.families import ImplicitFunction, ItoCalculus
from oracle.families.pricing import S_T, ContingentClaim, Market, S_geometric, S_min
from oracle.solvers import black_scholes_formula
from oracle.solvers.stochastic import ItoProcess, Mean

S = positive("S", 100, draw=(50, 150), about="today's share price")
K = positive("K", 100, draw=(0.7 * S, 1.3 * S), about="the strike")
r = real("r", 0.05, draw=(0, 0.1), about="the continuously compounded interest rate")
sigma = positive("sigma", 0.2, draw=(0.1, 0.5), about="the volatility")
T = positive("T", 1, draw=(0.25, 3), about="the years to expiry")
call = Max(S_T - K, 0)

C = positive("C", 12, draw=(0.05 * S, 0.4 * S), about="the call's price")
[implied] = unknowns("sigma", positive=True)
implied_volatility = ImplicitFunction(
    "first-year.implied-volatility",
    statement="Find the volatility at which a Black-Scholes call costs $C$.",
    parameters=[S, K, r, T, C],
    equation=Eq(black_scholes_formula(call, S_T, Market(S, r, implied, T)), C),
    outputs={implied: "the implied volatility"},
    mistakes=[Mistake("You return the variance.", {implied: implied**2})],
)

H = positive("H", 90, draw=(0.6 * S, 0.97 * S), about="the barrier")
down_and_out = ContingentClaim(
    "first-year.down-and-out",
    statement="Price a call that dies when the share touches $H < S$. $H$ may exceed $K$.",
    parameters=[S, K, H, r, sigma, T],
    requires={H < S: "the call would be dead already"},
    payoff=Piecewise((call, S_min > H), (0, True)),
)

geometric_asian = ContingentClaim(
    "first-year.geometric-asian",
    statement="Price a call on the continuous geometric average of the share over $[0, T]$.",
    parameters=[S, K, r, sigma, T],
    payoff=Max(S_geometric - K, 0),
    properties=[
        Property("A higher strike lowers it.", lambda p, a, solve: solve(K=p.K + 1).price < a.price)
    ],
)

kappa = positive("kappa", 0.5, draw=(0.1, 1.5), about="the speed of reversion")
theta = real("theta", 0.05, draw=(0.01, 0.08))
r0 = real("r0", 0.03, draw=(0, 0.1), about="the short rate today")
noise, life = sigma.at(0.02, draw=(0.005, 0.04)), T.at(5, draw=(1, 10))
rate = ItoProcess("r", r0, drift=lambda t, r: kappa * (theta - r), diffusion=lambda t, r: noise)
[t] = unknowns("t", positive=True)
vasicek_bond = ItoCalculus(
    "first-year.vasicek-bond",
    statement=r"Find $E \exp(-\int_0^T r\,dt)$, where $dr = \kappa(\theta - r)\,dt + \sigma\,dW$.",
    parameters=[kappa, theta, noise, r0, life],
    outputs={"price": Output("the bond's price", Mean(exp(-Integral(rate(t), (t, 0, life)))))},
    properties=[
        Property("Risk raises it.", lambda p, a, solve: solve(sigma=p.sigma / 2).price < a.price)
    ],
)
