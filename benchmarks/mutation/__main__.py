"""Does the grader pass right programs and fail wrong ones?

    python benchmarks/mutation [PATTERN] [--jobs N] [--seed N] [--survivors]

Each closed-form output is written as a program, and graded with all of its mutants: on the
grader's own inputs, and on three fixed tests. A mutant that passes is left out as equivalent only
if it also matches the right program to nine digits all over the case's valid domain.
"""

import argparse
import math
import signal
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from mutants import mutants
from programs import NotWritableError, body_of, program, variable

import oracle
from oracle.case import Case, Values
from oracle.case.arrays import ArraySpec
from oracle.case.drawing import examples_of
from oracle.case.evaluation import evaluation
from oracle.case.kinds.kind import Tolerance, UnreadableError
from oracle.errors import OracleError
from oracle.grading import trials
from oracle.grading.constants import constant_outputs
from oracle.grading.functions import grade_function
from oracle.grading.judging import judge
from oracle.grading.key import Example, ProblemKey
from oracle.grading.noise import FROM_A_GRID, is_near
from oracle.grading.problem import Problem
from oracle.sandbox import Batch, Call, Outcome
from oracle.sandbox.plain import from_plain, to_plain
from oracle.verification.running import for_each

WIDE_INPUTS = 1000
SECONDS_FOR_A_CALL = 1


@dataclass
class Findings:
    counts: Counter[str] = field(default_factory=Counter)
    rejected: list[str] = field(default_factory=list)
    survivors: list[str] = field(default_factory=list)
    unwritten: list[str] = field(default_factory=list)


def run(function: Callable[..., Any], call: Call) -> Outcome:
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_FOR_A_CALL)
    try:
        return Outcome(from_plain(to_plain(function(*call.arguments.values()), call.probes)))
    except Exception as error:
        return Outcome(None, repr(error))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


class RightProgram:
    """Remembers its answers, since a mutant that gives the very same one needs no judging."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._outcomes: dict[int, Outcome] = {}

    def at(self, call: Call) -> Outcome:
        if id(call) not in self._outcomes:
            self._outcomes[id(call)] = run(self._function, call)
        return self._outcomes[id(call)]


def fails(
    key: ProblemKey, right: RightProgram, mutant: Callable[..., Any], examples: Sequence[Example]
) -> bool:
    """Whether an answer misses the strict tolerance."""
    outcomes = ((example, run(mutant, example.call)) for example in examples)
    return any(got != right.at(x.call) and judge(key, x, got).wrong for x, got in outcomes)


def is_caught(key: ProblemKey, mutant: Callable[..., Any]) -> bool:
    """The grader's whole rule, stopping at the first answer that no noise could explain."""
    [name], outcomes = key.kinds, []
    for example in key.examples:
        outcomes.append(run(mutant, example.call))
        if not is_near(key, name, judge(key, example, outcomes[-1]), FROM_A_GRID):
            return True
    return bool(trials.run(key, lambda *_: Batch("done", outcomes)).wrong)


def wide_inputs(case: Case, drawn: Sequence[Values]) -> Iterator[Values]:
    """Drawn inputs, moved by up to two orders of magnitude and across zero, where still valid."""
    rng = np.random.default_rng(0)
    for index in range(WIDE_INPUTS if case.specs else 1):
        values = dict(drawn[index % len(drawn)])
        for name, spec in case.specs.items():
            shape, domain = np.shape(values[name]), spec.domain
            if math.isfinite(domain.high - domain.low):
                moved = rng.uniform(domain.low, domain.high, shape)
            else:
                factor = 10 ** rng.uniform(-1, 0.3, shape) if domain.whole else None
                factor = 10 ** rng.uniform(-2, 2, shape) if factor is None else factor
                moved = (
                    values[name] * factor * (rng.choice([-1, 1], shape) if domain.low < 0 else 1)
                )
            if rng.random() < 0.5:
                values[name] = (np.round(moved) if domain.whole else moved).tolist()
        try:
            yield case.inputs(values)
        except OracleError:
            continue


def is_equivalent(
    key: ProblemKey, right: RightProgram, mutant: Callable[..., Any], calls: Sequence[Call]
) -> bool:
    [(name, kind)] = key.kinds.items()

    def value(outcome: Outcome, p: Values) -> Any:
        if outcome.error:
            raise UnreadableError(outcome.error)
        return kind.adopt(kind.read(outcome.value, p), p)

    def matches(outcome: Outcome, p: Values, wanted: Any) -> bool:
        try:
            size = max(kind.size(wanted), key.scales[name].typical * 1e-3)
            return kind.same(value(outcome, p), wanted, Tolerance(1e-9, 1e-9 * size))
        except UnreadableError:
            return False

    for call in calls:
        got, original, p = run(mutant, call), right.at(call), key.case.unchecked(call.arguments)
        try:
            # A difference counts only where the right program is itself accurate.
            if got != original and not matches(got, p, value(original, p)):
                truth = evaluation(key.case).symbolic(p)[name]
                if matches(original, p, truth) and not matches(got, p, truth):
                    return False
        except (OracleError, ArithmeticError, ValueError):
            continue
    return True


def examine(case: Case, seed: int) -> Findings:
    def too_slow(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, too_slow)
    warnings.simplefilter("ignore")
    found = Findings()
    if case.random or not case.closed_form or not evaluation(case).formulas:
        return found
    whole = ProblemKey(Problem(case, "solve", list(evaluation(case).formulas)), seed)
    wide = [*examples_of(case), *whole.inputs, *wide_inputs(case, whole.inputs)]
    for name, formula in evaluation(case).formulas.items():
        try:
            source = body_of(formula)
        except NotWritableError as error:
            found.unwritten.append(f"{case.id} {name}: {error}")
            continue
        key = ProblemKey(Problem(case, "solve", [name]), seed, whole.inputs)
        key._answers = whole._answers
        examine_output(key, source, wide, found)
    found.counts["cases"] = int(found.counts["right programs"] > 0)
    return found


def examine_output(key: ProblemKey, source: str, wide: Sequence[Values], found: Findings) -> None:
    case, place = key.case, f"{key.case.id} {key.problem.outputs[0]}"
    right = RightProgram(program(case, source))
    found.counts["right programs"] += 1
    result = grade_function(
        key, lambda calls, _: Batch("done", [right.at(call) for call in calls]), explains=False
    )
    if result.status != "passed":
        found.rejected.append(f"{place}: {result.message[:300]}")
        return
    # The defaults and two more, as the author of a fixed test would choose them.
    fixed = [key.examples[0], *key.examples[1:][-2:]]
    names = [variable(x) for spec in case.specs.values() for x in _symbols_of(spec)]
    calls, is_constant = list(_calls(key, wide)), bool(constant_outputs(key))
    for kind, changed in mutants(source, names):
        mutant = program(case, changed)
        by_fixed = fails(key, right, mutant, fixed)
        strictly = by_fixed or fails(key, right, mutant, key.examples)
        by_grader = strictly and is_caught(key, mutant)
        if not by_grader and is_equivalent(key, right, mutant, calls):
            found.counts["equivalent"] += 1
            continue
        found.counts.update(mutants=1, grader=by_grader, strictly=strictly, three=by_fixed)
        if not is_constant:
            found.counts.update({"varying": 1, "caught where varying": by_grader})
        if not by_grader:
            kind += ", taken for noise" if strictly else ""
            found.survivors.append(f"{place} ({kind}): {_difference(source, changed)}")


def _calls(key: ProblemKey, inputs: Sequence[Values]) -> Iterator[Call]:
    [kind] = key.kinds.values()
    for p in inputs:
        with suppress(OracleError, ArithmeticError, ValueError, TypeError):
            yield Call(dict(p), kind.probes(p))


def _symbols_of(spec: Any) -> list[str]:
    if not isinstance(spec, ArraySpec):
        return [spec.name]
    return list(spec.scope(np.asarray(spec.default)))


def _difference(source: str, changed: str) -> str:
    at = next(i for i, (a, b) in enumerate(zip(source + " ", changed, strict=False)) if a != b)
    around = slice(max(at - 40, 0), at + 60)
    return f"{source[around]}  ->  {changed[around]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--survivors", action="store_true", help="list the mutants that passed")
    options = parser.parse_args()
    cases = [case for pattern in options.patterns for case in oracle.cases(pattern)]
    counts, rejected = Counter[str](), 0
    for found in for_each(partial(examine, seed=options.seed), cases, [], options.jobs):
        counts += found.counts
        rejected += len(found.rejected)
        lines = [f"rejected: {x}" for x in found.rejected]
        if options.survivors:
            lines += [f"survived: {x}" for x in found.survivors]
            lines += [f"not written: {x}" for x in found.unwritten]
        for line in lines:
            print(line, flush=True)
    print(f"{counts['cases']} of {len(cases)} cases have formulas in their parameters")
    print(f"right programs: {counts['right programs']}, rejected: {rejected}")
    print(f"mutants: {counts['mutants']}, and {counts['equivalent']} more that are equivalent")
    labels = {
        "grader": "the grader",
        "strictly": "the strict tolerance",
        "three": "three fixed tests",
    }
    for caught, label in labels.items():
        share = counts[caught] / max(counts["mutants"], 1)
        print(f"caught by {label}: {counts[caught]} ({share:.2%})")
    caught, varying = counts["caught where varying"], counts["varying"]
    print(f"of outputs that are not constant: {caught} of {varying} ({caught / varying:.2%})")


if __name__ == "__main__":
    main()
