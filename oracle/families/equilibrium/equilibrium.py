"""An equilibrium: each agent does best given prices or the others' choices, and markets clear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from oracle.case import (
    Case,
    Derivation,
    Flag,
    Mistake,
    Number,
    Output,
    Property,
    Record,
    Step,
    Unordered,
    Values,
)
from oracle.case.namesakes import parameters_in
from oracle.case.outputs import split_facts
from oracle.case.values import name_of, show_arguments
from oracle.errors import DeclarationError, DomainError, SolverError, suggestion
from oracle.families.equilibrium import claims
from oracle.families.equilibrium.statement import LEVEL, quantity_names, stated_model, stem
from oracle.families.topics import as_definitions, as_equations
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.algebra.tidying import shortened
from oracle.solvers.equilibrium.conditions import Branch, Conditions, Found, Point
from oracle.solvers.equilibrium.model import Agent
from oracle.solvers.equilibrium.optimality import is_shown_concave
from oracle.solvers.equilibrium.search import Search
from oracle.solvers.equilibrium.sequential import search_of

_OF_THEM_ALL = {"equilibria", "exists", "unique"}


@dataclass(kw_only=True, eq=False, repr=False)
class Equilibrium(Case):
    """The equilibrium of a market or a game. With dated variables, it is the stationary one.

    Each unknown is an output where there is just one equilibrium. `exists`, `unique` and the list
    `equilibria` can always be asked; `{"equilibria": [x, y]}` says what each entry holds.

    Args:
        agents: Each takes as given whatever it does not choose.
        where: Definitions that agents see through, such as a demand curve.
        equations: What holds in equilibrium, though no agent reckons with it: market clearing.
        slopes: Derivatives of the equilibrium, as in `{"dp_dt": (p, t)}`.

    >>> import oracle
    >>> from oracle.case import positive, unknowns
    >>> a, (x, y) = positive("a", 6, draw=(1, 9)), unknowns("x y", nonnegative=True)
    >>> firms = [Agent(maximise=(a - x - y) * q, choose=[q]) for q in (x, y)]
    >>> round(oracle.answer(Equilibrium("own.duopoly", statement="Compete.", agents=firms)).x, 9)
    2.0
    """

    agents: Sequence[Agent] = ()
    where: Mapping[sp.Symbol, Any] = field(default_factory=dict)
    equations: Sequence[sp.Eq] = ()
    slopes: Mapping[str, tuple[Any, sp.Symbol]] = field(default_factory=dict)

    has_formulas_apart = True
    symbolic_method = (
        "Every agent's Kuhn-Tucker conditions are solved with the equations, for each set of "
        "binding constraints. Each choice is then shown to be a best one."
    )
    numeric_method = (
        "Newton's method solves a complementarity problem in numerical slopes from many starts, "
        "and trial deviations confirm that no agent gains."
    )

    def __post_init__(self) -> None:
        try:
            self.model = stated_model(self.agents, self.where, self.equations)
            self.variables = quantity_names(self.model)
            listed, self.outputs = split_facts(self.outputs)
            self.listed = [name_of(x) for x in listed or self._usual_names()]
            for name, pair in self.slopes.items():
                if not isinstance(pair, tuple) or len(pair) != 2 or pair[1] not in self._constants:
                    raise DeclarationError(f"Give {name} an unknown and a parameter, as in (p, t).")
            named = {*self.listed, *(name_of(x) for x, _ in self.slopes.values())}
            for name in sorted(named - set(self.variables)):
                raise DeclarationError(f'It has no "{name}".{suggestion(name, self.variables)}')
            for name in sorted(_OF_THEM_ALL & set(self.variables)):
                raise DeclarationError(f"Rename {name}: an output has that name.")
        except DeclarationError as error:
            raise DeclarationError(f"{self.id}: {error}") from None
        super().__post_init__()
        self.needs_one = bool(set(self.wanted or self.outputs) - _OF_THEM_ALL)
        if self.slopes or self.model.is_sequential:  # the check then rests on differences
            self.agreement, self.trials = max(self.agreement, 1e-6), min(self.trials, 8)
        self._found = lru_cache(maxsize=1024)(self._solved)

    def _usual_names(self) -> list[str]:
        names = [name for name in self.variables if not name.startswith(LEVEL)]
        return [name for name in names if f"{name}_steady" not in names]

    def usual_outputs(self) -> Mapping[str, Any]:
        offered = self.offered_outputs()
        return {name: offered[name] for name in (*self._usual_names(), *self.slopes)}

    def offered_outputs(self) -> Mapping[str, Any]:
        which = (
            "the steady state"
            if any(f"{x}_steady" in self.variables for x in self.variables)
            else "equilibrium"
        )
        fields = dict.fromkeys(self.listed, Number())
        entry = Record(**fields) if len(fields) > 1 else Number()
        every = f"every equilibrium ({', '.join(fields)}); an empty list if there is none"
        return {
            **{name: f"{stem(x)} in {which}" for name, x in self.variables.items()},
            **{k: f"the derivative of {x} in {by}" for k, (x, by) in self.slopes.items()},
            "equilibria": Output(every, kind=Unordered(entry)),
            "exists": Output("whether there is an equilibrium", kind=Flag()),
            "unique": Output("whether there is exactly one equilibrium", kind=Flag()),
        }

    @cached_property
    def _constants(self) -> list[Any]:
        return parameters_in(self.model)

    def numbers(self, p: Values) -> Point:
        """Return each parameter's value. One that the student is not given is at its default."""
        return {x: float(p.get(x.name, x.spec.default)) for x in self._constants}

    def quantities(self, points: Sequence[Point]) -> dict[str, Any]:
        named = [{name: point[x] for name, x in self.variables.items()} for point in points]
        rows = [[point[name] for name in self.listed] for point in named]
        return (named[0] if len(named) == 1 else {}) | {
            "equilibria": [row if len(row) > 1 else row[0] for row in rows],
            "exists": bool(points),
            "unique": len(points) == 1,
        }

    # The symbolic route.

    @cached_property
    def conditions(self) -> Conditions:
        domains = {x: self.specs.get(x.name, x.spec).domain for x in self._constants}
        ranges = {x: (d.low, d.high) for x, d in domains.items() if not (d.has_low or d.has_high)}
        return Conditions(self.model, Signs(ranges))

    def _solved(self, numbers: tuple[float, ...]) -> Found:
        return self.conditions.at(dict(zip(self._constants, numbers, strict=True)))

    def _found_at(self, p: Values) -> Found:
        return self._found(tuple(self.numbers(p).values()))

    def equilibria(self, p: Values) -> list[Point]:
        """Return them all, or say with a witness why the outputs have no value."""
        found = self._found_at(p)
        place = f" at {show_arguments(p)}" if p else ""
        if len(found.points) > 1 and (
            self.needs_one or ("equilibria" in self.wanted and not found.is_isolated)
        ):
            count = len(found.points) if found.is_isolated else "a continuum of"
            advice = (
                'Ask for "equilibria"' if found.is_isolated else 'Fix a price, ask for "unique"'
            )
            first, second = map(_shown, found.points[:2])
            raise DomainError(
                f"{self.id} has {count} equilibria{place}, such as {first} and {second}. "
                f"{advice}, or declare positive what must not be zero."
            )
        if self.needs_one and not found.points:
            reasons = (
                f"the conditions hold at {_shown(x)}, but {why}" for x, why in found.rejected
            )
            reason = next(reasons, "no point meets every agent's conditions and the equations")
            if self.model.is_sequential:
                reason += " (one at which a later mover is just at a corner is not sought)"
            raise DomainError(
                f"{self.id} has no equilibrium{place}: {reason}. Check the equations and the "
                'signs of the unknowns, or ask for "exists".'
            )
        return found.points

    def check(self, p: Values) -> None:
        self.equilibria(p)

    def formulas_suffice(self) -> bool:
        return False

    def regime_at(self, p: Values) -> Any:
        return None if self.needs_one else len(self._found_at(p).points)

    def derive(self) -> Derivation:
        conditions = self.conditions
        steps = [
            Step(f"The slopes of the Lagrangian of {agent} vanish.", as_equations(x.gradient))
            for agent, x in zip(self.agents, conditions.programmes, strict=True)
        ]
        if self.model.equations:
            steps.append(Step("In equilibrium also", list(self.model.equations)))
        regimes = [(x.solution, self._when(x)) for x in conditions.branches]
        regimes = [(solution, when) for solution, when in regimes if when is not sp.false]
        for solution, when in regimes:
            solved = {x: v for x, v in solution.solved.items() if x in self.model.unknowns}
            steps.append(Step("One solution has", as_definitions(solved)))
            if solution.unsolved:
                text = "What is left has no closed form, and its roots are found numerically."
                steps.append(Step(text, as_equations(solution.unsolved)))
            if when is not sp.true:
                steps.append(Step("Its signs are right when", when))
        if not (regimes and self.closed_form) or any(x.free or x.unsolved for x, _ in regimes):
            self.closed_form = False
            return Derivation({}, steps)
        if len(regimes) > 1 and not self._is_concave():
            return Derivation({}, steps)
        hidden = {
            x: sp.Rational(str(x.spec.default)) for x in self._constants if x.name not in self.specs
        }

        def formula(x: sp.Symbol, by: sp.Symbol | None = None) -> sp.Expr:
            levels = (conditions.meanings.get(x, x).xreplace(s.values) for s, _ in regimes)
            forms = [shortened(level if by is None else level.diff(by)) for level in levels]
            pieces = [(form, when) for form, (_, when) in zip(forms, regimes, strict=True)]
            return (forms[0] if len(forms) == 1 else sp.Piecewise(*pieces)).xreplace(hidden)

        formulas = {name: formula(x) for name, x in self.variables.items()}
        formulas |= {name: formula(*pair) for name, pair in self._slopes.items()}
        return Derivation(formulas, steps)

    @cached_property
    def _slopes(self) -> dict[str, tuple[sp.Symbol, sp.Symbol]]:
        asked = ((name, pair) for name, pair in self.slopes.items() if name in self.wanted)
        return {name: (self.variables[name_of(x)], by) for name, (x, by) in asked}

    def _when(self, branch: Branch) -> sp.Basic:
        """Return the condition under which a branch's signs are right."""
        signs, tests = self.conditions.signs, []
        for formulas, relation in (
            (branch.guards, sp.Ge),
            (self.conditions.strictly_positive, sp.Gt),
        ):
            for formula in formulas:
                value = formula.xreplace(branch.solution.values)
                if value.has(sp.nan, sp.zoo, sp.I):
                    return sp.false
                if not branch.solution.free:
                    tests.append(relation(signs.core(shortened(value, signs)), 0))
        return sp.And(*tests)

    def _is_concave(self) -> bool:
        """Whether the conditions suffice at the defaults, so that their signs pick the regime."""
        numbers = self.numbers(Values({name: x.default for name, x in self.specs.items()}))
        found = self._found(tuple(numbers.values()))
        if self.model.is_sequential:
            return len(found.points) == 1 and not found.rejected
        return len(found.points) == 1 and all(
            is_shown_concave(x, numbers | found.points[0]) for x in self.conditions.programmes
        )

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self.solve_instead(self.as_floats(p))

    def solve_instead(self, p: Values) -> Mapping[str, Any]:
        # The formulas come from the same branches, but ignore deviations and special values.
        quantities, found = self.quantities(self.equilibria(p)), self._found_at(p)
        return quantities | {k: self.conditions.slope(found, *x) for k, x in self._slopes.items()}

    # The numeric route, which the properties use too.

    def search(self, p: Values) -> Search:
        return search_of(self.model, {x.name: x.spec.default for x in self._constants} | dict(p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        found = self.quantities(self._searched(p))
        for name, (x, by) in self._slopes.items():
            step = 1e-4 * (abs(level := self.numbers(p)[by]) or 1)
            [above], [below] = (self._searched(p | {by.name: level + h}) for h in (step, -step))
            change = above[x] - below[x]
            found[name] = change / (2 * step) if abs(change) > 1e-11 * abs(above[x]) else 0.0
        return found

    def _searched(self, p: Values) -> list[Point]:
        search = self.search(p)
        points = [
            {x: float(v) for x, v in search.completed(y).items()} for y in search.equilibria()
        ]
        if self.needs_one and len(points) != 1:
            listed = "".join(f" {_shown(point)}" for point in points[:3])
            raise SolverError(f"The search found {len(points)} equilibria, not one.{listed}")
        return points

    def usual_properties(self) -> Sequence[Property]:
        return claims.properties(self)

    def usual_mistakes(self) -> Sequence[Mistake]:
        return list(claims.mistakes(self))


def _shown(point: Point) -> str:
    return f"({show_arguments({x.name: value for x, value in point.items()}, 6)})"
