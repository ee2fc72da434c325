"""Grade right and wrong simulators on many assignment seeds.

    python benchmarks/simulators.py [--seeds 1000] [--jobs 2]

Each seed draws its own inputs and random numbers, as an assignment does, and the grader judges
every simulator on them. Exits with 1 if a right one ever fails, or a wrong one ever passes.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from oracle.case.catalogue import Catalogue
from oracle.grading.judging import judge
from oracle.grading.key import ProblemKey
from oracle.grading.problem import Problem
from oracle.sandbox import Outcome
from oracle.solvers.stochastic.laws import RISK

Array = np.ndarray


def brownian(T: float, n_steps: int, n_paths: int, rng: Generator, power: float = 0.5) -> Array:
    steps = (T / n_steps) ** power * rng.standard_normal((n_steps, n_paths))
    return np.vstack([np.zeros(n_paths), steps.cumsum(axis=0)]).T


def gbm(S0: float, mu: float, sigma: float, ito: float = 0.5, **grid: Any) -> Array:
    dates = np.linspace(0, grid["T"], grid["n_steps"] + 1)
    return S0 * np.exp((mu - ito * sigma**2) * dates + sigma * brownian(**grid))


def ou(X0: float, alpha: float, sigma: float, T: float, n_steps: int, **draws: Any) -> Array:
    decay = np.exp(-alpha * T / n_steps)
    noise = sigma * np.sqrt((1 - decay**2) / (2 * alpha))
    levels = [np.full(draws["n_paths"], X0)]
    for z in draws["rng"].standard_normal((n_steps, draws["n_paths"])):
        levels.append(decay * levels[-1] + noise * z)
    return np.transpose(levels)


def ito_sum(end: slice = slice(None, -1), **grid: Any) -> Array:
    W = brownian(**grid)
    return (W[:, end] * np.diff(W)).sum(axis=1)


def call_price(
    S0: float,
    K: float,
    r: float,
    sigma: float,
    T: float,
    n_paths: int,
    rng: Generator,
    ito: float = 0.5,
    power: float = 0.5,
) -> float:
    W = T**power * rng.standard_normal(n_paths)
    final = S0 * np.exp((r - ito * sigma**2) * T + sigma * W)
    return float(np.exp(-r * T) * np.maximum(final - K, 0).mean())


RIGHT, NO_ITO_TERM, NO_ROOT = "right", "no −σ²/2", "dt for √dt"
SIMULATORS: dict[str, dict[str, Callable[..., Any]]] = {
    "bootcamp.simulate-brownian": {RIGHT: brownian, NO_ROOT: partial(brownian, power=1)},
    "bootcamp.simulate-gbm": {
        RIGHT: gbm,
        NO_ITO_TERM: partial(gbm, ito=0),
        NO_ROOT: partial(gbm, power=1),
    },
    "bootcamp.simulate-ou": {RIGHT: ou},
    "bootcamp.simulate-ito-sum": {
        RIGHT: ito_sum,
        "right endpoint": partial(ito_sum, end=slice(1, None)),
        NO_ROOT: partial(ito_sum, power=1),
    },
    "bootcamp.monte-carlo-call": {
        RIGHT: call_price,
        NO_ITO_TERM: partial(call_price, ito=0),
        NO_ROOT: partial(call_price, power=1),
    },
}


@cache
def problem(case_id: str) -> Problem:
    case = Catalogue()[case_id]
    return Problem(case, "simulate", list(case.outputs))


def is_rejected(key: ProblemKey, simulator: Callable[..., Any]) -> bool:
    return any(
        judge(key, x, Outcome(simulator(**x.p, rng=np.random.default_rng(x.call.seed)))).wrong
        for x in key.examples
    )


def rejected_at(seed: int) -> list[tuple[str, str]]:
    keys = {case_id: ProblemKey(problem(case_id), seed) for case_id in SIMULATORS}
    return [
        (case_id, label)
        for case_id, simulators in SIMULATORS.items()
        for label, simulator in simulators.items()
        if is_rejected(keys[case_id], simulator)
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        seeds = pool.map(rejected_at, range(options.seeds), chunksize=10)
        rejections = Counter(pair for pairs in seeds for pair in pairs)
    misjudged = 0
    for case_id, simulators in SIMULATORS.items():
        bound = RISK * problem(case_id).case.examples
        print(f"{case_id}: a right simulator fails with probability at most {bound:.0e}")
        for label in simulators:
            count = rejections[case_id, label]
            misjudged += count if label == RIGHT else options.seeds - count
            print(f"  {label:<16}rejected on {count} of {options.seeds} seeds")
    return int(misjudged > 0)


if __name__ == "__main__":
    sys.exit(main())
