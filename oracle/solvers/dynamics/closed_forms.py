"""Choosing the method that gives a law's paths as formulas."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from oracle.kernel.algebra.normal_form import collect_powers
from oracle.kernel.algebra.tidying import shortened
from oracle.solvers.dynamics.law import Law
from oracle.solvers.dynamics.linear_systems import linear_path, real_modes
from oracle.solvers.dynamics.odes import CONSTANT, solve_ode
from oracle.solvers.dynamics.stability import Clock


@dataclass(frozen=True)
class ClosedForm:
    method: str
    constants: tuple[sp.Symbol, ...]
    general: list[sp.Expr]
    path: list[sp.Expr]
    #: The path lasts for as long as this stays positive.
    alive: sp.Expr = sp.S.One

    @cached_property
    def divisors(self) -> list[sp.Expr]:
        """What the formula divides by."""
        powers = sp.Tuple(*self.path).atoms(sp.Pow)
        factors = (x for z in powers if not z.exp.is_nonnegative for x in sp.Mul.make_args(z.base))
        return list(sp.ordered({x for x in factors if not x.is_nonzero}))


@lru_cache(maxsize=256)
def closed_form(law: Law, start: tuple[sp.Expr, ...], since: sp.Expr) -> ClosedForm | None:
    """The path from `start` at the date `since`, or None if no method here gives a formula.

    >>> k, t = sp.symbols("k t", positive=True)
    >>> closed_form(Law((k,), (2 * k + 4,), Clock.DISCRETE, t), (sp.S.One,), sp.S.Zero).path
    [5*2**t - 4]
    """
    t, n = law.time, len(law.states)
    if n == 1 and law.clock is Clock.CONTINUOUS and not law.unknowns:
        found = solve_ode(law.rules[0], law.states[0], t, start[0], since)
        return ClosedForm(
            found.method, (CONSTANT,), [found.general], [found.particular], found.alive
        )
    if not law.is_affine:
        return _power_map(law, start[0], t - since) if n == 1 else None
    matrix, shift = affine_parts(law)
    constants = sp.symbols(f"C1:{n + 1}", real=True) if n > 1 else (CONSTANT,)
    path = linear_path(matrix, shift, sp.Matrix(start), law.clock, t - since)
    general = _particular(law, matrix, shift)
    for constant, mode in zip(constants, real_modes(matrix, law.clock, t), strict=True):
        general += constant * mode
    return ClosedForm("modes", constants, list(general), list(path))


def affine_parts(law: Law) -> tuple[sp.Matrix, sp.Matrix]:
    """A and b, for a law whose rules are A z + b."""
    at_origin = sp.Matrix(law.rules).xreplace(dict.fromkeys(law.states, sp.S.Zero))
    return sp.Matrix(law.jacobian), at_origin


def _power_map(law: Law, start: sp.Expr, periods: sp.Expr) -> ClosedForm | None:
    [x], is_plain = law.states, law.is_autonomous and not law.unknowns
    terms = collect_powers(law.rules[0], [x]) if is_plain and x.is_positive else {}
    if [list(dict(monomial)) for monomial in terms] != [[x]]:
        return None
    [([(_, power)], factor)] = terms.items()
    steady = factor ** (1 / (1 - power))
    general, path = (steady * gap ** (power**periods) for gap in (CONSTANT, start / steady))
    return ClosedForm("logarithms", (CONSTANT,), [general], [path])


def _particular(law: Law, matrix: sp.Matrix, shift: sp.Matrix) -> sp.Matrix:
    """The steady state, or else the path from the origin."""
    pull = sp.Matrix(law.drift).jacobian(law.states)
    if pull.det() != 0:
        return (-pull.adjugate() * shift / pull.det()).applyfunc(shortened)
    return linear_path(matrix, shift, 0 * shift, law.clock, law.time)
