"""Closed-form paths equal simulated ones."""

import numpy as np
import pytest
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.tidying import tidy
from oracle.solvers.dynamics import Clock, Law, simulate_law, solve_ode
from oracle.solvers.dynamics.closed_forms import closed_form

x, y, t = sp.symbols("x y t", real=True)


@pytest.mark.parametrize("clock", Clock)
@pytest.mark.parametrize(
    "rules",
    [
        (x + 2 * y + 1, 3 * x),
        (x - y, x + y + 2),
        (2 * x + y, 2 * y - 1),
        (x + y + 1, y + 1),
        (y + 1, sp.S.One),
    ],
    ids=["distinct", "complex", "defective", "unit roots", "zero roots"],
)
def test_linear_systems_of_every_kind(rules, clock):
    law = Law((x, y), rules, clock, t)
    formula = closed_form(law, (sp.S.One, sp.S(-2)), sp.S.Zero).path
    for date in (0, 1, 3):
        exact = [complex(entry.subs(t, date)) for entry in formula]
        assert exact == pytest.approx(simulate_law(law, {}, [1, -2], [date])[0].tolist(), abs=1e-9)


@pytest.mark.parametrize(
    ("rate", "method"),
    [
        (t * x + t, "linear"),
        (x - x**3, "Bernoulli"),
        ((x - 1) * (3 - x), "Bernoulli"),
        (t * sp.exp(-x), "separable"),
    ],
)
def test_scalar_equations_of_every_kind(rate, method):
    found = solve_ode(rate, x, t, sp.Rational(3, 2), 0)
    [[simulated]] = simulate_law(Law((x,), (rate,), Clock.CONTINUOUS, t), {}, [1.5], [0.8])
    assert found.method == method
    assert float(found.particular.subs(t, 0.8)) == pytest.approx(simulated)
    assert sp.simplify(found.general.diff(t) - rate.subs(x, found.general)) == 0


def test_an_equation_of_no_known_kind_is_refused():
    with pytest.raises(SolverError, match="not linear, Bernoulli or separable"):
        solve_ode(x**2 + t, x, t, 0, 0)


def test_a_path_that_blows_up_is_refused():
    with pytest.raises(SolverError, match="does not last"):
        simulate_law(Law((x,), (x**2,), Clock.CONTINUOUS), {}, [1], [2])


def test_tidying_powers_keeps_their_value():
    a, b, alpha, beta = symbols = sp.symbols("a b alpha beta", positive=True)
    k = (a / (1 + b)) ** (1 / (1 - alpha))
    formula = (b * k) ** alpha / k + k ** (beta - 2) * sp.sqrt(k) + (k**alpha + 1) ** beta
    for values in np.random.default_rng(0).uniform(0.1, 0.9, (3, 4)):
        at = dict(zip(symbols, values, strict=True))
        assert float(tidy(formula).subs(at)) == pytest.approx(float(formula.subs(at)))
