"""Section 6: Algorithm 2, for a problem with no uncertainty."""

from sympy import Eq, Ne

from oracle.case import Erratum, Mistake, Output, Property, between, positive
from oracle.families import DynamicEconomy, RationalExpectations
from oracle.solvers import RecursiveProblem, dated
from oracle_cases.sources import KLIMA

alpha = between("alpha", 0, 1, default=0.31, draw=(0.2, 0.5), about="the capital share")
beta = between("beta", 0, 1, default=0.96, draw=(0.85, 0.99), about="the discount factor")
delta = between("delta", 0, 1, default=0.083, closed="both", draw=(0.02, 0.3), about="depreciation")
sigma = positive("sigma", 1.7, draw=(0.4, 4), about="the curvature of utility")

c, k = dated("c k", positive=True)
U, mu = dated("U mu")

GROWTH = RecursiveProblem(
    U,
    c ** (1 - sigma) / (1 - sigma) + beta * U(+1),
    controls=[c, k],
    constraints={mu: k(-1) ** alpha + (1 - delta) * k(-1) - c - k},
)

algorithm_2 = RationalExpectations(
    "klima.algorithm-2",
    title="The growth model with a recursive objective",
    source=KLIMA.at("section 6"),
    statement=r"""
    A planner maximises $U_t=F=c_t^{1-\sigma}/(1-\sigma)+\beta U_{t+1}$ subject to
    $G=k_{t-1}^\alpha+(1-\delta)k_{t-1}-c_t-k_t=0$. One period's Lagrangian is $F-U_t+\mu_tG$.
    Period $t$ has the weight one, and period $t+1$ the weight $\lambda_{t+1}$. Derive the
    first-order conditions, and find the steady state of $k$, $c$, $U$, $\mu$ and $\lambda$.
    """,
    instructor_note="This applies the paper's Algorithm 2. The paper leaves the problem general, "
    "and this one is our choice.",
    economy=DynamicEconomy(GROWTH),
    parameters=[alpha, beta, delta, sigma],
    requires={Ne(sigma, 1): "utility divides by 1 - sigma"},
    draw_if=[abs(sigma - 1) > 0.05],
    outputs={
        k: "capital",
        c: "consumption",
        U: "lifetime utility",
        mu: "the multiplier on $G$",
        "lambda_objective": Output(r"$\lambda$, the multiplier on the objective", GROWTH.discount),
    },
    in_terms_of=[k, c],
    printed={"lambda_objective": beta},
    errata=[
        Erratum(
            kind="misprint",
            printed="Constraint (9) has no right side.",
            correct="The constraint is $G^i=0$.",
            why="Compare (10) and (12).",
        ),
        Erratum(
            kind="damaged copy",
            printed="Steps 9 and 12 garble the date of $x$.",
            correct="Both steps differentiate in $x^n_t$.",
            why="The steps beside them do, and the subscript is in small type.",
        ),
    ],
    properties=[
        Property(
            "Lifetime utility is the present value of each period's.",
            Eq((1 - beta) * U, c ** (1 - sigma) / (1 - sigma)),
        )
    ],
    mistakes=[
        Mistake("Your U is one period's utility, not a lifetime's.", {U: (1 - beta) * U}),
        Mistake(
            "Your capital maximises steady consumption, but the planner is impatient.",
            {k: (alpha / delta) ** (1 / (1 - alpha))},
        ),
    ],
)
