"""Cases that ask for every global optimum, where the honest answer may be that there is none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from oracle.case import (
    Array,
    Derivation,
    Maybe,
    Mistake,
    Output,
    Property,
    Step,
    Unordered,
    Values,
    Verdict,
    close,
    evaluate,
)
from oracle.case.formulas import to_numbers
from oracle.case.values import exact
from oracle.errors import SolverError
from oracle.families.optimisation.stationary import StationaryPoints
from oracle.printing import latex
from oracle.solvers.optimisation.optima import VERDICTS, Optima, global_optima, searched_optima

_optima = lru_cache(maxsize=256)(global_optima)
_WITNESSES = {
    "continuum": "Every feasible point of this form is optimal.",
    "unbounded": "Along this feasible path the objective improves without bound as t grows.",
    "unattained": "Along this feasible path the objective outdoes every candidate as t grows.",
}


@dataclass(kw_only=True, eq=False, repr=False)
class GlobalOptima(StationaryPoints):
    """Every global optimum of a problem, or why there is none.

    The outputs are `outcome`, `optimisers` and `optimum`, and `points` if that is asked.

    Args:
        maximise, minimise: The objective. Give one of the two.
        subject_to: Inequalities, and equations written as `Eq(left, right)`. An unknown declared
            nonnegative may rest at zero, and one declared positive may not.
        choose: The order of the unknowns, which is otherwise alphabetical.
        objective, single: Inherited from `StationaryPoints`. Here, state the goal with `maximise`
            or `minimise`.

    >>> import oracle
    >>> from oracle.case import positive, unknowns
    >>> a, [x] = positive("a", 3, draw=(1, 5)), unknowns("x")
    >>> oracle.answer(GlobalOptima("own.cubic", statement="", maximise=x**3 - a * x)).outcome
    'unbounded'
    """

    usual_facts = ("value", "multipliers")

    symbolic_method = (
        "The best Kuhn-Tucker candidate is compared with the objective's exact limits along "
        "feasible paths."
    )
    numeric_method = (
        "The stated objective is climbed from many starts, within ever wider bounds if no climb "
        "comes to rest."
    )

    @cached_property
    def facts(self) -> Sequence[str]:
        return self._facts or (self.usual_facts if "points" in self.outputs else ())

    def usual_outputs(self) -> Mapping[Any, Any]:
        unknowns = ", ".join(map(latex, self.choose))
        each = f"each as $({unknowns})$" if len(self.choose) > 1 else "as a list of numbers"
        return {
            **(super().usual_outputs() if self.facts else {}),
            "outcome": Output(
                "a word for the set of global optimisers; or, if it is empty, for whether the "
                "objective is unbounded or has a bound that it never attains",
                kind=Verdict(
                    *VERDICTS, synonyms={"unique": ["one"], "several": ["multiple", "many"]}
                ),
            ),
            "optimisers": Output(
                f"every global optimiser, {each}; None if there is none, or a continuum",
                kind=Maybe(Unordered(Array() if len(self.choose) > 1 else None)),
            ),
            "optimum": Output("the objective at a global optimiser", kind=Maybe()),
        }

    def _optima_at(self, p: Values) -> Optima:
        values = self.values_at(p)
        numbers = {s: exact(values[s.name]) for s in self.programme.parameters}
        try:
            return _optima(self.programme.at(numbers))
        except SolverError:
            raise SolverError(
                f"No closed form was found for {self.id}, and a proof of which optima exist needs "
                "one. If there is just one, ConstrainedOptimum finds it numerically."
            ) from None

    def derive(self) -> Derivation:
        local = super().derive() if self.facts else Derivation({}, self.first_order_steps())
        fixed = {} if self.specs else _quantities(self._optima_at(Values({})))
        return Derivation({**local.quantities, **fixed}, local.steps)

    def working_at(self, p: Values) -> Sequence[Step]:
        found = self._optima_at(p)
        if found.witness is None:
            last = Step(
                "Compare the candidates. The best are", [sp.Tuple(*x) for x in found.points]
            )
        else:
            path = [sp.Eq(x, formula, evaluate=False) for x, formula in found.witness.items()]
            last = Step(_WITNESSES[found.verdict], path)
        return [last]

    def solve_instead(self, p: Values) -> dict[str, Any]:
        points = super().solve_instead(p) if self.facts else {}
        return points | to_numbers(_quantities(self._optima_at(p)))

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        points = super().solve_numerically(p) if self.facts else {}
        return points | _quantities(searched_optima(self.search, self.values_at(p)))

    def _properties(self) -> Iterator[Property]:
        feasible = Property("", self.feasibility())

        def attain(p: Values, a: Values) -> bool:
            for optimiser in a["optimisers"] or []:
                x = [optimiser] if len(self.choose) == 1 else optimiser
                point = Values(self.named(x, [], None))
                value = evaluate(self.stated_objective, p, point)
                if not (feasible.holds(p, point) and close(value, a["optimum"], scale=1e-3)):
                    return False
            return True

        def counted(p: Values, a: Values) -> bool:
            count = min(len(a["optimisers"] or []), 2)
            exists = a["outcome"] not in ("unbounded", "unattained")
            expected = {"unique": 1, "several": 2}.get(a["outcome"], 0)
            return count == expected and exists == (a["optimum"] is not None)

        yield from super()._properties()
        yield Property("Each optimiser is feasible and attains the optimal value.", attain)
        yield Property("The outcome agrees with the optimisers that are listed.", counted)

    def _mistakes(self) -> Iterator[Mistake]:
        def one_only(p: Values, a: Values) -> dict[str, Any]:
            tied = a["outcome"] == "several"
            return {"outcome": "unique", "optimisers": a["optimisers"][:1]} if tied else {}

        def trusting(p: Values, a: Values) -> dict[str, Any]:
            values = self.values_at(p)
            best = self.solved_at(values).best(values)
            if a["optimum"] is not None or not best:
                return {}
            x = best[0].x[: len(self.choose)].tolist()
            return _quantities(Optima("unique", [tuple(x)], best[0].value))

        yield from super()._mistakes()
        yield Mistake("You stop at one optimiser: compare every candidate, the ends too.", one_only)
        yield Mistake("You take a stationary point for an optimum without testing it.", trusting)


def _quantities(found: Optima) -> dict[str, Any]:
    listed = [point if len(point) > 1 else point[0] for point in found.points]
    return {
        "outcome": found.verdict,
        "optimisers": None if found.verdict == "continuum" else listed,
        "optimum": found.value,
    }
