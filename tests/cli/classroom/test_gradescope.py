import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from oracle.sandbox import confinement

BUILT_IN = '[[problem]]\ncase = "bootcamp.black-scholes"\nfunction = "prices"\nexamples = 2\n'


@pytest.mark.skipif(not shutil.which("bash"), reason="the scripts are Bash")
def test_the_autograder_installs_its_own_wheel_and_grades(course, tmp_path_factory):
    course.assignment.write_text(course.assignment.read_text() + BUILT_IN)
    assert course.finish(course.start("export", "gradescope", "assignment.toml")).status == 0
    shutil.rmtree(course.folder / "pack")

    root = tmp_path_factory.mktemp("autograder")
    with zipfile.ZipFile(course.folder / "autograder.zip") as archive:
        archive.extractall(root / "source")
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
    shutil.copy(root / "source" / "run_autograder", root)

    # The libraries are borrowed from this environment, so that the test needs no network.
    offline = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_NO_COMPILE": "0", "PYTHONPATH": ""}
    offline["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["bash", root / "source" / "setup.sh"], env=os.environ | offline, check=True)
    [packages] = root.glob("venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    cells = [
        "def double(x):\n    raise ValueError('<b>')",
        course.SQUARE,
        f"def prices(*values):\n    open('{packages}/oracle_cases/sources.py')",
    ]
    (root / "submission").mkdir()
    (root / "submission" / "ps1 (1).ipynb").write_text(course.notebook(*cells))
    subprocess.run(["bash", root / "run_autograder"], cwd=root, check=True)

    assert (packages / "oracle_cases" / "__init__.py").exists()
    results = json.loads((root / "results" / "results.json").read_text())
    assert results["score"] == 3
    assert [(x["name"], x["score"], x["max_score"], x["status"]) for x in results["tests"]] == [
        ("double", 0, 1, "failed"),
        ("square", 3, 3, "passed"),
        ("prices", 0, 1, "failed"),
    ]
    assert "ValueError: <b>" in results["tests"][0]["output"]
    if confinement.available().files:  # the cases now lie among the readable libraries
        assert "PermissionError" in results["tests"][2]["output"]
    assert results["output_format"] == results["test_output_format"] == "text"
