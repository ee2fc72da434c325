"""Doing something with many cases, on several processes."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import TypeVar

from oracle.case import Case
from oracle.case.catalogue import Catalogue

Result = TypeVar("Result")
# Neighbouring cases share derivations, which one process then does once.
NEIGHBOURS = 4


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def for_each(
    task: Callable[[Case], Result], cases: Sequence[Case], packs: Sequence[Path], jobs: int | None
) -> Iterator[Result]:
    """The task's results, in the order in which they finish."""
    files = [list(group) for _, group in groupby(cases, key=lambda case: case.origin[0])]
    batches = [x[i : i + NEIGHBOURS] for x in files for i in range(0, len(x), NEIGHBOURS)]
    jobs = min(jobs or processors(), len(batches))
    if jobs <= 1:
        yield from map(task, cases)
        return
    pool = ProcessPoolExecutor(jobs)
    try:
        pending = [pool.submit(_run, task, [x.id for x in batch], *packs) for batch in batches]
        for finished in as_completed(pending):
            yield from finished.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _run(task: Callable[[Case], Result], ids: list[str], *packs: Path) -> list[Result]:
    return [task(_catalogue(packs)[case_id]) for case_id in ids]


_catalogue = cache(Catalogue)
