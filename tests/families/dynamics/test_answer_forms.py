"""Each form of answer passes when it is right, however unusual, and fails when it is near."""

import cmath
import math

import numpy as np
import pytest
import sympy as sp

import oracle

t, A, B = sp.symbols("t A B")


def check(case, function, outputs, **options):
    return oracle.check(f"bootcamp.{case}", function, outputs=outputs, examples=8, **options)


def refusal(case, function, outputs):
    with pytest.raises(AssertionError) as failure:
        check(case, function, outputs)
    return str(failure.value)


@pytest.mark.parametrize(
    "eigenvalues",
    [
        [2.5 + 23**0.5 / 2 * 1j, 2.5 - 23**0.5 / 2 * 1j],
        np.linalg.eigvals([[2, 6], [-1, 3]])[::-1],
        [(2.5, -(23**0.5) / 2), (2.5, 23**0.5 / 2)],
        sp.Matrix([[2, 6], [-1, 3]]).eigenvals(),
        "(5 ± i sqrt(23))/2",
        [{"re": 2.5, "im": side * 23**0.5 / 2} for side in (1, -1)],
    ],
)
def test_a_complex_pair_may_be_written_either_way(eigenvalues):
    check("exercise-1.4b", lambda: eigenvalues, "eigenvalues")


@pytest.mark.parametrize(
    "eigenvalues", [[2.5 + 2.4j, 2.5 - 2.4j], [2.5 + 23**0.5 / 2 * 1j] * 2, [2.5, 2.5], {"5/2": 0}]
)
def test_a_pair_that_is_rounded_or_not_conjugate_is_refused(eigenvalues):
    refusal("exercise-1.4b", lambda: eigenvalues, "eigenvalues")


def test_eigenvalues_may_come_in_any_order_but_all_must_come():
    check("exercise-1.4f", lambda: {3, 3 + 3**0.5, 3 - 3**0.5}, "eigenvalues")
    refusal("exercise-1.4f", lambda: [3, 3 + 3**0.5, 3 + 3**0.5], "eigenvalues")


def test_a_double_root_may_be_listed_once_or_split_by_rounding():
    def distinct_roots(matrix, x0, y0, t):
        (a, b), (c, d) = matrix
        gap = cmath.sqrt((a - d) ** 2 + 4 * b * c)
        return (a + d) / 2 if abs(gap) < 1e-7 else [(a + d + gap) / 2, (a + d - gap) / 2]

    check("repeated-eigenvalues", distinct_roots, "eigenvalues")
    refusal("repeated-eigenvalues", lambda matrix, x0, y0, t: np.trace(matrix) / 2, "eigenvalues")
    check(
        "repeated-eigenvalues", lambda matrix, x0, y0, t: np.linalg.eigvals(matrix), "eigenvalues"
    )


def test_an_eigenvector_may_have_any_scale_and_sign():
    check("example-1.1", lambda: [(-1, [1e-3, -1e-3]), (7, np.array([[-30], [-50]]))], "eigenpairs")
    refusal("example-1.1", lambda: [(-1, [1, -1]), (7, [0.601, 1])], "eigenpairs")
    refusal("example-1.1", lambda: [(7, [1, -1]), (-1, [3, 5])], "eigenpairs")
    assert "transpose" in refusal("example-1.1", lambda: [(7, [1, 1]), (-1, [5, -3])], "eigenpairs")


@pytest.mark.parametrize(
    "decompose",
    [
        np.linalg.eig,
        lambda matrix: tuple(np.linalg.eig(matrix)),
        lambda matrix: sp.Matrix(matrix).eigenvects(),
        lambda matrix: {value: vector for value, _, [vector] in sp.Matrix(matrix).eigenvects()},
    ],
)
def test_eigenpairs_may_come_as_a_library_gives_them(decompose):
    check("example-1.1", lambda: decompose([[2, 3], [5, 4]]), "eigenpairs")
    refusal("example-1.1", lambda: decompose([[2, 5], [3, 4]]), "eigenpairs")


@pytest.mark.parametrize(
    "general",
    [
        "1/(t + I t^2)",
        "1/(t + C t^2)",
        "x(t) = k/(k t - 3t^2)",
        r"\frac{1}{t(1 + (c_1 + c_2) t)}",
        "1/(t + t^2 (1/x0 - t0)/t0^2)",
        1 / (t + sp.sinh(A) * t**2),
        sp.Eq(sp.Function("x")(t), 1 / (t * (A * t + 1))),
        lambda t, c: 1 / (t - c * t**2),
    ],
)
def test_a_constant_may_have_any_name_and_stand_anywhere(general):
    check("exercise-3.2-1", lambda t0, x0, t: general, "general_solution")


@pytest.mark.parametrize(
    ("general", "reason"),
    [
        ("1/(t + t^2) + C", "does not satisfy"),
        ("1/(1.001 t + C t^2)", "does not satisfy"),
        ("1/(t + t^2)", "too few independent constants"),
        ("1/(t + (1 + C - C) t^2)", "too few independent constants"),
        (lambda t: 1 / t, "does not satisfy"),
        ("1/(t +", "cannot be read"),
        (None, "is expected"),
    ],
)
def test_a_family_that_is_near_or_not_general_is_refused(general, reason):
    message = refusal("exercise-3.2-1", lambda t0, x0, t: [general], "general_solution")
    assert reason in message


def test_a_formula_that_solves_the_equation_for_some_constants_only_is_general():
    check("exercise-3.2-2", lambda t0, x0, t: "e^(2t) (1 + e^t/K)^2", "general_solution")
    check("exercise-3.2-2", "(e^t + C e^(2t)/2)^2", "general_solution")
    check("exercise-3.2-2", "(C e^(2t)/10 - e^t)^2", "general_solution")
    refusal("exercise-3.2-2", "e^(4t + 2C)", "general_solution")
    refusal("exercise-3.2-2", lambda t0, x0, t: "(C e^(2t) - 2e^t)^2", "general_solution")


def test_the_constants_of_a_system_may_be_combined_in_any_independent_way():
    def family(fast, slow):
        modes = fast * sp.exp(5 * t), slow * sp.exp(-3 * t)
        return lambda x0, y0, t: [7 * modes[1] - modes[0], modes[0] + modes[1]]

    check("exercise-3.4", family(A + B, 2 * A - B), "general_solution")
    check("exercise-3.4", family(A * B, A / B), "general_solution")
    assert "too few" in refusal("exercise-3.4", family(A + B, 2 * A + 2 * B), "general_solution")
    assert "too few" in refusal("exercise-3.4", family(A, A**2), "general_solution")
    assert "too few" in refusal("exercise-3.4", family(A + B, sp.exp(A + B)), "general_solution")


def test_a_huge_constant_cannot_drown_a_wrong_mode():
    wrong = "(e^(3a + 5t) + 6b e^(-3t), b e^(-3t) - e^(3a + 5t))"
    assert "does not satisfy" in refusal("exercise-3.4", wrong, "general_solution")


def as_a_function(**parts):
    values = sp.lambdify((t, A, B), list(parts.values()), "math")
    return lambda *at: dict(zip(parts, values(*at), strict=True))


@pytest.mark.parametrize(
    "labelled",
    [
        lambda **parts: parts,
        lambda **parts: [sp.Eq(sp.Function(name)(t), part) for name, part in parts.items()],
        lambda **parts: [f"{name} = {part}" for name, part in parts.items()],
        lambda **parts: "; ".join(f"{name}(t) = {part}" for name, part in parts.items()),
        as_a_function,
    ],
)
def test_the_labels_of_a_general_solution_say_which_state_is_which(labelled):
    fast, slow = A * sp.exp(5 * t), B * sp.exp(-3 * t)
    x, y = fast + 7 * slow, slow - fast
    right, swapped = labelled(y=y, x=x), labelled(y=x, x=y)
    check("exercise-3.4", lambda x0, y0, t: right, "general_solution")
    refusal("exercise-3.4", lambda x0, y0, t: swapped, "general_solution")


def test_a_path_may_name_its_states_in_any_order():
    def path(kappa1, kappa2, _):
        fast, slow = kappa1 / 2 + kappa2 / 4, kappa1 / 2 - kappa2 / 4
        return lambda s: {
            "y": 2 * fast * math.exp(3 * s) - 2 * slow * math.exp(-s),
            "x": fast * math.exp(3 * s) + slow * math.exp(-s),
        }

    check("exercise-3.7a-1", path, "solution")


def test_a_steady_state_may_name_its_states_in_any_order():
    def steady(a, b, c, d, kappa1, kappa2):
        x, y = np.linalg.solve([[a, b], [c, d]], [-kappa1, -kappa2])
        return {"y_star": y, "x_star": x}

    check("linear-saddle-diagram", steady, "steady_state")


def test_a_general_solution_may_be_built_from_complex_eigenvectors():
    def solve(A, x0, y0, t):
        roots, vectors = np.linalg.eig(A)
        return lambda t, c1, c2: vectors @ ([c1, c2] * np.exp(roots * t))

    check("linear-ode-system", solve, "general_solution")
    refusal("linear-ode-system", lambda A, x0, y0, t: solve(A.T, x0, y0, t), "general_solution")


def test_a_general_solution_may_be_typed():
    check("exercise-3.4", "(7a e^(-3t) - b e^(5t), a e^(-3t) + b e^(5t))", "general_solution")
    refusal("exercise-3.4", "(7a e^(-3t) + b e^(5t), a e^(-3t) + b e^(5t))", "general_solution")


def test_a_general_solution_may_be_a_sum_of_vectors():
    column = r"\begin{{pmatrix}} {} \\ {} \end{{pmatrix}}".format
    modes = "c_1 e^{{5t}} {} + c_2 e^{{-3t}} {}".format
    check("exercise-3.4", modes(column(1, -1), column(7, 1)), "general_solution")
    check("exercise-3.4", "a e^(5t) (1, -1) - b e^(-3t) (7, 1)", "general_solution")
    refusal("exercise-3.4", modes(column(7, 1), column(1, -1)), "general_solution")
    assert "cannot be read" in refusal("exercise-3.4", "(1, -1) a + b", "general_solution")


def test_a_solution_may_be_a_python_function():
    def logistic(x0, t, rate=3):
        return lambda s: 3 / (1 + (3 / x0 - 1) * math.exp(-rate * s))

    check("exercise-3.1-2", lambda x0, t: logistic(x0, t), "solution")
    assert "near miss" in refusal("exercise-3.1-2", lambda x0, t: logistic(x0, t, 3.01), "solution")


def test_a_discrete_solution_may_be_the_list_of_its_values():
    def path(a, b, x0, t):
        values = [x0]
        for _ in range(t):
            values.append(a * values[-1] + b)
        return values

    check("linear-difference", path, "solution")


@pytest.mark.parametrize(
    ("case", "output", "function", "sentence"),
    [
        ("geometric-difference", "x_t", lambda a, x0, t: x0 * a ** (t - 1), "one period short"),
        ("theorem-3.2.2", "x_t", lambda lam, b, x0, t: x0 * np.exp(lam * t), "term is lost"),
        (
            "theorem-3.2.2",
            "x_t",
            lambda lam, b, x0, t: x0 * np.exp(lam * t) - b / lam,
            "instead of being solved for",
        ),
        (
            "complex-eigenvalues",
            "verdict",
            lambda matrix: "stable" if np.trace(matrix) < 0 else "unstable",
            "rule for a differential equation",
        ),
        (
            "theorem-3.2.3",
            "verdict",
            lambda lam, b, x0: "stable" if abs(lam) < 1 else "unstable",
            "rule for a difference equation",
        ),
        (
            "theorem-1.1.2",
            "cycle_verdict",
            lambda r: "stable" if 4 + 2 * r - r**2 < 1 else "unstable",
            "absolute value",
        ),
        (
            "exercise-3.7a-1",
            "x_t",
            lambda kappa1, kappa2, t: (
                (kappa1 / 2 + kappa2) * np.exp(3 * t) + (kappa1 / 2 - kappa2) * np.exp(-t)
            ),
            "transposed",
        ),
    ],
)
def test_the_usual_mistakes_are_named(case, output, function, sentence):
    assert sentence in refusal(case, function, output)


def test_steady_states_may_come_as_tuples_or_records_in_any_order():
    check(
        "exercise-3.1-2",
        lambda x0, t: [{"x": 3, "stability": "sink"}, (0, "Unstable")],
        "steady_states",
    )
    refusal("exercise-3.1-2", lambda x0, t: [(3, "stable")], "steady_states")


def test_steady_states_may_be_the_keys_of_a_mapping():
    check("exercise-3.1-2", lambda x0, t: {3: "stable", 0: "unstable"}, "steady_states")
    check("exercise-1.1-1", lambda: {1: (0, "superstable"), 0: (2, "repelling")}, "steady_states")
    refusal("exercise-3.1-2", lambda x0, t: {0: "stable", 3: "unstable"}, "steady_states")


@pytest.mark.parametrize(
    ("case", "output", "words"),
    [
        ("exercise-3.5c", "stability", "globally asymptotically stable"),
        ("example-1.2", "verdict", "stable spiral"),
        ("exercise-3.9a", "portrait", "saddle point (unstable)"),
    ],
)
def test_a_verdict_may_say_more_than_is_asked(case, output, words):
    check(case, lambda: words, output)
