"""What a file seems to define, read without running it, for choosing among a student's files."""

import json
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from oracle.grading.classroom.files import is_typed
from oracle.grading.models.problem import is_model
from oracle.sandbox.charsets import decode, with_plain_newlines
from oracle.sandbox.sources import is_notebook, notebook_cells

# Parsed JSON can take thirty times the memory of its text, unless it is mostly long strings.
_MAX_SCANNED_BYTES = 64 * 2**20
MAX_JSON_PARTS = 10_000_000
_LARGE_NOTEBOOK_BYTES = 4 * 2**20
_DEFINITION = re.compile(r"(?:def\s++(\w++)\s*+\(|(\w++)\s*+(?::[^=]*+)?=(?!=))")
_IMPORT = re.compile(r"^[ \t]*+(?:from|import)[ \t]++([\w.]++)(?:[ \t]++import\b(.*+))?", re.M)
_RUN = re.compile(r"""(?:%run|%load|'run', ?')[ \t"']*+(?:-\w++ ++)*+(?:\./)?([^.\n"']++)""")
_RETURNS_A_VALUE = re.compile(r"\breturn\b ?+(?!None\b|\.\.\.|$)")
# What is left of `0, 0`, `np.nan` or `{"c": 0.0}` without these has no letter.
_CONSTANT = re.compile(
    r"""(["']).*?\1|\b(?:\d[\w.]*+|None|True|False|nan|inf|float|np|numpy|math|array|zeros)\b"""
)
# A placeholder such as `""`, `...` or `{"c": "", "l": None}`.
_BLANK = re.compile(r"""(?:["']\w++["'] ?:|None|\.\.\.|r?["']|[{}, ])*+""")
_NOTHING = ("0", "0.0", "np.nan")
_LANGUAGE = re.compile(r'"(?:kernelspec|language_info)":\s*+\{([^{}]*+)')
_PROSE = re.compile(r"""("{3}|'{3})(.*?)(?:\1|\Z)|#[^\n]*+""", re.DOTALL)


@dataclass(frozen=True)
class Contents:
    """What a file imports and defines.

    Of the `started` names, a `valued` one gives at least a constant, as `return 0, 0` does, and a
    `written` one gives more. A file that is not `readable` is damaged, or is not Python.
    """

    started: set[str] = field(default_factory=set)
    valued: set[str] = field(default_factory=set)
    written: set[str] = field(default_factory=set)
    imported_modules: set[str] = field(default_factory=set)
    imported_names: set[str] = field(default_factory=set)
    readable: bool = True


def scan(name: PurePosixPath, data: bytes, wanted: Collection[str]) -> Contents:
    if len(data := without_outputs(name, data)) > _MAX_SCANNED_BYTES:
        # So large a program is more likely the work than a starter is.
        return Contents(written=set() if is_typed(name) else set(wanted), readable=False)
    if is_typed(name):
        from oracle.grading.typed import AnswerSheet

        sheet = AnswerSheet(data, wanted)
        answers = {x: outcome.value for x in wanted for outcome in sheet.read(x).outcomes}
        given = {x for x, text in answers.items() if text}
        return Contents(set(answers), given, given, readable=bool(answers))
    languages = []
    try:
        text = with_plain_newlines(decode(data).text)
        if is_notebook(name.name, text):
            languages = _LANGUAGE.findall(text)
            text = "\n".join(cell.text for cell in notebook_cells(text))
    except (ValueError, RecursionError):
        return Contents(readable=False)
    is_python = not languages or any("python" in language.lower() for language in languages)
    found = Contents(imported_modules=set(_RUN.findall(text)), readable=is_python)
    text = _PROSE.sub(_shortened, unicodedata.normalize("NFKC", text))
    for block in _blocks(text):
        if (match := _DEFINITION.match(block)) and (defined := match[1] or match[2]) in wanted:
            found.started.add(defined)
            rest = block[match.end() :]
            if _RETURNS_A_VALUE.search(rest) if match[1] else not _BLANK.fullmatch(rest):
                found.valued.add(defined)
                if _depends_on_arguments(rest) if match[1] else rest.strip() not in _NOTHING:
                    found.written.add(defined)
    for module, names in _IMPORT.findall(text):
        found.imported_modules.update(module.split("."), re.findall(r"\w+", names))
        found.imported_names.update(re.findall(r"\w+|\*", names))
    if is_model(name):
        from oracle.grading.models.handed_in import has_equations

        # Model files are rivals of one another, and of no script.
        found = Contents(started={".mod"}, written={".mod"} if has_equations(data) else set())
    return found


def without_outputs(name: PurePosixPath, data: bytes) -> bytes:
    """Return a large notebook with its code alone, and any other file as it is."""
    if len(data) < _LARGE_NOTEBOOK_BYTES or ".ipynb" not in name.name.lower():
        return data
    if sum(map(data.count, b",[{")) > MAX_JSON_PARTS:
        return data
    try:
        notebook = json.loads(decode(data).text, strict=False)
        for cell in notebook["cells"]:
            cell.update(outputs=[], attachments={})
            if cell["cell_type"] != "code":  # an image may be pasted into its text
                cell["source"] = re.sub(r";base64,[\w+/=]++", ";base64,", "".join(cell["source"]))
        notebook.get("metadata", {}).pop("widgets", None)
        return json.dumps(notebook, ensure_ascii=False).encode()
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
        return data


def _depends_on_arguments(function: str) -> bool:
    """Whether a function, from just after its opening bracket, is more than a placeholder."""
    signature, *rest = re.split(r"\) ?+(?:->[^:]*+)?:", function, maxsplit=1)
    body = "".join(rest)
    arguments = set(re.findall(r"(?:^|,) ?+\**+([^\W\d]\w*+)", signature))
    uses_them = not arguments or not arguments.isdisjoint(re.findall(r"\w+", body))
    returned = _CONSTANT.sub("", body.partition("return")[2])
    return uses_them and any(map(str.isalpha, returned))


def _shortened(prose: re.Match[str]) -> str:
    """Replace a comment by nothing, and a long string by a short one that is blank if it was."""
    return "" if not prose[1] else '"text"' if prose[2].strip() else '""'


def _blocks(text: str) -> Iterator[str]:
    """Each top-level statement, on one line."""
    for block in re.split(r"\n(?=\w)", text):
        yield " ".join(block.split())
