"""Compiles a .mod file, as Dynare's preprocessor does: names and equations first, then steps."""

import re
from collections.abc import Collection, Iterable

from oracle.dynare import limits, vocabulary
from oracle.dynare.expressions import Trend, check_expression, dated
from oracle.dynare.folder import Folder
from oracle.dynare.macros import expand
from oracle.dynare.model_file import Assignment, Equation, ModelFile, Step
from oracle.dynare.source import LimitError, ModelFileError, Source, Statement
from oracle.dynare.syntax import Node, Parser, Token
from oracle.errors import suggestion

_TRENDS = {"trend_var": "growth_factor", "log_trend_var": "log_growth_factor"}
_DECLARATIONS = ("var", "varexo", "parameters", "predetermined_variables", *_TRENDS)
_OPENINGS = ("if", "for", "parfor", "while", "switch", "try", "function")
_BRANCHES = {
    **dict.fromkeys(["elseif", "else"], "if"),
    **dict.fromkeys(["case", "otherwise"], "switch"),
    "catch": "try",
}
_ENDINGS = ("end", "end_try_catch", *(f"end{word}" for word in _OPENINGS))
_END_OF_VERBATIM = re.compile(r"end\s*;")
_MATLAB_ASSIGNMENT = re.compile(r"\w+\s*(=(?!=)|\.\w)")
_OWN_ASSIGNMENT = re.compile(r"Sigma_e\b|periods\s*=\s*\d+\s*;")
_EXPECTATION = re.compile(r"\bexpectation\s*\([-+\d\s]+\)(?=\s*\()", re.IGNORECASE)


def read_model_file(text: str, folder: Folder) -> ModelFile:
    """Return the file's model, checked, and its other statements as steps to run."""
    file = _Reader(Source(*expand(text, folder))).read()
    if not file.equations:
        raise ModelFileError(None, "The file has no model block with an equation.")
    for tag in ("static", "dynamic"):
        if (count := len(file.equations_without(tag))) != len(file.variables):
            problem = f"the model has {count} equation(s) for {len(file.variables)} variable(s)."
            raise ModelFileError(file.equations[0].line, problem)
    return file


def read_assignment(parser: Parser) -> Assignment:
    name = parser.take("name")
    parser.expect("=")
    return Assignment(name.text, parser.whole(), name.line)


def require(name: Token | Assignment, known: Collection[str], kind: str) -> str:
    """Return the name, which must be among those `known`."""
    text = name.text if isinstance(name, Token) else name.name
    if text not in known:
        raise ModelFileError(name.line, f'"{text}" is not {kind}.{suggestion(text, known)}')
    return text


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._file = source, ModelFile()
        self._names: set[str] = set()
        self._unclosed: list[Step] = []
        self._matlab_row = -1

    def read(self) -> ModelFile:
        while word := self._source.next_word():
            keyword = word.lower()
            if word in self._names:
                # Dynare hands MATLAB the whole of a line that starts with MATLAB code.
                if self._source.row == self._matlab_row:
                    self._read_matlab(word)
                else:
                    self._read_parameter()
            elif self._source.sees(_MATLAB_ASSIGNMENT) and not self._source.sees(_OWN_ASSIGNMENT):
                self._read_matlab(word)
            elif keyword in _DECLARATIONS:
                self._declare(self._source.statement())
            elif keyword == "verbatim":
                self._read_verbatim(self._source.statement())
            elif keyword in vocabulary.UNSUPPORTED_COMMANDS and word != "sigma_e":
                raise self._source.word().error(f'"{word}" is not supported.')
            elif keyword in vocabulary.BLOCKS:
                self._read_block(self._source.statement())
            elif keyword in vocabulary.COMMANDS:
                self._read_command(self._source.statement())
            else:
                self._read_matlab(word)
        for step in self._unclosed:
            if step.statement.word != "function":
                raise step.statement.error(f'this "{step.statement.word}" has no "end".')
        return self._file

    def _add(self, step: Step) -> None:
        (self._unclosed[-1].branches[-1][1] if self._unclosed else self._file.steps).append(step)

    def _read_parameter(self) -> None:
        is_assignment = self._source.sees(_MATLAB_ASSIGNMENT)
        self._add(
            Step("parameter", self._source.statement())
            if is_assignment
            else Step("matlab", self._source.matlab())
        )

    def _read_command(self, statement: Statement) -> None:
        others = statement.text[len(statement.word) :]
        if re.search(r"\n[ \t]*(stoch_simul|simul|steady|shocks|perfect_foresight_\w+)\b", others):
            raise statement.error(f'a ";" is missing after "{statement.word}".')
        self._add(Step("dynare", statement))

    def _read_verbatim(self, opening: Statement) -> None:
        while word := self._source.next_word():
            if self._source.sees(_END_OF_VERBATIM):
                self._source.word()
                return
            self._read_matlab(word)
        raise opening.error('the verbatim block has no "end;".')

    def _read_matlab(self, word: str) -> None:
        stands_alone = word in ("else", "try", "otherwise")
        statement = self._source.word() if stands_alone else self._source.matlab()
        self._matlab_row = self._source.row
        if word in _OPENINGS:
            self._add(step := Step("control", statement, branches=[(statement, [])]))
            self._unclosed.append(step)
            if len(self._unclosed) > limits.NESTING:
                raise LimitError(statement.line, f"blocks nest more than {limits.NESTING} deep.")
        elif word not in (*_BRANCHES, *_ENDINGS):
            self._add(Step("matlab", statement))
        elif not self._unclosed or _BRANCHES.get(word) not in (
            None,
            self._unclosed[-1].statement.word,
        ):
            raise statement.error(f'this "{word}" belongs to no block.')
        elif word in _BRANCHES:
            self._unclosed[-1].branches.append((statement, []))
        else:
            self._unclosed.pop()

    def _declare(self, statement: Statement) -> None:
        parser, file = Parser(statement), self._file
        kind = parser.take().text.lower()
        trend = self._read_trend(statement, kind, parser.options())
        if kind in _TRENDS:
            for name in (token.text for token in parser.names()):
                if trend is None or name in self._names:
                    raise statement.error(f'"{name}" needs a {_TRENDS[kind]}, and a new name.')
                file.trends[name] = trend
            return
        if kind == "predetermined_variables":
            for token in parser.names():
                file.predetermined.add(require(token, file.variables, "a variable declared by var"))
            return
        group = {"var": file.variables, "varexo": file.shocks}.get(kind, file.parameters)
        while not parser.done:
            _, name, line, _ = parser.take("name")
            if name.lower() in (*_DECLARATIONS, "model", "initval", "shocks"):
                raise ModelFileError(line, f'a ";" is missing before "{name}".')
            if trend:
                file.deflators[name] = trend
            if name not in self._names and name not in file.trends:
                group.append(name)
                self._names.add(name)
            elif name not in group:
                raise ModelFileError(line, f'"{name}" is already declared as something else.')
            if max(len(file.variables), len(file.shocks)) > limits.VARIABLES:
                raise LimitError(line, f"there are over {limits.VARIABLES} variables or shocks.")
            if parser.peek().kind == "tex":
                file.tex_names[name] = parser.take().text.strip("$")
            if long_name := parser.options().get("long_name"):
                file.long_names[name] = long_name
            parser.accept(",")

    def _read_trend(self, statement: Statement, kind: str, options: dict[str, str]) -> Trend | None:
        known = ("deflator", "log_deflator") if kind == "var" else (_TRENDS.get(kind),)
        for option, text in options.items():
            if option not in known or len(options) > 1:
                raise statement.error(f'"{kind}({option})" is not supported.')
            formula = Parser(Statement(text, 0, [statement.line])).whole()
            check_expression(formula, [*self._names, *self._file.trends])
            return Trend(formula, option.startswith("log"))
        return None

    def _read_block(self, opening: Statement) -> None:
        parser = Parser(opening)
        keyword, _ = parser.take().text.lower(), parser.options()
        parser.finish()
        statements = self._source.block(opening)
        if keyword == "model":
            # Its options, `linear` among them, choose algorithms and leave the solution as it is.
            self._read_model(statements)
        elif keyword == "occbin_constraints":
            self._read_constraints(statements)
        elif keyword == "steady_state_model":
            for statement in statements:
                if statement.word == "[":
                    raise statement.error("calls of MATLAB functions are not supported.")
                self._file.steady_state_model.append(read_assignment(Parser(statement)))
        else:
            self._add(Step("dynare", opening, list(statements)))

    def _read_model(self, statements: Iterable[Statement]) -> None:
        file = self._file
        names = dict.fromkeys([*file.declared, *file.local_variables, *file.trends])
        for statement in statements:
            if found := _EXPECTATION.search(statement.text):
                problem = f'an expectation formed at another date ("{found[0]}") is not supported.'
                raise statement.error(problem)
            parser = Parser(statement)
            if parser.accept("#"):
                local = read_assignment(parser)
                if local.name in names:
                    raise statement.error(f'"{local.name}" is already declared.')
                check_expression(local.value, names)
                file.local_variables[local.name], names[local.name] = local.value, None
                continue
            tags, line, left = parser.options("[]"), parser.peek().line, parser.expression()
            right = parser.expression() if parser.accept("=") else Node("number", 0.0, (), line)
            parser.finish()
            text = " ".join(statement.text.rpartition("]")[2].split())
            group = file.bound_equations if "bind" in tags else file.equations
            group.append(equation := Equation(left, right, line, tags, text))
            check_expression(equation.residual, names)

    def _read_constraints(self, statements: Iterable[Statement]) -> None:
        file, conditions = self._file, None
        for statement in statements:
            parser = Parser(statement)
            word = parser.take("name").text.lower()
            if word == "name" and len(file.constraints) < 2 and conditions != []:
                conditions = file.constraints[parser.take("string").text[1:-1]] = []
            elif conditions is not None and [word] == ["bind", "relax"][len(conditions) :][:1]:
                conditions.append(node := parser.whole())
                check_expression(node, [*file.variables, *file.parameters])
                if any((dated(x, file.variables) or (0, 0))[1] for x in node.walk()):
                    raise statement.error("a constraint can have no lead or lag.")
            elif word not in ("error_bind", "error_relax"):
                raise statement.error('at most two constraints each need "name", then "bind".')
        if conditions == []:
            raise statement.error('this constraint has no "bind".')
