"""Cases that ask for the one best choice, with its multipliers, slopes and thresholds."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Property, Regimes, Step, Values, evaluate
from oracle.case.formulas import symbols_in, transformed
from oracle.case.values import name_of, show_arguments
from oracle.errors import DeclarationError, DomainError, SolverError, suggestion
from oracle.families.optimisation import optimum_claims
from oracle.families.optimisation.problem import Problem
from oracle.solvers.optimisation.newton import Point
from oracle.solvers.optimisation.programme import gap_of
from oracle.solvers.optimisation.search import NoOptimumError
from oracle.solvers.optimisation.sensitivity import binding_threshold, partial_derivatives, slope
from oracle.solvers.optimisation.tidying import tidy

_REMEMBERED = 256


@dataclass(kw_only=True, eq=False, repr=False)
class ConstrainedOptimum(Problem):
    """The optimum of a problem that has exactly one. Elsewhere the answer is a DomainError.

    Its quantities are the unknowns, `value`, `multiplier` (or `multiplier_1`, ...) and, for an
    inequality, `binds` (or `binds_1`, ...). More come from these fields.

    `slopes={"dn_dw": (n, w)}` is the derivative of a quantity in a parameter; the quantity
    "lagrangian" holds the choice fixed. `thresholds={"w_hat": (w, e)}` is the w at which e >= 0,
    or a stated inequality, starts to bind, and `w_hat_binds` is "below" or "above".
    `alternatives={"tax": {"subject_to": [...]}}` solves a changed problem too, and gives its
    quantities the suffix `_tax`. They are NaN where `exists_tax` is false.
    """

    slopes: Mapping[str, tuple[Any, sp.Symbol]] = field(default_factory=dict)
    thresholds: Mapping[str, tuple[sp.Symbol, Any]] = field(default_factory=dict)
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

    def usual_outputs(self) -> Mapping[Any, Any]:
        stated = enumerate(self.multiplier_names[: self.stated_count])
        return {
            **{x: f"the optimal ${sp.latex(x)}$" for x in self.choose},
            **{name: self.about_multiplier(i) for i, name in stated},
            "value": "the objective at the optimum",
            **{
                name: f"the derivative of {name_of(quantity)} with respect to {parameter}"
                for name, (quantity, parameter) in self.slopes.items()
            },
            **{
                name: f"the {parameter} at which {self.describe(self.bounds[name])} starts to bind"
                for name, (parameter, _) in self.thresholds.items()
            },
        }

    def usual_properties(self) -> Sequence[Property]:
        return list(optimum_claims.properties(self))

    def usual_mistakes(self) -> Sequence[Mistake]:
        return list(optimum_claims.mistakes(self))

    def describe(self, constraint: int) -> str:
        """An inequality in words for a student."""
        gap = self.programme.constraints[constraint].gap
        stated = (r for r in self.subject_to if r is not sp.true and gap_of(r, self.choose) == gap)
        return str(next(stated, f"{gap} >= 0"))

    # The symbolic route.

    @cached_property
    def has_formulas(self) -> bool:
        if self.closed_form:
            with suppress(SolverError):
                return self.solved is not None
        if self.slopes or self.thresholds or self.alternatives:
            raise SolverError(
                f"{self.id} has no closed form, so it cannot have slopes, thresholds or alternatives."
            )
        self.closed_form = False
        self.symbolic_method = (
            "No closed form was found. The exact Kuhn-Tucker conditions are solved in 60-digit "
            "arithmetic, and the best solution is kept."
        )
        return False

    def formulas_suffice(self) -> bool:
        regimes = self.solved.regimes
        is_total = len(regimes) > 1 or regimes[0][1] is sp.true
        return self.solved.is_concave and is_total and not self.alternatives

    def derive(self) -> Derivation:
        if not self.has_formulas:
            return Derivation({}, self.conditions())
        quantities = self._optimum_formulas() | self._threshold_formulas()
        for suffix, other in self._others.items():
            exists = sp.Or(*(when for _, when in other.solved.regimes))
            theirs = {
                name: sp.Piecewise((formula, exists), (sp.nan, True))
                for name, formula in other._optimum_formulas().items()
            }
            quantities |= _suffixed(
                theirs | other._threshold_formulas() | {"exists": exists}, suffix
            )
        given = transformed(quantities, lambda formula: formula.xreplace(self.unlisted))
        return Derivation(given, [*self.conditions(), *self._regime_steps()])

    def _optimum_formulas(self) -> dict[str, Any]:
        regimes = [self.formulas_of(candidate) for candidate, _ in self.solved.regimes]
        for formulas, (candidate, _) in zip(regimes, self.solved.regimes, strict=True):
            for name, (quantity, parameter) in self.slopes.items():
                if quantity == "lagrangian":
                    fixed = zip(
                        self.programme.multipliers, candidate.multipliers or (), strict=False
                    )
                    at = candidate.point | dict(fixed)
                    derivative = self.programme.lagrangian.diff(parameter).xreplace(at)
                else:
                    derivative = formulas[name_of(quantity)].diff(parameter)
                formulas[name] = tidy(derivative, self.solved.signs)
            for name, i in self._flags.items():
                gap = self.programme.constraints[i].gap.xreplace(candidate.point)
                is_tight = i in candidate.active or sp.Eq(gap, 0)
                formulas[name] = sp.Piecewise((1, is_tight), (0, True))
        names = regimes[0] if regimes else ()
        return {name: self.solved.piecewise([r[name] for r in regimes]) for name in names}

    def _threshold_formulas(self) -> dict[str, Any]:
        formulas = {}
        for name, (parameter, _) in self.thresholds.items():
            formulas[name], rise = self.solved.threshold(parameter, self.bounds[name])
            formulas[f"{name}_binds"] = Regimes(("above", rise > 0), ("below", True))
        return formulas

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
        points = {suffix: other._best(p, may_lack=True) for suffix, other in self._others.items()}
        [point] = self._best(p)
        problems = [self, *self._others.values()]
        if self.formulas and not any(x.solved.is_special(x.values_at(p)) for x in problems):
            return super().symbolic(p)
        quantities = evaluate(self.derivation.quantities, p) | self._at_point(point, p)
        for suffix, found in points.items():
            theirs = self._others[suffix]._at_point(found[0], p) if found else {}
            quantities |= _suffixed(theirs | {"exists": bool(found)}, suffix)
        return Values(self._adopted(p, {}, lambda: quantities), lambda: quantities)

    def _best(self, p: Values, may_lack: bool = False) -> list[Point]:
        """The optimum, in a list that is empty only if the problem `may_lack` one."""
        values = self.values_at(p)
        if self.has_formulas:
            solved = self.solved_at(values)
            found = solved.best(values)
            if not found and may_lack:
                return []
            if not found:
                raise self._no_answer(p, "no feasible point meets the conditions for an optimum")
            if solved.curves_wrongly(found[0], values):
                reason = f"a small move improves on the best candidate, ({self._shown(found[0])})"
                raise self._no_answer(p, f"it has no optimum there, since {reason}")
        else:
            try:
                found = self.search.precise_optima(values)
            except NoOptimumError as error:
                raise self._no_answer(p, str(error).rstrip(".").replace("The", "the")) from None
        for other in found[1:]:
            if not _same(found[0].x, other.x, len(self.choose)):
                both = f"({self._shown(found[0])}) and ({self._shown(other)})"
                raise self._no_answer(p, f"the optimum is not unique, since {both} both attain it")
        regular = [point for point in found if not np.isnan(point.multipliers).any()] or found
        count = len(self.multiplier_names)
        if self._asked & set(self.multiplier_names):
            if np.isnan(regular[0].multipliers).any():
                raise self._no_answer(p, "the constraint qualification fails at the optimum")
            if not all(_same(regular[0].multipliers, x.multipliers, count) for x in regular):
                raise self._no_answer(p, "so many constraints bind that multipliers are not unique")
        return regular[:1]

    def _is_regular(self, p: Values) -> bool:
        """Draws avoid ties and vanishing denominators, where right programs differ or fail."""
        if not self.has_formulas:
            return True
        for problem in [self, *self._others.values()]:
            values = problem.values_at(p)
            if problem.solved.is_special(values):
                return False
            first, *tied = problem.solved.best(values) or [None]
            for other in tied:
                if first and not _same(np.hstack(first[:2]), np.hstack(other[:2]), None):
                    return False
        return True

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
        quantities = self._optimum_numbers(p) | self._threshold_numbers(p)
        for suffix, other in self._others.items():
            try:
                theirs = other._optimum_numbers(p) | {"exists": True}
            except NoOptimumError:
                names = other.named(other.choose, other.multiplier_names, None)
                theirs = dict.fromkeys([*names, *other.slopes], np.nan) | {"exists": False}
            quantities |= _suffixed(theirs | other._threshold_numbers(p), suffix)
        return quantities

    def _optimum_numbers(self, p: Values) -> dict[str, Any]:
        point, values = self.searched(p), self.values_at(p)
        quantities = self._at_point(point, p)

        def moved(quantity: str, parameter: str, level: float) -> float:
            return self.named(*self.search.follow(point, values | {parameter: level}))[quantity]

        for name, (quantity, parameter) in self.slopes.items():
            if quantity == "lagrangian":
                fixed = zip(self.programme.multipliers, point.multipliers, strict=False)
                lagrangian = self.programme.lagrangian.xreplace(dict(fixed))
                [quantities[name]] = partial_derivatives(
                    lagrangian, values | quantities, [[parameter.name]]
                )
            else:
                along = partial(moved, name_of(quantity), parameter.name)
                quantities[name] = slope(along, values[parameter.name])
        return quantities

    def _threshold_numbers(self, p: Values) -> dict[str, Any]:
        numbers: dict[str, Any] = {}
        for name, (parameter, _) in self.thresholds.items():
            numbers[name], above = binding_threshold(
                self.programme, self.bounds[name], parameter.name, self.values_at(p)
            )
            numbers[f"{name}_binds"] = "above" if above else "below"
        return numbers

    # The declaration's parts.

    @cached_property
    def bounds(self) -> dict[str, int]:
        """The position of each threshold's constraint."""
        return {name: self._position(bound) for name, (_, bound) in self.thresholds.items()}

    @cached_property
    def _others(self) -> dict[str, "ConstrainedOptimum"]:
        plain = {"alternatives": {}, "slopes": {}, "thresholds": {}, "choose": (), "draw_if": ()}
        return {
            suffix: replace(self, **plain | {"outputs": {"value": "its value"}} | dict(changes))
            for suffix, changes in self.alternatives.items()
        }

    @cached_property
    def _asked(self) -> set[str]:
        """The quantities on which the outputs depend."""
        sources = [name if x.of is None else x.of for name, x in self.outputs.items()]
        return {x for x in sources if isinstance(x, str)} | set(map(str, symbols_in(sources)))

    @cached_property
    def _flags(self) -> dict[str, int]:
        """The position of each inequality about which the case asks whether it binds."""
        names = {
            self.multiplier_names[i].replace("multiplier", "binds"): i for i in self.inequalities
        }
        return {name: i for name, i in names.items() if name in self._asked}

    def _at_point(self, point: Point, p: Values) -> dict[str, Any]:
        named, given = self.named(*point.as_floats()), Values(self.values_at(p))
        tight = {name: self.tightness[i] for name, i in self._flags.items()}
        return named | {name: claim.holds(given, Values(named)) for name, claim in tight.items()}

    def _position(self, bound: Any) -> int:
        gap = bound if isinstance(bound, sp.Symbol) else gap_of(bound, self.choose)
        for i in self.inequalities:
            if self.programme.constraints[i].gap == gap:
                return i
        raise DeclarationError(
            f"{self.id}: a threshold needs a stated inequality or a nonnegative unknown, not {bound}."
        )

    def _shown(self, point: Point) -> str:
        return show_arguments(dict(zip(map(str, self.choose), point.x.tolist(), strict=False)), 6)

    def _no_answer(self, p: Values, why: str) -> DomainError:
        return DomainError(f"{self.id} has no answer{f' at {show_arguments(p)}' * bool(p)}: {why}.")


def _suffixed(quantities: Mapping[str, Any], suffix: str) -> dict[str, Any]:
    return {f"{name}_{suffix}": quantity for name, quantity in quantities.items()}


def _same(one: np.ndarray, other: np.ndarray, count: int | None) -> bool:
    one, other = one[:count], other[:count]
    size = np.nan_to_num(np.abs(one)).max(initial=0)
    return bool(np.allclose(one, other, rtol=1e-8, atol=1e-12 * size, equal_nan=True))
