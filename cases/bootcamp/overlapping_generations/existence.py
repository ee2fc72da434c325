"""Why the fertility economy has one positive steady state (Exercise 2.16, and Inada's limits)."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from sympy import And, Dummy, Expr, factor_terms, limit, oo, powsimp, sign

from oracle.case import (
    Count,
    Derivation,
    Erratum,
    Flag,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    close,
    positive,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.solvers import Clock, Law, find_steady_states, simulate_law
from oracle_cases.bootcamp.overlapping_generations import fertility
from oracle_cases.bootcamp.overlapping_generations.fertility import ECONOMY, TASTES, trial
from oracle_cases.bootcamp.overlapping_generations.markets import alpha, k, multiplier, w
from oracle_cases.sources import BOOTCAMP

k_low = positive("k_low", 0.0013, draw=(1e-6, 0.3), about="a small capital stock")
k_high = positive("k_high", 7.9, draw=(2 * k_low, 20), about="a larger capital stock")
gap_low, gap_high, first, second = unknowns("gap_low gap_high first_derivative second_derivative")
LAW = Law(
    (k,),
    (fertility.NEXT_K,),
    Clock.DISCRETE,
    unknowns=(fertility.c, multiplier, fertility.n, fertility.s, w),
    conditions=tuple((x.lhs - x.rhs).doit() for x in fertility.EQUILIBRIUM),
)
_limits = partial(
    TwoRoutes,
    methods=(
        "Limits and derivatives are taken exactly.",
        "The same functions are evaluated at ever more extreme, or ever closer, points.",
    ),
)


def _for_every_share(formula: Expr) -> Expr:
    """Writes alpha as 1 / (1 + z) with z > 0, which tells SymPy that it lies between 0 and 1."""
    return factor_terms(formula.subs(alpha, 1 / (1 + Dummy("z", positive=True))).together())


def _limit(formula: Expr, towards: Any) -> Expr:
    found = limit(_for_every_share(formula), k, towards)
    return found if found.is_finite else oo * sign(found.subs(oo, 1).subs(-oo, -1))


def _extrapolated(f: Callable[[float], float], direction: int) -> float:
    """The limit of a sum of powers, as k goes to zero (-1) or to infinity (1)."""
    near, far = f(10.0 ** (10 * direction)), f(10.0 ** (20 * direction))
    growth = abs(far / near)
    return math.copysign(math.inf, far) if growth > 1.5 else 0.0 if growth < 0.5 else far


def _next_numerically(p: Values) -> Callable[[float], float]:
    return lambda at: simulate_law(LAW, p, [at], [1]).item()


def _marginal_product(p: Values, at: float) -> float:
    return float(((1.001 * at) ** p.alpha - (0.999 * at) ** p.alpha) / (0.002 * at))


def _gap() -> Derivation:
    gap = LAW.reduced.rules[0] - k
    found = {gap_low: gap.subs(k, k_low), gap_high: gap.subs(k, k_high)}
    found |= {"at_zero": _limit(gap, 0), "at_infinity": _limit(gap, oo)}
    return Derivation(found, [Step("The change in capital per worker is", gap)])


def _gap_numerically(p: Values) -> dict[Any, float]:
    def gap(at: float) -> float:
        return _next_numerically(p)(at) - at

    limits = {"at_zero": _extrapolated(gap, -1), "at_infinity": _extrapolated(gap, 1)}
    return {gap_low: gap(p.k_low), gap_high: gap(p.k_high), **limits}


def _is_bracketed(p: Values, a: Values) -> bool:
    [steady] = find_steady_states(LAW, {x: p[x] for x in TASTES})
    return bool(a.follows == ((p.k_low - steady.point[0]) * (p.k_high - steady.point[0]) < 0))


existence = _limits(
    "bootcamp.exercise-2.16-dynamics-2",
    title="Endogenous fertility: the existence of a steady state",
    source=BOOTCAMP[2].at("Exercise 2.16, dynamics (2)"),
    statement=ECONOMY
    + r"""Define the gap $\Delta(k_t) = k_{t+1} - k_t$. Evaluate it at `k_low` and at `k_high`, and
    find its limits as $k \to 0$ and $k \to \infty$. Does the intermediate value theorem place a
    steady state between those two points?""",
    instructor_note="The source's gap uses an undefined function. This is the reading taken.",
    parameters=[*TASTES, k_low, k_high],
    outputs={
        gap_low: "the gap at k_low",
        gap_high: "the gap at k_high",
        "at_zero": "the gap's limit as k goes to 0",
        "at_infinity": "the gap's limit as k grows: a number, inf or -inf",
        "follows": Output(
            "whether the two gaps have opposite signs", gap_low * gap_high < 0, kind=Flag()
        ),
    },
    symbolic_route=_gap,
    numeric_route=_gap_numerically,
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"The limits of $k_{t+1} - g(k_t)$ at 0 and at infinity have opposite signs.",
            correct=r"The gap $k_{t+1} - k_t$ is positive for small $k$, and then negative.",
            why="The text does not define $g$. If it is the law of motion, the gap is always zero; "
            "and if $g(k) = k$, the limit at 0 is zero, which has no sign.",
            claim=lambda p, a: a.at_zero > 0 > a.at_infinity,
        )
    ],
    properties=[Property("The gap changes sign at the steady state.", _is_bracketed)],
    mistakes=[
        Mistake(
            "This is next period's capital, not its change.",
            {gap_low: gap_low + k_low, gap_high: gap_high + k_high},
        )
    ],
)


def _no_trap() -> Derivation:
    ratio, marginal = powsimp(LAW.reduced.rules[0] / k), (k**alpha).diff(k)
    found = {"ratio_at_zero": _limit(ratio, 0), "product_at_infinity": _limit(marginal, oo)}
    found["both_hold"] = And(found["ratio_at_zero"] > 1, found["product_at_infinity"] == 0)
    return Derivation(found, [Step("Both are negative powers of $k$.", [ratio, marginal])])


def _no_trap_numerically(p: Values) -> dict[str, Any]:
    ratio = _extrapolated(lambda at: _next_numerically(p)(at) / at, -1)
    product = _extrapolated(partial(_marginal_product, p), 1)
    both = ratio > 1 and product == 0
    return {"ratio_at_zero": ratio, "product_at_infinity": product, "both_hold": both}


no_poverty_trap = _limits(
    "bootcamp.exercise-2.16-dynamics-3",
    title="Endogenous fertility: testing for a poverty trap",
    source=BOOTCAMP[2].at("Exercise 2.16, dynamics (3)"),
    statement=ECONOMY
    + r"""Find the limit of $k_{t+1} / k_t$ as $k_t \to 0$, and that of $f'(k)$ as $k \to \infty$.
    Do both of these conditions hold: that the first is above 1, and that the second is zero?""",
    parameters=TASTES,
    outputs={
        "ratio_at_zero": "the limit of k(t+1) / k(t): a number or inf",
        "product_at_infinity": "the limit of f'(k): a number or inf",
        "both_hold": Output("whether both conditions hold", kind=Flag()),
    },
    symbolic_route=_no_trap,
    numeric_route=_no_trap_numerically,
    properties=[
        Property(
            "The ratio rises towards its limit as capital shrinks.",
            lambda p, a: a.ratio_at_zero >= _next_numerically(p)(1e-12) / 1e-12,
        )
    ],
    mistakes=[
        Mistake(
            "Next period's capital vanishes with this period's, but their ratio need not.",
            {"ratio_at_zero": 0, "both_hold": 0},
        )
    ],
)


def _curvature() -> Derivation:
    slope, bend = (powsimp(LAW.reduced.rules[0].diff(k, order)) for order in (1, 2))
    found = {first: slope.subs(k, trial), second: bend.subs(k, trial)}
    found |= {
        "first_sign": sign(_for_every_share(slope)),
        "second_sign": sign(_for_every_share(bend)),
    }
    return Derivation(found, [Step("Differentiate the law of motion twice.", [slope, bend])])


def _curvature_numerically(p: Values) -> dict[Any, Any]:
    step = np.vectorize(_next_numerically(p), otypes=[float])
    near = np.polynomial.Chebyshev.interpolate(step, 11, [0.9 * p.k, 1.1 * p.k])
    grid = np.logspace(-10, 3, 8)
    chords = np.diff(heights := step(grid)) / np.diff(grid)
    return {
        first: near.deriv()(p.k),
        second: near.deriv(2)(p.k),
        "first_sign": np.sign(chords).mean(),
        "second_sign": np.sign(np.diff(chords)).mean(),
        "steady_states": np.count_nonzero(np.diff(heights > grid)),
    }


uniqueness = _limits(
    "bootcamp.exercise-2.16-dynamics-4",
    title="Endogenous fertility: counting the steady states",
    source=BOOTCAMP[2].at("Exercise 2.16, dynamics (4)"),
    statement=ECONOMY
    + """Find the first and second derivatives of the law of motion at $k$, and the sign that each
    has for all $k > 0$. How many positive steady states are there?""",
    parameters=[*TASTES, trial.at(0.47)],
    outputs={
        first: "the first derivative at k",
        second: "the second derivative at k",
        "first_sign": Output("the first derivative's sign, 1 or -1", kind=Count()),
        "second_sign": Output("the second derivative's sign, 1 or -1", kind=Count()),
        "steady_states": Output("the number of positive steady states", kind=Count()),
    },
    symbolic_route=_curvature,
    exact_route=lambda p: {
        "steady_states": len(find_steady_states(LAW, {x: float(p[x]) for x in TASTES}))
    },
    numeric_route=_curvature_numerically,
    printed={"first_sign": 1, "second_sign": -1},
    properties=[
        Property(
            "The law of motion has a constant elasticity, so its slope has one less.",
            lambda p, a: close(p.k * a.second_derivative, (p.alpha - 1) * a.first_derivative),
        )
    ],
    mistakes=[
        fertility.NO_CHILDREN,
        Mistake("The trivial steady state at zero is counted too.", {"steady_states": 2}),
    ],
)


def _inada() -> Derivation:
    marginal = (k**alpha).diff(k)
    found = {"at_zero": _limit(marginal, 0), "at_infinity": _limit(marginal, oo)}
    found["hold"] = found == {"at_zero": oo, "at_infinity": 0}
    return Derivation(found, [Step("The marginal product is a negative power of $k$.", marginal)])


def _inada_numerically(p: Values) -> dict[str, Any]:
    zero, infinity = (_extrapolated(partial(_marginal_product, p), side) for side in (-1, 1))
    return {"at_zero": zero, "at_infinity": infinity, "hold": (zero, infinity) == (math.inf, 0)}


inada_conditions = _limits(
    "bootcamp.inada-conditions",
    title="The Inada conditions",
    source=BOOTCAMP[2].at("§2.4.1, Remark 1"),
    statement=r"""
        For $f(k) = k^\alpha$ with $0 < \alpha < 1$, find the limits of $f'(k)$ as $k \to 0$ and as
        $k \to \infty$. Do the Inada conditions hold?""",
    parameters=[alpha],
    outputs={
        "at_zero": "the limit of f' as k goes to 0: a number or inf",
        "at_infinity": "the limit of f' as k grows: a number or inf",
        "hold": Output("whether the Inada conditions hold", kind=Flag()),
    },
    symbolic_route=_inada,
    numeric_route=_inada_numerically,
    properties=[
        Property(
            "The marginal product falls, so it lies between its two limits.",
            lambda p, a: a.at_zero >= _marginal_product(p, 1e-9) >= a.at_infinity,
        )
    ],
    mistakes=[
        Mistake("These are the limits of f, not of f'.", {"at_zero": 0, "at_infinity": math.inf})
    ],
)
