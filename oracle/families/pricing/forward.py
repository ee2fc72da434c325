"""Forward prices of shares, currencies and commodities."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    ArrayParameter,
    Case,
    Derivation,
    Mistake,
    Property,
    Step,
    Values,
    close,
    evaluate,
)
from oracle.families.pricing.valuation import BOTH_NOT_CONTINUOUS, NO_YIELD, NOT_CONTINUOUS
from oracle.solvers.pricing.carry import Carry, carry_ledger, cash_and_carry

_Changes = dict[str, Callable[[Carry], Carry]]

_WRONG_INCOME: _Changes = {
    NO_YIELD: lambda c: c._replace(dividend_yield=0, dividends=()),
    "Check who gains from what the asset earns or costs while it is held.": lambda c: c._replace(
        dividend_yield=-c.dividend_yield,
        storage=-c.storage,
        dividends=[(date, -cash) for date, cash in c.dividends],
    ),
}
_WRONG_COMPOUNDING: _Changes = {
    BOTH_NOT_CONTINUOUS: lambda c: c._replace(
        rate=np.log1p(c.rate), dividend_yield=np.log1p(c.dividend_yield)
    ),
    "You compound the net cost of carry once a year, and the rates are continuous.": lambda c: (
        c._replace(rate=np.log1p(c.rate - c.dividend_yield), dividend_yield=0)
    ),
    "You take both rates as simple, and they are continuous.": lambda c: c._replace(
        rate=_simple(c.rate, c), dividend_yield=_simple(c.dividend_yield, c)
    ),
    "You charge the net cost of carry as simple interest, and the rates are continuous.": (
        lambda c: c._replace(rate=_simple(c.rate - c.dividend_yield, c), dividend_yield=0)
    ),
    "Check your brackets: the interest rate is not multiplied by the time.": lambda c: c._replace(
        rate=c.rate / c.delivery
    ),
}
_WRONG_DATES: _Changes = {
    "Your dividends earn no interest between their payment and delivery.": lambda c: c._replace(
        dividends=[(c.delivery, cash) for _, cash in c.dividends]
    ),
    "You count the dividends as if they were paid today.": lambda c: c._replace(
        dividends=[(0, cash) for _, cash in c.dividends]
    ),
}


@dataclass(kw_only=True, eq=False, repr=False)
class Forward(Case):
    """The delivery price at which a forward contract costs nothing today.

    Args:
        spot, rate, delivery: Today's price, the continuously compounded rate, and the date.
        dividend_yield: A continuous yield. A foreign interest rate is one too, and a proportional
            storage charge is a negative one.
        storage: Today's value of the bills for storage.
        dividend_times, dividends: Cash dividends: an array parameter of dates, and one amount or an
            array of them. Those after delivery do not count.

    >>> import oracle
    >>> from oracle.families.pricing import S, T, r
    >>> gold = Forward("own.gold", statement="", spot=S, rate=r, delivery=T)
    >>> oracle.formula(gold).forward
    S*exp(T*r)
    """

    spot: Any
    rate: Any
    delivery: Any
    dividend_yield: Any = 0
    storage: Any = 0
    dividend_times: ArrayParameter | None = None
    dividends: Any = 0

    symbolic_method = "A purchase on credit and a forward sale cost nothing, and so earn nothing."
    numeric_method = "The loan, the holding and its dividends are integrated up to delivery."

    def __post_init__(self) -> None:
        super().__post_init__()
        self._terms = Carry(self.spot, self.rate, self.delivery, self.dividend_yield, self.storage)
        if self.dividend_times:
            why = "the dividends cannot be worth more than the share"
            self.requires = {**self.requires, self._share_outweighs_dividends: why}

    def derive(self) -> Derivation:
        return Derivation({}) if self.dividend_times else _with_steps(self._terms)

    def solve_exactly(self, p: Values) -> Derivation:
        if not self.dividend_times:
            return Derivation({})

        def exactly(term: Any) -> sp.Expr:
            return sp.S(term).xreplace({x: p[x] for x in sp.S(term).free_symbols})

        dates = list(p[self.dividend_times])
        varies = isinstance(self.dividends, ArrayParameter)
        amounts = p[self.dividends] if varies else [exactly(self.dividends)] * len(dates)
        carry = Carry(*map(exactly, self._terms[:-1]))
        paid = [(t, cash) for t, cash in zip(dates, amounts, strict=True) if t <= carry.delivery]
        return _with_steps(carry._replace(dividends=paid))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return carry_ledger(self._carry_at(p))

    def usual_outputs(self) -> list[str]:
        return ["forward"]

    def offered_outputs(self) -> Mapping[str, str]:
        return {
            "forward": "the arbitrage-free delivery price",
            "loan_repayment": "what is owed at delivery for buying and storing the asset",
            "pv_dividends": "today's value of the cash dividends",
            "fv_dividends": "their value at delivery",
            "units": "how much of the asset, bought today, grows into one unit",
        }

    def usual_properties(self) -> Sequence[Property]:
        def breaks_even(p: Values, a: Values) -> bool:
            ledger = self.solve_numerically(p)
            return close(a.forward + ledger["fv_dividends"], ledger["loan_repayment"])

        return [Property("Buying on credit and selling forward just breaks even.", breaks_even)]

    def usual_mistakes(self) -> Sequence[Mistake]:
        changes: _Changes = {
            NOT_CONTINUOUS: lambda c: c._replace(rate=np.log1p(c.rate)),
            "You charge simple interest, and the rate given is a continuous one.": lambda c: (
                c._replace(rate=_simple(c.rate, c))
            ),
            "You discount the spot price, though the buyer pays later and not sooner.": lambda c: (
                c._replace(rate=-c.rate, dividend_yield=-c.dividend_yield)
            ),
            "You carry the asset for one year, whatever the delivery date.": lambda c: c._replace(
                rate=c.rate / c.delivery, dividend_yield=c.dividend_yield / c.delivery
            ),
        }
        if self.dividend_yield != 0 or self.storage != 0 or self.dividend_times:
            changes |= _WRONG_INCOME
        if self.dividend_yield != 0:
            changes |= _WRONG_COMPOUNDING
        if self.dividend_times:
            changes |= _WRONG_DATES

        def wrong(change: Callable[[Carry], Carry]) -> Callable[[Values, Values], Any]:
            return lambda p, key: carry_ledger(change(self._carry_at(p)))

        return [Mistake(sentence, wrong(change)) for sentence, change in changes.items()]

    def _share_outweighs_dividends(self, p: Values) -> bool:
        spot, r, T, q, storage, dividends = self._carry_at(p)
        today = sum(cash * np.exp((q - r) * date) for date, cash in dividends)
        return today < spot + storage * np.exp(q * T)

    def _carry_at(self, p: Values) -> Carry:
        """Return the terms in floats, read apart from the exact route."""
        terms = (self.spot, self.rate, self.delivery, self.dividend_yield, self.storage)
        carry = Carry(*(evaluate(term, p) for term in terms))
        if not self.dividend_times:
            return carry
        dates = p[self.dividend_times]
        is_array = isinstance(self.dividends, ArrayParameter)
        cash = (p[self.dividends] if is_array else evaluate(self.dividends, p)) + 0 * dates
        return carry._replace(dividends=np.c_[dates, cash][~(dates > carry.delivery)].tolist())


def _simple(rate: float, carry: Carry) -> float:
    """The continuous rate that amounts to simple interest at this one."""
    return np.log1p(rate * carry.delivery) / carry.delivery


def _with_steps(carry: Carry) -> Derivation:
    found = cash_and_carry(carry)
    shown = {name: sp.Eq(sp.Symbol(name), x, evaluate=False) for name, x in found.items()}
    steps = [
        Step("Buy what will have grown into one unit by delivery.", shown["units"]),
        Step("Borrow its cost, and that of any storage, until then.", shown["loan_repayment"]),
        Step("The delivery price and any dividends must just repay the loan.", shown["forward"]),
    ]
    return Derivation(found, steps)
