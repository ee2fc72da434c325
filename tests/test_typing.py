"""Type checkers see the public names."""

import re
import subprocess
import sys

PROGRAM = """\
from oracle.families import Bellman, NoSuchFamily
from oracle.solvers import gensys, no_such_solver
from oracle import answer, no_such_function

Bellman("own.right", statement="", reward=0, law={}, discount=1)
Bellman("own.misspelt", statement="", reward=0, law={}, discount=1, horizont=3)
Bellman("own.mistyped", statement="", reward=0, law={}, discount=1, examples="many")
gensys([[1]])
"""


def test_mypy_rejects_unknown_names_and_wrong_calls(root, tmp_path):
    (tmp_path / "pack.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "pack.py")]
    report = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    assert re.findall(r"pack.py:(\d+): error: .*\[(\S+)\]", report) == [
        ("1", "attr-defined"),
        ("2", "attr-defined"),
        ("3", "attr-defined"),
        ("6", "call-arg"),
        ("7", "arg-type"),
        ("8", "call-arg"),
    ], report
