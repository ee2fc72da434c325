"""Fixed points and cycles of nonlinear maps (§1.1.2, and Exercises 1.1 and 1.5(e))."""

import math
from typing import Any

from oracle.case import Contrast, Erratum, Values, integer, real, unknowns
from oracle.families import DifferenceEquation
from oracle_cases.sources import BOOTCAMP

x, y = unknowns("x y")
r = real("r", 1.7, draw=(0.3, 4), also=[2.7, 3.0, 3.3])
t = integer("t", 12, draw=(1, 20), about="the period")


def _stable_below_a_slope_of_one(p: Values, a: Values) -> Contrast:
    steady = min(a.steady_states, key=lambda s: s.slope)
    printed = "stable" if steady.slope < 1 else "unstable"
    return Contrast(f"the fixed point with the slope {steady.slope:.6g}", printed, steady.verdict)


theorem_1_1_1 = DifferenceEquation(
    "bootcamp.theorem-1.1.1",
    title="Stability of a fixed point",
    source=BOOTCAMP[1].at("Theorem 1.1.1"),
    statement="""
        Take the logistic map $x_{t+1} = f(x_t)$, with $f(x) = r x (1 - x)$ on the whole line.
        Find every fixed point and the slope $f'$ there, and say what that slope alone tells about
        the point's stability.""",
    parameters=[r],
    law={x: r * x * (1 - x)},
    outputs={"steady_states": ["slope", "verdict"]},
    errata=[
        Erratum(
            kind="misprint",
            printed="The captions of Figure 1.3 call a fixed point stable when $f' < 1$.",
            correct="It is stable when $|f'| < 1$, as the theorem itself says.",
            why="A slope below $-1$ repels, in ever wider swings.",
            claim=_stable_below_a_slope_of_one,
            at={r: 3.3},
        )
    ],
    drawing="cobweb",
)


def _logistic(p: Values, value: float) -> float:
    return float(p.r * value * (1 - value))


def _product_obeys_two_steps(p: Values, a: Values) -> Contrast:
    product = math.prod(a.cycle)  # on the cycle, it is the same in every period
    return Contrast("the next product on the cycle", _logistic(p, _logistic(p, product)), product)


theorem_1_1_2 = DifferenceEquation(
    "bootcamp.theorem-1.1.2",
    title="Stability of a cycle of period 2",
    source=BOOTCAMP[1].at("Theorem 1.1.2"),
    statement="""
        The logistic map $x_{t+1} = f(x_t)$, with $f(x) = r x (1 - x)$, has a cycle of period 2
        when $r > 3$ or $r < -1$. Find its two points and the product of the slopes $f'$ at them,
        and say whether the cycle is stable.""",
    parameters=[r.at(3.3, draw=(3.05, 3.9), also=[3.55])],
    requires={(r - 3) * (r + 1) > 0: "the map has no cycle of period 2 otherwise"},
    law={x: r * x * (1 - x)},
    outputs=["cycle", "multiplier", "cycle_verdict"],
    errata=[
        Erratum(
            kind="wrong",
            printed=r"A 2-cycle arises exactly when $f$ has two fixed points $\xi_i = f(\xi_i)$.",
            correct=r"The points map to each other: $\xi_2 = f(\xi_1)$ and $\xi_1 = f(\xi_2)$.",
            why="A fixed point never moves. The map $2y - y^2$ has two, and no real 2-cycle.",
            claim=lambda p, a: Contrast(
                "the images of the cycle's points", a.cycle, [_logistic(p, z) for z in a.cycle]
            ),
        ),
        Erratum(
            kind="wrong",
            printed="The variable that obeys $y_{t+1} = f(f(y_t))$ is $y_t = x_t x_{t+1}$.",
            correct="It is $y_t = x_{2t}$, every second term of the path.",
            why="The product is constant along the cycle, but it is no fixed point of $f(f(y))$.",
            claim=_product_obeys_two_steps,
        ),
        Erratum(
            kind="wrong",
            printed="With $F = f(f(x))$, the cycle is stable if and only if $F' < 1$.",
            correct="It is stable if $|F'| < 1$, and unstable if $|F'| > 1$.",
            why="At $r = 3.55$ the logistic cycle has $F' < -1$, and it repels.",
            claim=lambda p, a: {"cycle_verdict": "stable" if a.multiplier < 1 else "unstable"},
            at={r: 3.55},
        ),
        Erratum(
            kind="misprint",
            printed=r"$F'(\xi_1) = f'(f(\xi_2)) f'(\xi_1)$.",
            correct=r"$F'(\xi_1) = f'(f(\xi_1)) f'(\xi_1) = f'(\xi_2) f'(\xi_1)$.",
            why=r"Since $f(\xi_2) = \xi_1$, the printed product is $f'(\xi_1)^2$.",
            claim=lambda p, a: {"multiplier": (p.r * (1 - 2 * a.cycle[0])) ** 2},
        ),
    ],
    drawing="cobweb",
)


def _exercise_1_1(case_id: str, written: str, rule: Any) -> DifferenceEquation:
    return DifferenceEquation(
        case_id,
        title=f"Fixed points of a quadratic map ({case_id[-1]})",
        source=BOOTCAMP[1].at(f"Exercise 1.1({case_id[-1]})"),
        statement=f"""
            Find every fixed point of $y_{{t+1}} = {written}$, the slope of the map there, and
            whether the point is stable.""",
        law={y: rule},
        outputs={"steady_states": ["slope", "verdict"]},
        drawing="cobweb",
    )


exercise_1_1 = [
    _exercise_1_1("bootcamp.exercise-1.1-1", "2y_t - y_t^2", 2 * y - y**2),
    _exercise_1_1("bootcamp.exercise-1.1-2", "3.2y_t - 0.8y_t^2", 3.2 * y - 0.8 * y**2),
]

exercise_1_5e = DifferenceEquation(
    "bootcamp.exercise-1.5e",
    title="A logistic path that settles on a cycle",
    source=BOOTCAMP[1].at("Exercise 1.5(e)"),
    statement="""
        Follow $x_{t+1} = 3.84 x_t (1 - x_t)$ from $x_0 = 0.1$. Find its value in period $t$,
        every fixed point with the map's slope and the stability there, and the points of the cycle
        on which the path settles.""",
    parameters=[t],
    law={x: 3.84 * x * (1 - x)},
    start={x: 0.1},
    time=t,
    outputs=["x_t", {"steady_states": ["slope", "verdict"]}, "attractor"],
    closed_form=False,
    drawing="cobweb",
)
