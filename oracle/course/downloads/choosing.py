"""Which of a student's files answers each problem."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import PurePosixPath

from oracle.course.downloads.contents import Contents, scan
from oracle.course.downloads.file_names import original_stem
from oracle.grading.classroom.files import is_code, is_typed
from oracle.grading.models.problem import ModelProblem, is_model
from oracle.grading.personal import STUDENT_ID
from oracle.grading.problem import Problem

# Words in a file's name, or its folder's, that say it is not the one to grade.
SET_ASIDE = {"old", "backup", "bak", "draft", "scratch", "temp", "tmp", "test", "tests"}
STARTERS = {"starter", "template", "stub", "skeleton"}


def choose(
    files: Mapping[str, bytes], serials: Mapping[str, int], problems: Sequence[Problem]
) -> dict[str, str]:
    """The file to look in for each problem's name. A name with no file to grade is left out."""
    others = [problem for problem in problems if not isinstance(problem, ModelProblem)]
    code = {name: data for name, data in files.items() if not is_model(PurePosixPath(name))}
    chosen = _choose_code(code, serials, others)
    if len(others) == len(problems):
        return chosen
    from oracle.grading.models.handed_in import choose_models

    return chosen | choose_models(files, partial(recency, serials), problems)


def holder_of_id(
    files: Mapping[str, bytes], entries: Mapping[str, str], problems: Sequence[Problem]
) -> dict[str, str]:
    """Return the file to look in for the student's id, if a problem is personal."""
    beside = [entries[x.name] for x in problems if x.personal and x.name in entries]
    if not beside:
        return {}
    others = [x for x in files if is_code(PurePosixPath(x)) or is_typed(PurePosixPath(x))]
    names = dict.fromkeys([*beside, *entries.values(), *others])
    holders = (x for x in names if scan(PurePosixPath(x), files[x], [STUDENT_ID]).valued)
    return {STUDENT_ID: next(holders, beside[0]) if len(others) > 1 else beside[0]}


def _choose_code(
    files: Mapping[str, bytes], serials: Mapping[str, int], problems: Sequence[Problem]
) -> dict[str, str]:
    """Return the script, notebook or sheet for each function or variable.

    Of several copies of one file the last counts. Of different files, the one with the most
    answers counts, and another is opened only for an answer that this one lacks.
    """
    wanted = [problem.name for problem in problems]
    typed = [problem.name for problem in problems if problem.typed]
    names = [x for x in map(PurePosixPath, files) if is_code(x) or (typed and is_typed(x))]
    if len(names) == 1:
        return dict.fromkeys(wanted, str(names[0]))
    found = {x: scan(x, files[str(x)], wanted if is_code(x) else typed) for x in names}
    candidates = {name: found[name] for name in _last_copies(found, serials)}
    answers = {name: _answers(name, candidates) for name in candidates}
    imported = set().union(*(contents.imported_modules for contents in candidates.values()))

    def merit(name: PurePosixPath) -> tuple[object, ...]:
        is_main = name.suffix != ".py" or original_stem(name)[0] not in imported
        words, own = re.findall("[a-z]+", str(name).lower()), found[name]
        is_kept, is_own = SET_ASIDE.isdisjoint(words), STARTERS.isdisjoint(words)
        content = len(answers[name]), is_kept, is_main, is_own, len(own.valued), len(own.started)
        place = -len(name.parts), recency(serials, name), name.suffix.lower() == ".ipynb"
        return content, is_code(name), place

    ranked = sorted(candidates, key=merit, reverse=True)

    def holder(answer: str) -> PurePosixPath:
        return max(ranked, key=lambda x: 2 if answer in answers[x] else answer in found[x].valued)

    return {answer: str(holder(answer)) for answer in wanted} if ranked else {}


def recency(serials: Mapping[str, int], name: PurePosixPath) -> tuple[int, int]:
    """Return a sort key: the site's upload number, then the copy's. Dates are lost in copying."""
    return serials[str(name)], original_stem(name)[1]


def _last_copies(
    found: Mapping[PurePosixPath, Contents], serials: Mapping[str, int]
) -> Iterator[PurePosixPath]:
    """Yield the last copy of each file, and any earlier one that answers other problems."""
    covered: dict[tuple[object, ...], set[str]] = {}
    order = {x: (bool(y.written), bool(y.valued), recency(serials, x)) for x, y in found.items()}
    for name in sorted(found, key=order.__getitem__)[::-1]:
        family, contents = (name.parent, original_stem(name)[0], name.suffix), found[name]
        if family not in covered or (contents.written and not contents.written & covered[family]):
            covered.setdefault(family, set()).update(contents.written)
            yield name


def _answers(name: PurePosixPath, candidates: Mapping[PurePosixPath, Contents]) -> set[str]:
    """What the file writes out itself, and what it imports from the student's other modules."""
    own = candidates[name]
    modules = [
        contents
        for other, contents in candidates.items()
        if other.suffix == ".py" and original_stem(other)[0] in own.imported_modules
    ]
    offered = set().union(*(module.written for module in modules))
    return own.written | (offered if "*" in own.imported_names else offered & own.imported_names)
