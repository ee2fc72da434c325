"""A quadratic reward and linear laws of motion, with noise that is drawn after the choice.

Each route returns the matrices F and P of the rule u = F y and the value y'Py, where y = (1, x).
"""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from oracle.errors import SolverError
from oracle.solvers.programming.period import Vector

_MOST_SWEEPS = 200_000
_UNBOUNDED = (
    "The regulator has no best rule. Check that the reward is concave, and that the controls can "
    "keep the discounted losses finite."
)


def by_riccati(
    reward: Vector, law: Vector, noise: Vector, scrap: Vector, beta: float, dates: int | None
) -> tuple[Vector, Vector]:
    """Solve Riccati's equation for the mean law, and add what the noise costs.

    With z = (1, x, u), the reward is z' `reward` z, and the next y has the mean `law` z and the
    covariance `noise`. After so many `dates`, if any, y is worth y' `scrap` y.
    """
    from scipy.linalg import solve_discrete_are, solve_discrete_lyapunov

    n, P = len(law), scrap
    if dates is None:
        A, B = np.hsplit(np.sqrt(beta) * law, [n])
        try:
            P = -solve_discrete_are(A, B, -reward[:n, :n], -reward[n:, n:], s=-reward[:n, n:])
            # Two of Newton's steps restore the digits that a reward with no state in it loses.
            for _ in range(2):
                z = np.vstack([np.eye(n), _maximised(reward + beta * law.T @ P @ law, n)[0]])
                P = solve_discrete_lyapunov(np.sqrt(beta) * (law @ z).T, z.T @ reward @ z)
        except (np.linalg.LinAlgError, ValueError):
            raise SolverError(_UNBOUNDED) from None
    for _ in range(dates or 1):
        cost = beta * np.trace(P @ noise)
        F, P = _maximised(reward + beta * law.T @ P @ law, n)
        P[0, 0] += cost if dates else cost / (1 - beta)
    return F, P


def by_fitting(
    reward: Callable[..., Any],
    motion: Callable[..., Sequence[Any]],
    scrap: Callable[..., Any],
    draws: tuple[Sequence[Vector], Vector],
    sizes: tuple[int, int],
    beta: float,
    dates: int | None,
) -> tuple[Vector, Vector]:
    """Iterate on the value, fitting a quadratic to the right side of the Bellman equation.

    `draws` holds each shock's values as a column, and their chances. `sizes` counts the states
    and the controls.
    """
    n, total, (shocks, chances) = sizes[0] + 1, sum(sizes) + 1, draws
    z = np.random.default_rng(0).normal(size=(total, 4 * total**2))
    z[0] = 1
    rows, columns = np.array(list(combinations_with_replacement(range(total), 2))).T
    fitter, zero = np.linalg.pinv((z[rows] * z[columns]).T), np.zeros((len(chances), z.shape[1]))
    ahead = np.array([x + zero for x in (1, *motion(*z[1:], *shocks))])
    moments, today = np.einsum("s,isk,jsk->kij", chances, ahead, ahead), reward(*z[1:])

    def fitted(heights: Vector) -> Vector:
        half = np.zeros((total, total))
        half[rows, columns] = fitter @ heights / 2
        return half + half.T

    # With no last date, a first guess that charges for the states rules out debts that explode.
    P = fitted(scrap(*z[1:n]) + zero[0])[:n, :n] if dates else -np.eye(n)
    for sweep in range(1, _MOST_SWEEPS):
        before, (F, P) = P, _maximised(fitted(today + beta * np.tensordot(moments, P)), n)
        if sweep == dates or (not dates and abs(P - before).max() <= 1e-14 * abs(P).max()):
            return F, P
    raise SolverError(_UNBOUNDED)


def _maximised(form: Vector, n: int) -> tuple[Vector, Vector]:
    """Return the rule that maximises a quadratic form in (y, u), and the form in y that is left."""
    if not abs(form).max() < 1e100 or np.linalg.eigvalsh(form[n:, n:]).max() >= 0:
        raise SolverError(_UNBOUNDED)
    rule = -np.linalg.solve(form[n:, n:], form[n:, :n])
    return rule, form[:n, :n] + form[:n, n:] @ rule
