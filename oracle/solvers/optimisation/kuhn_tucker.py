"""Every point at which a programme's optimum can lie, in closed form.

For each set of active constraints, solve grad L = 0 with those gaps at zero and the other
multipliers at zero. A solution is a Kuhn-Tucker point where the other gaps and the active
inequalities' multipliers are not negative. An optimum needs no multipliers where the active
gradients are dependent, so those points are candidates too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from oracle.kernel.algebra.elimination import Eliminator, Solution
from oracle.kernel.algebra.normal_form import factored
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.algebra.tidying import tidy
from oracle.solvers.optimisation.programme import Programme


@dataclass(frozen=True)
class Candidate:
    """A point that meets the necessary conditions, for the parameters at which it `exists`.

    `multipliers` is None where the constraint qualification fails. If some unknowns are `free`,
    the candidate is a continuum that they trace out.
    """

    point: dict[sp.Symbol, sp.Expr]
    multipliers: tuple[sp.Expr, ...] | None
    value: sp.Expr
    active: tuple[int, ...]
    positive: tuple[sp.Expr, ...]
    nonnegative: tuple[sp.Expr, ...]

    @property
    def exists(self) -> sp.Basic:
        strict = (sp.Gt(*_sides(condition)) for condition in self.positive)
        return sp.And(*strict, *(sp.Ge(*_sides(condition)) for condition in self.nonnegative))

    @property
    def free(self) -> list[sp.Symbol]:
        return [x for x in self.point if any(value.has(x) for value in self.point.values())]


def kuhn_tucker_points(programme: Programme, solver: Eliminator | None = None) -> list[Candidate]:
    """Return the points that meet the Kuhn-Tucker conditions, for generic parameter values.

    Args:
        programme: A smooth programme.
        solver: Solves the equations. Leave it out for the usual one.

    >>> x, y = sp.symbols("x y", nonnegative=True)
    >>> m = sp.Symbol("m", positive=True)
    >>> consumer = Programme.of([x, y], maximise=sp.log(x) + y, subject_to=[x + y <= m])
    >>> [(candidate.point, candidate.exists) for candidate in kuhn_tucker_points(consumer)]
    [({x: 1, y: m - 1}, m > 1), ({x: m, y: 0}, 1 >= m)]
    """
    solver = solver or Eliminator()
    found = []
    for active in programme.active_sets():
        face = _Face(programme, active, solver)
        found += [*face.stationary_points(), *face.singular_points()]
    return found


class _Face:
    """The part of the feasible set on which just the `active` constraints hold with equality."""

    def __init__(self, programme: Programme, active: tuple[int, ...], solver: Eliminator) -> None:
        self.programme, self.active, self.solver = programme, active, solver
        gaps = programme.formulas[1:]
        self.corner = {gaps[i]: sp.S.Zero for i in active if gaps[i] in programme.unknowns}
        self.moving = [x for x in programme.unknowns if x not in self.corner]
        self.binding = [gaps[i] for i in active]
        self.slack = [gap for i, gap in enumerate(gaps) if i not in active]
        # A power's base may reach zero at a corner; a formula that blows up there is dropped later.
        inside = [part.xreplace(self.corner) for part in programme.domain]
        self.exponents: list[sp.Expr] = []
        self.inside = [self._on_corner(part) for part in inside if part != 0]
        self.inside += [part.xreplace(self.corner) for part in programme.strictly_positive]
        self.inside += [gap for gap in self.slack if gap in self.moving]

    def stationary_points(self) -> Iterator[Candidate]:
        multipliers, gradient = self.programme.multipliers, self.programme.gradient
        idle = {m: sp.S.Zero for i, m in enumerate(multipliers) if i not in self.active}
        working = [multipliers[i] for i in self.active]
        for solution in self._solve([g.xreplace(idle) for g in gradient], working):
            values = tuple((idle | solution.values)[m] for m in multipliers)
            unique = not sp.Tuple(*values).has(*multipliers)
            yield from self._candidate(solution, values if unique else None)

    def singular_points(self) -> Iterator[Candidate]:
        unknowns = self.programme.unknowns
        if not self.binding or len(self.binding) > len(unknowns):
            return
        jacobian = sp.Matrix(self.binding).jacobian(unknowns)
        if not jacobian.has(*unknowns):  # linear constraints need no qualification
            return
        minors = []
        for columns in combinations(range(len(unknowns)), jacobian.rows):
            minors.append(jacobian[:, list(columns)].det(method="laplace"))
            if self.solver.signs.of(minors[-1].xreplace(self.corner)) in (1, -1):
                return
        for solution in self._solve(minors, []):
            yield from self._candidate(solution, None)

    def _solve(self, conditions: list[sp.Expr], multipliers: list[sp.Symbol]) -> list[Solution]:
        equations = sp.Tuple(*(self._on_corner(e) for e in [*conditions, *self.binding]))
        if _undefined(sp.Tuple(*equations, self._on_corner(self.programme.objective))):
            return []
        if not self.moving and not multipliers:
            return [Solution({})] if all(equation == 0 for equation in equations) else []
        return self.solver.solve(equations, [*self.moving, *multipliers], self.inside)

    def _on_corner(self, formula: sp.Expr) -> sp.Expr:
        """`formula` with the corner's unknowns at zero, where 0**e needs e > 0."""

        def power_of_zero(power: sp.Expr) -> sp.Expr:
            if self.solver.signs.of(power.exp) == -1:
                return sp.nan
            self.exponents.append(power.exp)
            return sp.S.Zero

        formula = formula.xreplace(self.corner)
        return formula.replace(lambda part: part.is_Pow and part.base == 0, power_of_zero)

    def _candidate(
        self, solution: Solution, multipliers: tuple[sp.Expr, ...] | None
    ) -> Iterator[Candidate]:
        signs = self.solver.signs
        point = {x: (self.corner | solution.values)[x] for x in self.programme.unknowns}
        value = self._on_corner(self.programme.objective).xreplace(point)
        weak = [*solution.nonnegative, *(self._on_corner(g).xreplace(point) for g in self.slack)]
        if multipliers is not None:
            constraints = self.programme.constraints
            weak += [multipliers[i] for i in self.active if not constraints[i].is_equality]
        strict = [*solution.positive, *self.exponents, *(g.xreplace(point) for g in self.inside)]
        if _undefined(sp.Tuple(value, *point.values(), *weak, *strict)):
            return
        positive = _open_conditions(strict, signs)
        nonnegative = _open_conditions(weak, signs, given=positive)
        if any(c.is_number for c in positive) or any(c.is_negative for c in nonnegative):
            return
        if any(-c in positive or -c in nonnegative for c in positive):
            return
        point = {x: tidy(coordinate, signs) for x, coordinate in point.items()}
        plain = self._on_corner(self.programme.objective).xreplace(point)
        yield Candidate(
            point,
            None if multipliers is None else tuple(tidy(m, signs) for m in multipliers),
            tidy(plain, signs),
            self.active,
            tuple(c for c in positive if not any(_implies(x, c, signs) for x in positive)),
            tuple(c for c in nonnegative if c != 0),
        )


def _open_conditions(
    conditions: list[sp.Expr], signs: Signs, given: tuple[sp.Expr, ...] | None = None
) -> tuple[sp.Expr, ...]:
    """The conditions that are not known to be positive, each cut down to its doubtful part.

    They are strict, and so each helps with the next, unless strict ones are `given`.
    """
    doubtful = [factored(c, signs) for c in dict.fromkeys(conditions) if signs.of(c) != 1]
    cores: list[sp.Expr] = []
    for condition in sorted(map(signs.core, doubtful), key=sp.count_ops):
        known = signs.assuming(cores if given is None else given)
        if known.of(core := known.core(condition)) != 1 and core not in cores:
            cores.append(core)
    return tuple(cores)


def _implies(stronger: sp.Expr, weaker: sp.Expr, signs: Signs) -> bool:
    return stronger != weaker and signs.of(weaker - stronger) == 1


def _undefined(formula: sp.Basic) -> bool:
    return formula.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)


def _sides(condition: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Left and right sides with no minus sign, whose difference has the sign of `condition`."""
    condition = condition.primitive()[1] if condition.is_Add else condition
    right = -sp.Add(*(t for t in sp.Add.make_args(condition) if t.could_extract_minus_sign()))
    return condition + right, right
