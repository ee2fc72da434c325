"""What a file seems to define, read without running it, for choosing among a student's files."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from oracle.grading.classroom.files import is_typed
from oracle.grading.models.problem import is_model
from oracle.sandbox.charsets import decode, with_plain_newlines
from oracle.sandbox.sources import is_notebook, notebook_cells

# Parsed JSON can take thirty times the memory of its text.
_MAX_SCANNED_BYTES = 64 * 2**20
_DEFINITION = re.compile(r"(?:def\s++(\w++)\s*+\(|(\w++)\s*+(?::[^=]*+)?=(?!=))")
_IMPORT = re.compile(r"^[ \t]*+(?:from|import)[ \t]++([\w.]++)(?:[ \t]++import\b(.*+))?", re.M)
_RUN = re.compile(r"""(?:%run|%load|'run', ?')[ \t"']*+(?:-\w++ ++)*+(?:\./)?([^.\n"']++)""")
_RETURNS_A_VALUE = re.compile(r"\breturn\b ?+(?!None\b|\.\.\.|$)")
# A placeholder such as `""`, `...` or `{"c": "", "l": None}`.
_BLANK = re.compile(r"""(?:["']\w++["'] ?:|None|\.\.\.|r?["']|[{}, ])*+""")
_PROSE = re.compile(r"""("{3}|'{3})(.*?)(?:\1|\Z)|#[^\n]*+""", re.DOTALL)


@dataclass(frozen=True)
class Contents:
    """What a file imports and defines. A `written` name has more than a placeholder."""

    started: set[str] = field(default_factory=set)
    written: set[str] = field(default_factory=set)
    imported_modules: set[str] = field(default_factory=set)
    imported_names: set[str] = field(default_factory=set)


def scan(name: PurePosixPath, data: bytes, wanted: Collection[str]) -> Contents:
    if len(data) > _MAX_SCANNED_BYTES:
        return Contents()
    if is_typed(name):
        from oracle.grading.typed import AnswerSheet

        sheet = AnswerSheet(data, wanted)
        answers = {x: outcome.value for x in wanted for outcome in sheet.read(x).outcomes}
        return Contents(set(answers), {x for x, text in answers.items() if text})
    try:
        text = with_plain_newlines(decode(data).text)
        if is_notebook(name.name, text):
            text = "\n".join(cell.text for cell in notebook_cells(text))
    except (ValueError, RecursionError):
        return Contents()
    found = Contents(imported_modules=set(_RUN.findall(text)))
    text = _PROSE.sub(_shortened, unicodedata.normalize("NFKC", text))
    for block in _blocks(text):
        if (match := _DEFINITION.match(block)) and (defined := match[1] or match[2]) in wanted:
            found.started.add(defined)
            rest = block[match.end() :]
            if _RETURNS_A_VALUE.search(rest) if match[1] else not _BLANK.fullmatch(rest):
                found.written.add(defined)
    for module, names in _IMPORT.findall(text):
        found.imported_modules.update(module.split("."), re.findall(r"\w+", names))
        found.imported_names.update(re.findall(r"\w+|\*", names))
    if is_model(name):
        from oracle.grading.models.handed_in import has_equations

        # Model files are rivals of one another, and of no script.
        found = Contents(started={".mod"}, written={".mod"} if has_equations(data) else set())
    return found


def _shortened(prose: re.Match[str]) -> str:
    """Replace a comment by nothing, and a long string by a short one that is blank if it was."""
    return "" if not prose[1] else '"text"' if prose[2].strip() else '""'


def _blocks(text: str) -> Iterator[str]:
    """Each top-level statement, on one line."""
    for block in re.split(r"\n(?=\w)", text):
        yield " ".join(block.split())
