"""A plain text file of typed answers, with a line such as `q1 = w/(1+beta)` for each."""

import re
import unicodedata
from collections.abc import Collection, Sequence

from oracle.notation.dialects import visible
from oracle.notation.limits import MAX_CHARACTERS
from oracle.sandbox import Batch, Call, Outcome
from oracle.sandbox.charsets import decode, with_plain_newlines
from oracle.sandbox.session import Written

MAX_BYTES = 1_000_000
# A name at the start of a line, perhaps in a list, a heading or bold type.
_START = re.compile(
    r"""(?P<marks> [\s>*_`$#+•◦▪‣●○■·–—\uf0a7\uf0b7-]*+
    (?: (?: \(? (?: \d++(?:\.\d++)*+[a-z]? | [a-zA-Z] | [ivx]{2,4} ) [.)] | \d++\.\d++\s
            | \[[ xX]\] | o\t | (?i:question|problem|answer)\s ) [\s*_`$]*+ ){0,2} )
    (?P<name> [^\W\d_] (?: [^\W_] | \\?_++(?=[^\W_]) | _\{\w++\} )*+ ) (?P<closed> [*_`$]*+ ) \s*+
    (?: (?P<equals> :?=(?!=) | ≈ ) | [:)] | \.\s | $ ) (?P<after> \*\*(?=\s|$) )?""",
    re.VERBOSE,
)
_ID_IN_WORDS = re.compile(r"(student)[ -](id)\b", re.IGNORECASE)
_TABLE_ROW = re.compile(r"\s*+\|([^|]++)\|((?:[^|\\]|\\.)*+)\|\s*+")
_BULLET = re.compile(r"(?:[*•◦▪‣>]|\(?[a-h]\)|\d[.)]|[-+](?=\s++[\w*]++\s*+[=:]))\s++")
_QUOTED = re.compile(r"""(?s)[rR]?("{3}|'{3}|["'“‘])(.*?)(?:\1|[”’])[,;]?""")
_DEFINITION = re.compile(r"([^\W\d][\w{}]*)\s*=(?!.*(?:[,;=]|\b(?:and|with|where)\b))")
_UNFINISHED = re.compile(r"(?:[-+/,;=^\\]|(?<!\*)\*|\bwhere|\band)$")


class AnswerSheet:
    """The work in such a file. It holds the `wanted` names and no functions, and nothing is run."""

    def __init__(self, data: bytes, wanted: Collection[str]) -> None:
        self.notes: list[str] = []
        self._answers: dict[str, str] = {}
        self._written: dict[str, Written] = {}
        self._others: list[str] = []
        self._dashed: set[str] = set()
        self._fault: str | None = None
        self._doubt: str | None = None
        try:
            if len(data) > MAX_BYTES:
                raise ValueError("it is too long to be a sheet of answers")
            decoded = decode(data)
        except ValueError as error:
            self._fault = f"Your file cannot be read: {error}."
        else:
            self._doubt = decoded.doubt
            lines = with_plain_newlines(decoded.text).split("\n")
            lines = [_ID_IN_WORDS.sub(r"\1_\2", line) for line in lines]
            self._collect([_from_table(visible(line)) for line in lines], wanted)

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        return Batch("missing")

    def read(self, variable: str) -> Batch:
        if self._fault:
            return Batch("crashed", message=self._fault)
        if variable not in self._answers:
            return Batch("missing", names=self._others)
        text = self._answers[variable]
        if variable in self._dashed:
            advice = f'Write it on one line, after "{variable} =".'
            return Batch("crashed", message=f"The dash may be a bullet or a minus sign. {advice}")
        if self._doubt and not text.isascii():
            return Batch("crashed", message=f"Save your file as UTF-8: {self._doubt}.")
        quoted = _QUOTED.fullmatch(text)
        return Batch(
            "done", [Outcome(quoted[2] if quoted else text)], written=self._written[variable]
        )

    def _collect(self, lines: Sequence[str], wanted: Collection[str]) -> None:
        spellings = {_folded(name): name for name in wanted} | {name: name for name in wanted}
        starts = []
        for number, line in enumerate(lines):
            start = _START.match(line)
            # `# q1 = ...` is an answer taken back, while `## q1` is a heading.
            if not start or (start["equals"] and line.lstrip().startswith("#")):
                continue
            if name := spellings.get(start["name"]) or spellings.get(_folded(start["name"])):
                starts.append((number, name, start))
            elif start["equals"]:
                self._others.append(start["name"])
        ends = [*(number for number, _, _ in starts[1:]), len(lines)]
        assigned = set()
        for (number, name, start), end in zip(starts, ends, strict=False):
            # A line with an equals sign outranks a heading or a remark of the same name.
            if start["equals"] or name not in assigned:
                if name in assigned and self._answers[name]:
                    self.notes.append(f"{name} is given more than once, and the last one counts.")
                self._answers[name] = _answer(start, lines[number + 1 : end])
                self._written[name] = Written("\n".join(lines[number:end]), number + 1)
                is_below = not _bare(start.string[start.end() :])
                self._dashed.discard(name)
                if is_below and self._answers[name].startswith("- "):
                    self._dashed.add(name)
                assigned.update([name] if start["equals"] else [])


def _from_table(line: str) -> str:
    """Rewrite a row of a Markdown table, `| q1 | w/2 |`, as an answer's line."""
    row = _TABLE_ROW.fullmatch(line)
    return f"{row[1].strip()} = {row[2].strip()}".replace("\\|", "|") if row else line


def _answer(start: re.Match[str], following: Sequence[str]) -> str:
    """The rest of the first line and the lines that continue it, or else the paragraph below."""
    first = _bare(start.string[start.end() :])
    if not (start["closed"] or start["after"]) and (
        opened := re.search("[*_]{1,3}$", start["marks"])
    ):
        first = first.removesuffix(opened[0]).removeprefix(opened[0])
    taken = [first]
    is_below, is_list, depth = not first.strip("$"), False, _opened(first)
    for line in following:
        if not (text := _bare(line)):
            is_below &= bool(line.strip()) or not taken[-1].strip("$")
            continue
        if is_below and (is_list or len(taken) == 1) and (bullet := _BULLET.match(text)):
            text, is_list = text[bullet.end() :], True
        is_attached = _indent(line) > _indent(start.string) or text.startswith("where ")
        if not (is_below or is_attached or depth > 0 or _is_unfinished(taken[-1])):
            if not _defines_a_name_in(so_far := " ".join(taken), text):
                break
            text = f", {text}" if "where" in so_far else f"where {text}"
        taken.append(text)
        depth += _opened(text)
    return "\n".join(taken).strip()


def _is_unfinished(line: str) -> bool:
    return not line.startswith("*") and bool(_UNFINISHED.search(line[-9:]))


def _defines_a_name_in(answer: str, line: str) -> bool:
    """Whether the line is such as `d1 = ...` below an answer that has N(d1) in it."""
    found = _DEFINITION.match(line) if len(answer) <= MAX_CHARACTERS else None
    return found is not None and _folded(found[1]) in _folded(answer)


def _bare(line: str) -> str:
    return (
        "" if line.lstrip().startswith("```") else re.split(r"(?<!&)#", line)[0].strip().strip("`")
    )


def _opened(line: str) -> int:
    return len(re.findall(r"[(\[{]|\\begin", line)) - len(re.findall(r"[)\]}]|\\end", line))


def _folded(name: str) -> str:
    return re.sub(r"[_\\{}]", "", unicodedata.normalize("NFKC", name)).casefold()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
