"""Two problems in vectors of any length."""

from sympy import Eq

from oracle.case import Mistake, Output, Size, array, real, total, unknown_array
from oracle.families import ConstrainedOptimum

n = Size("n", draw=(2, 6), minimum=2)
mu = array("mu", [0.05, 0.08, 0.12], draw=(0.01, 0.15), shape=(n,), about="the mean returns")
covariances = [[0.04, 0.006, 0.002], [0.006, 0.09, 0.01], [0.002, 0.01, 0.16]]
Sigma = array(
    "Sigma",
    covariances,
    draw=(0.01, 0.2),
    shape=(n, n),
    form="covariance",
    about="the covariances of returns",
)
target = real("target", 0.09, draw=(0.03, 0.12))
w = unknown_array("weights", n)
markowitz = ConstrainedOptimum(
    "first-year.markowitz",
    statement="Find the portfolio of least variance with mean `target`. Short sales are allowed.",
    parameters=[mu, Sigma, target],
    minimise=w @ Sigma @ w,
    subject_to=[Eq(mu @ w, target), Eq(total(w), 1)],
    outputs={w: "each asset's share", "variance": Output("its variance", of="value")},
)

rows, columns = Size("rows", draw=(4, 9)), Size("columns", draw=(1, 4))
X = array("X", [[1, 1], [1, 2], [1, 3], [1, 5]], draw=(-3, 5), shape=(rows, columns))
y = array("y", [1, 3, 2, 6], draw=(-5, 10), shape=(rows,))
b = unknown_array("coefficients", columns)
least_squares = ConstrainedOptimum(
    "first-year.least-squares",
    statement="Minimise the squared length of $y - Xb$, where $X$ has full column rank.",
    parameters=[X, y],
    minimise=total((y - X @ b) ** 2),
    outputs={b: "the best $b$"},
    mistakes=[Mistake("You take the columns of X to be orthonormal.", {b: X.T @ y})],
)
