"""The text of a .mod file as a stream of statements that know their lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from lark import Lark, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from oracle.errors import OracleError

# A quote that follows a name or a bracket is MATLAB's transpose, and opens no string.
_QUOTED = r"""(?<![\w)\]}.'])'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$"""
_COMMENT = re.compile(rf"({_QUOTED})|(?://|%)[^\n]*|/\*.*?(\*/|\Z)", re.DOTALL)
_TO_SEMICOLON = re.compile(rf"(?:{_QUOTED}|[^;])*+")
_TO_END_OF_LINE = re.compile(rf"(?:{_QUOTED}|\.\.\.[^\n]*\n|[^;\n])*+")
_GAP = re.compile(r"[\s;]*")
_WORD = re.compile(r"\w+|\S")
_UNSUPPORTED_SYNTAX = {
    "the macro processor": re.compile(r"@#\s*\w+|@\{[^}\n]*\}?"),
    "an expectation formed at another date": re.compile(
        r"\bexpectation\s*\([-+\d\s]+\)(?=\s*\()", re.IGNORECASE
    ),
}
# What a word processor, or a copy from a PDF, makes of plain characters.
_TYPESET = str.maketrans("−–∗ˆ‘’“”\ufeff\u200b", "--*^''\"\"  ")


class ModelFileError(OracleError):
    """A Dynare file cannot be read, or asks for what is not supported."""

    def __init__(self, line: int | None, problem: str) -> None:
        super().__init__(line, problem)
        self.line, self.problem = line, problem

    def __str__(self) -> str:
        return self.problem if self.line is None else f"line {self.line}: {self.problem}"


class UndeclaredError(ModelFileError):
    """An expression uses a name that the file has not introduced."""

    name = ""


@dataclass(frozen=True)
class Statement:
    text: str
    line: int

    @property
    def word(self) -> str:
        return _WORD.findall(self.text)[0]

    def parse(self, rule: str) -> Tree:
        """The syntax tree. Blank lines go first, so that tokens carry their lines in the file."""
        try:
            return _parser().parse("\n" * (self.line - 1) + self.text, start=rule)
        except UnexpectedInput as error:
            raise ModelFileError(max(error.line, self.line), _complaint(error)) from None

    def error(self, problem: str) -> ModelFileError:
        return ModelFileError(self.line, problem)


class Source:
    """A cursor over a file whose comments have been blanked."""

    def __init__(self, text: str) -> None:
        self._text = _COMMENT.sub(_blank, re.sub(r"\r\n?", "\n", text).translate(_TYPESET))
        self._position = 0
        for construct, pattern in _UNSUPPORTED_SYNTAX.items():
            if found := pattern.search(self._text):
                problem = f'{construct} ("{found[0]}") is not supported.'
                raise ModelFileError(_line_at(self._text, found.start()), problem)

    def next_word(self) -> str | None:
        """The first word of the next statement, or None at the end of the file."""
        self._position = self._end_of(_GAP)
        word = _WORD.match(self._text, self._position)
        return word[0] if word else None

    def statement(self) -> Statement:
        """A statement of Dynare's, which runs to its semicolon."""
        statement = self._take(_TO_SEMICOLON)
        if self._position == len(self._text) and statement.text.strip().lower() != "end":
            raise statement.error(f'the statement that starts with "{statement.word}" needs a ";".')
        return statement

    def matlab(self) -> Statement:
        """A statement of MATLAB's, which also ends with its line."""
        return self._take(_TO_END_OF_LINE)

    def block(self, opening: Statement) -> Iterator[Statement]:
        """The statements up to `end`."""
        while self.next_word() is not None:
            statement = self.statement()
            if statement.text.strip().lower() == "end":
                return
            yield statement
        raise opening.error(f'the {opening.word} block has no "end;".')

    def _take(self, pattern: re.Pattern[str]) -> Statement:
        start, self._position = self._position, self._end_of(pattern)
        text = re.sub(r"\.\.\.[ \t]*\n", "\n", self._text[start : self._position])
        return Statement(text if text.strip() else "...", _line_at(self._text, start))

    def _end_of(self, pattern: re.Pattern[str]) -> int:
        found = pattern.match(self._text, self._position)
        return found.end() if found else self._position


def options_of(tree: Tree) -> dict[str, str]:
    """The options or tags of a statement. One without a value maps to an empty string."""
    pairs = (option.children for option in tree.find_data("option"))
    return {str(name).lower(): str(value or "").strip("'\"") for name, value in pairs}


@cache
def _parser() -> Lark:
    rules = ["declaration", "opening", "command", "assignment", "equation", "shock"]
    return Lark.open("grammar.lark", rel_to=__file__, parser="lalr", start=rules)


def _blank(found: re.Match[str]) -> str:
    if found[2] == "":
        raise ModelFileError(_line_at(found.string, found.start()), 'this "/*" is never closed.')
    return found[1] or " " + "\n" * found[0].count("\n")


def _line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _complaint(error: UnexpectedInput) -> str:
    if isinstance(error, UnexpectedCharacters):
        return f'"{error.char}" is not expected here.'
    if not isinstance(error, UnexpectedToken) or error.token.type == "$END":
        return "the statement ends too early. Is a bracket left open?"
    if error.token == "^":
        return '"^" is not expected here. Write a power of a power with brackets.'
    hint = ' Is a ";" or an operator missing before it?' if error.token[0].isalnum() else ""
    return f'"{error.token}" is not expected here.{hint}'
