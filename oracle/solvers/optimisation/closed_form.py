"""A programme's optimum as formulas in its parameters, with one regime for each candidate.

Where an optimum exists it is the best of the Kuhn-Tucker candidates. In a concave programme every
candidate is an optimum; in any other, the best one must pass the second-order conditions too.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import islice, product

import numpy as np
import sympy as sp

from oracle.errors import DomainError, SolverError
from oracle.kernel.algebra.elimination import Eliminator
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.compiled import Compiled
from oracle.kernel.functions import function_of
from oracle.solvers.optimisation.concavity import is_concave
from oracle.solvers.optimisation.kuhn_tucker import Candidate, kuhn_tucker_points
from oracle.solvers.optimisation.lagrange_points import Point
from oracle.solvers.optimisation.programme import Programme

_SAMPLES = [sp.Rational(x) for x in ("1", "1/2", "2", "0", "-1", "1/100", "100", "-100", "1/99999")]
_SAME_VALUE = 1e-13
_FLAT = 1e-7
_LONGEST_CONDITION = 30  # in operations


class ClosedForm:
    """The candidates for generic parameters, of which `signs` says what is known.

    >>> x, m = sp.Symbol("x", nonnegative=True), sp.Symbol("m", real=True)
    >>> solved = ClosedForm(Programme.of([x], minimise=(x - m) ** 2))
    >>> solved.piecewise([candidate.point[x] for candidate, _ in solved.regimes])
    Piecewise((m, m > 0), (0, True))
    """

    def __init__(self, programme: Programme, signs: Signs | None = None) -> None:
        self.signs = signs or Signs()
        self.programme = smooth = programme.without_kinks()
        solver = Eliminator(self.signs)
        # A kink's level has to meet one of the kink's sides.
        sides = range(len(programme.constraints), len(smooth.constraints))
        kinks = [
            {i for i in sides if smooth.constraints[i].gap.has(level)}
            for level in smooth.unknowns[len(programme.unknowns) :]
        ]
        self.candidates = [
            candidate
            for candidate in kuhn_tucker_points(smooth, solver)
            if all(kink & set(candidate.active) for kink in kinks)
        ]
        self.is_concave = is_concave(smooth, self.signs)
        self._divisors = Compiled(smooth.parameters, list(solver.assumed_nonzero))
        self._existing = lru_cache(maxsize=256)(self._evaluated)

    @cached_property
    def regimes(self) -> list[tuple[Candidate, sp.Basic]]:
        """Each isolated candidate, with the condition under which no other beats it."""
        isolated = [candidate for candidate in self.candidates if not candidate.free]
        regimes = []
        for candidate in isolated:
            rivals = [] if self.is_concave and candidate.multipliers is not None else isolated
            beats = (self._beats(candidate, rival) for rival in rivals if rival is not candidate)
            if (when := sp.And(candidate.exists, *beats)) is not sp.false:
                regimes.append((candidate, when))
        return regimes

    @cached_property
    def is_exhaustive(self) -> bool:
        """Whether the regimes plainly cover everything: one always holds, or two are opposed."""
        conditions = [when for _, when in self.regimes]
        inequalities = [when for when in conditions if isinstance(when, sp.Ge | sp.Gt)]
        return sp.true in conditions or any(
            isinstance(one, sp.Ge) and one.lhs - one.rhs == other.rhs - other.lhs
            for one, other in product(inequalities, repeat=2)
        )

    def regime_at(self, values: Mapping[str, float]) -> tuple[bool, ...]:
        """Which of the regimes hold."""
        return tuple(holds(*self._theta(values))[0] == 1 for holds in self._conditions)

    def piecewise(self, formulas: Sequence[sp.Expr]) -> sp.Expr:
        """One formula from one for each regime. It holds wherever an optimum exists."""
        if len(set(formulas)) == 1:
            return formulas[0]
        branches = list(zip(formulas, (when for _, when in self.regimes), strict=True))
        # One formula needs no condition. SymPy would multiply out those of regimes that share one.
        last, when = max(branches, key=lambda x: (formulas.count(x[0]), sp.count_ops(x[1])))
        if formulas.count(last) > 1 or sp.count_ops(when) > _LONGEST_CONDITION:
            branches = [*(branch for branch in branches if branch[0] != last), (last, sp.true)]
        elif self.is_exhaustive:
            branches[-1] = (formulas[-1], sp.true)
        return sp.Piecewise(*branches)

    def threshold(self, parameter: sp.Symbol, constraint: int) -> tuple[sp.Expr, sp.Basic]:
        """The value at which an inequality starts to bind, and whether it binds above that."""
        for candidate, _ in self.regimes:
            if constraint in candidate.active and candidate.multipliers is not None:
                multiplier = candidate.multipliers[constraint]
                roots = Eliminator(self.signs).solve([multiplier], [parameter])
                if len(roots) == 1:
                    level = tidy(roots[0].values[parameter], self.signs)
                    rise = tidy(multiplier.diff(parameter).xreplace({parameter: level}), self.signs)
                    return level, self.signs.core(rise) > 0
        raise SolverError(f"No single value of {parameter} makes that constraint start to bind.")

    def is_special(self, values: Mapping[str, float]) -> bool:
        """Whether the derivation divided by something that is zero at these values."""
        if self._divisors.expressions and 0 in self._divisors(*self._theta(values)):
            return True
        return bool(self.programme.parameters) and None in self._existing(self._theta(values))

    def best(self, values: Mapping[str, float]) -> list[Point]:
        """The candidates of the best value, with NaN for multipliers that do not exist."""
        points = [point for point in self._existing(self._theta(values)) if point is not None]
        top = max((self.programme.direction * point.value for point in points), default=0.0)
        least = top - _SAME_VALUE * abs(top)
        return [
            point
            for point in points
            if self.programme.direction * point.value >= least or self._suffices(point)
        ]

    def curves_wrongly(self, point: Point, values: Mapping[str, float]) -> bool:
        """Whether the Lagrangian's curvature along the binding constraints rules the point out."""
        if self.is_concave or np.isnan(point.multipliers).any():
            return False
        with np.errstate(all="ignore"):
            arrays = self._derivatives(point.x, point.multipliers, np.array(self._theta(values)))
            gaps, jacobian, own, hessian = (np.array(array, dtype=float) for array in arrays)
            if not all(np.isfinite(array).all() for array in (gaps, jacobian, own, hessian)):
                return False
        # Units in which each unknown is about 1 keep a small one's curvature in sight.
        unit = np.where(point.x == 0, 1.0, np.abs(point.x))
        normals = jacobian.reshape(-1, len(unit)) * unit
        lengths = np.linalg.norm(normals, axis=1)
        binding = (np.abs(gaps) <= _FLAT * lengths) & (lengths > 0)
        _, sizes, rows = np.linalg.svd(normals[binding] / lengths[binding, None])
        tangents = rows[np.sum(sizes > 1e-12) :] * unit
        bends = np.linalg.eigvalsh(self.programme.direction * tangents @ hessian @ tangents.T)
        scale = ((np.abs(own) + np.abs(hessian)) * np.outer(unit, unit)).max()
        return bool(bends.max(initial=0) > _FLAT * scale)

    def _suffices(self, point: Point) -> bool:
        return self.is_concave and not np.isnan(point.multipliers).any()

    def _theta(self, values: Mapping[str, float]) -> tuple[float, ...]:
        return tuple(values[parameter.name] for parameter in self.programme.parameters)

    def _evaluated(self, theta: tuple[float, ...]) -> list[Point | None]:
        """Each candidate that exists, or None in place of one whose formulas are undefined."""
        n, points = len(self.programme.unknowns), []
        for exists, numbers in self._compiled:
            if exists(*theta)[0] == 1:
                value, *rest = found = numbers(*theta)
                # Unlike a pole, an overflow is still there a little way off.
                beside = (x * (1 + 1e-9 * i) or 1e-9 * i for i, x in enumerate(theta, 1))
                if np.isinf(rest[:n]).any() and np.isinf(numbers(*beside)[1 : n + 1]).any():
                    raise DomainError("The optimum there is too large for floating-point numbers.")
                is_defined = np.isrealobj(found) and np.isfinite([value, *rest[:n]]).all()
                point = Point(np.array(rest[:n]), np.array(rest[n:]), value.real)
                points.append(point if is_defined else None)
        return points

    def _beats(self, candidate: Candidate, rival: Candidate) -> sp.Basic:
        if _exclusive(candidate, rival) or _exclusive(rival, candidate):
            return sp.true
        margin = self.programme.direction * (candidate.value - rival.value)
        if (sign := self.signs.of(margin)) is not None:
            return sp.true if sign >= 0 else ~rival.exists
        # The rival's value may be undefined where the rival does not exist.
        return sp.Or(~rival.exists, sp.Ge(margin, 0, evaluate=False))

    @cached_property
    def _conditions(self) -> list[Compiled]:
        return [Compiled(self.programme.parameters, [when]) for _, when in self.regimes]

    @cached_property
    def _compiled(self) -> list[tuple[Compiled, Compiled]]:
        parameters, missing = self.programme.parameters, [sp.nan] * len(self.programme.constraints)
        return [
            (
                Compiled(parameters, [c.exists]),
                Compiled(parameters, [c.value, *c.point.values(), *(c.multipliers or missing)]),
            )
            for candidate in self.candidates
            for c in members(candidate)
        ]

    @cached_property
    def _derivatives(self) -> sp.FunctionClass:
        smooth = self.programme
        gaps = list(smooth.formulas[1:])
        formulas = [
            gaps,
            [gap.diff(x) for gap in gaps for x in smooth.unknowns],
            sp.hessian(smooth.objective, smooth.unknowns).tolist(),
            sp.hessian(smooth.lagrangian, smooth.unknowns).tolist(),
        ]
        arguments = [smooth.unknowns, smooth.multipliers, smooth.parameters]
        return function_of(formulas, arguments)


def members(candidate: Candidate) -> Iterator[Candidate]:
    """An isolated candidate itself, or sample points of a continuum."""
    if not candidate.free:
        yield candidate
        return
    for numbers in islice(product(_SAMPLES, repeat=len(candidate.free)), 200):
        at = dict(zip(candidate.free, numbers, strict=True))
        parts = sp.Tuple(
            candidate.value,
            tuple(candidate.point.values()),
            candidate.multipliers or (),
            candidate.positive,
            candidate.nonnegative,
        ).xreplace(at)
        if parts.has(sp.nan, sp.zoo, sp.I):
            continue
        value, point, multipliers, positive, nonnegative = parts
        member = replace(
            candidate,
            value=value,
            point=dict(zip(candidate.point, point, strict=True)),
            multipliers=None if candidate.multipliers is None else tuple(multipliers),
            positive=tuple(positive),
            nonnegative=tuple(nonnegative),
        )
        if member.exists is not sp.false:
            yield member


def _exclusive(one: Candidate, other: Candidate) -> bool:
    return any(-condition in (*other.positive, *other.nonnegative) for condition in one.positive)
