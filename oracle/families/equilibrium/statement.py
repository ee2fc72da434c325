"""Checking the statement of an equilibrium, and completing it with what its dates imply."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from oracle.case import Parameter
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError
from oracle.solvers.dsge.timing import Dated, Expectation
from oracle.solvers.equilibrium.model import Agent, Model

#: Begins the name of the unknown that stands for a Leontief utility.
LEVEL = "least_"
_MOST_TURNS = 3
_NOT_SMOOTH = (sp.Min, sp.Max, sp.Abs, sp.Piecewise, sp.Heaviside, sp.sign, sp.floor, sp.ceiling)


def stated_model(agents: Any, where: Any, equations: Any) -> Model:
    """Return the model, or raise a DeclarationError that says what to change."""
    if not isinstance(agents, list | tuple) or not all(isinstance(x, Agent) for x in agents):
        raise DeclarationError("agents must be a list of Agent(...).")
    if not isinstance(where, Mapping) or not all(map(_is_unknown, where)):
        raise DeclarationError("where must map unknowns to formulas, as in {price: a - b * q}.")
    equations = [equations] if isinstance(equations, sp.Basic | bool) else list(equations)
    for equation in equations:
        if not isinstance(equation, sp.Eq):
            raise DeclarationError(
                f"{equation} is not an equation in the unknowns. Write Eq(left, right); "
                "== compares at once."
            )
    definitions = {x: sp.S(formula) for x, formula in where.items()}
    for i, (x, formula) in enumerate(definitions.items()):
        if later := [y for y in list(definitions)[i:] if formula.has(y)]:
            raise DeclarationError(
                f"In where, {x} uses {later[0]} before that is defined. Reorder them, or move "
                "one to equations."
            )
    for agent in (x for x in agents if not isinstance(x.moves, int)):
        raise DeclarationError(f"moves= is the turn of {agent}: give 1, 2 and so on.")
    agents = [_without_least(agent, number) for number, agent in enumerate(agents, 1)]
    chosen = [x for agent in sorted(agents, key=lambda x: x.moves) for x in agent.choose]
    for agent in agents:
        is_last = agent.moves == max(x.moves for x in agents)
        _check_agent(agent, chosen, definitions, is_last)
    problems = [[x.maximise, x.minimise, list(x.subject_to)] for x in agents]
    stated = symbols_in([problems, list(definitions.values()), equations])
    for x in stated:
        if not (_is_unknown(x) or hasattr(x, "declaration")):
            raise DeclarationError(f"{x} is an array or its entry. Declare a parameter for each.")
    given = sorted(filter(_is_unknown, stated - {*chosen, *definitions}), key=str)
    everything = [*chosen, *given, *definitions]
    names = [x.name for x in everything]
    if twice := [name for name in names if names.count(name) > 1]:
        raise DeclarationError(f'Two different unknowns are named "{twice[0]}". Declare it once.')
    if whole := [x for x in everything if x.is_integer]:
        raise DeclarationError(
            f"{whole[0]} is a whole number, and only real unknowns are solved for. "
            "For a choice between two actions, let the agent choose their probability."
        )
    equations += _stationarity(everything, chosen)
    if len(equations) < len(given) or not (chosen or given):
        raise DeclarationError(
            f"No agent chooses {', '.join(map(str, given)) or 'anything'}, and there are only "
            f"{len(equations)} equations. Add one for each market, or fix a price at 1."
        )
    if len(turns := {x.moves for x in agents}) > _MOST_TURNS:
        raise DeclarationError(
            f"The agents move at {len(turns)} turns, and {_MOST_TURNS} is the most. Put the last "
            "mover's reaction in where."
        )
    return Model(tuple(agents), definitions, tuple(equations), (*chosen, *given))


def _without_least(agent: Agent, number: int) -> Agent:
    """Return one who maximises the least of some amounts as one who picks a level below each."""
    if not isinstance(agent.maximise, sp.Min):
        return agent
    level = sp.Symbol(f"{LEVEL}{number}", real=True)
    limits = [*agent.subject_to, *(level <= side for side in agent.maximise.args)]
    return replace(agent, maximise=level, choose=[*agent.choose, level], subject_to=limits)


def quantity_names(model: Model) -> dict[str, sp.Symbol]:
    """Return each variable under the names that an output may have."""
    variables = [*model.unknowns, *model.definitions]
    names = {stem(x): x for x in sorted(variables, key=_distance, reverse=True)}
    ordered = {stem(x): names[stem(x)] for x in variables}
    if not any(isinstance(x, Dated) for x in variables):
        return ordered
    return {f"{name}_steady": x for name, x in ordered.items()} | ordered


def _stationarity(variables: Sequence[sp.Symbol], chosen: Sequence[sp.Symbol]) -> list[sp.Eq]:
    """Return the equations that give a variable the same value at each of its dates."""
    first: dict[str, sp.Symbol] = {}
    for x in variables:
        if first.setdefault(stem(x), x) != x and x in chosen:
            raise DeclarationError(
                f"{first[stem(x)]} and {x} are both chosen, but are equal in a steady state. "
                "Give the young and the old a variable each."
            )
    return [sp.Eq(x, first[stem(x)]) for x in variables if x != first[stem(x)]]


def _check_agent(
    agent: Agent, chosen: list[sp.Symbol], where: Mapping[Any, sp.Expr], is_last: bool
) -> None:
    if (agent.maximise is None) == (agent.minimise is None):
        raise DeclarationError(f"Give {agent} exactly one of maximise= and minimise=.")
    goal = agent.minimise if agent.maximise is None else agent.maximise
    if not isinstance(goal, sp.Expr):
        raise DeclarationError(f"The objective of {agent} must be a formula, not {goal!r:.60}.")
    problem = sp.Tuple(goal, *(x for x in agent.subject_to if isinstance(x, sp.Basic)))
    for x, formula in reversed(list(where.items())):
        problem = problem.xreplace({x: formula})
    for x in agent.choose:
        if not _is_unknown(x) or x in where:
            raise DeclarationError(f"{x} cannot be chosen: it is a parameter, or is defined.")
        if chosen.count(x) > 1:
            raise DeclarationError(
                f"{x} is chosen twice. Give each agent its own unknown, and equate them in "
                "equations."
            )
        if is_last and not problem.has(x):
            raise DeclarationError(f"{x} is not in the problem of {agent}.")
    for part in sp.ordered(problem.atoms(*_NOT_SMOOTH, Expectation)):
        if isinstance(part, Expectation):
            raise DeclarationError("Equilibrium has no shocks: for Et, use RationalExpectations.")
        if part.has(*agent.choose):
            raise DeclarationError(
                f"{part} has a kink or a jump. For the least of several amounts, let the agent "
                "choose a new unknown, subject to its being at most each."
            )


def _is_unknown(x: Any) -> bool:
    return isinstance(x, sp.Symbol) and not isinstance(x, Parameter)


def stem(x: sp.Symbol) -> str:
    """Return a variable's name without its date."""
    return x.stem if isinstance(x, Dated) else x.name


def _distance(x: sp.Symbol) -> int:
    return abs(x.date) if isinstance(x, Dated) else 0
