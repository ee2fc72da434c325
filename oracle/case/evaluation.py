"""Evaluating a case: its formulas, its key and its check at an input, and its mistakes there."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case.case import Case, Quantities
from oracle.case.claims import Derivation, Mistake, Step
from oracle.case.formulas import evaluate, symbols_in, to_numbers, transformed
from oracle.case.kinds.kind import UnreadableError
from oracle.case.parameters import Parameter
from oracle.case.signs import decided
from oracle.case.values import Once, Values, by_name, exact, show_arguments
from oracle.errors import DeclarationError, DomainError, SolverError, suggestion
from oracle.kernel.precision import exact_work
from oracle.kernel.time_limit import time_limit

DERIVATION_SECONDS = 30


def evaluation(case: Case) -> "Evaluation":
    """Return the one evaluation of a case, which remembers what has been derived."""
    return vars(case).get("_evaluation") or vars(case).setdefault("_evaluation", Evaluation(case))


class Evaluation:
    """Runs a case's two routes, and reads its outputs off their quantities."""

    def __init__(self, case: Case) -> None:
        self.case = case

    @property
    def derivation(self) -> Derivation:
        with exact_work:
            return self._derivation

    @property
    def formulas(self) -> dict[str, Any]:
        """The outputs that have a formula in the parameters."""
        with exact_work:
            return self._formulas

    def steps_at(self, p: Values) -> Sequence[Step]:
        """Return the steps of the derivation, and those of the solution at this input."""
        is_complete = len(self.formulas) == len(self.case.outputs)
        exactly = () if is_complete else self._exactly(p).steps
        closing = self.case.closing_steps
        own = closing(self.derivation.quantities) if closing else ()
        steps = [*self.derivation.steps, *exactly, *self.case.working_at(p), *own]
        return [Step(x.text, self.case.as_stated(x.maths)) for x in steps]

    def symbolic(self, p: Values) -> Values:
        """Return the key. Quantities that are not outputs can be looked up in it too."""
        with exact_work:
            if (given := self.case.solve_instead(p)) is not None:
                return self._answer(p, {}, lambda: given)
            try:
                return self._answer(p, evaluate(self._formulas, p), Once(lambda: self._all(p)))
            except DomainError:
                # A general formula can be undefined at a special value, as b / (1 - a) is at a = 1.
                if not to_numbers(self._exactly(p).quantities):
                    raise
                return self._answer(p, {}, Once(lambda: self._all(p)))

    def numeric(self, p: Values) -> Values:
        """Return the answer by the second route."""
        with exact_work, np.errstate(all="ignore"):
            quantities = to_numbers(self.case.solve_numerically(p))
            return self._answer(p, {}, lambda: quantities)

    def solver_near(self, p: Values) -> Callable[..., Values]:
        """Return the key as a function of changes to `p`, for comparing two problems."""
        return lambda **changes: self.symbolic(self.case.unchecked({**p, **changes}))

    def mistaken(self, mistake: Mistake, p: Values, key: Values) -> dict[str, Any]:
        """Return the outputs that this mistake gives at `p`. Undefined ones are left out."""
        with exact_work, np.errstate(all="ignore"):
            try:
                wrong = self.wrong_outputs(mistake, p, key)
            except (ArithmeticError, ValueError, SolverError):
                return {}
            adopted = {}
            for name, value in wrong.items():
                try:
                    adopted[name] = self.case.outputs[name].kind.adopt(value, p)
                except (UnreadableError, ArithmeticError):
                    continue
        return adopted

    def wrong_outputs(self, mistake: Mistake, p: Values, key: Values) -> Mapping[str, Any]:
        """Return the outputs that a mistake changes, as it gives them."""
        if mistake.inputs is not None:
            return self.solver_near(p)(**evaluate(mistake.inputs, p))
        if callable(mistake.wrong):
            wrong = to_numbers(mistake.wrong(p, key))
        else:
            wrong = evaluate(mistake.wrong, p, key)
        outputs = {name: value for name, value in wrong.items() if name in self.case.outputs}
        # An output that is computed from a wrong quantity goes wrong with it.
        for name, output in self.case.outputs.items():
            if name in outputs or output.of is None:
                continue
            if isinstance(output.of, str):
                if output.of in wrong:
                    outputs[name] = wrong[output.of]
            elif any(x.name in wrong for x in symbols_in(output.of)):
                outputs[name] = evaluate(output.of, p, key | wrong)
        return outputs

    @cached_property
    def _derivation(self) -> Derivation:
        with time_limit(DERIVATION_SECONDS, f"The derivation of {self.case.id}"):
            try:
                return as_derivation(self.case.derive())
            except (NotImplementedError, sp.BasePolynomialError) as error:
                raise SolverError(
                    f"SymPy cannot work with the statement of {self.case.id} "
                    f"({str(error).partition(chr(10))[0]}). Write it in elementary functions, or "
                    "give your own routes with TwoRoutes."
                ) from error

    @cached_property
    def _formulas(self) -> dict[str, Any]:
        derived, formulas = self._derivation.quantities, {}
        for name, output in self.case.outputs.items():
            if isinstance(source := output.source(name), str):
                if source in derived:
                    formulas[name] = derived[source]
                continue
            needed = {
                x: derived.get(x.name) for x in symbols_in(source) if not isinstance(x, Parameter)
            }
            if all(isinstance(formula, sp.Expr | int) for formula in needed.values()):
                formulas[name] = transformed(source, lambda part, to=needed: part.xreplace(to))  # type: ignore[misc]
        simplified = {name: self.case.simplified(name, x) for name, x in formulas.items()}
        return {name: decided(x, self.case.specs) for name, x in simplified.items()}

    def _exactly(self, p: Values) -> Derivation:
        with exact_work, time_limit(DERIVATION_SECONDS, f"The exact solution of {self.case.id}"):
            return as_derivation(self.case.solve_exactly(exact(p)))

    def _all(self, p: Values) -> dict[str, Any]:
        with exact_work:
            quantities: dict[str, Any] = evaluate(self._derivation.quantities, p)
            return quantities | to_numbers(self._exactly(p).quantities)

    def _answer(
        self, p: Values, found: Mapping[str, Any], quantities: Callable[[], Mapping[str, Any]]
    ) -> Values:
        outputs = {}
        for name, output in self.case.outputs.items():
            value = found[name] if name in found else self._output(name, p, quantities())
            try:
                outputs[name] = output.kind.adopt(value, p)
            except UnreadableError as error:
                raise DomainError(
                    f"{self.case.id} has no answer at {show_arguments(p)}: {name} {error}."
                ) from None
        return Values(outputs, quantities)

    def _output(self, name: str, p: Values, quantities: Mapping[str, Any]) -> Any:
        source = self.case.outputs[name].source(name)
        if not isinstance(source, str):
            return evaluate(source, p, quantities)
        if source not in quantities:
            hint = suggestion(source, quantities)
            raise DeclarationError(f'A route of {self.case.id} gives no quantity "{source}".{hint}')
        return quantities[source]


def as_derivation(found: Quantities | Derivation) -> Derivation:
    """Return what a route found as a `Derivation`, with its quantities keyed by name."""
    if isinstance(found, Derivation):
        return Derivation(by_name(found.quantities), found.steps)
    return Derivation(by_name(found))
