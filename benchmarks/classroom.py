"""`oracle grade` beside `otter run`, on the same notebooks, one job each.

    python -m venv /tmp/otter && /tmp/otter/bin/pip install otter-grader ipykernel scipy
    python benchmarks/classroom.py --otter /tmp/otter/bin/otter [--large]

The oracle's times are for the whole command: start-up, 100 inputs for each of three problems,
confinement and the reports. Otter runs nine fixed tests. It starts afresh for each notebook, so a
few of the class stand for all of it. Both tools' grades are checked.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

CLASS_SIZE = 300
OTTER_NOTEBOOKS = 5
ASSIGNMENT = """
[[problem]]
case = "lecture.olg-demands"
function = "olg"
outputs = ["c_young", "c_old"]
examples = 100

[[problem]]
case = "bootcamp.black-scholes"
function = "call_price"
outputs = ["call"]
examples = 100

[[problem]]
case = "bootcamp.brock-mirman"
function = "next_capital"
outputs = ["k_next"]
examples = 100
"""
CELLS = [
    "import numpy as np\nfrom scipy.stats import norm",
    "def olg(w, R, beta):\n    young = w / (1 + beta)\n    return young, R * (w - young)",
    "def call_price(S, K, r, sigma, T):\n"
    "    d1 = (np.log(S / K) + (r + sigma**2 / 2) * T) / (sigma * np.sqrt(T))\n"
    "    d2 = d1 - sigma * np.sqrt(T)\n"
    "    return S * norm.cdf(d1) - K * np.exp(-r * T) * norm.cdf(d2)",
    "def next_capital(alpha, beta, A, k):\n    return alpha * beta * A * k**alpha",
    "print(olg(2, 1.5, 0.9), call_price(100, 100, 0.05, 0.2, 1), next_capital(0.3, 0.9, 1, 1))",
]
# A wrong notebook makes one slip in every function. Those with {n} are that student's alone.
SLIPS = [
    {"R * (w - young)": "w - young", "K * np.exp(-r * T)": "K", "alpha * beta * A": "beta * A"},
    {"(1 + beta)": "(2.{n} + beta)", "sigma**2 / 2": "sigma / 3.{n}", "k**alpha": "k**0.{n}"},
    {
        "young, R": "young + (w > 1.{n}), R",
        "return S": "return (S > K * 0.9{n}) * S",
        "k**alpha": "min(k, 0.{n}) ** alpha",
    },
]
FIXED_TESTS = {
    "olg": [(2, 1.5, 0.9), (1, 2, 0.5), (5, 1.1, 0.96)],
    "call_price": [(100, 100, 0.05, 0.2, 1), (80, 100, 0.01, 0.4, 2), (120, 90, 0.03, 0.1, 0.5)],
    "next_capital": [(0.3, 0.9, 1, 1), (0.36, 0.96, 2, 0.5), (0.5, 0.8, 1.5, 3)],
}


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: float


def write_class(folder: Path, size: int, a_third_wrong: bool = False) -> None:
    folder.mkdir()
    for n in range(size):
        sources = [f"# Student {n}", *CELLS]
        slips = SLIPS[n // 3 % len(SLIPS)] if a_third_wrong and n % 3 == 0 else {}
        for right, wrong in slips.items():
            sources = [source.replace(right, wrong.format(n=n + 1)) for source in sources]
        blank: dict[str, Any] = {"metadata": {}, "outputs": [], "execution_count": None}
        cells = [{"cell_type": "code", "source": source, **blank} for source in sources]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = {"cells": cells, "metadata": {"kernelspec": kernel}}
        text = json.dumps(notebook | {"nbformat": 4, "nbformat_minor": 4})
        (folder / f"student{n:04}.ipynb").write_text(text)


def measure(command: list[Any], folder: Path, **options: Any) -> Cost:
    """Of the command and its children together. Memory is the peak of their resident sizes."""
    began, worked, peak = time.perf_counter(), sum(os.times()[2:4]), 0
    with psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, **options) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.25)
    if process.returncode:
        sys.exit(f"{command} failed.")
    return Cost(time.perf_counter() - began, sum(os.times()[2:4]) - worked, peak / 2**20)


def oracle_cost(folder: Path, size: int, a_third_wrong: bool = False) -> Cost:
    name = f"class-{size}-{a_third_wrong}"
    write_class(folder / name, size, a_third_wrong)
    (folder / "assignment.toml").write_text(ASSIGNMENT)
    oracle = Path(sys.executable).with_name("oracle")
    command = [oracle, "grade", "assignment.toml", name, "--out", f"{name}-out", "--jobs", "1"]
    cost = measure(command, folder)
    results = json.loads((folder / f"{name}-out" / "results.json").read_text())
    assert not any(sentence.startswith("Not in force") for sentence in results["protections"])
    for n, result in enumerate(results["submissions"]):
        passed = [problem["status"] == "passed" for problem in result["problems"]]
        assert passed == [not (a_third_wrong and n % 3 == 0)] * 3, result
    return cost


def otter_seconds(folder: Path, otter: Path) -> float:
    """The median for one notebook."""
    reference: dict[str, Any] = {}
    exec("\n".join(CELLS[:-1]), reference)
    (folder / "tests").mkdir()
    for name, inputs in FIXED_TESTS.items():
        checks = [f"np.allclose({name}{x}, {reference[name](*x)})" for x in inputs]
        cases = [{"code": f">>> bool({check})\nTrue", "hidden": False} for check in checks]
        test = {"name": name, "points": 1, "suites": [{"cases": cases, "type": "doctest"}]}
        (folder / "tests" / f"{name}.py").write_text(f"OK_FORMAT = True\ntest = {test!r}\n")
    path = {"env": os.environ | {"PATH": f"{otter.parent}{os.pathsep}{os.environ['PATH']}"}}
    measure([otter, "generate"], folder, **path)
    write_class(folder / "sample", OTTER_NOTEBOOKS)
    seconds = []
    for notebook in sorted((folder / "sample").iterdir()):
        seconds.append(measure([otter, "run", "--no-logo", notebook], folder, **path).seconds)
        tests = json.loads((folder / "results.json").read_text())["tests"]
        assert sum(test.get("score", 0) for test in tests) == len(FIXED_TESTS), tests
    return statistics.median(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description="oracle grade beside otter run")
    parser.add_argument("--otter", type=Path, help="the otter command, in its own environment")
    parser.add_argument("--large", action="store_true", help="also grade ten times the class")
    options = parser.parse_args()
    classes = [(CLASS_SIZE, False), (CLASS_SIZE, True)]
    if options.large:
        classes.append((10 * CLASS_SIZE, False))
    with tempfile.TemporaryDirectory() as scratch:
        otter = options.otter and otter_seconds(Path(scratch), options.otter.absolute())
        if otter:
            print(f"otter run: {otter:.2f} s a notebook")
        for size, a_third_wrong in classes:
            cost = oracle_cost(Path(scratch), size, a_third_wrong)
            each = cost.seconds / size
            print(
                f"oracle grade, {size} notebooks{', a third wrong' if a_third_wrong else ''}: "
                f"{cost.seconds:.1f} s ({cost.processor_seconds:.1f} s of processor), "
                f"{each:.3f} s a notebook, {cost.megabytes:.0f} MB"
                + (f", {otter / each:.0f} times Otter's speed" if otter else "")
            )


if __name__ == "__main__":
    main()
