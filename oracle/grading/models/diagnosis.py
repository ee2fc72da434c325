"""Why a model differs from the key: the equations that fail on the true solution, and the slip.

A slip is named only on evidence: mending it, and nothing else, must make the file agree with the
key. No sentence holds an equation or a figure of the key's.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.dynare.expressions import Program, dated
from oracle.dynare.model_file import Equation, ModelFile
from oracle.dynare.runs import Run, path_programs
from oracle.dynare.solution import within_limits
from oracle.dynare.syntax import Node
from oracle.errors import OracleError
from oracle.grading.models.attempt import Attempt
from oracle.grading.models.key import Example
from oracle.grading.models.solved import (
    HORIZON,
    Difference,
    Solved,
    impulse,
    live_shocks,
    response,
    verdict_of,
)
from oracle.grading.results import Suspect

_TOLERANCE = 1e-6
_MOST_REPAIRS, _MOST_SOLUTIONS, _MOST_NAMED = 300, 20, 3
_MISDATED_STOCK = "A stock is misdated: in Dynare it has the date at which it is chosen."
_MISSING_LEAD = "A lead is missing: what is expected for next period is dated (+1)."
_MISDATED = "A variable has the wrong date."
_VARIANCE = 'A variance is taken for a standard deviation: "var e = x" sets the variance to x.'
_LOGS = "Logarithms and levels are mixed up."


class Finding(NamedTuple):
    advice: Sequence[str] = ()
    mistake: str | None = None
    line: int | None = None
    suspect: Suspect | None = None


def line_of(line: int | None) -> dict[str, Any]:
    """Return the `line` of a result. One in an included file would point to the wrong place."""
    return {"line": int(line)} if line and not getattr(line, "file", "") else {}


def _misdated(equation: Equation, mended: Equation, file: ModelFile) -> Suspect | None:
    """Return the equation cut around the one variable that mending it moved, if it was one."""
    old, new = ([x for _, x in _occurrences(y.residual, file)] for y in (equation, mended))
    moved = [(x, y[1]) for x, y in zip(old, new, strict=True) if x != y]
    if len(moved) != 1:
        return None
    [((name, date), right)] = moved
    written = re.finditer(rf"\b{name}\b(?: ?\( ?([+-]?\d+) ?\))?", text := equation.text)
    places = [x for x in written if int(x[1] or 0) == date]
    if len(places) != 1:
        return None
    repair = f"{name}({right:+d})" if right else name
    return Suspect(text[: places[0].start()], places[0][0], text[places[0].end() :], repair)


def diagnose(
    attempt: Attempt,
    right: Solved,
    own: Solved,
    differences: Sequence[Difference],
    tries_repairs: bool = True,
) -> Finding:
    """Return what can be said within the file's time limit."""
    best = Finding()
    with suppress(OracleError), within_limits(attempt.key.timeout):
        diagnosis = _Diagnosis(attempt, right, own, differences)
        best = diagnosis.failing_equations()
        if tries_repairs:
            slips = (diagnosis.logs, diagnosis.shock_size, diagnosis.parameter, diagnosis.dates)
            best = next(filter(None, (slip(best) for slip in slips)), best)
    return best


class _Diagnosis:
    def __init__(
        self, attempt: Attempt, right: Solved, own: Solved, differences: Sequence[Difference]
    ) -> None:
        self._attempt, self._right, self._own = attempt, right, own
        self._differences = differences
        self._run = differences[0].key if differences else right.runs[0]
        self._state = differences[0].own.state if differences else own.state
        self._known = {*attempt.key.variables, *attempt.file.shocks}

    def failing_equations(self) -> Finding:
        if self._run.is_piecewise:
            return Finding()
        failing, untested = self._tested(self._attempt.file)
        advice = [
            f"Your equation on line {x.line} fails on the true solution: {x.text:.200}"
            for x in failing[:_MOST_NAMED]
        ]
        advice = [f"{text}." for text in advice]
        if failing[_MOST_NAMED:]:
            advice.append(f"So do {len(failing) - _MOST_NAMED} more.")
        if failing:
            return Finding(advice, line=failing[0].line)
        if untested:
            lines = ", ".join(str(x.line) for x in untested[:8])
            return Finding(
                [f"The equations with variables of your own were not tested: line {lines}."]
            )
        if self._own.error or any(x.part == "steady state" for x in self._differences):
            places = "initval, endval or steady_state_model, and for an equation that is missing"
        elif self._run.path:
            places = "the start of the path, and the periods and values of the shocks"
        elif any(x.part == "responses" for x in self._differences):
            places = "the shocks block"
        else:
            return Finding()
        return Finding([f"Each of your equations holds on the true solution. Check {places}."])

    def logs(self, found: Finding) -> Finding | None:
        for _, variables, key, own, _ in (x for x in self._differences if x.part == "steady state"):
            right, got = key.steady_state, own.steady_state
            if all(_close(np.exp(got[x]), right[x]) for x in variables):
                return Finding([f"Your {variables[0]} is the logarithm of what is asked."], _LOGS)
            if all(_close(got[x], np.exp(right[x])) for x in variables):
                return Finding([f"Your {variables[0]} is a level, and its log is asked."], _LOGS)
            if not any(got[x] for x in variables):
                text = (
                    "Your variables are deviations from the steady state, where levels are asked."
                )
                return Finding([text], _LOGS) if self._is_log_linear(key, own, variables) else None
        return None

    def _is_log_linear(self, key: Run, own: Run, variables: Sequence[str]) -> bool:
        shocks = live_shocks(key) if live_shocks(own) else []
        pairs = (self._attempt.comparison.responses(key, own, shock) for shock in shocks)
        return bool(shocks) and all(
            np.allclose(got[x] * key.steady_state[x], right[x], rtol=1e-5, atol=1e-9)
            for right, got in pairs
            for x in variables
        )

    def shock_size(self, found: Finding) -> Finding | None:
        if found.line or {x.part for x in self._differences} != {"responses"}:
            return None
        advice, mistake = [], None
        for _, _, key, own, shock in self._differences:
            name = self._attempt.comparison.own_name(shock)
            right, got = _variance(key, shock), _variance(own, name)
            if _close(got**2, right) or _close(got, right**2):
                mistake = _VARIANCE
            if not _close(got, right):
                size = "no variance" if not got else "the wrong size"
                advice.append(f"Your shock {name} has {size}: check the shocks block.")
        return Finding(list(dict.fromkeys(advice)), mistake) if advice else None

    def parameter(self, found: Finding) -> Finding | None:
        """Find the parameters whose values alone are at fault."""
        right, got = self._run.state.values, self._state.values
        shared = [
            x for x in self._attempt.key.file.parameters if x in self._attempt.file.parameters
        ]
        wrong = [
            x for x in shared if math.isfinite(right[x]) and not _close(got[x], right[x], 1e-9)
        ]
        for names in [*([x] for x in wrong[:_MOST_SOLUTIONS]), wrong][
            : len(wrong) + (len(wrong) > 1)
        ]:
            if self._attempt.passes(Example({}, {x: right[x] for x in names}, self._right)):
                steps = self._attempt.file.steps
                lines = [x.statement.line for x in steps if x.statement.word == names[0]]
                text = f"Your equations are right. Check the value of {', '.join(names)}."
                return Finding([text], "A parameter has the wrong value.", max(lines, default=None))
        return None

    def dates(self, found: Finding) -> Finding | None:
        """Find a change of dates that makes the file right."""
        failing, untested = self._tested(self._attempt.file)
        repairs = islice(self._redatings([*failing, *untested], failing), _MOST_REPAIRS)
        promising = (x for x in repairs if not self._tested(x[0])[0])
        for file, name, shift, equation in islice(promising, _MOST_SOLUTIONS):
            if replace(self._attempt, file=file).passes(Example({}, {}, self._right)):
                is_lead = name[1] == 0 and shift == 1
                mistake = _MISDATED
                if self._is_stock(name[0]):
                    mistake = _MISDATED_STOCK
                elif is_lead:
                    mistake = _MISSING_LEAD
                place = f"on line {equation.line}" if equation else "throughout"
                advice = [*found.advice[: len(failing)], f"Check the date of {name[0]} {place}."]
                if not equation:
                    return Finding(advice, mistake, found.line)
                pairs = zip(self._attempt.file.equations, file.equations, strict=True)
                mended = next((new for old, new in pairs if old is equation), equation)
                return Finding(advice, mistake, equation.line, _misdated(equation, mended, file))
        return None

    def _is_stock(self, name: str) -> bool:
        """Whether the key reads the variable's past in several equations, and never its future."""
        state = self._run.state
        reads = [{t for x, t in one.reads if x == name} for one in state.dynamic_programs()]
        return any(-1 in dates for dates in reads) and not any(1 in dates for dates in reads)

    def _redatings(
        self, suspects: Sequence[Equation], failing: Sequence[Equation]
    ) -> Iterator[tuple[ModelFile, tuple[str, int | None], int, Equation | None]]:
        """Yield the file with some dates moved by a period, the variable, the move, and where."""
        file = self._attempt.file
        for name in file.variables:
            if name in file.predetermined or (failing and self._is_stock(name)):
                yield (
                    replace(file, predetermined=file.predetermined ^ {name}),
                    (name, None),
                    0,
                    None,
                )
        for equation in suspects:
            places = list(_occurrences(equation.residual, file))
            groups = [[place] for place in places]
            for name in dict.fromkeys(found[0] for _, found in places):
                groups.append([place for place in places if place[1][0] == name])
            # A return, say, whose every variable should be next period's.
            groups += [list(_occurrences(x, file)) for x in equation.residual.walk() if x.parts]
            groups += [
                [place for place in _occurrences(side, file) if not self._is_stock(place[1][0])]
                for side in (equation.left, equation.right)
            ]
            for group in {tuple(id(x) for x, _ in one): one for one in groups if one}.values():
                for shift in (1, -1):
                    moved = {id(node): (name, date + shift) for node, (name, date) in group}
                    mended = equation._replace(
                        left=_redated(equation.left, moved), right=_redated(equation.right, moved)
                    )
                    equations = [mended if x is equation else x for x in file.equations]
                    yield replace(file, equations=equations), group[0][1], shift, equation

    def _tested(self, file: ModelFile) -> tuple[list[Equation], list[Equation]]:
        """Return the equations that fail on the true solution, and those that cannot be tested."""
        file, definitions = _without_definitions(file, self._known)
        state = replace(self._state, file=file)
        equations, failing, untested = file.equations_without("static"), [], []
        for equation, program in zip(
            equations, path_programs(state, self._run.is_bounded), strict=True
        ):
            names = {name for name, _ in program.reads}
            if not names <= self._known or not self._can_read(names):
                untested.append(equation)
            elif not self._holds(program):
                failing.append(equation)
        used = {node.value for x in failing for node in x.residual.walk() if node.kind == "name"}
        return failing, untested + [x for x in definitions if x.left.value in used]

    def _can_read(self, names: set[str]) -> bool:
        """Whether a path of the key's gives the values of these names."""
        if self._run.is_piecewise:  # it meets only the linearised equations
            return False
        return not self._run.path or names <= self._columns().keys()

    def _columns(self) -> dict[str, int]:
        file, own_name = self._run.state.file, self._attempt.comparison.own_name
        return {own_name(x): i for i, x in enumerate([*file.variables, *file.shocks])}

    def _holds(self, program: Program) -> bool:
        run = self._run
        levels = {**self._state.values, **run.steady_state}
        if run.path:
            return self._holds_on_path(program, levels)
        point = [np.float64(levels[name]) for name, _ in program.reads]
        slopes = program.gradient(point)
        if not _is_small(program(lambda name, _: np.float64(levels[name])), slopes, point):
            return False
        order, own_name = run.state.file.shocks, self._attempt.comparison.own_name
        reach = max([abs(date or 0) for _, date in program.reads], default=0)
        for shock in live_shocks(run) if verdict_of(run) == "unique" else ():
            series = dict(response(run, shocks := impulse(run, order, shock), HORIZON + reach))
            floor = 1e-3 * max(abs(x).max() for x in series.values())
            series |= {own_name(x): np.array([e]) for x, e in zip(order, shocks, strict=True)}
            moves = [_dated_from(series.get(x), t, reach) for x, t in program.reads]
            miss = sum(slope * move for slope, move in zip(slopes, moves, strict=True))
            if not _is_small(miss, slopes, [max(abs(x).max(), floor) for x in moves]):
                return False
        return True

    def _holds_on_path(self, program: Program, levels: Mapping[str, float]) -> bool:
        assert self._run.path
        table, dates, columns = self._run.path.table, self._run.path.dates, self._columns()
        offsets = [date or 0 for _, date in program.reads] or [0]
        rows = np.arange(
            max(dates.start, -min(offsets)), min(dates.stop, len(table) - max(offsets))
        )

        def at(name: str, date: int | None) -> Any:
            return np.float64(levels[name]) if date is None else table[rows + date, columns[name]]

        inputs = [at(*read) for read in program.reads]
        sizes = [np.abs(x).max(initial=0) for x in inputs]
        return _is_small(program(at), program.gradient(inputs), sizes)


def _is_small(miss: Any, slopes: Sequence[Any], sizes: Sequence[Any]) -> bool:
    """Whether a residual is small beside what its terms add up to."""
    reach = sum(abs(slope * 1.0) * (abs(x) + 1e-6) for slope, x in zip(slopes, sizes, strict=True))
    return bool(np.all(np.isfinite(miss) & (abs(miss) <= _TOLERANCE * reach)))


def _dated_from(series: NDArray | None, date: int | None, reach: int) -> NDArray:
    """Return a response as an equation reads it at `date`: zero before the impulse."""
    padded = np.zeros(HORIZON + 2 * reach)
    if series is not None and date is not None:
        padded[reach : reach + len(series)] = series
    return padded[reach + (date or 0) :][:HORIZON]


def _without_definitions(file: ModelFile, known: set[str]) -> tuple[ModelFile, list[Equation]]:
    """Return the file with each extra variable that it defines, as in r = ..., made a local."""
    formulas, definitions = dict(file.local_variables), []

    def uses(node: Node, name: str) -> bool:
        seen, waiting = set[str](), [node]
        while waiting:
            names = {x.value for x in waiting.pop().walk() if x.kind == "name"} - seen
            seen |= names
            waiting += [formulas[x] for x in names if x in formulas]
        return name in seen

    for equation in file.equations_without("static"):
        name = equation.left.value if equation.left.kind == "name" else ""
        is_extra = name in file.variables and name not in {*known, *formulas, *file.predetermined}
        if is_extra and not uses(equation.right, name):
            formulas[name] = equation.right
            definitions.append(equation)
    others = [x for x in file.equations if not any(x is one for one in definitions)]
    return replace(file, local_variables=formulas, equations=others), definitions


def _occurrences(node: Node, file: ModelFile) -> Iterator[tuple[Node, tuple[str, int]]]:
    if found := dated(node, [*file.variables, *file.shocks]):
        yield node, found
    else:
        for part in node.parts:
            yield from _occurrences(part, file)


def _redated(node: Node, moved: Mapping[int, tuple[str, int]]) -> Node:
    if id(node) not in moved:
        return node._replace(parts=tuple(_redated(part, moved) for part in node.parts))
    name, date = moved[id(node)]
    parts = Node("name", name, (), node.line), Node("number", float(date), (), node.line)
    return Node("call", "(", parts, node.line)


def _variance(run: Run, shock: str) -> float:
    place = run.state.file.shocks.index(shock)
    return float(run.state.covariance[place, place])


def _close(a: float, b: float, rtol: float = _TOLERANCE) -> bool:
    return math.isclose(a, b, rel_tol=rtol)
