import pytest
import sympy as sp
from sympy import Integral, exp, log

from oracle.errors import DeclarationError, SolverError
from oracle.solvers.stochastic import Covariance, ItoProcess, Mean, Variance, W, exact_answer
from oracle.solvers.stochastic.path_quadrature import numerical_answers

u = sp.Symbol("u", positive=True)
share = ItoProcess("S", 1, drift=lambda t, S: S, diffusion=lambda t, S: S / 2)
rate = ItoProcess("r", 0, diffusion=lambda t, r: 1)
bank = ItoProcess("B", 1, drift=lambda t, B: rate(t) * B)
area = ItoProcess("A", drift=lambda t, A: rate(t))


@pytest.mark.parametrize(
    ("question", "value"),
    [
        (Mean(bank(1)), exp(sp.Rational(1, 6))),
        (Variance(Integral(area(u), (u, 0, 1))), sp.Rational(1, 20)),
        (Variance(Integral(log(share(u)), (u, 0, 1))), sp.Rational(1, 12)),
        (Covariance(W(1), Integral(u * rate(u), (u, 0, 1))), sp.Rational(1, 3)),
        (Mean(Integral(rate(u), (u, 1, 3)), given={rate(1): 2}), 4),
        (Mean(Integral(share(u), (u, 0, 1))), sp.E - 1),
    ],
)
def test_both_routes_integrate_one_process_inside_another(question, value):
    assert sp.simplify(exact_answer(question) - value) == 0
    assert numerical_answers({"x": question}, {})["x"] == pytest.approx(float(value), rel=1e-9)


def test_what_has_no_normal_law_is_refused():
    with pytest.raises(SolverError, match="as a normal variable"):
        exact_answer(Variance(Integral(share(u), (u, 0, 1))))
    with pytest.raises(DeclarationError, match="take outside"):
        Mean(Integral(W(1) * W(u), (u, 0, 1)))
