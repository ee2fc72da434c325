"""A kit's self-check: a few stored examples, which need neither the case nor its pack."""

import json
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from oracle.case import Case, Output, Values, array, real
from oracle.case.branches import branches
from oracle.case.kinds.storage import UNJUDGED, Unjudged, kind_from_json, kind_to_json
from oracle.case.values import identity, to_json
from oracle.errors import AssignmentError, MissingPackError, OracleError, explain
from oracle.grading import editions
from oracle.grading.assignment import FILE_NAME as ASSIGNMENT_FILE, Assignment, load_assignment
from oracle.grading.course_files import read_course_files
from oracle.grading.decoding import read_text
from oracle.grading.judging import judge
from oracle.grading.key import Key, ProblemKey, prepare_problem
from oracle.grading.manual import ManualKey, ManualProblem, manual_problem
from oracle.grading.models.problem import ModelProblem
from oracle.grading.personal import SLOTS, numbers_in
from oracle.grading.problem import Problem
from oracle.grading.results import ProblemResult
from oracle.grading.trials import Ask
from oracle.sandbox.plain import from_plain, to_plain

SELF_CHECK_FORMAT = 1
FILE_NAME = "self_check.json"
EXAMPLES = 3
_CANDIDATES = 20
_OLDER = (
    "The kit is older than its assignment. Its instructor can renew it with oracle new DIR --force."
)


def self_check_text(assignment: Assignment) -> str:
    """The text of the self-check file."""
    asked = [x for x in assignment.problems if not isinstance(x, ModelProblem | ManualProblem)]
    graded = [ProblemKey(problem, assignment.seed) for problem in asked]
    # Where a problem has only a few inputs, the answers at those are its key.
    secret = {(x.case, identity(p)) for x in graded if len(x.inputs) <= EXAMPLES for p in x.inputs}
    spare = len(secret) + _CANDIDATES
    personal = {id(x): [numbers_in(x, n) for n in range(SLOTS)] for x in asked if x.personal}
    secret |= {(x.case, identity(p)) for x in asked for p in personal.get(id(x), ())}
    problems = []
    for key in graded:
        # Another seed, so that the examples are not the inputs on which the work is graded.
        drawn = key.region.inputs(EXAMPLES + spare, assignment.seed + 1)
        harmless = [p for p in drawn if (key.case, identity(p)) not in secret]
        chosen = _across_regimes(key.case, harmless) or drawn[:1]
        problems.append(_stored_problem(ProblemKey(key.problem, inputs=chosen)))
        if numbers := personal.get(id(key.problem)):
            problems[-1]["personal"] = json.dumps([to_json([*p.values()]) for p in numbers])
    for index, problem in enumerate(assignment.problems):
        if isinstance(problem, ManualProblem):
            problems.insert(index, {"manual": problem.name, "points": problem.points})
        if isinstance(problem, ModelProblem):
            from oracle.grading.models.kit import stored_check

            problems.insert(index, stored_check(prepare_problem(assignment, index)))  # type: ignore[arg-type]
    limits = {"timeout": assignment.timeout, "memory_mb": assignment.memory_mb}
    stored = {"format": SELF_CHECK_FORMAT, "title": assignment.title, **limits}
    stored |= {"edition": assignment.edition, "files": editions.file_digests(assignment.files)}
    return json.dumps(stored | {"problems": problems}, indent=1) + "\n"


def _across_regimes(case: Case, inputs: Sequence[Values]) -> list[Values]:
    """Return the inputs to store, on different branches of the answer where it has several."""
    firsts: dict[Hashable, int] = {}
    for place, p in enumerate(inputs):
        with suppress(OracleError):
            firsts.setdefault(branches(case).regime(p), place)
    places = [*dict.fromkeys([*firsts.values(), *range(len(inputs))])][:EXAMPLES]
    return [inputs[place] for place in sorted(places)]


def _stored_problem(key: ProblemKey) -> dict[str, Any]:
    from oracle.grading.nearby.fingerprints import fingerprints

    if key.fault:
        raise AssignmentError(key.fault)
    problem = key.problem
    return {
        "case": key.case.id,
        "name": problem.name,
        "typed": problem.typed,
        "shorthands": dict(key.case.shorthands) if problem.typed else {},
        "random": key.case.random,
        "points": problem.points,
        "timeout": key.timeout,
        "inputs": to_json(key.inputs),
        "fixed": list(problem.fixed),
        "forbid": list(problem.forbid),
        "course_modules": list(problem.course_modules),
        "about": {name: x.about for name, x in key.case.specs.items()},
        "all_outputs": {name: x.about for name, x in key.case.outputs.items()},
        "on_grids": [name for name, kind in key.kinds.items() if kind.takes_a_grid],
        "nearby": fingerprints(key),
        "outputs": {name: _stored_output(key, name) for name in key.kinds},
    }


def _stored_output(key: ProblemKey, name: str) -> dict[str, Any] | None:
    """Return an output's JSON, or None if it would give the key away or needs the case."""
    kind, (first, *others) = key.kinds[name], key.examples
    stored = kind_to_json(kind, key.inputs)
    may_use = key.case.outputs[name].may_use if key.problem.typed else {}

    def is_constant(output: str) -> bool:
        same, known = key.case.outputs[output].kind.same, first.answer[output]
        return all(same(x.answer[output], known, x.tolerances[name]) for x in others)

    if stored is None or key.problem.personal or any(map(is_constant, [name, *may_use.values()])):
        return None
    slacks = map(kind.slack, key.inputs) if name in key.lenient else ()
    return {
        "kind": stored,
        "may_use": {own: [x.answer[may_use[own]] for x in key.examples] for own in may_use},
        "rtol": key.rtol(name),
        "lenient": name in key.lenient,
        "atol": max([*slacks, *(x.tolerances[name].atol for x in key.examples)]),
        "answers": [
            to_plain(kind.impersonate(x.answer[name], x.p), x.call.probes) for x in key.examples
        ],
    }


@dataclass(kw_only=True, eq=False, repr=False)
class SelfCheckCase(Case):
    """A case that has answers at the stored examples, and nowhere else."""

    answers: Mapping[str, Values]
    #: The input in each slot, if the problem is personal.
    personal_numbers: Sequence[Mapping[str, Any]] = ()
    #: Digests of the answers to nearby problems, by which a slip is named.
    fingerprints: str = ""

    has_key = False

    def solve_instead(self, p: Values) -> Values:
        if identity(p) not in self.answers:
            raise OracleError("The self-check has no answer at this input.")
        return self.answers[identity(p)]


def without_unjudged(key: ProblemKey, result: ProblemResult, ask: Ask) -> ProblemResult:
    """Return the result without the points and rows of outputs that cannot be judged."""
    values: dict[str, Any] = {}
    # Whether a number came as a whole function shows only in what is returned.
    if not key.problem.typed and result.status in ("passed", "wrong"):
        for outcome in ask([key.examples[0].call], key.timeout).outcomes:
            values = judge(key, key.examples[0], outcome).values
    unjudged = [
        name
        for name, kind in key.kinds.items()
        if isinstance(kind, Unjudged) or values.get(name) is UNJUDGED
    ]
    if not unjudged or result.score is None:
        return result
    judged = [name for name in key.kinds if name not in unjudged]
    rows = [row for row in result.outputs if row.name in judged]
    right = len(judged) if result.status == "passed" else sum(row.right for row in rows)
    doubt = f"Not judged, so perhaps wrong: {', '.join(unjudged)}. Only grading can tell."
    caution = [doubt] if result.status in ("passed", "wrong") else []
    story = [result.message] if judged or result.status != "passed" else []
    share = key.problem.points / len(key.kinds)
    return replace(
        result,
        score=round(share * right, 9),
        max_score=round(share * len(judged), 9),
        message=" ".join(story + caution),
        outputs=rows,
        advice=[*result.advice, *caution],
    )


def load_for_student(
    path: Path, work: Path, packs: Sequence[str | Path] = ()
) -> tuple[Assignment | Key, list[str]]:
    """Return the assignment or, for one who lacks its private pack, the key of its self-check.

    With it comes what the student must be told.
    """
    if path.suffix == ".json":
        return load_self_check(path)
    try:
        assignment = load_assignment(path, packs, work=work)
        return assignment, older_kit(assignment)
    except AssignmentError as error:
        self_check = (path if path.is_dir() else path.parent) / FILE_NAME
        if packs or not isinstance(error.__context__, MissingPackError) or not self_check.is_file():
            raise
    return load_self_check(self_check)


def older_kit(assignment: Assignment) -> list[str]:
    """Return a warning if the kit beside the assignment was made from an earlier version of it."""
    with suppress(OracleError, ValueError, LookupError, TypeError, RecursionError):
        stored = json.loads(read_text(assignment.path.with_name(FILE_NAME)))
        if assignment.path.name == ASSIGNMENT_FILE and stored["edition"] != assignment.edition:
            return [_OLDER]
    return []


def _files_beside(path: Path, digests: Mapping[str, str]) -> tuple[dict[str, bytes], list[str]]:
    """Return the course files that lie beside a self-check, and a warning for each amiss."""
    files = read_course_files([x for x in digests if (path.parent / x).is_file()], path.parent)
    found = editions.file_digests(files)
    return files, [
        f"{name} is not the one that this kit was made with. Grading uses the course's present one."
        if name in found
        else f"{name} is missing. Get it from your course, and put it beside your work."
        for name in digests
        if found.get(name) != digests[name]
    ]


def load_self_check(path: Path, carried: str | None = None) -> tuple[Key, list[str]]:
    """The key of a self-check file, or of the text that a notebook has `carried`.

    With it comes what a student must be told, which ends with the caution that always holds.
    """
    text = carried or read_text(path)
    try:
        stored = json.loads(text)
        if (found := stored["format"]) != SELF_CHECK_FORMAT:
            raise OracleError(
                f"its format is {found!r}, and this release reads {SELF_CHECK_FORMAT}"
            )
        names = [x.get("name") or x.get("manual") for x in stored["problems"]]
        keys = [_loaded(problem, names) for problem in stored["problems"]]
        limits = {name: stored[name] for name in ("timeout", "memory_mb")}
        files, cautions = _files_beside(path, stored.get("files", {}))
        limits |= {"files": files, "edition": stored.get("edition", "")}
        assignment = Assignment(path, stored["title"], [x.problem for x in keys], [], **limits)
    except (
        OracleError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise AssignmentError(f"{path} is no usable self-check: {explain(error)}.") from None
    caution = "This is a self-check on a few examples. Grading uses many more inputs."
    # A notebook may lie beside some other assignment.
    title = assignment.title if carried else None
    if editions.is_behind(assignment.edition, path.with_name(ASSIGNMENT_FILE), title):
        cautions.append(_OLDER)
    return Key(assignment, keys), [*cautions, caution]


def _loaded(stored: Mapping[str, Any], names: Sequence[str]) -> Any:
    if "manual" in stored:
        return ManualKey(manual_problem(stored))
    if "model" not in stored:
        return _loaded_problem(stored, names)
    from oracle.grading.models.kit import loaded_check

    return loaded_check(stored)


def _loaded_problem(stored: Mapping[str, Any], names: Sequence[str]) -> ProblemKey:
    inputs = [_values(given) for given in stored["inputs"]]
    asked, about = stored["outputs"], stored.get("about", {})
    outputs = {
        name: _loaded_output(text, asked.get(name), inputs)
        for name, text in stored.get("all_outputs", dict.fromkeys(asked, "")).items()
    }
    for name in stored["on_grids"]:
        outputs[name].kind.takes_a_grid = True

    def answers(index: int) -> Iterator[tuple[str, Any]]:
        for name in outputs:
            output = asked.get(name)
            plain = output and from_plain(output["answers"][index])
            yield name, outputs[name].kind.read(plain, inputs[index])
            for own, entry in outputs[name].may_use.items():
                yield entry, output["may_use"][own][index]

    case = SelfCheckCase(
        stored["case"],
        statement="",
        parameters=[
            (array if isinstance(value, list) else real)(
                name, value, draw=[value], about=about.get(name, "")
            )
            for name, value in stored["inputs"][0].items()
        ],
        outputs=outputs,
        shorthands=stored["shorthands"],
        random=stored["random"],
        fingerprints=str(stored.get("nearby", "")),
        timeout=stored["timeout"],
        answers={identity(p): Values(dict(answers(index))) for index, p in enumerate(inputs)},
        personal_numbers=[
            dict(zip(inputs[0], x, strict=True)) for x in json.loads(stored.get("personal", "[]"))
        ],
    )
    fixed: dict[str, Any] = {name: [inputs[0][name]] for name in stored.get("fixed", ())}
    problem = Problem(
        case, stored["name"], list(asked), stored["typed"], stored["points"], ranges=fixed
    )
    rules = {name: stored.get(name, ()) for name in ("forbid", "course_modules")}
    problem = replace(problem, personal="personal" in stored, asked=names, **rules)
    key = ProblemKey(problem, inputs=inputs)
    # An early kit does not say whether its tolerance was set.
    key.lenient = {n for n, x in asked.items() if x and x.get("lenient", x["rtol"] == Case.rtol)}
    return key


def _loaded_output(
    about: str, stored: Mapping[str, Any] | None, inputs: Sequence[Values]
) -> Output:
    if stored is None:
        return Output(about, kind=Unjudged())
    kind = kind_from_json(stored["kind"], inputs)
    may_use = {own: f"value of {own}" for own in stored["may_use"]}
    return Output(about, kind=kind, rtol=stored["rtol"], atol=stored["atol"], may_use=may_use)


def _values(given: Mapping[str, Any]) -> Values:
    return Values({name: np.array(x) if isinstance(x, list) else x for name, x in given.items()})
