"""Binomial trees, and the value of a claim on one by replication and by risk-neutral means.

In a step of length dt, cash grows by exp(r dt), a shareholding grows by exp(g dt) as its yield is
reinvested, and the price is multiplied by u or d. There is no arbitrage when
d < exp((r - g) dt) < u, and the risk-neutral probability is q = (exp((r - g) dt) - d) / (u - d).

The nodes of one date form a matrix. Each row recombines, from the highest price to the lowest,
and a step that does not recombine starts a new row from every node.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import accumulate, product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from oracle.errors import DomainError
from oracle.kernel.functions import function_of

Payoff = Callable[[np.ndarray], Any]

MOST_NODES = 2_100_000  # two thousand steps, where the tree recombines


class Dividend(NamedTuple):
    """A dividend on a binomial tree.

    Args:
        at: The step after whose move it is paid.
        cash: The amount that the share loses.
        fraction: The share of its price that it loses, before the cash.

    >>> tree = Tree(50, up=1.2, down=0.8, rate=0.05, steps=2, dividends=[Dividend(1, cash=2)])
    """

    at: Any
    cash: Any = 0
    fraction: Any = 0


class Tree(NamedTuple):
    """A share on a binomial tree.

    Args:
        spot: Today's price.
        up, down: The factors by which it may move in a step. Those that depend on the node are
            mappings from the moves so far: "", "u", "d", "uu"...
        rate, dividend_yield: Continuously compounded, a year.
        steps, dt: How many steps there are, and the years in each.
        dividends: A list of `Dividend`.

    >>> tree = Tree(spot=50, up=1.2, down=0.8, rate=0.05, steps=2)
    """

    spot: Any
    up: Any
    down: Any
    rate: Any
    steps: Any = 1
    dt: Any = 1
    dividend_yield: Any = 0
    dividends: Sequence[Dividend] = ()

    def converted(self, number: Callable[[Any], Any]) -> "Tree":
        """The same tree in another kind of number."""

        def field(x: Any) -> Any:
            return {path: number(x[path]) for path in x} if isinstance(x, Mapping) else number(x)

        dividends = [Dividend(*map(number, dividend)) for dividend in self.dividends]
        tree = Tree(*map(field, self[:-1]))
        return tree._replace(steps=int(tree.steps), dividends=dividends)

    @property
    def factors(self) -> list[tuple[Any, Any]]:
        """Every pair of an up and a down factor."""
        if isinstance(self.up, Mapping):
            return [(self.up[path], self.down[path]) for path in self.up]
        return [(self.up, self.down)]

    @property
    def recombines(self) -> bool:
        return not isinstance(self.up, Mapping) and all(x.cash == 0 for x in self.dividends)


class Move(NamedTuple):
    """The prices before a step, just after it, and after any dividend that is then paid."""

    before: np.ndarray
    after: np.ndarray
    paid: np.ndarray


class Layer(NamedTuple):
    """At each node of a date: the claim's value, its shares and cash, and the up probability."""

    value: np.ndarray
    phi: np.ndarray
    psi: np.ndarray
    q: np.ndarray
    #: The claim's values one step later.
    following: np.ndarray


def binomial_price(payoff: Payoff, tree: Tree, *, american: bool = False) -> float:
    """Return today's value of a claim on a binomial tree.

    Args:
        payoff: A function of an array of prices.
        tree: The binomial tree.
        american: Whether it may be exercised early.

    >>> tree = Tree(spot=50, up=1.2, down=0.8, rate=0.05, steps=2)
    >>> round(binomial_price(lambda S: np.maximum(52 - S, 0), tree, american=True), 4)
    5.0896
    """
    if tree.steps < 1 or tree.steps % 1 or not tree.spot > 0 < tree.dt:
        raise DomainError("A tree needs a positive spot and dt, and a whole number of steps.")
    tree = tree.converted(float)
    growth = math.exp((tree.rate - tree.dividend_yield) * tree.dt)
    for up, down in tree.factors:
        if not 0 < down < growth < up:
            raise DomainError(
                f"The tree needs 0 < down < {growth:.6g} < up, not down = {down:g} and "
                f"up = {up:g}: there is an arbitrage."
            )
    return float(risk_neutral_layers(payoff, tree, american)[0].value.item())


def moves(tree: Tree) -> list[Move]:
    """The prices at every step."""
    found, prices, nodes = [], np.array([[tree.spot]]), 0
    for date in range(1, tree.steps + 1):
        up, down = (_at_nodes(factor, date - 1) for factor in (tree.up, tree.down))
        after = paid = np.concatenate([prices * up, prices[:, -1:] * down], axis=1)
        due = [dividend for dividend in tree.dividends if dividend.at == date]
        for dividend in due:
            paid = paid * (1 - dividend.fraction) - dividend.cash
        if due and not isinstance(lowest := paid.flat[-1], sp.Expr) and lowest <= 0:
            raise DomainError(f"The dividend at step {date} leaves no positive share price.")
        nodes += paid.size
        if nodes + paid.size * (tree.steps - date) > MOST_NODES:
            raise DomainError(f"The tree is too large: it has over {MOST_NODES:,} nodes.")
        found.append(Move(prices, after, paid))
        splits = isinstance(tree.up, Mapping) or any(dividend.cash != 0 for dividend in due)
        prices = paid.reshape(-1, 1) if splits else paid
    return found


def _at_nodes(factor: Any, date: int) -> Any:
    if not isinstance(factor, Mapping):
        return factor
    paths = ["".join(path) for path in product("ud", repeat=date)]
    if missing := [path for path in paths if path not in factor]:
        raise DomainError(f'The tree has no factor for the node after the moves "{missing[0]}".')
    return np.array([[factor[path]] for path in paths])


def risk_neutral_layers(payoff: Payoff, tree: Tree, american: bool = False) -> list[Layer]:
    """Dates 0 and 1, in floats: each value is the discounted mean of the two that follow it."""
    discount, reinvested = math.exp(-tree.rate * tree.dt), math.exp(tree.dividend_yield * tree.dt)
    steps = moves(tree)
    value = np.broadcast_to(payoff(steps[-1].paid), steps[-1].paid.shape)
    layers: list[Layer] = []
    for date, (before, after, paid) in reversed([*enumerate(steps)]):
        value = value.reshape(paid.shape)
        if american and after is not paid:
            value = np.maximum(value, payoff(after))
        spread = after[:, :-1] - after[:, 1:]
        q = (before / (discount * reinvested) - after[:, 1:]) / spread
        held = discount * (q * value[:, :-1] + (1 - q) * value[:, 1:])
        following, value = value, np.maximum(held, payoff(before)) if american else held
        if date < 2:
            phi = -np.diff(following) / (reinvested * spread)
            layers.insert(0, Layer(value, phi, held - phi * before, q, following))
    return layers


def replicating_layers(payoff: Payoff, tree: Tree, american: bool = False) -> list[Layer]:
    """Dates 0 and 1, in formulas or decimals: each value is the cost of copying the next two."""
    symbolic = isinstance(tree.spot, sp.Expr)
    exp, larger = (sp.exp, _symbolic_maximum) if symbolic else (np.exp, np.maximum)
    growths = exp(tree.rate * tree.dt), exp(tree.dividend_yield * tree.dt)
    holdings = _holdings()

    def cost(before: Any, up: Any, down: Any, if_up: Any, if_down: Any) -> Any:
        phi, psi = holdings(up, down, if_up, if_down, *growths)
        return phi * before + psi

    if tree.steps > 2 and tree.recombines and not american:
        steps = moves(tree._replace(steps=2))
        state_prices = [cost(1, tree.up, tree.down, *pays) for pays in ((1, 0), (0, 1))]
        value = _values_at_date_two(payoff, tree, *state_prices)
    else:
        steps = moves(tree)
        value = np.broadcast_to(payoff(steps[-1].paid), steps[-1].paid.shape)
    layers: list[Layer] = []
    for date, (before, after, paid) in reversed(list(enumerate(steps))):
        value = value.reshape(paid.shape)
        if american and after is not paid:
            value = larger(value, payoff(after))
        up, down = after[:, :-1], after[:, 1:]
        phi, psi = holdings(up, down, value[:, :-1], value[:, 1:], *growths)
        following, held = value, phi * before + psi
        value = larger(held, payoff(before)) if american else held
        if date < 2:
            q = cost(before, up, down, growths[0], 0)
            layers.insert(0, Layer(value, phi, psi, q, following))
    return layers


def _values_at_date_two(payoff: Payoff, tree: Tree, if_up: Any, if_down: Any) -> np.ndarray:
    """All paths to a final node cost the same to insure, so the later steps are one sum."""
    kept = math.prod(1 - x.fraction for x in tree.dividends if x.at <= tree.steps)
    highest, ratio = tree.spot * kept * tree.up**tree.steps, tree.down / tree.up
    prices = np.array(list(accumulate(range(tree.steps), lambda x, _: x * ratio, initial=highest)))
    final = np.broadcast_to(payoff(prices), prices.shape)
    left, odds = tree.steps - 2, if_down / if_up
    weights = list(
        accumulate(range(left), lambda w, j: w * odds * (left - j) / (j + 1), initial=if_up**left)
    )
    return np.array([np.dot(weights, final[j : j + left + 1]) for j in range(3)])


@cache
def _holdings() -> Callable[..., Any]:
    """The shares and cash that pay `if_up` and `if_down` one step later."""
    phi, psi = sp.symbols("phi psi")
    given = up, down, if_up, if_down, cash, share = sp.symbols("up down if_up if_down cash share")
    [solution] = sp.linsolve(
        [phi * share * up + psi * cash - if_up, phi * share * down + psi * cash - if_down], phi, psi
    )
    return function_of([sp.factor(holding) for holding in solution], given, library="math")


_symbolic_maximum = np.frompyfunc(lambda a, b: sp.Max(a, b, evaluate=False), 2, 1)
