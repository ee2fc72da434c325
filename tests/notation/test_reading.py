"""How text is read, what is said when it cannot be, and what it is worth at given numbers."""

import math
import pickle

import pytest

from oracle.notation import NotationError, evaluate, read, written


@pytest.mark.parametrize(
    ("typed", "reading"),
    [
        ("a/2b", "(a/2)*b"),
        ("e^rT", "e^r*T"),
        ("e^-x^2", "e^(-x^2)"),
        ("k_t+1", "k_t + 1"),
        ("k_(1+t)", "k_{t+1}"),
        ("βwR", "beta*w*R"),
        ("SN(d1)", "S*Phi(d_1)"),
        ("N*(1+r)", "N*(1 + r)"),
        ("sin 2x cos x", "sin(2*x)*cos(x)"),
        ("ln x/y", "ln(x)/y"),
        ("√2x", "sqrt(2)*x"),
        (r"\sin^2 x + \tan^{-1}(x)", "sin(x)^2 + atan(x)"),
        (r"\log_2 8 - log10(x)", "log(8, 2) - log(x, 10)"),
        (r"\frac12\sigma^2", "(1/2)*sigma^2"),
        (r"k^\alpha_t", "k_t^alpha"),
        ("||x| - 1|", "abs(abs(x) - 1)"),
        ("u(c, l) + u'(c) + k'", "u(c, l) + u'(c) + k_{prime}"),
        ("x ∈ (0, 1]", "0 < x and x <= 1"),
        (r"s \wedge t - st", "min(s, t) - s*t"),
        ("s < t ∧ t < 1", "s < t and t < 1"),
        ("1 ± x", "{1 + x, 1 - x}"),
        (
            r"\begin{cases} x, & \text{if } x>0 \\ 0 & \text{otherwise}\end{cases}",
            "Piecewise((x, x > 0), (0, True))",
        ),
    ],
)
def test_the_reading_shows_every_convention(typed, reading):
    assert written(read(typed)) == reading


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("θ₀", ["theta0"]),
        ("theta0", ["theta_0"]),
        (r"c_{\text{young}}", ["c", "c_young"]),
        ("λ", ["lam"]),
        ("lambda", ["lambda_"]),
        (r"\bar{k}", ["k", "kbar"]),
        ("k^*", ["k", "k_star"]),
        ("R_f", ["R", "f", "Rf"]),
        (r"\varphi", ["phi", "varphi"]),
        (r"\phi", ["varphi", "phi"]),
        ("φ", ["phi"]),
        ("px", ["p_x"]),
    ],
)
def test_a_declared_name_has_many_spellings(typed, names):
    assert written(read(typed, names)) == names[-1]


def test_a_declared_name_does_not_swallow_its_neighbours():
    assert written(read("exp(px) + p_x + x_1", ["e", "p", "x", "p_x"])) == "exp(p*x) + p_x + x_1"


@pytest.mark.parametrize(
    ("typed", "position", "hint"),
    [
        ("w/(1+beta", 2, 'Add a ")"'),
        ("w/1+beta)", 8, "Remove it"),
        ("(1+r]", 4, 'needs a ")"'),
        ("βw + * R", 5, "has to come before it"),
        ("1 + ", 4, "Finish the formula"),
        (r"\alpha + \bta", 9, 'Did you mean "beta"'),
        (r"\sum_t x", 0, "Work out sums"),
        ("1,000", 2, "no separators"),
        ("2 3/2", 2, "a product with *"),
        ("5 °", 2, "no units"),
        ("__import__('os')", 11, "only the mathematics"),
    ],
)
def test_unreadable_text_has_a_position_and_a_hint(typed, position, hint):
    with pytest.raises(NotationError) as caught:
        read(typed)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.position == position
    assert hint in error.hint


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ("1,500", "1500 or 1.500"),
        ("€1.500", "two readings"),
        ("27 cents", "two readings"),
        ("($5.00)", "may be a loss"),
        ("0,5 + max(1,2)", "two readings"),
        (r"\sum_{t=0}^{\infty} β^t", "Work out sums"),
        (r"\sum_{t=0}^{99999} β^t", "too many terms"),
        ("1 + β + ... + β^T", "in full"),
    ],
)
def test_what_cannot_be_read_in_one_way_is_refused(typed, why):
    with pytest.raises(NotationError, match=why):
        read(typed, one_number=True)


def test_a_declared_name_is_no_unit_and_no_word():
    assert written(read("2 years", ["years"])) == "2*years"
    assert written(read("wage hours = 1", ["wage", "hours"])) == "wage*hours = 1"


def test_a_sum_is_worked_out_at_whole_limits_only():
    total = read(r"\sum_{t=1}^{T} t")
    assert evaluate(read(written(total)), {"T": 4.0}) == 10
    with pytest.raises(NotationError, match="not a whole number"):
        evaluate(total, {"T": 4.5})


def test_latex_in_a_string_that_is_not_raw_is_still_read():
    assert read("\frac{\alpha}{\theta} \times \rho^\beta") == read("α/θ * ρ^β")


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("c = w/4", 0.025),
        ("3w - 0.3", 0.0),
        ("(1 + w^40) - 1", 1e-40),
        ("1 - N(10)", pytest.approx(math.erfc(10 / math.sqrt(2)) / 2, rel=1e-13, abs=0)),
        ("tanh(30000w)", 1.0),
        ("(1 - N(20))/N(-20)", 1.0),
        ("N(-1e6) + N(1e6)", 1.0),
        ("1 - N(40) + e^(-5000) + w", 0.1),
        ("[[1, w], [2, 3]]", [[1.0, 0.1], [2.0, 3.0]]),
        ("1 + 2i + sqrt(-4)", 1 + 4j),
        ("-inf", -math.inf),
        ("w < 1", True),
    ],
)
def test_a_value_has_no_rounding_of_floats_in_it(typed, value):
    assert evaluate(read(typed), {"w": 0.1}) == value


@pytest.mark.parametrize("typed", ["1/(10w - 1)", "ln(w - 1)", "tan(pi/2)", "v + 1", "u'(w)"])
def test_a_formula_without_a_real_value_says_so(typed):
    with pytest.raises(NotationError):
        evaluate(read(typed), {"w": 0.1}, real=True)
