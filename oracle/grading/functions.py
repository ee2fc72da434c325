"""Grading a student's function on one problem."""

from functools import cache

from oracle.case.values import to_json
from oracle.grading import diagnosis
from oracle.grading.feedback import how_often
from oracle.grading.judging import answers_digest, side_by_side, summary
from oracle.grading.key import ProblemKey
from oracle.grading.readings import Readings, wanted
from oracle.grading.results import ProblemResult
from oracle.grading.shrinking import simplest
from oracle.grading.trials import Ask, Trial, best_reading, run
from oracle.sandbox import Batch, Call
from oracle.sandbox.iteration import ITERATES


def grade_function(
    key: ProblemKey, ask: Ask, *, explains: bool = True, trials: list[Trial] | None = None
) -> ProblemResult:
    """Grade a function. Without `explains`, a wrong one gets only its score and its mistake.

    The trial that the grade rests on is added to `trials`, if the function could be called.
    """
    trial, problem = run(key, ask), key.problem
    trials = [] if trials is None else trials
    if trial.batch.status != "done":
        trials += [trial] if trial.batch.status == "timeout" else []
        return _unfinished(key, ask, trial.batch)
    outcomes = trial.batch.outcomes
    if all((outcome.error or "").startswith("NotImplementedError") for outcome in outcomes):
        return problem.result("missing", f"{problem.name} is not written yet.")
    if not (signature := outcomes[0].signature):
        trials.append(trial)
        return _result(trial, [], explains)

    def misfit(clause: str) -> ProblemResult:
        write = f"Write it as {wanted(problem)}, and return {', '.join(key.kinds)}."
        return problem.result("error", f"Your {problem.name} {clause}. {write}")

    if signature.is_class and len(trial.wrong) == len(key.kinds):
        return misfit("is a class, where a function is needed")
    if not signature.fits:
        return misfit(f"has another signature: {outcomes[0].error}")
    readings = Readings(problem, signature)
    trial, reading = best_reading(trial, ask, readings) if trial.wrong else (trial, readings.first)
    notes = readings.sentences(reading)
    if trial.wrong and readings.is_a_guess(reading):
        if _tells_nothing(trial) and (readings.is_reordered() or trial.attempts[0].raised):
            own = ", ".join(signature.given)
            cause = f" (it {trial.attempts[0].failure})" if trial.attempts[0].raised else ""
            return misfit(f"has another signature, ({own}), and no reading of it works{cause}")
        notes.append(f"If you meant otherwise, write it as {wanted(problem)}.")
    trials.append(trial)
    return _result(trial, notes, explains)


def _tells_nothing(trial: Trial) -> bool:
    """Whether nothing in the answers shows that the arguments reached their places."""
    useless = sum(len(x.wrong) == len(trial.key.kinds) for x in trial.attempts)
    is_lost = len(trial.wrong) == len(trial.key.kinds) and 2 * useless > len(trial.attempts)
    return is_lost and not diagnosis.known_mistakes(trial.key, trial.attempts)


def _result(trial: Trial, notes: list[str], explains: bool) -> ProblemResult:
    key, attempts = trial.key, trial.attempts
    if not (wrong := trial.wrong):
        count = f"all {len(attempts)} inputs" if len(attempts) > 1 else "the one input"
        but = ", but for rounding or a numerical method's error" if trial.noises else ""
        advice = diagnosis.remarks(key, attempts[0]) if explains else []
        return key.problem.result("passed", f"Right on {count}{but}.", advice=[*advice, *notes])

    failures = [attempt for attempt in attempts if attempt.wrong]
    shown = next((attempt for attempt in failures if attempt.raised), failures[0])
    # Each further statistical test would be one more chance of a false alarm.
    if explains and len(attempts) > 1 and not (key.case.random or shown.is_pooled):
        shown = simplest(key, shown, trial.at)
    listed = diagnosis.known_mistakes(
        key, attempts, cache(lambda: not explains or _iterates(trial))
    )
    mistake = listed[0].sentence if listed else None
    advice = [f"{name} {flaw}." for name, flaw in shown.flaws.items()]
    if explains:
        is_open = not listed or diagnosis.is_doubtful(key, listed[0], attempts)
        if is_open and (general := _explanation(trial)):
            mistake, listed = general, []
        advice += (
            diagnosis.alternatives(listed)
            if mistake
            else diagnosis.near_miss(key, [*attempts, shown])
        )
        advice += [*diagnosis.broken_properties(key, shown), *diagnosis.remarks(key, shown)]
    total = len(key.examples)
    rows = [] if shown.failure else side_by_side(key, shown, wrong)
    return key.problem.result(
        "error" if shown.raised else "wrong",
        f"{how_often(len(failures), total)} {summary(shown, rows, 'unusable')}".lstrip(),
        right=len(key.kinds) - len(wrong),
        advice=[*advice, *notes],
        counterexample=to_json(shown.example.p),
        mistake=mistake,
        outputs=rows,
        wrong_inputs=len(failures),
        inputs=total,
        answers_digest=answers_digest(attempts, wrong),
    )


def _explanation(trial: Trial) -> str | None:
    from oracle.grading.nearby.dependence import calling
    from oracle.grading.nearby.explanation import explanation

    if not diagnosis.are_telling(trial.attempts):
        return None
    sentence, blamed = explanation(trial.key, trial.attempts, calling(trial))
    trial.blamed.update(blamed)
    return sentence


def _iterates(trial: Trial) -> bool:
    outcomes = trial.ask([Call(ITERATES)], trial.key.timeout).outcomes
    return any(outcome.value is True for outcome in outcomes)


def _unfinished(key: ProblemKey, ask: Ask, batch: Batch) -> ProblemResult:
    problem = key.problem
    if batch.status == "missing":
        return problem.missing(batch.names)
    example = key.examples[len(batch.outcomes)]
    at = {"counterexample": to_json(example.p)}
    if batch.status == "crashed":
        return problem.result("error", batch.message, **at)
    # Where a slow function is when its time ends is chance, so blame an input only if it hangs.
    if batch.outcomes and ask([example.call], max(key.timeout / 4, 1)).status == "done":
        slow = f"It has {key.timeout:g} s for all {len(key.examples)} inputs together."
        return problem.result("timeout", f"{batch.message} {slow}")
    return problem.result("timeout", batch.message, **at)
