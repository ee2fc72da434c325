import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from oracle.errors import SolverError
from oracle.kernel.time_limit import time_limit


def spin():
    while True:
        with suppress(Exception):
            sum(range(100))


def outer_runs_out_first():
    with time_limit(0.1, "The outer"), suppress(SolverError), time_limit(60, "The inner"):
        spin()


def inner_runs_out_first():
    with time_limit(60, "The outer"):
        with pytest.raises(SolverError, match="The inner"), time_limit(0.1, "The inner"):
            spin()
        return "carried on"


@pytest.fixture(params=["main thread", "another thread"])
def run(request):
    if request.param == "main thread":
        return lambda work: work()
    return lambda work: ThreadPoolExecutor(1).submit(work).result()


def test_outer_limit_passes_through_an_inner_one_and_its_handler(run):
    with pytest.raises(SolverError, match=r"The outer did not finish within 0\.1 s"):
        run(outer_runs_out_first)


def test_inner_limit_leaves_the_outer_block_running(run):
    assert run(inner_runs_out_first) == "carried on"


def test_waiting_is_not_counted(run):
    def wait():
        with time_limit(0.1, "The wait"):
            time.sleep(0.3)
        return "finished"

    assert run(wait) == "finished"


def test_limit_works_where_threads_have_no_clock(monkeypatch):
    monkeypatch.delattr(time, "pthread_getcpuclockid", raising=False)
    with pytest.raises(SolverError, match="The outer"):
        outer_runs_out_first()
