"""Grading on Dask distributed. All that a worker needs travels with the tasks."""

import logging
import shutil
import tempfile
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from oracle.errors import OracleError
from oracle.grading.assignment import FILE_NAME, Assignment
from oracle.grading.classroom.bundles import bundle, bundled_packs, write_bundle
from oracle.grading.classroom.files import SubmittedFiles
from oracle.grading.classroom.pools import Pool, as_finished
from oracle.grading.classroom.worker import Workers, WorkerSetup
from oracle.grading.key import prepare
from oracle.grading.results import SubmissionResult
from oracle.sandbox import confinement, protections

CONNECT_SECONDS = 10
WAIT_FOR_WORKERS_SECONDS = 60
_PLACES_FOR_LATECOMERS = 4


@dataclass(frozen=True)
class _Job:
    """One run of `oracle grade`."""

    id: str
    files: Mapping[str, bytes]
    fingerprint: str
    #: The missing protections that the instructor has been told of.
    gaps: Sequence[str]


# On a Dask worker: the folder and the processes of each job that it has a part in.
_jobs: dict[str, tuple[Path, Workers]] = {}
_jobs_lock = threading.Lock()


@contextmanager
def cluster_pool(assignment: Assignment, address: str) -> Iterator[Pool]:
    with _connected(address) as client:
        try:
            machines = client.run(_protections, assignment.memory_mb).values()
        except Exception as error:
            raise OracleError(f"Every Dask worker needs econ-oracle installed: {error}") from None
        gaps = sorted({gap for _, lacking in machines for gap in lacking})
        first, *others = (sentences for sentences, _ in machines)
        everywhere = [x for x in first if x not in gaps and all(x in other for other in others)]
        key = prepare(assignment)
        job = _Job(uuid.uuid4().hex, bundle(assignment), key.fingerprint, gaps)
        executor = client.get_executor(pure=False)

        def submit(submitted: SubmittedFiles) -> Future[SubmissionResult]:
            if client.status != "running":
                raise OracleError(f"The scheduler at {address} has gone. Run again to go on.")
            future: Future[SubmissionResult] = executor.submit(_grade, job, submitted)
            return future

        places = sum(client.nthreads().values()) + _PLACES_FOR_LATECOMERS
        shared_out = partial(as_finished, assignment, submit, places)
        try:
            yield Pool(key, shared_out, everywhere + gaps, gaps)
        finally:
            with suppress(Exception):  # the scheduler may be what failed
                client.run(_release, job.id, on_error="ignore")


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise OracleError("--scheduler needs Dask: install the extra `cluster`.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OracleError(f"No Dask scheduler answers at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_SECONDS)
    except TimeoutError:
        client.close()
        raise OracleError(f"The scheduler at {address} has no worker.") from None
    return client


def _protections(memory_mb: int) -> tuple[list[str], list[str]]:
    return protections(memory_mb), confinement.gaps()


def _grade(job: _Job, submitted: SubmittedFiles) -> SubmissionResult:
    from distributed import get_worker

    with _jobs_lock:
        if job.id not in _jobs:
            folder = Path(tempfile.mkdtemp(prefix="oracle-", dir=get_worker().local_directory))
            write_bundle(job.files, folder)
            setup = WorkerSetup(
                folder / FILE_NAME, bundled_packs(folder), [folder], job.fingerprint
            )
            _jobs[job.id] = folder, Workers(setup)
        _, workers = _jobs[job.id]
    result = workers.grade(submitted)
    unannounced = [gap for gap in confinement.gaps() if gap not in job.gaps]  # it joined late
    return replace(result, notes=[*result.notes, *unannounced])


def _release(job_id: str) -> None:
    with _jobs_lock:
        if job_id not in _jobs:
            return
        folder, workers = _jobs.pop(job_id)
    workers.close()
    shutil.rmtree(folder, ignore_errors=True)
