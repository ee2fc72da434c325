"""The first-order solution of a dynamic economy: slopes, impulse responses and moments."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from oracle.case import Derivation, Mistake, Property, Values, close
from oracle.errors import DomainError
from oracle.families.dsge.readings import (
    ImpulseResponse,
    PolicySlope,
    Reading,
    StandardDeviation,
    typeset,
)
from oracle.families.dsge.statement import EconomyTopic
from oracle.solvers.dsge.perturbation import FirstOrderSolution

_PERIODS_DRAWN = 40


class FirstOrder(EconomyTopic):
    """The linear solution. Parameters at which the stable one is not unique are refused."""

    closed_form = False
    symbolic_method = (
        "The conditions, their steady state and their derivatives are derived symbolically. "
        "Matching coefficients leaves a matrix quadratic, solved by cyclic reduction."
    )
    numeric_method = "Finite differences of the Lagrangian are linearised, and gensys solves them."

    def outputs(self) -> Mapping[str, str]:
        self.readings, self.in_logs = self.case.first_order_quantities(), self.case.in_logs
        later = {x: typeset(x(+1)) for x in self.case.economy.dated_by_use}
        return {
            name: replace(x, called=later.get(x.variable, x.called)).about(self.in_logs)
            for name, x in self.readings.items()
        }

    def prepare(self) -> None:
        if self.case.figure is None and self._readings_of(ImpulseResponse):
            self.case.figure = self._draw_responses

    def derive(self) -> Derivation:
        return Derivation({}, self.economy.derived.steps)

    def solve_exactly(self, p: Values) -> dict[str, Any]:
        return _read(self.readings, self._solution(p))

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        solution = self.economy.differenced.first_order(p)
        return _read(self.readings, self._in_units(solution, self.in_logs))

    def properties(self) -> Sequence[Property]:
        sizes = [
            x.name
            for x in self.economy.shocks.values()
            if getattr(x, "name", None) in self.case.specs
        ]
        scaled = [*self._readings_of(ImpulseResponse), *self._readings_of(StandardDeviation)]
        if not scaled or len(sizes) < len(self.economy.shocks):
            return ()

        def is_linear(p: Values, a: Values, solve: Callable[..., Values]) -> bool:
            doubled = solve(**{name: 2 * p[name] for name in sizes})
            return close([2 * a[name] for name in scaled], [doubled[name] for name in scaled])

        return [Property("To first order, shocks twice as large have twice the effect.", is_linear)]

    def mistakes(self) -> Sequence[Mistake]:
        late = {
            name: replace(r, period=r.period + 1)
            for name, r in self._readings_of(ImpulseResponse).items()
        }
        lagged = {
            name: replace(r, state=r.state(-1))
            for name, r in self._readings_of(PolicySlope).items()
            if r.state.date == 0 and r.state not in self.economy.shocks
        }
        wanted, given = ("logs", "levels") if self.in_logs else ("levels", "logs")
        slips = [
            (
                f"Your deviations are in {given}, but the question is in {wanted}.",
                self.readings,
                True,
            ),
            ("Your responses are one period late: the shock arrives in period 0.", late, False),
            ("A slope is in last period's exogenous state, not this period's.", lagged, False),
        ]
        return [
            Mistake(sentence, self._misreading(readings, swap))
            for sentence, readings, swap in slips
            if readings
        ]

    def _misreading(
        self, readings: Mapping[str, Reading], swap_units: bool
    ) -> Callable[[Values, Values], dict[str, float]]:
        return lambda p, _: _read(readings, self._solution(p, swap_units))

    def _solution(self, p: Values, swap_units: bool = False) -> FirstOrderSolution:
        solution = self.economy.derived.first_order(p)
        if solution.verdict != "unique":
            raise DomainError(
                f'{self.case.id} has no answer here: the model is "{solution.verdict}".'
            )
        return self._in_units(solution, self.in_logs != swap_units)

    def _in_units(self, solution: FirstOrderSolution, in_logs: bool) -> FirstOrderSolution:
        positive = [x.stem for x in self.economy.differenced.variables if x.is_positive]
        return solution.in_logs([x for x in positive if in_logs and x in solution.steady_state])

    def _readings_of(self, kind: type) -> dict[str, Any]:
        return {name: r for name, r in self.readings.items() if isinstance(r, kind)}

    def _draw_responses(self, axes: Any, p: Values, a: Values) -> None:
        responses, solution = self._readings_of(ImpulseResponse).values(), self._solution(p)
        periods = max(_PERIODS_DRAWN, *(r.period + 1 for r in responses))
        for r in dict.fromkeys(replace(r, period=0) for r in responses):
            label = f"{r.variable} after {r.shock}" if r.shock else str(r.variable)
            axes.plot(r.path(solution, periods), label=label)
        axes.set_xlabel("periods since the shock")
        axes.set_ylabel(f"{'log ' if self.in_logs else ''}deviation from the steady state")
        axes.set_title("Impulse responses")
        axes.legend()


def _read(readings: Mapping[str, Reading], solution: FirstOrderSolution) -> dict[str, float]:
    return {name: reading.read(solution) for name, reading in readings.items()}
