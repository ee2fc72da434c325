"""A market or a game as it is stated. Each route reads it in its own way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.utilities.iterables import iterable


@dataclass(frozen=True, kw_only=True)
class Agent:
    """One who picks the unknowns in `choose`, and takes every other as given.

    Args:
        maximise, minimise: The objective. Give one of the two.
        choose: The agent's own unknowns. One declared nonnegative may rest at zero.
        subject_to: Equations and inequalities, such as a budget.
        moves: The agent's turn. One who moves earlier foresees how all later ones respond.

    >>> x, y, p = sp.symbols("x y p", positive=True)
    >>> print(Agent(maximise=x * y, choose=[x, y], subject_to=[p * x + y <= 1]))
    the agent who chooses x, y
    """

    maximise: Any = None
    minimise: Any = None
    choose: Sequence[sp.Symbol]
    subject_to: Sequence[Any] = ()
    moves: int = 1

    def __post_init__(self) -> None:
        for name in ("choose", "subject_to"):
            given = getattr(self, name)
            object.__setattr__(self, name, tuple(given) if iterable(given) else (given,))

    def __str__(self) -> str:
        return f"the agent who chooses {', '.join(map(str, self.choose))}"


@dataclass(frozen=True, eq=False)
class Model:
    """Agents see through the `definitions`, each of which may use those before it.

    The `equations` hold only in equilibrium: those who move last do not see through them.
    """

    agents: Sequence[Agent]
    definitions: Mapping[sp.Symbol, sp.Expr]
    equations: Sequence[sp.Eq]
    unknowns: Sequence[sp.Symbol]
    #: In a part of a game, the unknowns of the whole.
    whole: Sequence[sp.Symbol] = ()

    @property
    def symbols(self) -> Sequence[sp.Symbol]:
        return self.whole or self.unknowns

    @property
    def leaders(self) -> list[Agent]:
        """The agents who move first."""
        return [x for x in self.agents if x.moves == min(y.moves for y in self.agents)]

    @property
    def is_sequential(self) -> bool:
        return len(self.leaders) < len(self.agents)

    @property
    def subgame(self) -> "Model":
        """What is left to solve once the leaders have moved."""
        taken = [x for agent in self.leaders for x in agent.choose]
        agents = [x for x in self.agents if x not in self.leaders]
        left = [x for x in self.unknowns if x not in taken]
        return Model(agents, self.definitions, self.equations, left, self.symbols)
