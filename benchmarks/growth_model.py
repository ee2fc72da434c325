"""Compare value and policy iteration with QuantEcon's DiscreteDP, on the growth model.

    python benchmarks/growth_model.py [--points 1000] [--repeats 5]

Needs QuantEcon (pip install quantecon). Both sides are warm and are given their rewards ready
made, QuantEcon in its sparse form of feasible pairs. Its model is built outside the clock, while
the oracle's time includes checking its input. Exits with 1 if the answers differ, or if policy
iteration is not twice as fast, or value iteration not ten times.
"""

import argparse
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from quantecon.markov import DiscreteDP
from scipy.sparse import csr_matrix

from oracle.solvers import policy_iteration, value_iteration

ALPHA, BETA, DELTA = 0.36, 0.98, 0.1
TOLERANCE = 1e-6
LEAST_SPEED_UP = {"policy iteration": 2, "value iteration": 10}


def rewards(points: int, delta: float) -> np.ndarray:
    steady = (ALPHA / (1 / BETA - 1 + delta)) ** (1 / (1 - ALPHA))
    k = np.linspace(0.25 * steady, 1.75 * steady, points)
    c = (k**ALPHA + (1 - delta) * k)[:, None] - k
    return np.log(c, out=np.full_like(c, -np.inf), where=c > 0)


def discrete_dp(table: np.ndarray) -> DiscreteDP:
    states, choices = np.nonzero(np.isfinite(table))
    moves = csr_matrix((np.ones(len(choices)), choices, np.arange(len(choices) + 1)))
    return DiscreteDP(table[states, choices], moves, BETA, states, choices)


def best_time(solve: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    result, seconds = solve(), []
    for _ in range(repeats):
        start = time.process_time()
        solve()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def compare(points: int, delta: float, repeats: int) -> bool:
    table = rewards(points, delta)
    peer, passed = discrete_dp(table), True
    solvers = {
        "policy iteration": (lambda: policy_iteration(table, BETA), peer.policy_iteration),
        "value iteration": (
            lambda: value_iteration(table, BETA, tolerance=TOLERANCE),
            # QuantEcon's values end within half of epsilon of the fixed point.
            lambda: peer.value_iteration(epsilon=2 * TOLERANCE, max_iter=100_000),
        ),
    }
    for method, pair in solvers.items():
        (our_time, ours), (their_time, theirs) = (best_time(solve, repeats) for solve in pair)
        gap = np.abs(ours.values - theirs.v).max()
        same = gap <= 2 * TOLERANCE and np.array_equal(ours.policy, theirs.sigma)
        print(
            f"{delta:5g}  {method:16} {1000 * our_time:9.1f} {1000 * their_time:13.1f} "
            f"{their_time / our_time:9.1f} {gap:10.1e}  {'yes' if same else 'NO'}"
        )
        passed &= same and their_time >= LEAST_SPEED_UP[method] * our_time
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print("delta  method           oracle ms  QuantEcon ms  speed-up  value gap  same policy")
    results = [compare(options.points, delta, options.repeats) for delta in (DELTA, 1.0)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
