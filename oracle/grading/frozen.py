"""A kit's self-check: a few frozen examples, which need neither the case nor its pack."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from oracle.case import Case, Kind, Output, Values, array, real
from oracle.case.kinds.storage import kind_from_json, kind_to_json
from oracle.case.values import identity, to_json
from oracle.errors import AssignmentError, MissingPackError, OracleError, explain
from oracle.grading.assignment import Assignment, load_assignment
from oracle.grading.decoding import read_text
from oracle.grading.key import Key, ProblemKey, prepare
from oracle.grading.problem import Problem
from oracle.sandbox.plain import from_plain, to_plain

SELF_CHECK_FORMAT = 1
FILE_NAME = "self_check.json"
EXAMPLES = 3


def freeze(assignment: Assignment) -> str:
    """The text of the self-check file."""
    # Another seed, so that the examples are not the inputs on which the work is graded.
    problems = [
        _frozen(ProblemKey(replace(problem, examples=EXAMPLES), assignment.seed + 1))
        for problem in assignment.problems
    ]
    limits = {"timeout": assignment.timeout, "memory_mb": assignment.memory_mb}
    stored = {"format": SELF_CHECK_FORMAT, "title": assignment.title, **limits}
    return json.dumps(stored | {"problems": problems}, indent=1) + "\n"


def _frozen(key: ProblemKey) -> dict[str, Any]:
    if key.fault:
        raise AssignmentError(key.fault)
    problem = key.problem
    return {
        "case": key.case.id,
        "name": problem.name,
        "typed": problem.typed,
        "random": key.case.random,
        "points": problem.points,
        "timeout": key.timeout,
        "inputs": to_json(key.inputs),
        "outputs": {name: _frozen_output(key, name) for name in key.kinds},
    }


def _frozen_output(key: ProblemKey, name: str) -> dict[str, Any] | None:
    """None where the examples would give the key away, or could not be judged without the case."""
    kind, (first, *others) = key.kinds[name], key.examples
    stored = kind_to_json(kind, key.inputs)
    if stored is None or all(
        kind.same(x.answer[name], first.answer[name], x.tolerances[name]) for x in others
    ):
        return None
    return {
        "kind": stored,
        "rtol": key.rtol(name),
        "atol": max(x.tolerances[name].atol for x in key.examples),
        "answers": [
            to_plain(kind.impersonate(x.answer[name], x.p), x.call.probes) for x in key.examples
        ],
    }


class _Unchecked(Kind):
    """Any answer will do."""

    def read(self, raw: Any, p: Values) -> Any:
        return "(not checked)"

    def same(self, got: Any, want: Any, tolerance: Any) -> bool:
        return True


@dataclass(kw_only=True, eq=False, repr=False)
class FrozenCase(Case):
    """Has answers at its examples, and nowhere else."""

    answers: Mapping[str, Values]

    def symbolic(self, p: Values) -> Values:
        if identity(p) not in self.answers:
            raise OracleError("The self-check has no answer at this input.")
        return self.answers[identity(p)]


def key_for_student(path: Path, packs: Sequence[str | Path] = ()) -> tuple[Key, list[str]]:
    """An assignment's key or, for one who lacks its private pack, that of its self-check."""
    if path.suffix == ".json":
        return thaw(path)
    try:
        return prepare(load_assignment(path, packs)), []
    except AssignmentError as error:
        self_check = (path if path.is_dir() else path.parent) / FILE_NAME
        if packs or not isinstance(error.__context__, MissingPackError) or not self_check.is_file():
            raise
    return thaw(self_check)


def thaw(path: Path) -> tuple[Key, list[str]]:
    """The key of a self-check file, and sentences that say what it does not check."""
    text = read_text(path)
    try:
        stored = json.loads(text)
        if (found := stored["format"]) != SELF_CHECK_FORMAT:
            raise OracleError(
                f"its format is {found!r}, and this release reads {SELF_CHECK_FORMAT}"
            )
        keys = [_thawed(problem) for problem in stored["problems"]]
        limits = {name: stored[name] for name in ("timeout", "memory_mb")}
        assignment = Assignment(path, stored["title"], [x.problem for x in keys], [], **limits)
    except (OracleError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise AssignmentError(f"{path} is no usable self-check: {explain(error)}.") from None
    limits_of_check = [
        f"{problem['name']}: the self-check cannot judge {', '.join(unchecked)}."
        for problem in stored["problems"]
        if (unchecked := [name for name, output in problem["outputs"].items() if output is None])
    ]
    caution = "This is a self-check on a few examples. Grading uses many more inputs."
    return Key(assignment, keys), [*limits_of_check, caution]


def _thawed(stored: Mapping[str, Any]) -> ProblemKey:
    inputs = [_values(given) for given in stored["inputs"]]
    outputs = {name: _thawed_output(output, inputs) for name, output in stored["outputs"].items()}

    def answer(name: str, index: int) -> Any:
        output = stored["outputs"][name]
        return outputs[name].kind.read(
            output and from_plain(output["answers"][index]), inputs[index]
        )

    case = FrozenCase(
        stored["case"],
        statement="",
        parameters=[
            (array if isinstance(value, list) else real)(name, value, draw=[value])
            for name, value in stored["inputs"][0].items()
        ],
        outputs=outputs,
        random=stored["random"],
        timeout=stored["timeout"],
        answers={
            identity(p): Values({name: answer(name, index) for name in outputs})
            for index, p in enumerate(inputs)
        },
    )
    problem = Problem(case, stored["name"], list(outputs), stored["typed"], stored["points"])
    return ProblemKey(problem, inputs=inputs)


def _thawed_output(stored: Mapping[str, Any] | None, inputs: Sequence[Values]) -> Output:
    if stored is None:
        return Output("", kind=_Unchecked())
    kind = kind_from_json(stored["kind"], inputs)
    return Output("", kind=kind, rtol=stored["rtol"], atol=stored["atol"])


def _values(given: Mapping[str, Any]) -> Values:
    return Values({name: np.array(x) if isinstance(x, list) else x for name, x in given.items()})
