"""A claim on the extremes or the averages of the prices along a path of a binomial tree."""

from collections.abc import Callable, Collection, Mapping
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Values, evaluate
from oracle.families.pricing.binomial import TreeValuation, measures_of, with_its_digits
from oracle.families.pricing.symbols import S_T, S_average, S_geometric, S_max, S_min
from oracle.families.pricing.valuation import Slip
from oracle.kernel.functions import function_of
from oracle.solvers.pricing import Tree, paths
from oracle.solvers.pricing.decimals import in_decimals, precision, without_noise
from oracle.solvers.pricing.trees import moves, replicating_layers

ALONG_A_PATH = (S_T, S_min, S_max, S_average, S_geometric)


class PathTreeValuation(TreeValuation):
    """Each statistic is of the prices from today to the date of exercise, both included."""

    symbolic_method = (
        "The two replication equations are solved exactly, and applied in 50-digit arithmetic on "
        "a tree that has a node for each path."
    )
    _is_short = False

    def requires(self) -> Mapping[Any, str]:
        is_short = sp.S(self.tree.steps) <= paths.LONGEST
        why = {} if is_short is sp.true else {is_short: "each path is valued, and they double"}
        return {**super().requires(), **why}

    def exactly(self, p: Values) -> Mapping[str, Any]:
        with precision():
            tree = self._tree_at(p)
            if not isinstance(tree.up, Mapping):
                nodes = ["".join(x) for n in range(tree.steps) for x in product("ud", repeat=n)]
                up, down = (dict.fromkeys(nodes, x) for x in (tree.up, tree.down))
                tree = tree._replace(up=up, down=down)
            dates = [np.array([tree.spot]), *(step.paid.ravel() for step in moves(tree))]

            def payoff(prices: np.ndarray) -> Any:
                seen = np.array(
                    [x.repeat(prices.size // x.size) for x in dates if x.size <= prices.size]
                )
                found = [seen[-1], seen.min(0), seen.max(0), seen.sum(0) / len(seen)]
                if self.payoff.has(S_geometric):
                    found.append(np.array([(x.ln() / len(seen)).exp() for x in seen.prod(0)]))
                named = {
                    x.name: without_noise(y) for x, y in zip(ALONG_A_PATH, found, strict=False)
                }
                return np.reshape(
                    in_decimals(self.payoff, {**p, **named}) + 0 * seen[0], prices.shape
                )

            found = measures_of(replicating_layers(payoff, tree, self.american))
        return {measure: with_its_digits(value) for measure, value in found.items()}

    def numerically(self, p: Values) -> Mapping[str, Any]:
        return self._in_floats(p, lambda tree: tree, self.american)

    def _in_floats(self, p: Values, change: Callable[[Tree], Tree], american: bool) -> Any:
        tree, pays = (
            change(Tree(*evaluate(self._terms, p))),
            function_of(self.payoff, ALONG_A_PATH, p),
        )

        def payoff(prices: np.ndarray) -> Any:
            seen = paths.prices_along(tree, len(prices).bit_length() - 1)
            return pays(
                prices, seen.min(1), seen.max(1), seen.mean(1), np.exp(np.log(seen).mean(1))
            )

        return paths.along_every_path(payoff, tree, american)

    def _exercised_today(self) -> sp.Expr:
        return self.payoff.xreplace(dict.fromkeys(ALONG_A_PATH, self.tree.spot))

    def slips(self, asked: Collection[str]) -> Mapping[str, Slip]:
        last = self.payoff.xreplace(dict.fromkeys(ALONG_A_PATH, S_T))
        plain = TreeValuation(last, self.tree, self.american)
        own = {"You look at the final price alone, and the whole path matters.": plain.numerically}
        return own | dict(super().slips(asked))
