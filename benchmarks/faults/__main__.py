"""Would verification catch a wrong key?

    python benchmarks/faults [--faults N] [--seed N] [--survey FILE]

Each fault is one small change to the kernel, a solver or a family, on a line that some key runs.
It changes a key if the true answers then lose points on a case that runs the line. It is caught if
`verify` then fails a case. The true answers tell which faults matter: `verify` never sees them.
"""

import argparse
import json
import multiprocessing
import os
import pickle
import random
import resource
import sys
import traceback
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from planting import Fault, faults_in

ROOT = Path(find_spec("oracle").origin).parent
FOLDERS = tuple(str(ROOT / name) for name in ("kernel", "solvers", "families"))
#: A seed that verification does not use, so that a key may change where verification never looks.
INPUTS_SEED = 1009
CASES_TRIED = 6


def apart(task: Callable[..., Any], *arguments: Any, seconds: int = 150) -> Any:
    """Run the task in a process that has yet to import the package. None if it never ends."""
    ours, theirs = multiprocessing.Pipe()
    if not (child := os.fork()):
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)
            resource.setrlimit(resource.RLIMIT_AS, (6 << 30,) * 2)
            theirs.send(task(*arguments))
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(0)
    theirs.close()
    try:
        return ours.recv()
    except EOFError:
        return None
    finally:
        os.waitpid(child, 0)


def survey_of_cases() -> dict[str, Any]:
    """Survey every case. Work that cases share is put down to the first of them."""
    return {case.id: surveyed(case.id) for case in import_module("oracle").cases()}


def key_of(case_id: str, inputs: Sequence[dict[str, Any]] = ()) -> Any:
    from oracle import cases
    from oracle.grading.key import ProblemKey
    from oracle.grading.problem import Problem

    [case] = cases(case_id)
    problem = Problem(case, "solve", list(case.outputs), examples=min(case.examples, 12))
    return ProblemKey(problem, INPUTS_SEED, [case.inputs(p) for p in inputs])


def surveyed(case_id: str) -> dict[str, Any]:
    """Return a case's true answers, and the lines that it runs to find them."""
    from oracle.sandbox.plain import to_plain

    lines = set()

    def on_line(frame: Any, *_: Any) -> Any:
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return on_line

    sys.settrace(lambda f, *_: on_line if f.f_code.co_filename.startswith(FOLDERS) else None)
    key = key_of(case_id)
    answers = [
        to_plain({n: k.impersonate(x.answer[n], x.p) for n, k in key.kinds.items()}, x.call.probes)
        for x in key.examples
    ]
    sys.settrace(None)
    return {"inputs": [dict(p) for p in key.inputs], "answers": answers, "lines": lines}


def effect(case_id: str, truth: dict[str, Any]) -> str:
    """Return whether the key is now the "same", "wrong", or "lost" to an error."""
    from oracle.grading.judging import judge
    from oracle.sandbox import Outcome
    from oracle.sandbox.plain import from_plain

    try:
        key = key_of(case_id, truth["inputs"])
        pairs = zip(key.examples, truth["answers"], strict=True)
        wrong = any(judge(key, x, Outcome(from_plain(answer))).wrong for x, answer in pairs)
    except Exception:
        return "lost"
    return "wrong" if wrong else "same"


def fails(case_id: str) -> bool:
    try:
        from oracle import cases
        from oracle.verification.verify import verify

        return not verify(*cases(case_id)).passed
    except Exception:
        return True


def tried(fault: Fault, ids: list[str], survey: dict[str, Any]) -> dict[str, Any]:
    fault.plant()
    try:
        effects = {case_id: effect(case_id, survey[case_id]) for case_id in ids[:CASES_TRIED]}
        import_module("oracle").cases(ids[0])
    except Exception:
        return {"effect": "lost", "caught": True}
    worst = next((x for x in ("wrong", "lost") if x in effects.values()), "same")
    if worst == "same":
        return {"effect": worst}
    changed = [case_id for case_id in effects if effects[case_id] == worst]
    itself = fails(changed[0])
    caught = itself or any(map(fails, dict.fromkeys([*changed[1:], *ids])))
    return {"effect": worst, "caught": caught, "itself": itself, "case": changed[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--survey", type=Path, help="keep the true answers here, for the next run")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in ("sympy", "scipy.optimize", "scipy.integrate", "scipy.stats", "hypothesis"):
        import_module(name)
    if options.survey and options.survey.exists():
        survey = pickle.loads(options.survey.read_bytes())
    else:
        survey = apart(survey_of_cases, seconds=3600)
        if options.survey:
            options.survey.write_bytes(pickle.dumps(survey))
    # A case that failed anyway would pass for one that caught a fault.
    if apart(lambda: any(map(fails, list(survey)[::40]))) is not False:
        sys.exit("Some case fails verification with no fault planted.")
    running = defaultdict(list)
    for case_id, truth in survey.items():
        for line in truth["lines"]:
            running[line].append(case_id)
    paths = sorted(path for folder in FOLDERS for path in Path(folder).rglob("*.py"))
    faults = [x for path in paths for x in faults_in(path) if (x.path, x.line) in running]
    rng, counts = random.Random(options.seed), Counter[Any]()
    for fault in rng.sample(faults, options.faults):
        ids = rng.sample(ids := running[fault.path, fault.line], len(ids))
        found = apart(tried, fault, ids, survey) or {"effect": "endless"}
        counts.update([found["effect"], *((found["effect"], x) for x in found if found[x] is True)])
        place = f"{Path(fault.path).relative_to(ROOT)}:{fault.line}"
        print(json.dumps(found), place, fault.description, flush=True)
    print(f"{options.faults} of {len(faults)} faults; {counts['same']} changed no key")
    print(f"never ended: {counts['endless']}")
    for name, what in (("wrong", "gave a wrong key"), ("lost", "left a case with no key")):
        print(f"{what}: {counts[name]}, of which verification caught {counts[name, 'caught']}")
    print(f"the first case with a wrong key failed itself: {counts['wrong', 'itself']}")


main()
