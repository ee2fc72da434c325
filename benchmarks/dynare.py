"""Compare `oracle solve` with Dynare: the results, and the time of a whole process.

    python benchmarks/dynare.py [--saved DIR] [FILE.mod ...]
    python benchmarks/dynare.py --speed [--repeats 7] [FILE.mod ...]

Needs Octave and Dynare (on Debian: apt-get install dynare octave). The files default to those in
dynare_models/. Dynare's figures are kept in `--saved`, and a file that has them there is not run
again; the tests read those in dynare_models/. Exits with 1 if a file is refused, if any figure
differs by more than 1e-6, or if the oracle is the slower.
"""

import argparse
import compileall
import json
import math
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import oracle

MODELS = Path(__file__).resolve().with_name("dynare_models")
RECORDER = MODELS.with_name("dynare_recorder")
TIMED = [MODELS / f"{name}.mod" for name in ("labour", "precaution", "transition")]
ORACLE = str(Path(sys.executable).with_name("oracle"))
OCTAVE = ["octave-cli", "--quiet", "--eval"]
ONE_THREAD = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
TOLERANCE, SECONDS = 1e-6, 120


def run(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    options: dict[str, Any] = {"capture_output": True, "text": True, "errors": "replace"}
    return subprocess.run(
        command, cwd=folder, env=ONE_THREAD, stdin=subprocess.DEVNULL, timeout=SECONDS, **options
    )


def dynare_figures(model: Path) -> dict[str, Any]:
    """Return the figures of each command that Dynare ran, and the error that stopped it, if any."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(model.parent, Path(name) / "copy"))
        try:
            done = run([*OCTAVE, f"addpath {RECORDER}; record_dynare {model.name}"], folder)
            lines = (done.stdout + done.stderr).splitlines() if done.returncode else []
            error = next((line for line in lines if line.lower().startswith("error")), "")
        except subprocess.TimeoutExpired:
            error = "out of time"
        log = folder / "runs.jsonl"
        lines = log.read_text().splitlines() if log.exists() else []
    return {"runs": [json.loads(line) for line in lines], "error": error}


def gaps(theirs: Any, ours: Any, where: str = "") -> Iterator[tuple[float, str]]:
    """Yield how far we are from each of Dynare's figures; relatively, for a figure above one."""
    if isinstance(theirs, dict) and isinstance(ours, dict):
        for key, value in theirs.items():
            yield from gaps(value, ours.get(key, "missing"), f"{where} {key}")
    elif isinstance(theirs, list) and isinstance(ours, list) and len(theirs) == len(ours):
        for pair in zip(theirs, ours, strict=True):
            yield from gaps(*pair, where)
    elif isinstance(theirs, int | float) and isinstance(ours, int | float):
        unit = 100 if "variance_decomposition" in where else 1  # it is in per cent
        yield abs(theirs - ours) / max(unit, abs(theirs)), where
    else:
        yield 0 if theirs == ours or (theirs, ours) == (0, "missing") else math.inf, where


def largest_gap(theirs: list[dict], ours: list[dict]) -> tuple[float, str]:
    """Return the largest gap over the runs that Dynare finished, and where it lies."""
    for one in ours:
        one["moduli"] = [root["modulus"] for root in one["eigenvalues"] if root["modulus"]]
    for one in (one for one in (*theirs, *ours) if "moduli" in one):
        # Roots at zero and infinity depend on the stacking, and rounding scatters them far.
        one["moduli"] = [x for x in one["moduli"] if 0.2 < x < 2]
    return max(gaps(theirs, ours[: len(theirs)]), default=(0, ""))


def compare(model: Path, saved: Path | None) -> bool:
    file = saved and saved / f"{model.stem}.json"
    theirs = json.loads(file.read_text()) if file and file.exists() else dynare_figures(model)
    if file:
        file.write_text(json.dumps(theirs, separators=(",", ":")) + "\n")
    done, gap = run([ORACLE, "solve", model.name, "--json"], model.parent), math.inf
    if done.returncode:
        outcome = f"refused: {done.stderr.strip().splitlines()[-1]}"
    elif theirs["runs"]:
        ours = json.loads(done.stdout)
        gap, where = largest_gap(theirs["runs"], ours["runs"] or [ours])
        outcome = f"{gap:.1e}{where if gap > TOLERANCE else ''}"
    else:
        outcome = "solved"
    stopped = f"  [Dynare, after {len(theirs['runs'])} run(s): {theirs['error'][:70]}]"
    print(f"{model.stem:36}{outcome}{stopped if theirs['error'] else ''}", flush=True)
    return gap <= TOLERANCE


def timed(command: list[str], folder: Path) -> tuple[float, float]:
    """Return the command's wall time and processor time."""
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    run(command, folder).check_returncode()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - start, sum(after[:2]) - sum(before[:2])


def race(model: Path, repeats: int) -> bool:
    commands = [ORACLE, "solve", model.name], [*OCTAVE, f"dynare {model.name} nolog nograph"]
    with tempfile.TemporaryDirectory() as name:
        shutil.copy(model, name)
        rounds = [[timed(command, Path(name)) for command in commands] for _ in range(repeats)]
    best = [[min(one[who][clock] for one in rounds) for who in (0, 1)] for clock in (0, 1)]
    columns = (f"{ours:.2f} s / {theirs:.2f} s = {ours / theirs:.2f}" for ours, theirs in best)
    print("{:16}wall {}   processor {}".format(model.stem, *columns))
    return all(ours < theirs for ours, theirs in best)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--saved", type=Path)
    parser.add_argument("--speed", action="store_true")
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    if not shutil.which("octave-cli"):
        sys.exit("Octave is not installed. On Debian: apt-get install dynare octave")
    if arguments.speed:
        compileall.compile_dir(Path(oracle.__file__).parent, quiet=1)  # as installing it does
        passed = [race(model, arguments.repeats) for model in arguments.models or TIMED]
    else:
        models = arguments.models or sorted(MODELS.glob("*.mod"))
        passed = [compare(model, arguments.saved) for model in models]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
