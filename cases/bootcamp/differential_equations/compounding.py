"""From compounding in steps to continuous growth (§3.1)."""

import math

from sympy import Dummy, Eq, product

from oracle.case import (
    Contrast,
    Derivation,
    Erratum,
    Mistake,
    Property,
    Step,
    Values,
    integer,
    nonnegative,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.solvers import Clock, Law, simulate_law, solve_ode
from oracle_cases.sources import BOOTCAMP

r = real("r", 0.087, draw=(-0.1, 0.2), about="the annual rate of growth")
y0 = real("y0", 1.21, draw=(0.5, 10), about="the level at time 0")
t = nonnegative("t", 6, draw=list(range(1, 11)), about="the number of years")
m = integer("m", 1, minimum=1, draw=[1, 2, 4, 12, 52, 365], also=[4, 365], about="steps a year")
y, compounded, continuous = unknowns("y compounded continuous")


def _solved() -> Derivation:
    steps = y0 * product(1 + r / m, (Dummy(), 1, m * t))
    flow = solve_ode(r * y, y, t, y0, 0).particular
    return Derivation(
        {compounded: steps, continuous: flow},
        [
            Step("Each of the $mt$ steps adds the share $r/m$.", Eq(y, steps)),
            Step(r"As the steps shrink, $\dot y = ry$, whose solution is", Eq(y, flow)),
        ],
    )


def _simulated(p: Values) -> dict[object, float]:
    steps, flow = Law((y,), (y + y * r / m,), Clock.DISCRETE), Law((y,), (r * y,), Clock.CONTINUOUS)
    values = {r: p.r, m: p.m}
    return {
        compounded: simulate_law(steps, values, [p.y0], [p.m * p.t]).item(),
        continuous: simulate_law(flow, values, [p.y0], [p.t]).item(),
    }


continuous_growth_limit = TwoRoutes(
    "bootcamp.continuous-growth-limit",
    title="Compounding and its continuous limit",
    source=BOOTCAMP[3].at("§3.1"),
    statement="""
        A quantity starts at $y_0$ and grows at the annual rate $r$, compounded $m$ times a year.
        Find its level after $t$ years, and the limit of that level as $m$ grows without bound.""",
    parameters=[r, y0, t, m],
    requires={r + m > 0: "one step would wipe the quantity out"},
    outputs={compounded: "the level with m steps a year", continuous: "the level in the limit"},
    symbolic_route=_solved,
    numeric_route=_simulated,
    methods=("Both equations are solved in closed form.", "Both equations are stepped through."),
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The derivative is the limit of the difference quotient as $t \to 0$.",
            correct=r"The limit is taken as $\Delta t \to 0$.",
            why=r"At $t = 0$ the quotient still depends on $\Delta t$, and is not $r y_0$.",
            claim=lambda p, a: Contrast(
                "the slope at 0, with a step of t", (a.continuous - p.y0) / p.t, p.r * p.y0
            ),
            at={t: 1},
        )
    ],
    properties=[
        Property("Compounding more often never lowers a positive level.", continuous >= compounded),
        Property(
            "The continuous level is the limit of ever finer steps.",
            lambda p, a, solve: math.isclose(solve(m=10**9).compounded, a.continuous, rel_tol=1e-8),
        ),
    ],
    mistakes=[
        Mistake("Each step earns the whole annual rate.", {compounded: y0 * (1 + r) ** (m * t)}),
        Mistake("Growth is compounded only once a year.", {compounded: y0 * (1 + r) ** t}),
    ],
)
