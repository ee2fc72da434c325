"""The properties that every optimum has, and the mistakes that any such problem invites."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Mistake, Property, Values, close, evaluate
from oracle.case.values import name_of
from oracle.families.optimisation.problem import FLIPPED_MULTIPLIER
from oracle.families.optimisation.question import OptimumQuestion
from oracle.solvers.optimisation.sensitivity import shadow_price

_EITHER_SIDE = (0.999, 1.001)


def properties(case: OptimumQuestion) -> Iterator[Property]:
    def about_quantities(sentence: str, test: Any) -> Property:
        claim = Property(sentence, test)
        return Property(sentence, lambda p, a: claim.holds(_given(case, p), _claimed(case, a)))

    programme = case.programme
    if relations := case.feasibility():
        yield about_quantities("The choice is feasible.", relations)
    if not programme.has_kinks:
        conditions = Property("", case.stationarity())

        def is_stationary(p: Values, a: Values) -> bool:
            return _lacks_multipliers(case, a) or conditions.holds(p, a)

        yield about_quantities("The first-order conditions hold.", is_stationary)
    if case.inequalities:
        yield about_quantities(
            "No inequality's multiplier is negative, and that of a slack one is zero.",
            partial(_is_complementary, case),
        )
    yield about_quantities(
        "The value is that of the objective at the choice.",
        sp.Eq(sp.Symbol("value"), case.stated_objective, evaluate=False),
    )
    yield about_quantities(
        "A numerical search finds no feasible choice that does better.", partial(_is_best, case)
    )
    if case.stated_count:
        yield about_quantities(
            "Each multiplier is the slope of the optimal value in its constraint.",
            partial(_prices_constraints, case),
        )
    if case.slopes:
        yield about_quantities(
            "Each derivative matches the change in the optimum when its parameter moves a little.",
            partial(_matches_differences, case),
        )
    for name, (parameter, bound) in case.thresholds.items():
        yield about_quantities(
            f"{case.describe(case.position_of(bound))} binds on just one side of that {parameter}.",
            partial(_divides_regimes, case, name),
        )


def _given(case: OptimumQuestion, p: Values) -> Values:
    return p | {symbol: float(default) for symbol, default in case.unlisted.items()}


def _claimed(case: OptimumQuestion, a: Values) -> Values:
    """The answer, with each output that only renames a quantity under that quantity's name too."""
    renamed = {n: x.of for n, x in case.outputs.items() if isinstance(x.of, str | sp.Symbol)}
    return a | {name_of(source): a[name] for name, source in renamed.items() if name in a}


def _lacks_multipliers(case: OptimumQuestion, a: Values) -> bool:
    return bool(np.isnan([a[name] for name in case.multiplier_names]).any())


def _is_complementary(case: OptimumQuestion, p: Values, a: Values) -> bool:
    if _lacks_multipliers(case, a):
        return True
    multipliers = [a[case.multiplier_names[i]] for i in case.inequalities]
    binds = [case.tightness[i].holds(p, a) for i in case.inequalities]
    noise = 1e-12 * max(abs(a[name]) for name in case.multiplier_names)
    return all(m >= -noise and (b or m <= noise) for m, b in zip(multipliers, binds, strict=True))


def _is_best(case: OptimumQuestion, p: Values, a: Values) -> bool:
    own = evaluate(case.stated_objective, p, a)
    others = case.neighbourhood.heights([a[x] for x in case.choose], case.values_at(p))
    better = others[others < own.real if case.maximise is None else others > own.real]
    return close(better, own, scale=1e-3)


def _prices_constraints(case: OptimumQuestion, p: Values, a: Values) -> bool:
    if _lacks_multipliers(case, a):
        return True
    values = case.values_at(p)
    # The exact point will do as a start, unless the search has unknowns of its own.
    is_plain = case.has_formulas and len(case.search.compiled.in_logs) == len(case.choose)
    optimum = case.solved_at(values).best(values)[0] if is_plain else case.searched(p)
    for i, name in enumerate(case.multiplier_names[: case.stated_count]):
        if case.programme.constraints[i].gap not in case.choose:
            price, error = shadow_price(case.programme, i, optimum, values)
            if abs(a[name] - price) > 1e-4 * abs(price) + error:
                return False
    return True


def _matches_differences(case: OptimumQuestion, p: Values, a: Values) -> bool:
    values = case.values_at(p)
    for name, (quantity, parameter) in case.slopes.items():
        moving = "value" if quantity == "lagrangian" else name_of(quantity)
        level = values[parameter.name]
        step = 1e-5 * (abs(level) or 1.0)
        moved = (values | {parameter.name: level + shift} for shift in (-step, step))
        points = (
            case.solved.best(x)[0] if case.has_formulas else case.search.follow(case.searched(p), x)
            for x in moved
        )
        low, high = (case.named(*point)[moving] for point in points)
        if not close(a[name], (high - low) / (2 * step), 1e-4, scale=1e-6 * abs(high) / step):
            return False
    return True


def _divides_regimes(case: OptimumQuestion, name: str, p: Values, a: Values) -> bool:
    parameter, bound = case.thresholds[name]
    binds = []
    for level in sorted(a[name] * factor for factor in _EITHER_SIDE):
        best = case.solved.best(case.values_at(p) | {parameter.name: level})
        binds.append(bool(best) and best[0].multipliers[case.position_of(bound)] > 0)
    side = a[f"{name}_binds"]
    return binds == [side == "below", side == "above"]


def mistakes(case: OptimumQuestion) -> Iterator[Mistake]:
    if case.multiplier_names:
        yield Mistake(
            FLIPPED_MULTIPLIER,
            lambda p, a: {name: -a[name] for name in case.multiplier_names},
        )
    if case.programme.direction == 1:
        yield Mistake(
            "Your value has the opposite sign: if you minimise the negated objective, negate back.",
            lambda p, a: {"value": -a["value"]},
        )
    if not case.has_formulas or len(case.solved.regimes) < 2:
        return
    candidates = [candidate for candidate, _ in case.solved.regimes]
    always = set.intersection(*(set(candidate.active) for candidate in candidates))
    for candidate in candidates:
        binding = [case.describe(i) for i in case.inequalities if i in {*candidate.active} - always]
        sentence = (
            f"You take {' and '.join(binding)} to bind even where another choice does better: "
            "check the sign of each multiplier."
            if binding
            else "You ignore a corner: check that your solution meets every inequality."
        )
        formulas = case.formulas_of(candidate).items()
        yield Mistake(sentence, {name: f.xreplace(case.unlisted) for name, f in formulas})
