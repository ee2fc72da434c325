"""Who does the grading: this process, or several on this machine. See also `cluster`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import psutil

from oracle.errors import OracleError, explain
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.contents import is_code
from oracle.grading.classroom.files import RefusedFileError
from oracle.grading.classroom.grader import grade_parcel, sandbox_for, ungraded
from oracle.grading.classroom.parcels import Parcel
from oracle.grading.classroom.submissions import Submission
from oracle.grading.classroom.worker import Briefing, Workers
from oracle.grading.key import Key, prepare
from oracle.grading.results import SubmissionResult

# A further process takes about as long to start as this many submissions take to grade.
_SUBMISSIONS_FOR_A_JOB = 30
_MOST_JOBS_UNASKED = 8


@dataclass(frozen=True)
class Crew:
    """`grade` yields results as they finish. `protections` ends with the sentences of `gaps`."""

    key: Key
    grade: Callable[[Iterable[Parcel]], Iterator[SubmissionResult]]
    protections: list[str]
    gaps: list[str]


def sensible_jobs(submissions: int) -> int:
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count()
    return max(1, min(cores or 1, submissions // _SUBMISSIONS_FOR_A_JOB, _MOST_JOBS_UNASKED))


@contextmanager
def local_crew(
    assignment: Assignment, submissions: Sequence[Submission], hidden: Sequence[Path], jobs: int
) -> Iterator[Crew]:
    sandbox = sandbox_for(assignment, hidden)
    if jobs == 1:
        with sandbox:
            sandbox.expect(_sample_of_code(submissions))
            key = prepare(assignment)
            one_by_one = partial(map, partial(grade_parcel, key, sandbox))
            yield Crew(key, one_by_one, sandbox.protections, sandbox.gaps)
        return
    key = prepare(assignment)
    briefing = Briefing(assignment.path, assignment.packs, hidden, key.fingerprint)
    # The threads only carry parcels to the workers' processes.
    with ThreadPoolExecutor(jobs) as threads, closing(Workers(briefing)) as workers:

        def submit(parcel: Parcel) -> Future[SubmissionResult]:
            return threads.submit(workers.grade, parcel)

        shared_out = partial(as_finished, assignment, submit, jobs)
        yield Crew(key, shared_out, sandbox.protections, sandbox.gaps)


def _sample_of_code(submissions: Sequence[Submission]) -> Iterator[bytes]:
    files = (upload.file for submission in submissions for upload in submission.uploads)
    for file in islice((x for x in files if is_code(x.name) and x.size < 2**22), 5):
        with suppress(OSError, RefusedFileError):
            yield file.read()


def as_finished(
    assignment: Assignment,
    submit: Callable[[Parcel], Future[SubmissionResult]],
    places: int,
    parcels: Iterable[Parcel],
) -> Iterator[SubmissionResult]:
    """Keep each of `places` busy, with no more parcels in memory than that needs."""
    waiting, running = iter(parcels), dict[Future[SubmissionResult], str]()
    while True:
        for parcel in islice(waiting, 2 * places - len(running)):
            running[submit(parcel)] = parcel.student
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            student = running.pop(future)
            try:
                yield future.result()
            except OracleError:
                raise
            except Exception as error:
                yield ungraded(assignment, student, f"The grader failed. {explain(error)}")
