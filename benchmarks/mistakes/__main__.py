"""How often is a learner's slip named, or traced to its line, and how often falsely?

    python benchmarks/mistakes [BATCH ...] [--case GLOB] [--confirm] [--keep DIR]

A batch is a folder beside this file, with model-written programs in `programs.txt` (see
`programs.py`) and perhaps a `pack` of further cases. `oracle grade` grades each case's programs.

Whether a sentence is true needs a reader. The batch's `verdicts.toml` holds model-labelled
verdicts: true if it names the slip, "vague" if it is so but does not, and false if it is untrue
or misleads. A sentence without a verdict is listed, and never counted as right.

    ["learners.solow/no-technology"]
    "Your answer does not depend on g." = true
"""

import argparse
import contextlib
import io
import json
import sys
import tempfile
import tomllib
from collections import Counter
from dataclasses import dataclass
from difflib import SequenceMatcher
from fnmatch import fnmatch
from itertools import groupby
from pathlib import Path
from typing import Literal

from programs import Problem, Program, read_programs

import oracle.cli
from oracle.grading.pointing import labelled
from oracle.grading.results import ProblemResult

HERE = Path(__file__).resolve().parent
PACKS = [HERE / "pack", HERE.parents[1] / "examples" / "first_year"]
ROWS = [
    "traced to a labelled line",
    "traced to another line (false)",
    "... with a labelled one shown too",
    "named by a true sentence",
    "given a true but vague sentence",
    "given a false sentence",
    "given a sentence not yet judged",
    "neither line nor sentence",
    "named or traced rightly",
    "... and told nothing false",
]


@dataclass(frozen=True)
class Finding:
    """What the grader said of one wrong program, and whether it is true."""

    program: Program
    result: ProblemResult
    #: The reader's verdict on the sentence, if there is one.
    verdict: bool | Literal["vague"] | None

    @property
    def traced(self) -> bool | None:
        """Whether the place pointed at is a labelled one, or None if there is no place."""
        if self.program.problem.typed:
            return self._marks_the_slip() if self.result.suspect else None
        return None if self.result.line is None else self.result.line in self.program.lines

    def _marks_the_slip(self) -> bool:
        """A formula has one line, so the marked part must touch what the correction changes."""
        wrong, suspect = self.program.wrong, self.result.suspect
        at = wrong.rfind(suspect.before + suspect.part + suspect.after)
        start = at + len(suspect.before)
        edits = SequenceMatcher(None, wrong, self.program.corrected, autojunk=False).get_opcodes()
        return at >= 0 and any(
            tag != "equal" and low <= start + len(suspect.part) and start <= high
            for tag, low, high, _, _ in edits
        )

    @property
    def is_right(self) -> bool:
        return self.traced is True or self.verdict is True

    @property
    def rows(self) -> list[str]:
        """The rows of the summary in which this program counts."""
        right = self.is_right
        unjudged = bool(self.result.mistake) and self.verdict is None
        shown = {suspect.line for suspect in self.result.suspects}
        holds = [
            self.traced is True,
            self.traced is False,
            self.traced is False and not shown.isdisjoint(self.program.lines),
            self.verdict is True,
            self.verdict == "vague",
            self.verdict is False,
            unjudged,
            self.traced is None and not self.result.mistake,
            right,
            right and not unjudged and False not in (self.traced, self.verdict),
        ]
        return [row for row, held in zip(ROWS, holds, strict=True) if held]

    def show(self) -> None:
        program, result = self.program, self.result
        words = {True: "true", False: "FALSE", "vague": "vague"}
        print(f"{program.key}\n  label, at {sorted(program.lines)}: {program.slip}")
        if result.mistake:
            print(f"  sentence, {words.get(self.verdict, 'not judged')}: {result.mistake}")
        if self.traced is not None:
            cut = result.suspect
            text = f"{cut.before.lstrip()}«{cut.part}»{cut.after}  ->  {cut.repair}" if cut else ""
            print(f"  line {result.line}, {words[self.traced]}: {text}")
        for label, x in list(labelled(result))[1:]:
            print(f"    {label}: {x.before}«{x.part}»{x.after}  ->  {x.repair}")


def grade(
    problem: Problem, sources: dict[str, str], packs: list[Path], folder: Path
) -> dict[str, ProblemResult]:
    """Run `oracle grade` in `folder` on a class that has one student for each source."""
    (folder / "class").mkdir(parents=True, exist_ok=True)
    for student, source in sources.items():
        (folder / "class" / f"{student}.py").write_text(source, "utf-8")
    settings = [
        f"packs = {json.dumps([str(pack) for pack in packs])}",
        "[[problem]]",
        f'case = "{problem.case}"',
        f'{"variable" if problem.typed else "function"} = "{problem.name}"',
    ]
    if problem.outputs:
        settings.append(f"outputs = {json.dumps(problem.outputs)}")
    assignment, out = folder / "assignment.toml", folder / "grades"
    assignment.write_text("\n".join(settings) + "\n", "utf-8")
    command = ["grade", assignment, folder / "class", "--out", out, "--jobs", 1, "--fresh"]
    sys.argv = ["oracle", *map(str, command)]
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            status = oracle.cli.main()
    except SystemExit as stop:
        status = stop.code
    if status not in (None, 0, 1):
        sys.exit(f"{problem.case} could not be graded.")
    submissions = json.loads((out / "results.json").read_text("utf-8"))["submissions"]
    return {each["student"]: ProblemResult.from_json(each["problems"][0]) for each in submissions}


def run(batch: Path, pattern: str, confirm: bool, folder: Path) -> int:
    """Grade and report one batch. Return how many programs did not get their labelled status."""
    judged = batch / "verdicts.toml"
    verdicts = tomllib.loads(judged.read_text("utf-8")) if judged.exists() else {}
    packs = [pack for pack in [*PACKS, batch / "pack"] if pack.exists()]
    programs = [
        p for p in read_programs(batch / "programs.txt") if fnmatch(p.problem.case, pattern)
    ]
    findings, faults = [], 0
    for problem, group in groupby(programs, lambda program: program.problem):
        named = {program.name: program for program in group}
        sources = {name: program.wrong for name, program in named.items()}
        if confirm:
            sources |= {f"{name}-corrected": program.corrected for name, program in named.items()}
        results = grade(problem, sources, packs, folder / f"{problem.case}-{problem.name}")
        for name in sources:
            result, expected = results[name], "wrong" if name in named else "passed"
            if result.status != expected:
                faults += 1
                print(f"{problem.case}/{name} is {result.status}, NOT {expected}: {result.message}")
        for name, program in named.items():
            verdict = verdicts.get(program.key, {}).get(results[name].mistake)
            findings.append(Finding(program, results[name], verdict))
            findings[-1].show()
    summarise(batch.name, findings)
    return faults


def summarise(batch: str, findings: list[Finding]) -> None:
    if not findings:
        print(f"{batch}: no program is of such a case.")
        return
    if unjudged := [each for each in findings if each.result.mistake and each.verdict is None]:
        print(f"\nTo judge, in {batch}/verdicts.toml:")
    for each in unjudged:
        sentence = json.dumps(each.result.mistake, ensure_ascii=False)
        print(f'["{each.program.key}"]  # {each.program.slip}\n{sentence} =')
    cases = {each.program.problem.case for each in findings}
    print(f"\n{batch}: {len(findings)} wrong programs over {len(cases)} cases")
    counts = Counter(row for each in findings for row in each.rows)
    for row in ROWS:
        print(f"  {row:34}{counts[row]:4}{counts[row] / len(findings):8.1%}")
    totals = Counter(each.program.kind for each in findings)
    right = Counter(each.program.kind for each in findings if each.is_right)
    print("  by kind:", ", ".join(f"{kind} {right[kind]} of {n}" for kind, n in totals.items()))


def main() -> int:
    batches = sorted(path.parent.name for path in HERE.glob("*/programs.txt"))
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("batches", nargs="*", default=batches, help="names, or paths of folders")
    parser.add_argument("--case", default="*", help="only the cases whose ids match this glob")
    parser.add_argument("--confirm", action="store_true", help="also grade the corrected programs")
    parser.add_argument("--keep", type=Path, help="leave the submissions and reports here")
    options = parser.parse_args()
    chosen = [HERE / name if name in batches else Path(name).resolve() for name in options.batches]
    for batch in chosen:
        if not (batch / "programs.txt").exists():
            parser.error(f"{batch} has no programs.txt. The batches are: {', '.join(batches)}.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        faults = sum(run(b, options.case, options.confirm, folder / b.name) for b in chosen)
    if faults:
        print(f"{faults} programs did not get the status that their labels call for.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
