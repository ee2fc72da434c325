"""The trees that students build by mistake, each as a change to the right one."""

from collections.abc import Callable

import numpy as np
import sympy as sp

from oracle.families.pricing.valuation import (
    BOTH_NOT_CONTINUOUS,
    NO_DISCOUNTING,
    NO_YIELD,
    NOT_CONTINUOUS,
    RATES_SWAPPED,
    YIELD_AS_COST,
)
from oracle.solvers.pricing import Tree

Changes = dict[str, Callable[[Tree], Tree]]


def wrong_trees(tree: Tree) -> Changes:
    """Mistakes in the tree itself, which reach every measure."""
    changes: Changes = {NOT_CONTINUOUS: lambda t: t._replace(rate=_per_step(t, t.rate))}
    if tree.dividend_yield != 0:
        changes |= {
            NO_YIELD: lambda t: t._replace(dividend_yield=0),
            YIELD_AS_COST: lambda t: t._replace(dividend_yield=-t.dividend_yield),
            RATES_SWAPPED: lambda t: t._replace(rate=t.dividend_yield, dividend_yield=t.rate),
            BOTH_NOT_CONTINUOUS: lambda t: t._replace(
                rate=_per_step(t, t.rate), dividend_yield=_per_step(t, t.dividend_yield)
            ),
        }
    if tree.dividends:
        changes["Your share does not fall when it pays a dividend."] = lambda t: t._replace(
            dividends=()
        )
    if tree.dt != 1:
        changes |= {
            "Each of your steps earns a whole year's interest.": lambda t: t._replace(dt=1),
            "Each of your steps earns the interest of the claim's whole life.": lambda t: (
                t._replace(dt=t.dt * t.steps)
            ),
            "You compound once a year, and the rate given is a continuous one.": lambda t: (
                t._replace(rate=np.log1p(t.rate), dividend_yield=np.log1p(t.dividend_yield))
            ),
        }
    if _has_volatility(tree):
        changes |= {
            "Your moves grow in proportion to the step: check how a Brownian motion spreads.": (
                lambda t: _with_volatility(t, lambda sigma: sigma * np.sqrt(t.dt))
            ),
            "Each of your steps moves by a whole year's volatility.": (
                lambda t: _with_volatility(t, lambda sigma: sigma / np.sqrt(t.dt))
            ),
            "Each of your steps moves by the volatility of the claim's whole life.": (
                lambda t: _with_volatility(t, lambda sigma: sigma * np.sqrt(t.steps))
            ),
            "You use the variance where the standard deviation belongs.": (
                lambda t: _with_volatility(t, lambda sigma: sigma**2)
            ),
        }
    return changes


def wrong_means(tree: Tree) -> Changes:
    """Mistakes in the probability or the discounting, which say nothing of the holdings."""
    changes: Changes = {
        NO_DISCOUNTING: lambda t: _discounting_at(t, 0),
        "Your discount factor makes later money worth more.": lambda t: _discounting_at(t, -t.rate),
        "You discount at simple interest, and the rate given is a continuous one.": lambda t: (
            _discounting_at(t, _per_step(t, t.rate))
        ),
        "Under your probability the share earns no interest.": lambda t: _growing_by(t, 1),
        "Your probability uses simple interest, and the rate given is a continuous one.": (
            lambda t: _growing_by(t, 1 + _carry(t) * t.dt)
        ),
    }
    if tree.dividend_yield != 0:
        changes["You discount at the interest rate less the yield."] = lambda t: _discounting_at(
            t, _carry(t)
        )
    if tree.steps != 1:
        changes |= {
            "You discount for one step only.": lambda t: _discounting_at(t, t.rate / t.steps),
            "You discount each step for the claim's whole life.": lambda t: _discounting_at(
                t, t.rate * t.steps
            ),
        }
    if tree.dt != 1:
        changes |= {
            "You discount each step for a whole year.": lambda t: _discounting_at(t, t.rate / t.dt),
            "Your probability gives each step a whole year's interest.": lambda t: _growing_by(
                t, np.exp(_carry(t))
            ),
        }
    if len(tree.factors) == 1:
        changes |= {
            "You take both moves as equally likely, and that admits an arbitrage.": lambda t: (
                _growing_by(t, (t.up + t.down) / 2)
            ),
            "Your probabilities of an up and a down move have changed places.": lambda t: (
                _growing_by(t, t.up + t.down - np.exp(_carry(t) * t.dt))
            ),
        }
    if _has_volatility(tree):
        changes[
            "Your probability matches the mean of the logarithm, and not that of the price."
        ] = _matching_the_log_mean
    return changes


def _has_volatility(tree: Tree) -> bool:
    """Whether the student has to find the factors, as in u = exp(sigma sqrt(dt))."""
    return isinstance(tree.up, sp.exp)


def _carry(tree: Tree) -> float:
    return tree.rate - tree.dividend_yield


def _per_step(tree: Tree, rate: float) -> float:
    """The continuous rate that amounts to compounding this one once a step."""
    return np.log1p(rate * tree.dt) / tree.dt


def _discounting_at(tree: Tree, rate: float) -> Tree:
    return tree._replace(rate=rate, dividend_yield=rate - _carry(tree))


def _growing_by(tree: Tree, factor: float) -> Tree:
    return tree._replace(dividend_yield=tree.rate - np.log(factor) / tree.dt)


def _matching_the_log_mean(tree: Tree) -> Tree:
    up, down = np.log([tree.up, tree.down])
    q = (_carry(tree) * tree.dt - (up - down) ** 2 / 8 - down) / (up - down)
    return _growing_by(tree, q * tree.up + (1 - q) * tree.down)


def _with_volatility(tree: Tree, change: Callable[[float], float]) -> Tree:
    centre, root = np.sqrt(tree.up * tree.down), np.sqrt(tree.dt)
    jump = np.exp(root * change(np.log(tree.up / centre) / root))
    return tree._replace(up=centre * jump, down=centre / jump)
