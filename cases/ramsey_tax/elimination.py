"""Equations (6) to (13): nine unknowns from the other three."""

from sympy import Eq

from oracle.case import Erratum, Mistake, Property
from oracle.families import TwoRoutes
from oracle_cases.ramsey_tax import reduction, unreduced
from oracle_cases.ramsey_tax.planner import (
    ECONOMY,
    IMPLIED,
    PROMISE,
    SETTING,
    STATES,
    R,
    beta,
    n1,
    n2,
    psi,
    sigma,
    theta1,
    theta2,
    x,
)
from oracle_cases.sources import RAMSEY_TAX

first = STATES[0]
mean_of_u2 = sum(s.chance * psi * s.c2**-sigma for s in STATES)

elimination = TwoRoutes(
    "ramsey-tax.elimination",
    title="Ramsey taxation: solving the constraints",
    source=RAMSEY_TAX.at("equations (1) to (6), (9), (10) and (13)"),
    statement=SETTING
    + """
    Given $z$, find the other nine unknowns: $c_2(2)$, and $R'$, $l_1$, $l_2$ and $x'$ in each
    state.
    """,
    parameters=ECONOMY,
    requires=reduction.CAN_KEEP_PROMISE,
    draw_if=reduction.WELL_INSIDE,
    outputs=IMPLIED,
    symbolic_route=lambda: reduction.derived(reduction.levels()),
    numeric_route=unreduced.solve_constraints,
    methods=(
        "The constraints are solved exactly, one after another.",
        "Newton's method on all nine constraints at once.",
    ),
    printed={
        **{s.l1: 1 - (1 - s.l2) * theta2 / theta1 * s.R_next for s in STATES},
        **{
            s.x_next: psi * s.c2**-sigma * (x / (beta * mean_of_u2) + s.c1 - s.c2)
            + (1 - psi) * (s.l2 / (1 - s.l2) - s.R_next * s.l1 / (1 - s.l1))
            for s in STATES
        },
    },
    errata=[
        Erratum(
            kind="damaged copy",
            printed="The objective and (2) weigh state $s$ by $P(s,s)$.",
            correct="The weight is $P(s_-,s)$, the chance of $s$ after last period's state.",
            why="The diagonal of a transition matrix need not sum to one, and (6) has the right "
            "weights. The small minus sign was probably lost.",
        ),
        Erratum(
            kind="misprint",
            printed=r"The right side of (1) is $u_{c,2}/(\beta E[u_{c,2}])$.",
            correct=r"It is $u_{c,2}\,x/(\beta E[u_{c,2}])$.",
            why="Otherwise the state $x$ plays no part in the problem. Equation (13) has it.",
            claim=first.implementability(assets=1),
        ),
        Erratum(
            kind="wrong",
            printed=r"In (4), output is $\theta_1l_1+\theta_2l_2$.",
            correct=r"It is $n_1\theta_1l_1+n_2\theta_2l_2$.",
            why="Consumption is weighted by the masses, and (10) follows only if output is too.",
            claim=first.resources(masses=(1, 1)),
        ),
        Erratum(
            kind="wrong",
            printed=r"""In (6), $P_2c_2(2)^{-\sigma}=P_1c_1(1)^{-\sigma}+P_2c_1(2)^{-\sigma}
                -P_1c_2(1)^{-\sigma}$.""",
            correct=r"""$P_2c_2(2)^{-\sigma}=R\,(P_1c_1(1)^{-\sigma}+P_2c_1(2)^{-\sigma})
                -P_1c_2(1)^{-\sigma}$.""",
            why="As printed, it meets (2) only when $R=1$.",
            claim=Eq(PROMISE.lhs, PROMISE.rhs / R, evaluate=False),
        ),
        Erratum(
            kind="damaged copy",
            printed=r"The denominator of (10) is $\theta_2(n_2+R(s)n_1)$.",
            correct=r"It is $\theta_2(n_2+R'(s)n_1)$.",
            why="The ratio comes from (9), where it is next period's, and (11) has it so. The "
            "prime was probably lost.",
            claim={first.l2: first.l2 * (n2 + first.R_next * n1) / (n2 + R * n1)},
        ),
    ],
    properties=[
        Property("Marginal utilities have the inherited mean ratio R.", PROMISE),
        Property("Output is used up in each state.", [s.resources() for s in STATES]),
        Property("Both types face the same tax on labour.", [s.equal_taxes() for s in STATES]),
        Property(
            "The gap between the types' budgets matches their assets.",
            [s.implementability() for s in STATES],
        ),
    ],
    mistakes=[
        Mistake("Inherited assets x play no part in your x'.", inputs={x: 1}),
        Mistake("Your resource constraint ignores the masses of the types.", inputs={n1: 1, n2: 1}),
    ],
)
