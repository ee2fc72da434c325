"""How long a command takes from a cold process, beside the imports that it is measured against.

    python benchmarks/startup.py

An untimed round comes first, so each `oracle check` is a repeated one. The last rows show a check
with no saved verdicts, and one after an edit that changes a function's answers.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 7
ORACLE = str(Path(sys.executable).with_name("oracle"))
EXAMPLES = Path(__file__).parents[1] / "examples"
PEERS = ("import sympy", "import sympy, scipy.optimize", "import sympy, scipy.stats")
# Each command's arguments, its peer, and the most that the ratio should be.
COMMANDS = {
    "--help": (PEERS[0], 1),
    "list": (PEERS[1], 2),
    "answer lecture.olg-demands": (PEERS[1], 2),
    "answer bootcamp.black-scholes": (PEERS[1], 2),
    "answer bootcamp.brock-mirman": (PEERS[1], 2),
    "answer sims.policy": (PEERS[1], 2),
    "check assignment.toml class/right_closed_form.py": (PEERS[2], 1.5),
    "check assignment.toml class/strike_not_discounted.py": (PEERS[2], 1.5),
    "check assignment.toml class/right_notebook.ipynb": (PEERS[2], 1.5),
    "check exercises exercises/class/right_formulas.py": (PEERS[2], 1.5),
    "check exercises exercises/class/known_mistakes.py": (PEERS[2], 1.5),
    "check assignment.toml class/right_closed_form.py --fresh": (PEERS[2], None),
    "check exercises exercises/class/known_mistakes.py --fresh": (PEERS[2], None),
    "check assignment.toml {edited}": (PEERS[2], None),
}


def seconds(command: list[str], cache: str) -> float:
    environment = os.environ | {"XDG_CACHE_HOME": cache}
    began = time.perf_counter()
    finished = subprocess.run(command, cwd=EXAMPLES, env=environment, capture_output=True)
    taken = time.perf_counter() - began
    is_graded = b"Total: " in finished.stdout and b"not graded" not in finished.stdout
    if finished.returncode and not is_graded:
        sys.exit(f"{command} failed: {finished.stderr.decode()}")
    return taken


def main() -> None:
    right, rounds = (EXAMPLES / "class" / "right_closed_form.py").read_text("utf-8"), []
    with tempfile.TemporaryDirectory() as scratch:
        edited = Path(scratch, "edited.py")
        runs = {peer: [sys.executable, "-c", peer] for peer in PEERS}
        runs |= {x: [ORACLE, *(word.format(edited=edited) for word in x.split())] for x in COMMANDS}
        for number in range(ROUNDS + 1):
            edited.write_text(right.replace("sigma**2 / 2", f"sigma**2 / {3 + number}"), "utf-8")
            # Interleaved, so that a change in the machine's load falls on all alike.
            rounds.append({name: seconds(command, scratch) for name, command in runs.items()})
    median = {name: statistics.median(times[name] for times in rounds[1:]) for name in runs}
    for arguments, (peer, most) in COMMANDS.items():
        ratio, limit = median[arguments] / median[peer], f"; at most {most}" if most else ""
        print(
            f"oracle {arguments:<58} {median[arguments]:5.2f} s, "
            f'{ratio:.2f} times "{peer}" ({median[peer]:.2f} s{limit})'
        )


if __name__ == "__main__":
    main()
