"""Problems on finitely many outcomes or steps, asked once and answered in two arithmetics."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from oracle.case import Case, Derivation, Mistake, Step, Values
from oracle.case.values import exact
from oracle.families.stochastic.working import SumsThatWrite, space_that_writes
from oracle.solvers.stochastic.finite import FiniteSpace, ProjectionSpace, Variable
from oracle.solvers.stochastic.step_sums import FloatStepSums, StepSums


@dataclass(kw_only=True, eq=False, repr=False)
class _AskedOnce(Case):
    quantities: Callable[[Any, Values], Mapping[str, Any]]
    in_symbols: bool = False
    working: Callable[[Any, Values], Sequence[Step]] | None = None

    exact_tool: ClassVar[Any]
    float_tool: ClassVar[Any]
    writing_tool: ClassVar[Any]
    wrong_tools: ClassVar[Mapping[str, Any]]

    def derive(self) -> Mapping[str, Any]:
        if not self.in_symbols:
            return {}
        found = self.quantities(self.exact_tool, Values({x.name: x for x in self.parameters}))
        return {name: sp.factor(formula) for name, formula in found.items()}

    def solve_exactly(self, p: Values) -> Derivation:
        if self.in_symbols:
            return Derivation({})
        arguments = self.exact_tool, Values({x: self._entries(x, p[x]) for x in p})
        return Derivation(
            self.quantities(*arguments), self.working(*arguments) if self.working else ()
        )

    def working_at(self, p: Values) -> Sequence[Step]:
        if self.working:
            return ()
        steps: list[Step] = []
        numbers = {name: self._entries(name, x) for name, x in exact(p).items()}
        given = {x.name: x for x in self.parameters} if self.in_symbols else numbers
        self.quantities(type(self).writing_tool(steps), Values(given))
        return [step for i, step in enumerate(steps) if step not in steps[:i]]

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self.quantities(self.float_tool, p)

    def usual_mistakes(self) -> Sequence[Mistake]:
        return [Mistake(sentence, self._with(tool)) for sentence, tool in self.wrong_tools.items()]

    def _with(self, tool: Any) -> Callable[[Values, Values], Mapping[str, Any]]:
        return lambda p, a: self.quantities(tool, p)

    def _entries(self, name: str, value: Any) -> Any:
        if not isinstance(value, sp.MatrixBase):
            return value
        entries = np.array(value.tolist(), dtype=object)
        return entries.ravel() if np.ndim(self.specs[name].default) == 1 else entries


class _EquallyLikely(ProjectionSpace):
    def __init__(self, probabilities: Any) -> None:
        super().__init__(np.full(np.size(probabilities), 1 / np.size(probabilities)))


class _Unnormalised(ProjectionSpace):
    def given(self, x: Variable, *known: Variable) -> Variable:
        masses = np.empty_like(self.probabilities)
        for atom in self.atoms(*known):
            masses[atom] = self.probabilities[atom].sum()
        return super().given(x, *known) * masses.reshape(np.shape(x))


class _AtomsAsEvents(ProjectionSpace):
    def count_events(self, *known: Variable) -> int:
        return len(self.atoms(*known))


@dataclass(kw_only=True, eq=False, repr=False)
class FiniteProbability(_AskedOnce):
    """Sigma-algebras, conditional means and changes of measure on finitely many outcomes.

    Args:
        quantities: A function of the class `FiniteSpace` and of `p`, which returns the quantities
            by name. It runs once on exact numbers and once on floats. Arrays in `p` are NumPy's.
        in_symbols: Whether `quantities` also works on symbols, and so gives formulas.
        working: A function of the same arguments, which returns the `Step`s that the report shows.
            By default they are the tool's own sums.

    >>> import oracle
    >>> from oracle.case import array
    >>> bet = FiniteProbability(
    ...     "own.bet",
    ...     statement="A fair coin decides which of two prizes is paid. Find the mean.",
    ...     parameters=[array("prizes", [2, 6], draw=(0, 9))],
    ...     quantities=lambda Space, p: {"mean": Space([0.5, 0.5]).mean(p.prizes)},
    ...     outputs={"mean": "the mean prize"},
    ... )
    >>> oracle.answer(bet)
    Answer(mean=4.0)
    """

    symbolic_method = "Outcomes are grouped into atoms, and averaged in exact arithmetic."
    numeric_method = "Events come by closure, and conditional means by least-squares projection."

    exact_tool = FiniteSpace
    float_tool = ProjectionSpace
    writing_tool = space_that_writes
    wrong_tools: ClassVar[Mapping[str, Any]] = {
        "You treat the outcomes as equally likely.": _EquallyLikely,
        "Your conditional probabilities do not add up to one.": _Unnormalised,
        "You count the smallest events only, and not their unions.": _AtomsAsEvents,
    }


class _AgainstLevels(FloatStepSums):
    def integral(self, heights: Sequence[Any], path: Sequence[Any]) -> float:
        return float(np.dot(heights, path[1:]))


class _NoiseScaledByTime(FloatStepSums):
    def moments(self, term: Any, times: Sequence[Any]) -> Any:
        return super().moments(term, np.cumsum(np.diff([0, *times]) ** 2).tolist())


@dataclass(kw_only=True, eq=False, repr=False)
class SampledPath(_AskedOnce):
    """Itô integrals of step functions on a given path, and moments of sums over a partition.

    Args:
        quantities: A function of a `StepSums` and of `p`, which returns the quantities by name. It
            runs once on exact numbers and once on floats. Arrays in `p` are NumPy's.
        in_symbols: Whether `quantities` also works on symbols, and so gives formulas.
        working: A function of the same arguments, which returns the `Step`s that the report shows.
            By default they are the tool's own sums.

    >>> import oracle
    >>> from oracle.case import array
    >>> trading = SampledPath(
    ...     "own.trading",
    ...     statement="Find the gain from holding one share, and then two.",
    ...     parameters=[array("prices", [10, 12, 15], draw=(5, 20))],
    ...     quantities=lambda sums, p: {"gain": sums.integral([1, 2], p.prices)},
    ...     outputs={"gain": "the total gain"},
    ... )
    >>> oracle.answer(trading)
    Answer(gain=8.0)
    """

    symbolic_method = "The terms of each sum, or their moments, are added exactly."
    numeric_method = "Values come by summation by parts, and moments from a quadratic form."

    exact_tool = StepSums()
    float_tool = FloatStepSums()
    writing_tool = SumsThatWrite
    wrong_tools: ClassVar[Mapping[str, Any]] = {
        "You multiply by the level of the path, and not by its change.": _AgainstLevels(),
        "You take a step's length for the standard deviation of its noise.": _NoiseScaledByTime(),
    }
