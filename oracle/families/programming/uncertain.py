"""What the topics of a Bellman problem with shocks or constraints share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Parameter, Values, evaluate
from oracle.case.case import USUAL_RTOL
from oracle.case.formulas import symbols_in
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.families.inputs import no_answer
from oracle.families.programming.shocks import AR1, IID, MarkovChain
from oracle.families.programming.statement import BellmanProblem
from oracle.families.programming.stepped_answers import SteppedFunction, SteppedNumber
from oracle.families.topics import Topic
from oracle.solvers.programming.period import Vector


class Uncertain(Topic[BellmanProblem]):
    """A way of solving a problem with shocks or constraints. A case has just one."""

    closed_form = False
    #: The optional fields of the statement that it reads, besides `shocks`.
    fields: tuple[str, ...] = ()

    def prepare(self) -> None:
        case = self.case
        if case.horizon is None and case.scrap != 0:
            raise DeclarationError(f"{case.id}: scrap= needs a horizon=.")
        stated = [
            case.subject_to,
            case.accept,
            case.stop,
            case.endowment,
            case.growth,
            case.payoffs,
        ]
        known = {x.name for x in (*case.variables, *case.given)}
        known |= {f"{x}_next" for x in case.states}
        for x in sorted(symbols_in(stated), key=str):
            if not isinstance(x, Parameter) and x.name not in known:
                raise DeclarationError(
                    f"{case.id} uses {x}, which is no shock, choice or parameter."
                )
        for x in symbols_in([case.discount, case.separation]):
            if not isinstance(x, Parameter) or x in case.states:
                raise DeclarationError(
                    f"{case.id}: discount= and separation= cannot depend on {x}."
                )
        for output in case.outputs.values():
            is_set = output.rtol is not None or case.rtol is not USUAL_RTOL
            if is_set and isinstance(output.kind, SteppedNumber | SteppedFunction):
                output.kind.yardstick = replace(output.kind.yardstick, lean=np.inf)

    def check(self, p: Values) -> None:
        is_finite = self.case.horizon is not None and last_date(self.case, p) >= 0
        if not 0 < evaluate(self.case.discount, p) < (np.inf if is_finite else 1):
            why = "the discount factor must lie between 0 and 1"
            raise no_answer(self.case, p, why)
        for law in self.case.shocks.values():
            (law.numbers if isinstance(law, IID) else law.at)(p)

    @contextmanager
    def explained(self, p: Values, advice: str) -> Iterator[None]:
        """Add the case, the input and some advice to a solver's error."""
        try:
            yield
        except SolverError as error:
            where = f"{self.case.id} could not be solved at {show_arguments(p)}"
            raise SolverError(f"{where}: {error}. {advice}") from None


def last_date(case: BellmanProblem, p: Values) -> int:
    """Return the horizon, or raise DomainError if it is no date."""
    if (date := evaluate(case.horizon, p)) < 0 or date % 1:
        raise DomainError(f"The horizon of {case.id} must be a whole number from 0, not {date:g}.")
    return round(date)


def check_statement(case: BellmanProblem, *, may_be_continuous: bool) -> None:
    """Refuse shocks and constraints that are not written as such."""
    for z, law in case.shocks.items():
        is_given = isinstance(z, Parameter) and not (isinstance(law, IID) and case.law)
        if not isinstance(z, sp.Symbol) or is_given or z in case.law:
            raise DeclarationError(
                f"{case.id}: declare the shock {z} with unknowns(), not in law=."
            )
        if not isinstance(law, MarkovChain | AR1 | IID):
            raise DeclarationError(f"{case.id}: give {z} a MarkovChain(...), AR1(...) or IID(...).")
        if isinstance(law, IID) and not may_be_continuous:
            raise DeclarationError(
                f"{case.id}: this kind of problem cannot have a continuous law. Give {z} "
                "the values that students are to use, as MarkovChain(values, probabilities)."
            )
    for z in case.shocks_ahead if not may_be_continuous else ():
        raise DeclarationError(
            f"{case.id}: with subject_to=, a shock is seen before the choice. Let the state be "
            f"what is carried in, and write {z} in place of {z}_next."
        )
    if not isinstance(case.subject_to, list | tuple):
        raise DeclarationError(f"{case.id}: subject_to must be a list, in square brackets.")
    for limit in case.subject_to:
        if not isinstance(limit, sp.Ge | sp.Le | sp.Gt | sp.Lt):
            raise DeclarationError(
                f"{case.id}: subject_to= takes inequalities, and one entry is {limit}. SymPy "
                "decides one at once if its unknown has a sign, so declare that unknown without."
            )


def wrong_beliefs(shocks: Mapping[Any, Any]) -> dict[str, Callable[[Vector], Vector]]:
    """Return the usual mistakes about a transition matrix, each with the matrix that it uses."""
    if not shocks:
        return {}
    return {
        "Your expectation has the wrong weights: use the probabilities that follow today's value "
        "of the shock.": lambda P: np.full(P.shape, 1 / len(P)),
        "Your shock never changes: take the expectation over tomorrow's values.": lambda P: np.eye(
            len(P)
        ),
        "The chances of staying and of switching have changed places.": lambda P: (
            P[:, ::-1] if len(P) == 2 else P
        ),
    }
