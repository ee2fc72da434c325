"""Runs the blocks that give values: `initval`, `endval`, `histval`, `shocks` and `mshocks`."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oracle.dynare import limits
from oracle.dynare.expressions import dated
from oracle.dynare.reader import read_assignment, require
from oracle.dynare.source import LimitError, ModelFileError, Statement
from oracle.dynare.state import ForeseenShock, State
from oracle.dynare.syntax import Node, Parser

_SHOCK = "a shock declared by varexo"


@dataclass
class Blocks:
    """`array_of` gives the numbers of an expression, and `notes` gets what the user should know."""

    state: State
    array_of: Callable[[Node], NDArray]
    notes: list[str]
    #: The variables that `varobs` lists, whose variance in `shocks` is an error of measurement.
    observed: Sequence[str] = ()

    def run(self, keyword: str, options: Mapping[str, str], body: Sequence[Statement]) -> None:
        if keyword == "endval":
            self.state.initial = {**self.state.values}
        if keyword in ("initval", "endval"):
            self._levels(body)
        elif keyword == "histval":
            self._history(body)
        elif "surprise" in options:
            self.state.surprises = [] if "overwrite" in options else [*self.state.surprises]
            self._shocks(body, self.state.surprises, multiplies=False)
        else:
            if "overwrite" in options:
                self.state.foreseen.clear()
                self.state.covariance *= keyword == "mshocks"
            self._shocks(body, self.state.foreseen, multiplies=keyword == "mshocks")

    def _number(self, node: Node) -> float:
        return self.state.number_of(node, self.state.values)

    def _levels(self, body: Sequence[Statement]) -> None:
        file = self.state.file
        for statement in body:
            assignment = read_assignment(Parser(statement))
            name = require(assignment, [*file.variables, *file.shocks], "a variable or a shock")
            if not math.isfinite(value := self._number(assignment.value)):
                # As if it were left out: the search for the steady state finds its own start.
                self.notes.append(f'line {statement.line}: "{name}" gets no finite value.')
            self.state.values[name] = value if math.isfinite(value) else 0.0

    def _history(self, body: Sequence[Statement]) -> None:
        names = [*self.state.file.variables, *self.state.file.shocks]
        self.state.history = {}
        for statement in body:
            parser = Parser(statement)
            require(parser.peek(), names, "a variable or a shock")
            place = dated(parser.expression(), names)
            if place is None or place[1] > 0:
                raise statement.error("histval needs a date of 0 or before, as in k(0) = 1.")
            parser.expect("=")
            self.state.history[place] = _finite(self._number(parser.whole()), "value", statement)

    def _shocks(
        self, body: Sequence[Statement], dated_shocks: list[ForeseenShock], multiplies: bool
    ) -> None:
        shocks, covariance = self.state.file.shocks, self.state.covariance
        selected: list[str] = []
        spans: list[range] = []
        correlations: dict[tuple[int, int], float] = {}
        for statement in body:
            parser = Parser(statement)
            word = parser.peek().text.lower()
            if word not in ("var", "corr", "stderr", "periods", "values"):
                raise parser.unexpected()
            parser.take()
            if word in ("var", "corr"):
                selected, spans = [self._shock(parser)], []
                if parser.accept(",") or word == "corr":
                    selected.append(self._shock(parser))
                elif parser.done:
                    continue
                parser.expect("=")
            elif len(selected) != 1:
                raise statement.error(f'"{word}" must follow "var" and the name of a shock.')
            if word == "periods":
                spans = list(_spans(parser))
            elif word == "values":
                dated_shocks += self._values(selected[0], spans, parser, multiplies)
                spans = []
            elif all(name in shocks for name in selected):
                i, j = shocks.index(selected[0]), shocks.index(selected[-1])
                value = _size(word, self._number(parser.whole()), i == j, statement)
                if word == "corr":
                    correlations[i, j] = value
                else:
                    covariance[i, j] = covariance[j, i] = value
        # A correlation may come before the variances that it needs.
        for (i, j), correlation in correlations.items():
            scale = math.sqrt(covariance[i, i] * covariance[j, j])
            covariance[i, j] = covariance[j, i] = correlation * scale

    def _shock(self, parser: Parser) -> str:
        name = parser.take("name")
        return (
            name.text
            if name.text in self.observed
            else require(name, self.state.file.shocks, _SHOCK)
        )

    def _values(
        self, name: str, spans: list[range], parser: Parser, multiplies: bool
    ) -> Iterator[ForeseenShock]:
        line, values = parser.peek().line, []
        while not parser.done:
            sign = -1 if parser.accept("-") else 1
            parser.accept("+")
            values.append(sign * self.array_of(parser.atom()).ravel())
            parser.accept(",")
        if len(values) != len(spans) or name not in self.state.file.shocks:
            problem = f"{len(values)} value(s) are given for {len(spans)} period(s) or range(s)."
            raise ModelFileError(line, f"{problem} A value that is a formula needs brackets.")
        for span, entries in zip(spans, values, strict=True):
            if len(entries) not in (1, len(span)) or not np.isfinite(entries).all():
                problem = f"periods {span[0]}:{span[-1]} need one finite value, or one each."
                raise ModelFileError(line, problem)
            yield ForeseenShock(name, span, entries, multiplies, line)


def _spans(parser: Parser) -> Iterator[range]:
    while not parser.done:
        first = parser.take("number")
        last = parser.take("number") if parser.accept(":") else first
        if not (first.text + last.text).isdigit() or not 1 <= float(first.text) <= float(last.text):
            raise ModelFileError(
                first.line, "periods are whole numbers from 1, or ranges like 2:5."
            )
        if float(last.text) > limits.PERIODS:
            raise LimitError(first.line, f"a path has at most {limits.PERIODS:,} periods.")
        yield range(int(float(first.text)), int(float(last.text)) + 1)
        parser.accept(",")


def _size(word: str, value: float, is_own: bool, statement: Statement) -> float:
    """Return the variance, covariance or correlation that a statement of `shocks` gives."""
    kind = {"corr": "correlation", "var": "variance" if is_own else "covariance"}.get(word, word)
    _finite(value, kind, statement)
    if kind == "correlation" and abs(value) > 1:
        raise statement.error(f"the correlation {value:g} is outside [-1, 1].")
    if kind == "variance" and value < 0:
        raise statement.error(f"the variance {value:g} is negative.")
    size = value * value if kind == "stderr" else value
    if abs(size) > limits.VARIANCE:
        problem = f"the {kind} {value:g} is too large: a variance is at most {limits.VARIANCE:g}."
        raise LimitError(statement.line, problem)
    return size


def _finite(value: float, kind: str, statement: Statement) -> float:
    if not math.isfinite(value):
        raise statement.error(f"the {kind} is {value}. Does each parameter have a value?")
    return value
