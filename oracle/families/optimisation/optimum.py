"""Cases that ask for the one best choice, with its multipliers, slopes and thresholds."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    Case,
    Derivation,
    Flag,
    Mistake,
    Output,
    Property,
    Regimes,
    Step,
    Values,
    evaluate,
)
from oracle.case.evaluation import evaluation
from oracle.case.formulas import transformed
from oracle.errors import DeclarationError
from oracle.families.optimisation import comparative_statics, optimum_claims
from oracle.families.optimisation.question import OptimumQuestion
from oracle.families.optimisation.uniqueness import is_regular, only_optimum, optimum_if_any
from oracle.kernel.algebra.tidying import tidy
from oracle.printing import inline, latex
from oracle.solvers.optimisation.search import NoOptimumError


@dataclass(kw_only=True, eq=False, repr=False)
class ConstrainedOptimum(OptimumQuestion):
    """The optimum of a problem that has exactly one. Elsewhere the answer is a DomainError.

    Its quantities are the unknowns, `value`, `multiplier` (or `multiplier_1`, ...) and, for an
    inequality, `binds` (or `binds_1`, ...). `slopes`, `thresholds`, `conditions` and
    `alternatives` name more. A problem in arrays has its unknowns, `value` and multipliers.

    Args:
        maximise, minimise: The objective. Give one of the two.
        subject_to: Inequalities, and equations written as `Eq(left, right)`. An unknown declared
            nonnegative may rest at zero, and one declared positive may not.
        choose: The order of the unknowns, which is otherwise alphabetical.
        slopes: Comparative statics, as in `{"dx_dp": (x, p)}`, of an unknown, of "value", or of
            "lagrangian" with the choice held fixed.
        thresholds: As in `{"m_hat": (m, y)}`: the `m` at which `y >= 0`, or a stated inequality,
            starts to bind. `m_hat_binds` is then "below" or "above".
        conditions: As in `{"foc": [x, y]}`: the first-order conditions, to be typed as equations.
            Listing only some of the objective's unknowns gives the conditions that tie just those,
            with no multiplier, such as an Euler equation.
        alternatives: As in `{"tax": {"subject_to": [...]}}`: a changed problem, whose quantities
            end in `_tax`. They are NaN where `exists_tax` is false.

    >>> import oracle
    >>> from oracle.case import positive, unknowns
    >>> m, (x, y) = positive("m", 8, draw=(1, 20)), unknowns("x y", positive=True)
    >>> best = ConstrainedOptimum("own.xy", statement="", maximise=x * y, subject_to=[x + y <= m])
    >>> oracle.answer(best)
    Answer(x=4.0, y=4.0, multiplier=4.0, value=16.0)
    """

    symbolic_method = (
        "The Kuhn-Tucker conditions are solved exactly for each set of binding constraints, "
        "and the best solution is kept."
    )
    numeric_method = (
        "Sequential quadratic programming climbs the stated objective from several starts, "
        "and Newton's method polishes the result."
    )

    @classmethod
    def for_arrays(cls, case_id: str, given: Mapping[str, Any]) -> type[Case]:
        from oracle.families.optimisation.array_optimum import ArrayOptimum

        if extra := [name for name in given if name not in ArrayOptimum.__dataclass_fields__]:
            raise DeclarationError(
                f"{case_id}: {extra[0]}= needs a problem in numbers. Leave it out, or write the "
                "problem with one unknown for each entry."
            )
        return ArrayOptimum

    def __post_init__(self) -> None:
        super().__post_init__()
        self.draw_if = [*self.draw_if, self._is_regular]

    def usual_outputs(self) -> Mapping[Any, Any]:
        stated = enumerate(self.multiplier_names[: self.stated_count])
        return {
            **{x: f"the optimal ${latex(x)}$" for x in self.choose},
            **{name: self.about_multiplier(i) for i, name in stated},
            "value": "the objective at the optimum",
            **comparative_statics.outputs(self),
        }

    def offered_outputs(self) -> Mapping[Any, Any]:
        offered = dict(self.usual_outputs())
        for i in self.inequalities:
            name, binds = self.multiplier_names[i], f"whether {self.describe(i, inline)} binds"
            offered.setdefault(name, self.about_multiplier(i))
            offered[name.replace("multiplier", "binds")] = Output(binds, kind=Flag())
        return offered

    def usual_properties(self) -> Sequence[Property]:
        return list(optimum_claims.properties(self))

    def usual_mistakes(self) -> Sequence[Mistake]:
        return list(optimum_claims.mistakes(self))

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

    def formulas_suffice(self) -> bool:
        if not self.has_formulas or self.alternatives or not self.solved.is_concave:
            return False
        # Unless the regimes plainly cover every input, some output must be undefined outside them.
        return self.solved.is_exhaustive or any(
            isinstance(formula, sp.Piecewise) and formula.args[-1].cond is not sp.true
            for formula in evaluation(self).formulas.values()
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

    def simplified(self, name: str, formula: Any) -> Any:
        """Simplify, within each regime, an output that is computed from the unknowns."""
        source, own = self.outputs[name].of, {*self.choose, *self.programme.parameters}
        if self.has_formulas and isinstance(source, sp.Expr) and source.free_symbols <= own:
            pieces = (source.xreplace(c.point) for c, _ in self.solved.regimes)
            simple = self.solved.piecewise([tidy(x, self.solved.signs) for x in pieces])
            return simple.xreplace(self.unlisted)
        if self.has_formulas and isinstance(source, sp.Rel | Regimes):
            return comparative_statics.settled(formula, self.solved.signs)
        return formula

    def _optimum_formulas(self) -> dict[str, Any]:
        regimes = [comparative_statics.regime_formulas(self, c) for c, _ in self.solved.regimes]
        names = regimes[0] if regimes else ()
        return {name: self.solved.piecewise([r[name] for r in regimes]) for name in names}

    def _regime_steps(self) -> Iterator[Step]:
        for candidate, when in self.solved.regimes:
            solution = [sp.Eq(x, candidate.point[x], evaluate=False) for x in self.choose]
            binding = [self.describe(i, inline) for i in self.inequalities if i in candidate.active]
            text = f"Solve with {' and '.join(binding)} binding" if binding else "Solve"
            if candidate.multipliers is None:
                text += ", where the constraints' gradients are dependent"
            yield Step(f"{text}.", solution)
            if when is not sp.true:
                yield Step("That is the optimum when", when)
        if self.solved.is_concave:
            yield Step("The problem is concave, so these conditions are sufficient too.")

    def solve_instead(self, p: Values) -> dict[str, Any] | None:
        point = only_optimum(self, p)
        theirs = {suffix: optimum_if_any(other, p) for suffix, other in self._others.items()}
        if self.has_formulas and not any(
            x.solved.is_special(x.values_at(p)) for x in [self, *self._others.values()]
        ):
            return None
        quantities = evaluate(
            evaluation(self).derivation.quantities, p
        ) | comparative_statics.point_numbers(self, point, p)
        if not self.has_formulas:
            quantities |= comparative_statics.implicit_slopes(self, point, p)
        for suffix, found in theirs.items():
            numbers = (
                comparative_statics.point_numbers(self._others[suffix], found, p) if found else {}
            )
            quantities |= _suffixed(numbers | {"exists": found is not None}, suffix)
        return quantities

    # The numeric route.

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        quantities = comparative_statics.numbers(
            self, self.searched(p), p
        ) | comparative_statics.threshold_numbers(self, p)
        self.check_integrals(p, quantities)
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
