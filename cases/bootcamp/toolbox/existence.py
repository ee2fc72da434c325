"""The implicit function theorem and the intermediate value theorem (§A.4–A.5)."""

from typing import Any

import numpy as np
from sympy import Eq, Expr, Ne, exp, factor

from oracle.case import (
    Derivation,
    Flag,
    Mistake,
    Output,
    Property,
    Step,
    Unordered,
    Values,
    close,
    positive,
    real,
    unknowns,
)
from oracle.families import ImplicitFunction, TwoRoutes
from oracle.solvers import all_roots, function_of, proved_roots
from oracle_cases.sources import BOOTCAMP

a, x = real("a", 1.3, draw=(0.2, 3)), real("x", 0.9, draw=(0.2, 3), also=[0, -5])
b = positive("b", 4.7, draw=(0.5, 10), why="the curve may then have no positive y, or two")
(y,), (any_y,) = unknowns("y", positive=True), unknowns("y")

implicit_function_theorem = ImplicitFunction(
    "bootcamp.implicit-function-theorem",
    source=BOOTCAMP["A"].at("§A.4"),
    statement="""
        Find the positive $y$ that solves $y^3 + axy = b$ at the given $x$, and the slope $dy/dx$
        there.""",
    parameters=[a, b, x],
    equation=Eq(y**3 + a * x * y, b),
    argument=x,
    mistakes=[
        Mistake("You hold y fixed in the product x y.", {"slope": -a * y / (3 * y**2)}),
    ],
)

example_a_1 = ImplicitFunction(
    "bootcamp.example-A.1",
    title="The slope of a hyperbola",
    source=BOOTCAMP["A"].at("Example A.1"),
    statement="""
        On the curve $xy = 5$, find $y$ at $x$, and $dy/dx$ by the implicit function theorem.""",
    parameters=[x.at(1.7, also=[-1.7])],
    requires={Ne(x, 0): "the curve never meets the y axis"},
    equation=Eq(x * any_y, 5),
    argument=x,
    printed={"slope": -(5 / x) / x},
)

(v,) = unknowns("x")
quartic, transcendental = v**4 + v - 3, 2 * v - 5 * exp(-v) * (1 + v**2)


def _solves(f: Expr, roots: list[float]) -> bool:
    return all(close(float(f.subs(v, root)), 0, scale=1) for root in roots)


def _quartic_exactly() -> Derivation:
    left, right = quartic.subs(v, -1), quartic.subs(v, 2)
    roots = [root.evalf(30) for root in proved_roots(quartic, v) if -1 <= root <= 2]
    found = {"f_left": left, "f_right": right, "root_implied": left * right < 0, "roots": roots}
    steps = [
        Step("At the two ends, the function has the values", [left, right]),
        Step(
            "It is continuous, so a change of sign implies a root. Those between the ends are",
            roots,
        ),
    ]
    return Derivation(found, steps)


def _quartic_by_scan(p: Values) -> dict[str, Any]:
    f = function_of(quartic, [v])
    roots = all_roots(f, np.linspace(-1, 2, 301))
    return {"f_left": f(-1), "f_right": f(2), "root_implied": len(roots) % 2, "roots": roots}


intermediate_value_quartic = TwoRoutes(
    "bootcamp.intermediate-value-quartic",
    title="The intermediate value theorem, on a quartic",
    source=BOOTCAMP["A"].at("§A.5"),
    statement="""
        Let $f(x) = x^4 + x - 3$. Find $f(-1)$ and $f(2)$. Do these two values imply a root between
        $-1$ and $2$? Find every root in that interval.""",
    symbolic_route=_quartic_exactly,
    numeric_route=_quartic_by_scan,
    methods=("The real roots are isolated exactly.", "Each change of sign on a grid is refined."),
    outputs={
        "f_left": "f(−1)",
        "f_right": "f(2)",
        "root_implied": Output("whether they imply a root", kind=Flag()),
        "roots": Output("the roots between −1 and 2", kind=Unordered()),
    },
    printed={"f_left": -3, "f_right": 15, "root_implied": 1},
    properties=[Property("Each root solves f(x) = 0.", lambda p, a: _solves(quartic, a.roots))],
    mistakes=[
        Mistake(
            "One of your roots lies outside the interval.",
            lambda p, a: {"roots": proved_roots(quartic, v)},
        )
    ],
)


def _rises_through_zero() -> Derivation:
    slope = 2 + factor(transcendental.diff(v) - 2)
    found = {
        "g_0": transcendental.subs(v, 0),
        "g_2": transcendental.subs(v, 2),
        "increasing": slope.is_positive,
        "roots": proved_roots(transcendental, v),
    }
    return Derivation(found, [Step("The derivative is positive, so a root is unique:", slope)])


def _transcendental_by_scan(p: Values) -> dict[str, Any]:
    g, grid = function_of(transcendental, [v]), np.linspace(-30, 30, 1201)
    increasing, roots = bool((np.diff(g(grid)) > 0).all()), all_roots(g, grid)
    return {"g_0": g(0), "g_2": g(2), "increasing": increasing, "roots": roots}


example_a_2 = TwoRoutes(
    "bootcamp.example-A.2",
    title="The roots of a transcendental equation",
    source=BOOTCAMP["A"].at("Example A.2"),
    statement="""
        Let $g(x) = 2x - 5e^{-x}(1 + x^2)$. Find $g(0)$ and $g(2)$. Is $g$ strictly increasing? Find
        all its real roots.""",
    symbolic_route=_rises_through_zero,
    numeric_route=_transcendental_by_scan,
    methods=(
        "The derivative is shown to be positive, and the one root is bisected to thirty digits.",
        "A grid shows the rise, and Brent's method refines each change of sign.",
    ),
    closed_form=False,
    outputs={
        "g_0": "g(0)",
        "g_2": "g(2)",
        "increasing": Output("whether g is strictly increasing", kind=Flag()),
        "roots": Output("every real root", kind=Unordered()),
    },
    printed={"g_0": -5, "g_2": 4 - 25 / exp(2), "increasing": 1},
    properties=[
        Property("Each root solves g(x) = 0.", lambda p, a: _solves(transcendental, a.roots))
    ],
)
