"""Exact tools that write down each sum as they do it, for a derivation."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Step
from oracle.printing import inline
from oracle.solvers.stochastic.finite import FiniteSpace, Variable
from oracle.solvers.stochastic.step_sums import StepSums, SumMoments, Term


def space_that_writes(steps: list[Step]) -> type[FiniteSpace]:
    """Return a `FiniteSpace` that adds a step for each mean and each list of atoms."""

    class Space(FiniteSpace):
        def mean(self, x: Variable) -> Any:
            mean = super().mean(x)
            text = "Weigh each value by its probability."
            steps.append(Step(text, _sum_of_products(self.probabilities, np.ravel(x), mean)))
            return mean

        def count_events(self, *known: Variable) -> int:
            count = super().count_events(*known)
            steps.append(Step(f"{self._listed(known)} Their unions are the {count} events."))
            return count

        def measurable(self, x: Variable, *known: Variable) -> bool:
            is_known = super().measurable(x, *known)
            verdict = "is constant on each, so it is" if is_known else "varies on one, so it is not"
            steps.append(Step(f"{self._listed(known)} This variable {verdict} known:", _row(x)))
            return is_known

        def given(self, x: Variable, *known: Variable) -> Variable:
            means = super().given(x, *known)
            text = f"{self._listed(known)} On each, average the first list to get the second."
            steps.append(Step(text, {"values:": _row(x), "conditional mean:": _row(means)}))
            return means

        def _listed(self, known: Sequence[Variable]) -> str:
            atoms = (", ".join(str(outcome + 1) for outcome in x) for x in self.atoms(*known))
            return (
                f"By the outcomes' numbers, the atoms are {', '.join(f'{{{x}}}' for x in atoms)}."
            )

    return Space


class SumsThatWrite(StepSums):
    """Adds a step for each integral and each pair of moments."""

    def __init__(self, steps: list[Step]) -> None:
        self._steps = steps

    def integral(self, heights: Sequence[Any], path: Sequence[Any]) -> Any:
        total, changes = super().integral(heights, path), [b - a for a, b in pairwise(path)]
        text = "Multiply the integrand on each step by the change over that step, and add."
        self._steps.append(Step(text, _sum_of_products(heights, changes, total)))
        return total

    def moments(self, term: Term, times: Sequence[Any]) -> SumMoments:
        s, t = sp.symbols("s t", nonnegative=True)
        each, total = super().moments(term, [s, t]), super().moments(term, times)
        written = term(sp.Symbol("W_s"), sp.Symbol(r"\Delta W"), t - s)
        text = rf"On a step from $s$ to $t$, with $\Delta W = W_t - W_s$, {inline(written)} has"
        self._steps.append(Step(text, {k: sp.factor(x) for k, x in each._asdict().items()}))
        text = f"Such terms are uncorrelated, so over the times {inline(list(times))} both add up:"
        self._steps.append(Step(text, total._asdict()))
        return total


def _row(x: Variable) -> sp.Tuple:
    return sp.Tuple(*(sp.factor(entry) for entry in np.ravel(x).tolist()))


def _sum_of_products(left: Any, right: Any, total: Any) -> sp.Eq:
    products = [sp.Mul(a, b, evaluate=False) for a, b in zip(left, right, strict=True)]
    return sp.Eq(sp.Add(*products, evaluate=False), sp.factor(total), evaluate=False)
