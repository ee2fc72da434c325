"""Runs through a .mod file from the top, as Dynare does, and keeps the last model to solve."""

import math
import re
from copy import deepcopy
from typing import Any

from oracle.dynare import vocabulary
from oracle.dynare.blocks import BLOCKS, read_assignment, require
from oracle.dynare.model_file import ModelFile
from oracle.dynare.request import NUMERIC_OPTIONS, read_request
from oracle.dynare.source import (
    ModelFileError,
    Source,
    Statement,
    UndeclaredError,
    options_of,
)
from oracle.errors import suggestion

_ASSIGNMENT = re.compile(r"[A-Za-z_]\w*\s*=(?!=)")
_OPTION = re.compile(r"options_\.([\w.]+)\s*=\s*(.*?)\s*", re.DOTALL)
_SET_PARAMETER = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)\s*""", re.DOTALL)
_DECLARATIONS = ("var", "varexo", "parameters", "predetermined_variables")


def read_model_file(text: str) -> ModelFile:
    """The file as it stands at its last `stoch_simul`, or at its end if it has none."""
    return _Reader(Source(text)).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.file = ModelFile(values={"pi": math.pi, "inf": math.inf, "Inf": math.inf})
        self.options: dict[str, str] = {}
        self.runs: list[tuple[int, ModelFile]] = []
        # MATLAB code that could not be run. It matters only if a solution is asked for after it.
        self.skipped: list[ModelFileError] = []
        # MATLAB's own variables whose values could not be worked out. They matter only if used.
        self.unknown: dict[str, ModelFileError] = {}

    def read(self) -> ModelFile:
        while word := self.source.next_word():
            try:
                self._read_statement(word)
            except UndeclaredError as error:
                raise self.unknown.get(error.name, error) from None
        if not self.runs:
            self._refuse_skipped_code()
            return self.file
        line, file = self.runs[-1]
        # Dynare compiles this block before it runs anything, wherever it stands.
        file.steady_state_model = self.file.steady_state_model
        if len(self.runs) > 1:
            file.notes.append(f"line {line}: only this stoch_simul, the last one, was run.")
        if self.skipped:
            file.notes.append(f"line {self.skipped[0].line}: MATLAB code from here on was not run.")
        return file

    def _read_statement(self, word: str) -> None:
        keyword = word.lower()
        if word in self.file.declared:
            self._set_parameter(self.source.statement())
        elif keyword in _DECLARATIONS:
            self._declare(self.source.statement())
        elif keyword in BLOCKS:
            opening = self.source.statement()
            options = options_of(opening.parse("opening"))
            BLOCKS[keyword](self.file, self.source.block(opening), options)
        elif keyword == "steady":
            self._steady(self.source.statement())
        elif keyword == "stoch_simul":
            self._stoch_simul(self.source.statement())
        elif keyword in vocabulary.REPORTING_COMMANDS:
            self._skip_report()
        else:
            self._run_matlab(self.source.matlab())

    def _declare(self, statement: Statement) -> None:
        parts: list[Any] = statement.parse("declaration").children
        keyword, options, *entries = parts
        file, kind = self.file, keyword.lower()
        for option in options_of(options):
            raise statement.error(f'"{keyword}({option})" is not supported.')
        for entry in entries:
            name = str(entry.children[0])
            if kind == "predetermined_variables":
                require(statement, name, file.variables, "a variable declared by var")
                file.predetermined.add(name)
                continue
            group = {"var": file.variables, "varexo": file.shocks}.get(kind, file.parameters)
            if name.lower() in (*_DECLARATIONS, *BLOCKS):
                raise ModelFileError(entry.children[0].line, f'a ";" is missing before "{name}".')
            if name in group:
                continue
            if name in file.declared:
                raise statement.error(f'"{name}" is already declared as something else.')
            group.append(name)
            file.values[name] = math.nan if kind == "parameters" else 0.0
            if long_name := options_of(entry).get("long_name"):
                file.long_names[name] = long_name

    def _set_parameter(self, statement: Statement) -> None:
        try:
            require(statement, statement.word, self.file.parameters, "a parameter")
            read_assignment(statement, self.file.values).run(self.file.values)
        except ModelFileError as error:
            if not self.runs:
                self._refuse_skipped_code()
                raise
            self.skipped.append(error)

    def _skip_report(self) -> None:
        statement = self.source.statement()
        if re.search(r"\bstoch_simul\b", statement.text):
            raise statement.error(f'a ";" is missing after "{statement.word}".')

    def _run_matlab(self, statement: Statement) -> None:
        word = statement.word
        if _ASSIGNMENT.match(statement.text) and not word.endswith("_"):
            self._set_constant(statement)
        elif call := _SET_PARAMETER.fullmatch(statement.text):
            self._set_parameter(Statement(f"{call[1]} = {call[2]}", statement.line))
        elif option := _OPTION.fullmatch(statement.text):
            self._set_option(statement, option[1].lower(), option[2])
        elif word.lower() in vocabulary.UNSUPPORTED_COMMANDS:
            raise statement.error(f'"{word}" is not supported.')
        elif word not in vocabulary.HARMLESS_MATLAB:
            hint = suggestion(word, [*_DECLARATIONS, *BLOCKS, "steady", "check", "stoch_simul"])
            problem = f'"{word}" is not supported.{hint if "?" in hint else ""}'
            self.skipped.append(statement.error(problem))

    def _set_constant(self, statement: Statement) -> None:
        """Files often keep constants of their own, which are plain MATLAB assignments."""
        name = statement.word
        scalar = Statement(re.sub(r"\.(?=[*/^])", "", statement.text), statement.line)
        try:
            read_assignment(scalar, self.file.values).run(self.file.values)
        except ModelFileError as error:
            self.file.values.pop(name, None)
            problem = f'the MATLAB assignment to "{name}" is not supported: {error.problem}'
            cause = error.name if isinstance(error, UndeclaredError) else ""
            self.unknown[name] = self.unknown.get(cause, statement.error(problem))

    def _set_option(self, statement: Statement, name: str, value: str) -> None:
        if name in NUMERIC_OPTIONS:
            self.options[name] = value
        elif name.partition(".")[0] not in vocabulary.PRESENTATION_OPTIONS:
            self.skipped.append(statement.error(f'"options_.{name}" is not supported.'))

    def _refuse_skipped_code(self) -> None:
        if self.skipped:
            raise self.skipped[0]

    def _steady(self, statement: Statement) -> None:
        self.file.checks_steady_state = "nocheck" not in options_of(statement.parse("opening"))
        # The block may calibrate parameters that later statements read.
        for assignment in self.file.steady_state_model:
            assignment.run(self.file.values)

    def _stoch_simul(self, statement: Statement) -> None:
        self._refuse_skipped_code()
        tree = statement.parse("command")
        # As in Dynare, an option stays in force until another stoch_simul changes it.
        self.options |= options_of(tree)
        run = deepcopy(self.file)
        listed = [str(name) for name in tree.children[2:]]
        run.request = read_request(statement, self.options, listed, run)
        self.runs.append((statement.line, run))
