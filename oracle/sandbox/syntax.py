"""Parsing a cell as IPython would, and going on past a statement that cannot be parsed."""

import ast
import re
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from .messages import place, summary

#: The name under which translated magics find their `magics.Shell`.
SHELL = "__shell__"

_TIMED = re.compile(r"(\s*(?:[\w\s,.]+=\s*)?)%time\s+(.*)")
_HEEDED = re.compile(r"(\s*)(?:%|(?=run |cd ))(run|load|pylab|cd)\b\s*(.*)")
_NOT_PYTHON = re.compile(
    r"(\s*)(?:(?:[\w\s,.]+=\s*)?[%!]|\?|```|[\w.]+\?+\s*$|(?:pip3?|conda|ls|mkdir|cat) )"
)
_EXPORTED = re.compile(r"\bget_ipython\(\)(?=\.(?:run_(?:line|cell)_magic|magic|system)\()")
_COMPILERS = re.compile(r"jit|vectorize|cfunc")

_LEXEME = re.compile(
    r"""("{3}|'{3}) (?: \\. | (?!\1). )*+ \1 | (["']) (?: \\. | (?!\2)[^\n] )*+ \2?
    | \#[^\n]*+ | \\\n | ^@ | [()\[\]{}]
    | \n (?= [^\s\#)\]}] ) (?! (?:else|elif|except|finally)\b )""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_DEFINITION = re.compile(r"\n(?=def \w|class \w|import \w|from [\w.]+ import |@\w)")
_MAIN_GUARD = re.compile(r"\s*if\W+__name__\W+__main__.*\n")
_NEWER_SYNTAX = [
    # An f-string with its own quote, a backslash or a line break between braces.
    ((3, 12), r"""(?i)\b(?:fr?|rf)(["'])(?:(?!\1)[^{\n]|\{[^{}]*\})*\{[^{}]*(\1[^{}]*\1|\\|\n)"""),
    ((3, 12), r"(?m)^\s*(?:type \w+\s*(?:\[.*\]\s*)?=|(?:def|class) \w+\[)"),
    ((3, 13), r"(?m)^\s*(?:def|class|type) \w+\[[^\]]*="),
    ((3, 14), r"""(?m)[=(,]\s*t["']|^\s*except\*? [\w.]+(?:, *[\w.]+)+:"""),
    ((3, 15), r"(?m)^\s*lazy (?:import|from) |[\[({]\*\*?\w+ for "),
]


@dataclass(frozen=True)
class Cell:
    """A piece of code, with the `filename` that tracebacks and `messages.place` know it by."""

    filename: str
    text: str


@dataclass(frozen=True)
class Unparsed:
    """A statement with a syntax error, and an account of that error."""

    text: str
    problem: str


def statements(cell: Cell) -> list[ast.stmt | Unparsed]:
    """Return the cell's top-level statements, each parsed unless it holds a syntax error."""
    try:
        return list(parse(cell))
    except (SyntaxError, ValueError, RecursionError):
        return list(_one_by_one(cell.filename, textwrap.dedent(cell.text), 0))


def parse(cell: Cell) -> list[ast.stmt]:
    """Return the cell's statements. Line numbers are kept, and `SyntaxError` is raised as usual.

    Only a line that Python rejects can be a magic, so a `%` in a string or at the start of a
    continued expression is never touched.
    """
    text = _EXPORTED.sub(SHELL, cell.text) if "get_ipython" in cell.text else cell.text
    lines = text.split("\n")
    while True:
        try:
            tree = ast.parse("\n".join(lines), cell.filename)
        except SyntaxError as error:
            before = list(lines)
            if isinstance(error, IndentationError):
                lines = textwrap.dedent("\n".join(lines)).split("\n")
            if error.lineno and error.lineno <= len(lines):
                _repair(lines, error.lineno - 1)
            if lines == before:
                raise
        else:
            if "cache" in text:
                _drop_disk_caches(tree)
            return tree.body


def _repair(lines: list[str], index: int) -> None:
    line = lines[index]
    if timed := _TIMED.fullmatch(line):
        lines[index] = timed[1] + timed[2]
    elif magic := _HEEDED.fullmatch(line):
        lines[index] = f"{magic[1]}{SHELL}.run_line_magic({magic[2]!r}, {magic[3]!r})"
    elif magic := _NOT_PYTHON.match(line):
        lines[index] = magic[1] + "pass"
        while line.endswith("\\") and index + 1 < len(lines):
            index += 1
            line, lines[index] = lines[index], ""
    else:  # code pasted from a web page or a slide
        lines[index] = line.replace("\xa0", " ").replace("\u200b", "").replace("\ufeff", "")


def _drop_disk_caches(tree: ast.Module) -> None:
    """Take `cache=True` from numba's decorators, which refuse it for code that is in no file."""
    for node in ast.walk(tree):
        for call in getattr(node, "decorator_list", [node]):
            if isinstance(call, ast.Call) and _COMPILERS.search(ast.unparse(call.func)):
                call.keywords = [keyword for keyword in call.keywords if keyword.arg != "cache"]


def _one_by_one(filename: str, text: str, line: int) -> Iterator[ast.stmt | Unparsed]:
    """Parse each statement of `text` apart. So many lines of the cell come before it."""
    while text:
        piece = text[: _first_statement_end(text)]
        try:
            yield from parse(Cell(filename, "\n" * line + piece))
        except (SyntaxError, ValueError, RecursionError) as error:
            at = getattr(error, "lineno", None) or line + 1
            above = "".join(piece.splitlines(keepends=True)[: at - line - 1])
            if guard := _MAIN_GUARD.match(piece):
                body = textwrap.dedent(piece[guard.end() :])
                parts = list(_one_by_one(filename, body, line + guard[0].count("\n")))
                node = ast.parse("if __name__ == '__main__': pass").body[0]
                assert isinstance(node, ast.If)
                node.body += [part for part in parts if isinstance(part, ast.stmt)]
                yield node
                yield from (part for part in parts if isinstance(part, Unparsed))
            elif "unexpected indent" in str(error) and above.strip() and ":\n" not in above:
                text = text[len(above) :]
                yield from _one_by_one(filename, above, line)
                line += above.count("\n")
                continue
            elif "unicode error" in str(error) and piece.lstrip()[:1] in "\"'":
                pass  # prose with LaTeX in it, as Colab exports a text cell
            else:
                # A string that was left open may have swallowed the definitions below it.
                swallowed = _DEFINITION.search(piece, piece.find("def ") if piece[0] == "@" else 0)
                piece = piece[: swallowed.end()] if swallowed else piece
                yield Unparsed(piece, f"{summary(error)} ({place(filename, at)}){_versions(piece)}")
        text, line = text[len(piece) :], line + piece.count("\n")


def _first_statement_end(text: str) -> int:
    """Where the next line that starts a statement is, even if a bracket is never closed."""
    depth, first_break, is_decorator = 0, None, False
    for lexeme in _LEXEME.finditer(text):
        if lexeme[0] == "\n":
            if depth <= 0 and not is_decorator:
                return lexeme.end()
            if depth <= 0:
                is_decorator = False
                continue
            first_break = first_break or lexeme.end()
            if _DEFINITION.match(text, lexeme.start()):
                break
        is_decorator |= lexeme[0] == "@"
        depth += (lexeme[0] in "([{") - (lexeme[0] in ")]}")
    return first_break if first_break and depth > 0 else len(text)


def _versions(statement: str) -> str:
    """A sentence that names both versions, if the statement seems to need a newer Python."""
    own = sys.version_info[:2]
    newer = [
        since for since, sign in _NEWER_SYNTAX if since > own and re.search(sign, statement[:9999])
    ]
    if not newer:
        return ""
    needed, running = (".".join(map(str, version)) for version in (max(newer), own))
    return f". This looks like syntax of Python {needed} or later, and the grader runs {running}"
