"""A small course, graded through the real command. Its cases are its own, and quick to solve."""

import contextlib
import json
import subprocess
import sys
import textwrap
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

PACK = """
from oracle.case import Mistake, Output, positive
from oracle.families import Reference

x = positive("x", 3.0, draw=(1, 10))
double = Reference(
    "course.double", title="Double", statement="Double $x$.", parameters=[x],
    outputs={"y": Output("twice x")}, function=lambda x: 2 * x,  # REFERENCE-CODE
)
square = Reference(
    "course.square", title="Square", statement="Square $x$.", parameters=[x],
    outputs={"y": Output("x squared")}, function=lambda x: x * x,
)
"""
ASSIGNMENT = """
format = 1
title = "Problem set 1"
timeout = 0.5
memory_mb = 200
packs = ["pack"]

[[problem]]
case = "course.double"
function = "double"
examples = 8
points = 1

[[problem]]
case = "course.square"
function = "square"
examples = 8
points = 3
"""


@dataclass
class Run:
    status: int
    stdout: str
    stderr: str
    out: Path

    def __post_init__(self):
        assert "Traceback" not in self.stderr, self.stderr
        path = self.out / "results.json"
        self.results = json.loads(path.read_text()) if path.exists() else {"submissions": []}
        self.students = {entry["student"]: entry for entry in self.results["submissions"]}

    @property
    def scores(self):
        """Each student's score, or None if it is for a person to give."""
        return {name: None if x["review"] else x["score"] for name, x in self.students.items()}

    def statuses(self, student):
        return [problem["status"] for problem in self.students[student]["problems"]]

    def notes(self, student):
        return " ".join(self.students[student]["notes"])


class Course:
    DOUBLE = "def double(x):\n    return 2 * x\n"
    SQUARE = "def square(x):\n    return x * x\n"
    RIGHT = DOUBLE + SQUARE
    WRONG = "def double(x):\n    return x + 2\ndef square(x):\n    return x * 2.5\n"

    def __init__(self, folder, cli):
        self.folder, self._cli = folder, cli
        self.assignment = folder / "assignment.toml"
        self.write({"assignment.toml": ASSIGNMENT, "pack/cases.py": PACK})

    def write(self, files, under=""):
        for name, content in files.items():
            path = self.folder / under / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())

    def zip(self, name, files):
        with zipfile.ZipFile(self.folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, content in files.items():
                archive.writestr(member, content)
        return self.folder / name

    @staticmethod
    def notebook(*cells, kernel="python3"):
        code = [{"cell_type": "code", "source": cell.splitlines(True)} for cell in cells]
        prose = {"cell_type": "markdown", "source": ["def double(x): return 0"]}
        metadata = {"kernelspec": {"name": kernel}}
        notebook = {"cells": [*code, prose], "metadata": metadata, "nbformat": 4}
        return json.dumps(notebook, ensure_ascii=False, indent=1)

    def start(self, *arguments, prelude="", **options):
        """`prelude` runs first in the command's process, to stand in for another system."""
        code = f"{textwrap.dedent(prelude)}\nfrom oracle.cli import main\nmain()"
        command = [sys.executable, "-P", "-c", code, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        return subprocess.Popen(command, cwd=self.folder, **pipes, **options)

    def start_grading(self, submissions="class", *more, out="out", **options):
        return self.start("grade", "assignment.toml", submissions, "--out", out, *more, **options)

    def finish(self, process, out="out"):
        try:
            stdout, stderr = process.communicate(timeout=600)
        finally:
            process.kill()
        return Run(process.returncode, stdout, stderr, self.folder / out)

    def grade(self, *arguments, out="out", **options):
        return self.finish(self.start_grading(*arguments, out=out, **options), out)

    def grade_here(self, submissions="class", *more):
        """The same command in this process, which spares it the imports."""
        with contextlib.chdir(self.folder):
            finished = self._cli("grade", "assignment.toml", submissions, "--out", "out", *more)
        return Run(finished.status, finished.out, finished.err, self.folder / "out")

    def saved(self, out="out"):
        path = self.folder / out / ".saved-results.jsonl"
        return path.read_bytes().count(b"\n") if path.exists() else 0

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    @staticmethod
    def have_ended(processes):
        def is_alive(process):
            try:
                return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return False

        return not any(map(is_alive, processes))

    def write_slow_class(self, size):
        """Each takes long enough to be stopped midway, at no cost in processor time."""
        nap = "import time\ntime.sleep(0.15)\n"
        work = (self.RIGHT, self.WRONG, self.DOUBLE)
        self.write({f"s{n:02}.py": nap + work[n % 3] for n in range(size)}, "class")


@pytest.fixture
def course(tmp_path, cli):
    return Course(tmp_path, cli)


@pytest.fixture(scope="module")
def shared_course(tmp_path_factory, cli):
    return Course(tmp_path_factory.mktemp("course"), cli)
