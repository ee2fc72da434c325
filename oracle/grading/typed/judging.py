"""Grading a typed answer: a formula, a number, a word, or several of them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, takewhile, zip_longest
from typing import Any

from oracle.case import Equations, Values
from oracle.case.evaluation import evaluation
from oracle.case.kinds.kind import Tolerance
from oracle.case.values import scalars, to_json
from oracle.errors import DomainError, OracleError
from oracle.grading import diagnosis, noise
from oracle.grading.judging import (
    Attempt,
    answers_digest,
    compared,
    side_by_side,
    summary,
    wrong_outputs,
)
from oracle.grading.key import Example, ProblemKey
from oracle.grading.results import ProblemResult, Status
from oracle.grading.shrinking import simplest
from oracle.grading.typed import valid_domain
from oracle.grading.typed.answer import TypedAnswer, is_blank
from oracle.notation import evaluate
from oracle.notation.errors import MagnitudeError, NotationError, NotRealError, UndefinedError
from oracle.notation.limits import MAX_WORK, Budget
from oracle.notation.sources import source_of
from oracle.notation.tree import Node
from oracle.sandbox.session import Written

#: Enough to tell a mistake by, and as many as a costly answer is held to.
FEW_INPUTS = 12
WORK = 4 * MAX_WORK
_OUT_OF_REACH = object()


def grade_typed(key: ProblemKey, raw: Any, source: Written | None = None) -> ProblemResult:
    """Grade `raw`, which is text, SymPy's print, a number, or a list or mapping of them."""
    if is_blank(raw):
        return key.problem.result("missing", f"{key.problem.name} is left blank.")
    answer = TypedAnswer(key, raw)
    comparison = _Comparison(key, answer)
    numbers = [name for name in answer.parts if answer.is_numeric(name)]
    attempts, noises = noise.forgive(key, comparison.attempts(), numbers)
    wrong = wrong_outputs(key, attempts)
    if not wrong:
        return key.problem.result("passed", "Right.", advice=answer.readings())

    right = len(key.kinds) - len(wrong)
    status: Status = "error" if answer.unreadable else "wrong"
    refusals = [f"{name} {why}" for name, why in (answer.unreadable | answer.unusable).items()]
    judged = [name for name in wrong if name in answer.parts]
    if not judged:
        return key.problem.result(status, " ".join(refusals), right=right, advice=answer.readings())
    shown = comparison.rounded(max(attempts, key=lambda attempt: len(attempt.wrong)))
    shown = noise.without_noise(key, shown, noises)
    rows = side_by_side(key, shown, wrong)
    listed = diagnosis.known_mistakes(key, attempts, iterates=lambda: False)
    mistake = listed[0].sentence if listed else None
    is_open = not listed or diagnosis.is_doubtful(key, listed[0], attempts)
    if is_open and (general := _explanation(key, answer, attempts)):
        mistake, listed = general, []
    flaws = [f"{name} {flaw}." for name, flaw in shown.flaws.items() if name in judged]
    advice = [*answer.readings(), *refusals, *flaws]
    advice += diagnosis.alternatives(listed) if mistake else _hints(key, answer, attempts, judged)
    return key.problem.result(
        status,
        summary(shown, [row for row in rows if row.name in judged], "without a value"),
        right=right,
        advice=[*advice, *diagnosis.broken_properties(key, shown)],
        counterexample=to_json(shown.example.p),
        mistake=mistake,
        outputs=rows,
        answers_digest=answers_digest(attempts[:FEW_INPUTS], wrong),
        **_suspect(key, answer, attempts, source),
    )


def _explanation(key: ProblemKey, answer: TypedAnswer, attempts: list[Attempt]) -> str | None:
    from oracle.grading.nearby.explanation import explanation
    from oracle.grading.nearby.points import Point
    from oracle.grading.nearby.problems import nearby

    near = nearby(key)

    def unread(outputs: Sequence[str]) -> dict[str, set[str]]:
        return {
            y: {x for x in answer.unread(y) & {*near.varying} if near.needs(y, x)} for y in outputs
        }

    def values(points: Sequence[Point]) -> list[dict[str, Any]]:
        return [comparison.values_at(x.p) for x in points]

    comparison = _Comparison(key, answer.copied())
    # Judging stops at the first inputs that show an answer to be wrong.
    seen = {x.example for x in attempts}
    more = _Comparison(key, answer.copied()).at(
        [x for x in (*near.pivots, *key.examples) if x not in seen]
    )
    drawn = set(key.examples)
    known = [x for x in (*attempts, *more) if x.example in drawn or x.wrong]
    return explanation(key, known, values, unread).sentence


def _suspect(
    key: ProblemKey, answer: TypedAnswer, attempts: list[Attempt], source: Written | None
) -> dict[str, Any]:
    from oracle.grading.typed.suspects import marked

    def is_right(name: str, tree: Node) -> bool:
        again = _Comparison(
            key, answer.copied({name: replace(answer.parts[name], tree=tree)})
        ).attempts()
        return not any(name in attempt.wrong for attempt in again)

    with suppress(Exception):  # a grade must not be lost to a fault in explaining it
        return marked(key, answer, attempts, source, is_right)
    return {}


class _Comparison:
    """Compares one answer with the key over the valid domain."""

    def __init__(self, key: ProblemKey, answer: TypedAnswer) -> None:
        self._key, self._answer = key, answer
        self._budget = Budget(WORK)
        self._has_systems = any(isinstance(kind, Equations) for kind in key.kinds.values())

    def attempts(self) -> list[Attempt]:
        answer = self._answer
        attempts: list[Attempt] = []
        wrong: set[str] = set()
        most = 2 * FEW_INPUTS if self._has_systems else None
        for example, is_drawn in islice(self._inputs(), most):
            if attempt := self._attempt(example, is_drawn):
                attempts.append(attempt)
                wrong.update(attempt.wrong)
            is_decided = wrong >= answer.parts.keys()
            if not answer.parts or (
                len(attempts) >= FEW_INPUTS and (is_decided or self._budget.is_low)
            ):
                break
        return attempts

    def at(self, examples: Sequence[Example]) -> list[Attempt]:
        """Return the attempts at these examples, or at a few if the answer is costly."""
        cheap = takewhile(lambda _: not (self._budget.is_low or self._has_systems), examples)
        return [x for example in cheap if (x := self._attempt(example, is_drawn=False))]

    def values_at(self, p: Values) -> dict[str, Any]:
        """Return the outputs that the answer's formulas give at any input, while they are cheap."""
        values = {}
        for name in () if self._budget.is_low or self._has_systems else self._answer.parts:
            with suppress(OracleError, ArithmeticError, ValueError):
                if not self._answer.is_numeric(name):
                    value = self._answer.value(name, p, self._budget)
                    values[name] = self._key.kinds[name].read(value, p)
        return values

    def rounded(self, failure: Attempt) -> Attempt:
        """The same failure at rounder numbers, unless the answer is costly to try."""

        def attempt_at(example: Example) -> Attempt | None:
            return None if self._budget.is_low else self._attempt(example, is_drawn=False)

        if self._has_systems or len(self._key.inputs) == 1:
            return failure
        return simplest(self._key, failure, attempt_at)

    def _inputs(self) -> Iterator[tuple[Example, bool]]:
        """Yield the examples to try, simplest first, each with whether it is the key's own."""
        key = self._key
        drawn = ((example, True) for example in key.examples)
        yield from islice(drawn, FEW_INPUTS)
        near_kinks = valid_domain.around_kinks(key, self._answer.trees())
        beyond = (((x, False) for x in source) for source in (near_kinks, valid_domain.wider(key)))
        yield from filter(None, chain.from_iterable(zip_longest(*beyond, drawn)))

    def _attempt(self, example: Example, is_drawn: bool) -> Attempt | None:
        key, answer = self._key, self._answer
        values, flaws = {}, {}
        for name in list(answer.parts):
            try:
                values[name] = self._value(name, example)
            except UndefinedError as error:
                flaws[name] = f"is undefined there: {error.problem[0].lower()}{error.problem[1:]}"
            except NotationError as error:
                if isinstance(error, MagnitudeError) and not is_drawn:
                    return None
                answer.refuse(name, error)
        for name in [name for name, value in values.items() if value is _OUT_OF_REACH]:
            values[name] = key.kinds[name].impersonate(example.answer[name], example.p)
        tolerances = {name: self._tolerance(name, example) for name in key.kinds}
        attempt = compared(key, replace(example, tolerances=tolerances), values)
        return replace(attempt, example=example, flaws=attempt.flaws | flaws)

    def _value(self, name: str, example: Example) -> Any:
        """Return an output's value, or the value close by at a lone point where it is 0/0."""
        try:
            return self._answer.value(name, example.p, self._budget)
        except UndefinedError:
            if self._is_key_complex_inside(name, example):
                return self._answer.value(name, example.p, self._budget, may_be_complex=True)
            beside = valid_domain.beside(self._key, example.p)
            if not beside:
                raise
            try:
                values = [self._answer.value(name, p, self._budget) for p in beside]
            except (MagnitudeError, DomainError):
                return _OUT_OF_REACH
            if not all(self._is_right(name, value, example) for value in values):
                raise
            return values[0]

    def _is_key_complex_inside(self, name: str, example: Example) -> bool:
        """Whether the key's own formula passes through complex numbers, as a real cycle's does."""
        try:
            source, known = (
                source_of(evaluation(self._key.case).formulas.get(name)),
                scalars(example.p),
            )
            evaluate(source.tree(tuple(known)), known, real=True)
        except NotationError as error:
            return isinstance(error, NotRealError)
        return False

    def _is_right(self, name: str, value: Any, example: Example) -> bool:
        return name not in compared(self._key, example, {name: value}).wrong

    def _tolerance(self, name: str, example: Example) -> Tolerance:
        """Return the key's own accuracy for a formula, and the problem's tolerance for a number."""
        key, case = self._key, self._key.case
        is_key_exact = case.closed_form and (
            name in evaluation(case).formulas or not case.outputs[name].rtol
        )
        is_set = key.problem.rtol is not None or key.problem.atol is not None
        if is_set or not is_key_exact or self._answer.is_numeric(name):
            return example.tolerances[name]
        rtol = min(case.agreement, key.rtol(name))
        return key.scales[name].tolerance(rtol, example.answer[name], example.p)


def _hints(
    key: ProblemKey, answer: TypedAnswer, attempts: list[Attempt], wrong: list[str]
) -> list[str]:
    varying = valid_domain.varying(key)
    if not all(map(answer.is_numeric, wrong)):
        is_near = attempts[0].wrong and diagnosis.near_miss(key, attempts)
        return ["This is close, but a formula has to be exact: round nothing."] if is_near else []
    if varying and any(name not in attempt.wrong for attempt in attempts for name in wrong):
        return [f"The answer has to hold for all values of {', '.join(varying)}."]
    return diagnosis.near_miss(key, attempts)
