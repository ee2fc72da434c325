"""What holds of any equilibrium, and the mistakes that are made in finding one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Mistake, Property, Values, close, evaluate
from oracle.errors import DeclarationError
from oracle.solvers.equilibrium.conditions import Conditions, Point
from oracle.solvers.equilibrium.model import Agent, Model
from oracle.solvers.equilibrium.search import Search


def properties(case: Any) -> list[Property]:
    """Return the definition of an equilibrium, a part at a time."""

    def holds(test: Callable[[Search, Point], bool], p: Values, a: Values) -> bool:
        return all(test(case.search(p), point) for point in _claimed(case, p, a))

    def is_defined(search: Search, point: Point) -> bool:
        meant, size = search.completed(point), max(map(abs, point.values()))
        return all(close(point[x], meant[x], scale=1e-3 * size) for x in case.where)

    tests: dict[str, Callable[[Search, Point], bool]] = {
        "Each choice is feasible.": Search.is_feasible,
        "No agent gains by another choice.": lambda search, point: not search.gains(point),
    }
    if case.model.equations:
        tests["The equations of equilibrium hold."] = Search.clears
    if case.where:
        tests[f"The choices give the stated {', '.join(map(str, case.where))}."] = is_defined
    return [Property(sentence, partial(holds, test)) for sentence, test in tests.items()]


def _claimed(case: Any, p: Values, a: Values) -> Iterator[Point]:
    """Yield each equilibrium of an answer. What it leaves out comes from the nearest true one."""
    sources = {name: x.source(name) for name, x in case.outputs.items() if name in a}
    told = {x: a[name] for name, x in sources.items() if isinstance(x, str)}
    listed = told.get("equilibria", ())
    entries = [x if isinstance(x, Mapping) else {case.listed[0]: x} for x in listed]
    if case.needs_one:
        entries.append({name: x for name, x in told.items() if name in case.variables})
    nowhere = dict.fromkeys([*case.model.unknowns, *case.where], np.nan)
    for entry in entries:
        said = {case.variables[name]: value for name, value in entry.items()}
        known = case.equilibria(p) or [nowhere]
        distances = [sum(abs(point[x] - said[x]) for x in said) for point in known]
        yield known[int(np.argmin(distances))] | said


def mistakes(case: Any) -> Iterator[Mistake]:
    """Yield those that the statement leaves room for."""
    model = case.model
    if "equilibria" in case.outputs:
        sentence = "You have found one equilibrium, but there are more."
        yield Mistake(sentence, lambda p, a: {"equilibria": a.equilibria[-1:]})
    if not case.needs_one:
        return
    chosen = [x for agent in model.agents for x in agent.choose]
    if any(x.is_nonnegative and not x.is_positive for x in chosen):
        sentence = "You solve as if no choice were at a corner: check the signs of the result."
        yield Mistake(sentence, partial(_interior, case))
    if model.is_sequential:
        at_once = replace(model, agents=[replace(x, moves=1) for x in model.agents])
        sentence = "Your agents move at once, but an early mover foresees how later ones respond."
        yield Mistake(sentence, _solution_of(at_once, case))
    elif moved := [x.name for x, formula in model.definitions.items() if formula.has(*chosen)]:
        equations = [*model.equations, *(sp.Eq(*pair) for pair in model.definitions.items())]
        takers = Model(model.agents, {}, equations, [*model.unknowns, *model.definitions])
        sentence = f"Your agents take {', '.join(moved)} as given, but their choices move it."
        yield Mistake(sentence, _solution_of(takers, case))
    if len(model.agents) > 1 and not model.equations:
        goals = (-x.minimise if x.maximise is None else x.maximise for x in model.agents)
        limits = [relation for agent in model.agents for relation in agent.subject_to]
        cartel = Agent(maximise=sum(goals), choose=chosen, subject_to=limits)
        sentence = "Your agents maximise their joint payoff, but each cares only for its own."
        yield Mistake(sentence, _solution_of(Model([cartel], model.definitions, [], chosen), case))
    asked = [name for name in case.outputs if name in case.variables]
    for name in asked:
        if (x := case.variables[name]).is_positive and x not in chosen and len(model.agents) > 1:
            sentence = f"Your {name} is upside down: check the units in which it is measured."
            yield Mistake(sentence, {name: 1 / sp.Symbol(name)})
    if len(asked) > 1:
        first, second = asked[:2]
        sentence = f"Your {first} and {second} have changed places."
        yield Mistake(sentence, {first: sp.Symbol(second), second: sp.Symbol(first)})


def _interior(case: Any, p: Values, a: Values) -> dict[str, Any]:
    """Return the first branch, in which the fewest constraints bind, whatever its signs."""
    solution = next((x.solution for x in case.conditions.branches), None)
    if solution is None or solution.free:
        return {}
    numbers = {x.name: v for x, v in case.numbers(p).items()}
    point = evaluate(solution.values, numbers)
    point |= evaluate(case.conditions.meanings, numbers, point)
    return {name: point[x.name] for name, x in case.variables.items()}


def _solution_of(other: Model, case: Any) -> Callable[[Values, Values], Mapping[str, Any]]:
    """Return the wrong answer that comes of solving another model. That is derived on first use."""
    conditions = cache(lambda: Conditions(other, case.conditions.signs))

    def wrong(p: Values, a: Values) -> Mapping[str, Any]:
        try:
            points = conditions().at(case.numbers(p)).points
        except DeclarationError:
            return {}
        return case.quantities(points) if len(points) == 1 else {}

    return wrong
