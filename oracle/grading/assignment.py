"""Reading `assignment.toml`."""

import keyword
import os
import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from oracle.case import Case
from oracle.case.arrays import ArraySpec
from oracle.case.catalogue import Catalogue
from oracle.case.parameters import DrawingRange
from oracle.errors import AssignmentError, MissingPackError, OracleError, brief, suggestion
from oracle.grading import course_files, editions
from oracle.grading.decoding import read_text
from oracle.grading.forbidden_names import check_forbidden
from oracle.grading.manual import manual_problem
from oracle.grading.models.problem import model_problem
from oracle.grading.personal import check_personal
from oracle.grading.problem import Problem

ASSIGNMENT_FORMAT = 1
FILE_NAME = "assignment.toml"


@dataclass(frozen=True)
class Assignment:
    path: Path
    title: str
    problems: list[Problem]
    #: The folders of the instructor's own cases.
    packs: list[Path]
    seed: int = 0
    #: For each top-level statement. Each problem has its own.
    timeout: float = 10.0
    memory_mb: int = 2048
    #: The course's files, by their names in the kit.
    files: Mapping[str, bytes] = field(default_factory=dict)
    #: What a student gives to `pip install` to get this package.
    install: str = ""
    #: The mark that its starters carry. See `editions`.
    edition: str = ""
    #: The share of the score that a late submission loses.
    late_penalty: float = 0.0
    due: date | None = None


@dataclass(frozen=True)
class _Rule:
    expected: str
    holds: Callable[[Any], bool]


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _list_of(kind: type) -> Callable[[Any], bool]:
    return lambda x: isinstance(x, list) and all(isinstance(entry, kind) for entry in x)


_TEXT = _Rule("text in quotes", lambda x: isinstance(x, str))
_TEXTS = _Rule("a list of texts in quotes", _list_of(str))
_NAME = _Rule(
    "a Python name", lambda x: isinstance(x, str) and x.isidentifier() and not keyword.iskeyword(x)
)
_SOURCE = re.compile(r"://|^[/.~]|^[A-Za-z]:[/\\]|\.(whl|zip|tar\.gz)$")
_POSITIVE = _Rule("a positive number", lambda x: _is_number(x) and x > 0)
_NONNEGATIVE = _Rule("a number, zero or more", lambda x: _is_number(x) and x >= 0)
_ASSIGNMENT_KEYS = {
    "format": _Rule("a whole number", lambda x: type(x) is int),
    "title": _TEXT,
    "seed": _Rule("a whole number", lambda x: type(x) is int and _is_number(x)),
    "timeout": _POSITIVE,
    "memory_mb": _Rule(
        "a whole number, 16 or more and below 2^40", lambda x: type(x) is int and 16 <= x < 2**40
    ),
    "packs": _Rule(
        "a list of folders in quotes", lambda x: _TEXTS.holds(x) and "\0" not in "".join(x)
    ),
    "files": _Rule("a list of files in quotes", _TEXTS.holds),
    "install": _Rule(
        "the address or path of a wheel or a repository, since the project is not on PyPI",
        lambda x: _TEXT.holds(x) and bool(_SOURCE.search(x)) and not re.search('^-|["`$\n]', x),
    ),
    "late_penalty": _Rule("a share from 0 to 1", lambda x: _is_number(x) and 0 <= x <= 1),
    "due": _Rule("a date with no quotes, as 2026-10-01 23:59:00", lambda x: isinstance(x, date)),
    "problem": _Rule("tables that each begin with [[problem]]", _list_of(dict)),
}
_PROBLEM_KEYS = {
    "case": _TEXT,
    "function": _NAME,
    "variable": _NAME,
    "manual": _NAME,
    "model": _TEXT,
    "statement": _TEXT,
    "outputs": _TEXTS,
    "points": _NONNEGATIVE,
    "rtol": _Rule("a number from 0 to below 1", lambda x: _is_number(x) and 0 <= x < 1),
    "atol": _NONNEGATIVE,
    "examples": _Rule("a whole number from 1 to 10000", lambda x: type(x) is int and 0 < x <= 1e4),
    "timeout": _POSITIVE,
    "forbid": _Rule("a list of modules or functions in quotes", _TEXTS.holds),
    "personal": _Rule("true or false", lambda x: isinstance(x, bool)),
    "parameters": _Rule("a table", lambda x: isinstance(x, dict)),
}


def load_assignment(
    path: str | Path,
    packs: Iterable[str | Path] = (),
    *,
    only_these_packs: bool = False,
    work: Path | None = None,
) -> Assignment:
    """Read the assignment at `path`, a file or its folder, and load its cases.

    `packs` come beside those that the file lists. With `only_these_packs` they replace them,
    as they must once the files have been moved. `work` is the students' file or folder, which must
    not be loaded as part of a pack.
    """
    path = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    text, place = read_text(path), str(path)
    try:
        settings = _settings(text)
        asked = editions.settings_digest(settings)
        listed = settings.pop("packs", [])
        own = [] if only_these_packs else [path.parent / os.path.expanduser(x) for x in listed]
        folders = [folder.resolve() for folder in (*own, *map(Path, packs))]
        for folder in own:
            _check_is_a_pack(folder.resolve(), path.resolve())
        catalogue, problems = Catalogue(folders), list[Problem]()
        if work:
            _check_is_apart(work, catalogue)
        for number, table in enumerate(settings.pop("problem"), start=1):
            place = f"{path}, problem {number}"
            if "manual" in table:
                _check_keys(table, _PROBLEM_KEYS)
                problems.append(manual_problem(table))
            elif "model" in table:
                _check_keys(table, _PROBLEM_KEYS)
                bundled = path.parent / "models" / str(number) if only_these_packs else None
                problems.append(model_problem(table, path.parent, bundled))
            else:
                problems.append(_listed_problem(table, catalogue, settings.get("timeout")))
            _check_name_is_free(problems)
            check_personal(problems)
        place = str(path)
        files = course_files.files_of(
            settings.pop("files", []), path.parent, only_these_packs, problems, folders
        )
    except OracleError as error:
        raise AssignmentError(f"{place}: {error}") from None
    title = settings.pop("title", path.resolve().parent.name)
    if modules := course_files.modules_among(files):
        problems = [replace(x, course_modules=modules) if x.forbid else x for x in problems]
    problems = [replace(x, asked=[y.name for y in problems]) for x in problems]
    settings |= {"files": files, "edition": editions.edition_of(asked, files, problems)}
    return Assignment(path, title, problems, folders, **settings)


def _check_is_a_pack(folder: Path, assignment: Path) -> None:
    """Raise if a folder around the assignment holds no case, as ".." in a student's kit does."""
    if assignment.is_relative_to(folder) and not (folder / "pack.toml").is_file():
        sources = (path.read_bytes() for path in folder.glob("*.py") if path.is_file())
        if not any(re.search(rb"oracle\.(case|families)\b", source) for source in sources):
            raise MissingPackError(f"{folder} is no pack: it has no pack.toml, and no case.")


def _check_is_apart(work: Path, catalogue: Catalogue) -> None:
    for pack in (pack for pack in catalogue.packs if not pack.installed):
        # A pack that is kept among the submissions is passed over there.
        is_around = work.resolve().is_relative_to(pack.folder)
        if is_around and any(path.is_relative_to(work.resolve()) for path in pack.files()):
            raise OracleError(
                f"{work} is part of the pack {pack.folder}, whose modules run unconfined, "
                "beside the keys. Move it out of that folder."
            )


def _settings(text: str) -> dict[str, Any]:
    try:
        settings = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        curly = " Use straight quotes, not curly ones." if "“" in text or "”" in text else ""
        raise OracleError(f"not valid TOML: {error}.{curly}") from None
    except RecursionError:
        raise OracleError("its tables or lists are nested too deeply.") from None
    except ValueError:
        raise OracleError("it holds a number with too many digits.") from None
    # First, since a later format may have keys that this one lacks.
    if (found := settings.get("format", ASSIGNMENT_FORMAT)) != ASSIGNMENT_FORMAT:
        raise OracleError(f"format is {brief(found)}, and this release reads {ASSIGNMENT_FORMAT}.")
    _check_keys(settings, _ASSIGNMENT_KEYS)
    if not settings.get("problem"):
        raise OracleError("there is no [[problem]].")
    settings.pop("format", None)
    return settings


def _check_keys(table: Mapping[str, Any], rules: Mapping[str, _Rule]) -> None:
    for key, value in table.items():
        if key not in rules:
            if rules is _PROBLEM_KEYS and key in _ASSIGNMENT_KEYS:
                raise OracleError(f'"{key}" belongs above the first [[problem]].')
            raise OracleError(f'unknown key "{key}".{suggestion(key, rules)}')
        if not rules[key].holds(value):
            raise OracleError(f"{key} must be {rules[key].expected}, not {brief(value)}.")


def _listed_problem(table: dict[str, Any], catalogue: Catalogue, timeout: float | None) -> Problem:
    _check_keys(table, _PROBLEM_KEYS)
    if "case" not in table:
        raise OracleError('the key "case" is missing.')
    if "statement" in table:
        raise OracleError('"statement" does not go with "case", which has its own.')
    if ("function" in table) == ("variable" in table):
        raise OracleError('give either "function" or, for a typed answer, "variable".')
    case = catalogue[table.pop("case")]
    return problem_from(case, {"timeout": timeout} | table if timeout else table)


def problem_from(case: Case, table: Mapping[str, Any]) -> Problem:
    """The problem that the keys of a `[[problem]]` table describe."""
    _check_keys(table, _PROBLEM_KEYS)
    outputs = table.get("outputs", list(case.outputs))
    for name in outputs:
        if name not in case.outputs:
            raise OracleError(f'{case.id} has no output "{name}".{suggestion(name, case.outputs)}')
    if not outputs or len(set(outputs)) < len(outputs):
        raise OracleError("outputs must list at least one output, and each only once.")
    if case.random and "variable" in table:
        raise OracleError(f'{case.id} asks for a simulator, so it needs "function".')
    for name in table.get("forbid", ()):
        check_forbidden(name)
    given = table.get("parameters", {})
    problem = Problem(
        case,
        # Python reads the names in the student's code in this form.
        unicodedata.normalize("NFKC", table.get("variable") or table.get("function", "solve")),
        outputs,
        typed="variable" in table,
        points=float(table.get("points", 1)),
        ranges={name: _range(case, name, value) for name, value in given.items()},
        forbid=table.get("forbid", ()),
        course_modules=(),
        asked=(),
        personal=table.get("personal", False),
        **{key: table.get(key) for key in ("rtol", "atol", "examples", "timeout")},
    )
    if len(problem.fixed) == len(case.specs):
        case.inputs(problem.fixed)
    return problem


def _range(case: Case, name: str, value: Any) -> DrawingRange:
    spec = case.spec_of(name)
    is_array = isinstance(spec, ArraySpec)
    if isinstance(value, dict) and set(value) == {"min", "max"}:
        value = (value["min"], value["max"])
    elif not isinstance(value, dict) and (is_array or not isinstance(value, list | tuple)):
        return [spec.accept(value, case.id, {})]
    if len(value) != 2 or not all(map(_is_number, value)) or value[0] > value[1]:
        raise OracleError(f"{name} must be a value, or a range [low, high], not {brief(value)}.")
    for end in value:
        if not spec.domain.holds(end):
            raise spec.outside(end, case.id)
    return tuple(value)


def _check_name_is_free(problems: list[Problem]) -> None:
    *earlier, last = problems
    for number, other in enumerate(earlier, start=1):
        # One function may be graded twice: on other outputs, or over another range.
        if other.name == last.name and (other.case is not last.case or other.typed != last.typed):
            raise OracleError(f'problem {number} already uses the name "{last.name}".')
