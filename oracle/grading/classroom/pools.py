"""Grading a class in this process, or in several on this machine. See also `cluster`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import psutil

from oracle.errors import OracleError, explain
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.files import SubmittedFiles
from oracle.grading.classroom.grader import confine, grade_submitted, ungraded
from oracle.grading.classroom.worker import Workers, WorkerSetup
from oracle.grading.key import Key, prepare
from oracle.grading.results import SubmissionResult
from oracle.grading.submission import grader_of
from oracle.sandbox import Sandbox, confinement, protections

# A further process takes about as long to start as this many submissions take to grade.
_SUBMISSIONS_FOR_A_JOB = 30
_MOST_JOBS_UNASKED = 8


@dataclass(frozen=True)
class Pool:
    """The processes that grade a class. `grade` yields results as they finish.

    `protections` ends with the sentences of `gaps`.
    """

    key: Key
    grade: Callable[[Iterable[SubmittedFiles]], Iterator[SubmissionResult]]
    protections: list[str]
    gaps: list[str]


def sensible_jobs(submissions: int) -> int:
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count()
    return max(1, min(cores or 1, submissions // _SUBMISSIONS_FOR_A_JOB, _MOST_JOBS_UNASKED))


@contextmanager
def local_pool(
    assignment: Assignment, sample: Iterable[bytes], hidden: Sequence[Path], jobs: int
) -> Iterator[Pool]:
    guards = protections(assignment.memory_mb), confinement.gaps()
    if jobs == 1:
        with Sandbox() as sandbox:
            sandbox.expect(sample)
            confine(sandbox, assignment, hidden)
            key = prepare(assignment)
            one_by_one = partial(map, partial(grade_submitted, assignment, grader_of(key), sandbox))
            yield Pool(key, one_by_one, *guards)
        return
    key = prepare(assignment)
    setup = WorkerSetup(assignment.path, assignment.packs, hidden, key.fingerprint)
    # The threads only carry submissions to the workers' processes.
    with ThreadPoolExecutor(jobs) as threads, closing(Workers(setup)) as workers:

        def submit(submitted: SubmittedFiles) -> Future[SubmissionResult]:
            return threads.submit(workers.grade, submitted)

        shared_out = partial(as_finished, assignment, submit, jobs)
        yield Pool(key, shared_out, *guards)


def as_finished(
    assignment: Assignment,
    submit: Callable[[SubmittedFiles], Future[SubmissionResult]],
    places: int,
    submissions: Iterable[SubmittedFiles],
) -> Iterator[SubmissionResult]:
    """Yield results as they finish, reading only enough submissions to keep `places` busy."""
    waiting, running = iter(submissions), dict[Future[SubmissionResult], str]()
    while True:
        for submitted in islice(waiting, 2 * places - len(running)):
            running[submit(submitted)] = submitted.student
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
