"""The text of a .mod file as a stream of statements that know their lines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

from oracle.errors import OracleError

# A quote that follows a name or a bracket is MATLAB's transpose, and opens no string.
STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*\""""
_QUOTED = rf"{STRING}|\$[^$\n]*\$"
_COMMENT = re.compile(rf"({_QUOTED})|(?://|%)[^\n]*|/\*.*?(\*/|\Z)", re.DOTALL)
_TO_SEMICOLON = re.compile(rf"(?:{_QUOTED}|[^;])*+")
_MATLAB_MARK = re.compile(rf"{STRING}|\.\.\.[^\n]*+\n?|[][(){{}};,\n]")
_GAP = re.compile(r"[\s;,]*")
_WORD = re.compile(r"\w+|\S")
# What a word processor, or a copy from a PDF, makes of plain characters.
_TYPESET = str.maketrans("−–∗ˆ‘’“”\ufeff\u200b\f\v\x1a", "--*^''\"\"     ")
_LONGEST_PROBLEM = 600
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Line(int):
    """A line's number, with the name of its file if that is an included one."""

    file = ""

    @classmethod
    def of(cls, number: int, file: str) -> Self:
        line = cls(number)
        line.file = file
        return line

    def __str__(self) -> str:
        return f"{int(self)} of {self.file}" if self.file else str(int(self))


class ModelFileError(OracleError):
    """A Dynare file cannot be read, or asks for what is not supported."""

    def __init__(self, line: int | None, problem: str) -> None:
        super().__init__(line, problem)
        self.line, self.problem = line, problem[:_LONGEST_PROBLEM]

    def __str__(self) -> str:
        return self.problem if self.line is None else f"line {self.line}: {self.problem}"


class SteadyStateError(ModelFileError):
    """A `steady_state_model` block does not meet the equations."""


class LimitError(ModelFileError):
    """A file asks for more than `limits` allows."""


class OutOfTimeError(LimitError):
    """A file has used up its processor time."""


def printable(text: str) -> str:
    """Return the text with a mark in place of each character that would command a terminal."""
    return _CONTROL.sub("\ufffd", text)


def plain(text: str) -> str:
    """Return a file's text with plain line ends and signs, and nothing unsafe to quote."""
    return printable(re.sub(r"\r\n?", "\n", text).translate(_TYPESET))


@dataclass(frozen=True, eq=False)
class Statement:
    """`text` starts on row `row` of the expanded file, whose rows came from `lines`."""

    text: str
    row: int
    lines: Sequence[int] = field(repr=False)

    @property
    def line(self) -> int:
        return self.lines[self.row]

    @property
    def word(self) -> str:
        found = _WORD.search(self.text)
        return found[0] if found else ""

    def error(self, problem: str) -> ModelFileError:
        return ModelFileError(self.line, problem)


class Source:
    """A cursor over an expanded file whose comments have been blanked."""

    def __init__(self, text: str, lines: Sequence[int]) -> None:
        self._lines = lines
        self._text = _COMMENT.sub(self._blank, text)
        self._position = self.row = 0

    def next_word(self) -> str | None:
        """Return the first word of the next statement, or None at the end of the file."""
        self._move_to(self._end_of(_GAP))
        word = _WORD.match(self._text, self._position)
        return word[0] if word else None

    def sees(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.match(self._text, self._position))

    def statement(self) -> Statement:
        """Take a statement of Dynare's, which runs to its semicolon."""
        statement = self._take(self._end_of(_TO_SEMICOLON))
        if self._position == len(self._text) and statement.text.strip().lower() != "end":
            raise statement.error(f'the statement that starts with "{statement.word}" needs a ";".')
        return statement

    def word(self) -> Statement:
        return self._take(self._end_of(_WORD))

    def matlab(self) -> Statement:
        """Take a statement of MATLAB's, which also ends at a comma, or with its line."""
        depth = 0
        for mark in _MATLAB_MARK.finditer(self._text, self._position):
            depth += (mark[0] in "([{") - (mark[0] in ")]}")
            if depth <= 0 and mark[0] in ";,\n":
                return self._take(mark.start())
        if depth > 0:
            raise ModelFileError(self._lines[self.row], "a bracket is never closed.")
        return self._take(len(self._text))

    def block(self, opening: Statement) -> Iterator[Statement]:
        """Take the statements up to `end`."""
        while self.next_word() is not None:
            statement = self.statement()
            if statement.text.strip().lower() == "end":
                return
            yield statement
        raise opening.error(f'the {opening.word} block has no "end;".')

    def _take(self, end: int) -> Statement:
        statement = Statement(self._text[self._position : end], self.row, self._lines)
        self._move_to(end)
        return statement

    def _move_to(self, position: int) -> None:
        self.row += self._text.count("\n", self._position, position)
        self._position = position

    def _end_of(self, pattern: re.Pattern[str]) -> int:
        found = pattern.match(self._text, self._position)
        return found.end() if found else self._position

    def _blank(self, found: re.Match[str]) -> str:
        if found[2] == "":
            line = self._lines[found.string.count("\n", 0, found.start())]
            raise ModelFileError(line, 'this "/*" is never closed.')
        return found[1] or " " + "\n" * found[0].count("\n")
