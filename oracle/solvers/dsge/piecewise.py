"""Occasionally binding constraints, by piecewise-linear paths (Guerrieri and Iacoviello, 2015).

Each set of binding constraints is a regime, linearised at the steady state in which none binds:

    A y(t+1) + B y(t) + C y(t-1) + D e(t) + constant = 0.

After each surprise, the regimes to come are guessed, the path is solved backwards from the return
to the reference regime, and the guess is corrected where the path contradicts it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.solvers.dsge.linearisation import Linearisation

_MOST_GUESSES = 100


class Regime(NamedTuple):
    linear: Linearisation
    constant: NDArray


def piecewise_path(
    regime: Callable[[tuple[bool, ...]], Regime],
    P: NDArray,
    corrected: Callable[[NDArray, NDArray], NDArray],
    surprises: NDArray,
    guess: NDArray,
) -> NDArray:
    """Return the deviations from the steady state, with a row for each row of `surprises`.

    `P` is the reference regime's rule. `guess` says which constraints bind at each date ahead, and
    `corrected` maps a path and such a guess to a better one.
    """
    found, ahead = np.zeros((len(surprises), len(P))), np.zeros((len(guess), len(P)))
    for date, shocks in enumerate(surprises):
        for _ in range(_MOST_GUESSES if date == 0 or shocks.any() else 0):
            ahead = _foreseen(regime, P, guess, found[date - 1], shocks)
            guess, earlier = corrected(ahead, guess), guess
            if np.array_equal(guess, earlier):
                break
        else:
            if date == 0 or shocks.any():
                raise SolverError(
                    f"The regimes after the shock of period {date + 1} do not settle."
                )
        if guess[-1].any() or not np.isfinite(ahead).all():
            raise SolverError(f"A constraint still binds {len(guess)} periods after a shock.")
        found[date] = ahead[0]
        ahead = np.vstack([ahead[1:], P @ ahead[-1]])
        guess = np.vstack([guess[1:], guess[-1]])
    return found


def _foreseen(
    regime: Callable[[tuple[bool, ...]], Regime],
    P: NDArray,
    binding: NDArray,
    past: NDArray,
    shocks: NDArray,
) -> NDArray:
    """Return the path after one surprise, given the constraints that bind at each date."""
    rules = [(P, np.zeros(len(P)))]
    for date in range(np.flatnonzero(binding.any(axis=1)).max(initial=0), -1, -1):
        (linear, constant), (slopes, level) = regime(tuple(binding[date])), rules[-1]
        pushes = linear.A @ level + constant + (linear.D @ shocks if date == 0 else 0)
        solved = -np.linalg.solve(linear.A @ slopes + linear.B, np.column_stack([linear.C, pushes]))
        rules.append((solved[:, :-1], solved[:, -1]))
    path = np.empty((len(binding), len(P)))
    for date in range(len(binding)):
        slopes, level = rules.pop() if rules[1:] else rules[0]
        path[date] = past = slopes @ past + level
    return path
