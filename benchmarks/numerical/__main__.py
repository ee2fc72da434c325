"""Does the grader pass right programs that use ordinary numerical methods?

    python benchmarks/numerical [BATCH ...]

The programs are model-written, each from its case's starter alone, with SciPy's default settings.
`last_batch` guided no change to the rule.
"""

import argparse
import importlib

from methods import PROGRAMS

import oracle

BATCHES = ["optimisation", "dynamics", "programming", "finance", "last_batch"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("batches", nargs="*", default=BATCHES)
    for batch in parser.parse_args().batches:
        PROGRAMS.clear()
        importlib.import_module(batch)
        passed = strictly = 0
        for case, outputs, function in PROGRAMS:
            try:
                message = oracle.check(case, function, outputs=outputs).result.message
            except AssertionError as failure:
                print(f"rejected: {function.__name__}, {case}: {failure.result.message:.400}")
            else:
                passed += 1
                strictly += "numerical method" not in message
        print(f"{batch}: {passed} of {len(PROGRAMS)} pass, {strictly} with no noise forgiven")


if __name__ == "__main__":
    main()
