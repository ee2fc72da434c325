"""A result as plain text for a student."""

from oracle.case.values import show_arguments
from oracle.grading.pointing import suspect_lines
from oracle.grading.results import OutputResult, ProblemResult, SubmissionResult

WIDTH = 78


def points(score: float | None, max_score: float) -> str:
    if score is None:
        return "not graded"
    if not max_score:
        return "no points at stake"
    return f"{round(score, 2):g} of {round(max_score, 2):g} point{'' if max_score == 1 else 's'}"


def failing_call(result: ProblemResult) -> str:
    """The function's name, with the arguments at which it fails."""
    if result.counterexample is None:
        return result.name
    arguments = show_arguments(result.counterexample, entries=100)
    return (
        f"{result.name} at {arguments}".removesuffix(" at ")
        if result.typed
        else f"{result.name}({arguments})"
    )


def verdict(row: OutputResult) -> str:
    if row.expected:
        return f"expected {row.expected}"
    return "right" if row.right else "right here, but wrong on other inputs"


def how_often(wrong: int, inputs: int) -> str:
    return f"Wrong on {wrong} of {inputs} inputs." if inputs > 1 else ""


def extent(result: ProblemResult) -> str:
    """Return the sentence on how many inputs fail, where a table stands in for the message."""
    return how_often(result.wrong_inputs or 0, result.inputs or 0) if result.outputs else ""


def further_notes(result: SubmissionResult) -> list[str]:
    """Return the notes, but for those on an error that a problem's message already states."""
    messages = " ".join(problem.message for problem in result.problems)
    # A bare name, such as AssertionError, may well stand for two errors.
    stated = tuple(f"{x}." for x in result.errors if x in messages and not x.isidentifier())
    return [note for note in result.notes if not note.endswith(stated)]


def sentences(result: ProblemResult) -> list[str]:
    """All there is to say beside the table of outputs."""
    mistake = [result.mistake] if result.mistake else []
    return [*mistake, *result.advice] if result.outputs else [result.message, *mistake]


def marker_lines(result: ProblemResult) -> list[str]:
    """What a person has added to the grader's result."""
    lines = f"Comment: {result.comment}".splitlines() if result.comment else []
    if result.automatic_score is not None:
        automatic = points(result.automatic_score, result.max_score)
        lines.insert(0, f"A person set this score. The automatic one was {automatic}.")
    return lines


def total(result: SubmissionResult) -> str:
    text = points(result.so_far.score, result.so_far.max_score)
    if result.unmarked:
        waiting = f"{', '.join(result.unmarked)} still to be marked by a person"
        return f"{text} so far, with {waiting}" if result.so_far.problems else waiting
    return text


def problem_text(result: ProblemResult) -> str:
    heading, score = failing_call(result), points(result.score, result.max_score)
    if result.status == "unmarked":
        score = "not marked yet"
    name_width = max((len(row.name) for row in result.outputs), default=0)
    value_width = min(max((len(row.got) for row in result.outputs), default=0), 30)
    table = [
        f"{row.name:<{name_width}}   {row.got:<{value_width}}   {verdict(row)}"
        for row in result.outputs
    ]
    remarks = [*sentences(result), *suspect_lines(result), *marker_lines(result)]
    lines = [f"  {line}" for line in (*table, *remarks)]
    return "\n".join([f"{heading:<{WIDTH - len(score) - 2}}  {score}", *lines])


def submission_text(result: SubmissionResult) -> str:
    notes = [f"Note: {note}" for note in further_notes(result)]
    ending = "\n".join([*notes, f"Total: {total(result)}"])
    return "\n\n".join([*map(problem_text, result.problems), ending])
