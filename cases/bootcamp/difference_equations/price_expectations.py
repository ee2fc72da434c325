"""Reduced forms for the price in the models of Lucas and Cagan (Exercises 1.7 and 1.8)."""

import numpy as np
from sympy import Eq, factor, solve

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Property,
    Step,
    Values,
    positive,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle_cases.sources import BOOTCAMP

pi = positive("pi", 0.37, draw=(0.1, 3), about="output's response to a price surprise")
m_bar = real("m_bar", 4.3, draw=(3, 6), about="mean log money")
q_bar = real("q_bar", 1.9, draw=(0.5, 2.5), about="normal log output")
p_expected = real("p_expected", 2.15, draw=(1, 5), about="the expected log price")
u = real("u", 0.11, draw=(-0.3, 0.3), about="the shock to money")
v = real("v", -0.04, draw=(-0.3, 0.3), about="the shock to demand")
zeta = real("zeta", 0.023, draw=(-0.3, 0.3), about="the shock to supply")
psi = positive("psi", 1.7, draw=(0.2, 6), about="money demand's response to expected inflation")
m = real("m", 3.4, draw=(1, 6), about="log money")
price, q, constant, on_expected, on_shock, on_money = unknowns(
    "price q constant on_expected on_shock on_money"
)

METHODS = (
    "The equations are solved for the price, and its terms collected.",
    "The equations are solved in floats, with one input changed at a time.",
)
LUCAS = [Eq(q, q_bar + pi * (price - p_expected) + zeta), Eq(m_bar + u + v, price + q)]
CAGAN = Eq(m - price, -psi * (p_expected - price))


def _lucas_reduced_form() -> Derivation:
    solved = solve(LUCAS, [price, q])[price]
    found = {
        constant: factor(solved.subs({p_expected: 0, u: 0, v: 0, zeta: 0})),
        on_expected: solved.diff(p_expected),
        on_shock: solved.diff(u),
        price: solved,
    }
    return Derivation(found, [Step("Supply and demand", LUCAS), Step("give", Eq(price, solved))])


def _lucas_by_experiment(p: Values) -> dict[object, float]:
    def cleared(expected: float, demand: float, supply: float) -> float:
        sides = [p.q_bar - p.pi * expected + supply, p.m_bar + demand]
        return float(np.linalg.solve([[-p.pi, 1], [1, 1]], sides)[0])

    base = cleared(0, 0, 0)
    return {
        constant: base,
        on_expected: cleared(1, 0, 0) - base,
        on_shock: base - cleared(0, 0, 1),
        price: cleared(p.p_expected, p.u + p.v, p.zeta),
    }


exercise_1_7 = TwoRoutes(
    "bootcamp.exercise-1.7",
    title="The price in Lucas's supply model",
    source=BOOTCAMP[1].at("Exercise 1.7"),
    statement=r"""
        In logarithms, supply is $q = \bar q + \pi (p - p^e) + \zeta$, demand is $m + v = p + q$,
        and money is $m = \bar m + u$. Write the price as $p = c_0 + c_1 p^e + c_2 (u + v - \zeta)$,
        and evaluate it.""",
    parameters=[pi, m_bar, q_bar, p_expected, u, v, zeta],
    outputs={
        constant: "the constant c_0",
        on_expected: "the coefficient c_1 on the expected price",
        on_shock: "the coefficient c_2 on u + v - zeta",
        price: "the log price p",
    },
    symbolic_route=_lucas_reduced_form,
    numeric_route=_lucas_by_experiment,
    methods=METHODS,
    printed={constant: (m_bar - q_bar) / (1 + pi), on_expected: pi / (1 + pi)},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The footnote's answer divides $u + v - \zeta$ by $1 - \pi$.",
            correct=r"The divisor is $1 + \pi$, as in the other two terms.",
            why="With the printed divisor, supply and demand do not meet.",
            claim={on_shock: 1 / (1 - pi)},
        )
    ],
    properties=[
        Property(
            "Supply meets demand at the price.",
            Eq(q_bar + pi * price - pi * p_expected + zeta, m_bar + u + v - price),
        ),
        Property(
            "The reduced form gives the price.",
            Eq(constant + on_expected * p_expected + on_shock * (u + v - zeta), price),
        ),
    ],
    mistakes=[Mistake("The price surprise enters supply with the wrong sign.", inputs={pi: -pi})],
)


def _cagan_reduced_form() -> Derivation:
    [solved] = solve(CAGAN, price)
    found = {on_expected: solved.diff(p_expected), on_money: solved.diff(m), price: solved}
    return Derivation(found, [Step("Solve the money market for the price.", Eq(price, solved))])


def _cagan_by_experiment(p: Values) -> dict[object, float]:
    from scipy.optimize import brentq

    def cleared(expected: float, money: float) -> float:
        return float(brentq(lambda x: money - x + p.psi * (expected - x), -1e3, 1e3, xtol=1e-14))

    return {on_expected: cleared(1, 0), on_money: cleared(0, 1), price: cleared(p.p_expected, p.m)}


exercise_1_8 = TwoRoutes(
    "bootcamp.exercise-1.8",
    title="The price in Cagan's model of hyperinflation",
    source=BOOTCAMP[1].at("Exercise 1.8"),
    statement=r"""
        In logarithms, real balances fall with expected inflation: $m - p = -\psi (p^e - p)$, where
        $p^e$ is the price expected for the next period. Write the price as $p = c_1 p^e + c_2 m$,
        and evaluate it.""",
    parameters=[psi, m, p_expected.at(3.9)],
    outputs={
        on_expected: "the coefficient c_1 on the expected price",
        on_money: "the coefficient c_2 on money",
        price: "the log price p",
    },
    symbolic_route=_cagan_reduced_form,
    numeric_route=_cagan_by_experiment,
    methods=METHODS,
    printed={on_expected: psi / (1 + psi), on_money: 1 / (1 + psi)},
    properties=[
        Property("The money market clears at the price.", CAGAN),
        Property("Money is neutral when it is foreseen.", Eq(on_expected + on_money, 1)),
    ],
    mistakes=[
        Mistake("Expected inflation enters money demand with the wrong sign.", inputs={psi: -psi})
    ],
)
