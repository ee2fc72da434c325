"""Dynare's macro processor: `@#` directives and `@{}`, expanded before anything else is read."""

import math
import operator
import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from oracle.dynare import limits
from oracle.dynare.folder import Folder
from oracle.dynare.source import LimitError, Line, ModelFileError, Statement, plain, printable
from oracle.dynare.syntax import MACRO, Node, Parser
from oracle.errors import suggestion

_DIRECTIVE = re.compile(r'[ \t]*@#[ \t]*(\w*)((?:"[^"]*"|(?!//).)*+)')
_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}])*+)(\}?)')
_FIRST_LINE_OPTIONS = re.compile(r"\s*//\s*--\+\s*options:(.*)\+--")
_CLOSED_BY = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SIMPLE = ("define", "include", "includepath", "error", "echo", "echomacrovars", "line")
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": lambda a, b: [x for x in a if x not in b] if isinstance(a, list) else a - b,
    "*": lambda a, b: (
        [(*_tuple(x), *_tuple(y)) for x, y in product(a, b)] if isinstance(a, list) else a * b
    ),
    "/": operator.truediv,
    "^": math.pow,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "in": lambda a, b: a in b,
    "|": lambda a, b: a + [x for x in b if x not in a],
    "&": lambda a, b: [x for x in b if x in a],
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(math, name)
        for name in "exp log log10 sqrt sin cos tan floor ceil trunc erf gamma".split()  # noqa: SIM905
    },
    "ln": math.log,
    "abs": abs,
    "min": min,
    "max": max,
    "sum": sum,
    "mod": math.fmod,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "sign": lambda x: (x > 0) - (x < 0),
    "length": len,
    "isempty": lambda x: not len(x),
    "isboolean": lambda x: isinstance(x, bool),
    "isreal": lambda x: isinstance(x, float),
    "isstring": lambda x: isinstance(x, str),
    "isarray": lambda x: isinstance(x, list),
    "istuple": lambda x: isinstance(x, tuple),
}
_CASTS: dict[str, Callable[[Any], Any]] = {"string": lambda x: _shown(x), "real": float}
_CAST = re.compile(r"\(\s*(string|real)\s*\)\s*(\w+)?")


class _Function(NamedTuple):
    arguments: list[str]
    body: Node


@dataclass
class _Row:
    """A line of text, or a directive. A block has a branch for each `@#if`, `@#else` or `@#for`."""

    directive: str
    text: str
    line: Line
    branches: list[tuple["_Row", list["_Row"]]] = field(default_factory=list)

    def parser(self, text: str | None = None) -> Parser:
        text = self.text if text is None else text
        text = _CAST.sub(lambda cast: f"{cast[1]}({cast[2]})" if cast[2] else cast[1], text)
        return Parser(Statement(text, 0, [self.line]), MACRO)


def expand(text: str, folder: Folder) -> tuple[str, list[int]]:
    """Return the expanded text, and the line that each of its rows came from.

    >>> expand("@#for i in 1:2\\nx@{i}\\n@#endfor", Folder())
    ('x1\\nx2', [2, 2])
    """
    expander = _Expander(folder)
    options = _FIRST_LINE_OPTIONS.match(text)
    for definition in re.findall(r"-D(\S+)", plain(options[1])) if options else []:
        expander.run([_Row("define", definition, Line(1))])
    expander.run(expander.rows_of(text, ""))
    return "\n".join(expander.rows), expander.lines or [1]


class _Expander:
    def __init__(self, folder: Folder) -> None:
        self.rows: list[str] = []
        self.lines: list[int] = []
        self._folder, self._places, self._including = folder, [""], list[str]()
        self._values = ChainMap[str, Any]({"true": True, "false": False})
        self._steps = self._read = self._written = 0

    def rows_of(self, text: str, file: str) -> list[_Row]:
        self._read += len(text)
        if self._read > limits.CHARACTERS:
            raise LimitError(None, f"The file has more than {limits.CHARACTERS:,} characters.")
        top: list[_Row] = []
        unclosed: list[_Row] = []
        numbered = enumerate(plain(text).split("\n"), start=1)
        for number, content in numbered:
            row = _Row("", content, Line.of(number, file))
            while (found := _DIRECTIVE.match(content)) and found[2].rstrip().endswith("\\\\"):
                self._spend(row.line, len(content) // 10)
                content = found[0].rstrip()[:-2] + " " + next(numbered, (0, ""))[1]
            if found:
                row.directive, row.text = found[1].lower(), found[2].strip()
            closing = _CLOSED_BY[unclosed[-1].directive] if unclosed else None
            if row.directive == closing:
                unclosed.pop()
            elif row.directive in ("else", "elseif") and closing == "endif":
                unclosed[-1].branches.append((row, []))
            elif found and row.directive not in (*_CLOSED_BY, *_SIMPLE):
                raise ModelFileError(row.line, f'"@#{row.directive}" is not expected here.')
            else:
                (unclosed[-1].branches[-1][1] if unclosed else top).append(row)
                if row.directive in _CLOSED_BY:
                    row.branches.append((row, []))
                    unclosed.append(row)
        for row in unclosed:
            closing = _CLOSED_BY[row.directive]
            raise ModelFileError(row.line, f'this "@#{row.directive}" has no "@#{closing}".')
        return top

    def run(self, rows: Sequence[_Row]) -> None:
        for row in rows:
            try:
                self._run(row)
            except (TypeError, ValueError, ArithmeticError, IndexError):
                problem = "the macro expression cannot be worked out for these values."
                raise ModelFileError(row.line, problem) from None
            except RecursionError:
                raise LimitError(row.line, "the macros nest too deeply.") from None

    def _run(self, row: _Row) -> None:
        if row.directive or "@{" in row.text:
            self._spend(row.line, 1 + len(row.text) // 10)
        match row.directive:
            case "":
                text = _SUBSTITUTION.sub(lambda found: self._substituted(row, found), row.text)
                self._write(row.line, len(text) + 1)
                self.rows.append(text)
                self.lines.append(row.line)
            case "define":
                self._define(row.parser())
            case "if" | "ifdef" | "ifndef":
                self.run(next((body for head, body in row.branches if self._holds(head)), []))
            case "for":
                parser = row.parser()
                loop = parser.expression()
                condition = [parser.expression()] if parser.accept("when") else []
                parser.finish()
                for _ in self._turns(loop, *condition):
                    self.run(row.branches[0][1])
            case "include":
                self._include(row, self._text_of(row))
            case "includepath":
                self._places.append(self._text_of(row))
            case "error":
                raise ModelFileError(row.line, f"the file stops itself: {self._text_of(row):.200}")

    def _spend(self, line: int, steps: float) -> None:
        self._steps += int(min(steps, 1e18))
        if self._steps > limits.MACRO_STEPS:
            raise LimitError(line, f"the macros take more than {limits.MACRO_STEPS:,} steps.")

    def _write(self, line: int, characters: int) -> None:
        self._written += characters
        if self._written > limits.CHARACTERS + 1:
            raise LimitError(line, f"the macros expand to over {limits.CHARACTERS:,} characters.")

    def _text_of(self, row: _Row) -> str:
        return _shown(self._value(row.parser().whole()))

    def _substituted(self, row: _Row, found: re.Match[str]) -> str:
        try:
            if not found[2]:
                raise ModelFileError(row.line, 'this "@{" is never closed.')
            return _shown(self._value(row.parser(found[1]).whole()))
        except ModelFileError as error:
            is_comment = re.search(r"%|//|/\*|^\s*\*\s", row.text[: found.start()])
            if isinstance(error, LimitError) or not is_comment:
                raise
            return found[0]

    def _define(self, parser: Parser) -> None:
        name = parser.take("name").text
        if parser.peek().text == "(":
            arguments = _names(parser.atom())
            parser.expect("=")
            self._values[name] = _Function(arguments, parser.whole())
        elif parser.done:
            self._values[name] = 1.0
        else:
            parser.expect("=")
            self._values[name] = self._value(parser.whole())

    def _holds(self, row: _Row) -> bool:
        if row.directive in ("ifdef", "ifndef"):
            return (row.parser().take("name").text in self._values) == (row.directive == "ifdef")
        return row.directive == "else" or _truth(self._value(row.parser().whole()))

    def _turns(self, loop: Node, condition: Node | None = None) -> Iterator[None]:
        """Bind the names of `names in values` to each value in turn."""
        if loop.value != ("in",):
            raise ModelFileError(loop.line, 'a macro loop needs "NAME in VALUES".')
        names, values = _names(loop.parts[0]), self._value(loop.parts[1])
        if not isinstance(values, list):
            raise TypeError
        for value in values:
            self._spend(loop.line, 1)
            self._values.update(zip(names, value if len(names) > 1 else [value], strict=True))
            if condition is None or _truth(self._value(condition)):
                yield

    def _include(self, row: _Row, name: str) -> None:
        name = printable(name)
        if name in self._including or len(self._including) >= limits.INCLUDE_DEPTH:
            raise LimitError(row.line, f'"{name}" includes itself, or includes nest too deeply.')
        text = self._folder.included(name, self._places, row.line)
        self._including.append(name)
        self.run(self.rows_of(text, name))
        self._including.pop()

    def _value(self, node: Node) -> Any:
        value = self._work_out(node)
        self._spend(node.line, 1 + _size(value) // 20)
        return float(value) if type(value) is int else value

    def _work_out(self, node: Node) -> Any:
        match node.kind, node.parts:
            case "name", _:
                if node.value not in self._values:
                    hint = suggestion(node.value, list(self._values)[2:200])
                    raise ModelFileError(node.line, f'no macro "{node.value}" is defined.{hint}')
                return self._values[node.value]
            case "unary", [operand]:
                value = self._value(operand)
                return (
                    -value if node.value == "-" else +value if node.value == "+" else _untrue(value)
                )
            case "chain", _:
                return self._chain(node)
            case "tuple", entries:
                return tuple(map(self._value, entries))
            case "array", rows:
                return [self._value(entry) for row in rows for entry in row.parts]
            case "each", [entry, *loop]:
                return [self._value(entry) for _ in self._turns(*loop)]
            case "index", [target, *places]:
                return self._entries(self._value(target), [self._value(x) for x in places])
            case "call", [Node(value="defined"), name]:
                return name.value in self._values
            case "call", [name, *arguments]:
                return self._call(name, [self._value(x) for x in arguments])
        return node.value

    def _chain(self, node: Node) -> Any:
        if node.value[0] in ("||", "&&"):
            truths = (_truth(self._value(part)) for part in node.parts)
            return any(truths) if node.value[0] == "||" else all(truths)
        value, *others = map(self._value, node.parts)
        if node.value[0] == ":":
            step, last = others if len(others) > 1 else (1.0, *others)
            count = math.floor((last - value) / step + 1e-10) + 1
            self._spend(node.line, max(count, 0))
            return [value + step * i for i in range(count)]
        for sign, other in zip(node.value, others, strict=True):
            if sign not in ("+", "==", "!="):
                self._spend(node.line, _size(value) * _size(other) // 20)
            if sign == "*" and isinstance(value, str | tuple) | isinstance(other, str | tuple):
                raise TypeError
            value = _OPERATORS[sign](value, other)
        return value

    def _call(self, name: Node, arguments: list[Any]) -> Any:
        function = self._values.get(name.value)
        if isinstance(function, _Function):
            bound = dict(zip(function.arguments, arguments, strict=True))
            self._values = self._values.new_child(bound)
            try:
                return self._value(function.body)
            finally:
                self._values = self._values.parents
        if not (known := (_FUNCTIONS | _CASTS).get(name.value)):
            raise ModelFileError(name.line, f'the macro function "{name.value}" is not known.')
        return known(*arguments)

    @staticmethod
    def _entries(whole: Any, places: list[Any]) -> Any:
        chosen = [x for place in places for x in (place if isinstance(place, list) else [place])]
        if any(x != int(x) or x < 1 for x in chosen):
            raise IndexError
        entries = [whole[int(x) - 1] for x in chosen]
        if isinstance(whole, str):
            return "".join(entries)
        return entries[0] if len(entries) == 1 else entries


def _names(node: Node) -> list[str]:
    entries = node.parts if node.kind == "tuple" else [node]
    if any(entry.kind != "name" for entry in entries):
        raise ModelFileError(node.line, "only names can stand here.")
    return [entry.value for entry in entries]


def _truth(value: Any) -> bool:
    if not isinstance(value, bool | float):
        raise TypeError
    return bool(value)


def _untrue(value: Any) -> bool:
    return not _truth(value)


def _tuple(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _size(value: Any) -> int:
    if type(value) in (list, tuple):
        return 1 + sum(map(_size, value))
    return len(value) if isinstance(value, str) else 1


def _shown(value: Any) -> str:
    if type(value) in (list, tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_shown, value)))
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"
