from sympy import Eq, exp, log

from oracle.case import Output, array, between, positive, unknowns
from oracle.families import (
    CommitmentPolicy,
    ConditionsAtPoint,
    DynamicEconomy,
    EconomySteadyState,
    ImpulseResponse,
    LinearisedEconomy,
    LogLinearPolicy,
    PolicySlope,
    StandardDeviation,
    SteadyLevel,
    WrittenConditions,
)
from oracle.solvers import (
    CommitmentProblem,
    Et,
    EventTree,
    RecursiveProblem,
    dated,
    solve_first_order,
)

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.99))
c, k, A = dated("c k A", positive=True)
V, e = dated("V e")
output = A * k(-1) ** alpha
planner = RecursiveProblem(V, log(c) + beta * Et(V(+1)), [c, k], [output - c - k])

x, z, mu = dated("x z mu")
promise = CommitmentProblem(-((x - z) ** 2) / 2, beta, [x], expectational={mu: x(+1)})

tree = EventTree({A: [1.1, 0.9]}, [[0.8, 0.2], [0.3, 0.7]], horizon=3)
values = {alpha: 0.3, beta: 0.9}

technology = Eq(A, A(-1) ** 0.5 * exp(e))
solution = solve_first_order([planner, technology], {e: 0.1}, values)

growth = DynamicEconomy(planner, [technology], shocks={e: 0.1})

at_rest = EconomySteadyState(
    "course.at-rest", statement="Find the steady state.", economy=growth, outputs={k: "capital"}
)

responses = LinearisedEconomy(
    "course.responses",
    statement="Solve to first order in logs.",
    economy=growth,
    in_logs=True,
    readings={"c_k": PolicySlope(c, k(-1)), "c_1": ImpulseResponse(c, period=1)},
)

prob = array("prob", [0.4, 0.6], draw=(0.2, 1), form="probabilities")
c_next = array("c_next", [0.5, 0.4], draw=(0.3, 0.6), entries="positive")
k_next = positive("k_next", 0.15, draw=(0.1, 0.3))
A_next = array("A_next", [1.1, 0.9], draw=(0.8, 1.2), entries="positive")
euler = ConditionsAtPoint(
    "course.euler",
    statement="Which consumption satisfies the Euler equation?",
    economy=growth,
    parameters=[alpha, beta, k_next, prob, A_next, c_next],
    given={k: k_next, A(+1): A_next, c(+1): c_next},
    probabilities=prob,
    impose=[k],
    solve_for=[c],
    outputs={c: "consumption"},
)

written = WrittenConditions(
    "course.written",
    statement="Write the Euler equation in c, c_next, k_next and A_next.",
    economy=growth,
    names={c: "c", c(+1): "c_next", k: "k_next", A(+1): "A_next"},
    examples=8,
)

(s,) = unknowns("s", positive=True)
exact = LogLinearPolicy(
    "course.exact",
    statement="Guess and verify. How much is consumed when A = 1?",
    economy=growth,
    guess={c: (1 - s) * output, k: s * output},
    constants=[s],
    state={k(-1): positive("capital", 1, draw=(0.1, 2)), A: 1},
    outputs={c: "consumption"},
)

news = CommitmentPolicy(
    "course.news",
    statement="How does the promise's multiplier answer to the forecast of z?",
    problem=promise,
    parameters=[beta],
    outputs={"slope": Output("the coefficient", CommitmentPolicy.rule(mu, z(+1)))},
)


h = dated("h", positive=True)
worker = RecursiveProblem(
    V, log(c) + log(1 - h) + beta * Et(V(+1)), [c, h, k], [output * h ** (1 - alpha) - c - k]
)
labour = DynamicEconomy(worker, [technology], shocks={e: 0.1}, guess={h: 0.3})
hours = EconomySteadyState(
    "course.hours",
    statement="Find the steady state.",
    economy=labour,
    outputs={h: "hours", k: "capital", c: "consumption"},
    in_terms_of=[h, k],
)
moments = LinearisedEconomy(
    "course.moments",
    statement="Solve to first order in levels.",
    economy=labour,
    readings={
        "capital": SteadyLevel(k),
        "sd": StandardDeviation(c, called="consumption"),
        **ImpulseResponse.table({"c": c}, [0, 2], e),
    },
)
