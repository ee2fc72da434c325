"""A claim on a short tree, valued along every path. It shares no step with `trees`."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np

LONGEST = 12


def along_every_path(
    payoff: Callable[[np.ndarray], Any], tree: Any, american: bool
) -> dict[str, float]:
    """Return the price, and the probability and the hedge at dates 0 and 1.

    `payoff` takes one price for each path, with the paths in dictionary order of "u" before "d".
    """
    paths, start, before, after = [""], np.array([tree.spot], float), [], []
    for date in range(1, round(tree.steps) + 1):
        paths = [path + move for path in paths for move in "ud"]
        factors = [_factor(tree.up if x[-1] == "u" else tree.down, x[:-1]) for x in paths]
        before.append(start)
        after.append(start := np.repeat(start, 2) * factors)
        for dividend in tree.dividends:
            if dividend.at == date:
                start = start - dividend.fraction * start - dividend.cash
    interest, income = np.exp(tree.rate * tree.dt), np.exp(tree.dividend_yield * tree.dt)
    value, found = payoff(start) + 0 * start, dict[str, float]()
    for date in reversed(range(len(before))):
        if american:  # also just before a dividend is paid
            value = np.maximum(value, payoff(after[date]))
        (high, low), (if_up, if_down) = (x.reshape(-1, 2).T for x in (after[date], value))
        q = (before[date] * interest / income - low) / (high - low)
        value = (q * if_up + (1 - q) * if_down) / interest
        phi = (if_up - if_down) / (high - low) / income
        for node, end in enumerate({0: [""], 1: ["_up", "_down"]}.get(date, [])):
            psi = (if_down[node] - phi[node] * low[node] * income) / interest
            found |= {f"q{end}": q[node], f"phi{end}": phi[node], f"psi{end}": psi}
        if american:
            value = np.maximum(value, payoff(before[date]))
    return found | {"price": value[0], "f_up": if_up[0], "f_down": if_down[0]}


def _factor(factors: Any, path: str) -> float:
    return float(factors[path] if isinstance(factors, Mapping) else factors)


def prices_along(tree: Any, date: int) -> np.ndarray:
    """Return a row for each path, with its prices from today to `date`. There are no dividends."""
    factors = [
        [1.0, *(_factor(tree.up if x == "u" else tree.down, path[:i]) for i, x in enumerate(path))]
        for path in map("".join, product("ud", repeat=date))
    ]
    return np.asarray(tree.spot * np.cumprod(factors, axis=1))
