"""Compare `oracle solve` with Dynare: the results, and the time of a whole process.

    python benchmarks/dynare.py [--repeats 5] [--record] [FILE.mod ...]

Needs Octave and Dynare (on Debian: apt-get install dynare octave). The files default to those in
dynare_models/. `--record` saves Dynare's figures beside each file, where the tests read them.
Exits with 1 if any figure differs by more than 1e-6, or if the oracle takes over 1.5 times as long.
"""

import argparse
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

MODELS = Path(__file__).with_name("dynare_models")
ORACLE = Path(sys.executable).with_name("oracle")
TOLERANCE, SLOWEST_RATIO = 1e-6, 1.5

RUN_DYNARE = r"""
verdict = 'unique';
try
  dynare model.mod noclearall nolog
catch failure
  if strfind(failure.message, 'indeterminacy'), verdict = 'indeterminate';
  elseif strfind(failure.message, 'no stable'), verdict = 'no-stable-solution';
  else rethrow(failure); end
end
names = M_.endo_names(1:M_.orig_endo_nbr);
levels = oo_.steady_state(1:M_.orig_endo_nbr);
if strcmp(verdict, 'unique'), levels = oo_.dr.ys(1:M_.orig_endo_nbr); end
if options_.loglinear, levels = exp(levels); end
out = struct('verdict', verdict, 'irf', struct(), 'std', struct());
out.steady_state = cell2struct(num2cell(levels), names);
if strcmp(verdict, 'unique')
  if ~isempty(var_list_), names = var_list_; end
  out.std = cell2struct(num2cell(sqrt(diag(oo_.var))), names);
  for shock = M_.exo_names(:)'
    for name = names(:)'
      key = [name{1} '_' shock{1}];
      if isfield(oo_.irfs, key), out.irf.(shock{1}).(name{1}) = oo_.irfs.(key); end
    end
  end
end
file = fopen('results.json', 'w'); fputs(file, jsonencode(out)); fclose(file);
"""


def timed(command: list[str], folder: Path, repeats: int) -> tuple[str, float]:
    """The command's output, and its best wall time."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        seconds.append(time.perf_counter() - start)
        if done.returncode:
            sys.exit(f"{command[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout, min(seconds)


def gaps(theirs: Any, ours: Any) -> Iterator[float]:
    """How far we are from each of Dynare's figures; relatively, for a figure above one."""
    if isinstance(theirs, dict):
        for key, value in theirs.items():
            yield from gaps(value, ours[key]) if key in ours else [math.inf]
    elif isinstance(theirs, list) and len(theirs) == len(ours):
        for pair in zip(theirs, ours, strict=True):
            yield from gaps(*pair)
    elif isinstance(theirs, int | float) and isinstance(ours, int | float):
        yield abs(theirs - ours) / max(1, abs(theirs))
    else:
        yield 0 if theirs == ours else math.inf


def compare(model: Path, repeats: int, record: bool) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(model, folder / "model.mod")
        _, their_time = timed(["octave-cli", "--quiet", "--eval", RUN_DYNARE], folder, repeats)
        theirs = json.loads((folder / "results.json").read_text())
        output, our_time = timed([str(ORACLE), "solve", "model.mod", "--json"], folder, repeats)
    if record:
        model.with_suffix(".json").write_text(json.dumps(theirs) + "\n")
    gap, ratio = max(gaps(theirs, json.loads(output))), our_time / their_time
    print(
        f"{model.stem:16}{theirs['verdict']:20}{gap:9.1e}"
        f"{our_time:9.2f}s{their_time:9.2f}s{ratio:7.2f}"
    )
    return gap <= TOLERANCE and ratio <= SLOWEST_RATIO


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", type=Path, default=sorted(MODELS.glob("*.mod")))
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--record", action="store_true")
    arguments = parser.parse_args()
    if not shutil.which("octave-cli"):
        sys.exit("Octave is not installed. On Debian: apt-get install dynare octave")
    print(f"{'model':16}{'verdict':20}{'gap':>9}{'oracle':>10}{'Dynare':>10}{'ratio':>7}")
    passed = [compare(model, arguments.repeats, arguments.record) for model in arguments.models]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
