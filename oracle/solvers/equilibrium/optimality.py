"""Whether a point that meets an agent's Kuhn-Tucker conditions is a best choice.

It is if the problem is concave at the given prices. Otherwise the problem is searched.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.functions import function_of
from oracle.solvers.optimisation import Programme, Search, is_concave

_search = lru_cache(maxsize=64)(Search)


class _SignsAt(Signs):
    """Signs at given values. A limit, such as CRRA utility at 1, has those just beside it."""

    def __init__(self, values: Mapping[sp.Symbol, float]) -> None:
        self.values = values

    def size(self, formula: sp.Expr) -> float:
        return float(function_of(formula, (), self.values)())

    def of(self, formula: sp.Expr) -> int | None:
        if not 0 < abs(size := self.size(formula)) < np.inf:
            size = _SignsAt({x: v * (1 + 1e-9) for x, v in self.values.items()}).size(formula)
        return int(np.sign(size)) if abs(size) > 0 else None


@np.errstate(all="ignore")
def is_shown_concave(programme: Programme, values: Mapping[sp.Symbol, float]) -> bool:
    """Whether the problem, or that with the objective's logarithm, is concave at these values."""
    signs = _SignsAt(values)
    return any(
        all(signs.size(x) > 0 for x in needs) and is_concave(form, signs)
        for form, needs in _forms(programme)
    )


@lru_cache(maxsize=256)
def _forms(programme: Programme) -> list[tuple[Programme, list[sp.Expr]]]:
    """Return problems whose concavity suffices, each with the formulas that must be positive."""
    own, needs = programme.unknowns, []

    def without_cobb_douglas(*factors: sp.Expr) -> sp.Expr:
        """Put a logarithm for a product of powers, which is as concave if they sum to 1 or less."""
        weight, part = sp.Mul(*factors).as_independent(*own, as_Add=False)
        bases, powers = zip(*(x.as_base_exp() for x in sp.Mul.make_args(part)), strict=True)
        is_product = len(bases) > 1 and all(x in own and x.is_nonnegative for x in bases)
        if not is_product or sp.Tuple(*powers).has(*own):
            return weight * part
        needs.extend([*powers, 1 + sp.Rational(1, 10**14) - sum(powers)])
        return weight * sp.log(sum(bases))

    def rewritten(formula: sp.Expr) -> sp.Expr:
        return sp.expand_mul(formula).replace(sp.Mul, without_cobb_douglas)

    def forms() -> Iterator[tuple[sp.Expr, list[sp.Expr]]]:
        yield programme.objective, []
        yield rewritten(programme.objective), needs
        if programme.objective.is_Mul and programme.direction == 1:
            factors = [x.as_base_exp() for x in programme.objective.args]
            if all(b.is_nonnegative and not e.has(*own) for b, e in factors):
                yield sp.Add(*(e * sp.log(b) for b, e in factors)), [programme.objective]

    return [(replace(programme, objective=form), needs) for form, needs in forms()]


@np.errstate(all="ignore")
def better_choice(programme: Programme, values: Mapping[sp.Symbol, float]) -> str | None:
    """Return words for a choice that beats the one in `values`, or None if there is none."""
    if is_shown_concave(programme, values):
        return None
    search, named = _search(programme), {x.name: value for x, value in values.items()}
    terms = function_of(sp.Add.make_args(sp.expand_mul(programme.objective)), (), values)()
    bar = programme.direction * sum(terms) + 1e-7 * sum(map(abs, terms)) + 1e-11
    try:
        best = search.optimum(named)
    except SolverError:
        # A ridge, as under constant returns, has no one optimum either. So look in a box.
        sizes = [abs(np.log(abs(values[x]))) for x in programme.unknowns if values[x]]
        is_beaten = search.best_within(named, max(sizes, default=0) + 5) > bar
        return "without ever reaching a best choice" if is_beaten else None
    if not programme.direction * best.value > bar:
        return None
    pairs = zip(programme.unknowns, best.x, strict=False)
    return "at " + ", ".join(f"{x} = {value:.6g}" for x, value in pairs)
