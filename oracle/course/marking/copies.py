"""Submissions that are the same beyond the starter, apart from names, comments and spacing."""

import builtins
import hashlib
import keyword
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import PurePosixPath

from oracle.course.marking.passages import STRING
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.files import SubmittedFiles, is_code
from oracle.grading.models.problem import is_model
from oracle.sandbox.charsets import decode, with_plain_newlines
from oracle.sandbox.sources import is_notebook, notebook_cells

# Students who have never met write a textbook formula, or a short sentence, the same way.
FEWEST_TOKENS = 80
FEWEST_WORDS = 25
# In a class of this size, what nine in ten have written was probably handed out.
_TELLING_CLASS = 20
_MAX_BYTES = 2**23
_TOKEN = re.compile(rf"#[^\n]*+|\\\n|[rRfF]?{STRING}|\d[\w.]*+|\w++|\n[ \t]*+|\S", re.DOTALL)
_FIXED = {*keyword.kwlist, *dir(builtins)}

#: The digest of each top-level statement, with its number of tokens that the starter lacks.
Outline = dict[str, int]
_Line = tuple[str, ...]


class Outliner:
    """Reduces a submission to its outline, without the course's files and the starters."""

    def __init__(self, assignment: Assignment) -> None:
        handed_out = dict(assignment.files)
        for path in assignment.path.parent.glob("starter*"):
            with suppress(OSError):
                handed_out[path.name] = path.read_bytes()
        statements = (
            x for name in handed_out for x in _statements(PurePosixPath(name), handed_out[name])
        )
        self._given = {line for statement in statements for line in statement}

    def __call__(self, submitted: SubmittedFiles) -> Outline:
        names = [
            x for x in submitted.contents if x in submitted.entries.values() or x[-3:] == ".py"
        ]
        outline, room = {}, _MAX_BYTES
        for name in names:
            if (room := room - len(submitted.contents[name])) < 0:
                return {}
            statements = list(_statements(PurePosixPath(name), submitted.contents[name]))
            imports = [x for lines in statements for x in lines if x[0] == "from"]
            fixed = _FIXED.union(*imports)
            for lines in statements:
                own = [x for x in lines if x not in self._given and not _is_routine(x)]
                if own and not _is_self_check(lines):
                    kept = [x for x in lines if x in own or x[0] == "def"]
                    outline[_digest(_without_names(kept, fixed))] = sum(map(len, own))
        return outline


def same_code(outlines: Mapping[str, Outline]) -> list[list[str]]:
    """Return the groups of students whose outlines are the same, and long enough."""
    counts = Counter(digest for outline in outlines.values() for digest in outline)
    usual = max(_TELLING_CLASS, 0.9 * len(outlines))
    groups = defaultdict(list)
    for student, outline in outlines.items():
        own = {digest: size for digest, size in outline.items() if counts[digest] < usual}
        if sum(own.values()) >= FEWEST_TOKENS:
            groups[frozenset(own)].append(student)
    return [group for group in groups.values() if len(group) > 1]


def same_text(texts: Mapping[str, str]) -> list[list[str]]:
    """Return the groups of students who wrote the same words, and enough of them."""
    groups = defaultdict(list)
    for student, text in texts.items():
        if len(words := re.findall(r"\w+", text.casefold())) >= FEWEST_WORDS:
            groups[_digest(words)].append(student)
    return [group for group in groups.values() if len(group) > 1]


def _statements(name: PurePosixPath, data: bytes) -> Iterator[list[_Line]]:
    """Yield each top-level statement as lines of tokens. Broken code is read like any other."""
    try:
        text = with_plain_newlines(decode(data).text) if is_code(name) else ""
        if is_notebook(name.name, text):
            text = "\n".join(cell.text for cell in notebook_cells(text))
    except (ValueError, RecursionError):
        return
    if is_model(name):  # a line ends at its semicolon, and the whole file is one statement
        text = re.sub(r"(?s)/\*.*?(?:\*/|\Z)|(?://|%)[^\n]*", "", text)
        text = " ".join(text.split()).replace(";", "\n ")
    statement, line, depth = list[_Line](), list[str](), 0
    for token in _TOKEN.findall(f"{text}\n"):
        if token[0] == "\n" and depth <= 0:
            statement += [tuple(line)] if line else []
            line, depth, is_top = [], 0, token == "\n"
        elif token[0] not in "#\\\n":
            if not line and statement and is_top:
                yield statement
                statement = []
            depth += (token in "([{") - (token in ")]}")
            is_string = token[-1] in "\"'"
            line.append("".join(token.replace("'", '"').split()) if is_string else token)
    if statement:
        yield statement


def _is_routine(line: _Line) -> bool:
    """Whether it is an import, a signature, a docstring, a stub, a magic or a typed answer."""
    if len(line) == 3 and line[1] == "=" and line[2].endswith('"'):
        return True
    starts = ("import", "from", "def", "pass", "%", "!")
    return line[0] in starts or len(line) == 1 or line[:2] == ("raise", "NotImplementedError")


def _is_self_check(lines: Sequence[_Line]) -> bool:
    return any("self_check" in line or "KIT" in line for line in lines)


def _without_names(lines: Sequence[_Line], fixed: set[str]) -> Iterator[str]:
    """Yield the tokens, with each name of the student's choosing as its order of appearance."""
    numbers: dict[str, int] = {}
    for line in lines:
        for before, token in zip(("", *line), line, strict=False):
            is_own = token.isidentifier() and token not in fixed and before != "."
            yield f"#{numbers.setdefault(token, len(numbers))}" if is_own else token


def _digest(tokens: Iterator[str] | Sequence[str]) -> str:
    return hashlib.sha256(" ".join(tokens).encode(errors="replace")).hexdigest()[:16]
