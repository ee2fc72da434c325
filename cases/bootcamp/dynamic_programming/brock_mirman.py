"""Log utility with full depreciation, solved by each method of sections 4.4 and 4.5."""

from sympy import Eq, log

from oracle.case import Erratum, Mistake, Output, Property, close, unknowns
from oracle.families import Bellman
from oracle_cases.bootcamp.dynamic_programming.models import (
    A,
    alpha,
    beta,
    c,
    capital,
    k,
    k_next,
    near_steady_state,
)
from oracle_cases.sources import BOOTCAMP

V_const, V_slope, k_steady = unknowns("V_const V_slope k_steady")
mu, z = unknowns("mu z", positive=True)
log_linear = V_const + V_slope * log(k)

undiscounted = "The return to saving is not discounted: check where beta enters the Euler equation."
swapped = Mistake("Consumption and saving have changed places.", {c: k_next, k_next: c})
no_productivity = Mistake(
    "Productivity is missing: this solves the model with A = 1.", inputs={A: 1}
)
one_period_intercept = Mistake(
    "The intercept is one period's worth: it also appears, discounted, on the right of the "
    "Bellman equation.",
    {V_const: (1 - beta) * V_const, "value": (1 - beta) * V_const + V_slope * log(k)},
)
coefficients = {
    "V_const": "the intercept of the value function",
    "V_slope": "the coefficient of ln k in the value function",
}
choices = {"c": "consumption at capital k", "k_next": "next period's capital, chosen at capital k"}

brock_mirman = Bellman(
    "bootcamp.brock-mirman",
    title="The Brock–Mirman growth model",
    source=BOOTCAMP[4].at("section 4.4"),
    statement=r"""
        A planner with capital $k_0 = k$ maximises $\sum_{t=0}^\infty \beta^t \ln c_t$ subject to
        $c_t + k_{t+1} = A k_t^\alpha$. The Bellman equation is
        $V(k) = \max_{k'} \{\ln(A k^\alpha - k') + \beta V(k')\}$, and its solution has the form
        $V(k) = V_{const} + V_{slope} \ln k$. Find the two constants. At $k$, find consumption,
        $k'$, the saving rate and $V(k)$. Find the positive steady state.
    """,
    parameters=[alpha, beta, A, near_steady_state(0.57, A, 1)],
    reward=log(c),
    law={k: A * k**alpha - c},
    discount=beta,
    conjecture={"value": log_linear},
    outputs={
        **choices,
        "value": "V(k)",
        "saving_rate": Output("next period's capital over output", k_next / (A * k**alpha)),
        **coefficients,
        "k_steady": "steady-state capital",
    },
    printed={"c": (1 - alpha * beta) * A * k**alpha, "k_next": alpha * beta * A * k**alpha},
    properties=[
        Property(
            "Steady-state capital reproduces itself.",
            lambda p, a, solve: abs(solve(k=abs(a.k_steady)).k_next / a.k_steady - 1) < 1e-7,
        ),
        Property(
            "The same saving rate keeps up the steady state.",
            lambda p, a: close(a.saving_rate * p.A * abs(a.k_steady) ** p.alpha, a.k_steady),
        ),
    ],
    mistakes=[
        no_productivity,
        Mistake(undiscounted, {c: (1 - alpha) * A * k**alpha, k_next: alpha * A * k**alpha}),
        swapped,
        one_period_intercept,
    ],
)

brock_mirman_grid = Bellman(
    "bootcamp.brock-mirman-grid",
    title="The Brock–Mirman model on a grid of your own",
    source=BOOTCAMP[4].at("sections 4.4 and 4.6"),
    statement=r"""
        Solve $V(k) = \max_{k'} \ln(A k^\alpha - k') + \beta V(k')$ numerically, by any method you
        like, for the policy and the value function. A grid needs about 200 points, and must reach
        from half to one and a half times the steady state, or further.
    """,
    parameters=[alpha, beta, A],
    # Policies converge in a few sweeps unless alpha * beta is large.
    also_at=[{alpha: 0.68, beta: 0.96}],
    reward=log(c),
    law={capital: A * capital**alpha - c},
    discount=beta,
    mistakes=[no_productivity],
)

guess_policy = Bellman(
    "bootcamp.guess-policy",
    title="Guess and verify the policy function",
    source=BOOTCAMP[4].at("section 4.4.1"),
    statement=r"""
        A planner maximises $\sum_t \beta^t \ln c_t$ subject to $c_t + k_{t+1} = k_t^\alpha$.
        Find the constant $\mu$, strictly between 0 and 1, for which the rule $c = \mu k^\alpha$
        satisfies the Euler equation. Give consumption and next period's capital at $k$.
    """,
    parameters=[alpha.at(0.38), beta.at(0.92), near_steady_state(0.47, 1, 1)],
    reward=log(c),
    law={k: k**alpha - c},
    discount=beta,
    conjecture={c: mu * k**alpha},
    outputs={"mu": "the share of output that is consumed", **choices},
    printed={c: (1 - alpha * beta) * k**alpha, k_next: alpha * beta * k**alpha},
    properties=[Property("The rule gives consumption.", Eq(c, mu * k**alpha))],
    mistakes=[
        Mistake(undiscounted, {mu: 1 - alpha, c: (1 - alpha) * k**alpha, k_next: alpha * k**alpha}),
        Mistake("This is the share that is saved, not the share consumed.", {mu: 1 - mu}),
    ],
)

guess_value = Bellman(
    "bootcamp.guess-value",
    title="Guess and verify the value function",
    source=BOOTCAMP[4].at("section 4.4.2"),
    statement=r"""
        In $V(k) = \max \ln c + \beta V(k')$ with $c + k' = k^\alpha$, guess that
        $V(k) = V_{const} + V_{slope} \ln k$. Match coefficients to find the two constants, and find
        the policy at $k$.
    """,
    parameters=[alpha.at(0.38), beta.at(0.92), near_steady_state(0.47, 1, 1)],
    reward=log(c),
    law={k: k**alpha - c},
    discount=beta,
    conjecture={"value": log_linear},
    outputs=coefficients | choices,
    printed={
        V_const: (alpha * beta * log(alpha * beta) / (1 - alpha * beta) + log(1 - alpha * beta))
        / (1 - beta),
        V_slope: alpha / (1 - alpha * beta),
        c: (1 - alpha * beta) * k**alpha,
        k_next: alpha * beta * k**alpha,
    },
    errata=[
        Erratum(
            kind="wrong",
            printed=r"The Lagrangian's constraint is $k_{t+1} - k_t^\alpha - c_t$.",
            correct=r"It is $k_t^\alpha - k_{t+1} - c_t$.",
            why="As printed it is not the resource constraint, and it would reverse the sign of "
            "condition (4.9). The results that follow are right.",
            claim=Eq(k_next, k**alpha + c),
        )
    ],
    mistakes=[one_period_intercept, swapped],
)

exercise_4_2b = Bellman(
    "bootcamp.exercise-4.2b",
    title="Guess and verify with productivity",
    source=BOOTCAMP[4].at("exercise 4.2, part 2"),
    statement=r"""
        In $V(k) = \max \ln c + \beta V(k')$ with $c + k' = A k^\alpha$, guess that
        $V(k) = V_{const} + V_{slope} \ln k$. Find the two constants that verify the guess, and the
        policy at $k$.
    """,
    parameters=[alpha.at(0.27), beta.at(0.91), A.at(1.83), near_steady_state(0.74, A, 1)],
    reward=log(c),
    law={k: A * k**alpha - c},
    discount=beta,
    conjecture={"value": log_linear},
    outputs=coefficients | choices,
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The guess is $V(k) = A + B \ln k$, in a model whose productivity is $A$.",
            correct="The intercept is a constant of its own.",
            why="One letter stands for two different numbers.",
        )
    ],
    mistakes=[no_productivity, one_period_intercept],
)

euler_iteration = Bellman(
    "bootcamp.euler-iteration",
    title="Solving the Euler equation forward",
    source=BOOTCAMP[4].at("section 4.5.2"),
    statement=r"""
        A planner maximises $\sum_t \beta^t \ln c_t$ subject to $c_t + k_{t+1} = y_t = A
        k_t^\alpha$. Write the Euler equation as a difference equation in $z_t = y_t / c_t$, and
        solve it forward with the help of the transversality condition. At capital $k$, find $z$,
        consumption and next period's capital.
    """,
    parameters=[alpha.at(0.35), beta.at(0.93), A.at(1.61), near_steady_state(0.52, A, 1)],
    reward=log(c),
    law={k: A * k**alpha - c},
    discount=beta,
    forward=A * k**alpha / c,
    outputs={"z": Output("output over consumption", A * k**alpha / c), **choices},
    printed={
        z: 1 / (1 - alpha * beta),
        c: (1 - alpha * beta) * A * k**alpha,
        k_next: alpha * beta * A * k**alpha,
    },
    errata=[
        Erratum(
            kind="damaged copy",
            printed=r"Transversality is a limit in $t$ of $\beta^T k_{t+T} / c_T$, followed by 0.",
            correct=r"$\lim_{T \to \infty} \beta^T k_{T+1} / c_T = 0$.",
            why="The limit is in the horizon. The indices are scrambled and an equals sign is "
            "lost, as happens when small type is read by machine.",
        )
    ],
    properties=[
        Property("z repeats itself under the Euler equation.", Eq(z, 1 + alpha * beta * z))
    ],
    mistakes=[
        Mistake("z is upside down: it is output over consumption.", {z: 1 / z}),
        Mistake("The substitution stops after one step: go on for ever.", {z: 1 + alpha * beta}),
    ],
)

value_iteration_by_hand = Bellman(
    "bootcamp.value-iteration-by-hand",
    title="Three steps of value iteration by hand",
    source=BOOTCAMP[4].at("section 4.5.1"),
    statement=r"""
        Starting from $V_0 = 0$, let
        $V_j(k) = \max_{0 \le k' \le k^\alpha} \ln(k^\alpha - k') + \beta V_{j-1}(k')$.
        Each $V_j$ is a constant plus a slope times $\ln k$. Find $V_1$, $V_2$ and $V_3$, the saving
        rate $k' / k^\alpha$ of the step that produces each, and the limit of the slopes.
    """,
    parameters=[alpha.at(0.38), beta.at(0.92)],
    reward=log(c),
    law={capital: capital**alpha - c},
    discount=beta,
    horizon=2,
    shape=log(capital),
    # The j-th iterate is the value with j dates to go.
    outputs={
        name.format(j): Output(about.format(j), name.format(3 - j))
        for j in (1, 2, 3)
        for name, about in {
            "V{}_const": "the intercept of V_{}",
            "V{}_slope": "the coefficient of ln k in V_{}",
            "saving_rate_{}": "next capital over output, in the step that produces V_{}",
        }.items()
    }
    | {"limit_slope": "the limit of the coefficient of ln k"},
    printed={
        "V1_slope": alpha,
        "saving_rate_2": alpha * beta / (1 + alpha * beta),
        "V2_const": alpha * beta * log(alpha * beta / (1 + alpha * beta)) - log(1 + alpha * beta),
        "V2_slope": alpha * (1 + alpha * beta),
        "saving_rate_3": 1 - 1 / (1 + alpha * beta + (alpha * beta) ** 2),
        "V3_slope": alpha * (1 + alpha * beta + (alpha * beta) ** 2),
        "limit_slope": alpha / (1 - alpha * beta),
    },
    properties=[
        Property(
            "The slopes rise towards their limit.",
            lambda p, a: 0 < a.V1_slope < a.V2_slope < a.V3_slope < a.limit_slope,
        ),
        Property(
            "By the envelope theorem, each slope is alpha over the share consumed.",
            lambda p, a: close(
                [a[f"V{j}_slope"] * (1 - a[f"saving_rate_{j}"]) for j in "123"], p.alpha
            ),
        ),
    ],
)
