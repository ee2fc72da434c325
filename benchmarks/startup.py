"""How long a command takes from a cold process, beside the imports that it is measured against.

python benchmarks/startup.py
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

ROUNDS = 7
ORACLE = str(Path(sys.executable).with_name("oracle"))
PEERS = ("import sympy", "import sympy, scipy.optimize")
# Each command's arguments, its peer, and the most that the ratio should be.
COMMANDS = {
    "--help": (PEERS[0], 1),
    "list": (PEERS[1], 2),
    "answer lecture.olg-demands": (PEERS[1], 2),
    "answer bootcamp.black-scholes": (PEERS[1], 2),
    "answer bootcamp.brock-mirman": (PEERS[1], 2),
    "answer sims.policy": (PEERS[1], 2),
}


def seconds(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def main() -> None:
    runs = {peer: [sys.executable, "-c", peer] for peer in PEERS}
    runs |= {arguments: [ORACLE, *arguments.split()] for arguments in COMMANDS}
    # Interleaved, so that a change in the machine's load falls on all alike.
    rounds = [{name: seconds(command) for name, command in runs.items()} for _ in range(ROUNDS)]
    median = {name: statistics.median(times[name] for times in rounds) for name in runs}
    for arguments, (peer, most) in COMMANDS.items():
        ratio = median[arguments] / median[peer]
        print(
            f"oracle {arguments:<30} {median[arguments]:5.2f} s, "
            f'{ratio:.2f} times "{peer}" ({median[peer]:.2f} s; at most {most})'
        )


if __name__ == "__main__":
    main()
