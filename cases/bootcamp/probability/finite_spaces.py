"""Events, expectations and conditional expectations (§6.1)."""

from typing import Any

import numpy as np
from sympy import sqrt

from oracle.case import (
    ArrayParameter,
    Count,
    Mistake,
    Output,
    Property,
    Size,
    Values,
    array,
    close,
    positive,
    real,
    unknowns,
)
from oracle.families.stochastic import FiniteProbability, ItoCalculus
from oracle.solvers.stochastic import FiniteSpace, Mean, Probability, W, normal_cdf, normal_pdf
from oracle_cases.sources import BOOTCAMP

generators = array(
    "generators",
    [[1, 2], [2, 3]],
    draw=(1, 5),
    shape=(Size("k", draw=(1, 3)), Size("m", draw=(2, 3))),
    entries="count",
    form="sets",
    about="one set of outcomes in each row; a member may be repeated",
    also=[[[1], [2, 3, 4]], [[1, 2, 3, 4, 5]]],
)
probabilities = array(
    "probabilities",
    [0.13, 0.29, 0.07, 0.34, 0.17],
    draw=(0.1, 1),
    shape=(Size("n", draw=(5, 6)),),
    form="probabilities",
)


def _generated(Space: type[FiniteSpace], p: Values) -> dict[str, Any]:
    space, outcomes = Space(p.probabilities), range(1, len(p.probabilities) + 1)
    inside = np.array([[int(outcome in list(row)) for outcome in outcomes] for row in p.generators])
    return {
        "n_events": space.count_events(*inside),
        "n_atoms": len(space.atoms(*inside)),
        "prob_union": space.mean(inside.max(axis=0)),
    }


sigma_algebra = FiniteProbability(
    "bootcamp.sigma-algebra",
    title="The σ-algebra that some sets generate",
    source=BOOTCAMP[6].at("§6.1.1"),
    statement=r"""
        The outcomes $1, \dots, n$ have the listed `probabilities`, and each row of `generators`
        lists the members of a set. Take the smallest $\sigma$-algebra that contains these sets.
        Count its events, the empty one included, and its atoms (the non-empty events that
        contain no smaller one). Find the probability of the union of the generators.""",
    parameters=[probabilities, generators],
    requires={
        (lambda p: (p.generators >= 1) & (p.generators <= len(p.probabilities))): (
            "a generator's members must lie between 1 and the number of probabilities"
        )
    },
    quantities=_generated,
    outputs={
        "n_events": Output("the number of events", kind=Count()),
        "n_atoms": Output("the number of atoms", kind=Count()),
        "prob_union": "the probability that some generator occurs",
    },
    properties=[
        Property("Each event is one choice of atoms.", lambda p, a: a.n_events == 2**a.n_atoms),
        Property(
            "The union and the outcomes outside it have probability one together.",
            lambda p, a: close(
                a.prob_union + np.delete(p.probabilities, p.generators - 1).sum(), 1
            ),
        ),
        Property(
            "Two outcomes share an atom unless some generator parts them.",
            lambda p, a: (
                a.n_atoms
                == len(
                    {
                        tuple((p.generators == x + 1).any(axis=1))
                        for x in range(len(p.probabilities))
                    }
                )
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Outcomes that lie in two generators are counted twice.",
            lambda p, a: {
                "prob_union": sum(p.probabilities[np.unique(g) - 1].sum() for g in p.generators)
            },
        )
    ],
)

m, sd = real("m", 0.37, draw=(-2, 2)), positive("sd", 1.21, draw=(0.5, 3))
x = real("x", 0.9, draw=(m - 2.5 * sd, m + 2.5 * sd))
normal = m + sd * W(1)
(mean_of_cube,) = unknowns("mean_of_cube")

expectation_of_function = ItoCalculus(
    "bootcamp.expectation-of-function",
    title="A distribution function, and the mean of a cube",
    source=BOOTCAMP[6].at("§6.1.2–6.1.3"),
    statement=r"""
        $X$ is normal with mean $m$ and standard deviation `sd`. Find $P(X \le x)$ and $E[X^3]$.""",
    parameters=[m, sd, x],
    outputs={
        "cdf": Output("P(X ≤ x)", Probability(normal <= x)),
        "mean_of_cube": Output("E[X³]", Mean(normal**3)),
    },
    properties=[
        Property(
            "The law of −X is the mirror image of the law of X.",
            lambda p, a, solve: close(
                list(solve(m=-p.m, x=-p.x).values()), [1 - a.cdf, -a.mean_of_cube]
            ),
        )
    ],
    mistakes=[
        Mistake("You take sd for the variance.", inputs={sd: sqrt(sd)}),
        Mistake("You standardise by the variance.", {"cdf": normal_cdf((x - m) / sd**2)}),
        Mistake("This is the density, not its integral.", {"cdf": normal_pdf((x - m) / sd) / sd}),
    ],
)

rows = Size("n", draw=(2, 4))


def _table(columns: int | Size) -> list[ArrayParameter]:
    return [
        array("x_values", [-1.3, 0.4, 2.9], draw=(-3, 3), shape=(rows,)),
        array("y_values", [0.7, 1.9], draw=(-1, 3), shape=(columns,)),
        array(
            "joint",
            [[0.11, 0.23], [0.19, 0.07], [0.27, 0.13]],
            draw=(0.1, 1),
            shape=(rows, columns),
            form="probabilities",
            about="joint[i][j] is P(X = x_values[i], Y = y_values[j])",
        ),
    ]


def _no_repeated_y(p: Values) -> bool:
    return len(set(p.y_values)) == len(p.y_values)


def _iterated(Space: type[FiniteSpace], p: Values) -> dict[str, Any]:
    space, (X, Y) = Space(p.joint), np.meshgrid(p.x_values, p.y_values, indexing="ij")
    means = space.given(X, Y)
    first, second = means[0]
    return {"cond_mean_y1": first, "cond_mean_y2": second, "iterated_mean": space.mean(means)}


tower_rule = FiniteProbability(
    "bootcamp.tower-rule",
    source=BOOTCAMP[6].at("§6.1.3"),
    statement=r"""
        `joint[i][j]` is the probability that $X$ is `x_values[i]` and $Y$ is `y_values[j]`. Find
        the mean of $X$ given each of the two values of $Y$, and average these over the law of
        $Y$.""",
    parameters=_table(2),
    requires={
        _no_repeated_y: "Y must take two different values",
        (lambda p: p.joint.sum(axis=0) > 0): "each value of Y needs a positive probability",
    },
    quantities=_iterated,
    outputs={
        "cond_mean_y1": "the mean of X given the first value of Y",
        "cond_mean_y2": "the mean of X given the second value of Y",
        "iterated_mean": "E[E[X | Y]]",
    },
    properties=[
        Property(
            "The conditional means average to the plain mean.",
            lambda p, a: close(
                [a.iterated_mean, p.joint.sum(axis=0) @ [a.cond_mean_y1, a.cond_mean_y2]],
                p.x_values @ p.joint.sum(axis=1),
                scale=1,
            ),
        )
    ],
    mistakes=[
        Mistake(
            "You give the two values of Y equal weight.",
            lambda p, a: {"iterated_mean": (a.cond_mean_y1 + a.cond_mean_y2) / 2},
        )
    ],
)


def _prediction_errors(Space: type[FiniteSpace], p: Values) -> dict[str, Any]:
    possible = p.joint != 0
    space = Space(p.joint[possible])
    X, Y = (values[possible] for values in np.meshgrid(p.x_values, p.y_values, indexing="ij"))
    return {
        "mse_conditional_mean": space.mean((X - space.given(X, Y)) ** 2),
        "mse_rival": space.mean((X - p.a - p.b * Y) ** 2),
    }


def _errors_from_moments(p: Values, a: Values) -> bool:
    chances, sums = p.joint.sum(axis=0), p.x_values @ p.joint
    levels = [p.y_values == y for y in set(p.y_values[chances > 0])]
    explained = sum(sums[level].sum() ** 2 / chances[level].sum() for level in levels)
    square, rival = p.x_values**2 @ p.joint.sum(axis=1), p.a + p.b * p.y_values
    errors = [square - explained, square - 2 * sums @ rival + chances @ rival**2]
    return close([a.mse_conditional_mean, a.mse_rival], errors, scale=square)


conditional_mean_optimal = FiniteProbability(
    "bootcamp.conditional-mean-optimal",
    title="The conditional mean is the best predictor",
    source=BOOTCAMP[6].at("§6.1.3"),
    statement=r"""
        `joint[i][j]` is the probability that $X$ is `x_values[i]` and $Y$ is `y_values[j]`.
        Find the mean squared error of two predictors of $X$: $E[X \mid Y]$, and $a + bY$.""",
    parameters=[
        *_table(Size("m", draw=(2, 3))),
        real("a", 0.3, draw=(-2, 2)),
        real("b", 0.45, draw=(-2, 2)),
    ],
    draw_if=[_no_repeated_y, lambda p: p.joint > 0],
    also_at=[{"y_values": [1, 1]}, {"joint": [[0.5, 0], [0.2, 0], [0.3, 0]]}],
    quantities=_prediction_errors,
    outputs={"mse_conditional_mean": "E[(X − E[X | Y])²]", "mse_rival": "E[(X − a − bY)²]"},
    properties=[
        Property(
            "No rule predicts better than the conditional mean.",
            lambda p, a: 0 <= a.mse_conditional_mean <= a.mse_rival * (1 + 1e-9),
        ),
        Property(
            "Each error follows from the second moments of X and its predictor.",
            _errors_from_moments,
        ),
    ],
    mistakes=[
        Mistake("These are root mean squared errors.", lambda p, a: {k: a[k] ** 0.5 for k in a})
    ],
)
