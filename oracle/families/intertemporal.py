"""The statement of a problem of choice over time, in discrete time or continuous."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import sympy as sp

from oracle.case import ArrayParameter, Case, Mistake, Parameter, Values
from oracle.case.evaluation import evaluation
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError, OracleError
from oracle.families.topics import Topical
from oracle.solvers.stochastic.processes import W

#: The fields, of either kind of time, that hold one formula or a mapping to such formulas.
_FORMULA_FIELDS = (
    *("reward", "law", "start", "horizon", "scrap", "end", "end_at_least"),
    *("discount", "accept", "stop", "separation", "endowment", "growth", "sweeps"),
    *("discount_rate", "equilibrium", "time"),
)


def is_array(entry: Any) -> bool:
    """Whether an entry of a statement holds several numbers."""
    return isinstance(entry, ArrayParameter | list | tuple | range) or bool(
        getattr(entry, "shape", ())
    )


@dataclass(kw_only=True, eq=False, repr=False)
class Intertemporal(Topical):
    """Controls are chosen for the sake of `reward`, while each state follows its `law` of motion.

    `choose` orders the controls, which are otherwise alphabetical. `start` gives a state's first
    value.
    """

    reward: sp.Expr
    law: Mapping[sp.Symbol, sp.Expr]
    choose: Sequence[sp.Symbol] = ()
    start: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    trials: int = 8

    def __post_init__(self) -> None:
        if not isinstance(self.law, Mapping) or not isinstance(self.choose, list | tuple):
            raise DeclarationError(
                f"{self.id}: give the law as a mapping from each state, and what is chosen as a "
                "list, as in law={k: k**alpha - c}, choose=[c]."
            )
        if any(isinstance(x, sp.Basic) and x.has(W) for x in (self.reward, *self.law.values())):
            raise DeclarationError(
                f"{self.id}: no family solves control under Brownian motion. State the problem in "
                "periods, as a Bellman with shocks=, or give it routes of your own with TwoRoutes."
            )
        stated = symbols_in([self.reward, self.law])
        free = {x for x in stated - {*self.law, *self.given} if not isinstance(x, Parameter)}
        self.states, self.controls = list(self.law), list(self.choose or sorted(free, key=str))
        if self.needs_a_state and not (self.states and self.controls):
            raise DeclarationError(
                f"{self.id} needs a state and a control. List one that is a parameter in choose=."
            )
        if strays := set(self.start) - set(self.states):
            raise DeclarationError(f"{self.id}: {strays.pop()} in start= is no state.")
        super().__post_init__()
        used = {symbol.name for symbol in stated}
        if strays := used - {*self.known, *(x.name for x in (*self.variables, *self.given))}:
            names = ", ".join(sorted(strays))
            raise DeclarationError(
                f"{self.id} uses {names}, which is no state, control or parameter."
            )
        if idle := [control.name for control in self.controls if control.name not in used]:
            raise DeclarationError(f"{self.id}: the control {idle[0]} affects nothing.")

    def stated_formulas(self) -> Iterator[tuple[str, Any]]:
        """Yield each entry that must be one number or formula, after the name of its field."""
        for name in _FORMULA_FIELDS:
            given = getattr(self, name, None)
            entries = given.values() if isinstance(given, Mapping) else [given]
            yield from ((name, entry) for entry in entries)
        for name in ("law", "subject_to"):
            if isinstance(given := getattr(self, name, None), Mapping | list | tuple):
                yield from ((name, state_or_limit) for state_or_limit in given)

    def refuse_arrays(self) -> None:
        for name, entry in self.stated_formulas():
            if is_array(entry):
                raise DeclarationError(
                    f"{self.id}: {name}= has the array {getattr(entry, 'name', entry)} where one "
                    "number or formula belongs. Pick one of its entries, as in A[0]."
                )

    def stated_outputs(self) -> Any:
        # This is the first step that knows the parameters, and it comes before any topic's.
        for name, entry in self.stated_formulas():
            for x in sorted(symbols_in(entry), key=str):
                is_entry = isinstance(x, Parameter) and not hasattr(x, "declaration")
                if is_entry and x.name not in self.known:
                    raise DeclarationError(
                        f"{self.id}: {name}= uses {x}, an entry of the array "
                        f"{x.name.rpartition('_')[0]}. List that array in parameters=, together "
                        "with the other parameters."
                    )
        return super().stated_outputs()

    @cached_property
    def known(self) -> set[str]:
        """The names of the parameters, and of the entries of those that are arrays."""
        defaults = self.unchecked({name: spec.default for name, spec in self.specs.items()})
        return {*defaults, *defaults.unlisted()}

    @property
    def given(self) -> Sequence[sp.Symbol]:
        """The symbols, such as prices, that the agent takes as given."""
        return ()

    @property
    def needs_a_state(self) -> bool:
        return True

    @property
    def variables(self) -> list[sp.Symbol]:
        return [*self.states, *self.controls]

    def claimed(self, p: Values, a: Values) -> Values:
        """Return the key's quantities, with those that the answer `a` gives in their place."""
        return Values({**evaluation(self).symbolic(p).unlisted(), **self.as_quantities(a)})

    def misread(self, sentence: str, **changes: Any) -> Mistake:
        """Return the mistake of solving, and solving well, the problem with these changes."""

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
        """Return, for each state, the mistake of dropping the terms proportional to it.

        With `negative`, only those that are subtracted; without, only where others hold it.
        """
        mistakes = []
        for state, law in self.law.items():
            linear = [
                term
                for term in sp.Add.make_args(law)
                if not (term / state).has(*self.variables)
                and (not negative or term.could_extract_minus_sign())
            ]
            rest = law - sp.Add(*linear)
            if linear and (negative or rest.has(state)):
                changed = {**self.law, state: rest}
                mistakes.append(self.misread(sentence.format(state), law=changed))
        return mistakes

    def wrong_quantities(self, sentence: str, formulas: Mapping[str, Any]) -> list[Mistake]:
        """Return the mistake, if the case asks for any of the quantities that it changes."""
        asked = {name: formula for name, formula in formulas.items() if name in self.wanted}
        return [Mistake(sentence, asked)] if asked else []
