"""Information on a tree of up and down moves (§6.3.2)."""

import math
from collections import Counter
from itertools import product
from typing import Any

from sympy import Eq

from oracle.case import (
    Contrast,
    Count,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    between,
    positive,
    real,
    unknowns,
)
from oracle.families.stochastic import FiniteProbability
from oracle.solvers.stochastic import FiniteSpace, along_tosses
from oracle_cases.sources import BOOTCAMP

S0 = positive("S0", 48.3, draw=(10, 200), about="the price at date 0")
u = positive("u", 1.17, draw=(1.05, 1.5), about="the factor of an up move")
d = positive("d", 0.91, draw=(0.6, 0.95), about="the factor of a down move")
p_up = between("p", 0, 1, default=0.57, draw=(0.1, 0.9), about="the probability of an up move")

# Row k tells how many of the first k moves were up, so rows 0 to k generate F_k.
HISTORY = along_tosses(3, 2, 1)
F = [HISTORY[: date + 1] for date in range(4)]
EQUAL_CHANCES = [1 / 8] * 8
OUTCOMES = ["".join(moves) for moves in product("ud", repeat=3)]


def _listed(Space: type[FiniteSpace], name: str, *known: Any) -> Step:
    atoms = (", ".join(OUTCOMES[i] for i in atom) for atom in Space(EQUAL_CHANCES).atoms(*known))
    sets = ", ".join(f"{{{atom}}}" for atom in atoms)
    return Step(f"${name}$ holds the empty set, and every union of these atoms: {sets}.")


def _first_known(Space: type[FiniteSpace], p: Values) -> dict[str, int]:
    space, S = Space(EQUAL_CHANCES), p.S0 * along_tosses(3, p.u, p.d)
    variables = {"date_S2": S[2], "date_S2_squared": S[2] ** 2, "date_running_max": S.max(axis=0)}
    return {
        name: min(date for date in range(4) if space.measurable(x, *F[date]))
        for name, x in variables.items()
    }


def _adapted_process_decides_every_event(p: Values, a: Values) -> Contrast:
    space, constant = FiniteSpace(EQUAL_CHANCES), HISTORY[0]
    printed, true = space.measurable(HISTORY[1], constant), space.measurable(constant, *F[1])
    return Contrast("whether a constant process is adapted", bool(printed), bool(true))


def _known_after_its_last_move(p: Values, a: Values) -> bool:
    varies, can_rise = p.u != p.d, max(p.u, p.d) > 1
    return (a.date_S2, a.date_running_max) == (2 if varies else 0, 3 if varies and can_rise else 0)


adapted_process = FiniteProbability(
    "bootcamp.adapted-process",
    title="When a random variable becomes known",
    source=BOOTCAMP[6].at("§6.3.2"),
    statement=r"""
        A price starts at $S_0$ and is multiplied by $u$ or by $d$ at each of the dates 1, 2 and 3.
        Either factor may be above or below 1. $F_k$ holds what the first $k$ moves reveal, and
        $F_0$ nothing. For each of $S_2$, $S_2^2$ and $\max(S_0, S_1, S_2, S_3)$, find the first
        $k$ at which it is $F_k$-measurable.""",
    parameters=[
        S0,
        u.at(1.17, draw=(0.7, 1.5), about="the factor of one move"),
        d.at(0.91, draw=(0.5, u - 0.05), about="the factor of the other"),
    ],
    also_at=[{u: 0.95}, {u: 1}, {u: 0.91}, {d: 1.3}],
    quantities=_first_known,
    outputs={
        "date_S2": Output("the date for S₂", kind=Count()),
        "date_S2_squared": Output("the date for S₂²", kind=Count()),
        "date_running_max": Output("the date for the highest price", kind=Count()),
    },
    errata=[
        Erratum(
            kind="wrong",
            printed="X is adapted if its path up to t decides every event of $F_t$.",
            correct="X is adapted if $F_t$ decides every event about its path up to t.",
            why="The inclusion is reversed: a constant process is adapted, and decides nothing. "
            "The formal definition just before this gloss is right.",
            claim=_adapted_process_decides_every_event,
        )
    ],
    properties=[
        Property(
            "A positive price and its square carry the same information.",
            lambda p, a: a.date_S2 == a.date_S2_squared,
        ),
        Property(
            "A variable is known once the last move that can change it is made.",
            _known_after_its_last_move,
        ),
    ],
    mistakes=[
        Mistake("You count the dates from 1.", lambda p, a: {name: a[name] + 1 for name in a}),
        Mistake("You take for granted that the price can rise.", {"date_running_max": 3}),
    ],
)


def _information_sets(Space: type[FiniteSpace], p: Values) -> dict[str, int]:
    space = Space(EQUAL_CHANCES)
    sizes = {f"size_F{date}": space.count_events(*F[date]) for date in range(4)}
    return {"n_outcomes": len(space.atoms(*HISTORY)), **sizes}


example_6_2a = FiniteProbability(
    "bootcamp.example-6.2a",
    title="The filtration of three moves",
    source=BOOTCAMP[6].at("Example 6.2(a)"),
    statement=r"""
        A share moves up or down on each of three days. An outcome is a sequence of three moves, and
        $F_0, \dots, F_3$ are the $\sigma$-algebras of what is known after 0 to 3 moves. Count the
        outcomes, and the events in each $F_k$, the empty one included.""",
    quantities=_information_sets,
    working=lambda Space, p: [_listed(Space, f"F_{k}", *F[k]) for k in range(4)],
    outputs={"n_outcomes": Output("the number of outcomes", kind=Count())}
    | {f"size_F{k}": Output(f"the number of events in F{k}", kind=Count()) for k in range(4)},
    properties=[
        Property("In the end every set is an event.", lambda p, a: a.size_F3 == 2**a.n_outcomes),
        Property(
            "Two events are known at first, and a move splits each atom, which squares their "
            "number.",
            lambda p, a: (
                [a[f"size_F{k}"] for k in range(4)]
                == [2, *(a[f"size_F{k}"] ** 2 for k in range(3))]
            ),
        ),
    ],
)


def _second_price(Space: type[FiniteSpace], p: Values) -> dict[str, int]:
    space, S2 = Space(EQUAL_CHANCES), along_tosses(3, p.u, 1 / p.u)[2]
    sizes = [len(atom) for atom in space.atoms(S2)]
    return {"n_atoms": len(sizes), "n_events": space.count_events(S2), "largest_atom": max(sizes)}


def _grouped_by_early_rises(p: Values, a: Values) -> bool:
    sizes = Counter(outcome[:2].count("u") for outcome in OUTCOMES).values()
    return (a.n_atoms, a.largest_atom) == (len(sizes), max(sizes))


example_6_2b = FiniteProbability(
    "bootcamp.example-6.2b",
    title="What one price reveals",
    source=BOOTCAMP[6].at("Example 6.2(b)"),
    statement=r"""
        A price is multiplied by $u > 1$ or by $d = 1/u$ on each of three days, and an outcome is a
        sequence of three moves. Take the $\sigma$-algebra that $S_2$, the price after two moves,
        alone generates. Count its atoms, its events (the empty one included), and the outcomes in
        its largest atom.""",
    parameters=[between("u", 1, math.inf, default=1.17, draw=(1.05, 2))],
    quantities=_second_price,
    working=lambda Space, p: [_listed(Space, r"\sigma(S_2)", along_tosses(3, p.u, 1 / p.u)[2])],
    outputs={
        "n_atoms": Output("the number of atoms", kind=Count()),
        "n_events": Output("the number of events", kind=Count()),
        "largest_atom": Output("the number of outcomes in the largest atom", kind=Count()),
    },
    properties=[
        Property("An event is a set of atoms.", lambda p, a: a.n_events == 2**a.n_atoms),
        Property(
            "An atom gathers the outcomes with equally many rises in the first two days.",
            _grouped_by_early_rises,
        ),
    ],
    mistakes=[
        Mistake(
            "You tell apart two paths that reach the same price.",
            {"n_atoms": 4, "n_events": 16, "largest_atom": 2},
        )
    ],
)


def _six_rules(Space: type[FiniteSpace], p: Values) -> dict[str, Any]:
    space, S = Space(along_tosses(3, p.p, 1 - p.p)[-1]), p.S0 * along_tosses(3, p.u, p.d)
    variables = {
        "linear": p.c1 * S[2] + p.c2 * S[3],
        "independent": S[3] / S[2],
        "measurable": S[1],
        "take_out_known": S[1] * S[3],
        "tower": space.given(S[3], *F[2]),
    }
    after_up = {name: space.given(x, *F[1])[0] for name, x in variables.items()}
    return after_up | {"total": space.mean(space.given(S[3], *F[1]))}


c1, c2 = real("c1", 1.9, draw=(-3, 3)), real("c2", -0.7, draw=(-3, 3))
linear, growth, known = unknowns("linear independent measurable")
with_known, tower, total = unknowns("take_out_known tower total")

conditional_expectation_rules = FiniteProbability(
    "bootcamp.conditional-expectation-rules",
    title="Six rules of conditional expectation",
    source=BOOTCAMP[6].at("§6.3.2"),
    statement=r"""
        From $S_0$ a price makes three independent moves. Each multiplies it by $u$ with
        probability $p$, and by $d$ otherwise. $F_k$ holds the first $k$ moves. After a first move
        up, find the means, given $F_1$, of $c_1 S_2 + c_2 S_3$, $S_3/S_2$, $S_1$, $S_1 S_3$ and
        $E[S_3 \mid F_2]$. Then find the unconditional mean of $E[S_3 \mid F_1]$.""",
    parameters=[S0, u, d, p_up, c1, c2],
    quantities=_six_rules,
    in_symbols=True,
    outputs={
        "linear": "E[c1 S₂ + c2 S₃ | F₁]",
        "independent": "E[S₃/S₂ | F₁]",
        "measurable": "E[S₁ | F₁]",
        "take_out_known": "E[S₁ S₃ | F₁]",
        "tower": "E[E[S₃ | F₂] | F₁]",
        "total": "E[E[S₃ | F₁]]",
    },
    properties=[
        Property("The mean is linear.", Eq(linear, c1 * known * growth + c2 * tower)),
        Property("An independent move keeps its plain mean.", Eq(growth, d + p_up * (u - d))),
        Property("What is known is its own mean.", Eq(known, S0 * u)),
        Property("A known factor comes out of the mean.", Eq(with_known, known * tower)),
        Property("Of two conditions, the coarser one decides.", Eq(tower, known * growth**2)),
        Property("A conditional mean averages to the plain mean.", Eq(total, S0 * growth**3)),
    ],
    mistakes=[Mistake("The two moves have each other's probability.", inputs={p_up: 1 - p_up})],
)
