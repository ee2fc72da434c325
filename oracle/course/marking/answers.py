"""The place in a kit for an answer that a person marks, and finding that answer again."""

import base64
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import PurePosixPath
from typing import Any

from oracle.course.downloads.file_names import original_stem
from oracle.course.downloads.submissions import DOCUMENTS, IMAGES, Submission
from oracle.course.downloads.unpacking import unpack
from oracle.course.marking.passages import TAG, Passage, passages, with_figures
from oracle.grading.classroom.files import is_code, is_typed
from oracle.grading.manual import ManualProblem
from oracle.grading.models.problem import is_model
from oracle.grading.problem import Problem
from oracle.grading.results import SubmissionResult

_IN_A_SCRIPT = (
    "A person marks this. Write between the quotes: Markdown and $LaTeX$ are fine.\n"
    "For a figure, add {name} = plt.gcf() below them, or hand in {name}.png or {name}.pdf too."
)
_IN_A_NOTEBOOK = (
    "*A person marks this. Write your answer in place of this text. "
    "You may add cells and figures below it.*"
)
_END = re.compile(r"\W*Check your work\b")
_SELF_CHECK = re.compile(r"\boracle\.self_check\(|\Aif __name__ ?==.*\s*\Z")


def script_place(problem: Problem) -> str:
    hints = "".join(f"# {x}\n" for x in _IN_A_SCRIPT.format(name=problem.name).splitlines())
    return f'{hints}{problem.name} = r"""\n\n"""'


def notebook_place(problem: Problem) -> Any:
    from nbformat.v4 import new_markdown_cell

    return new_markdown_cell(_IN_A_NOTEBOOK, metadata={"tags": [f"{TAG}{problem.name}"]})


@dataclass(frozen=True)
class Answer:
    """What a student gave for a problem or, if that is not `found`, what most likely holds it.

    The `rest` is where else a marker might look before giving a zero.
    """

    passages: Sequence[Passage]
    found: bool
    rest: Sequence[Passage] = ()


def answers(
    submission: Submission, result: SubmissionResult, problems: Sequence[Problem]
) -> dict[str, Answer]:
    """Return the answer to each manual problem. OSError is no fault of the student's."""
    submitted = unpack(submission, problems, for_a_person=True)
    graded = set(submitted.entries.values())
    # A renamed file is there under both names.
    distinct = {
        submitted.contents[x]: x for x in sorted(submitted.contents, key=graded.__contains__)
    }
    files = {PurePosixPath(name): data for data, name in distinct.items()}
    written = {
        x: passages(x, files[x]) for x in files if (is_code(x) or is_typed(x)) and not is_model(x)
    }
    loose = [_attached(x, files[x]) for x in files if x.suffix.lower() in (*DOCUMENTS, *IMAGES)]
    found = {}
    for problem, record in zip(problems, result.problems, strict=True):
        if not isinstance(problem, ManualProblem):
            continue
        code = submitted.contents.get(submitted.entries.get(problem.name, ""))
        read = {
            x: with_figures(run, record.shown) if files[x] == code else run
            for x, run in written.items()
        }
        parts = {x: _section(read[x], problem, problems) for x in read}
        parts |= {
            x: _tidy(read[x], [problem]) for x in read if is_typed(x) and _is_named(x, problem)
        }
        first = [x for x in parts if parts[x] and (str(x) in graded or is_typed(x))]
        given = [passage for name in first or parts for passage in parts[name] or ()]
        if not any(passage.kind == "figure" and not passage.line for passage in given):
            held, there = map(base64.b64decode, record.figures), {x.data for x in given}
            given += [Passage("figure", data=png) for png in held if png not in there]
        said = " ".join(passage.text for passage in given)
        given += [x for x in loose if x.text in said or _is_named(PurePosixPath(x.text), problem)]
        if given:
            texts = (read[x] for x in read if is_typed(x) and parts[x] is None)
            others = [*(x for run in texts for x in _tidy(run, problems)), *loose]
            there = {x.data for x in given}
            others += [
                x for run in read.values() for x in run if x.line and x.data and x.data not in there
            ]
            found[problem.name] = Answer(given, True, [x for x in others if x not in given])
            continue
        unplaced, rest = list[Passage](), list[Passage]()
        for name, run in read.items():
            words = [x for _, x in _owned(run, problems) if x.kind in ("text", "figure")]
            (unplaced if parts[name] is None else rest).extend(_tidy(words, problems))
        found[problem.name] = Answer([*unplaced, *loose], False, rest)
    return found


def _attached(name: PurePosixPath, data: bytes) -> Passage:
    return Passage("figure" if name.suffix.lower() in IMAGES else "document", name.name, data)


def _is_named(file: PurePosixPath, problem: Problem) -> bool:
    """Whether the file is such as `plot.png`, `plot_2.png` or `ps1 Plot.pdf`."""
    word = rf"(?i)(?<![^\W_]){re.escape(problem.name)}(?![^\W_])"
    return bool(re.search(word, original_stem(file)[0]))


def _section(
    run: Sequence[Passage], problem: Problem, problems: Sequence[Problem]
) -> list[Passage] | None:
    """Return all from the problem's heading or name up to the next problem's, if there is one."""
    taken, current, is_there = [], None, False
    for owner, passage in _owned(run, problems):
        current = current if owner is None else owner
        if current == problem.name:
            is_there = True
            taken.append(passage)
    return _tidy(taken, [problem]) if is_there else None


def _owned(
    run: Sequence[Passage], problems: Sequence[Problem]
) -> Iterator[tuple[str | None, Passage]]:
    """Yield each passage, after the name of the problem that begins with it, or "" for none's."""
    names = {problem.name for problem in problems}
    titles = {problem.case.title[:40]: problem.name for problem in problems}
    any_name, any_title = ("|".join(map(re.escape, sorted(x))) for x in (names, titles))
    kit_heading = re.compile(
        rf"[#\s]*+\d++\. ({any_title})(?:.* \([\d.]+ points?\)$|(?<=.{{40}}).*)"
    )
    # In a file of the student's own making, the name may head a line in any way.
    own_heading = re.compile(
        rf"(?i)[#*\s]*+(?:(?:problem|question|answer)\W++)?(?:\d++\W++)?({any_name})"
        r"[*\s]*+(?:\([^()]*+\))?(?:[:=][*\s]*+|\.?$)"
    )
    definition = re.compile(rf"(?m)^(?:def +({any_name}) *\(|({any_name}) *=(?!=))")
    folded = {name.lower(): name for name in names}
    functions = {x.name for x in problems if not x.typed and not isinstance(x, ManualProblem)}
    from_kit = any(x.kind == "text" and kit_heading.match(x.text) for x in run)
    for passage in run:
        owner, text = None, passage.text
        if passage.name in names:
            owner, text = passage.name, "" if passage.kind == "code" else text
        elif passage.kind == "code":
            if defined := definition.search(text):
                owner = defined[1] or defined[2]
            elif _SELF_CHECK.search(text):
                owner = ""
        elif passage.kind == "text":
            if heading := kit_heading.match(text):
                owner, text = titles[heading[1]], ""
            elif not from_kit and (heading := own_heading.match(text)):
                name = folded.get(heading[1].lower())
                # An essay may well have a line "saving = ...", where a function has that name.
                if name not in functions or text.startswith("#"):
                    owner, text = name, text[heading.end() :]
            elif _END.match(text) and text.startswith("#"):
                owner = ""
        yield owner, replace(passage, text=text)


def _tidy(run: Sequence[Passage], problems: Sequence[Problem]) -> list[Passage]:
    """Join lines into passages, and take out what the kit had put there."""
    joined: list[Passage] = []
    kind = "text"
    # A blank line belongs to what stands before it.
    kinds = [kind := x.kind if x.text.strip() or x.data else kind for x in run]
    for kind, group in groupby(zip(kinds, run, strict=True), key=lambda pair: pair[0]):
        parts = [passage for _, passage in group]
        if kind == "figure":
            joined += [passage for passage in parts if passage.data]
        else:
            joined.append(Passage(kind, "".join(passage.text for passage in parts)))
    for problem in problems:
        hints = _IN_A_SCRIPT.format(name=problem.name).splitlines()
        for printed in (problem.case.statement, *hints, _IN_A_NOTEBOOK):
            # However the lines were wrapped.
            pattern = r"\s*".join(map(re.escape, "".join(printed.split())))
            joined = [replace(x, text=re.sub(pattern, "", x.text, count=1)) for x in joined]
    return [replace(x, text=x.text.strip()) for x in joined if x.data or x.text.strip()]
