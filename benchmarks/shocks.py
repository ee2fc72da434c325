"""Compare the keys of three exercises with shocks with QuantEcon's DiscreteDP.

    python benchmarks/shocks.py [--points 2000] [--repeats 3]

Needs QuantEcon (pip install quantecon). Both sides are warm. QuantEcon runs policy iteration on the
sparse form of a model that is built outside the clock, while the key is timed from its parameters.
Errors are measured from the case's second route. Exits with 1 unless the two answers are within two
grid steps, and the key is at least as accurate and twice as fast.
"""

import argparse
import itertools
import runpy
import sys
from pathlib import Path
from typing import Any

import numpy as np
from growth_model import best_time
from quantecon.markov import DiscreteDP
from scipy.sparse import csr_matrix

import oracle
from oracle.case import Values
from oracle.case.evaluation import evaluation

CASES = runpy.run_path(str(Path(__file__).parents[1] / "examples/first_year/shocks.py"))


def saving(p: Values, grid: np.ndarray, resources: np.ndarray) -> DiscreteDP:
    n, P = len(grid), np.array([[p.stay, 1 - p.stay], [1 - p.stay, p.stay]])
    c = resources.reshape(-1, 1) - grid
    states, choices = np.nonzero(c > 0)
    landings = (choices[:, None] + [0, n]).ravel()
    moves = csr_matrix((P[states // n].ravel(), landings, 2 * np.arange(len(states) + 1)))
    return DiscreteDP(c[c > 0] ** (1 - p.gamma) / (1 - p.gamma), moves, p.beta, states, choices)


def markov_growth(p: Values, n: int) -> tuple[DiscreteDP, Any, float]:
    k = np.linspace(1.25, 4, n)
    model = saving(p, k, np.outer([0.9, 1.1], k**p.alpha) + (1 - p.delta) * k)
    return model, lambda x: [np.interp(p.k, k, k[y]) for y in x.sigma.reshape(2, n)], k[1] - k[0]


def income_fluctuation(p: Values, n: int) -> tuple[DiscreteDP, Any, float]:
    a = np.linspace(0, 10, n)
    cash = (1 + p.r) * a + np.array([[0.5], [1.5]])

    def read(found: Any) -> list[float]:
        return [np.interp(p.a, a, c) for c in cash - a[found.sigma.reshape(2, n)]]

    return saving(p, a, cash), read, a[1]


def mccall(p: Values, n: int) -> tuple[DiscreteDP, Any, float]:
    # Accepting pays the wage's present value, and leads to a last state that pays nothing.
    wages = (np.arange(n) + 0.5) / n
    rewards = np.append(np.column_stack([np.full(n, p.c), wages / (1 - p.beta)]), 0)
    moves = np.zeros((2 * n + 1, n + 1))
    moves[:-1:2, :n], moves[1::2, n], moves[-1, n] = 1 / n, 1, 1
    pairs = np.arange(2 * n + 1)
    model = DiscreteDP(rewards, moves, p.beta, pairs // 2, pairs % 2)
    return model, lambda x: [(1 - p.beta) * x.v[0]], 1 / n


def compare(build: Any, points: int, repeats: int) -> bool:
    case = CASES[build.__name__]
    p, nudges = case.inputs({}), itertools.count(1)
    model, read, step = build(p, points)
    theirs, found = best_time(model.policy_iteration, repeats)
    # A new input each time, since a case remembers its solutions.
    ours, key = best_time(lambda: oracle.answer(case, beta=p.beta + 1e-13 * next(nudges)), repeats)
    true = np.array(list(evaluation(case).numeric(p).values()))
    mine, peer = np.array([key[name] for name in case.outputs]), np.array(read(found))
    errors = abs(mine - true).max(), abs(peer - true).max()
    print(
        f"{case.id:30} oracle {1e3 * ours:5.1f} ms, error {errors[0]:.0e};  "
        f"QuantEcon {1e3 * theirs:5.0f} ms, error {errors[1]:.0e};  {theirs / ours:.1f} times"
    )
    return bool(abs(mine - peer).max() <= 2 * step and errors[0] <= errors[1] and theirs > 2 * ours)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=2000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    builders = (mccall, markov_growth, income_fluctuation)
    passed = [compare(build, given.points, given.repeats) for build in builders]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
