import math
from decimal import Decimal

import numpy as np
import pytest
import sympy as sp

from oracle.errors import DomainError
from oracle.solvers.pricing import Dividend, Tree, binomial_price
from oracle.solvers.pricing.decimals import in_decimals, precision
from oracle.solvers.pricing.trees import replicating_layers

TREE = Tree(spot=50, up=1.15, down=0.88, rate=0.06, steps=6, dt=0.5, dividend_yield=0.01)
DIVIDENDS = [(), [Dividend(3, fraction=0.1)], [Dividend(2, cash=3), Dividend(6, cash=2)]]


def along_every_path(payoff, tree, american, price, date=0):
    """The definition of the value, with no lattice."""
    if date == tree.steps:
        return payoff(price)
    q = (math.exp((tree.rate - tree.dividend_yield) * tree.dt) - tree.down) / (tree.up - tree.down)
    held = 0
    for weight, moved in ((q, price * tree.up), (1 - q, price * tree.down)):
        paid = moved
        for dividend in (x for x in tree.dividends if x.at == date + 1):
            paid = paid * (1 - dividend.fraction) - dividend.cash
        value = along_every_path(payoff, tree, american, paid, date + 1)
        held += weight * (max(value, payoff(moved)) if american else value)
    held *= math.exp(-tree.rate * tree.dt)
    return max(held, payoff(price)) if american else held


@pytest.mark.parametrize("american", [False, True], ids=["european", "american"])
@pytest.mark.parametrize("sign", [1, -1], ids=["call", "put"])
@pytest.mark.parametrize("dividends", DIVIDENDS, ids=["none", "proportional", "cash"])
def test_both_methods_agree_with_a_walk_along_every_path(dividends, sign, american):
    def payoff(prices):
        return np.maximum(sign * (prices - 52), 0)

    tree = TREE._replace(dividends=dividends)
    expected = along_every_path(payoff, tree, american, tree.spot)
    assert binomial_price(payoff, tree, american=american) == pytest.approx(expected, rel=1e-12)
    with precision():
        today = replicating_layers(payoff, tree.converted(lambda x: Decimal(str(x))), american)[0]
    assert float(today.value.item()) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rate": 0.4}, "arbitrage"),
        ({"steps": 2.5}, "whole number"),
        ({"steps": 10**6}, "too large"),
        ({"dividends": [Dividend(2, cash=45)]}, "no positive share price"),
        ({"up": {"": 1.2}, "down": {"": 0.9}}, 'after the moves "u"'),
    ],
)
def test_a_tree_with_no_answer_is_refused_with_its_cause(changes, cause):
    with pytest.raises(DomainError, match=cause):
        binomial_price(np.sqrt, TREE._replace(**changes))


def test_decimals_follow_sympy_through_branches_and_special_functions():
    x = sp.Symbol("x", real=True)
    formula = sp.Piecewise((sp.log(x) + sp.sqrt(x) / 3, x > 0), (sp.pi * sp.erf(abs(x)), True))
    with precision():
        values = in_decimals(formula, {"x": np.array([Decimal(2), Decimal(-1)])})
    for value, at in zip(values, (2, -1), strict=True):
        assert abs(sp.Rational(str(value)) - formula.subs(x, at)).evalf(60) < 1e-45
