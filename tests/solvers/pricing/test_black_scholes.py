import numpy as np
import pytest
import sympy as sp
from sympy import Heaviside, Max, Min, Piecewise, log

from oracle.errors import DeclarationError, SolverError
from oracle.solvers.pricing import Market, black_scholes_formula
from oracle.solvers.pricing.adaptive import black_scholes_adaptive
from oracle.solvers.pricing.payoffs import smooth_pieces, switches
from oracle.solvers.pricing.quadrature import black_scholes_quadrature

x, K, L = sp.symbols("x K L", positive=True)
MARKET = Market(100, 0.05, 0.3, 0.75, 0.02)
PAYOFFS = [
    Max(x - K, 0),
    Max(K - x, 0) ** 2,
    Piecewise((x - L, x > K), (0, True)),
    Piecewise((1, (x > K) & (x < L)), (0, True)),
    Min(Max(x, K), L),
    Max(1 / K - 1 / x, 0),
    abs(log(x / K)),
    x * Heaviside(L - x),
]


def function(formula, strikes):
    return sp.lambdify(x, formula.subs(strikes), "numpy")


@pytest.mark.parametrize("strikes", [{K: 90, L: 115}, {K: 115, L: 90}], ids=["K<L", "K>L"])
@pytest.mark.parametrize("payoff", PAYOFFS, ids=str)
def test_pieces_add_up_to_the_payoff_whichever_strike_is_larger(payoff, strikes):
    for price in (40, 100, 160):
        at = strikes | {x: price}
        pieces = [[sp.S(part).subs(at) for part in piece] for piece in smooth_pieces(payoff, x)]
        total = sum(value for value, lower, upper in pieces if lower < price < upper)
        assert float(total) == pytest.approx(float(payoff.subs(at)))


@pytest.mark.parametrize("payoff", PAYOFFS, ids=str)
def test_formulas_and_both_quadratures_agree_on_every_greek(payoff):
    strikes = {K: 90, L: 115}
    kinks = [function(switch, strikes) for switch in switches(payoff, x)]
    fixed = black_scholes_quadrature(function(payoff, strikes), MARKET, kinks)
    adaptive = black_scholes_adaptive(function(payoff, strikes), MARKET, kinks)
    assert adaptive == pytest.approx(fixed, rel=1e-9)
    exact = {name: black_scholes_formula(payoff, x, MARKET, name).subs(strikes) for name in fixed}
    assert {name: float(value) for name, value in exact.items()} == pytest.approx(fixed, rel=1e-9)


def test_a_strike_written_with_the_spot_stays_fixed_in_delta():
    S = sp.Symbol("S", positive=True)
    market = MARKET._replace(spot=S)
    at_the_money = black_scholes_formula(Max(x - S, 0), x, market, "delta").subs(S, 100)
    fixed = black_scholes_formula(Max(x - 100, 0), x, MARKET, "delta")
    assert float(at_the_money) == pytest.approx(float(fixed))


@pytest.mark.parametrize("quadrature", [black_scholes_quadrature, black_scholes_adaptive])
def test_a_payoff_with_no_mean_is_refused(quadrature):
    with pytest.raises(SolverError, match="no mean"):
        quadrature(np.exp, MARKET)


def test_a_payoff_undefined_at_some_prices_is_refused():
    with pytest.raises(DeclarationError, match="last branch"):
        smooth_pieces(Piecewise((1, x > K)), x)
