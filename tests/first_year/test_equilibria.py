"""The first-year exercises on equilibrium: their values, their checks, and students' solutions."""

from runpy import run_path

import numpy as np
import pytest
from scipy.optimize import brentq

import oracle
from oracle.case import evaluate
from oracle.case.evaluation import evaluation
from oracle.verification.verify import verify

VALUES = {
    "cournot": ("a b c1 c2", {"q1": 3, "q2": 2, "price": 5}),
    "oligopoly": ("a b c n", {"q": 2, "price": 4}),
    "edgeworth": ("a b ex ey", {"p": 1.285714, "xA": 0.6, "yA": 1.8}),
    "diamond": ("alpha beta gamma n", {"k_steady": 0.1288113}),
    "rbc": (
        "alpha beta delta rho hours",
        {"chi": 2.043669, "k_steady": 8.504526, "y_impact": 0.01604987},
    ),
}


@pytest.fixture(scope="module")
def pack(root):
    folder = root / "examples" / "first_year"
    return run_path(str(folder / "markets.py")) | run_path(str(folder / "business_cycles.py"))


@pytest.mark.parametrize("name", VALUES)
def test_it_gives_the_known_values_and_verifies(pack, name):
    parameters, values = VALUES[name]
    assert list(pack[name].specs) == parameters.split()
    assert dict(oracle.answer(pack[name])) == pytest.approx(values, rel=1e-6)
    found = verify(pack[name], trials=3)
    assert [check for check in found.checks if not check.passed] == []
    assert found.notes == []


@pytest.mark.parametrize("name", VALUES)
def test_a_wrong_answer_breaks_a_property(pack, name):
    case = pack[name]
    p = case.inputs({})
    key = evaluation(case).symbolic(p)
    for output in set(key) - {"y_impact"}:
        wrong = key | {output: 1.01 * key[output]}
        assert not all(claim.holds(p, wrong) for claim in case.all_properties)


@pytest.mark.parametrize(
    ("costs", "outputs"),
    [((2, 3), (3, 2)), ((2, 8), (4, 0)), ((8, 2), (0, 4)), ((2, 6), (4, 0)), ((11, 12), (0, 0))],
)
def test_key_and_formulas_cover_each_corner(pack, costs, outputs):
    case = pack["cournot"]
    p = case.inputs({"c1": costs[0], "c2": costs[1]})
    routes = evaluation(case)
    for found in (routes.symbolic(p), routes.numeric(p), evaluate(routes.formulas, p)):
        assert (found["q1"], found["q2"]) == pytest.approx(outputs, abs=1e-8)


def cournot(a, b, c1, c2, corners=True):
    q1, q2 = (a - 2 * c1 + c2) / (3 * b), (a - 2 * c2 + c1) / (3 * b)
    if corners and min(q1, q2) < 0:
        alone = max(a - min(c1, c2), 0) / (2 * b)
        q1, q2 = (alone, 0) if c1 < c2 else (0, alone)
    return q1, q2, a - b * (q1 + q2)


def oligopoly(a, b, c, n, collude=False):
    q = max(a - c, 0) / (b * (2 * n if collude else n + 1))
    return q, a - b * n * q


def edgeworth(a, b, ex, ey, invert=False):
    p = b * ey / ((1 - a) * ex)
    return 1 / p if invert else p, a * ex, (1 - a) * p * ex


def diamond(alpha, beta, gamma, n):
    def excess_saving(k):
        R = alpha * k ** (alpha - 1)
        rate = 1 / (1 + beta ** (-1 / gamma) * R ** (1 - 1 / gamma))
        return rate * (1 - alpha) * k**alpha - (1 + n) * k

    return brentq(excess_saving, 1e-9, 10, xtol=1e-15)


def rbc(alpha, beta, delta, rho, hours, fixed_hours=False):
    r = 1 / beta - 1 + delta
    k = hours * (alpha / r) ** (1 / (1 - alpha))
    y = r * k / alpha
    c = y - delta * k
    chi = (1 - alpha) * y / hours * (1 - hours) / c
    # In logs, with hours substituted out: y = yz z + yk k + yc c. Guess c = ck k + cz z.
    boost = (1 - alpha) * (1 - hours)
    yz, yk, yc = np.array([1, alpha, -boost]) / (1 - boost)
    kk, kc, kz = 1 - delta + y / k * yk, (y * yc - c) / k, y / k * yz
    d, g = 1 - beta * r * yc, beta * r * (yk - 1)
    ck = next(x for x in np.roots([d * kc, d * kk - g * kc - 1, -g * kk]) if abs(kk + kc * x) < 1)
    cz = (beta * r * yz * rho - (d * ck - g) * kz) / ((d * ck - g) * kc + d * rho - 1)
    return chi, k, 0.01 if fixed_hours else 0.01 * (yz + yc * cz)


@pytest.mark.parametrize(
    ("right", "wrong", "mistake"),
    [
        (cournot, lambda a, b, c1, c2: cournot(a, b, c1, c2, corners=False), "corner"),
        (oligopoly, lambda a, b, c, n: oligopoly(a, b, c, n, collude=True), "collude"),
        (edgeworth, lambda a, b, ex, ey: edgeworth(a, b, ex, ey, invert=True), "upside down"),
        (diamond, lambda alpha, beta, gamma, n: diamond(alpha, beta, gamma, 0), "workers"),
        (rbc, lambda alpha, beta, delta, rho, hours: rbc(alpha, beta, delta, rho, hours, 1), "y_i"),
    ],
)
def test_a_right_solution_passes_and_a_wrong_one_fails(pack, right, wrong, mistake):
    oracle.check(pack[right.__name__], right, examples=20)
    with pytest.raises(AssertionError, match=mistake):
        oracle.check(pack[right.__name__], wrong, examples=20)
