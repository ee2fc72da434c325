"""Inequality constraints: the Kuhn–Tucker conditions (§2.3)."""

from sympy import E, Eq, Piecewise, exp, log

from oracle import answer
from oracle.case import (
    Contrast,
    Erratum,
    Flag,
    Mistake,
    Output,
    Property,
    Values,
    close,
    positive,
    real,
    unknowns,
)
from oracle.families import ConstrainedOptimum, GlobalOptima
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
x, y = unknowns("x y")
multiplier, multiplier_1, multiplier_2 = unknowns("multiplier multiplier_1 multiplier_2")
a, b = real("a", 1.3, draw=(-1, 3)), real("b", 0.9, draw=(-1, 3))
c = real("c", 1.5, draw=(-1, 5), also=[2.2, 3.1])
distance = (x - a) ** 2 + (y - b) ** 2

theorem_2_3_1 = ConstrainedOptimum(
    "bootcamp.theorem-2.3.1",
    title="One inequality constraint",
    source=CHAPTER.at("Theorem 2.3.1"),
    statement=r"""
        Maximise $f = -(x - a)^2 - (y - b)^2$ subject to $x + y \le c$, with the Lagrangian
        $L = f - \lambda(x + y - c)$. Find the maximiser, the maximum and the multiplier $\lambda$.
        Does the constraint hold with equality?
    """,
    parameters=[a, b, c],
    draw_if=[abs(a + b - c) > 0.01],
    knife_edges=[{a: 1.25, b: 0.5, c: 1.75}],  # a sum that floats hold exactly
    maximise=-distance,
    subject_to=[x + y <= c],
    outputs=[x, y, "value", "multiplier", {"binds": Output("whether $x + y = c$", kind=Flag())}],
    errata=[
        Erratum(
            kind="wrong",
            printed=r"It is impossible to have both $\lambda = 0$ and $g(x, y) = c$.",
            correct="Both can hold at once. Only $\\lambda > 0$ with $g(x, y) < c$ is impossible.",
            why="They both hold whenever the unconstrained optimum lies on the boundary. "
            "Example 2.7 repeats the claim as an equivalence.",
            claim=lambda p, a: a.multiplier > 0 or not a.binds,
            at={c: 2.2},
        )
    ],
)

c = c.at(1.7, draw=(-1, 7), also=[])
(lam,) = unknowns("lam")

kkt_minimum = ConstrainedOptimum(
    "bootcamp.kkt-minimum",
    title="Signs of multipliers in a minimum",
    source=CHAPTER.at("§2.3.2"),
    statement=r"""
        Minimise $f = (x - a)^2 + (y - b)^2$ subject to $x + 2y \le c$. Find the minimiser and the
        minimum. You may negate the objective or turn the constraint round, but report the
        multiplier $\lambda$ of $L = f - \lambda(x + 2y - c)$.
    """,
    parameters=[a, b, c],
    minimise=distance,
    subject_to=[x + 2 * y <= c],
    alternatives={"negated": {"minimise": None, "maximise": -distance}},
    outputs=[x, y, "value", {lam: Output(r"$\lambda$, with its sign", of=-multiplier)}],
    properties=[
        Property(
            "Maximising the negated objective gives the same point.",
            lambda p, a: close([a.x, a.y], [a.x_negated, a.y_negated]),
        ),
        Property("The stated Lagrangian is stationary in x.", Eq(2 * x - 2 * a, lam)),
    ],
)

example_2_6 = ConstrainedOptimum(
    "bootcamp.example-2.6",
    title="A minimum on a disc",
    source=CHAPTER.at("Example 2.6"),
    statement=r"""
        Minimise $f = 2y - x^2$ subject to $x^2 + y^2 \le 1$, with the Lagrangian
        $L = f - \lambda(1 - x^2 - y^2)$. Find the minimiser, the multiplier $\lambda$ and the
        minimum.
    """,
    minimise=2 * y - x**2,
    subject_to=[x**2 + y**2 <= 1],
    printed={x: 0, y: -1, multiplier: 1},
)

example_2_7 = ConstrainedOptimum(
    "bootcamp.example-2.7",
    title="Two inequality constraints",
    source=CHAPTER.at("Example 2.7"),
    statement=r"""
        Maximise $f = x + 3y - 4e^{-x-y}$ subject to $x + 2y \le 2$ and $x + y \le 1$, with the
        Lagrangian $L = f - \lambda_1(x + 2y - 2) - \lambda_2(x + y - 1)$. Find the maximiser, both
        multipliers and the maximum.
    """,
    maximise=x + 3 * y - 4 * exp(-x - y),
    subject_to=[x + 2 * y <= 2, x + y <= 1],
    printed={x: 0, y: 1, multiplier_1: 2, multiplier_2: (4 - E) / E},
)

exercise_2_11 = GlobalOptima(
    "bootcamp.exercise-2.11",
    title="Maximising a convex function on a disc",
    source=CHAPTER.at("Exercise 2.11"),
    statement=r"""
        Maximise $f = x^2 + y^2 + y - 1$ subject to $x^2 + y^2 \le 1$. Find every point that meets
        the Kuhn–Tucker conditions of $L = f - \lambda(x^2 + y^2 - 1)$, with $\lambda$ and $f$
        there. Say whether there is one global maximiser, several or a continuum, or else why there
        is none. Give every maximiser, and the maximum.
    """,
    maximise=x**2 + y**2 + y - 1,
    subject_to=[x**2 + y**2 <= 1],
    outputs=[{"points": ["multipliers", "value"]}, "outcome", "optimisers", "optimum"],
)


constraint_qualification = GlobalOptima(
    "bootcamp.constraint-qualification",
    title="Kuhn–Tucker conditions at a cusp",
    source=CHAPTER.at("Theorem 2.3.2"),
    statement=r"""
        Maximise $x$ subject to $y \ge 0$ and $y \le (1 - x)^3$. Find every point that meets the
        Kuhn–Tucker conditions, with its multipliers. Say whether there is one global maximiser,
        several or a continuum, or else why there is none. Give every maximiser, and the maximum.
    """,
    instructor_note="The source's Theorem 2.3.2 looks for the optimum among the Kuhn–Tucker "
    "points. This problem shows why that needs a constraint qualification.",
    maximise=x,
    subject_to=[y >= 0, y <= (1 - x) ** 3],
    outputs=[{"points": ["multipliers"]}, "outcome", "optimisers", "optimum"],
    mistakes=[
        Mistake(
            "You conclude from the Kuhn–Tucker conditions alone that there is no maximum.",
            {"outcome": "unbounded", "optimisers": None, "optimum": None},
        )
    ],
)


def _cusp_has_a_kuhn_tucker_point(p: Values, a: Values) -> Contrast:
    found = answer(constraint_qualification).points
    return Contrast("whether that problem has a Kuhn–Tucker point", "yes", "yes" if found else "no")


x, y = unknowns("x y", positive=True)
a, b = positive("a", 1.4, draw=(0.3, 3)), positive("b", 2.6, draw=(0.3, 4))
c1 = positive("c1", 3.1, draw=(2, 4))
# The first two constraints then often cross near the optimum.
c2 = positive("c2", 5.3, draw=(0.3 * (1 + b) * c1, 0.7 * (1 + b) * c1))
c3 = positive("c3", 2.9, draw=(0.7, 3))

theorem_2_3_2 = ConstrainedOptimum(
    "bootcamp.theorem-2.3.2",
    title="Three inequality constraints",
    source=CHAPTER.at("Theorem 2.3.2"),
    statement=r"""
        Maximise $f = \ln x + a \ln y$ subject to $x + y \le c_1$, $x + by \le c_2$ and $x \le c_3$.
        For these constraints $g_j \le c_j$, in order, use $L = f - \sum_j \lambda_j (g_j - c_j)$.
        Find the maximiser, the maximum and the three multipliers. Which constraints hold with
        equality?
    """,
    parameters=[a, b, c1, c2, c3],
    also_at=[
        *({c2: 5.9}, {c2: 9}, {c3: 1}, {c2: 9, c3: 1}),
        # The first two constraints cross close by, but only one of them binds.
        {a: 0.5, b: 1.2, c1: 3, c2: 3.45, c3: 1},
        {a: 2, b: 0.5, c1: 3, c2: 2.3, c3: 2},
        {a: 0.7, b: 0.5, c1: 3.4, c2: 2.2, c3: 1.1},
    ],
    maximise=log(x) + a * log(y),
    subject_to=[x + y <= c1, x + b * y <= c2, x <= c3],
    outputs=[
        *(x, y, "value", multiplier_1, multiplier_2, "multiplier_3"),
        {f"binds_{j}": Output(f"whether $g_{j} = c_{j}$", kind=Flag()) for j in (1, 2, 3)},
    ],
    errata=[
        Erratum(
            kind="wrong",
            printed=r"Complementary slackness is summarised as $\lambda_j g_j(x) = 0$.",
            correct=r"$\lambda_j (g_j(x) - c_j) = 0$",
            why="The bound $c_j$ is left out. As printed, it fails at the solution of Example 2.7.",
            claim=[Eq(multiplier_1 * (x + y), 0), Eq(multiplier_2 * (x + b * y), 0)],
        ),
        Erratum(
            kind="wrong",
            printed="If the problem has a solution, it is among the Kuhn–Tucker points.",
            correct="That holds under a constraint qualification, such as independent gradients of "
            "the binding constraints.",
            why=r"Maximising $x$ subject to $0 \le y \le (1 - x)^3$ has the solution $(1, 0)$, and "
            "no Kuhn–Tucker point.",
            claim=_cusp_has_a_kuhn_tucker_point,
        ),
    ],
)

x, y = unknowns("x y", nonnegative=True)
a, b = real("a", 2.7, draw=(-1.5, 3)), real("b", 0.4, draw=(-1.5, 3))
c = positive("c", 1.6, draw=(0.5, 4))

theorem_2_3_3 = ConstrainedOptimum(
    "bootcamp.theorem-2.3.3",
    title="Nonnegativity constraints",
    source=CHAPTER.at("Theorem 2.3.3"),
    statement=r"""
        Maximise $f = -(x - a)^2 - (y - b)^2$ subject to $x + y \le c$, $x \ge 0$ and $y \ge 0$,
        with the Lagrangian $L = f - \lambda(x + y - c) + \mu_x x + \mu_y y$. Find the maximiser,
        the maximum and the three multipliers.
    """,
    parameters=[a, b, c],
    # Small regions that draws seldom reach, in which both bounds or a bound and the sum bind.
    also_at=[
        {a: first, b: second, c: 0.6}
        for pair in [(0.1, 0.9), (-0.2, -1.2), (1.8, 2.8)]
        for first, second in (pair, pair[::-1])
    ],
    maximise=-((x - a) ** 2) - (y - b) ** 2,
    subject_to=[x + y <= c],
    outputs=[x, y, "value", multiplier, {"multiplier_x": r"$\mu_x$", "multiplier_y": r"$\mu_y$"}],
)

m, p = positive("m", 3.7, draw=(0.5, 5)), positive("p", 0.65, draw=(0.3, 8), also=[2.3, 5.9, 1])

example_2_8 = ConstrainedOptimum(
    "bootcamp.example-2.8",
    title="Quasi-linear demand with two corners",
    source=CHAPTER.at("Example 2.8"),
    statement=r"""
        Maximise $x + \ln(1 + y)$ subject to $px + y \le m$, $x \ge 0$ and $y \ge 0$, with the
        Lagrangian $L = x + \ln(1 + y) - \lambda(px + y - m)$. Find the optimal $x$ and $y$, and the
        multiplier $\lambda$. With $m$ held fixed, at which two prices $p$ does the set of goods
        that the consumer buys change?
    """,
    parameters=[m, p],
    maximise=x + log(1 + y),
    subject_to=[p * x + y <= m],
    thresholds={"p_low": (p, y), "p_high": (p, x)},
    outputs=[
        x,
        y,
        multiplier,
        {"p_low": "the lower such price", "p_high": "the higher such price"},
    ],
    printed={
        x: Piecewise((m / p, p <= 1), ((m + 1 - p) / p, p < m + 1), (0, True)),
        y: Piecewise((0, p <= 1), (p - 1, p < m + 1), (m, True)),
        multiplier: Piecewise((1 / p, p < m + 1), (1 / (1 + m), True)),
        "p_low": 1,
        "p_high": m + 1,
    },
    errata=[
        Erratum(
            kind="misprint",
            printed="Condition (ii) has $1 / (1 + y) = 0$ when $y > 0$.",
            correct=r"$1 / (1 + y) - \lambda = 0$",
            why="The multiplier is missing. No $y$ meets the printed form.",
            claim=Eq(1 / (1 + y), 0, evaluate=False),
            at={p: 2.3},
        )
    ],
)
