"""A smooth maximum under equality constraints, to nearly every digit.

An optimiser finds the peak, but can place it to only half the digits of its height. Newton's method
on Lagrange's conditions, with numerical derivatives, supplies the rest.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import complex_step
from oracle.kernel.newton import Move, newton

Bounds = Sequence[tuple[float | None, float | None]]


@np.errstate(all="ignore")
def interior_maximum(problem: Callable[[NDArray], Any], start: NDArray, bounds: Bounds) -> NDArray:
    """Return the best choice. `problem` gives the objective and then the constraints.

    It is called with a column of choices for each trial.

    >>> area = lambda x: [x[0] * x[1], x[0] + 2 * x[1] - 4]
    >>> interior_maximum(area, np.ones(2), [(0, None)] * 2).round(12)
    array([2., 1.])
    """
    from scipy.optimize import minimize

    def values(x: NDArray) -> NDArray:
        return np.array(problem(x[:, None]))[:, 0]

    def slopes(x: NDArray) -> NDArray:
        return complex_step(problem, x)

    equalities = {"type": "eq", "fun": lambda x: values(x)[1:], "jac": lambda x: slopes(x)[1:]}
    found = minimize(
        lambda x: -values(x)[0],
        start,
        jac=lambda x: -slopes(x)[0],
        bounds=bounds,
        constraints=[equalities] if len(values(start)) > 1 else [],
        method="SLSQP",
        options={"ftol": 1e-11, "maxiter": 500},
    )
    x, first = found.x, slopes(found.x)
    if not (found.success and np.isfinite(first).all()):
        raise SolverError(f"Direct optimisation failed: {found.message}.")

    n, m = len(x), len(first) - 1
    weights = np.append(1, np.linalg.lstsq(first[1:].T, -first[0])[0])
    hessian = np.array([weights @ (slopes(x + h) - first) for h in 1e-7 * np.eye(n)]) / 1e-7
    inverse = np.linalg.pinv(
        np.block([[hessian, first[1:].T], [first[1:], np.zeros((m, m))]]), 1e-9
    )

    def misses(z: NDArray) -> NDArray:
        return np.append(np.append(1, z[n:]) @ slopes(z[:n]), values(z[:n])[1:])

    best = newton(
        lambda z: Move(-inverse @ misses(z)), [*x, *weights[1:]], tolerance=1e-14, iterations=8
    ).point
    if not abs(misses(best)).max() < 1e-10 * max(1, abs(first).max()):
        raise SolverError("Direct optimisation found no maximum in the interior.")
    return best[:n]
