"""What an optimum can be asked beyond its point: slopes, thresholds, what binds, and conditions."""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Equations, Output, Regimes, System, Values
from oracle.case.values import name_of
from oracle.errors import DeclarationError
from oracle.families.optimisation.problem import first_that_holds
from oracle.families.optimisation.question import OptimumQuestion
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.printing import inline
from oracle.solvers.optimisation.kuhn_tucker import Candidate
from oracle.solvers.optimisation.lagrange_points import Point
from oracle.solvers.optimisation.sensitivity import binding_threshold, partial_derivatives, slope


def outputs(case: OptimumQuestion) -> dict[str, Any]:
    described: dict[str, Any] = {}
    for name, (quantity, parameter) in case.slopes.items():
        described[name] = f"the derivative of {name_of(quantity)} with respect to {parameter}"
    for name, (parameter, bound) in case.thresholds.items():
        constraint = case.describe(case.position_of(bound), inline)
        described[name] = f"the {parameter} at which {constraint} starts to bind"
    for name, unknowns in case.conditions.items():
        about = "the first-order conditions"
        if _is_whole(case, unknowns):
            if case.programme.constraints:
                about += ", with any equality constraints"
            if case.inequalities:
                about += " and complementary slackness, as equations only"
            others = [x for x in case.choose if x not in unknowns]
            kind = Equations(*unknowns, multipliers=[*others, *_multipliers(case).values()])
        else:
            about, kind = f"{about}, with the multipliers eliminated", Equations(*unknowns)
        described[name] = Output(about, kind=kind)
    return described


# Exactly.


def regime_formulas(case: OptimumQuestion, candidate: Candidate) -> dict[str, Any]:
    """A candidate's own quantities, its slopes, and which inequalities it meets with equality."""
    programme, formulas = case.programme, case.formulas_of(candidate)
    for name, (quantity, parameter) in case.slopes.items():
        if quantity == "lagrangian":
            fixed = zip(programme.multipliers, candidate.multipliers or (), strict=False)
            derivative = programme.lagrangian.diff(parameter).xreplace(
                candidate.point | dict(fixed)
            )
        else:
            derivative = formulas[name_of(quantity)].diff(parameter)
        formulas[name] = tidy(derivative, case.solved.signs)
    for name, i in case.flags.items():
        gap = programme.constraints[i].gap.xreplace(candidate.point)
        formulas[name] = sp.Piecewise((1, i in candidate.active or sp.Eq(gap, 0)), (0, True))
    return formulas


def settled(rule: Any, signs: Signs) -> Any:
    """A comparison, or `Regimes` of them, decided in each regime if its sign can be proved."""
    if isinstance(rule, Regimes):
        return first_that_holds((value, settled(when, signs)) for value, when in rule.branches)
    if not isinstance(rule, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        return rule
    gap = sp.piecewise_fold(rule.lhs - rule.rhs)
    pieces = gap.args if isinstance(gap, sp.Piecewise) else [(gap, True)]
    sides = [(signs.of(_sign_bearing(piece)), when) for piece, when in pieces]
    if any(side is None for side, _ in sides):
        return rule
    holds, earlier = sp.false, sp.false
    for side, when in sides:
        holds |= rule.func(side, 0) & when & ~earlier
        earlier |= when
    return holds


def _sign_bearing(formula: sp.Expr) -> sp.Expr:
    """Factored, and without the squares in its denominator, which leave its sign alone."""
    top, bottom = sp.fraction(sp.factor(formula))
    return top * sp.Mul(*(x for x in sp.Mul.make_args(bottom) if not x.as_base_exp()[1].is_even))


def threshold_formulas(case: OptimumQuestion) -> dict[str, Any]:
    formulas = {}
    for name, (parameter, bound) in case.thresholds.items():
        formulas[name], binds_above = case.solved.threshold(parameter, case.position_of(bound))
        formulas[f"{name}_binds"] = first_that_holds([("above", binds_above), ("below", True)])
    return formulas


def condition_formulas(case: OptimumQuestion) -> dict[str, System]:
    systems, names = {}, _multipliers(case) | case.unlisted
    for name, unknowns in case.conditions.items():
        zeros = _whole(case) if _is_whole(case, unknowns) else _tangencies(case, unknowns)
        systems[name] = System(sp.Eq(zero.xreplace(names), 0, evaluate=False) for zero in zeros)
    return systems


def _is_whole(case: OptimumQuestion, unknowns: Any) -> bool:
    return all(x in unknowns for x in case.choose if case.programme.objective.has(x))


def _multipliers(case: OptimumQuestion) -> dict[sp.Symbol, sp.Symbol]:
    return {dummy: sp.Symbol(dummy.name) for dummy in case.programme.multipliers}


def _whole(case: OptimumQuestion) -> list[sp.Expr]:
    programme = case.programme
    pairs = zip(programme.multipliers, programme.constraints, strict=True)
    return [*programme.gradient, *(c.gap if c.is_equality else m * c.gap for m, c in pairs)]


def _tangencies(case: OptimumQuestion, unknowns: Any) -> list[sp.Expr]:
    """The conditions in just these unknowns that remain once each multiplier has used up one."""
    zeros = list(case.programme.gradient)
    for multiplier in case.programme.multipliers:
        if holding := [zero for zero in zeros if zero.has(multiplier)]:
            zeros.remove(used := min(holding, key=sp.count_ops))
            level = -used.xreplace({multiplier: sp.S.Zero}) / used.diff(multiplier)
            zeros = [zero.xreplace({multiplier: level}) for zero in zeros]
    kept = [zero for zero in zeros if zero.free_symbols & {*case.choose} <= {*unknowns}]
    if not kept:
        raise DeclarationError(f"{case.id}: no first-order condition ties just {unknowns}.")
    return kept


# In floating point.


def point_numbers(case: OptimumQuestion, point: Point, p: Values) -> dict[str, Any]:
    named, given = case.named(*point.as_floats()), Values(case.values_at(p))
    flags = {name: case.tightness[i].holds(given, Values(named)) for name, i in case.flags.items()}
    return named | flags


def implicit_slopes(case: OptimumQuestion, point: Point, p: Values) -> dict[str, float]:
    """The slopes with no closed form, by the implicit function theorem on the exact conditions."""
    programme, found = case.programme, {}
    x, prices, _ = point.as_floats()
    variables = [*programme.unknowns, *programme.multipliers]
    at = [*x[: len(programme.unknowns)], *prices[: len(programme.multipliers)]]
    pairs = zip(programme.constraints, programme.multipliers, prices, strict=False)
    rows = [*programme.gradient, *(c.gap if c.is_equality or y else m for c, m, y in pairs)]
    for name, (quantity, by) in case.slopes.items():
        jacobian = [[row.diff(y) for y in (*variables, by)] for row in rows]
        table, direct = function_of(
            [jacobian, programme.lagrangian.diff(by)], variables, case.values_at(p)
        )(*map(np.float64, at))
        table = np.array(table, float)
        response = np.linalg.solve(table[:, :-1], -table[:, -1])
        named = case.named(response, response[len(programme.unknowns) :], direct)
        found[name] = float((named | {"lagrangian": direct})[name_of(quantity)])
    return found


def numbers(case: OptimumQuestion, point: Point, p: Values) -> dict[str, Any]:
    values, found = case.values_at(p), point_numbers(case, point, p)

    def moved(quantity: str, parameter: str, level: float) -> float:
        return case.named(*case.search.follow(point, values | {parameter: level}))[quantity]

    for name, (quantity, parameter) in case.slopes.items():
        if quantity == "lagrangian":
            fixed = zip(case.programme.multipliers, point.multipliers, strict=False)
            lagrangian = case.programme.lagrangian.xreplace(dict(fixed))
            [found[name]] = partial_derivatives(lagrangian, values | found, [[parameter.name]])
        else:
            along = partial(moved, name_of(quantity), parameter.name)
            found[name] = slope(along, values[parameter.name])
    # The exact conditions are checked by the numerical optimum's meeting them.
    return found | {name: {x: found[x.name] for x in xs} for name, xs in case.conditions.items()}


def threshold_numbers(case: OptimumQuestion, p: Values) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, (parameter, bound) in case.thresholds.items():
        found[name], above = binding_threshold(
            case.programme, case.position_of(bound), parameter.name, case.values_at(p)
        )
        found[f"{name}_binds"] = "above" if above else "below"
    return found
