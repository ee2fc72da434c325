import os
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from oracle.sandbox import Call, Sandbox, confinement
from oracle.sandbox.server import _FORKS_BEFORE_HUGE_PAGES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems use the wall clock")


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox() as warm:
        warm.confine(timeout=0.3, memory_mb=1000)
        yield warm


def ask(sandbox, code, calls=1, timeout=5):
    with sandbox.open("work.py", {"work.py": code.encode()}) as session:
        return session.call("f", [Call({})] * calls, timeout), session.notes


def test_time_spent_waiting_for_the_grader_is_not_the_students(sandbox, monkeypatch):
    monkeypatch.setattr("oracle.sandbox.session.from_plain", lambda data: time.sleep(0.4))
    batch, _ = ask(sandbox, "def f():\n    return 'x' * 90_000", calls=3, timeout=0.3)
    assert batch.status == "done"


def test_time_spent_waiting_for_a_processor_is_not_the_students(sandbox):
    code = """
import os, time
def pid(): return os.getpid()
def f():
    began, worked = time.monotonic(), time.process_time()
    while time.monotonic() - began < 1 and time.process_time() - worked < 0.3:
        pass
"""
    core, finished = max(os.sched_getaffinity(0)), threading.Event()

    def hog():
        os.sched_setaffinity(0, [core])
        while not finished.is_set():
            pass

    with sandbox.open("work.py", {"work.py": code.encode()}) as session:
        child = psutil.Process(session.call("pid", [Call({})], 5).outcomes[0].value)
        child.cpu_affinity([core])
        os.sched_setscheduler(child.pid, os.SCHED_IDLE, os.sched_param(0))
        threading.Thread(target=hog).start()
        try:
            assert session.call("f", [Call({})], timeout=0.5).status == "done"
        finally:
            finished.set()


@pytest.mark.parametrize(
    ("excess", "words"),
    [
        ("[threading.Timer(9, id).start() for _ in range(80)]", "more than 64 threads"),
        ("[open(str(n), 'w').close() for n in range(1100)]", "more than 1000 files"),
        ("[open(str(n), 'w').truncate(2**25) for n in range(5)]", "more than 128 MB of files"),
    ],
)
def test_threads_and_files_are_capped(sandbox, excess, words):
    batch, _ = ask(sandbox, f"import threading, time\ndef f():\n    {excess}\n    time.sleep(9)")
    assert batch.status == "crashed"
    assert words in batch.message


def test_noise_written_to_the_pipe_costs_only_that_call(sandbox):
    code = """
import contextlib, os
def noisy():
    for descriptor in range(3, 20):
        with contextlib.suppress(OSError):
            os.write(descriptor, b'["done"]\\n')
def f(): return 1
"""
    with sandbox.open("work.py", {"work.py": code.encode()}) as session:
        assert session.call("noisy", [Call({})], 5).status == "crashed"
        assert session.call("f", [Call({})], 5).outcomes[0].value == 1


def test_definitions_are_still_run_after_many_endless_statements(sandbox):
    batch, notes = ask(sandbox, "import time\n" + "time.sleep(9)\n" * 30 + "def f(): return 1")
    assert batch.outcomes[0].value == 1
    assert "only its definitions were run" in notes[-1]


def test_root_without_landlock_runs_student_code_as_nobody(monkeypatch, tmp_path):
    monkeypatch.setattr(confinement.landlock, "version", lambda: 0)
    monkeypatch.setattr(confinement, "available", confinement.available.__wrapped__)
    if not confinement.available().other_user:
        pytest.skip("needs root, and a Python that other users can read")
    (tmp_path / "key.txt").write_text("42")
    tmp_path.chmod(0o700)
    code = f"open('own.txt', 'w').close()\ndef f(): return open('{tmp_path}/key.txt').read()"
    with Sandbox() as sandbox:
        sandbox.confine(timeout=5, memory_mb=200)
        batch, notes = ask(sandbox, code)
    assert "PermissionError" in batch.outcomes[0].error
    assert not notes


WHEREABOUTS = "import os\ndef f(): return [os.getpid(), os.getppid(), os.getcwd()]"


def test_nothing_of_one_submission_reaches_the_next(sandbox):
    leaves_marks = f"import math\nmath.mark = open('mark', 'w')\n{WHEREABOUTS}"
    looks = "import math, os\ndef f(): return [hasattr(math, 'mark'), os.listdir()]"
    pid, _, folder = ask(sandbox, leaves_marks)[0].outcomes[0].value
    assert ask(sandbox, looks)[0].outcomes[0].value == [False, ["work.py"]]
    ask(sandbox, looks)  # by now the first has been cleared away
    assert not psutil.pid_exists(pid)
    assert not os.path.exists(folder)


@pytest.mark.skipif(bool(confinement.gaps()), reason="this kernel lacks a guard")
def test_a_submission_cannot_write_in_the_folder_that_waits_for_the_next(sandbox):
    code = f"{WHEREABOUTS}\ndef plant(folder): open(folder + '/planted.py', 'w')"
    with sandbox.open("work.py", {"work.py": code.encode()}) as session:
        own = Path(session.call("f", [Call({})], 5).outcomes[0].value[2])
        waiting = sandbox._children._spare.result()._scratch
        assert waiting.is_dir() and waiting != own
        [outcome] = session.call("plant", [Call({"folder": str(waiting)})], 5).outcomes
    assert "PermissionError" in outcome.error


def test_a_library_that_only_a_later_submission_wants_is_imported_off_its_clock(sandbox):
    ask(sandbox, "def f(): pass")
    code = "import sys\nwas_there = 'mpmath' in sys.modules\nimport mpmath\nf = lambda: was_there"
    assert ask(sandbox, code)[0].outcomes[0].value is True


def test_numbers_arrive_to_the_last_bit_however_long_the_child_takes_over_each(sandbox):
    numbers = [0.1, -0.0, 1e22, 5e-324, 1 / 3, float("inf"), -float("inf"), float("nan")]
    values = [*numbers, 2**70, True, [], numbers, [1, 2.0], [numbers] * 200, [[1.5], [None]]] * 2
    code = f"""
import time
from math import inf, nan
values = {values}
def f(n):
    time.sleep(0.01 * (values[n] == []))
    return values[n]
"""
    with sandbox.open("work.py", {"work.py": code.encode()}) as session:
        batch = session.call("f", [Call({"n": n}) for n in range(len(values))], 5)
    assert repr([x.value for x in batch.outcomes]) == repr(values)


def test_children_of_a_server_in_huge_pages_share_no_writes_and_keep_their_limit():
    marks = "import numpy as np\ndef f():\n    np.marks = getattr(np, 'marks', 0) + 1\n"
    with Sandbox() as sandbox:
        sandbox.confine(timeout=5, memory_mb=50)
        for _ in range(_FORKS_BEFORE_HUGE_PAGES + 2):
            assert ask(sandbox, f"{marks}    return np.marks")[0].outcomes[0].value == 1
        batch, _ = ask(sandbox, "def f(): return len(bytearray(60 * 2**20))")
    assert "more than 50 MB" in batch.message


def test_a_server_that_is_lost_between_submissions_costs_neither():
    with Sandbox() as sandbox:
        sandbox.confine(timeout=5, memory_mb=200)
        server = psutil.Process(ask(sandbox, WHEREABOUTS)[0].outcomes[0].value[1])
        sandbox._children._background.submit(int).result()  # until the next child waits
        waiting = server.children()
        server.kill()
        psutil.wait_procs([server, *waiting], timeout=2)
        for _ in range(3):
            assert ask(sandbox, "def f(): return 1")[0].outcomes[0].value == 1
