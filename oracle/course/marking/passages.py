"""A script, a notebook or a text file as a run of text, code and figures. Nothing is run."""

import base64
import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePosixPath
from typing import Any, Literal

from oracle.course.downloads.contents import MAX_JSON_PARTS
from oracle.grading.classroom.files import is_code
from oracle.sandbox.charsets import decode, with_plain_newlines
from oracle.sandbox.sources import is_notebook

TAG = "answer-"
_MAX_PASSAGES = 20_000
STRING = (
    r"""(?:"{3}(?:[^"\\]|\\.|"(?!""))*+(?:"{3}|\Z)|'{3}(?:[^'\\]|\\.|'(?!''))*+(?:'{3}|\Z)"""
    r"""|"(?:[^"\\\n]|\\.)*+"?|'(?:[^'\\\n]|\\.)*+'?)"""
)
_LITERAL = re.compile(rf"([rRuU]?)({STRING})", re.DOTALL)
_LINE = re.compile(
    r"(?P<comment>#[^\n]*+)\n?"
    r"|(?:(?P<name>\w++) *+(?:: *+str *+)?= *+)?"
    rf"(?P<strings>[rRuU]?{STRING}|\((?:\s*+[rRuU]?{STRING})++\s*+\)) *+(?:#[^\n]*+)?(?:\n|\Z)"
    rf"|(?:{STRING}|#[^\n]*+|[^\n])++\n?|\n",
    re.DOTALL,
)
# An image pasted into Markdown, with whatever is left of the syntax around it.
_PASTED = re.compile(
    r"(?:!\[[^\]\n]{0,200}+\]\(|<img [^<>]{0,200}?)?"
    r"data:image/[\w+]{1,9};base64,([\w+/=]++)(?:\)|[\"'][^<>]{0,200}+>)?"
)
_IMAGE_TYPES = ("image/png", "image/jpeg", "image/gif", "image/svg+xml")


@dataclass(frozen=True)
class Passage:
    """A piece of a submission. A `figure` or a `document` has `data`, and its `text` is its name.

    `name` is the variable that the text is given to, or the problem that its cell is tagged with.
    """

    kind: Literal["text", "code", "output", "figure", "document"]
    text: str = ""
    data: bytes = b""
    name: str = ""
    #: In a script, the line at which a piece of code starts, or that showed a figure.
    line: int = 0


def passages(name: PurePosixPath, data: bytes) -> list[Passage]:
    """Return what a file holds, or as much of it as can be read."""
    found: list[Passage] = []
    with suppress(ValueError, RecursionError, LookupError, TypeError, AttributeError):
        text = with_plain_newlines(decode(data).text)
        if not is_code(name):
            found += islice(_markdown(text), _MAX_PASSAGES)
        elif not is_notebook(name.name, text):
            found += islice(_code(text, in_script=True), _MAX_PASSAGES)
        elif sum(map(text.count, ",[{")) < MAX_JSON_PARTS:
            for cell in json.loads(text, strict=False)["cells"]:
                with suppress(ValueError, LookupError, TypeError, AttributeError):
                    found += islice(_cell(cell), _MAX_PASSAGES - len(found))
    return found


def with_figures(script: Sequence[Passage], shown: Sequence[Any]) -> list[Passage]:
    """Return a script's passages, with each figure after the line of code that showed it."""
    found = list(script)
    for line, png in shown:
        before = max((i for i, x in enumerate(found) if 0 < x.line <= line), default=len(found))
        found.insert(before + 1, Passage("figure", data=_decoded(png), line=line))
    return found


def _cell(cell: Mapping[str, Any]) -> Iterator[Passage]:
    text = with_plain_newlines("".join(cell.get("source") or ""))
    for tag in (cell.get("metadata") or {}).get("tags") or ():
        if tag.startswith(TAG):
            yield Passage("text", name=tag.removeprefix(TAG))
    if cell["cell_type"] == "code":
        yield from _code(text, in_script=False)
    else:
        yield from _markdown(re.sub(r"!\[[^\]\n]{0,200}+\]\(attachment:[^)\n]{0,200}+\)", "", text))
    attachments = (cell.get("attachments") or {}).values()
    for output in [*({"data": x} for x in attachments), *(cell.get("outputs") or ())]:
        forms = {kind: x for kind, x in output.get("data", {}).items() if not isinstance(x, dict)}
        if kind := next((kind for kind in _IMAGE_TYPES if kind in forms), None):
            image = "".join(forms[kind])
            yield Passage("figure", data=image.encode() if "svg" in kind else _decoded(image))
        elif typeset := forms.get("text/markdown") or forms.get("text/latex"):
            yield from _markdown("".join(typeset))
        elif plain := output.get("text") or forms.get("text/plain"):
            yield Passage("output", "".join(plain))


def _markdown(text: str) -> Iterator[Passage]:
    for index, piece in enumerate(_PASTED.split(text)):
        if index % 2:
            yield Passage("figure", data=_decoded(piece))
        else:
            yield from (Passage("text", line) for line in f"{piece}\n\n".splitlines(keepends=True))


def _code(source: str, in_script: bool) -> Iterator[Passage]:
    """In a script, comments and bare strings are text: exporting a notebook makes them of it."""
    code, following = [], 1
    for line in _LINE.finditer(source):
        number, following = following, following + line[0].count("\n")
        if not in_script and not line["name"]:
            code.append(line[0])  # a cell stays whole, so that it is one problem's or another's
        elif line["strings"]:
            text = "".join(map(_as_typed, _LITERAL.finditer(line["strings"])))
            if line["name"]:
                yield Passage("code", f"{line['name']} = ...\n", name=line["name"])
            yield from (replace(x, name=line["name"] or "") for x in _markdown(text))
        elif line["comment"]:
            yield Passage("text", re.sub(r"^# (?:In\[.*\]:)?|^#$", "", line["comment"]) + "\n")
        else:
            yield Passage("code", line[0], line=number)
    if code:
        yield Passage("code", "".join(code) + "\n")


def _as_typed(literal: re.Match[str]) -> str:
    r"""Return a string's text, in which `\beta` and `\nu` stay LaTeX even if it is not raw."""
    is_raw, quoted = literal[1].lower() == "r", literal[2]
    quote = quoted[:3] if quoted[:3] == quoted[0] * 3 else quoted[0]
    text = quoted.removeprefix(quote).removesuffix(quote)
    if not is_raw:
        escapes = {"n": "\n", "\n": ""}
        text = re.sub(r"""\\([\\"'\n]|n(?![a-z]))""", lambda x: escapes.get(x[1], x[1]), text)
    first, newline, rest = text.partition("\n")
    return first + newline + textwrap.dedent(rest)


def _decoded(image: str) -> bytes:
    try:
        return base64.b64decode(f"{image}==")
    except ValueError:
        return b""
