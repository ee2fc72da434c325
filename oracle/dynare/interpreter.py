"""Runs a model file's steps from the top, MATLAB's among them, and collects its runs.

A MATLAB line is worked out if it is simple. If not, and it calls only harmless functions, whatever
it assigns becomes `Unknown`. Anything else is refused, unless no command follows that solves.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from oracle.dynare import limits, vocabulary
from oracle.dynare.commands import STRUCTURES, Commands
from oracle.dynare.matlab import Unknown, UnknownValueError
from oracle.dynare.model_file import ModelFile, Step
from oracle.dynare.reader import read_assignment, require
from oracle.dynare.request import Request
from oracle.dynare.runs import perturbation_run
from oracle.dynare.source import LimitError, ModelFileError, Statement
from oracle.dynare.state import Overrides
from oracle.dynare.syntax import MATLAB, Node, Parser, Token, tokens_of
from oracle.errors import OracleError, suggestion

_STOCH_SIMUL = re.compile(
    r"(?:\[[\s,\w~]*\]\s*=|\w+\s*=)?\s*stoch_simul\s*"
    r"\(\s*(?:M_\s*,\s*options_\s*,\s*oo_\s*,\s*)?(\w+|\[\s*\]|\{[^}]*\})\s*\)\s*"
)
_SOLVING_CALL = re.compile(r"(steady|perfect_foresight_(?:setup|solver))\s*+(\(\s*\))?\s*")
_COMMAND_SYNTAX = re.compile(r"\w+[ \t]+[-\w'\"./]")
_KEYWORDS = ("if", "elseif", "else", "for", "while", "switch", "case", "otherwise", "end")
# Fields of Dynare's that no later solution depends on.
_UNREAD_FIELDS = {"options_": vocabulary.PRESENTATION_OPTIONS, "oo_": ("occbin",)}
_LOOP_JUMPS = ("break", "continue")
_NEVER_IN_DOUBT = (*_LOOP_JUMPS, "return", "set_param_value")


class _Jump(Exception):
    """MATLAB's `break`, `continue` or `return`."""


class Interpreter(Commands):
    """After `run_all`, `runs` holds at least one run, and `notes` what the user should know."""

    def __init__(self, file: ModelFile, overrides: Overrides) -> None:
        super().__init__(file, overrides)
        self._pinned, self._steps_taken = overrides.pinned, 0
        self._skipped: dict[str, None] = {}
        self._estimation: Statement | None = None
        self._parsed = cache(_parsed)

    def run_all(self) -> None:
        steps = self.file.steps
        last = _after_last(steps, _is_solving) or _after_last(steps, _is_estimating, first=True)
        with suppress(_Jump):
            self._run_steps(steps[: last or len(steps)])
            self._run_rest(steps[last or len(steps) :])
        if not self.runs:
            self.runs.append(perturbation_run(self.state, Request(), None))
        if self._skipped:
            lines = [*self._skipped][:8] + (["..."] if len(self._skipped) > 8 else [])
            self.notes.append(
                f"line{'s' if lines[1:] else ''} {', '.join(lines)}: "
                "MATLAB code that cannot change the model was skipped."
            )

    def _run_rest(self, steps: Sequence[Step]) -> None:
        """Run what follows the last command as far as it, too, solves the model and can be read."""
        done, runs = 0, len(self.runs)
        with suppress(OracleError):
            for place, step in enumerate(steps[: _after_last(steps, _calls_a_solver)], start=1):
                self._run_step(step)
                if len(self.runs) > runs:
                    done, runs = place, len(self.runs)
        del self.runs[runs:]
        rest = [inner for step in steps[done:] for inner in step.walk()]
        for step in rest:
            word = step.statement.word.lower()
            if word in vocabulary.SKIPPED_COMMANDS | vocabulary.ESTIMATING_COMMANDS:
                self.notes.append(f'line {step.statement.line}: "{word}" was skipped.')
        for step in rest:
            is_matlab = step.kind in ("matlab", "control")
            if is_matlab and step.statement.word not in vocabulary.HOUSEKEEPING:
                self.notes.append(
                    f"line {step.statement.line}: MATLAB code from here on was not run."
                )
                break

    def _run_steps(self, steps: Sequence[Step]) -> None:
        for step in steps:
            self._run_step(step)

    def _run_step(self, step: Step) -> None:
        statement = step.statement
        self._spend(statement)
        if self._estimation and (_is_solving(step) or _calls_a_solver(step)):
            raise self._estimation.error(
                f'"{self._estimation.word}" is not supported, and it changes the parameters '
                f"that line {statement.line} uses."
            )
        if step.kind == "dynare":
            self._estimation = self._estimation or (statement if _is_estimating(step) else None)
            self.run(step)
        elif step.kind == "parameter":
            assignment = read_assignment(Parser(statement))
            require(assignment, self.file.parameters, "a parameter")
            value = self.state.number_of(assignment.value, self.state.values)
            self._set_parameter(assignment.name, value)
        elif step.kind == "control":
            self._run_control(step)
        else:
            self._run_matlab(statement)

    def _spend(self, statement: Statement) -> None:
        self._steps_taken += 1 + len(statement.text) // 100
        if self._steps_taken > limits.MATLAB_STEPS:
            raise LimitError(statement.line, f"the file takes over {limits.MATLAB_STEPS:,} steps.")

    def _set_parameter(self, name: str, value: float) -> None:
        self.workspace[name] = self.state.values[name] = self._pinned.get(name, value)

    def _value(self, node: Node) -> Any:
        return self.evaluator.value(node, self.matlab_names)

    def _run_matlab(self, statement: Statement) -> None:
        word = statement.word
        if word in ("break", "continue", "return"):
            raise _Jump(word)
        if call := _SOLVING_CALL.fullmatch(statement.text):
            return self.solve(call[1], statement)
        if call := _STOCH_SIMUL.fullmatch(statement.text):
            listed = self._value(Parser(Statement(call[1], 0, [statement.line]), MATLAB).whole())
            self._forget(statement, _unread(statement, "it is a result of stoch_simul."))
            names = [str(name) for name in listed] if isinstance(listed, list) else []
            return self.stoch_simul(statement, names)
        if word == "set_param_value":
            return self._set_param_value(statement)
        if word == "error":
            raise statement.error(f"the file stops itself: {statement.text:.200}")
        try:
            if _targets(statement):
                return self._assign(statement)
            cause = statement.error("")
        except LimitError:
            raise
        except ModelFileError as error:
            cause = (
                error if isinstance(error, UnknownValueError) else _unread(statement, error.problem)
            )
        self._skip(statement, cause)

    def _set_param_value(self, statement: Statement) -> None:
        call = self._parsed(statement, 0)[1]
        if call.kind != "call" or len(call.parts) != 3:
            raise statement.error("set_param_value needs a name in quotes, and a value.")
        name = Token("name", str(self._value(call.parts[1])), statement.line, "")
        require(name, self.file.parameters, "a parameter")
        self._set_parameter(name.text, self.evaluator.number(call.parts[2], self.matlab_names))

    def _assign(self, statement: Statement) -> None:
        target, node = self._parsed(statement, 0)
        path: list[Node] = []
        while target and target.kind in ("field", "call", "index"):
            path, target = [target, *path], target.parts[0]
        if target is None or target.kind != "name":
            raise statement.error("only one variable at a time is read.")
        name, value, names = target.value, self._value(node), self.matlab_names
        if name in STRUCTURES:
            if not path or path[0].kind != "field":
                raise statement.error(f'"{name}" cannot be replaced.')
            old = names[name].get(path[0].value)
            value = self.evaluator.updated(old, path[1:], value, names)
            self.set_field(statement, f"{name}.{path[0].value}", value)
            if f"{name}.{path[0].value}" == "M_.params":
                self.state.values |= {
                    x: self._pinned[x] for x in self.file.parameters if x in self._pinned
                }
            return
        value = value if path else self._pinned.get(name, value)
        self.workspace[name] = self.evaluator.updated(self.workspace.get(name), path, value, names)
        if name in self.file.parameters and not path:
            self._set_after_matlab(statement, name, node)

    def _set_after_matlab(self, statement: Statement, name: str, node: Node) -> None:
        """Handle a parameter's assignment that Dynare takes for MATLAB's, and so does not see."""
        remedy = "put it at the start of a line, outside any verbatim block"
        if np.isnan(self.state.values[name]):
            self._set_parameter(name, self.evaluator.number(node, self.matlab_names))
            note = f'Dynare would leave "{name}" with no value'
        else:
            note = f'as in Dynare, this does not change the parameter "{name}"'
        self.notes.append(f"line {statement.line}: {note}: {remedy}.")

    def _skip(self, statement: Statement, cause: ModelFileError) -> None:
        """Pass over a MATLAB statement, or raise if it could change the model."""
        self._check_calls(statement)
        for name in _targets(statement):
            tokens = tokens_of(statement)
            field = tokens[2].text.lower() if tokens[1].text == "." else ""
            if field in _UNREAD_FIELDS.get(name, ()):
                return
            if name in STRUCTURES:
                raise cause
        self._forget(statement, cause)
        if statement.word not in vocabulary.HOUSEKEEPING:
            self._skipped[str(statement.line)] = None

    def _forget(self, statement: Statement, cause: ModelFileError) -> None:
        for name in _targets(statement):
            if name not in STRUCTURES:
                self.workspace[name] = Unknown(cause)

    def _check_calls(self, statement: Statement) -> None:
        tokens, own = tokens_of(statement), {*_targets(statement), *_KEYWORDS, *self.file.declared}
        if _targets(statement) and sum(token.text == "load" for token in tokens) == 1:
            own.add("load")  # with a result, it sets no other variable
        if statement.word not in _KEYWORDS and _COMMAND_SYNTAX.match(statement.text):
            tokens = tokens[:1]  # the rest is text, as in "hold on"
        for arguments in re.findall(r"@\s*\(([^()]*)\)", statement.text):
            own.update(re.findall(r"\w+", arguments))
        for before, (kind, name, line, _) in zip([tokens[-1], *tokens], tokens, strict=False):
            if kind != "name" or before.text == "." or name in own or name in self.matlab_names:
                continue
            is_response = any(name.removesuffix(f"_{x}") in own for x in self.file.shocks)
            if not (is_response or name in vocabulary.HARMLESS_FUNCTIONS):
                hint = suggestion(name, [*vocabulary.COMMANDS, *vocabulary.BLOCKS, "parameters"])
                is_typo = name == statement.word and "?" in hint
                raise ModelFileError(line, f'"{name}" is not supported.{hint if is_typo else ""}')

    def _run_control(self, step: Step) -> None:
        word = step.statement.word
        if word == "try":
            self._run_steps(step.branches[0][1])
            self._doubt(step.branches[1:], step.statement.error('"catch" is not supported.'))
        elif word in ("if", "switch"):
            self._run_choice(step)
        elif word != "function":
            self._run_loop(step)

    def _run_choice(self, step: Step) -> None:
        is_switch = step.statement.word == "switch"
        for place, (head, steps) in [*enumerate(step.branches)][is_switch:]:
            try:
                if head.word in ("else", "otherwise"):
                    holds = True
                elif is_switch:
                    value, case = (
                        self._value(self._parsed(x, 1)[1]) for x in (step.statement, head)
                    )
                    cases = case if isinstance(case, list) else [case]
                    holds = any(np.array_equal(value, one) for one in cases)
                else:
                    holds = self.evaluator.holds(self._parsed(head, 1)[1], self.matlab_names)
            except ModelFileError as error:
                return self._doubt(step.branches[0 if is_switch else place :], error)
            if holds:
                return self._run_steps(steps)

    def _run_loop(self, step: Step) -> None:
        turns = self._turns(step.statement)
        while True:
            try:
                if not next(turns, False):
                    return
            except ModelFileError as error:
                return self._doubt(step.branches, error)
            try:
                self._run_steps(step.branches[0][1])
            except _Jump as jump:
                if jump.args == ("return",):
                    raise
                if jump.args == ("break",):
                    return

    def _turns(self, head: Statement) -> Iterator[bool]:
        target, node = self._parsed(head, 1)
        while head.word == "while":
            self._spend(head)
            yield self.evaluator.holds(node, self.matlab_names)
        values = self._value(node)
        if target is None or not isinstance(values, np.ndarray):
            raise head.error("only a loop over numbers is read.")
        for column in values.T if values.size else []:
            self._spend(head)
            self.workspace[target.value] = column[:, None]
            yield True

    def _doubt(
        self,
        branches: Sequence[tuple[Statement, Sequence[Step]]],
        error: ModelFileError,
        in_loop: bool = False,
    ) -> None:
        """Pass over branches that may or may not run, or raise if they could change the model."""
        if isinstance(error, LimitError):
            raise error
        cause = error
        if not isinstance(error, UnknownValueError):
            cause = UnknownValueError(
                error.line, f"it is not known what runs here: {error.problem}"
            )
        for head, steps in branches:
            is_loop = in_loop or head.word in ("for", "parfor", "while")
            if head.word not in ("else", "otherwise", "try", "catch"):
                self._parsed(head, 1)  # or else a statement may hide on its line
                self._skip(head, cause)
            for step in steps:
                self._spend(step.statement)
                word = step.statement.word
                if step.kind == "control":
                    self._doubt(step.branches, cause, is_loop)
                elif word in vocabulary.REPORTING_COMMANDS or (is_loop and word in _LOOP_JUMPS):
                    continue
                elif step.kind != "matlab" or _calls_a_solver(step) or word in _NEVER_IN_DOUBT:
                    raise cause
                else:
                    self._skip(step.statement, cause)


def _parsed(statement: Statement, keywords: int) -> tuple[Node | None, Node]:
    """Return what a MATLAB statement assigns to, if anything, and its expression."""
    parser = Parser(statement, MATLAB)
    for _ in range(keywords):
        parser.take()
    is_bracketed = statement.word in ("for", "parfor") and parser.accept("(")
    node = parser.expression()
    parts = (node, parser.expression()) if parser.accept("=") else (None, node)
    if is_bracketed:
        parser.expect(")")
    parser.finish()
    return parts


def _targets(statement: Statement) -> list[str]:
    """Return the variables that a MATLAB statement assigns to."""
    tokens = tokens_of(statement)
    if statement.word in ("for", "parfor"):
        return [token.text for token in tokens[1:] if token.kind == "name"][:1]
    depth, names, outer = 0, list[str](), int(tokens[0].text == "[")
    for before, token in zip([tokens[-1], *tokens], tokens, strict=False):
        if token.text == "=" and not depth:
            return names
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if token.kind == "name" and depth == outer and before.text != ".":
            names.append(token.text)
    return []


def _unread(statement: Statement, reason: str) -> ModelFileError:
    names = ", ".join(_targets(statement))
    return statement.error(f'the MATLAB assignment to "{names}" is not supported: {reason}')


def _is_solving(step: Step) -> bool:
    return step.kind == "dynare" and step.statement.word.lower() in vocabulary.SOLVING_COMMANDS


def _is_estimating(step: Step) -> bool:
    return step.kind == "dynare" and step.statement.word.lower() in vocabulary.ESTIMATING_COMMANDS


def _calls_a_solver(step: Step) -> bool:
    text = step.statement.text
    is_call = _STOCH_SIMUL.fullmatch(text) or _SOLVING_CALL.fullmatch(text)
    return step.kind == "matlab" and bool(is_call)


def _after_last(steps: Sequence[Step], holds: Callable[[Step], bool], first: bool = False) -> int:
    """Return the number of steps up to the last, or the `first`, with a part that `holds`; or 0."""
    places = [n for n, step in enumerate(steps, start=1) if any(map(holds, step.walk()))]
    return places[0 if first else -1] if places else 0
