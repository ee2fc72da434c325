"""What the three economies share: households that optimise, and competitive wages."""

from collections.abc import Sequence

from sympy import Derivative, Eq, Expr, Symbol

from oracle.case import between, positive, unknowns

k, w, multiplier = unknowns("k w lambda", positive=True)
alpha = between("alpha", 0, 1, default=0.36, draw=(0.2, 0.6), about="capital's share")
beta = positive("beta", 0.43, draw=(0.2, 0.9), about="patience")
gamma = positive("gamma", 0.31, draw=(0.1, 0.8), about="the taste for children")
phi = positive("phi", 0.13, draw=(0.08, 0.3), about="the time that a child takes")


def optimal(choices: Sequence[Symbol], utility: Expr, unspent: Expr) -> list[Eq]:
    """The first-order conditions, and a budget that leaves nothing `unspent`."""
    lagrangian = utility + multiplier * unspent
    return [Eq(Derivative(lagrangian, x), 0, evaluate=False) for x in (*choices, multiplier)]


def competitive_wage(output: Expr) -> Eq:
    """Labour earns what is left of `output` per worker once capital has its marginal product."""
    return Eq(w, output - k * Derivative(output, k), evaluate=False)
