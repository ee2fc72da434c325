"""Verifying one case."""

import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import starmap

import numpy as np

from oracle.case import Case, evaluate
from oracle.case.drawing import Region, examples_of
from oracle.case.formulas import symbols_in
from oracle.case.values import by_name, identity
from oracle.errors import explain
from oracle.grading.constants import constant_outputs
from oracle.grading.key import ProblemKey
from oracle.grading.problem import Problem
from oracle.grading.selection import selection
from oracle.verification.errata import check_erratum
from oracle.verification.formula_outputs import untested_formulas
from oracle.verification.mistakes import check_key_passes, check_mistake, on_few_inputs
from oracle.verification.printed import check_printed, printed_entries
from oracle.verification.properties import can_fail, check_properties
from oracle.verification.records import Check, Topic, Verification
from oracle.verification.routes import check_routes
from oracle.verification.shown import shown
from oracle.verification.wording import wording_warnings

CONSTANT = "The same on every input, so a guess would pass:"


def verify(case: Case, seed: int = 0, trials: int | None = None) -> Verification:
    """Run every check on the case's own examples and on `trials` drawn inputs. Never raises."""
    began = time.process_time()
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            found = _verify(_key(case, seed, trials or case.trials))
        except Exception as error:
            failure = Check("routes", "The case gives no answer.", False, explain(error))
            found = Verification(case.id, [failure])
    return replace(found, seconds=time.process_time() - began)


def _key(case: Case, seed: int, trials: int) -> ProblemKey:
    own = list(examples_of(case))
    inputs = {identity(p): p for p in [*own, *Region(case).inputs(len(own) + trials, seed)]}
    return ProblemKey(Problem(case, "solve", list(case.outputs)), seed, list(inputs.values()))


def _verify(key: ProblemKey) -> Verification:
    case = key.case
    agreement, comparisons = check_routes(key)
    few = on_few_inputs(key)
    tests: list[tuple[Topic, str, Callable[[], Check | None]]] = [
        *(("printed", x[0], partial(check_printed, key, *x)) for x in printed_entries(case)),
        *(("erratum", x.printed, partial(check_erratum, key, x)) for x in case.errata),
    ]
    gradings: list[tuple[Topic, str, Callable[[], Check | None]]] = [
        ("mistake", "The grader accepts the right answer.", partial(check_key_passes, key)),
        *(("mistake", x.sentence, partial(check_mistake, key, few, x)) for x in case.all_mistakes),
    ]
    found = [*starmap(_guarded, tests), *check_properties(key), *starmap(_guarded, gradings)]
    checks = [agreement, *filter(None, found)]
    printed = _printed_at_defaults(key)
    comparisons = [replace(row, printed=printed.get(row.output, "")) for row in comparisons]
    constant = constant_outputs(key)
    return Verification(
        case.id,
        checks,
        comparisons,
        _warnings(key, checks, constant),
        wording=_wording(key),
        as_exercise=selection(list(case.outputs), constant).reason,
    )


def _guarded(topic: Topic, name: str, test: Callable[[], Check | None]) -> Check | None:
    try:
        return test()
    except Exception as error:
        return Check(topic, name, False, f"This could not be checked. {explain(error)}")


def _wording(key: ProblemKey) -> list[str]:
    try:
        return wording_warnings(key)
    except Exception as error:
        return [f"The wording could not be checked. {explain(error)}"]


def _printed_at_defaults(key: ProblemKey) -> dict[str, str]:
    claims = [x.claim for x in key.case.errata if isinstance(x.claim, Mapping) and not x.at]
    entries = [(name, value, " (erratum)") for x in claims for name, value in by_name(x).items()]
    entries += [(name, value, "") for name, value, where in printed_entries(key.case) if not where]
    first, texts = key.examples[0], {}
    for name, value, remark in entries:
        try:
            numbers = evaluate(value, first.p, first.answer)
            if name in key.kinds and symbols_in(value):
                numbers = key.kinds[name].adopt(numbers, first.p)
            texts[name] = shown(key.kinds.get(name), numbers) + remark
        except Exception:
            continue  # its own check says why
    return texts


def _warnings(key: ProblemKey, checks: list[Check], constant: list[str]) -> list[str]:
    case = key.case
    idle = [claim for claim in case.properties if not can_fail(key, claim)]
    found = [f"No wrong answer that was tried breaks the property: {x.sentence}" for x in idle]
    found += untested_formulas(key)
    if case.specs:
        usual = case.all_properties[len(case.properties) :]
        if len(idle) == len(case.properties) and not any(can_fail(key, x) for x in usual):
            found.append("The case has no property that a wrong answer breaks.")
        if sum(check.kind == "mistake" for check in checks) < 2:
            found.append("The case has no named mistake.")
    if constant:
        found.append(f"{CONSTANT} {', '.join(constant)}.")
    return found
