"""A script or a notebook as cells of code, in whatever form it was saved, exported or pasted."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from .charsets import CODE_PAGES, decode, with_plain_newlines
from .syntax import SHELL, Cell, parse

_DECLARED_CODING = re.compile(rb"\A(?:.*\n)?[ \t]*#.*?coding[:=][ \t]*([-\w.]+)")
_GREEK_NAME = re.compile(r"(?<![A-Za-z])[Α-Ωα-ω]+(?![A-Za-z])")
_CELL_MAGIC = re.compile(r"\s*%%(\w+)(.*)")
MAGICS_AROUND_CODE = {"time", "capture", "prun"}
WRITING_MAGICS = {"writefile", "file"}
_PROMPTED = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+[ \t]*>>> |(?:.*\n)*?(?:>>> |In \[[\d ]*\]: )")
_PROMPT = re.compile(r"(?m)^[ \t]*(?:>>>|In \[[\d ]*\]:)(?: |$).*(?:\n[ \t]*\.{3,}:?(?: .*|$))*")
_PROMPT_START = re.compile(r"(?m)^[ \t]*(?:>>>|In \[[\d ]*\]:|\.{3,}:?) ?")
_COLAB_MARK = "# Commented out IPython magic to ensure Python compatibility.\n"
# A whole cell that starts with a cell magic, or else one that runs up to the next cell of text.
_COLAB_CELL = re.compile(
    rf'{_COLAB_MARK}(?:((?=(?:# (?:#.*)?\n)*# %%)(?:#.*\n?)+)|(?:(?!"""|{_COLAB_MARK}).*\n?)*)'
)


def read_cells(path: Path) -> list[Cell]:
    """A notebook's code cells, or a script as one cell. Raises ValueError with the cause."""
    text = read_source(path)
    if is_notebook(path.name, text):
        return notebook_cells(text)
    text = _COLAB_CELL.sub(_uncommented, text) if _COLAB_MARK in text else text
    return [Cell("<script>", _without_prompts(text))]


def _uncommented(cell: re.Match[str]) -> str:
    """Restore the magics that Colab turns into comments when it exports a script."""
    if cell[1] is None:
        return re.sub(r"(?m)^# (?=%(?:run|pylab|cd|time)\b|[ \t]+%)", "", cell[0])
    code = _as_python(re.sub(r"(?m)^# ?", "", cell[1]))
    return "\n" + code + "\n" * (cell[1].count("\n") - code.count("\n"))


def _without_prompts(text: str) -> str:
    """Strip `>>>` and `In [1]:` from code that was pasted from a console."""
    if not ((">>> " in text or "In [" in text) and _PROMPTED.match(text)):
        return text
    text = _PROMPT.sub(lambda typed: _PROMPT_START.sub("", typed[0]), text)
    return re.sub(r"(?m)^Out\[\d+\]:.*", "", text)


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
    return _as_python(with_plain_newlines("".join(cell.get("source") or cell.get("input") or "")))


def _as_python(text: str) -> str:
    """Return a cell without its prompts and cell magics, on the same lines."""
    lines = _without_prompts(text).split("\n")
    for number, line in enumerate(lines):
        if magic := _CELL_MAGIC.match(line):
            if magic[1] in WRITING_MAGICS:
                body = "\n".join(text.split("\n")[number + 1 :])
                return "\n" * number + f"{SHELL}.run_cell_magic{(magic[1], magic[2], body)!r}"
            if magic[1] not in MAGICS_AROUND_CODE:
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
