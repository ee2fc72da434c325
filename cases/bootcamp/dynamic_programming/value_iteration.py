"""Section 4.6: value function iteration on a grid."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from sympy import Eq, log

from oracle import answer
from oracle.case import (
    Erratum,
    Mistake,
    Output,
    Property,
    Values,
    between,
    close,
    integer,
    unknowns,
)
from oracle.families import Bellman
from oracle.solvers import GridSolution
from oracle_cases.bootcamp.dynamic_programming import models
from oracle_cases.bootcamp.dynamic_programming.models import c, capital as k
from oracle_cases.sources import BOOTCAMP

alpha = models.alpha.at(0.36, draw=(0.25, 0.42))
beta = models.beta.at(0.98, draw=(0.9, 0.98))
delta = between(
    "delta", 0, 1, default=0.1, draw=(0.05, 0.2), closed="high", about="the depreciation rate"
)
n_grid = integer("n_grid", 100, draw=(60, 100), minimum=50, about="the number of grid points")
low = between(
    "low",
    0,
    1,
    default=0.25,
    draw=(0.2, 0.5),
    closed="high",
    about="the first grid point, as a multiple of the steady state",
)
high = between(
    "high", 1, np.inf, default=1.75, draw=(1.5, 2), about="the last grid point, likewise"
)
numits = integer("numits", 240, draw=(60, 240), minimum=1, about="the number of sweeps")
k_steady, k_max_sustainable = unknowns("k_steady k_max_sustainable", positive=True)

ramsey = partial(Bellman, reward=log(c), law={k: k**alpha + (1 - delta) * k - c}, discount=beta)
BELLMAN_EQUATION = r"""
    Let $V(k) = \max_{k'} \ln(k^\alpha + (1-\delta) k - k') + \beta V(k')$.
"""
ON_THE_GRID = (
    BELLMAN_EQUATION
    + r"""    Take `n_grid` evenly spaced points from `low` to `high`
    times steady-state capital. In each sweep, choose $k'$ anywhere between the ends of the grid,
    and interpolate the previous sweep's $V$ linearly between the points.
"""
)
POINTS = {"first": (0, "first"), "50": (49, "50th (counting from one)"), "last": (-1, "last")}
PLOTTED_SWEEPS = (48, 96, 144, 192, 240)
nothing_survives = Mistake("Capital that survives depreciation is left out.", inputs={delta: 1})


def around_the_steady_state(p: Values, steady: float) -> np.ndarray:
    return np.linspace(p.low * steady, p.high * steady, p.n_grid)


def final_sweep(p: Values, grid: np.ndarray, results: Sequence[GridSolution]) -> dict[str, float]:
    values = {f"V_{name}": results[-1].values[at] for name, (at, _) in POINTS.items()}
    policy = {f"policy_{name}": results[-1].policy[at] for name, (at, _) in POINTS.items()}
    return {"kmin": grid[0], "kmax": grid[-1], **values, **policy}


def at_three_points(rtol: float, atol: float) -> Mapping[str, Output]:
    """The value's tolerances are given. A bounded search finds the policy to about 1e-5."""
    return {
        f"V_{name}": Output(f"the value at the {place} grid point", rtol=rtol, atol=atol)
        for name, (_, place) in POINTS.items()
    } | {
        f"policy_{name}": Output(f"next period's capital at the {place} grid point", rtol=1e-3)
        for name, (_, place) in POINTS.items()
    }


more_capital_is_better = Property(
    "More capital has a higher value.", lambda p, a: a.V_first < a.V_50 <= a.V_last
)

grid_bounds = ramsey(
    "bootcamp.grid-bounds",
    title="Where a grid for capital should lie",
    source=BOOTCAMP[4].at("section 4.6.1"),
    statement=BELLMAN_EQUATION
    + """    A grid should contain the steady state, and stay below the
    largest stock that can be kept up by consuming nothing. Find both.
    """,
    parameters=[alpha, beta, delta],
    outputs={
        "k_steady": "steady-state capital",
        "k_max_sustainable": "the positive stock that just reproduces itself with no consumption",
    },
    printed={k_steady: (alpha * beta / (1 - (1 - delta) * beta)) ** (1 / (1 - alpha))},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The two stocks solve $f'(\bar k) = 1 / \beta$ and $f(\hat k) = \hat k$.",
            correct=r"They do so only if $f$ includes undepreciated capital.",
            why=r"In sections 4.1 to 4.3, $f$ is output alone.",
            claim={k_steady: (alpha * beta) ** (1 / (1 - alpha)), k_max_sustainable: 1},
        )
    ],
    properties=[
        Property(
            "At the largest stock, all output goes to replace depreciation.",
            Eq(k_max_sustainable**alpha, delta * k_max_sustainable),
        ),
        Property("The steady state lies below it.", k_steady < k_max_sustainable),
    ],
    mistakes=[
        Mistake(
            "This is the golden rule, which maximises steady consumption; it is not the "
            "largest stock.",
            {k_max_sustainable: (alpha / delta) ** (1 / (1 - alpha))},
        ),
    ],
)

growth_grid = ramsey(
    "bootcamp.growth-grid",
    title="The growth model on a grid of your own",
    source=BOOTCAMP[4].at("section 4.6"),
    statement=BELLMAN_EQUATION
    + """
    Solve this equation numerically, by any method you like, for the policy and the value function.
    A grid needs about 200 points, and must reach from half to one and a half times the steady
    state, or further.
    """,
    # These keep 200 points fine enough even on a grid that spans every sustainable stock.
    parameters=[
        alpha.at(0.36, draw=(0.3, 0.42)),
        beta.at(0.98, draw=(0.96, 0.98)),
        delta.at(0.1, draw=(0.09, 0.25)),
    ],
    trials=3,
    mistakes=[nothing_survives],
)

vfi_algorithm = ramsey(
    "bootcamp.vfi-algorithm",
    title="Value function iteration to convergence",
    source=BOOTCAMP[4].at("section 4.6.1"),
    statement=ON_THE_GRID
    + """
    Sweep until no value changes by more than $10^{-5}$. Give the value and the policy at the first,
    the 50th and the last grid point.
    """,
    parameters=[alpha, beta, delta, n_grid, low, high],
    grid=around_the_steady_state,
    quantities=final_sweep,
    outputs=at_three_points(rtol=1e-3, atol=0.01),
    properties=[
        more_capital_is_better,
        Property(
            "Capital moves towards the steady state from both ends of the grid.",
            lambda p, a: a.kmin <= a.policy_first < a.policy_50 <= a.policy_last <= a.kmax,
        ),
    ],
)


def first_sweep_saves_the_least(p: Values, a: Values, solve: Callable[..., Values]) -> bool:
    """Tests the grid and the three places on it, which both routes share."""
    once, spacing = solve(numits=1), (a.kmax - a.kmin) / (p.n_grid - 1)
    stocks = np.array([p.low * a.kstar, a.kmin + (50 - 1) * spacing, p.high * a.kstar])
    consumed = stocks**p.alpha + (1 - p.delta) * stocks - a.kmin
    return close([once.V_first, once.V_50, once.V_last], np.log(consumed))


vfi_python = ramsey(
    "bootcamp.vfi-python",
    title="Value function iteration for a fixed number of sweeps",
    source=BOOTCAMP[4].at("section 4.6.2, the Python listing"),
    statement=ON_THE_GRID
    + """
    Start from $V = 0$, and make exactly `numits` sweeps. Give steady-state capital and the ends of
    the grid, and then the value and the policy at the first, the 50th and the last grid point.
    """,
    parameters=[alpha, beta, delta, n_grid, low, high, numits],
    grid=around_the_steady_state,
    sweeps=numits,
    quantities=final_sweep,
    outputs={
        "kstar": Output("steady-state capital", "k_steady"),
        "kmin": Output("the first grid point", definition=True),
        "kmax": Output("the last grid point", definition=True),
        **at_three_points(rtol=2e-4, atol=1e-3),
    },
    printed={"kstar": (alpha * beta / (1 - (1 - delta) * beta)) ** (1 / (1 - alpha))},
    errata=[
        Erratum(
            kind="damaged copy",
            printed="The listing's global statement separates its names with spaces.",
            correct="Python needs commas between them, or no such statement at all.",
            why="Without them the listing does not run. The authors' draft of it has the commas.",
        ),
        Erratum(
            kind="damaged copy",
            printed="The listing updates the guess once, after the loop over sweeps has ended.",
            correct="The update belongs inside that loop, after each sweep.",
            why="Every sweep then repeats the first, and the policy stays at the lowest grid "
            "point. The authors' draft of the listing has the line indented.",
            claim=lambda p, a, solve: {"policy_50": solve(numits=1).policy_50},
        ),
    ],
    properties=[
        more_capital_is_better,
        Property(
            "In the first sweep the future is worth nothing, so the least is saved.",
            first_sweep_saves_the_least,
        ),
    ],
)


def plotted(p: Values, grid: np.ndarray, results: Sequence[GridSolution]) -> dict[str, float]:
    values = {f"V_50_sweep_{n}": results[n - 1].values[49] for n in PLOTTED_SWEEPS}
    return values | {"policy_50": results[-1].policy[49]}


def contracts(p: Values, a: Values) -> bool:
    changes = np.diff([a[f"V_50_sweep_{n}"] for n in PLOTTED_SWEEPS])
    return bool((np.abs(changes[1:]) <= 1.1 * p.beta**48 * np.abs(changes[:-1]) + 1e-3).all())


vfi_matlab = ramsey(
    "bootcamp.vfi-matlab",
    title="Watching value function iteration converge",
    source=BOOTCAMP[4].at("section 4.6.2, the MATLAB listings"),
    statement=ON_THE_GRID
    + """
    Start from $V = 0$ and make `numits` sweeps. At the 50th grid point, counting from one, give the
    value after 48, 96, 144, 192 and 240 sweeps, and the policy after the last sweep.
    """,
    parameters=[
        alpha,
        beta.at(0.98, draw=(0.96, 0.99)),
        delta,
        n_grid,
        low,
        high,
        integer("numits", 240, draw=[240], minimum=240, about="the number of sweeps"),
    ],
    grid=around_the_steady_state,
    sweeps=numits,
    quantities=plotted,
    outputs={
        f"V_50_sweep_{n}": Output(f"its value after {n} sweeps", rtol=2e-4, atol=1e-3)
        for n in PLOTTED_SWEEPS
    }
    | {"policy_50": Output("next period's capital there, after the last sweep", rtol=1e-3)},
    errata=[
        Erratum(
            kind="misprint",
            printed="A comment calls a variable the number of grid points plus one.",
            correct="It is the number of grid points.",
            why="The function linspace returns as many points as it is asked for.",
        )
    ],
    properties=[
        Property("The changes shrink at the rate of discounting.", contracts),
        Property(
            "The first value is that of an iteration which stops after 48 sweeps.",
            lambda p, a: close(a.V_50_sweep_48, answer(vfi_python, **p | {"numits": 48}).V_50),
        ),
    ],
)
