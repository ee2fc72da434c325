"""Households at a corner: quasi-linear demand and religious time (Exercises 2.13 and 2.14)."""

from functools import partial

from sympy import Eq, Tuple, log

from oracle.case import (
    Erratum,
    Flag,
    Mistake,
    Output,
    Property,
    Verdict,
    between,
    close,
    nonnegative,
    positive,
    unknowns,
)
from oracle.families import ConstrainedOptimum
from oracle_cases.bootcamp.optimisation.household import w
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
SIDE = Verdict(
    "below",
    "above",
    synonyms={
        "below": ["low", "lower", "less", "<", "<="],
        "above": ["high", "higher", "greater", ">", ">="],
    },
)

p1, m = positive("p1", 1.7, draw=(0.3, 5)), positive("m", 0.63, draw=(0.2, 3), also=[2.9, 1])
(x0,), (x1,) = unknowns("x0", nonnegative=True), unknowns("x1", positive=True)

exercise_2_13 = ConstrainedOptimum(
    "bootcamp.exercise-2.13",
    title="Quasi-linear utility",
    source=CHAPTER.at("Exercise 2.13"),
    statement=r"""
        Maximise $\ln x_1 + x_0$ subject to $p_1 x_1 + x_0 = m$ and $x_0 \ge 0$. Find the optimal
        $x_0$ and $x_1$. At which income $m$ does the form of the solution change?
    """,
    parameters=[p1, m],
    maximise=log(x1) + x0,
    subject_to=[Eq(p1 * x1 + x0, m)],
    thresholds={"m_threshold": (m, x0)},
    outputs=[x0, x1, {"m_threshold": "that income"}],
)

alpha = between("alpha", 0, 1, default=0.35, draw=(0.1, 0.8))
beta = between("beta", 0, 1, default=0.62, draw=(0.2, 0.95), closed="high")
h = positive("h", 1.8, draw=(0.5, 3), about="the parent's human capital")
zeta = nonnegative("zeta", 0.41, draw=(0.1, 2), also=[1.37], about="the taste for religion")
(rho,) = unknowns("rho", nonnegative=True)
c, d = unknowns("c d", positive=True)

PARENT = r"""
    A parent gives the share $\rho \ge 0$ of the day to religion and consumes $c = (1 - \rho)w$. The
    child will earn $w' = h^\alpha (1 + \rho)^{1-\alpha}$. The parent maximises
    $\ln c + \beta \ln w' + \zeta \rho$.
"""
utility = log(c) + beta * log(h**alpha * (1 + rho) ** (1 - alpha)) + zeta * rho
budget = Eq(c, (1 - rho) * w)
devotion = partial(ConstrainedOptimum, maximise=utility, subject_to=[budget])
NO_SCHOOLING = Mistake("You leave out what religious time does for the child.", inputs={beta: 0})

exercise_2_14_1 = devotion(
    "bootcamp.exercise-2.14-1",
    title="Time for religion",
    source=CHAPTER.at("Exercise 2.14(1)"),
    statement=f"""{PARENT}
    Find the parent's choice. Does this model also determine the parent's consumption $d$ in old
    age?
    """,
    instructor_note="The source asks for old-age consumption, which its model does not hold.",
    parameters=[alpha, beta, w.at(1.8), h, zeta],
    outputs={
        rho: "the share of time given to religion",
        c: "consumption",
        "d_determined": Output("whether it does", of=Tuple(utility, budget).has(d), kind=Flag()),
    },
    errata=[
        Erratum(
            kind="ill-posed",
            printed="The exercise asks for the optimal old-age consumption $d_{t+1}$.",
            correct=r"Only $c_t$ and $\rho_t$ are determined.",
            why="$d_{t+1}$ appears in neither the objective nor any constraint.",
            claim={"d_determined": True},
        )
    ],
    properties=[
        Property(
            "Old-age consumption is determined only if some income is set aside for it.",
            lambda p, a: a.d_determined != close(a.c + a.rho * p.w, p.w),
        )
    ],
    mistakes=[NO_SCHOOLING],
)

exercise_2_14_2 = devotion(
    "bootcamp.exercise-2.14-2",
    title="When parents give religion no time",
    source=CHAPTER.at("Exercise 2.14(2)"),
    statement=rf"""{PARENT}
    For which $\zeta$ is $\rho = 0$ optimal?
    """,
    parameters=[alpha, beta],
    thresholds={"zeta_threshold": (zeta, rho)},
    outputs={
        "zeta_threshold": r"the $\zeta$ that divides $\rho = 0$ from $\rho > 0$",
        "side": Output(r"on which side of it $\rho = 0$", of="zeta_threshold_binds", kind=SIDE),
    },
    mistakes=[NO_SCHOOLING],
)
