"""Read a batch's `programs.txt`: wrong programs, each with its label and its correction.

`[CASE] FUNCTION [OUTPUT ...]` opens a case; the name `formula` asks for a typed answer instead,
which is written as `formula = "..."`.
`-- NAME: sentence` opens a program, and says what is wrong with it. A line may end in a mark,
which the grader never sees. Every marked line is one where a teacher could fairly put the slip.

    #! CODE   the line should be CODE, or should go if there is none
    #+ CODE   CODE is missing after the line
    #<  #>    the line should be indented one level less, or more
    #?        the line is as fair a place as the others, and the correction leaves it alone

In CODE, `;;` starts another line. Where no small edit mends a program, a line `-- right` is
followed by a whole right one.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

MARK = re.compile(r"( *)(.*?)  #([!+<>?]) ?(.*)")


@dataclass(frozen=True)
class Problem:
    case: str
    name: str
    outputs: tuple[str, ...]

    @property
    def typed(self) -> bool:
        return self.name == "formula"


@dataclass(frozen=True)
class Program:
    problem: Problem
    name: str
    slip: str
    wrong: str
    corrected: str
    #: Where the slip is, counted from 1.
    lines: frozenset[int]
    kind: Literal["one slip", "two slips", "misconception", "typed"]

    @property
    def key(self) -> str:
        return f"{self.problem.case}/{self.name}"


def read_programs(path: Path) -> list[Program]:
    """Return the programs in the file at `path`, in order."""
    programs = []
    for section in re.split(r"^\[(?=[\w-]+\.)", path.read_text("utf-8"), flags=re.M)[1:]:
        header, *entries = re.split(r"^-- (?=[\w-]+: )", section, flags=re.M)
        case, name, *outputs = header.replace("]", "").split()
        programs += [_program(Problem(case, name, tuple(outputs)), entry) for entry in entries]
    keys = [program.key for program in programs]
    if repeated := {key for key in keys if keys.count(key) > 1}:
        raise ValueError(f"{path} has more than one {', '.join(sorted(repeated))}.")
    return programs


def _program(problem: Problem, entry: str) -> Program:
    label, _, body = entry.partition("\n")
    name, _, slip = label.partition(": ")
    body, _, rewritten = body.partition("-- right\n")
    wrong, corrected, marked = [], [], set()
    for number, line in enumerate(body.rstrip().splitlines(), 1):
        if not (found := MARK.fullmatch(line)):
            wrong.append(line)
            corrected.append(line)
            continue
        indent, code, mark, new = found.groups()
        old, added = indent + code, [indent + part for part in new.split(" ;; ") if part]
        edits = {"!": added, "+": [old, *added], "<": [old[4:]], ">": ["    " + old], "?": [old]}
        wrong.append(old)
        corrected += edits[mark]
        marked.add(number)
    if not marked:
        raise ValueError(f"{problem.case}/{name} has no marked line.")
    if problem.typed:
        kind = "typed"
    elif rewritten:
        kind = "misconception"
    else:
        kind = "two slips" if slip.startswith("Two slips") else "one slip"
    right = rewritten or "\n".join(corrected) + "\n"
    return Program(problem, name, slip, "\n".join(wrong) + "\n", right, frozenset(marked), kind)
