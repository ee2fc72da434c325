"""One parser for the three languages of a .mod file: Dynare's, its macros', and MATLAB's.

They differ in how their operators bind, and in MATLAB a space can part the entries of an array.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from oracle.dynare import limits
from oracle.dynare.source import STRING, LimitError, ModelFileError, Statement

Dialect = Mapping[str, int]


def _ranked(*levels: str) -> Dialect:
    return {symbol: rank for rank, level in enumerate(levels) for symbol in level.split()}


DYNARE = _ranked("== !=", "< > <= >=", "+ -", "* /")
MACRO = _ranked("||", "&&", "== !=", "< > <= >=", "in", ":", "|", "&", "+ -", "* /")
MATLAB = _ranked("||", "&&", "|", "&", "== ~= != < > <= >=", ":", "+ -", "* / \\ .* ./")

_TOKEN = re.compile(
    rf"""(?P<gap>(?:\s|\.\.\.[^\n]*)*+)(?:
        (?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)
      | (?P<name>[A-Za-z_][A-Za-z0-9_]*)
      | (?P<string>{STRING})
      | (?P<tex>\$[^$]*\$)
      | (?P<sign>[<>=!~]=|&&|\|\||\.[*/^']|\S)
      | (?P<end>\Z))""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    #: The blank space before it.
    gap: str


class Node(NamedTuple):
    """A piece of an expression.

    | `kind` | `value` | `parts` |
    | number, string, name | itself | |
    | chain | the signs between the parts | operands of one rank, so that no sum is deep |
    | unary | the sign | the operand |
    | call, index | the opening bracket | what is called or indexed, then the arguments |
    | field | its name | the structure |
    | array | the opening bracket | rows, each a tuple |
    | tuple, colon | | the entries |
    | each | | a macro comprehension's entry, its `name in values`, and its condition |
    """

    kind: str
    value: Any
    parts: tuple["Node", ...]
    line: int

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.parts)


def tokens_of(statement: Statement) -> list[Token]:
    tokens, row = [], statement.row
    for found in _TOKEN.finditer(statement.text):
        kind, row = str(found.lastgroup), row + found["gap"].count("\n")
        line = statement.lines[min(row, len(statement.lines) - 1)]
        tokens.append(Token(kind, found[kind], line, found["gap"]))
        if kind == "end":
            break
    return tokens


class Parser:
    """A cursor over one statement's tokens.

    >>> Parser(Statement("1 - k(-1)^a + 2", 0, [1])).whole().value
    ('-', '+')
    """

    def __init__(self, statement: Statement, dialect: Dialect = DYNARE) -> None:
        self._tokens, self._dialect = tokens_of(statement), dialect
        self._position = self._depth = 0
        self._in_array = False

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)]

    @property
    def done(self) -> bool:
        return self.peek().kind == "end"

    def take(self, kind: str | None = None) -> Token:
        token = self.peek()
        if token.kind == "end" or kind not in (None, token.kind):
            raise self.unexpected()
        self._position += 1
        return token

    def accept(self, text: str) -> bool:
        found = self.peek().text == text
        self._position += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected()

    def finish(self) -> None:
        if not self.done:
            raise self.unexpected()

    def unexpected(self) -> ModelFileError:
        kind, text, line, _ = self.peek()
        if kind == "end":
            return ModelFileError(line, "the statement ends too early. Is a bracket left open?")
        hint = ' Is a ";" or an operator missing before it?' if text[0].isalnum() else ""
        if text == "^":
            hint = " Write a power of a power with brackets."
        return ModelFileError(line, f'"{text:.40}" is not expected here.{hint}')

    def names(self) -> list[Token]:
        """Take the rest of the statement as a list of names."""
        names = []
        while not self.done:
            names.append(self.take("name"))
            self.accept(",")
        return names

    def options(self, brackets: str = "()") -> dict[str, str]:
        """Take options or tags, if there are any. One without a value maps to an empty string."""
        options: dict[str, str] = {}
        while self.accept(brackets[0]):
            while not self.accept(brackets[1]):
                name, pieces, depth = self.take("name").text.lower(), [], 0
                if self.accept("="):
                    while depth or self.peek().text not in (",", brackets[1]):
                        token = self.take()
                        depth += (token.text in ("(", "[")) - (token.text in (")", "]"))
                        pieces += [" " if token.gap else "", token.text]
                elif self.peek().text not in (",", brackets[1]):
                    raise self.unexpected()
                options[name] = "".join(pieces).strip().strip("'\"")
                self.accept(",")
        return options

    def whole(self) -> Node:
        """Take the rest of the statement as one expression."""
        node = self.expression()
        self.finish()
        return node

    def expression(self, lowest: int = 0) -> Node:
        left = self._signed()
        while (rank := self._rank()) >= lowest:
            signs, operands = [], [left]
            while self._rank() == rank:
                signs.append(self.take().text)
                operands.append(self.expression(rank + 1))
            left = Node("chain", tuple(signs), tuple(operands), left.line)
        return left

    def atom(self) -> Node:
        kind, text, line, _ = self.peek()
        if kind == "number":
            return Node(kind, float(self.take().text.lower().replace("d", "e")), (), line)
        if kind == "name":
            return Node(kind, self.take().text, (), line)
        if self.accept("("):
            entries = self._arguments(")")
            if len(entries) == 1:
                return entries[0]
            if self._dialect is not MACRO:
                raise ModelFileError(line, "these brackets must hold one expression.")
            return Node("tuple", "", entries, line)
        if kind == "string" and self._dialect is not DYNARE:
            return Node(kind, self.take().text[1:-1].replace("''", "'"), (), line)
        if text in ("[", "{") and self._dialect is not DYNARE:
            return self._array()
        raise self.unexpected()

    def _rank(self) -> int:
        token = self.peek()
        starts_entry = token.text in ("+", "-") and token.gap and not self.peek(1).gap
        if self._in_array and (starts_entry or _breaks_row(token)):
            return -1
        return self._dialect.get(token.text, -1)

    def _signed(self, is_exponent: bool = False) -> Node:
        self._depth += 1
        token = self.peek()
        if self._depth > limits.NESTING:
            raise LimitError(token.line, f"brackets nest more than {limits.NESTING} deep.")
        if token.text in (("+", "-") if self._dialect is DYNARE else ("+", "-", "!", "~")):
            node = Node("unary", self.take().text, (self._signed(is_exponent),), token.line)
        else:
            node = self._suffixed()
            while not is_exponent and self.peek().text in ("^", ".^"):
                node = Node("chain", (self.take().text,), (node, self._signed(True)), token.line)
                if self._dialect is DYNARE:
                    break
        self._depth -= 1
        return node

    def _suffixed(self) -> Node:
        is_name, node = self.peek().kind == "name", self.atom()
        while not (self._in_array and self.peek().gap):
            text = self.peek().text
            if text == "(" and (is_name or (self._dialect is MATLAB and node.kind != "number")):
                node = Node("call", self.take().text, (node, *self._arguments(")")), node.line)
                is_name = False
            elif (text == "[" and self._dialect is MACRO) or (
                text == "{" and self._dialect is MATLAB
            ):
                parts = (node, *self._arguments("]" if self.take().text == "[" else "}"))
                node = Node("index", text, parts, node.line)
            elif text == "." and self._dialect is not MACRO and self.peek(1).kind == "name":
                self.take()
                node, is_name = Node("field", self.take().text, (node,), node.line), True
            elif text in ("'", ".'") and self._dialect is MATLAB:
                node = Node("unary", self.take().text[-1], (node,), node.line)
            else:
                break
        return node

    def _arguments(self, closing: str) -> tuple[Node, ...]:
        outer, self._in_array = self._in_array, False
        arguments: list[Node] = []
        while not self.accept(closing):
            if arguments:
                self.expect(",")
            is_colon = self._dialect is MATLAB and self.accept(":")
            arguments.append(
                Node("colon", "", (), self.peek().line) if is_colon else self.expression()
            )
        self._in_array = outer
        return tuple(arguments)

    def _array(self) -> Node:
        opening = self.take()
        outer, self._in_array = self._in_array, self._dialect is MATLAB
        rows: list[list[Node]] = [[]]
        while not self.accept("]" if opening.text == "[" else "}"):
            if self.accept(";"):
                rows.append([])
                continue
            if self._in_array and _breaks_row(self.peek()):
                rows.append([])
            rows[-1].append(entry := self.expression())
            if self._dialect is MACRO and self.peek().text in ("for", "when"):
                loop = self.expression() if self.accept("for") else entry
                condition = [self.expression()] if self.accept("when") else []
                self.expect("]")
                shown = entry.parts[0] if loop is entry and entry.parts else entry
                return Node("each", "", (shown, loop, *condition), opening.line)
            self.accept(",")
        self._in_array = outer
        parts = tuple(Node("tuple", "", tuple(row), opening.line) for row in rows if row)
        return Node("array", opening.text, parts, opening.line)


def _breaks_row(token: Token) -> bool:
    return "\n" in token.gap and "..." not in token.gap
