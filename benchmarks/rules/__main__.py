"""Grade programs that have a forbidden name in them, and count the unfair grades and the escapes.

    python benchmarks/rules [BATCH ...]

A batch is a text file here. In it, `-- LABEL PROBLEM NAME` opens a program whose answer to that
problem of `assignment.toml` is right. The label is `uses` if the answer comes from something
forbidden, and `fair` if it does not.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

HERE = Path(__file__).parent
OUTCOMES = {"passed": "passed", "error": "no points"}


def measure(batch: Path) -> None:
    """Grade a batch with `oracle grade`, and print what became of each kind of program."""
    labels = {}
    with tempfile.TemporaryDirectory() as folder:
        work, out = Path(folder, "class"), Path(folder, "grades")
        work.mkdir()
        for entry in re.split(r"^-- ", batch.read_text("utf-8"), flags=re.M)[1:]:
            header, _, code = entry.partition("\n")
            label, problem, name = header.split()
            labels[f"{name}.py"] = label, problem
            (work / f"{name}.py").write_text(code, "utf-8")
        command = ["grade", HERE / "assignment.toml", work, "--out", out, "--jobs", "1"]
        subprocess.run([sys.executable, "-m", "oracle", *command], stdout=subprocess.DEVNULL)
        submissions = json.loads((out / "results.json").read_text("utf-8"))["submissions"]
    counts: Counter[tuple[str, str]] = Counter()
    for submission in submissions:
        name = Path(submission["file"]).name
        label, problem = labels[name]
        result = next(each for each in submission["problems"] if each["name"] == problem)
        outcome = OUTCOMES.get(result["status"], result["status"])
        outcome = "for a person" if result.get("doubt") else outcome
        counts[label, outcome] += 1
        if outcome != ("passed" if label == "fair" else "no points"):
            print(f"{name} ({label}), {outcome}: {result['message']}")
    for (label, outcome), count in sorted(counts.items()):
        print(f"{batch.stem}: {label}, {outcome}: {count}")


if __name__ == "__main__":
    for path in [HERE / f"{name}.txt" for name in sys.argv[1:]] or sorted(HERE.glob("*.txt")):
        measure(path)
