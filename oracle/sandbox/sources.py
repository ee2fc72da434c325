"""A script or a notebook as cells of Python, with no kernel and no magics."""

import ast
import json
import re
import textwrap
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .charsets import CODE_PAGES, decode, with_plain_newlines

_DECLARED_CODING = re.compile(rb"\A(?:.*\n)?[ \t]*#.*?coding[:=][ \t]*([-\w.]+)")
_GREEK_NAME = re.compile(r"(?<![A-Za-z])[Α-Ωα-ω]+(?![A-Za-z])")
_CELL_MAGIC = re.compile(r"\s*%%(\w+)")
_MAGICS_AROUND_CODE = {"time", "capture", "prun"}
_TIMED = re.compile(r"(\s*(?:[\w\s,.]+=\s*)?)%time\s+(.*)")
_NOT_PYTHON = re.compile(r"(\s*)(?:(?:[\w\s,.]+=\s*)?[%!]|\?|[\w.]+\?+\s*$|(?:pip|conda|cd) )")


@dataclass(frozen=True)
class Cell:
    """A piece of code, with the `filename` that tracebacks and `messages.place` know it by."""

    filename: str
    text: str


def read_cells(path: Path) -> list[Cell]:
    """A notebook's code cells, or a script as one cell. Raises ValueError with the cause."""
    text = read_source(path)
    return notebook_cells(text) if is_notebook(path.name, text) else [Cell("<script>", text)]


def is_notebook(name: str, text: str) -> bool:
    """Whether a file is a notebook, going by its content, since files get renamed."""
    if name.lower().endswith(".ipynb"):
        return text.lstrip()[:1] in ("{", "<", "")
    return bool(re.match(r'\s*\{\s*"(cells|metadata|nbformat\w*)"', text))


def notebook_cells(text: str) -> list[Cell]:
    if text.lstrip().startswith("<"):
        raise ValueError("it is a web page, not a notebook")
    try:
        notebook = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not a whole notebook ({error.msg}: line {error.lineno})") from None
    try:
        sheets = notebook.get("worksheets") or [notebook]
        code = [cell for sheet in sheets for cell in sheet["cells"] if cell["cell_type"] == "code"]
        return [Cell(f"<cell {n}>", _cell_text(cell)) for n, cell in enumerate(code, start=1)]
    except (AttributeError, KeyError, TypeError):
        raise ValueError("it is JSON, but has no notebook cells") from None


def _cell_text(cell: dict[str, Any]) -> str:
    lines = with_plain_newlines("".join(cell.get("source") or cell.get("input") or "")).split("\n")
    for number, line in enumerate(lines):
        if magic := _CELL_MAGIC.match(line):
            if magic[1] not in _MAGICS_AROUND_CODE:
                return ""
            lines[number] = ""
        elif line.strip()[:1] not in ("", "#"):
            break
    return "\n".join(lines)


def read_source(path: Path) -> str:
    data = path.read_bytes()
    decoded = decode(data)
    if decoded.encoding.startswith("utf"):
        return with_plain_newlines(decoded.text)
    # In a code page, Greek variables are the likeliest reason for a name that is not ASCII.
    declared = [match.decode() for match in _DECLARED_CODING.findall(data)]
    greek = ["cp1253"] if _GREEK_NAME.search(data.decode("cp1253", errors="replace")) else []
    for encoding in [*declared, *greek, decoded.encoding, *CODE_PAGES]:
        with suppress(LookupError, ValueError, SyntaxError):
            text = with_plain_newlines(data.decode(encoding))
            notebook = is_notebook(path.name, text)
            for cell in notebook_cells(text) if notebook else [Cell("<script>", text)]:
                if not cell.text.isascii():
                    parse(cell)
            return text
    return with_plain_newlines(decoded.text)


def parse(cell: Cell) -> list[ast.stmt]:
    """The cell's statements. Line numbers are kept, and `SyntaxError` is raised as usual.

    Only a line that Python rejects can be a magic, so a `%` in a string or at the start of a
    continued expression is never touched.
    """
    lines = cell.text.split("\n")
    while True:
        try:
            return ast.parse("\n".join(lines), cell.filename).body
        except SyntaxError as error:
            before = list(lines)
            if isinstance(error, IndentationError):
                lines = textwrap.dedent("\n".join(lines)).split("\n")
            if error.lineno and error.lineno <= len(lines):
                _repair(lines, error.lineno - 1)
            if lines == before:
                raise


def _repair(lines: list[str], index: int) -> None:
    line = lines[index]
    if timed := _TIMED.fullmatch(line):
        lines[index] = timed[1] + timed[2]
    elif magic := _NOT_PYTHON.match(line):
        lines[index] = magic[1] + "pass"
        while line.endswith("\\") and index + 1 < len(lines):
            index += 1
            line, lines[index] = lines[index], ""
    else:  # code pasted from a web page or a slide
        lines[index] = line.replace("\xa0", " ").replace("\u200b", "").replace("\ufeff", "")
