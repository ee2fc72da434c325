"""Whether two systems of equations have the same solutions, whatever their multipliers."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from oracle.notation.floats import Floats
from oracle.notation.functions import ZERO, lowered
from oracle.notation.limits import Budget
from oracle.notation.newton import misfit, solutions
from oracle.notation.sampling import Space
from oracle.notation.tree import Node, symbol

#: Values by name, each an array over the same points.
Points = dict[str, np.ndarray]
_DATE = re.compile(r"(.+?)(?:(t\+1|tp1|next|prime)|(t-1|tm1|lag|prev)|(?<=[_\d])t)")
_MOST_SOLUTIONS = 12


class EquationSystem:
    """Equations in `unknowns`. Any other symbol in them is a multiplier."""

    def __init__(
        self, equations: Sequence[Node], unknowns: Sequence[str], positive: Collection[str]
    ) -> None:
        self.equations, self.unknowns, self.positive = equations, unknowns, positive
        self.gaps = [lowered(x.args[0] - x.args[1]) for x in equations] or [ZERO]
        self.multipliers = sorted({x for gap in self.gaps for x in gap.symbols} - {*unknowns})
        self._names = sorted([*unknowns, *self.multipliers])
        self._is_positive = np.array([name in positive for name in self._names], dtype=bool)

    @cached_property
    def solutions(self) -> Points:
        """Some distinct solutions: all that are found, where they are few."""
        space = Space(list(map(symbol, self._names)), self.positive, Budget(), False)
        for starts in (space.sample(24), space.cloud):
            points, is_solved = solutions(self._floats(), self.gaps, starts, self._is_positive)
            if is_solved.any():
                break
        points = points[:, is_solved]
        distinct = np.unique(np.float16(np.arcsinh(points)), axis=1, return_index=True)[1]
        return dict(zip(self._names, points[:, distinct[:_MOST_SOLUTIONS]], strict=True))

    @property
    def is_solvable(self) -> bool:
        return bool(self.solutions[self._names[0]].size)

    def holds_at(self, points: Points, rtol: float) -> np.ndarray:
        """Whether at each point some values of the multipliers that it lacks satisfy the system."""
        is_free = np.array([name not in points for name in self._names])
        count = len(next(iter(points.values())))
        holds = np.zeros(count, dtype=bool)
        for guess in (0.7, -1.3):
            at = np.array([points.get(name, np.full(count, guess)) for name in self._names])
            if is_free.any():
                at = solutions(self._floats(), self.gaps, at, self._is_positive, is_free)[0]
            holds |= misfit(self._floats()(at), self.gaps) <= rtol
            if holds.all() or not is_free.any():
                break
        return holds

    def matches(self, key: "EquationSystem", rtol: float) -> bool:
        """Whether some renaming of the multipliers, with signs, gives the solutions of `key`."""
        for renaming in self._renamings(key, {}, rtol, Budget()):
            renamed = {new: sign * self.solutions[old] for old, (new, sign) in renaming.items()}
            if key._admits(self._without_multipliers() | renamed, rtol):
                return True
        # Where the key pins down every unknown, multipliers may as well be rescaled or eliminated.
        return (
            len(key.gaps) >= len(key._names)
            and bool(self.holds_at(key._without_multipliers(), rtol).all())
            and key._admits(self._without_multipliers(), rtol)
        )

    def _floats(self) -> "_At":
        return _At(self._names)

    def _without_multipliers(self) -> Points:
        return {name: self.solutions[name] for name in self.unknowns}

    def _admits(self, points: Points, rtol: float) -> bool:
        """Whether the points are solutions, but for any at which an equation is undefined."""
        count = len(next(iter(points.values())))
        floats = self._floats()(np.array([points.get(x, np.ones(count)) for x in self._names]))
        is_defined = np.isfinite([floats.values(gap) for gap in self.gaps]).all(axis=0)
        return bool(self.holds_at(points, rtol)[is_defined].all())

    def _renamings(
        self, key: "EquationSystem", chosen: dict[str, tuple[str, int]], rtol: float, budget: Budget
    ) -> Iterator[dict[str, tuple[str, int]]]:
        """The extensions of `chosen` under which the key's solutions satisfy these equations."""
        if len(self.multipliers) != len(key.multipliers):
            return
        budget.spend(50)
        points = key._without_multipliers()
        points |= {own: sign * key.solutions[name] for own, (name, sign) in chosen.items()}
        floats = Floats(list(points), np.array(list(points.values())), budget)
        known = [gap for gap in self.gaps if gap.symbols <= points.keys()]
        if known and not (misfit(floats, known) <= rtol).all():
            return
        if len(chosen) == len(self.multipliers):
            yield chosen
            return
        own = self.multipliers[len(chosen)]
        for name in key.multipliers:
            for sign in (1, -1):
                if _is_consistent(own, name, sign, chosen):
                    yield from self._renamings(key, chosen | {own: (name, sign)}, rtol, budget)


class _At:
    """Floats at any points, all on one budget."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names, self._budget = names, Budget()

    def __call__(self, points: np.ndarray) -> Floats:
        return Floats(self._names, points, self._budget)


def _dated(name: str) -> tuple[str, int]:
    """A name without its date, and how far that date is from the present."""
    found = _DATE.fullmatch(re.sub("[{}]", "", name))
    return (found[1].rstrip("_"), bool(found[2]) - bool(found[3])) if found else (name, 0)


def _is_consistent(own: str, name: str, sign: int, chosen: Mapping[str, tuple[str, int]]) -> bool:
    """Whether a renaming keeps dates, and gives a multiplier one name and sign at all dates."""
    if _dated(own)[1] != _dated(name)[1]:
        return False
    for other, (its_name, its_sign) in chosen.items():
        is_kin = _dated(name)[0] == _dated(its_name)[0]
        if name == its_name or is_kin != (_dated(own)[0] == _dated(other)[0]):
            return False
        if is_kin and sign != its_sign:
            return False
    return True
