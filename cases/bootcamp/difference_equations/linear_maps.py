"""Linear difference equations in one variable (§1.1.1 and Exercise 1.5)."""

from collections.abc import Sequence

from sympy import Expr, Lambda

from oracle.case import Erratum, integer, real, unknowns
from oracle.families import DifferenceEquation
from oracle_cases.sources import BOOTCAMP

[x] = unknowns("x")
a = real("a", 0.63, draw=(-1.5, 1.5))
b = real("b", 1.7, draw=(-5, 5))
x0 = real("x0", 0.4, draw=(-10, 10), about="the value in period 0")
t = integer("t", 7, draw=(2, 15), about="the period")

OFF_THE_EDGES = [
    lambda p: abs(abs(p.a) - 1) > 0.05 and abs(p.a) > 0.02,
    lambda p: abs(p.a * p.x0 + p.b - p.x0) > 0.01,
]

geometric_difference = DifferenceEquation(
    "bootcamp.geometric-difference",
    title="Geometric growth and decay",
    source=BOOTCAMP[1].at("§1.1.1"),
    statement="Solve $x_{t+1} = a x_t$ from a given $x_0$, and evaluate the path in period $t$.",
    parameters=[a.at(0.83), x0.at(2.7), t.at(9)],
    law={x: a * x},
    start={x: x0},
    time=t,
    outputs=["solution", "x_t"],
    printed={"solution": Lambda(t, x0 * a**t)},
    also_at=[{a: 0}, {a: 0, t: 0}],
    drawing="time path",
)

linear_difference = DifferenceEquation(
    "bootcamp.linear-difference",
    title="A linear difference equation",
    source=BOOTCAMP[1].at("§1.1.1"),
    statement="""
        Solve $x_{t+1} = a x_t + b$ from a given $x_0$, and evaluate the solution in period $t$.
        Find the steady state, and say whether this path converges.""",
    parameters=[a, b, x0, t],
    law={x: a * x + b},
    start={x: x0},
    time=t,
    outputs=["solution", "x_t", "steady_state", "converges"],
    printed={
        "solution": Lambda(t, a**t * (x0 - b / (1 - a)) + b / (1 - a)),
        "steady_state": b / (1 - a),
    },
    draw_if=OFF_THE_EDGES,
    also_at=[{a: 1}, {a: -1}, {a: 2, b: 1, x0: -1}],
    drawing="cobweb",
)

linear_difference_regimes = DifferenceEquation(
    "bootcamp.linear-difference-regimes",
    title="The four kinds of linear path",
    source=BOOTCAMP[1].at("§1.1.1, Figure 1.1"),
    statement="""
        For $x_{t+1} = a x_t + b$, find the steady state and the value in period $t$ of the path
        from $x_0$. Then classify the paths that start away from the steady state: are they monotone
        or oscillating, and do they converge, explode, or merely stay bounded?""",
    parameters=[a.at(0.57, also=[-0.71, 1.23, -1.31]), b.at(1.9), x0.at(-9.4), t.at(6)],
    law={x: a * x + b},
    start={x: x0},
    time=t,
    outputs=["steady_state", "x_t", "motion", "fate"],
    draw_if=OFF_THE_EDGES,
    drawing="time path",
)


def _exercise_1_5(
    case_id: str, equation: str, rule: Expr, start: int, errata: Sequence[Erratum] = ()
) -> DifferenceEquation:
    return DifferenceEquation(
        case_id,
        title=f"Solving a linear difference equation ({case_id[-1]})",
        source=BOOTCAMP[1].at(f"Exercise 1.5({case_id[-1]})"),
        statement=f"""
            Solve ${equation}$ with $x_0 = {start}$, and evaluate the solution in period $t$.
            Find the steady state, if there is one.""",
        parameters=[t],
        law={x: rule},
        start={x: start},
        time=t,
        outputs=["solution", "x_t", "steady_state"],
        errata=errata,
    )


exercise_1_5 = [
    _exercise_1_5("bootcamp.exercise-1.5a", "x_{t+1} = 2x_t + 4", 2 * x + 4, 1),
    _exercise_1_5("bootcamp.exercise-1.5b", "3x_{t+1} = x_t + 2", (x + 2) / 3, 2),
    _exercise_1_5("bootcamp.exercise-1.5c", "2x_{t+1} + 3x_t + 2 = 0", -(3 * x + 2) / 2, -1),
    _exercise_1_5(
        "bootcamp.exercise-1.5d",
        "x_{t+1} - x_t + 3 = 0",
        x - 3,
        3,
        errata=[
            Erratum(
                kind="ill-posed",
                printed="The exercise asks for this equation's equilibrium point.",
                correct="There is none, though the path $x_t = 3 - 3t$ exists.",
                why="The map lowers every value by 3, so it leaves none unchanged.",
                claim=lambda p, a: a.steady_state is not None,
            )
        ],
    ),
]
