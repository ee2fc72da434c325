"""Exercise 4.6: the competitive equilibrium of the Stata listing."""

from sympy import Eq, log

from oracle.case import Erratum, Mistake, Property, between, close, positive
from oracle.families import DynamicEconomy, ImpulseResponse, PolicySlope, RationalExpectations
from oracle.solvers import Et, dated
from oracle_cases.bootcamp.business_cycles.calibration import alpha, beta, rho
from oracle_cases.sources import BOOTCAMP

chi = positive("chi", 2, draw=(0.8, 3), about="the weight on leisure")
delta = between(
    "delta",
    0,
    1,
    default=0.025,
    closed="high",
    draw=(0.02, 0.3),
    about="depreciation",
    why="investment must be positive to have a logarithm",
)

k, y, c, i, h, w, r, z = dated("k y c i h w r z", positive=True)
e = dated("e")

EQUILIBRIUM = DynamicEconomy(
    equations=[
        Eq(1 / c, beta * Et((1 + r(+1) - delta) / c(+1))),
        Eq(r, alpha * y / k(-1)),
        Eq(y, z * k(-1) ** alpha * h ** (1 - alpha)),
        Eq(w, (1 - alpha) * y / h),
        Eq(chi / (1 - h), w / c),
        Eq(y, c + i),
        Eq(k, i + (1 - delta) * k(-1)),
        Eq(log(z), rho * log(z(-1)) + e),
    ],
    shocks={e: 1},
    guess={h: 0.4},
    dated_by_use=[k],
)

simulation = RationalExpectations(
    "bootcamp.exercise-4.6b",
    title="A competitive real business cycle",
    source=BOOTCAMP[4].at("exercise 4.6"),
    statement=r"""
    A household maximises $E_0\sum_t\beta^t[\ln c_t+\chi\ln(1-h_t)]$. Competitive firms produce
    $y_t=z_tk_t^\alpha h_t^{1-\alpha}$, and pay the wage $w_t$ and the rental rate $r_t$, which is
    before depreciation. Also $y_t=c_t+i_t$, $k_{t+1}=i_t+(1-\delta)k_t$, and $\ln z$ is an AR(1)
    with mean zero and persistence $\rho$.

    Find the steady state, and solve the model to first order in logs. Give the elasticities of
    $k_{t+1}$ (`knext`), $y$, $c$, $i$, $h$, $w$ and $r$ in $k_t$ and in the current $z_t$. Then
    start from the steady state, raise $\ln z_0$ by one, and give the log deviations of $y$, $c$,
    $i$, $h$, $w$ and $z$ in period 20.
    """,
    instructor_note="This is the model of the source's Stata listing.",
    economy=EQUILIBRIUM,
    parameters=[beta.at(0.99), alpha.at(0.36), delta, chi, rho.at(0.9)],
    in_logs=True,
    outputs=[
        *(f"{x}_steady" for x in (k, y, c, i, h, w, r)),
        {
            f"{'knext' if x == k else x}_{state.stem}": PolicySlope(x, state)
            for x in (k, y, c, i, h, w, r)
            for state in (k(-1), z)
        },
        ImpulseResponse.table({x.stem: x for x in (y, c, i, h, w, z)}, [20]),
    ],
    errata=[
        Erratum(
            kind="damaged copy",
            printed="The brackets of the Stata equations do not balance.",
            correct="Each equation stands in one pair of brackets, which closes at its end.",
            why="Most closing brackets are missing, and two come too early, so the listing does "
            "not run. Our copy has lost the listing's layout too.",
        )
    ],
    properties=[
        Property(
            "Wages and rents use up output.",
            lambda p, a: close(a.w_steady * a.h_steady + a.r_steady * a.k_steady, a.y_steady),
        ),
        Property(
            "Consumption and investment use up any change in output.",
            lambda p, a: close(a.c_steady * a.c_z + a.i_steady * a.i_z, a.y_steady * a.y_z),
        ),
    ],
    mistakes=[
        Mistake(
            "Your r is net of depreciation, but the rental rate is not.",
            lambda p, a: {"r_steady": a.r_steady - p.delta},
        )
    ],
)
