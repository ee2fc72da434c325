"""A plain text file of typed answers, with a line such as `q1 = w/(1+beta)` for each."""

import re
from collections.abc import Collection, Sequence

from oracle.sandbox import Batch, Call, Outcome
from oracle.sandbox.charsets import decode, with_plain_newlines

MAX_BYTES = 1_000_000
# A name at the start of a line, perhaps in a Markdown list, heading or bold type.
_START = re.compile(
    r"[\s>*_`$#-]*+(?:\d+[.)]\s++[*_`$]*+)?(?P<name>[^\W\d]\w*+)[*`]*+\s*+(?P<sign>:?=(?!=)|[:)]|\.(?=\s))"
    r"(?:\*\*|`)?"
)
_QUOTED = re.compile(r"""(?s)[rR]?("{3}|'{3}|["'“‘])(.*?)(?:\1|[”’])[,;]?""")
_UNFINISHED = re.compile(r"(?:[-+/,;=^\\]|(?<!\*)\*|\bwhere|\band)$")


class AnswerSheet:
    """The work in such a file. It holds the `wanted` names and no functions, and nothing is run."""

    def __init__(self, data: bytes, wanted: Collection[str]) -> None:
        self.notes: list[str] = []
        self._answers: dict[str, str] = {}
        self._others: list[str] = []
        self._fault = self._doubt = None
        try:
            if len(data) > MAX_BYTES:
                raise ValueError("it is too long to be a sheet of answers")
            decoded = decode(data)
        except ValueError as error:
            self._fault = f"Your file cannot be read: {error}."
        else:
            self._doubt = decoded.doubt
            self._collect(with_plain_newlines(decoded.text).split("\n"), wanted)

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        return Batch("missing")

    def read(self, variable: str) -> Batch:
        if self._fault:
            return Batch("crashed", message=self._fault)
        if variable not in self._answers:
            return Batch("missing", names=self._others)
        text = self._answers[variable].strip()
        if self._doubt and not text.isascii():
            return Batch("crashed", message=f"Save your file as UTF-8: {self._doubt}.")
        quoted = _QUOTED.fullmatch(text)
        return Batch("done", [Outcome(quoted[2] if quoted else text)])

    def _collect(self, lines: Sequence[str], wanted: Collection[str]) -> None:
        folded = {_folded(name): name for name in wanted}
        current, indent, depth = None, 0, 0
        for line in lines:
            start = _START.match(line)
            name = start and (start["name"] if start["name"] in wanted else None)
            name = name or (start and folded.get(_folded(start["name"])))
            # `# q1 = ...` is an answer taken back, and `## q1:` a heading.
            if line.lstrip().startswith("#") and not (start and name and start["sign"] != "="):
                continue
            if start and name:
                if self._answers.get(name, "").strip():
                    self.notes.append(f"{name} is given more than once, and the last one counts.")
                current, indent, depth = name, _indent(line), 0
                self._answers[name], line = "", line[start.end() :]
            elif not line.strip() or line.lstrip().startswith("```"):
                continue
            elif not (current and (depth > 0 or self._goes_on(current, line, indent))):
                current = None
                self._others += [start["name"]] if start else []
                continue
            line = line.partition("#")[0].rstrip()
            depth += len(re.findall(r"[(\[{]|\\begin", line))
            depth -= len(re.findall(r"[)\]}]|\\end", line))
            self._answers[current] += f"{line}\n"

    def _goes_on(self, name: str, line: str, indent: int) -> bool:
        so_far = self._answers[name][-200:].strip(" \t\n$")
        if _indent(line) > indent or line.lstrip().startswith("where "):
            return True
        return not so_far or bool(_UNFINISHED.search(so_far))


def _folded(name: str) -> str:
    return name.replace("_", "").casefold()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
