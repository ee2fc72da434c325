"""Section 3: the conditions are as many as the unknowns."""

from sympy import Eq, Expr

from oracle.case import Count, Derivation, Mistake, Output, Property, Step, integer, unknowns
from oracle.families import TwoRoutes
from oracle.solvers import Et, RecursiveProblem, dated
from oracle_cases.sources import KLIMA

N = integer("N", 5, minimum=1, draw=(1, 8), about="the number of controls")
I = integer("I", 3, draw=(0, 5), about="the number of constraints")
J = integer("J", 1, minimum=1, draw=(1, 4), about="the number of expectations")
n_focs, n_equations, n_unknowns = unknowns("n_focs n_equations n_unknowns")
U = dated("U")


def run_and_count(controls: int, constraints: int, expectations: int) -> dict[Expr, int]:
    """Algorithm 1 on a problem of this size."""
    choices = dated(f"x:{controls}", seq=True)
    objective = sum(choices) + sum(Et(U(+1) ** (j + 1)) for j in range(expectations))
    limits = [choices[i % controls] - i for i in range(constraints)]
    system = RecursiveProblem(U, objective, choices, limits).conditions()
    return {
        n_focs: len(system.stationarity),
        n_equations: len(system.equations),
        n_unknowns: len(system.unknowns),
    }


def count_the_lagrangian() -> Derivation:
    chosen, stated = N + 1 + J, I + 1 + J
    steps = [
        Step("The controls, $U$ and each $q^j$ have a first-order condition.", chosen),
        Step(
            "The constraints, and the equations for $U$ and each $q^j$, have a multiplier.", stated
        ),
    ]
    return Derivation(
        {n_focs: chosen} | dict.fromkeys((n_equations, n_unknowns), chosen + stated), steps
    )


equation_count = TwoRoutes(
    "klima.equation-count",
    title="Counting equations and unknowns",
    source=KLIMA.at("section 3"),
    statement=r"""
    A problem has $N$ controls, $I$ constraints, and a recursive objective $U_t=F(\cdots)$ with $J$
    expectations. Each expectation gets a variable $q^j_t$, defined by an equation of its own, and
    every equation, that for $U_t$ included, gets a multiplier. With nothing eliminated, count the
    first-order conditions (in the controls, $U$ and the $q^j$), all equations, and all unknowns.
    """,
    parameters=[N, I, J],
    outputs={
        n_focs: Output("the number of first-order conditions", kind=Count()),
        n_equations: Output("the number of equations in all", kind=Count()),
        n_unknowns: Output("the number of unknowns", kind=Count()),
    },
    symbolic_route=count_the_lagrangian,
    numeric_route=lambda p: run_and_count(p.N, p.I, p.J),
    methods=(
        "The Lagrangian's variables and multipliers are counted from the statement.",
        "The algorithm is run on a problem of the given size, and its output counted.",
    ),
    printed={n_focs: N + 1 + J, n_equations: N + I + 2 * J + 2, n_unknowns: N + I + 2 * J + 2},
    properties=[Property("There is one equation for each unknown.", Eq(n_equations, n_unknowns))],
    mistakes=[
        Mistake(
            "The objective U is a variable too, with an equation and a multiplier.",
            {n_focs: n_focs - 1, n_equations: n_equations - 2, n_unknowns: n_unknowns - 2},
        )
    ],
)
