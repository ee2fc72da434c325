"""How a student is shown the suspect parts of their work."""

import unicodedata
from collections.abc import Iterator

from oracle.grading.results import ProblemResult, Suspect


def place(suspect: Suspect, result: ProblemResult) -> str:
    """Return where a suspect is, such as "cell 2, line 3", or nothing if that is not known."""
    own = suspect if suspect.line else result
    if not own.line:
        return ""
    within = suspect.file or (f"cell {own.cell}" if own.cell else "")
    last = own.line + suspect.part.count("\n")
    lines = f"lines {own.line} to {last}" if last > own.line else f"line {own.line}"
    return f"{within}, {lines}".removeprefix(", ")


def heading(result: ProblemResult) -> str:
    count = len(result.suspects)
    alternatives = len({x.alternative for x in result.suspects})
    if mends := result.suspect and result.suspect.mends:
        part = "part: a change there makes" if count == 1 else "parts: changes there make"
        return f"Look at the marked {part} your {' and '.join(mends)} right. Another slip remains."
    if count == 1:
        return "Look at the marked part: a change there makes your answer right."
    if alternatives == 1:
        return "Look at the marked parts: changes to all of them together make your answer right."
    if alternatives == count:
        return "Look at the marked parts: a change to any one of them makes your answer right."
    return "Look at the marked parts: changes to any one group of them make your answer right."


def labelled(result: ProblemResult) -> Iterator[tuple[str, Suspect]]:
    """Yield each suspect with its place, and with how it stands to the one before."""
    for before, x in zip([None, *result.suspects], result.suspects, strict=False):
        link = "" if not before else "and" if before.alternative == x.alternative else "or"
        yield f"{link} {place(x, result)}".strip(), x


def suspect_lines(result: ProblemResult) -> Iterator[str]:
    """Yield the student's lines as plain text, with carets under the suspect parts."""
    if not result.suspect:
        return
    yield heading(result)
    width = max(len(label) for label, _ in labelled(result))
    for label, x in labelled(result):
        parts = x.part.split("\n")
        for number, part in enumerate(parts):
            before = part[: len(part) - len(part.lstrip())] if number else x.before
            part = part.lstrip() if number else part
            after = x.after if number == len(parts) - 1 else ""
            yield f"  {'' if number else label:>{width}} | {before}{part}{after}"
            yield f"  {'':{width}} | {' ' * _width(before)}{'^' * max(_width(part), 1)}"


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(x) in "WF" for x in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))
