"""The forward price, by cash and carry.

Borrow enough to buy what will have grown into one unit of the asset at delivery, bank any cash
that it pays, and sell it forward. That costs nothing and bears no risk, so it must earn nothing.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp


class Carry(NamedTuple):
    """An asset held until delivery. Rates are continuous; a storage rate is a negative yield."""

    spot: Any
    rate: Any
    delivery: Any
    dividend_yield: Any = 0
    #: Today's value of the bills for storing it.
    storage: Any = 0
    #: The date and amount of each cash dividend on a unit, up to delivery.
    dividends: Sequence[tuple[Any, Any]] = ()


def growth(rate: sp.Expr, years: sp.Expr) -> sp.Expr:
    """What one unit becomes, when it grows at this rate at every instant."""
    return _growth()(rate, years)


@cache
def _growth() -> sp.Lambda:
    k, t = sp.symbols("k t", cls=sp.Dummy, real=True)
    x = sp.Dummy(positive=True)
    # Separate the variables of dx/dt = k x, from x = 1 at t = 0.
    [solution] = sp.solve(sp.integrate(1 / x, (x, 1, x)) - k * t, x)
    return sp.Lambda((k, t), solution)


def cash_and_carry(carry: Carry) -> dict[str, sp.Expr]:
    """The forward price and the accounts behind it, exactly.

    >>> S, r, T, q = sp.symbols("S r T q")
    >>> cash_and_carry(Carry(S, r, T, q))["forward"]
    S*exp(T*(-q + r))
    """
    spot, r, T, q, storage, dividends = carry
    units = 1 / growth(q, T)
    loan = sp.powsimp((units * spot + storage) * growth(r, T))
    banked = [units * growth(q, t) * cash * growth(r, T - t) for t, cash in dividends]
    return {
        "units": units,
        "loan_repayment": loan,
        "fv_dividends": sp.Add(*banked),
        "pv_dividends": sp.Add(*(cash / growth(r, T) for cash in banked)),
        "forward": loan - sp.Add(*banked),
    }


def carry_ledger(carry: Carry) -> dict[str, float]:
    """The same, by integrating the balances of one unit of cash, one share, and its dividends."""
    from scipy.integrate import solve_ivp

    spot, r, T, q, storage, dividends = carry
    balances, today, rates = np.array([1.0, 1.0, 0.0]), 0.0, np.array([r, q, r])
    for date, cash in [*sorted(dividends), (T, 0.0)]:
        if date > today:
            path = solve_ivp(
                lambda _, x: rates * x, (today, date), balances, "DOP853", rtol=1e-12, atol=1e-14
            )
            balances, today = path.y[:, -1], date
        balances[2] += balances[1] * cash
    money, shares, banked = balances
    loan = (spot / shares + storage) * money
    return {
        "units": 1 / shares,
        "loan_repayment": loan,
        "fv_dividends": banked / shares,
        "pv_dividends": banked / shares / money,
        "forward": loan - banked / shares,
    }
