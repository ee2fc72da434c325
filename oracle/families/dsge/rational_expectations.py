"""A dynamic stochastic economy: state it, and list what is asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

import sympy as sp

from oracle.case import Output
from oracle.case.formulas import symbols_in
from oracle.case.outputs import entries
from oracle.case.values import name_of
from oracle.errors import DeclarationError
from oracle.families.dsge.at_a_point import AtAPoint
from oracle.families.dsge.conjecture import Conjecture
from oracle.families.dsge.first_order import FirstOrder
from oracle.families.dsge.readings import Reading
from oracle.families.dsge.statement import EconomyStatement, EconomyTopic
from oracle.families.dsge.steady_state import SteadyState
from oracle.families.dsge.written_conditions import Written
from oracle.kernel.algebra.tidying import shortened
from oracle.solvers.dsge.timing import Dated


@dataclass(kw_only=True, eq=False, repr=False)
class RationalExpectations(EconomyStatement):
    """Questions about an `economy`: its conditions, steady state, and exact or linear solution.

    An output may be a `PolicySlope`, `ImpulseResponse` or `StandardDeviation`, as in
    `outputs={"c_k": PolicySlope(c, k(-1))}`. A variable's own name is its value at the point that
    `given` or `start` fixes, and otherwise in the steady state.

    Args:
        economy: A `DynamicEconomy`.
        in_terms_of: Outputs that are found first, in order. A typed formula for any later one may
            use them, as in c = k^alpha - delta k.
        in_logs: Whether the first-order solution has positive variables in log deviations.
        given: A parameter for each dated variable at a point. One dated t+1 has an array, with an
            entry for each outcome.
        probabilities: An array parameter with the chances of next period's outcomes.
        impose: The controls whose conditions are solved there.
        names: What a student calls each variable in the `conditions`, as in `{c(+1): "c_next"}`.
        conjecture: Each control as a product of powers of the states, with unknown constants.
        start: The states at which that policy is evaluated, as in `{k(-1): k0, z: z0}`.
        choose: The variables for which the conditions in `impose` are solved.

    >>> import oracle
    >>> from sympy import Eq
    >>> from oracle.case import positive
    >>> from oracle.families import DynamicEconomy
    >>> from oracle.solvers import Et, dated
    >>> d, p = positive("d", 2, draw=(1, 5)), dated("p")
    >>> economy = DynamicEconomy(equations=[Eq(p, Et(p(+1)) / 2 + d)])
    >>> share = RationalExpectations("own.p", statement="", economy=economy, outputs=["p_steady"])
    >>> oracle.answer(share)
    Answer(p_steady=4.0)
    """

    def __post_init__(self) -> None:
        self._readings: dict[str, Reading] = {}
        self.outputs = {name: self._plain(name, said) for name, said in entries(self.outputs)}
        super().__post_init__()
        first = [name_of(x) for x in self.in_terms_of]
        if strangers := [name for name in first if name not in self.outputs]:
            raise DeclarationError(f"{self.id}: {strangers[0]} in in_terms_of is not an output.")
        for name, output in self.outputs.items():
            earlier = {x: x for x in takewhile(name.__ne__, first)}
            self.outputs[name] = replace(output, may_use={**earlier, **output.may_use})

    def _plain(self, name: str, said: Any) -> Any:
        """Turn a reading among the outputs into a quantity of that output's name."""
        output = Output(of=said) if isinstance(said, Reading) else said
        if isinstance(output, Output) and isinstance(output.of, Reading):
            self._readings[name] = output.of
            return replace(output, of=None)
        return said

    def first_order_quantities(self) -> Mapping[str, Reading]:
        return self._readings

    def all_topics(self) -> Sequence[EconomyTopic]:
        if self.given and self.start:
            raise DeclarationError(f"{self.id}: fix one point only, with given= or with start=.")
        if (
            self.given or self.start or self.names or self.conjecture
        ) and not self.economy.is_plain:
            raise DeclarationError(
                f"{self.id}: with others=, calibrate= or steady(), ask for the steady state or "
                "the first-order solution. Other questions need an economy of one agent."
            )
        topics = (SteadyState, AtAPoint, Written, Conjecture, FirstOrder)
        return [topic(self, self.wanted) for topic in topics]

    def usual_outputs(self) -> Any:
        if self.names:
            return ["conditions"]
        if self.given or self.start:
            return list(self.choose or self.conjecture)
        problem = self.economy.problem
        variables = problem.controls if problem else self.economy.variables
        return [*self.economy.calibrate, *(f"{x.stem}_steady" for x in variables)]

    def as_stated(self, maths: Any) -> Any:
        dated = [x for x in symbols_in(maths) if isinstance(x, Dated)]
        later = {x: x(+1) for x in dated if x.today in self.economy.dated_by_use}
        # Where nothing has a lead or a lag, the formulas are those of the steady state.
        return _redated(maths, later) if later and any(x.date for x in dated) else maths

    def simplified(self, name: str, formula: Any) -> Any:
        return shortened(formula) if isinstance(formula, sp.Expr) else formula


def _redated(maths: Any, dates: Mapping[Dated, Dated]) -> Any:
    if isinstance(maths, list | tuple):
        return type(maths)(_redated(x, dates) for x in maths)
    return maths.xreplace(dates) if isinstance(maths, sp.Basic) else maths
