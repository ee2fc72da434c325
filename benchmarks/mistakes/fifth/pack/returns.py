"""Portfolios, bonds and the term structure."""

import numpy as np
from numpy.typing import NDArray

from oracle.case import Array, Output, array, between, integer, positive
from oracle.families import Reference

Floats = NDArray[np.float64]


def best_sharpe(mu: Floats, Sigma: Floats, rf: float) -> float:
    return np.sqrt((mu - rf) @ np.linalg.solve(Sigma, mu - rf))


covariances = [[0.04, 0.006, 0.002], [0.006, 0.09, 0.01], [0.002, 0.01, 0.16]]
sharpe = Reference(
    "learners.best-sharpe",
    statement="Find the greatest Sharpe ratio of a portfolio of three assets, with short sales.",
    parameters=[
        array("mu", [0.06, 0.09, 0.12], draw=(0.05, 0.15), about="the mean returns"),
        array("Sigma", covariances, draw=(0.02, 0.2), form="covariance", about="the covariances"),
        positive("rf", 0.02, draw=(0.01, 0.04), about="the safe rate"),
    ],
    outputs={"sharpe": "the greatest Sharpe ratio"},
    function=best_sharpe,
)


def real_yields(P: Floats, growth: Floats, beta: float, gamma: float, n: int) -> Floats:
    prices = np.linalg.matrix_power(beta * P * growth**-gamma, n).sum(axis=1)
    return prices ** (-1 / n) - 1


chances = [[0.7, 0.3], [0.2, 0.8]]
real_bonds = Reference(
    "learners.real-bond-yields",
    statement=r"""Consumption is multiplied by `growth[j]` on entering state $j$ of the chain $P$,
    and utility is CRRA. In each state, find the net yield, compounded yearly, of a safe claim to 1
    in $n$ years.""",
    parameters=[
        array("P", chances, draw=(0.1, 1), form="stochastic", about="the chances from i to j"),
        array("growth", [0.99, 1.04], draw=(0.99, 1.06), form="increasing", about="gross growth"),
        between("beta", 0, 1, default=0.95, draw=(0.9, 0.96), about="the discount factor"),
        positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion"),
        integer("n", 3, draw=(2, 6), minimum=1, about="the years to maturity"),
    ],
    outputs={"yields": Output("the yield in each state", kind=Array())},
    function=real_yields,
)


def strip(par: Floats) -> Floats:
    flows = np.tril(np.ones((len(par), len(par)))) * par[:, None] + np.eye(len(par))
    return np.linalg.solve(flows, np.ones(len(par))) ** (-1 / np.arange(1, len(par) + 1)) - 1


bootstrap = Reference(
    "learners.par-bootstrap",
    statement="""Bonds of 1 to 4 years pay the yearly coupon rates `par`, and all sell at their face
    value. Find the zero rates, compounded yearly.""",
    parameters=[array("par", [0.02, 0.03, 0.045, 0.05], draw=(0.01, 0.09), form="increasing")],
    outputs={"zeros": Output("the four zero rates", kind=Array())},
    function=strip,
)
