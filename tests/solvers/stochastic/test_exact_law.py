import pytest
import sympy as sp

from oracle.errors import DeclarationError, SolverError
from oracle.solvers.stochastic import (
    Covariance,
    Diffusion,
    Drift,
    ItoProcess,
    Mean,
    Probability,
    Value,
    Variance,
    W,
    exact_answer,
    normal_cdf,
)
from oracle.solvers.stochastic.path_quadrature import numerical_answers

s, t = sp.symbols("s t", positive=True)
AREA = ItoProcess("A", drift=lambda t, A: W(t))
OU = ItoProcess("X", 2, drift=lambda t, X: -X, diffusion=lambda t, X: 1)
GBM = ItoProcess("S", 1, drift=lambda t, S: S / 10, diffusion=lambda t, S: S / 2)
CUBIC = ItoProcess("I", diffusion=lambda t, I: W(t) ** 2)

TEXTBOOK = {
    "fourth moment": (Mean(W(t) ** 4), 3 * t**2),
    "bridge mean": (Mean(W(s), given={W(t): 1}), s / t),
    "bridge variance": (Variance(W(s), given={W(t): 1}), s * (t - s) / t),
    "area variance": (Variance(AREA(t)), t**3 / 3),
    "area covariance": (Covariance(AREA(t), W(t)), t**2 / 2),
    "wave": (Mean(sp.cos(W(t))), sp.exp(-t / 2)),
    "reverting covariance": (Covariance(OU(s), OU(t)), sp.exp(-t) * sp.sinh(s)),
    "reverting forecast": (Mean(OU(t), given={OU(s): 1}), sp.exp(s - t)),
    "lognormal square": (Mean(GBM(t) ** 2), sp.exp(9 * t / 20)),
    "lognormal chance": (Probability(GBM(t) > 1), normal_cdf(-sp.sqrt(t) / 20)),
    "isometry": (Variance(CUBIC(t)), t**3),
    "drift of a reciprocal": (Drift(1 / GBM(t), given={GBM(t): 2}), sp.Rational(3, 40)),
    "noise of a product": (Diffusion(W(t) * OU(t), given={W(t): 1, OU(t): 3}), 4),
}


@pytest.mark.parametrize(("question", "known"), TEXTBOOK.values(), ids=TEXTBOOK)
def test_algebra_and_quadrature_both_give_the_textbook_answer(question, known):
    dates = {s: 0.7, t: 1.6}
    expected = pytest.approx(float(sp.S(known).subs(dates)), rel=1e-8)
    assert float(exact_answer(question, [s < t]).subs(dates)) == expected
    assert numerical_answers({"x": question}, dates)["x"] == expected


def test_a_value_that_is_still_random_is_refused():
    with pytest.raises(SolverError, match="still random"):
        exact_answer(Value(AREA(t), given={W(t): 1}))


def test_a_process_without_a_linear_equation_has_no_exact_moments():
    root = ItoProcess("R", 1, diffusion=lambda t, R: sp.cbrt(R))
    with pytest.raises(SolverError, match="No exact law"):
        exact_answer(Variance(root(t)))


def test_coefficients_may_not_look_at_another_date():
    with pytest.raises(DeclarationError, match="no other random value"):
        ItoProcess("F", diffusion=lambda t, F: W(t + 1))(t)
