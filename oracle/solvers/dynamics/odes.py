"""Closed-form solutions of x' = F(t, x).

A linear equation x' = a(t) x + b(t) is solved with the integrating factor exp(-A), A' = a. A
Bernoulli equation x' = a(t) x + b(t) x^r becomes linear in z = x^(1 - r), and a polynomial F is
often of that kind once x is measured from one of its zeros. A separable equation x' = f(t) g(x)
is integrated side by side.
"""

from dataclasses import dataclass

import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.normal_form import collect_powers
from oracle.kernel.algebra.tidying import shortened

CONSTANT = sp.Symbol("C", real=True)


@dataclass(frozen=True)
class OdeSolution:
    method: str
    #: Every solution, in time and the constant `C`.
    general: sp.Expr
    #: The solution through the initial point.
    particular: sp.Expr
    #: The particular solution lasts for as long as this stays positive.
    alive: sp.Expr


def solve_ode(rate: sp.Expr, x: sp.Symbol, t: sp.Symbol, x0: sp.Expr, t0: sp.Expr) -> OdeSolution:
    """Return the general and the particular solution of x' = rate, exactly.

    Args:
        rate: The rate of change, as a formula.
        x, t: The symbols for the state and for time.
        x0, t0: The state, and the time at which it is known.

    >>> x, t = sp.symbols("x t", real=True)
    >>> solve_ode(4 - 2 * x, x, t, 1, 0).particular
    2 - exp(-2*t)
    >>> solve_ode(x * (1 - x), x, t, 2, 0).general
    1/(C*exp(-t) + 1)
    """
    rate, x0, t0 = sp.S(rate), sp.S(x0), sp.S(t0)
    for centre in _centres(rate, x, t):
        collected = collect_powers(rate.subs(x, x + centre), [x])
        if any(base != x for monomial in collected for base, _ in monomial):
            break
        terms = {dict(monomial).get(x, sp.S.Zero): c for monomial, c in collected.items()}
        growth = terms.pop(sp.S.One, sp.S.Zero)
        if len(terms) <= 1:
            power, forcing = terms.popitem() if terms else (sp.S.Zero, sp.S.Zero)
            found = _bernoulli(growth, forcing, power, t, x0 - centre, t0)
            return OdeSolution(
                found.method, centre + found.general, centre + found.particular, found.alive
            )
    return _separable(rate, x, t, x0, t0)


def _centres(rate: sp.Expr, x: sp.Symbol, t: sp.Symbol) -> list[sp.Expr]:
    """The origins from which x may be measured to expose a Bernoulli equation."""
    if not rate.is_polynomial(x) or sp.degree(rate, x) not in (2, 3):
        return [sp.S.Zero]
    zeros = sp.roots(rate, x, cubics=False)
    return [sp.S.Zero, *(z for z in zeros if not z.has(t) and z.is_real is not False)]


def _antiderivative(integrand: sp.Expr, t: sp.Symbol) -> sp.Expr:
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(integrand)):
        constant, varying = sp.powsimp(term, combine="exp").as_independent(t, as_Add=False)
        # One symbol for the growth rate keeps integration fast however long that rate is.
        rates = {e: sp.factor(e.exp.diff(t)) for e in varying.atoms(sp.exp)}
        names = {e: sp.Dummy(nonzero=True) for e, r in rates.items() if r.free_symbols - {t}}
        names = {e: name for e, name in names.items() if not rates[e].has(t)}
        short = varying.xreplace({e: sp.exp(n * t + e.exp.subs(t, 0)) for e, n in names.items()})
        integral = sp.integrate(short, t, conds="none")
        total += constant * integral.xreplace({name: rates[e] for e, name in names.items()})
    if total.has(sp.Integral):
        raise SolverError(f"The integral of {integrand} over {t} has no closed form.")
    return total


def _combined(expression: sp.Expr) -> sp.Expr:
    """Each term with its exponentials merged."""
    merged = (shortened(sp.powsimp(term, combine="exp")) for term in sp.Add.make_args(expression))
    return sp.Add(*merged).replace(sp.exp, lambda power: sp.exp(sp.factor(power)))


def _bernoulli(
    a: sp.Expr, b: sp.Expr, r: sp.Expr, t: sp.Symbol, x0: sp.Expr, t0: sp.Expr
) -> OdeSolution:
    free = sp.exp(sp.factor((1 - r) * _antiderivative(a, t)))
    accumulated = sp.Add.make_args(_antiderivative(b / free, t))
    forced = _combined(sp.Add(*((1 - r) * free * term for term in accumulated)))
    decay = _combined(free / free.subs(t, t0))
    general = (CONSTANT * free + forced) ** (1 / (1 - r))
    z = (x0 ** (1 - r) - forced.subs(t, t0)) * decay + forced
    if r == 0:
        return OdeSolution("linear", general, z, sp.S.One)
    # From zero, with r < 1, many paths start. This is the one that leaves at once.
    if x0.is_nonnegative and not x0.is_zero:
        return OdeSolution("Bernoulli", general, z ** (1 / (1 - r)), z)
    # z(t) / z(t0) stays positive whatever the sign of x0, so its root keeps the right branch.
    ratio = decay + x0 ** (r - 1) * (forced - forced.subs(t, t0) * decay)
    return OdeSolution("Bernoulli", general, x0 * ratio ** (1 / (1 - r)), ratio)


def _separable(rate: sp.Expr, x: sp.Symbol, t: sp.Symbol, x0: sp.Expr, t0: sp.Expr) -> OdeSolution:
    parts = sp.separatevars(rate, symbols=[x, t], dict=True)
    if parts is None:
        raise SolverError(f"{x}' = {rate} is not linear, Bernoulli or separable.")
    left = _antiderivative(1 / parts[x], x)
    right = _antiderivative(parts["coeff"] * parts[t], t)
    level = sp.Dummy()
    try:
        inverses = sp.solve(left.subs(x, unknown := sp.Dummy()) - level, unknown)
    except NotImplementedError:
        inverses = []
    if len(inverses) != 1:
        raise SolverError(f"{x}' = {rate} leaves {x} implicit: {left} = {right} + C.")
    reached = left.subs(x, x0) + right - right.subs(t, t0)
    path = inverses[0].subs(level, reached)
    # A solution ends where its formula turns complex, or jumps to another branch of the inverse.
    error = abs(left.subs(x, path) - reached) + abs(sp.im(path, evaluate=False))
    alive = sp.Rational(1, 10**9) - error
    return OdeSolution("separable", inverses[0].subs(level, right + CONSTANT), path, alive)
