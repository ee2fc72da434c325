"""A mathematical programme: optimise f(x) subject to gaps g_i(x) = 0 or g_i(x) >= 0.

Signs of multipliers follow the textbooks. That of an equality is the slope of the optimal value
in the constraint's right-hand side, as in L = f - lambda (h - c). That of an inequality is the
gain from loosening it, so it is never negative, whether f is maximised or minimised.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

import sympy as sp

from oracle.errors import DeclarationError, SolverError
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.time_limit import time_limit

_OPERATIONS = (sp.Derivative, sp.Integral, sp.Sum)
_MAY_JUMP = (sp.Piecewise, sp.Heaviside, sp.sign, sp.floor, sp.ceiling)


@dataclass(frozen=True)
class Constraint:
    """`gap` = 0 for an equality, and `gap` >= 0 otherwise."""

    gap: sp.Expr
    is_equality: bool = False


@dataclass(frozen=True)
class Programme:
    """A static problem of optimisation. Build one with `Programme.of`.

    Args:
        objective: What is optimised.
        direction: 1 to maximise and -1 to minimise.
        unknowns: What is chosen.
        constraints: Equations and inequalities.
        strictly_positive: Formulas that must stay above zero.

    >>> x, y = sp.symbols("x y", positive=True)
    >>> Programme.of([x, y], maximise=x * y, subject_to=[x + y <= 10]).unknowns
    (x, y)
    """

    objective: sp.Expr
    direction: int
    unknowns: tuple[sp.Symbol, ...]
    constraints: tuple[Constraint, ...] = ()
    strictly_positive: tuple[sp.Expr, ...] = ()

    @classmethod
    def of(
        cls,
        unknowns: Sequence[sp.Symbol],
        *,
        maximise: sp.Expr | None = None,
        minimise: sp.Expr | None = None,
        subject_to: Iterable[sp.Basic] = (),
    ) -> "Programme":
        """Read SymPy relations. A nonnegative unknown adds its bound after the stated constraints.

        >>> x = sp.Symbol("x", nonnegative=True)
        >>> [c.gap for c in Programme.of([x], maximise=x**2, subject_to=[x <= 3]).constraints]
        [3 - x, x]
        """
        if (maximise is None) == (minimise is None):
            raise DeclarationError("Give exactly one of maximise= and minimise=.")
        if not unknowns:
            raise DeclarationError("The problem has no unknown to choose.")
        constraints, strict = [], []
        for relation in subject_to:
            if relation is sp.true:  # x >= 0 for an unknown that was declared so
                continue
            gap = gap_of(relation, unknowns)
            if isinstance(relation, sp.StrictGreaterThan | sp.StrictLessThan):
                strict.append(gap)
            else:
                constraints.append(Constraint(gap, isinstance(relation, sp.Eq)))
        constraints += [Constraint(x) for x in unknowns if x.is_nonnegative and not x.is_positive]
        objective = _exact(minimise if maximise is None else maximise)
        for part in sp.Tuple(objective, *(c.gap for c in constraints)).atoms(*_MAY_JUMP):
            if part.has(*unknowns):
                raise DeclarationError(
                    f"{part.func} may jump, so first-order conditions cannot find the optimum. "
                    "Write a kink with Min, Max or Abs."
                )
        direction = -1 if maximise is None else 1
        return cls(objective, direction, tuple(unknowns), tuple(constraints), tuple(strict))

    @property
    def formulas(self) -> sp.Tuple:
        """The objective, followed by each constraint's gap."""
        return sp.Tuple(self.objective, *(constraint.gap for constraint in self.constraints))

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        symbols = sp.Tuple(*self.formulas, *self.strictly_positive).free_symbols
        return tuple(sorted(symbols - set(self.unknowns), key=lambda symbol: symbol.name))

    @cached_property
    def multipliers(self) -> tuple[sp.Symbol, ...]:
        count = len(self.constraints)
        names = ["lambda"] if count == 1 else [f"lambda_{i + 1}" for i in range(count)]
        return tuple(sp.Dummy(name, real=True) for name in names)

    @property
    def weights(self) -> list[int]:
        """The sign with which each multiplier times its gap enters the Lagrangian."""
        return [1 if constraint.is_equality else self.direction for constraint in self.constraints]

    @cached_property
    def lagrangian(self) -> sp.Expr:
        terms = zip(self.weights, self.multipliers, self.formulas[1:], strict=True)
        return self.objective + sp.Add(*(sp.Mul(*term) for term in terms))

    @cached_property
    def gradient(self) -> list[sp.Expr]:
        """The Lagrangian's. Merging x**a / x into x**(a - 1) lets it be evaluated at x = 0."""
        return [sp.powsimp(self.lagrangian.diff(x), combine="exp") for x in self.unknowns]

    @property
    def has_kinks(self) -> bool:
        return self.without_kinks() is not self

    @cached_property
    def domain(self) -> tuple[sp.Expr, ...]:
        """What must be positive for the formulas to be real and smooth."""
        parts = [*self.strictly_positive, *(x for x in self.unknowns if x.is_positive)]
        for part in sp.postorder_traversal(self.formulas):
            if isinstance(part, sp.log) or (part.is_Pow and not part.exp.is_integer):
                parts.append(part.args[0])
        return tuple(dict.fromkeys(part for part in parts if part.has(*self.unknowns)))

    def active_sets(self) -> Iterator[tuple[int, ...]]:
        """Each set of constraints that can hold with equality, smallest first."""
        always = [i for i, constraint in enumerate(self.constraints) if constraint.is_equality]
        optional = [i for i in range(len(self.constraints)) if i not in always]
        for size in range(max(len(self.unknowns) - len(always), 0) + 1):
            for chosen in combinations(optional, size):
                yield tuple(sorted([*always, *chosen]))

    def at(self, values: dict[sp.Symbol, sp.Expr]) -> "Programme":
        """The programme with some parameters or unknowns replaced."""
        return replace(
            self,
            objective=self.objective.xreplace(values),
            unknowns=tuple(x for x in self.unknowns if x not in values),
            constraints=tuple(replace(c, gap=c.gap.xreplace(values)) for c in self.constraints),
            strictly_positive=tuple(part.xreplace(values) for part in self.strictly_positive),
        )

    def binding(self, constraint: int) -> "Programme":
        """The programme in which one inequality has to hold with equality."""
        constraints = list(self.constraints)
        constraints[constraint] = replace(constraints[constraint], is_equality=True)
        return replace(self, constraints=tuple(constraints))

    def without_kinks(self) -> "Programme":
        """A smooth relaxation: each Min becomes a new unknown below its arguments, each Max above.

        An optimum of the relaxation at which every new unknown meets one of its arguments solves
        the original. The new unknowns and constraints come last.
        """
        for part in sp.postorder_traversal(self.formulas):
            if isinstance(part, sp.Min | sp.Max | sp.Abs) and part.has(*self.unknowns):
                sides = [part.args[0], -part.args[0]] if isinstance(part, sp.Abs) else part.args
                level = sp.Dummy(f"z_{len(self.unknowns) + 1}", real=True)
                sign = 1 if isinstance(part, sp.Min) else -1
                smooth = self.at({part: level})
                bounds = (Constraint(sign * (side - level)) for side in sides)
                return replace(
                    smooth,
                    unknowns=(*self.unknowns, level),
                    constraints=(*smooth.constraints, *bounds),
                ).without_kinks()
        return self


def gap_of(relation: sp.Basic, unknowns: Sequence[sp.Symbol]) -> sp.Expr:
    """The formula that `relation` keeps at zero, or above it."""
    if not isinstance(relation, sp.Rel) or isinstance(relation, sp.Ne):
        raise DeclarationError(
            f"The constraint {relation} is not an equation or an inequality in the unknowns. "
            "Write Eq(left, right), left <= right or left >= right; == compares at once."
        )
    if not relation.has(*unknowns):
        raise DeclarationError(f"The constraint {relation} holds no unknown.")
    if not isinstance(relation, sp.Eq):
        return _exact(relation.gts - relation.lts)
    varying_left = relation.lhs.has(*unknowns)
    return _exact(relation.rhs - relation.lhs if varying_left else relation.lhs - relation.rhs)


@lru_cache(maxsize=1024)
def worked_out(stated: sp.Basic) -> sp.Basic:
    """Return the formula with its derivatives, integrals and sums done."""
    done = stated
    with suppress(SolverError), time_limit(10, "The integral"):
        done = stated.replace(lambda x: isinstance(x, _OPERATIONS), _done)
    if left := done.atoms(*_OPERATIONS):
        raise DeclarationError(
            f"No closed form was found for {left.pop()}. Split it where it has a kink, or write "
            "the expectation as a sum over a few outcomes."
        )
    return done


def _done(operation: sp.Expr) -> sp.Expr:
    found = operation.doit(conds="none")
    # An integral over a normal density comes back in two halves, whose error functions cancel.
    return sp.simplify(found.rewrite(sp.erf)) if found.has(sp.erf, sp.erfc) else found


def _exact(formula: sp.Expr) -> sp.Expr:
    """Return the formula worked out, and with x**0.5 as x**(1/2) for factoring."""
    return without_floats(worked_out(sp.S(formula)))
