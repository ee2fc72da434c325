"""Maximum likelihood for an independent sample of any size.

The log density must be a sum of terms g(x) h(theta), as in an exponential family. The mean
log-likelihood then depends on the sample only through the means of the g(x).
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from oracle.case import ArrayParameter, Case, Derivation, Property, Step, Values
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.search import find_root
from oracle.kernel.time_limit import time_limit
from oracle.printing import latex
from oracle.solvers.optimisation.closed_form import ClosedForm
from oracle.solvers.optimisation.programme import Programme
from oracle.solvers.optimisation.sensitivity import search_for

_NUDGE = 1e-3


@dataclass(kw_only=True, eq=False, repr=False)
class MaximumLikelihood(Case):
    """The estimates that make a sample most likely.

    Args:
        density: The density of one draw. The draws are independent.
        observation: The symbol that stands for a draw in it.
        choose: The unknowns to estimate, which are the outputs.
        sample: An array parameter that holds the draws.

    >>> import oracle
    >>> from sympy import exp
    >>> from oracle.case import array, unknowns
    >>> x, rate = unknowns("x rate", positive=True)
    >>> waits = array("waits", [1, 2, 3], draw=(0.1, 5), entries="positive")
    >>> law = {"density": rate * exp(-rate * x), "observation": x, "choose": [rate]}
    >>> oracle.answer(MaximumLikelihood("own.waits", statement="", sample=waits, **law))
    Answer(rate=0.5)
    """

    density: sp.Expr
    observation: sp.Symbol
    choose: Sequence[sp.Symbol]
    sample: ArrayParameter

    symbolic_method = "The likelihood equations are solved exactly in the sample's means."
    numeric_method = "The log-likelihood of the whole sample is climbed from several starts."

    @cached_property
    def _terms(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """Each g(x) and h(theta) of the log density, without the terms that hold no theta."""
        logarithm = sp.expand(sp.expand_log(sp.log(self.density), force=True))
        terms = [term for term in sp.Add.make_args(logarithm) if term.has(*self.choose)]
        pairs = [term.as_independent(self.observation, as_Add=False)[::-1] for term in terms]
        if any(statistic.has(*self.choose) for statistic, _ in pairs):
            raise DeclarationError(
                f"The density of {self.id} has no sufficient statistics. Write the "
                " likelihood of a few parameters x1, x2, ... in ConstrainedOptimum."
            )
        return pairs

    @cached_property
    def _means(self) -> dict[sp.Expr, sp.Symbol]:
        statistics = (g for g, _ in self._terms if g != 1)
        return {g: sp.Symbol(rf"\overline{{{latex(g)}}}", real=True) for g in statistics}

    @cached_property
    def _programme(self) -> Programme:
        mean = sp.Add(*(self._means.get(g, g) * h for g, h in self._terms))
        return Programme.of(self.choose, maximise=mean)

    @cached_property
    def _solved(self) -> ClosedForm | None:
        with suppress(SolverError), time_limit(12, "The search for a closed form"):
            return ClosedForm(self._programme)
        self.closed_form = False
        self.symbolic_method = (
            "No closed form was found. The exact likelihood equations, in the sample's means, are "
            "solved by Newton's method."
        )
        return None

    def usual_outputs(self) -> dict[sp.Symbol, str]:
        return {x: f"the estimate of {x}" for x in self.choose}

    def derive(self) -> Derivation:
        steps = [Step("Up to a constant, the mean log-likelihood is", self._programme.objective)]
        for candidate in self._solved.candidates if self._solved else ():
            estimators = [
                sp.Eq(x, formula, evaluate=False) for x, formula in candidate.point.items()
            ]
            steps.append(Step("Set its derivatives to zero, and solve.", estimators))
        return Derivation({}, steps)

    def solve_exactly(self, p: Values) -> dict[sp.Symbol, sp.Expr]:
        sample = p[self.sample.name]
        means = {
            mean: sum(g.xreplace({self.observation: x}) for x in sample) / len(sample)
            for g, mean in self._means.items()
        }
        if self._solved is None:
            numbers = {mean: float(value) for mean, value in means.items()}
            slopes = function_of(self._programme.gradient, [self.choose], numbers)
            signs = [bool(x.is_positive) for x in self.choose]
            root = find_root(slopes, [1.0] * len(signs), signs, analytic=False)
            return dict(zip(self.choose, root.tolist(), strict=True))
        for candidate, when in self._solved.regimes:
            if when.xreplace(means):
                return {x: formula.xreplace(means) for x, formula in candidate.point.items()}
        raise DomainError(f"The likelihood of {self.id} has no maximum for this sample.")

    def solve_numerically(self, p: Values) -> dict[sp.Symbol, float]:
        sample = p[self.sample.name]
        draws = sp.symbols(f"x:{len(sample)}", real=True)
        total = sp.Add(*(self._kernel.xreplace({self.observation: x}) for x in draws))
        search = search_for(Programme.of(self.choose, maximise=total))
        best = search.optimum(dict(zip(map(str, draws), sample, strict=True)))
        return dict(zip(self.choose, best.x.tolist(), strict=False))

    @cached_property
    def _kernel(self) -> sp.Expr:
        """The log density, without the factors that hold no theta."""
        varying = self.density.as_independent(*self.choose, as_Add=False)[1]
        return sp.expand_log(sp.log(varying), force=True)

    @cached_property
    def _log_density(self) -> sp.FunctionClass:
        return function_of(self._kernel, [self.observation, self.choose], library="math")

    def usual_properties(self) -> Sequence[Property]:
        def is_peak(p: Values, a: Values) -> bool:
            def likelihood(theta: list[float]) -> float:
                return sum(self._log_density(x, theta) for x in p[self.sample.name].tolist())

            best = [a[x] for x in self.choose]
            return all(
                likelihood([*best[:i], level + step * (abs(level) or 1), *best[i + 1 :]])
                <= likelihood(best) + 1e-12
                for i, level in enumerate(best)
                for step in (-_NUDGE, _NUDGE)
            )

        return [Property("No nearby estimate makes the sample more likely.", is_peak)]
