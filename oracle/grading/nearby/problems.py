"""The problems near one problem, and their answers, each found once for the whole class."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Case, Direction, Kind, Unordered, Values
from oracle.case.curve import Curve
from oracle.case.evaluation import evaluation
from oracle.case.formulas import symbols_in
from oracle.case.kinds.kind import Tolerance
from oracle.case.values import by_name
from oracle.errors import DomainError, OracleError
from oracle.families.general import Reference
from oracle.grading.judging import compared
from oracle.grading.key import Example, ProblemKey
from oracle.grading.nearby import changes
from oracle.grading.nearby.changes import Change
from oracle.grading.nearby.points import Point
from oracle.grading.nearby.work import Steps, TooMuchWork
from oracle.kernel.functions import function_of
from oracle.kernel.precision import exact_work

#: The changes that lead to one nearby problem.
Route = tuple[Change, ...]

#: How many problems one stage may hold. That follows the inputs, since a slow key has few.
_PER_INPUT, _LEAST, _MOST = 2, 40, 2000
#: A formula, or a function of few steps, gets so many times more.
_QUICKER, _FEW_STEPS = 10, 1000
_MOST_RESTATED = 40
#: Where more of the other parameters cease to matter, a problem is degenerate and fits too much.
MOST_SILENCED = 1
_INSIDE = 1e-12
#: A nearby problem that has an answer takes about as many steps as the problem itself.
_PATIENCE, _SPARE_STEPS = 3, 2000


def nearby(key: ProblemKey) -> "Nearby":
    return vars(key).get("_nearby") or vars(key).setdefault("_nearby", Nearby(key))


def numbers(kind: Kind, value: Any) -> np.ndarray | None:
    """Return an answer as an array, or None if arithmetic on it has no meaning."""
    if isinstance(kind, Direction) or isinstance(value, Mapping | str | bool | None):
        return None
    with suppress(TypeError, ValueError):
        found = np.squeeze(value.values if isinstance(value, Curve) else value)
        if found.dtype.kind in "ifc" and found.size:
            return np.sort(found, None) if isinstance(kind, Unordered) else found * 1.0
    return None


def size(kind: Kind, value: Any) -> float:
    """Return a magnitude by which answers are screened, or NaN where there is no answer."""
    if isinstance(value, float):
        return abs(value)
    found = value if isinstance(value, np.ndarray | np.generic) else numbers(kind, value)
    if found is None or isinstance(kind, Direction):
        return kind.size(value)
    return float(np.abs(found).max())


def _new_inputs(route: Route, p: Values) -> dict[str, Any]:
    return {name: x for change in route if change.inputs for name, x in change.inputs(p).items()}


class Nearby:
    """Lists nearby problems in stages, and solves them as they are asked for."""

    def __init__(self, key: ProblemKey) -> None:
        self._key, self._case = key, key.case
        self._file = self._case.origin[0]
        if isinstance(self._case, Reference) and hasattr(self._case.function, "__code__"):
            self._file = self._case.function.__code__.co_filename
        self._solved: dict[tuple[Route, Example], Mapping[str, Any]] = {}
        self._restated: dict[Change, Case] = {}
        self._moved: dict[tuple[Example, tuple[str, ...]], Point | None] = {}
        self._changed: dict[tuple[Change, Example], Point] = {}
        self._needs: dict[tuple[str, str], bool] = {}
        self.special_cases: list[Change] | None = None
        self._sizes: dict[str, np.ndarray] = {}

    @cached_property
    def varying(self) -> list[str]:
        """The parameters that are not the same at every input."""
        first, *others = self._key.inputs
        return [x for x in first if any(not np.array_equal(first[x], p[x]) for p in others)]

    @cached_property
    def pivots(self) -> list[Example]:
        """The two inputs on which every problem is screened."""
        return self.plainest[:2]

    @cached_property
    def plainest(self) -> list[Example]:
        """The inputs, those with least that is special first."""

        def oddness(example: Example) -> tuple[int, float, int]:
            kinds = self._key.kinds.items()
            sizes = [size(kind, example.answer[name]) for name, kind in kinds]
            small = sum(
                x < 0.05 * y.typical for x, y in zip(sizes, self._key.scales.values(), strict=True)
            )
            values = [abs(x) for each in example.p.values() for x in np.ravel(each)[:9].tolist()]
            plain = len(set(values) - {0, 0.5, 1, 2})
            return small, 1 - plain / max(len(values), 1), -min(plain, 12)

        return sorted(self._key.examples, key=oddness)

    def moved(self, example: Example, *names: str) -> Point | None:
        """Return a valid input that has these parameters' values from others of the key's."""
        if (example, names) not in self._moved:
            self._moved[example, names] = None
            for values in zip(*(self._others(example, x) for x in names), strict=False):
                with suppress(OracleError):
                    new = dict(zip(names, values, strict=True))
                    p = self._case.inputs({**example.p, **new})
                    self._moved[example, names] = Point(self._key, example, p)
                    break
        return self._moved[example, names]

    def changed(self, example: Example, change: Change) -> Point:
        """Return the input that a change of parameters makes, which need not be valid."""
        if (change, example) not in self._changed:
            p = self._case.unchecked({**example.p, **_new_inputs((change,), example.p)})
            self._changed[change, example] = Point(self._key, example, p)
        return self._changed[change, example]

    def _others(self, example: Example, name: str) -> Iterator[Any]:
        own, inputs = example.p[name], self._key.inputs
        values = (p[name] for p in reversed(inputs) if np.shape(p[name]) == np.shape(own))
        # A path that soon settles shows its dependence on a count only at the least ones.
        least = [min(p[name] for p in inputs)] if isinstance(own, int) else []
        return islice((x for x in chain(least, values) if not np.array_equal(x, own)), 3)

    def needs(self, output: str, name: str) -> bool:
        """Whether a parameter plainly moves an output, at one of some inputs."""
        if (output, name) not in self._needs:
            examples = [*self.pivots, *self._key.examples[:: 4 if self.is_quick else 20]]
            self._needs[output, name] = any(self._moves(output, name, x) for x in examples)
        return self._needs[output, name]

    def _moves(self, output: str, name: str, example: Example) -> bool:
        kind, own = self._key.kinds[output], example.tolerances[output]
        wide = Tolerance(max(10 * own.rtol, 1e-3), 10 * own.atol)
        with suppress(Exception):
            if point := self.moved(example, name):
                there = kind.adopt(point.example.answer[output], example.p)
                return not kind.same(there, example.answer[output], wide)
        return False

    def silences(self, route: Route, output: str) -> int:
        """Return how many parameters that a problem leaves alone no longer move an output."""
        kind, changed = self._key.kinds[output], {x for change in route for x in change.about}

        def is_idle(name: str, example: Example) -> bool:
            with suppress(OracleError, KeyError):
                if point := self.moved(example, name):
                    here, there = (self.answer(route, x) for x in (example, point.example))
                    return kind.same(there[output], here[output], example.tolerances[output])
            return False

        return sum(
            self.needs(output, name) and all(is_idle(name, x) for x in self.pivots)
            for name in self.varying
            if name not in changed
        )

    def is_valid(self, route: Route) -> bool:
        """Whether the statement allows the values that parameters get, at one of the pivots."""
        for example in self.pivots:
            with suppress(OracleError):
                self._case.inputs({**example.p, **_new_inputs(route, example.p)})
                return True
        return False

    # The stages.

    @cached_property
    def as_stated(self) -> list[Route]:
        return [()]

    @cached_property
    def layouts(self) -> list[Route]:
        return [(x,) for x in changes.of_layout(self._case, list(self._key.kinds))]

    @cached_property
    def parameters(self) -> list[Route]:
        return [(x,) for x in changes.of_parameters(self._case, self._key.inputs[0])[: self.most]]

    @cached_property
    def results(self) -> list[Route]:
        scalars = [x for x in self.varying if not np.ndim(self._key.inputs[0][x])]
        return [(x,) for x in changes.of_results(self._case, scalars)]

    @cached_property
    def statements(self) -> list[Route]:
        most = min(_MOST_RESTATED, self._case.examples)
        return [(x,) for x in changes.of_statement(self._case)[:most]]

    @cached_property
    def singles(self) -> list[Route]:
        return [x for x in (*self.parameters, *self.statements) if x[0].is_common]

    @cached_property
    def with_layouts(self) -> list[Route]:
        layouts = [y for y in self.layouts if not y[0].stands_alone]
        return list(islice((x + y for y in layouts for x in self.singles), _MOST))

    @cached_property
    def pairs(self) -> list[Route]:
        common = [x for (x,) in self.parameters if x.is_common]
        # Each change is paired with those before it, so that a cut falls on the least likely.
        found = ((x, y) for i, y in enumerate(common) for x in common[:i])
        apart = ((x, y) for x, y in found if not {*x.about} & {*y.about})
        # With one parameter fixed, a formula is so simple that shifting another often mimics it.
        kept = ((x, y) for x, y in apart if x.level is None or not y.must_be_valid)
        return list(islice(kept, self.most))

    def sizes(self, stage: str) -> np.ndarray:
        """Return the sizes of a stage's answers, by problem, pivot and output."""
        if stage not in self._sizes:
            routes, kinds = getattr(self, stage), self._key.kinds
            table = np.full((len(routes), len(self.pivots), len(kinds)), np.nan)
            for row, route in enumerate(routes):
                for column, pivot in enumerate(self.pivots[: 1 if stage == "pairs" else None]):
                    if not (found := self.answer(route, pivot)):
                        break
                    table[row, column] = [
                        size(kinds[x], found[x]) if x in found else np.nan for x in kinds
                    ]
            self._sizes[stage] = table
        return self._sizes[stage]

    # Their answers.

    def answer(self, route: Route, example: Example) -> Mapping[str, Any]:
        """Return the outputs that a nearby problem has at an input, which may be none.

        After a change of `outputs`, they are bare arrays.
        """
        if not route:
            return example.answer
        if (route, example) not in self._solved:
            found: Mapping[str, Any] = {}
            with suppress(Exception, TooMuchWork):
                solve = self._rearranged if route[-1].outputs else self._solution
                found = solve(route, example)
            self._solved[route, example] = found
        return self._solved[route, example]

    @cached_property
    def most(self) -> int:
        """How many problems may be solved for one stage."""
        most = max(_PER_INPUT * len(self._key.inputs), _LEAST)
        return min(_QUICKER * most, _MOST) if self.is_quick else most

    @cached_property
    def is_quick(self) -> bool:
        if isinstance(self._case, Reference):
            return self._steps < _FEW_STEPS
        return self._in_floats is not None

    @cached_property
    def _in_floats(self) -> Callable[[Values], dict[str, Any]] | None:
        """The key's formulas in plain floats, as a student has them, if they give the key."""
        key, formulas = self._key, evaluation(self._case).formulas
        names = [
            x for x in formulas if isinstance(formulas[x], sp.Expr) and not callable(formulas[x])
        ]
        if not {*names} >= {*key.kinds}:
            return None
        with suppress(Exception), exact_work:
            symbols = list(sp.ordered(symbols_in([formulas[x] for x in names])))
            functions = {x: function_of(formulas[x], symbols, library="math") for x in names}

            def solve(p: Values) -> dict[str, Any]:
                found, arguments = {}, [p[x.name] for x in symbols]
                for name, function in functions.items():
                    with suppress(ArithmeticError, ValueError, TypeError):
                        found[name] = function(*arguments)
                return found

            # They may fail on a knife-edge.
            if (
                sum(bool(compared(key, x, solve(x.p)).wrong) for x in key.examples)
                <= len(key.examples) / 10
            ):
                return solve
        return None

    @cached_property
    def _steps(self) -> int:
        """The steps that the key takes. The input is new, so that no memory of it shortens them."""
        p = self.pivots[0].p
        moved = {x: p[x] * (1 - 1e-9) for x in p if isinstance(p[x], float)}
        return self._counted(lambda: self._key_at(self._case.unchecked({**p, **moved})))

    @cached_property
    def _numeric_steps(self) -> int:
        case = self._with({})
        return self._counted(lambda: evaluation(case).numeric(self.pivots[0].p))

    def _counted(self, solve: Callable[[], Any]) -> int:
        steps = Steps(self._file)
        with suppress(Exception), steps.counting():
            solve()
        return steps.count

    @contextmanager
    def _limited(self, usual: int) -> Iterator[None]:
        with Steps(self._file, _PATIENCE * usual + _SPARE_STEPS).counting():
            yield

    def _rearranged(self, route: Route, example: Example) -> dict[str, Any]:
        change, before = route[-1].outputs, self.answer(route[:-1], example)
        assert change
        arrays = {x: numbers(self._case.outputs[x].kind, before[x]) for x in before}
        arrays, found = {name: x for name, x in arrays.items() if x is not None}, {}
        for name in self._key.kinds:
            with suppress(KeyError):
                found[name] = change(name, arrays, example.p)
        return {name: x for name, x in found.items() if not np.isnan(x).any()}

    def _solution(self, route: Route, example: Example) -> dict[str, Any]:
        p = example.p
        found: Mapping[str, Any]
        if route[0].fields:
            if route[0] not in self._restated:
                self._restated[route[0]] = self._with(route[0].fields)
            # The second route is used because algebra can be bounded by nothing but time.
            with self._limited(self._numeric_steps):
                found = evaluation(self._restated[route[0]]).numeric(p)
        else:
            new = {name: self._admitted(name, x) for name, x in _new_inputs(route, p).items()}
            changed = self._case.unchecked({**p, **new})
            if self._in_floats:
                found = self._in_floats(changed)
            else:
                with self._limited(self._steps):
                    found = self._key_at(changed)
        adopted = {}
        for name, output in self._case.outputs.items():
            with suppress(OracleError, KeyError):
                adopted[name] = output.kind.adopt(found[name], p)
        return adopted

    def _admitted(self, name: str, value: Any) -> Any:
        """Return the value to solve at, or raise. A student's formula knows no domain."""
        domain = self._case.specs[name].domain
        if np.iscomplexobj(value) or not np.isfinite(value).all():
            raise DomainError(f"{name} is no real number.")
        if self.is_quick or np.all(domain.holds(value)):
            return value
        # On an open border a key turns to slow algebra, and just inside it has the same limit.
        inside = value + _INSIDE * (value == domain.low) - _INSIDE * (value == domain.high)
        if not np.all(domain.holds(inside)):
            raise DomainError(f"{name} is outside {domain}.")
        return inside

    def _key_at(self, p: Values) -> Mapping[str, Any]:
        if isinstance(self._case, Reference):
            return by_name(self._case.called_at(p))
        return evaluation(self._case).symbolic(p)

    def _with(self, fields: Mapping[str, Any]) -> Case:
        case = self._case
        given = {**case.as_given, **fields, "parameters": case.parameters}
        given = {name: x for name, x in given.items() if x is not None and name != "id"}
        with exact_work:
            return type(case)(case.id, **given)
