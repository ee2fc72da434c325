import json
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest

pytest.importorskip("distributed")


@contextmanager
def dask(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--scheduler-file", "scheduler.json", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(course, tmp_path_factory):
    course.write_slow_class(24)
    reader = f"def double(x):\n    return len(open({str(course.assignment)!r}).read())\n"
    course.write({"class/reader.py": reader})
    personal = '[[problem]]\ncase = "course.square"\nvariable = "q"\npersonal = true\nexamples = 4'
    text = f'files = ["two.txt"]{course.assignment.read_text()}forbid = ["math"]\n{personal}'
    ruled = "import math\ndef square(x): return math.pow(x, 2)\nstudent_id, q = 'a', 'x^2'\n"
    ruled += "def double(x): return x * int(open('two.txt').read())"
    course.write({"assignment.toml": text, "two.txt": "2", "class/ruled.py": ruled})
    local = course.grade(out="local")
    assert local.statuses("ruled") == ["passed", "error", "passed"]

    elsewhere = tmp_path_factory.mktemp("cluster")
    announcement = elsewhere / "scheduler.json"
    with ExitStack() as cluster:
        cluster.enter_context(dask(elsewhere, "scheduler", "--port", "0"))
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(elsewhere)]
        workers = [cluster.enter_context(dask(elsewhere, "worker", *options)) for _ in range(2)]
        course.wait_until(lambda: announcement.exists() and "}" in announcement.read_text())
        address = json.loads(announcement.read_text())["address"]
        process = course.start_grading("class", "--scheduler", address)
        course.wait_until(lambda: course.saved() >= 3 or process.poll() is not None)

        # No disk is shared: the key goes on being found with the pack gone.
        shutil.rmtree(course.folder / "pack")
        (course.folder / "two.txt").unlink()
        victim = max((psutil.Process(x.pid) for x in workers), key=lambda x: len(x.children()))
        orphans = victim.children(recursive=True)
        victim.kill()
        assert course.saved() < 25
        run = course.finish(process)
        course.wait_until(lambda: course.have_ended(orphans))

    assert orphans
    assert run.status == 0, run.stderr
    assert run.results == local.results


def test_a_scheduler_that_does_not_answer_gets_one_line(course):
    course.write({"class/right.py": course.RIGHT})
    impatient = "from oracle.grading.classroom import cluster\ncluster.CONNECT_SECONDS = 0.2"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        run = course.grade("class", "--scheduler", address, prelude=impatient)
    assert run.status == 2
    assert run.stderr.startswith(f"No Dask scheduler answers at {address}")
    assert run.stderr.count("\n") == 1
