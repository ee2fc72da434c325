"""Cases that ask for the one best choice, with its multipliers, slopes and thresholds."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Property, Regimes, Step, Values, evaluate
from oracle.case.formulas import symbols_in, transformed
from oracle.case.values import name_of
from oracle.errors import DeclarationError, SolverError, suggestion
from oracle.families.optimisation import comparative_statics, optimum_claims
from oracle.families.optimisation.problem import Problem
from oracle.families.optimisation.uniqueness import is_regular, only_optimum, optimum_if_any
from oracle.kernel.algebra.tidying import tidy
from oracle.solvers.optimisation.newton import Point
from oracle.solvers.optimisation.search import NoOptimumError

_REMEMBERED = 256


@dataclass(kw_only=True, eq=False, repr=False)
class ConstrainedOptimum(Problem):
    """The optimum of a problem that has exactly one. Elsewhere the answer is a DomainError.

    Its quantities are the unknowns, `value`, `multiplier` (or `multiplier_1`, ...) and, for an
    inequality, `binds` (or `binds_1`, ...). The fields below name more.
    """

    #: `{"dn_dw": (n, w)}`: a quantity's derivative. That of "lagrangian" holds the choice fixed.
    slopes: Mapping[str, tuple[Any, sp.Symbol]] = field(default_factory=dict)
    #: `{"w_hat": (w, e)}`: the w at which e >= 0, or a stated inequality, starts to bind.
    #: `w_hat_binds` is then "below" or "above".
    thresholds: Mapping[str, tuple[sp.Symbol, Any]] = field(default_factory=dict)
    #: `{"conditions": [c, d, l]}`: the Kuhn-Tucker equations, for the objective's unknowns. For
    #: fewer unknowns, as in `{"euler": [c, d]}`, those that tie just them, without multipliers.
    conditions: Mapping[str, Sequence[sp.Symbol]] = field(default_factory=dict)
    #: `{"tax": {"subject_to": [...]}}`: a changed problem, whose quantities end in `_tax`. They are
    #: NaN where `exists_tax` is false.
    alternatives: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    symbolic_method = (
        "The Kuhn-Tucker conditions are solved exactly for each set of binding constraints, "
        "and the best solution is kept."
    )
    numeric_method = (
        "Sequential quadratic programming climbs the stated objective from several starts, "
        "and Newton's method polishes the result."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.draw_if = [*self.draw_if, self._is_regular]
        self._searched: dict[tuple[float, ...], Point] = {}
        known = [*self.named(self.choose, self.multiplier_names, None), "lagrangian"]
        for quantity, _ in self.slopes.values():
            if (name := name_of(quantity)) not in known:
                raise DeclarationError(f'{self.id} has no "{name}".{suggestion(name, known)}')
        for parameter in [
            *(x for _, x in self.slopes.values()),
            *(x for x, _ in self.thresholds.values()),
        ]:
            if parameter not in self.programme.parameters:
                raise DeclarationError(f"{parameter} is no parameter of the problem in {self.id}.")

    def usual_outputs(self) -> Mapping[Any, Any]:
        stated = enumerate(self.multiplier_names[: self.stated_count])
        return {
            **{x: f"the optimal ${sp.latex(x)}$" for x in self.choose},
            **{name: self.about_multiplier(i) for i, name in stated},
            "value": "the objective at the optimum",
            **comparative_statics.outputs(self),
        }

    def usual_properties(self) -> Sequence[Property]:
        return list(optimum_claims.properties(self))

    def usual_mistakes(self) -> Sequence[Mistake]:
        return list(optimum_claims.mistakes(self))

    @cached_property
    def asked(self) -> set[str]:
        """The quantities on which the outputs depend."""
        sources = [name if x.of is None else x.of for name, x in self.outputs.items()]
        return {x for x in sources if isinstance(x, str)} | set(map(str, symbols_in(sources)))

    @cached_property
    def flags(self) -> dict[str, int]:
        """The position of each inequality about which the case asks whether it binds."""
        names = (name.replace("multiplier", "binds") for name in self.multiplier_names)
        return {name: i for i, name in enumerate(names) if name in self.asked}

    @cached_property
    def _others(self) -> dict[str, "ConstrainedOptimum"]:
        plain: dict[str, Any] = {"outputs": ["value"], "choose": (), "draw_if": ()}
        plain |= {name: {} for name in ("slopes", "thresholds", "conditions", "alternatives")}
        return {
            suffix: replace(self, **plain | dict(changes))
            for suffix, changes in self.alternatives.items()
        }

    def _is_regular(self, p: Values) -> bool:
        return not self.has_formulas or all(
            is_regular(x, p) for x in [self, *self._others.values()]
        )

    def regime_at(self, p: Values) -> Hashable:
        if not self.has_formulas:
            return None
        return tuple(x.solved.regime_at(x.values_at(p)) for x in [self, *self._others.values()])

    # The symbolic route.

    @cached_property
    def has_formulas(self) -> bool:
        if self.closed_form:
            with suppress(SolverError):
                return self.solved is not None
        if self.slopes or self.thresholds or self.alternatives:
            raise SolverError(
                f"No closed form was found for {self.id}, and slopes, thresholds and alternatives "
                "need one."
            )
        self.closed_form = False
        self.symbolic_method = (
            "No closed form was found. The exact Kuhn-Tucker conditions are solved in 60-digit "
            "arithmetic, and the best solution is kept."
        )
        return False

    def formulas_suffice(self) -> bool:
        if not self.has_formulas or self.alternatives or not self.solved.is_concave:
            return False
        # Unless the regimes plainly cover every input, some output must be undefined outside them.
        return self.solved.is_exhaustive or any(
            isinstance(formula, sp.Piecewise) and formula.args[-1].cond is not sp.true
            for formula in self.formulas.values()
        )

    def derive(self) -> Derivation:
        systems = comparative_statics.condition_formulas(self)
        if not self.has_formulas:
            return Derivation(systems, self.first_order_steps())
        quantities = self._optimum_formulas() | comparative_statics.threshold_formulas(self)
        for suffix, other in self._others.items():
            exists = sp.Or(*(when for _, when in other.solved.regimes))
            theirs = {
                name: sp.Piecewise((formula, exists), (sp.nan, True))
                for name, formula in other._optimum_formulas().items()
            }
            theirs |= comparative_statics.threshold_formulas(other) | {"exists": exists}
            quantities |= _suffixed(theirs, suffix)
        given = transformed(quantities, lambda formula: formula.xreplace(self.unlisted))
        return Derivation(given | systems, [*self.first_order_steps(), *self._regime_steps()])

    @cached_property
    def formulas(self) -> dict[str, Any]:
        """An output that is computed from the unknowns is simplified within each regime."""
        formulas, own = super().formulas, {*self.choose, *self.programme.parameters}
        for name, output in self.outputs.items():
            is_own = isinstance(output.of, sp.Expr) and output.of.free_symbols <= own
            if name in formulas and is_own and self.has_formulas:
                pieces = (output.of.xreplace(c.point) for c, _ in self.solved.regimes)
                simple = self.solved.piecewise([tidy(x, self.solved.signs) for x in pieces])
                formulas[name] = simple.xreplace(self.unlisted)
            elif name in formulas and isinstance(output.of, sp.Rel | Regimes) and self.has_formulas:
                formulas[name] = comparative_statics.settled(formulas[name], self.solved.signs)
        return formulas

    def _optimum_formulas(self) -> dict[str, Any]:
        regimes = [comparative_statics.regime_formulas(self, c) for c, _ in self.solved.regimes]
        names = regimes[0] if regimes else ()
        return {name: self.solved.piecewise([r[name] for r in regimes]) for name in names}

    def _regime_steps(self) -> Iterator[Step]:
        for candidate, when in self.solved.regimes:
            solution = [sp.Eq(x, candidate.point[x], evaluate=False) for x in self.choose]
            binding = [self.describe(i) for i in self.inequalities if i in candidate.active]
            text = f"Solve with {' and '.join(binding)} binding" if binding else "Solve"
            if candidate.multipliers is None:
                text += ", where the constraints' gradients are dependent"
            yield Step(f"{text}.", solution)
            if when is not sp.true:
                yield Step("That is the optimum when", when)
        if self.solved.is_concave:
            yield Step("The problem is concave, so these conditions are sufficient too.")

    def symbolic(self, p: Values) -> Values:
        point = only_optimum(self, p)
        theirs = {suffix: optimum_if_any(other, p) for suffix, other in self._others.items()}
        if self.has_formulas and not any(
            x.solved.is_special(x.values_at(p)) for x in [self, *self._others.values()]
        ):
            return super().symbolic(p)
        quantities = evaluate(self.derivation.quantities, p) | comparative_statics.point_numbers(
            self, point, p
        )
        for suffix, found in theirs.items():
            numbers = (
                comparative_statics.point_numbers(self._others[suffix], found, p) if found else {}
            )
            quantities |= _suffixed(numbers | {"exists": found is not None}, suffix)
        return self.answer_from(quantities, p)

    # The numeric route.

    def searched(self, p: Values) -> Point:
        """The numerical optimum, remembered because properties ask for it too."""
        values = self.values_at(p)
        if (key := tuple(values.values())) not in self._searched:
            if len(self._searched) >= _REMEMBERED:
                self._searched.clear()
            self._searched[key] = self.search.optimum(values)
        return self._searched[key]

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        quantities = comparative_statics.numbers(
            self, self.searched(p), p
        ) | comparative_statics.threshold_numbers(self, p)
        for suffix, other in self._others.items():
            try:
                theirs = comparative_statics.numbers(other, other.searched(p), p) | {"exists": True}
            except NoOptimumError:
                names = other.named(other.choose, other.multiplier_names, None)
                theirs = dict.fromkeys([*names, *other.slopes], np.nan) | {"exists": False}
            quantities |= _suffixed(
                theirs | comparative_statics.threshold_numbers(other, p), suffix
            )
        return quantities


def _suffixed(quantities: Mapping[str, Any], suffix: str) -> dict[str, Any]:
    return {f"{name}_{suffix}": quantity for name, quantity in quantities.items()}
