"""The tree approaches Black-Scholes as its steps shrink."""

from functools import cache
from typing import Any

import mpmath
import sympy as sp
from sympy import Expr, Le, exp, sqrt

from oracle import answer
from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Property,
    Step,
    Values,
    close,
    evaluate,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.pricing import Claim, ContingentClaim, K, Market, S, T, Tree, r, sigma
from oracle.solvers.stochastic import ito_formula
from oracle_cases.bootcamp.binomial_trees.calibration import (
    INSTANT,
    METHODS,
    as_floats,
    as_the_step_shrinks,
    dt,
    limit,
    matched_jump,
    one_step,
    step_by_search,
    straddled,
)
from oracle_cases.bootcamp.binomial_trees.notation import n
from oracle_cases.bootcamp.derivatives.vanilla import CALL
from oracle_cases.sources import BOOTCAMP

t = real("t", 0.63, draw=(0, 2), about="today's date")
k = real("k", 0.21, draw=(-0.5, 0.5), about="the growth rate of the test function")
scheme_residual = unknowns("scheme_residual")[0]
f = exp(k * t) * S**3


def residual_exactly() -> Derivation:
    u = sp.Dummy("u", positive=True)
    q, _ = one_step(sp.log(u), r)
    after_up, after_down = (sp.expand(f.subs({t: t + dt, S: S * x}) / f) for x in (u, 1 / u))
    mean = sp.expand(sp.cancel(q * after_up + (1 - q) * after_down) * exp(-r * dt))
    residual = (mean.subs(u, exp(matched_jump())) - 1) / dt
    found = {scheme_residual: f * residual, limit: f * as_the_step_shrinks(residual)}
    steps = [
        Step(
            "Take one step of the tree, with the up factor $u$ and the probability",
            sp.Eq(sp.Symbol("q"), q),
        ),
        Step("The discounted mean of the next value, as a multiple of today's, is", mean),
        Step(
            "Subtract one, divide by the step, and let the step shrink, with",
            sp.Eq(u, exp(matched_jump())),
        ),
    ]
    return Derivation(found, steps)


@mpmath.workdps(60)
def residual_by_search(x: Values) -> dict[str, float]:
    def test(date: Any, price: Any) -> Any:
        return mpmath.exp(x.k * date) * price**3

    def residual(years: Any) -> Any:
        step, later = step_by_search(x.sigma, x.r, years), x.t + years
        mean = step.q * test(later, x.S * step.u) + (1 - step.q) * test(later, x.S * step.d)
        return (mpmath.exp(-x.r * years) * mean - test(mpmath.mpf(x.t), mpmath.mpf(x.S))) / years

    return as_floats({scheme_residual: residual(mpmath.mpf(x.dt)), limit: residual(INSTANT)})


@cache
def black_scholes_operator() -> Expr:
    return ito_formula(f, t, {S: (r * S, sigma * S)}).drift - r * f


pde_limit = TwoRoutes(
    "bootcamp.binomial-pde-limit",
    title="One step of the tree, and the Black–Scholes equation",
    source=BOOTCAMP[9].at("§9.2"),
    statement=r"""
        Take the test function $f(t, S) = e^{kt} S^3$, and one step of `dt` years on the tree with
        $u = e^{\sigma\sqrt{dt}}$, $d = 1/u$ and the exact risk-neutral probability for the rate
        $r$. Find the discounted mean of $f$ at $t + dt$, less $f(t, S)$, all divided by `dt`. Find
        its limit as `dt` shrinks.
    """,
    instructor_note="The limit is the Black–Scholes operator, applied to $f$.",
    parameters=[S.at(1.42, draw=(0.5, 3)), t, k, r, sigma, dt.at(0.01)],
    requires=straddled(r),
    outputs={scheme_residual: "that quotient, at the given dt", limit: "its limit"},
    symbolic_route=residual_exactly,
    numeric_route=residual_by_search,
    methods=METHODS,
    properties=[
        Property(
            "The limit is what the Black–Scholes equation leaves over for the test function.",
            lambda p, a: close(a.limit, evaluate(black_scholes_operator(), p)),
        )
    ],
    mistakes=[
        Mistake(
            "Your mean is not discounted.",
            {
                scheme_residual: (scheme_residual + f / dt) * exp(r * dt) - f / dt,
                limit: limit + r * f,
            },
        ),
        Mistake(
            "Your limit follows ordinary calculus, with no term for the variance.",
            {limit: limit - 3 * sigma**2 * f},
        ),
    ],
)


n_small = n.at(25, name="n_small", draw=(5, 30), about="the steps in the coarse tree")
n_large = n.at(400, name="n_large", draw=(50, 200), about="the steps in the fine tree")
call_small, call_large, call_limit = unknowns("call_small call_large call_limit")


def call_with(steps: Expr) -> Claim:
    jump = sigma * sqrt(T / steps)
    return Claim(CALL, Tree(S, exp(jump), exp(-jump), r, steps, T / steps))


def against_the_steps(axes: Any, p: Values, a: Values) -> None:
    counts = range(5, 61)
    values = [
        answer(convergence, **p | {"n_small": x, "n_large": p.n_small}).call_small for x in counts
    ]
    axes.plot(counts, values, ".-", label="tree")
    axes.axhline(a.call_limit, linestyle=":", color="C1", label="Black–Scholes")
    axes.set(xlabel="steps", ylabel="price of the call")
    axes.legend()


convergence = ContingentClaim(
    "bootcamp.binomial-convergence",
    title="The tree's price converges to Black–Scholes",
    source=BOOTCAMP[9].at("§9.2"),
    statement=r"""
        Price a European call with strike $K$ and $T$ years to expiry on a tree of $n$ steps, with
        $u = e^{\sigma\sqrt{T/n}}$, $d = 1/u$ and the exact risk-neutral probability for the rate
        $r$. Do so for `n_small` and for `n_large` steps, and find the limit as the steps grow in
        number.
    """,
    parameters=[S, K, r, sigma, T, n_small, n_large],
    payoff={
        "call_small": call_with(n_small),
        "call_limit": Claim(CALL, Market(S, r, sigma, T)),
        "call_large": call_with(n_large),
    },
    outputs={
        call_small: "the price with n_small steps",
        call_large: "the price with n_large steps",
        call_limit: "the limit of the price",
    },
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The limits are taken as $t \to 0$.",
            correct=r"They are taken as $\Delta t \to 0$, with the maturity fixed.",
            why="Only the step shrinks.",
        )
    ],
    properties=[
        Property(
            "A tree's error shrinks in proportion to its step.",
            [
                Le(sp.Abs(price - call_limit, evaluate=False), S / steps, evaluate=False)
                for price, steps in ((call_small, n_small), (call_large, n_large))
            ],
        )
    ],
    figure=against_the_steps,
)
