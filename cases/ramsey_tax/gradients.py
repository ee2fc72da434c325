"""Equations (7) to (14): the gradients in z, and the slips in deriving them by hand."""

from collections.abc import Callable

import numpy as np
from sympy import Eq, Symbol

from oracle.case import Erratum, Mistake, Property, Values, evaluate
from oracle.families import TwoRoutes
from oracle_cases.ramsey_tax import reduction, unreduced
from oracle_cases.ramsey_tax.planner import (
    ECONOMY,
    FREE,
    IMPLIED,
    SETTING,
    STATES,
    n1,
    n2,
    theta1,
    theta2,
    z,
)
from oracle_cases.sources import RAMSEY_TAX

SLIPS = ("middle entry", "denominator", "no x", "one psi")


def by_hand(p: Values, *slips: str) -> dict[str, float]:
    """The formulas of the notes, corrected but for `slips`. Each gradient has a row a state."""
    y, sigma = evaluate(reduction.levels(), p) | dict(p), p.sigma
    c1, c2, l1, l2, R_next = (
        np.array([[y[f"{name}_s1"]], [y[f"{name}_s2"]]])
        for name in ("c1", "c2", "l1", "l2", "Rnext")
    )
    P = p.P[:, None]

    weights = np.array([p.R * p.P[0], p.R * (1 if "middle entry" in slips else p.P[1]), -p.P[0]])
    scale = y["c2_s1" if "prefactor" in slips else "c2_s2"] / np.array([p[c.name] for c in z])
    d_c1, d_c2 = np.eye(2, 3), np.array([[0, 0, 1], weights / p.P[1] * scale ** (1 + sigma)])
    d_R = sigma * R_next * (d_c1 / c1 - d_c2 / c2)

    mass = p.n2 + R_next * p.n1
    first_mass = p.n2 + R_next * p.n2 if "denominator" in slips else mass
    d_l2 = p.n1 * d_R * (1 / first_mass - l2 / mass) + (p.n1 * d_c1 + p.n2 * d_c2) / (
        p.theta2 * mass
    )
    d_l1 = p.theta2 / p.theta1 * (R_next * d_l2 - (1 - l2) * d_R)

    u = p.psi * c2**-sigma
    d_u, mean = -sigma * u * d_c2 / c2, (P * u).sum()
    d_mean = (P * d_u).sum(axis=0) / (p.psi if "one psi" in slips else 1)
    d_payout = (1 if "no x" in slips else p.x) * (d_u - u * d_mean / mean) / (p.beta * mean)
    d_earned = d_l2 / (1 - l2) ** 2 - R_next * d_l1 / (1 - l1) ** 2 - l1 / (1 - l1) * d_R
    d_x = d_payout + d_u * (c1 - c2) + u * (d_c1 - d_c2) + (1 - p.psi) * d_earned
    return reduction.by_entry(dict(zip(IMPLIED, [d_c2[1], *d_R, *d_l1, *d_l2, *d_x], strict=True)))


def following(*slips: str) -> Callable[[Values, Values], dict[str, float]]:
    return lambda p, a: by_hand(p, *slips)


def slope(y: Symbol, c: Symbol) -> Symbol | int:
    return int(y == c) if y in z else Symbol(f"d_{y}_d_{c}")


gradients = TwoRoutes(
    "ramsey-tax.gradients",
    title="Ramsey taxation: gradients along the constraints",
    source=RAMSEY_TAX.at("equations (7), (8), (11), (12) and (14)"),
    statement=SETTING
    + """
    The other nine unknowns are functions of $z$: they are $c_2(2)$, and $R'$, $l_1$, $l_2$ and $x'$
    in each state. Find their total derivatives in the entries of $z$, at the given $z$.
    """,
    parameters=ECONOMY,
    requires=reduction.CAN_KEEP_PROMISE,
    draw_if=reduction.WELL_INSIDE,
    outputs=reduction.by_entry(
        {y: [f"the derivative of {name} in {FREE[c]}" for c in z] for y, name in IMPLIED.items()}
    ),
    symbolic_route=lambda: reduction.derived(reduction.by_entry(reduction.gradients())),
    numeric_route=lambda p: reduction.by_entry(unreduced.total_derivatives(p)),
    methods=(
        "The constraints are solved exactly, and the chain rule is applied along them.",
        "The implicit function theorem, on numerical derivatives of all nine constraints.",
    ),
    errata=[
        Erratum(
            kind="wrong",
            printed=r"The middle entry of (7) is $(R/P_2)\,c_1(2)^{-\sigma-1}$.",
            correct=r"It is $R\,c_1(2)^{-\sigma-1}$.",
            why="The $P_2$ that weighs $c_1(2)$ cancels the $P_2$ that weighs $c_2(2)$.",
            claim=following("middle entry"),
        ),
        Erratum(
            kind="misprint",
            printed=r"The factor in front of (7) is $c_2(s)^{1+\sigma}$.",
            correct=r"It is $c_2(2)^{1+\sigma}$.",
            why="The formula differentiates $c_2(2)$, and does not hold with $s=1$.",
            claim=following("prefactor"),
        ),
        Erratum(
            kind="misprint",
            printed=r"The first term of (11) is $n_1\nabla R'/(n_2+R'n_2)$.",
            correct=r"It is $n_1\nabla R'/(n_2+R'n_1)$.",
            why="All four terms share the denominator of (10). It matters when the masses differ.",
            claim=following("denominator"),
        ),
        Erratum(
            kind="wrong",
            printed=r"In (14), the three terms with $\beta E[\psi c_2^{-\sigma}]$ below lack $x$.",
            correct=r"""Each has the factor $x$. The first is
                $-\sigma\psi c_2(s)^{-\sigma-1}x/(\beta E[\psi c_2^{-\sigma}])$.""",
            why="They come from the first term of (13), which is proportional to $x$.",
            claim=following("no x"),
        ),
        Erratum(
            kind="wrong",
            printed=r"In (14), the two terms over the squared expectation have $\psi$ once.",
            correct=r"""They have $\psi^2$. With $r$ for either state, $\nabla c_2(r)$ has the
                factor $\sigma\psi^2c_2(s)^{-\sigma}c_2(r)^{-\sigma-1}\beta P_r\,x/
                (\beta E[\psi c_2^{-\sigma}])^2$.""",
            why=r"One $\psi$ comes from the numerator, and one from the expectation's derivative.",
            claim=following("one psi"),
        ),
    ],
    properties=[
        Property(
            "In each state, any change in consumption is met by a change in output.",
            [
                Eq(
                    n1 * slope(s.c1, c) + n2 * slope(s.c2, c),
                    n1 * theta1 * slope(s.l1, c) + n2 * theta2 * slope(s.l2, c),
                    evaluate=False,
                )
                for s in STATES
                for c in z
            ],
        )
    ],
    mistakes=[
        Mistake(
            "Your gradients have several slips at once. Derive each from the constraints.",
            following(*SLIPS),
        ),
        Mistake("A probability cancels in one derivative of c2(2).", following("middle entry")),
        Mistake(
            "One denominator in your gradient of l2 has the wrong mass.", following("denominator")
        ),
        Mistake("Inherited assets x play no part in your gradient of x'.", following("no x")),
        Mistake(
            "A factor psi is lost where you differentiate the expectation.", following("one psi")
        ),
    ],
)
