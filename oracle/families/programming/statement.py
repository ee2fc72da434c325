"""The statement of a problem of choice over time, in discrete time or continuous."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, TypeVar

import sympy as sp

from oracle.case import Case, Mistake, Values
from oracle.case.evaluation import evaluation
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError, OracleError

_Result = TypeVar("_Result")


@dataclass(kw_only=True, eq=False, repr=False)
class Intertemporal(Case):
    """Choose `controls` for the sake of `reward`, while each state follows its law of `motion`."""

    reward: sp.Expr
    controls: Sequence[sp.Symbol]
    motion: Mapping[sp.Symbol, sp.Expr]
    trials: int = 8

    def __post_init__(self) -> None:
        if not isinstance(self.motion, Mapping) or not isinstance(self.controls, list | tuple):
            raise DeclarationError(
                f"{self.id}: give controls as a list and motion as a mapping from each state to "
                "its law, as in controls=[c], motion={k: k**alpha - c}."
            )
        self.states = list(self.motion)
        if not (self.states and self.controls):
            raise DeclarationError(f"{self.id} needs at least one state and one control.")
        super().__post_init__()
        used = {symbol.name for symbol in symbols_in([self.reward, self.motion])}
        if strays := sorted(used - {*self.specs, *(x.name for x in self.variables)}):
            raise DeclarationError(
                f"{self.id} uses {', '.join(strays)}, which is no state, control or parameter."
            )
        if idle := [control.name for control in self.controls if control.name not in used]:
            raise DeclarationError(f"{self.id}: the control {idle[0]} affects nothing.")

    @property
    def variables(self) -> list[sp.Symbol]:
        return [*self.states, *self.controls]

    @property
    def asks_for_steady_state(self) -> bool:
        return any(name.endswith("_steady") for name in self.wanted)

    def as_quantities(self, p: Values, a: Values) -> Values:
        """The key's quantities, with those that the answer `a` gives in their place."""
        sources = {name: self.outputs[name].of or name for name in a if name in self.outputs}
        given = {source: a[name] for name, source in sources.items() if isinstance(source, str)}
        return Values({**evaluation(self).symbolic(p).unlisted(), **given})

    def misread(self, sentence: str, **changes: Any) -> Mistake:
        """The mistake of solving the problem with these fields changed, and solving it well."""

        @cache
        def other() -> Case | None:
            # The changed problem may have no answer, and a search for one at each input is slow.
            with suppress(OracleError):
                case = replace(self, **changes)
                as_exact = (
                    evaluation(case).derivation.quantities.keys()
                    >= evaluation(self).derivation.quantities.keys()
                )
                if as_exact and evaluation(case).symbolic(self.inputs({})):
                    return case
            return None

        return Mistake(
            sentence, lambda p, key: evaluation(case).symbolic(p) if (case := other()) else {}
        )

    def without_linear_terms(self, sentence: str, *, negative: bool = False) -> list[Mistake]:
        """For each state, the mistake of dropping the terms of its law that are proportional to it.

        With `negative`, only those that are subtracted; without, only where others hold the state.
        """
        mistakes = []
        for state, law in self.motion.items():
            linear = [
                term
                for term in sp.Add.make_args(law)
                if not (term / state).has(*self.variables)
                and (not negative or term.could_extract_minus_sign())
            ]
            rest = law - sp.Add(*linear)
            if linear and (negative or rest.has(state)):
                motion = {**self.motion, state: rest}
                mistakes.append(self.misread(sentence.format(state), motion=motion))
        return mistakes

    def wrong_quantities(self, sentence: str, formulas: Mapping[str, Any]) -> list[Mistake]:
        """The mistake, if the case asks for any of the quantities that it changes."""
        asked = {name: formula for name, formula in formulas.items() if name in self.wanted}
        return [Mistake(sentence, asked)] if asked else []


def as_floats(p: Values) -> Values:
    """Exact parameter values for a route that goes on numerically."""
    return Values({name: int(x) if x.is_Integer else float(x) for name, x in p.items()})


def as_equations(residuals: Sequence[sp.Expr]) -> list[sp.Eq]:
    return [sp.Eq(residual, 0, evaluate=False) for residual in residuals]


def as_definitions(formulas: Mapping[Any, sp.Expr]) -> list[sp.Eq]:
    return [
        sp.Eq(sp.Symbol(name) if isinstance(name, str) else name, formula, evaluate=False)
        for name, formula in formulas.items()
    ]


def once_for_each_input(compute: Callable[[Values], _Result]) -> Callable[[Values], _Result]:
    """Remember the latest results of a function of scalar parameters."""
    cached = lru_cache(maxsize=128)(lambda items: compute(Values(dict(items))))
    return lambda p: cached(tuple(p.items()))
