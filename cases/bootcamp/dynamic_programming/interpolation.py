"""Section 4.6.1: reading a value between the points of a grid."""

import numpy as np
from sympy import Symbol, interpolate

from oracle.case import Derivation, Mistake, Property, Size, Step, Values, array, close, real
from oracle.families import TwoRoutes
from oracle_cases.sources import BOOTCAMP

points = Size("n", (2, 7), minimum=2)


def segment(p: Values) -> int:
    return min(sum(bool(point <= p.k) for point in p.grid), len(p.grid) - 1) - 1


def line_through_the_neighbours(p: Values) -> Derivation:
    ends, x = slice(left := segment(p), left + 2), Symbol("x")
    line = interpolate(list(zip(p.grid[ends], p["values"][ends], strict=True)), x)
    found = {"value": line.subs(x, p.k)}
    steps = [
        Step("The grid points on either side of $k$ are", list(p.grid[ends])),
        Step("The line through their values is", line),
        Step("At $x = k$ it gives", found["value"]),
    ]
    return Derivation(found, steps)


def between_its_neighbours(p: Values, a: Values) -> bool:
    (k0, k1), (v0, v1) = (x[segment(p) :][:2] for x in (p.grid, p["values"]))
    return close((a.value - v0) * (k1 - k0), (v1 - v0) * (p.k - k0), scale=abs(v0) * (k1 - k0))


linear_interpolation = TwoRoutes(
    "bootcamp.linear-interpolation",
    title="Linear interpolation",
    source=BOOTCAMP[4].at("section 4.6.1"),
    statement="""
        A function has the given `values` at the increasing points of `grid`. Approximate it at $k$
        by the straight line through the two grid points on either side.
    """,
    parameters=[
        array("grid", [1.3, 2.1, 3.4, 5.2], draw=(0, 10), shape=(points,), form="increasing"),
        array("values", [-4.7, -3.1, -2.2, -1.9], draw=(-10, 10), shape=(points,)),
        real("k", 2.57, draw=lambda draw, p: draw(p.grid[0], p.grid[-1])),
    ],
    requires={
        lambda p: (
            p.grid[0] <= p.k <= p.grid[-1]
        ): "k has no neighbours unless it lies between the ends of the grid"
    },
    draw_if=[lambda p: p.grid[0] < p.k < p.grid[-1]],
    also_at=[{"k": 1.3}, {"k": 3.4}, {"k": 5.2}],
    outputs={"value": "the interpolated value at k"},
    exact_route=line_through_the_neighbours,
    numeric_route=lambda p: {"value": np.interp(p.k, p.grid, p["values"])},
    methods=("SymPy finds the line through the two points exactly.", "NumPy interpolates."),
    properties=[
        Property("The point lies on the line through its neighbours.", between_its_neighbours)
    ],
    mistakes=[
        Mistake(
            "The weights have changed places: the nearer point should count for more.",
            lambda p, a: {"value": p["values"][segment(p) :][:2].sum() - a.value},
        ),
        Mistake(
            "This is the value at the grid point below k, with no interpolation.",
            lambda p, a: {"value": p["values"][segment(p)]},
        ),
    ],
)
