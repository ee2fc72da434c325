"""Equilibria from every agent's Kuhn-Tucker conditions, solved together with the equations.

Each choice of the constraints that bind is a system for elimination. What that leaves unsolved is
solved at numbers. A solution is an equilibrium if its signs are right and no agent can do better.
An early mover's slopes include the later ones' response, by the implicit function theorem.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import combinations, pairwise, product
from math import prod
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy.matrices.exceptions import NonInvertibleMatrixError

from oracle.errors import DeclarationError, SolverError
from oracle.kernel.algebra.elimination import Eliminator, Solution
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.functions import function_of
from oracle.kernel.precise_roots import scan_for_roots
from oracle.kernel.precision import digits
from oracle.kernel.search import roots_from, unfolded
from oracle.kernel.special_values import evaluated, special_parameters
from oracle.kernel.time_limit import time_limit
from oracle.solvers.equilibrium.model import Model
from oracle.solvers.equilibrium.optimality import better_choice
from oracle.solvers.optimisation import Programme

Point = dict[sp.Symbol, float]
_MOST_REGIMES = 256
_SECONDS_FOR_ONE, _SECONDS_FOR_ALL = 5, 15
_SAMPLES = (1.0, 0.5, 2.0, 0.25, 0.0, -1.0, 0.01, 100.0)
_DEVIATIONS = (-0.001, 0.001, -0.1, 0.1, -0.3, 0.3, -0.6, 0.6, -1, 1, 3)


class Branch(NamedTuple):
    """A solution of the `equations` of one regime. It counts where no guard is negative."""

    solution: Solution
    equations: tuple[sp.Expr, ...]
    guards: tuple[sp.Expr, ...]
    #: The unknowns and multipliers that are not held at zero.
    moving: tuple[sp.Symbol, ...]


@dataclass
class Found:
    """The equilibria at one input, and why each other solution of the conditions is none."""

    points: list[Point] = field(default_factory=list)
    rejected: list[tuple[Point, str]] = field(default_factory=list)
    #: If not, `points` are samples of a continuum.
    is_isolated: bool = True
    #: For each point's numbers, its branch and all the values there, multipliers included.
    origins: dict[tuple[float, ...], tuple[Branch, Point]] = field(default_factory=dict)


class Conditions:
    """A model's conditions, solved once for all parameters.

    >>> from oracle.solvers.equilibrium.model import Agent
    >>> x, y, a = sp.symbols("x y a", nonnegative=True)
    >>> firms = [Agent(maximise=(a - x - y) * q, choose=[q]) for q in (x, y)]
    >>> Conditions(Model(firms, {}, [], [x, y]), Signs()).at({a: 6.0}).points
    [{x: 2.0, y: 2.0}]
    """

    def __init__(self, model: Model, signs: Signs) -> None:
        self.model, self.signs = model, signs
        self.meanings: dict[sp.Symbol, sp.Expr] = {}
        for name, formula in model.definitions.items():
            self.meanings[name] = self._plain(formula)
        self.programmes = [
            Programme.of(
                agent.choose,
                maximise=None if agent.maximise is None else self._plain(agent.maximise),
                minimise=None if agent.minimise is None else self._plain(agent.minimise),
                subject_to=[self._plain(relation) for relation in agent.subject_to],
            )
            for agent in model.agents
        ]
        self.clearing = [without_floats(self._plain(e.lhs - e.rhs)) for e in model.equations]
        self._special: dict[tuple, tuple[list[Branch], tuple[sp.Expr, ...]]] = {}

    def _plain(self, stated: sp.Basic) -> sp.Basic:
        if isinstance(stated, sp.Rel):
            return stated.func(*map(self._plain, stated.args), evaluate=False)
        return sp.S(stated).xreplace(self.meanings).doit()

    @cached_property
    def strictly_positive(self) -> list[sp.Expr]:
        stated = [gap for programme in self.programmes for gap in programme.strictly_positive]
        return [*stated, *(x for x in self.model.unknowns if x.is_positive)]

    @property
    def branches(self) -> list[Branch]:
        return self._solved(())[0]

    def _solved(self, fixed: tuple) -> tuple[list[Branch], tuple[sp.Expr, ...]]:
        """Return the branches with some parameters `fixed`, and what they divide by."""
        if fixed not in self._special:
            options = [list(programme.active_sets()) for programme in self.programmes]
            if (count := prod(map(len, options))) > _MOST_REGIMES:
                raise DeclarationError(
                    f"The constraints can bind in {count} ways, and {_MOST_REGIMES} is the most. "
                    "Declare positive what is never zero, and write with Eq what always binds."
                )
            solver, deadline = Eliminator(self.signs), time.process_time() + _SECONDS_FOR_ALL
            branches = [
                branch
                for active in product(*options)
                for branch in self._regime(active, dict(fixed), solver, deadline)
            ]
            self._special[fixed] = branches, tuple(sp.ordered(solver.assumed_nonzero))
        return self._special[fixed]

    def _regime(
        self, active: Sequence[Sequence[int]], fixed: dict, solver: Eliminator, deadline: float
    ) -> Iterator[Branch]:
        equations, unknowns = list(self.clearing), list(self.model.unknowns)
        zeros: dict[sp.Symbol, sp.Expr] = {}
        guards = [x for x in unknowns if x.is_nonnegative and not x.is_positive]
        turns = zip(self.model.agents, self.programmes, active, strict=True)
        later: list[sp.Expr] = []
        responding: list[sp.Symbol] = []
        turn = max((x.moves for x in self.model.agents), default=0)
        for agent, programme, binding in sorted(turns, key=lambda x: -x[0].moves):
            if agent.moves < turn:
                turn = agent.moves
                made = {x for y in self.model.agents if y.moves <= turn for x in y.choose}
                later = [self._at_zero(e, zeros) for e in equations]
                responding = [x for x in unknowns if x not in made and x not in zeros]
            try:
                gradient = _foreseeing(programme, later, responding)
            except NonInvertibleMatrixError:  # no one response follows in this regime
                return
            idle = {}
            for i, constraint in enumerate(programme.constraints):
                multiplier, gap = programme.multipliers[i], constraint.gap
                if i not in binding:
                    idle[multiplier] = sp.S.Zero
                    guards.append(gap)
                elif gap in programme.unknowns and not constraint.is_equality:
                    idle[multiplier] = zeros[gap] = sp.S.Zero
                else:
                    equations.append(gap)
                    unknowns.append(multiplier)
                    if not constraint.is_equality:
                        guards.append(multiplier)
            for x, slope in zip(programme.unknowns, gradient, strict=True):
                if x in zeros:
                    guards.append(-programme.direction * slope.xreplace(idle))
                else:
                    equations.append(slope.xreplace(idle))
        system = [self._at_zero(e, zeros | fixed) for e in equations]
        if sp.Tuple(*system, *(self._at_zero(g, zeros) for g in guards)).has(sp.zoo, sp.nan):
            return
        left = [x for x in unknowns if x not in zeros]
        solutions = [Solution({x: x for x in left}, tuple(e for e in system if e != 0))]
        if time.process_time() < deadline:
            # Where the algebra gives out, the whole system is solved at numbers.
            with suppress(SolverError, sp.PolynomialError), time_limit(_SECONDS_FOR_ONE, "It"):
                solutions = solver.branches(system, left)
        for solution in solutions:
            whole = Solution(solution.values | zeros, solution.unsolved)
            yield Branch(whole, tuple(equations), tuple(dict.fromkeys(guards)), tuple(left))

    def _at_zero(self, formula: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        """Substitute. A power of zero whose sign is open counts as zero, and is tested later."""
        return formula.xreplace(values).replace(
            lambda part: part.is_Pow and part.base == 0,
            lambda part: sp.zoo if self.signs.of(part.exp) == -1 else sp.S.Zero,
        )

    @np.errstate(all="ignore")
    def at(self, values: Point) -> Found:
        """Return the equilibria at these values of the parameters."""
        fixed: tuple = ()
        while True:
            branches, divisors = self._solved(fixed)
            if not (special := special_parameters(divisors, values)):
                break
            fixed += tuple((x, without_floats(values[x])) for x in sp.ordered(special))
        found = Found()
        for branch in branches:
            before = len(found.points)
            for whole in self._candidates(branch, values):
                point = {x: whole[x] for x in self.model.unknowns}
                known = [*found.points, *(other for other, _ in found.rejected)]
                if any(_same(point, other) for other in known):
                    continue
                if reason := self._objection(values | point):
                    found.rejected.append((point, reason))
                else:
                    found.points.append(point)
                    found.origins[tuple(point.values())] = branch, whole
                # Its ends may be known from other branches, but two new points show a continuum.
                if len(found.points) > before + 1 and _surplus(branch.solution):
                    found.is_isolated = False
                    break
        if self.model.is_sequential and len(self.model.leaders) == 1:
            self._keep_the_leaders_best(found, values)
        for point in found.points:
            defined = evaluated(tuple(self.meanings.values()), values | point)
            point.update(zip(self.meanings, defined, strict=True))
        found.points.sort(key=lambda point: list(point.values()))
        return found

    def slope(self, found: Found, variable: sp.Symbol, parameter: sp.Symbol) -> float:
        """Return a derivative of the one equilibrium, by the implicit function theorem."""
        branch, values = found.origins[tuple(found.points[0][x] for x in self.model.unknowns)]
        rows = (*branch.equations, self.meanings.get(variable, variable))
        jacobian = _jacobian(rows, (*branch.moving, parameter))
        table = np.array(function_of(jacobian, (), values)(), float)
        response = np.linalg.lstsq(table[:-1, :-1], -table[:-1, -1], rcond=1e-13)[0]
        return float(table[-1] @ [*response, 1])

    def _objection(self, values: Point) -> str | None:
        last = max((x.moves for x in self.model.agents), default=0)
        for agent, programme in zip(self.model.agents, self.programmes, strict=True):
            if agent.moves == last:
                better = better_choice(programme, values)
            else:
                better = self._after(agent.moves)._better_lead(programme, values)
            if better:
                return f"{agent} does better {better}"
        return None

    @cached_property
    def _subgame(self) -> "Conditions":
        return Conditions(self.model.subgame, self.signs)

    def _after(self, turn: int) -> "Conditions":
        return self._subgame._after(turn) if self.model.leaders[0].moves <= turn else self

    def _better_lead(self, leader: Programme, values: Point) -> str | None:
        """Return words for an earlier choice that gains once this subgame is solved again."""
        history = {x: v for x, v in values.items() if x not in self.model.unknowns}
        [here] = evaluated((leader.direction * leader.objective,), values)
        for x, share in product(leader.unknowns, _DEVIATIONS):
            tried = history | {x: values[x] + share * (abs(values[x]) or 1)}
            if (x.is_nonnegative and tried[x] < 0) or (x.is_positive and not tried[x]):
                continue
            if len(answers := self.at(tried).points) != 1:
                continue
            there, *gaps = function_of(list(leader.formulas), (), tried | answers[0])()
            pairs = zip(gaps, leader.constraints, strict=True)
            is_allowed = all(abs(g) < 1e-12 if c.is_equality else g >= 0 for g, c in pairs)
            if is_allowed and leader.direction * there > here + 1e-9 * abs(here) + 1e-12:
                return f"at {x} = {tried[x]:.6g}"
        return None

    def _keep_the_leaders_best(self, found: Found, values: Point) -> None:
        leader = self.programmes[self.model.agents.index(self.model.leaders[0])]
        goal = (leader.direction * leader.objective,)
        gains = [evaluated(goal, values | point)[0] for point in found.points]
        for point, gain in zip(list(found.points), gains, strict=True):
            if gain < max(gains) - 1e-9 * abs(gain):
                found.points.remove(point)
                found.rejected.append((point, "the first mover does better at another solution"))

    def _candidates(self, branch: Branch, values: Point) -> Iterator[Point]:
        """Yield the branch's points that meet its equations and have the right signs."""
        formulas, strict = branch.solution.values, tuple(self.strictly_positive)
        for free in _free_values(branch, values):
            numbers = evaluated(tuple(formulas.values()), values | free)
            if not all(np.isfinite(x) and not x.imag for x in numbers):
                continue
            whole = values | dict(zip(formulas, numbers, strict=True))
            if (
                all(abs(total) <= slack for total, slack in _sums(branch.equations, whole))
                and all(total >= -slack / 100 for total, slack in _sums(branch.guards, whole))
                and all(total > 0 for total, _ in _sums(strict, whole))
            ):
                yield whole


def _foreseeing(
    programme: Programme, later: Sequence[sp.Expr], responding: Sequence[sp.Symbol]
) -> list[sp.Expr]:
    """Return the Lagrangian's slopes when `responding` moves so that the `later` equations hold."""
    if len(later) != len(responding):
        raise DeclarationError(
            "With moves in turn, give just one equation for each unknown that nobody chooses: "
            "leave out the one that Walras's law makes idle."
        )
    if not later:
        return programme.gradient
    gaps = sp.Matrix(later)
    response = gaps.jacobian(responding).LUsolve(-gaps.jacobian(programme.unknowns))
    indirect = sp.Matrix([programme.lagrangian]).jacobian(responding) * response
    return [slope + more for slope, more in zip(programme.gradient, indirect, strict=True)]


@lru_cache(maxsize=256)
def _jacobian(rows: tuple[sp.Expr, ...], columns: tuple[sp.Symbol, ...]) -> list[list[sp.Expr]]:
    return [[row.diff(x) for x in columns] for row in rows]


def _surplus(solution: Solution) -> tuple[sp.Symbol, ...]:
    """Return the unknowns that the unsolved equations leave free."""
    absent = [x for x in solution.free if not sp.Tuple(*solution.unsolved).has(x)]
    present = [x for x in solution.free if x not in absent]
    return (*absent, *present[len(solution.unsolved) :])


def _free_values(branch: Branch, values: Point) -> Iterator[Point]:
    """Yield roots of what elimination left, at samples of whatever is left free even so."""
    solution = branch.solution
    loose = _surplus(solution)
    sought = [x for x in solution.free if x not in loose]
    samples = list(_SAMPLES[: max(2, len(_SAMPLES) - 2 * max(len(loose) - 2, 0))])
    if len(loose) == 1 and not sought:
        # A stretch of solutions ends where a guard is zero, and may be a single point.
        guards = (g.xreplace(solution.values) for g in branch.guards)
        ends = sorted(r for g in guards if g.has(*loose) for r in _scanned(g, loose[0], values))
        samples = [
            *ends,
            *(a + t * (b - a) for a, b in pairwise(ends) for t in (0.3, 0.7)),
            *samples,
        ]
        samples += [end + side * (1 + abs(end)) for end in ends for side in (-1, 1)]
    for sample in product(samples, repeat=len(loose)):
        given = dict(zip(loose, sample, strict=True))
        for root in _roots(solution.unsolved, sought, values | given):
            yield given | dict(zip(sought, root, strict=True))


def _roots(
    equations: Sequence[sp.Expr], sought: Sequence[sp.Symbol], values: Point
) -> Iterator[Sequence[float]]:
    """Yield candidates. Each square part is tried, since Walras's law makes one equation idle."""
    if not sought:
        yield ()
        return
    positive = [bool(x.is_positive) for x in sought]
    for square in combinations([e for e in equations if e.has(*sought)], len(sought)):
        if len(sought) == 1:
            yield from ([root] for root in _scanned(square[0], sought[0], values))
            continue
        f = function_of(square, sought, values)
        starts = np.random.default_rng(0).normal(size=(120, len(sought)))
        ends = roots_from(lambda x, f=f: np.array(f(*x.T)).T, positive, starts)  # type: ignore[misc]
        distinct = ends[np.unique(ends.round(6) + 0.0, axis=0, return_index=True)[1]]
        yield from unfolded(np.where(abs(distinct) < 1e-14, 0, distinct), positive).tolist()


@digits(30)
def _scanned(equation: sp.Expr, x: sp.Symbol, values: Point) -> list[float]:
    return [float(root) for root in scan_for_roots(equation, x, values)]


def _same(one: Point, other: Point) -> bool:
    return all(abs(one[x] - other[x]) <= 1e-8 * abs(one[x]) + 1e-13 for x in one)


def _sums(formulas: tuple[sp.Expr, ...], values: Point) -> Iterator[tuple[float, float]]:
    """Yield each formula's value, and how much of it may be rounding. That is nan at a pole."""
    for terms in function_of(_terms(formulas), (), values)():
        size = sum(map(abs, terms))
        yield sum(terms), 1e-8 * size + 1e-13 if size < np.inf else np.nan


@lru_cache(maxsize=2048)
def _terms(formulas: tuple[sp.Expr, ...]) -> list[tuple[sp.Expr, ...]]:
    return [sp.Add.make_args(sp.expand_mul(formula, deep=False)) for formula in formulas]
