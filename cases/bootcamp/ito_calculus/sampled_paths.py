"""Itô integrals of step functions, on one sampled path (§7.1.1–7.1.3)."""

from typing import Any

import numpy as np

from oracle.case import (
    ArrayParameter,
    Draw,
    Erratum,
    Mistake,
    Property,
    Size,
    Values,
    array,
    close,
    nonnegative,
    real,
)
from oracle.families.stochastic import SampledPath
from oracle.solvers.stochastic import StepSums
from oracle_cases.sources import BOOTCAMP

STEPS = Size("n", draw=(2, 6))


def _partition(draw: Draw, p: Values) -> np.ndarray:
    return np.cumsum([0, *(draw(0.1, 0.6) for _ in range(draw.whole(*STEPS.draw)))]).round(2)


def _one_for_each_step(draw: Draw, p: Values) -> list[float]:
    return [draw(-2, 2) for _ in p.times[1:]]


def _integrand(name: str, default: list[float]) -> ArrayParameter:
    about = f"{name}[i] holds from times[i] up to times[i+1]"
    return array(name, default, draw=_one_for_each_step, shape=(STEPS,), about=about)


times = array(
    "times", [0, 0.21, 0.55, 0.94, 1.37], draw=_partition, shape=(STEPS + 1,), form="increasing"
)
path = array(
    "W",
    [0, 0.37, -0.18, 0.52, 0.91],
    draw=lambda draw, p: [0, *_one_for_each_step(draw, p)],
    shape=(STEPS + 1,),
    about="the Brownian motion at each of the times",
)
FROM_ZERO = {(lambda p: p.times[0] == 0): "the first time must be 0"}
BROWNIAN = FROM_ZERO | {(lambda p: p.W[0] == 0): "the path must start at 0"}

ito_sum_identity = SampledPath(
    "bootcamp.ito-sum-identity",
    title="The left-endpoint sum and the quadratic variation",
    source=BOOTCAMP[7].at("§7.1.1"),
    statement=r"""
        A Brownian path takes the values `W` at the `times` $0 = t_0 < \dots < t_n$. With
        $\Delta_i = W_{t_i} - W_{t_{i-1}}$, find $\sum_i W_{t_{i-1}} \Delta_i$ and
        $\sum_i \Delta_i^2$.""",
    parameters=[times, path],
    requires=BROWNIAN,
    quantities=lambda sums, p: {
        "left_sum": sums.integral(p.W[:-1], p.W),
        "quadratic_variation": sums.integral(np.diff(p.W), p.W),
    },
    outputs={"left_sum": "the first sum", "quadratic_variation": "the sum of squared changes"},
    errata=[
        Erratum(
            kind="misprint",
            printed="The partition ends with $t_{n-1} = t$.",
            correct="It ends with $t_n = t$.",
            why="The sums run to index n, and the identity needs t to be the last date in them.",
            claim=lambda p, a: {"left_sum": (p.W[-2] ** 2 - a.quadratic_variation) / 2},
        )
    ],
    properties=[
        Property(
            "Twice the sum and the quadratic variation make up the square of the last value.",
            lambda p, a: close(2 * a.left_sum + a.quadratic_variation, p.W[-1] ** 2, scale=1),
        )
    ],
    mistakes=[
        Mistake(
            "Your integrand has already seen the step.",
            lambda p, a: {"left_sum": a.left_sum + a.quadratic_variation},
        )
    ],
)


def _square(w: Any, dw: Any, dt: Any) -> Any:
    return dw**2


quadratic_variation = SampledPath(
    "bootcamp.quadratic-variation",
    title="The moments of the quadratic variation",
    source=BOOTCAMP[7].at("§7.1.1"),
    statement=r"""
        $Q$ is the sum of the squared changes of a Brownian motion between the `times`
        $0 = t_0 < \dots < t_n = t$. Find its mean and variance. Then bound the variance: wherever a
        step's length is squared in it, put the longest step in place of one of the two factors.""",
    parameters=[times],
    requires=FROM_ZERO,
    quantities=lambda sums, p: (
        sums.moments(_square, p.times)._asdict()
        | {"variance_bound": sums.moments(_square, [0, 1])[1] * max(np.diff(p.times)) * p.times[-1]}
    ),
    outputs={"mean": "E[Q]", "variance": "Var(Q)", "variance_bound": "the bound on Var(Q)"},
    errata=[
        Erratum(
            kind="misprint",
            printed="The first sum in the variance runs from 1 to $t$.",
            correct="It runs from 1 to $n$.",
            why="There is one term for each step, whatever the last date is.",
        )
    ],
    properties=[
        Property("Q is centred on the time elapsed.", lambda p, a: close(a.mean, p.times[-1])),
        Property("The bound holds.", lambda p, a: 0 < a.variance <= a.variance_bound * (1 + 1e-9)),
        Property(
            "A squared normal step has twice its squared length as variance, and the bound "
            "follows.",
            lambda p, a: close(
                [a.variance, a.variance_bound],
                [
                    2 * np.diff(p.times) @ np.diff(p.times),
                    2 * np.ptp(p.times) * np.diff(p.times).max(),
                ],
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "You take a squared step's fourth moment for its variance.",
            lambda p, a: {"variance": 1.5 * a.variance, "variance_bound": 1.5 * a.variance_bound},
        )
    ],
)


def _change(w: Any, dw: Any, dt: Any) -> Any:
    return dw


example_7_1 = SampledPath(
    "bootcamp.example-7.1",
    title="The Itô integral of one",
    source=BOOTCAMP[7].at("Example 7.1"),
    statement=r"""
        A Brownian path takes the values `W` at the `times`, from 0 to $t$. Find
        $\int_0^t 1\,dW$ on this path, and the variance of that integral over all paths.""",
    parameters=[times, path],
    requires=BROWNIAN,
    quantities=lambda sums, p: {
        "value": sums.integral([1] * (len(p.W) - 1), p.W),
        "variance": sums.moments(_change, p.times).variance,
    },
    outputs={"value": "the integral on this path", "variance": "its variance over all paths"},
    properties=[
        Property(
            "The integral is Brownian motion itself.",
            lambda p, a: close([a.value, a.variance], [p.W[-1], p.times[-1]]),
        )
    ],
    mistakes=[Mistake("You integrate against time.", lambda p, a: {"value": p.times[-1]})],
)

t = nonnegative("t", 0.71, draw=lambda draw, p: draw(0.01, p.times[-1] - 0.01))
w_t = real("w_t", 0.14, draw=(-2, 2), about="the Brownian motion at t")
ON_THE_PATH = BROWNIAN | {
    (lambda p: p.t <= p.times[-1]): "t must not be after the last time",
    (lambda p: p.W[p.times == p.t] == p.w_t): "at one of the times, w_t must be the path's value",
}


def _stopped(p: Values) -> tuple[list[Any], list[Any]]:
    """The times and the path, cut off at t."""
    before = sum(bool(time < p.t) for time in p.times)
    return [*p.times[:before], p.t], [*p.W[:before], p.w_t]


def _in_full_and_to_t(sums: StepSums, p: Values) -> dict[str, Any]:
    _, values = _stopped(p)
    to_t = sums.integral(p.Z[: len(values) - 1], values)
    return {"integral_full": sums.integral(p.Z, p.W), "integral_to_t": to_t}


def _last_piece(p: Values, heights: np.ndarray) -> float:
    """What the unfinished step adds to an integral up to t."""
    step = max(int(np.searchsorted(p.times, p.t)) - 1, 0)
    return heights[step] * (p.w_t - p.W[step])


simple_process_integral = SampledPath(
    "bootcamp.simple-process-integral",
    title="The Itô integral of a simple process",
    source=BOOTCAMP[7].at("§7.1.2"),
    statement="""
        A Brownian path takes the values `W` at the `times`, and the value `w_t` at a time $t$
        inside their range. An integrand equals `Z[i]` from `times[i]` up to `times[i+1]`.
        Find its Itô integral on this path up to the last time, and up to $t$.""",
    parameters=[times, path, _integrand("Z", [1.3, -0.6, 2.2, 0.8]), t, w_t],
    requires=ON_THE_PATH,
    draw_if=[lambda p: 0 < p.t < p.times[-1]],
    also_at=[{t: 0.55, w_t: -0.18}, {t: 0, w_t: 0}, {t: 1.37, w_t: 0.91}],
    quantities=_in_full_and_to_t,
    outputs={"integral_full": "the integral to the last time", "integral_to_t": "that up to t"},
    properties=[
        Property(
            "The integral up to the last time is the whole integral.",
            lambda p, a, solve: close(
                a.integral_full, solve(t=p.times[-1], w_t=p.W[-1]).integral_to_t
            ),
        ),
        Property(
            "Stopping the integral at t is the same as freezing the path there.",
            lambda p, a: close(
                a.integral_to_t, p.Z @ np.diff(np.where(p.times < p.t, p.W, p.w_t)), scale=1
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "You stop at the last of the times before t.",
            lambda p, a: {"integral_to_t": a.integral_to_t - _last_piece(p, p.Z)},
        )
    ],
)


def _level_times_change(w: Any, dw: Any, dt: Any) -> Any:
    return w * dw


def _frozen_integral(sums: StepSums, p: Values) -> dict[str, Any]:
    dates, values = _stopped(p)
    variance = sums.moments(_level_times_change, dates).variance
    return {"value": sums.integral(values[:-1], values), "variance": variance}


example_7_3 = SampledPath(
    "bootcamp.example-7.3",
    title="The Itô integral of Brownian motion, frozen on each step",
    source=BOOTCAMP[7].at("Example 7.3"),
    statement="""
        A Brownian path takes the values `W` at the `times`, and the value `w_t` at a time $t$
        inside their range. The integrand equals `W[i]` from `times[i]` up to `times[i+1]`. Find
        its Itô integral up to $t$ on this path, and the variance of that integral over all
        paths.""",
    parameters=[times, path, t.at(1.12), w_t.at(0.67)],
    requires=ON_THE_PATH,
    quantities=_frozen_integral,
    outputs={"value": "the integral on this path", "variance": "its variance over all paths"},
    properties=[
        Property(
            "Twice the integral and the squared changes make up the square of the last value.",
            lambda p, a: close(2 * a.value + sum(np.diff(_stopped(p)[1]) ** 2), p.w_t**2, scale=1),
        ),
        Property("Freezing the integrand loses variance.", lambda p, a: a.variance <= p.t**2 / 2),
        Property(
            "Itô's isometry holds.",
            lambda p, a: close(a.variance, p.times[:-1] @ np.diff(np.minimum(p.times, p.t))),
        ),
    ],
    mistakes=[
        Mistake(
            "You stop at the last of the times before t.",
            lambda p, a: {"value": a.value - _last_piece(p, p.W)},
        ),
        Mistake("This variance is that of the integral of W itself.", {"variance": t**2 / 2}),
    ],
)


def _in_two_parts(sums: StepSums, p: Values) -> dict[str, Any]:
    heights, cut = p.c1 * p.Z1 + p.c2 * p.Z2, int(np.argmin(abs(p.times - p.split_time)))
    return {
        "combined": sums.integral(heights, p.W),
        "first_part": sums.integral(heights[:cut], p.W[: cut + 1]),
        "second_part": sums.integral(heights[cut:], p.W[cut:]),
    }


def _starts_at_the_split(p: Values, a: Values) -> bool:
    changes = np.diff(p.W) * (p.times[:-1] + p.times[1:] > 2 * p.split_time)
    return close(a.second_part, p.c1 * (p.Z1 @ changes) + p.c2 * (p.Z2 @ changes), scale=1)


ito_linearity = SampledPath(
    "bootcamp.ito-linearity",
    title="The Itô integral is linear",
    source=BOOTCAMP[7].at("§7.1.3"),
    statement="""
        A Brownian path takes the values `W` at the `times`. Two integrands equal `Z1[i]` and
        `Z2[i]` from `times[i]` up to `times[i+1]`. Find the Itô integral of $c_1 Z_1 + c_2 Z_2$
        over the whole interval, up to `split_time` (one of the `times`), and from there on.""",
    parameters=[
        times,
        path,
        _integrand("Z1", [1.3, -0.6, 2.2, 0.8]),
        _integrand("Z2", [0.4, 1.7, -0.9, 1.1]),
        real("c1", 1.9, draw=(-3, 3)),
        real("c2", -0.7, draw=(-3, 3)),
        nonnegative("split_time", 0.55, draw=lambda draw, p: float(draw.choice(p.times[1:-1]))),
    ],
    requires=BROWNIAN
    | {
        (lambda p: np.isclose(p.times, p.split_time, rtol=1e-12, atol=0).any()): (
            "the path is known only at the times, so split_time must be one of them"
        )
    },
    quantities=_in_two_parts,
    outputs={
        "combined": "the whole integral",
        "first_part": "the integral up to split_time",
        "second_part": "the integral from split_time on",
    },
    properties=[
        Property(
            "Integrals over adjacent intervals add up.",
            lambda p, a: close(a.combined, a.first_part + a.second_part, scale=1),
        ),
        Property(
            "The integral of a sum is the sum of the integrals.",
            lambda p, a, solve: close(
                a.combined, solve(c1=0).combined + solve(c2=0).combined, scale=1
            ),
        ),
        Property(
            "The second part is the whole integral of an integrand that is zero until the split.",
            _starts_at_the_split,
        ),
    ],
)
