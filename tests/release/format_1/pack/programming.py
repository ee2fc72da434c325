import numpy as np
from sympy import Eq, Symbol, log

from oracle.case import Array, Output, between, integer, positive, unknowns
from oracle.families import (
    BackwardInduction,
    Bellman,
    EulerEquation,
    FiniteHorizon,
    GridIteration,
    OptimalControl,
    OptimalSteadyState,
)

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
beta = between("beta", 0, 1, default=0.95, draw=(0.85, 0.98))
tau = between("tau", 0, 1, default=0.2, draw=(0.05, 0.5))
k = positive("k", 1.0, draw=(0.2, 4))
[c] = unknowns("c", positive=True)

output_tax = Bellman(
    "course.output-tax",
    statement=r"Maximise $\sum \beta^t \ln c_t$ with $c + k' = (1-\tau) k^\alpha$.",
    reward=log(c),
    controls=[c],
    motion={k: (1 - tau) * k**alpha - c},
    discount=beta,
)


rho = positive("rho", 0.05, draw=(0.02, 0.1))
k0 = positive("k0", 2.0, draw=(1, 5))
[stock] = unknowns("k", positive=True)

transition = OptimalControl(
    "course.transition",
    statement=r"Maximise $\int e^{-\rho t} \ln c$ with $\dot k = k^\alpha - k/10 - c$, from $k_0$.",
    reward=log(c),
    controls=[c],
    motion={stock: stock**alpha - stock / 10 - c},
    discount_rate=rho,
    initial=k0,
    rtol=1e-3,
)


E, F, mu = unknowns("E F mu")
[wage] = unknowns("wage", positive=True)
k_next, T = positive("k_next", 0.4, draw=(0.2, 2)), integer("T", 4, draw=(2, 6), minimum=1)
at_k = {"reward": log(c), "controls": [c], "motion": {k: k**alpha - c}, "discount": beta}
any_k = at_k | {"motion": {stock: stock**alpha - c}}

guessed = Bellman(
    "course.guessed",
    statement="Guess the value function.",
    **at_k,
    guess=E + F * log(k),
    outputs={"F": "the slope", "k_steady": "steady capital"},
)
ruled = Bellman(
    "course.ruled",
    statement="Guess the policy.",
    **at_k,
    rule=Eq(c, mu * k**alpha),
    outputs={"mu": "the share consumed"},
)
forward = Bellman(
    "course.forward", statement="Solve forward.", **at_k, forward=k**alpha / c, outputs={c: "c"}
)
whole = Bellman("course.whole", statement="Find the functions.", **any_k, over=(0.1, 0.3))
euler = EulerEquation(
    "course.growth-rate", statement="Find growth.", **any_k, parameters=[alpha, beta, k_next]
)
rest = OptimalSteadyState("course.rest", statement="Find the steady state.", **any_k)
arm = OptimalSteadyState(
    "course.arm",
    statement="Linearise.",
    **any_k,
    outputs={
        "saddle_slope": "the slope of the stable arm",
        "eigenvalue_small": "the stable root",
        "twice": Output("twice the slope", 2 * Symbol("saddle_slope")),
    },
)
finite = FiniteHorizon(
    "course.finite",
    statement="Plan for dates 0 to T.",
    **any_k,
    horizon=T,
    initial=k0,
    scrap=stock / 2,
    also=lambda p, plan: {"first": plan(p.k0, p.T).controls[0, 0]},
    outputs={"c_path": Output("consumption", kind=Array()), "first": "its first entry"},
)
planned = FiniteHorizon("course.planned", statement="Plan from 1.", **any_k, horizon=T)
backward = BackwardInduction(
    "course.backward", statement="Work back.", **any_k, horizon=2, initial=k0, shape=log(stock)
)
on_a_grid = {
    **any_k,
    "grid": lambda p, steady: np.linspace(steady / 2, 2 * steady, 20),
    "read": lambda p, grid, results: {
        "first": results[0].values[0],
        "last": results[-1].policy[-1],
    },
    "outputs": {"first": "the first value", "last": "the last choice"},
}
swept = GridIteration("course.swept", statement="Sweep T times.", **on_a_grid, sweeps=T)
dated = GridIteration("course.dated", statement="Work back from T.", **on_a_grid, horizon=T)
prices = OptimalControl(
    "course.prices",
    statement="The wage is taken as given.",
    reward=log(c),
    controls=[c],
    motion={stock: wage + stock**alpha / 2 - stock / 10 - c},
    discount_rate=rho,
    equilibrium={wage: stock**alpha / 2},
    sensitivities={"dk_drho": (stock, rho)},
    outputs={"dk_drho": "the slope", "wage_steady": "the wage"},
)
later = OptimalControl(
    "course.later",
    statement="Follow the saddle path for two years.",
    reward=log(c),
    controls=[c],
    motion={stock: stock**alpha - stock / 10 - c},
    discount_rate=rho,
    initial=k0,
    time=2,
    outputs={"k_later": "capital then"},
)
