"""The inputs and right answers of an assignment, found once for the whole class."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from oracle.case import Mistake, Values
from oracle.case.drawing import Region
from oracle.case.evaluation import evaluation
from oracle.case.kinds.kind import Tolerance
from oracle.case.values import identity, show, to_json
from oracle.errors import AssignmentError, OracleError, explain
from oracle.grading.assignment import Assignment
from oracle.grading.editions import digest
from oracle.grading.manual import ManualKey, ManualProblem
from oracle.grading.models.problem import ModelProblem
from oracle.grading.problem import Problem
from oracle.grading.tolerance import Scale
from oracle.sandbox import RNG, Call
from oracle.sandbox.global_state import seeded


@dataclass(frozen=True, eq=False)
class Example:
    """One input, with all that is needed to judge an answer there."""

    p: Values
    answer: Values
    tolerances: dict[str, Tolerance]
    call: Call
    _mistaken: dict[Mistake, dict[str, Any]] = field(default_factory=dict)


class ProblemKey:
    def __init__(self, problem: Problem, seed: int = 0, inputs: Sequence[Values] = ()) -> None:
        self.problem, self.case, self.seed = problem, problem.case, seed
        self.kinds = {name: self.case.outputs[name].kind for name in problem.outputs}
        self.timeout = problem.timeout or self.case.timeout
        #: The outputs on which noise is forgiven.
        self.lenient = problem.lenient
        self.region = Region(self.case, problem.ranges)
        with seeded(0):  # Hypothesis reseeds the global generators, which threads share
            count = problem.examples or self.case.examples
            # A typed formula is the general one, and need not hold on a knife-edge.
            self.inputs = inputs or self.region.inputs(count, seed, knife_edges=not problem.typed)
        #: Shrinking's memory of the path that each run of passes and failures leads down.
        self.shrinking_paths: dict[Any, Any] = {}
        self._examples: dict[str, Example] = {}

    @cached_property
    def examples(self) -> list[Example]:
        pairs = zip(self.inputs, self._answers, strict=True)
        return [self._example(p, answer, index) for index, (p, answer) in enumerate(pairs)]

    @cached_property
    def scales(self) -> dict[str, Scale]:
        return {
            name: Scale(kind, [answer[name] for answer in self._answers])
            for name, kind in self.kinds.items()
        }

    @cached_property
    def fault(self) -> str | None:
        """Why the case could not give its answers, if it could not."""
        try:
            _ = self.examples
        except Exception as error:
            return f"The key of {self.case.id} could not be computed. {explain(error)}"
        return None

    def rtol(self, output: str) -> float:
        return self.problem.rtol_of(output)

    def example_at(self, p: Values) -> Example:
        """Return the example at any input, or raise OracleError if the case has no answer there."""
        known = self._examples.get(identity(p))
        return known or self._example(p, evaluation(self.case).symbolic(p), 0)

    def mistaken(self, mistake: Mistake, example: Example) -> dict[str, Any]:
        """The outputs that a mistake gives at an example."""
        if mistake not in example._mistaken:
            example._mistaken[mistake] = evaluation(self.case).mistaken(
                mistake, example.p, example.answer
            )
        return example._mistaken[mistake]

    @cached_property
    def _answers(self) -> list[Values]:
        return [evaluation(self.case).symbolic(p) for p in self.inputs]

    def _example(self, p: Values, answer: Values, index: int) -> Example:
        tolerances = {name: self._tolerance(name, answer[name], p) for name in self.kinds}
        probes = sorted({point for kind in self.kinds.values() for point in kind.probes(p)})
        arguments = {**p, "rng": RNG} if self.case.random else dict(p)
        seed = (self.seed * 10_007 + index) % 2**32
        example = Example(
            p, answer, tolerances, Call(arguments, probes, seed, list(self.problem.fixed))
        )
        self._examples[identity(p)] = example
        return example

    def _tolerance(self, name: str, key: Any, p: Values) -> Tolerance:
        if (atol := self.problem.atol_of(name)) is not None:
            return Tolerance(self.rtol(name), atol)
        return self.scales[name].tolerance(self.rtol(name), key, p)


@dataclass(frozen=True)
class Key:
    assignment: Assignment
    problems: Sequence[ProblemKey]

    @cached_property
    def fingerprint(self) -> str:
        """A digest that changes whenever a saved grade may no longer stand."""
        from importlib.metadata import version

        assignment = self.assignment
        parts = [version("econ-oracle"), assignment.seed, assignment.timeout, assignment.memory_mb]
        parts += [assignment.edition, *map(digest, assignment.files.values())]
        return _digest([*parts, *map(_described, self.problems)])


def prepare(assignment: Assignment) -> Key:
    """Draw every problem's inputs and compute its answers."""
    indices = range(len(assignment.problems))
    return Key(assignment, [prepare_problem(assignment, index) for index in indices])


def prepare_problem(assignment: Assignment, index: int) -> ProblemKey:
    try:
        if isinstance(problem := assignment.problems[index], ModelProblem):
            return _model_key(problem, assignment)
        if isinstance(problem, ManualProblem):
            return ManualKey(problem)  # type: ignore[return-value]
        key = ProblemKey(problem, assignment.seed)
    except OracleError as error:
        raise AssignmentError(f"{assignment.path}, problem {index + 1}: {error}") from None
    _ = key.fault
    return key


def _model_key(problem: ModelProblem, assignment: Assignment) -> Any:
    """Return a key that has a `problem` and a `fault`, and is graded by its own code."""
    from oracle.grading.models.key import ModelKey

    return ModelKey(problem, assignment.seed, assignment.timeout, assignment.memory_mb)


def _described(key: ProblemKey) -> Any:
    if isinstance(key.problem, ManualProblem):
        return [key.problem.name, key.problem.points]
    if isinstance(key.problem, ModelProblem):
        return key.described()  # type: ignore[attr-defined]
    declaration = Path(key.case.origin[0])
    return [
        {**vars(key.problem), "case": key.case.id},
        declaration.read_bytes().hex() if declaration.is_file() else None,
        [mistake.sentence for mistake in key.case.all_mistakes],
        # Enough digits to see a corrected key, and few enough that two machines agree.
        key.fault or [[x.p, [show(x.answer[n], 8) for n in key.kinds]] for x in key.examples],
    ]


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(to_json(value)).encode()).hexdigest()
