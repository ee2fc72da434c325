"""Finite probability spaces, on which a random variable is an array with an entry per outcome.

The sigma-algebra that some variables generate is fixed by its atoms, the sets of outcomes on which
they are all constant, and E[X | those variables] averages X over each atom. The same expectation
is the least-squares projection of X on the functions of those variables: `ProjectionSpace` finds
it that way, and finds the events by closing the level sets under complements and unions.
"""

from collections import defaultdict
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oracle.errors import DomainError

Variable = NDArray[Any]
Event = frozenset[int]


class FiniteSpace:
    """A finite probability space, whose random variables are arrays.

    Args:
        probabilities: Those of the outcomes 0, 1, ... If they are exact, so is the arithmetic.

    >>> from fractions import Fraction
    >>> die, face = FiniteSpace([Fraction(1, 6)] * 6), np.arange(1, 7)
    >>> die.atoms(face % 2), die.count_events(face % 2)
    ([[0, 2, 4], [1, 3, 5]], 4)
    >>> [int(mean) for mean in die.given(face, face % 2)]
    [3, 4, 3, 4, 3, 4]
    """

    def __init__(self, probabilities: ArrayLike) -> None:
        self.probabilities = np.ravel(probabilities)

    def mean(self, x: Variable) -> Any:
        return (self.probabilities * np.ravel(x)).sum()

    def atoms(self, *known: Variable) -> list[list[int]]:
        """The smallest non-empty events that the known variables decide."""
        cells = defaultdict(list)
        columns = [np.ravel(variable) for variable in known]
        for outcome in range(len(self.probabilities)):
            cells[tuple(column[outcome] for column in columns)].append(outcome)
        return list(cells.values())

    def count_events(self, *known: Variable) -> int:
        """The size of the sigma-algebra that the known variables generate."""
        return 2 ** len(self.atoms(*known))

    def measurable(self, x: Variable, *known: Variable) -> bool:
        """Whether the known variables fix x."""
        return len(self.atoms(x, *known)) == len(self.atoms(*known))

    def given(self, x: Variable, *known: Variable) -> Variable:
        """E[x | the known variables], outcome by outcome."""
        weighted = self.probabilities * np.ravel(x)
        means = np.empty_like(weighted)
        for atom in self.atoms(*known):
            mass = self.probabilities[atom].sum()
            if mass == 0:
                raise DomainError("A conditional mean needs a condition of positive probability.")
            means[atom] = weighted[atom].sum() / mass
        return means.reshape(np.shape(x))


class ProjectionSpace(FiniteSpace):
    """The same space in floating point, by set algebra and least squares."""

    def _level_sets(self, known: tuple[Variable, ...]) -> list[Event]:
        columns = [np.ravel(variable).astype(float) for variable in known]
        return [
            frozenset(np.flatnonzero(is_level).tolist())
            for column in columns
            for is_level in np.isclose(column, column[:, None], rtol=1e-12, atol=0)
        ]

    def _events(self, known: tuple[Variable, ...]) -> frozenset[Event]:
        return _closure(frozenset(self._level_sets(known)), len(self.probabilities))

    def atoms(self, *known: Variable) -> list[list[int]]:
        events = self._events(known)
        outcomes = range(len(self.probabilities))
        smallest = (min((e for e in events if outcome in e), key=len) for outcome in outcomes)
        return [sorted(atom) for atom in dict.fromkeys(smallest)]

    def count_events(self, *known: Variable) -> int:
        return len(self._events(known))

    def measurable(self, x: Variable, *known: Variable) -> bool:
        return set(self._level_sets((x,))) <= self._events(known)

    def given(self, x: Variable, *known: Variable) -> Variable:
        outcomes = range(len(self.probabilities))
        basis = np.array([[o in event for event in self._events(known)] for o in outcomes], float)
        root = np.sqrt(self.probabilities)
        loadings = np.linalg.lstsq(root[:, None] * basis, root * np.ravel(x), rcond=None)[0]
        return (basis @ loadings).reshape(np.shape(x))


@lru_cache(maxsize=64)
def _closure(generators: frozenset[Event], outcomes: int) -> frozenset[Event]:
    everything = frozenset(range(outcomes))
    events: set[Event] = {frozenset(), everything}
    pending = set(generators)
    while pending:
        event = pending.pop()
        events.add(event)
        pending |= {everything - event, *(event | other for other in events)} - events
    return frozenset(events)


def along_tosses(count: int, heads: Any, tails: Any) -> Variable:
    """Running products of a factor for each toss: a row per date from 0, a column per outcome.

    Outcomes run from all heads to all tails. With growth factors this is a binomial price, and
    with the chances of heads and tails its last row is the outcomes' probabilities.

    Args:
        count: How many tosses.
        heads, tails: The factor for each side.

    >>> along_tosses(2, 3, 1).tolist()
    [[1, 1, 1, 1], [3, 3, 1, 1], [9, 3, 3, 1]]
    """
    factors = np.array([(heads**0, *path) for path in product([heads, tails], repeat=count)])
    return np.cumprod(factors, axis=1).T
