import math
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from sympy import Eq, Max, Piecewise, Rational, erf, erfc, exp, log, oo, sqrt

from oracle.errors import DeclarationError
from oracle.kernel.compiled import Compiled, evaluation

x, y, z = sp.symbols("x y lambda", real=True)
k = sp.Symbol("k", integer=True)
d1 = log(x) / y + y / 2
CALL = x * erfc(-d1 / sqrt(2)) / 2 - erfc((y - d1) / sqrt(2)) / 2

KNOWN = [
    (x + y - z, (0.1, 0.2, 0.3), 0.0),
    (1 / (x + y - z), (0.1, 0.2, 0.3), math.nan),
    (x / y, (1, 0, 0), math.nan),
    (x / y, (0, 0, 0), math.nan),
    (exp(x) - 1, (1e-80, 0, 0), 1e-80),
    (log(1 + x), (1e-20, 0, 0), 1e-20),
    ((1 + x) ** (1 / x), (1e-80, 0, 0), math.e),
    (y - erf(x), (20, 1, 0), math.erfc(20)),
    (1 + erf(x), (-20, 0, 0), math.erfc(20)),
    (erf(x) / 2 - Rational(1, 2), (20, 0, 0), -math.erfc(20) / 2),
    (erfc(-x), (-20, 0, 0), math.erfc(20)),
    (exp(x) / (1 + exp(x)), (800, 0, 0), 1.0),
    (x**100 * y**100 / z**150, (0.01, 0.01, 0.01), 1e-100),
    (x * y / z, (1e-200, 1e-200, 1e-300), 1e-100),
    (log(x) + log(y) - log(z), (2, 3, 6), 0.0),
    (sp.sin(sp.pi * x), (3, 0, 0), 0.0),
    (sqrt(x), (-4, 0, 0), 2j),
    (sqrt(x) * sqrt(y), (-2, -8, 0), -4.0),
    (x ** Rational(1, 3), (-8, 0, 0), 1 + 3**0.5 * 1j),
    (x**y, (0, 0, 0), 1.0),
    (x + sp.I * y, (1, 2, 0), 1 + 2j),
    (log(x), (0, 0, 0), -math.inf),
    (exp(-x), (math.inf, 0, 0), 0.0),
    (Piecewise((oo, x > 1), (1 / (1 - x), True)), (2, 0, 0), math.inf),
    (Piecewise((log(y), Eq(x, 1)), (y ** (1 - x) / (1 - x), True)), (1, 2, 0), math.log(2)),
    (Piecewise((1, x + y > z), (2, True)), (0.1, 0.2, 0.3), 2.0),
    (Piecewise((1, x > 0)), (-1, 0, 0), math.nan),
    (Max(x + y - z, 0), (0.1, 0.2, 0.3), 0.0),
    (Max(sqrt(x), y), (-1, 2, 0), math.nan),
    (sp.Min(x, y, z) + abs(x), (-1, -3, 2), -2.0),
    (sp.floor(x / y), (0.3, 0.1, 0), 3.0),
    (sp.ceiling(log(x) / log(y)), (125, 5, 0), 3.0),
    (sp.sign(x) + sp.Heaviside(y), (-2, 0, 0), -0.5),
    (sp.LambertW(x), (math.e, 0, 0), 1.0),
    (sp.LambertW(-x * exp(-x), -1), (2, 0, 0), -2.0),
    (sp.Sum(sp.binomial(y, k) * x**k, (k, 0, y)), (0.5, 10, 0), 1.5**10),
    (sp.Sum(x**k, (k, 0, oo)), (0.5, 0, 0), 2.0),
    (sp.Product(k + x, (k, 1, y)), (1, 3, 0), 24.0),
    (sp.Integral(exp(-z * x), (z, 0, 1)), (2, 0, 0), (1 - math.exp(-2)) / 2),
    (sp.gamma(x) + sp.atan2(y, z), (5, 0, 1), 24.0),
    (sp.Integer(3), (0, 0, 0), 3.0),
    (Eq(x + y, z), (0.1, 0.2, 0.3), True),
    (sqrt(x) * sqrt(y) < z, (2, 8, 4), False),
    ((x > 0) & ~((y > 0) | (z > 0)), (1, -1, 0), True),
    (x < oo, (1, 0, 0), True),
    (sp.true, (0, 0, 0), True),
]


@pytest.mark.parametrize(("expression", "point", "expected"), KNOWN, ids=str)
def test_hard_points_come_out_right_alone_and_in_arrays(expression, point, expected):
    compiled = Compiled([x, y, z], [expression])
    (alone,) = compiled(*point)
    (array,) = compiled.broadcast(*([value, value] for value in point))
    assert type(alone) is type(expected)
    assert array.dtype == type(expected)
    for value in (alone, *array.tolist()):
        assert value == pytest.approx(expected, rel=1e-10, abs=0, nan_ok=True)


@pytest.mark.parametrize(
    "expression",
    [CALL, (x**y - 1) / y, (1 - exp(-x * y)) / y - x, sqrt(x**2 + y) - x, sp.tanh(y) - sp.sin(y)],
    ids=str,
)
def test_ten_digits_survive_cancellation_over_many_scales(expression):
    rng = np.random.default_rng(0)
    ys = 10 ** rng.uniform(-7, 0.3, 40)
    xs = np.exp(ys * rng.uniform(-15, 15, 40))
    compiled = Compiled([x, y], [expression])
    points = list(zip(xs.tolist(), ys.tolist(), strict=True))
    truth = [
        float(expression.xreplace({x: sp.Float(repr(a), 120), y: sp.Float(repr(b), 120)}).n(120))
        for a, b in points
    ]
    np.testing.assert_allclose(compiled.broadcast(xs, ys)[0], truth, rtol=1e-10)
    np.testing.assert_allclose([compiled(*point)[0] for point in points], truth, rtol=1e-10)


def test_ordinary_inputs_never_leave_floats(monkeypatch):
    monkeypatch.delattr(evaluation, "evaluate_precisely")
    compiled = Compiled([x, y], [CALL, Max(x - 2, 0) * exp(-y), x > y])
    assert compiled(1, 0.2)[0] == pytest.approx(0.0796556745540580)
    assert compiled.broadcast(np.linspace(0.3, 0.99, 20_000), 0.2)[1].max() == 0


def test_arrays_broadcast_and_constants_take_their_shape():
    total, one = Compiled([x, y], [x + y, 1]).broadcast([[1], [2]], [10, 20, 30])
    assert total.tolist() == [[11, 21, 31], [12, 22, 32]]
    assert one.shape == (2, 3)
    assert Compiled([x], [2 * x]).broadcast([])[0].shape == (0,)


def test_a_symbol_with_no_value_is_named():
    with pytest.raises(DeclarationError, match="lambda"):
        Compiled([x], [x + z])


def test_single_values_need_no_scipy():
    script = (
        "import sys, sympy; from oracle.kernel.compiled import Compiled; x = sympy.Symbol('x');"
        "Compiled([x], [sympy.erfc(x), sympy.LambertW(x)])(1.0); sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
