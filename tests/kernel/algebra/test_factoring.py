import random

import sympy as sp

from oracle.kernel.algebra.factoring import factor

a, b, c = sp.symbols("a b c")


def test_factors_are_those_that_sympy_finds():
    generator = random.Random(0)
    parts = [a, a + b, 2 * a - 3 * c, a * b + c, a**2 + b**2, a**2 - c**2, a * b * c - 1, b / 2 + 1]
    for _ in range(25):
        product = sp.expand(sp.prod(generator.choices(parts, k=3)))
        factored = factor(c * product)
        assert sp.expand(factored) == sp.expand(c * product)
        sums = [f.as_base_exp()[0] for f in sp.Mul.make_args(factored) if f.has(sp.Add)]
        assert all([n for _, n in sp.factor_list(total)[1]] == [1] for total in sums)


def test_an_identity_factors_to_zero():
    assert factor((a + b) ** 2 - a**2 - 2 * a * b - b**2) == 0


def test_irrational_coefficients_are_left_to_sympy():
    assert factor(sp.pi * a * b + sp.pi * a * c) == sp.pi * a * (b + c)
