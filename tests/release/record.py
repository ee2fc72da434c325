"""Write down what a release does, so that later ones can be held to it.

Run with the release installed: `python tests/release/record.py FOLDER`. The folder holds a pack
and a class's submissions. A folder that has been recorded is never changed afterwards.
"""

import dataclasses
import importlib
import inspect
import json
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from itertools import chain
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import oracle
import oracle.case

#: Modules whose `__all__` is public, and single names from the others that the manual mentions.
PACKAGES = ["oracle", "oracle.case", "oracle.families", "oracle.solvers"] + [
    f"oracle.{layer}.{field}"
    for layer in ("families", "solvers")
    for field in (
        "control", "dynamics", "expectations", "optimisation", "pricing", "programming",
        "stochastic",
    )
]  # fmt: skip
OTHER_NAMES = {
    "oracle.errors": ["DeclarationError", "DomainError", "OracleError", "SolverError"],
    "oracle.case.kinds.sample": ["Sample"],
    "oracle.families.calculus": ["Calculus", "ImplicitFunction"],
    "oracle.families.general": ["Reference", "TwoRoutes"],
    "oracle.solvers.stochastic.laws": ["AffinePaths", "ChiSquares", "Estimate"],
}
#: What a family of one's own fills in.
HOOKS = ["derive", "solve_exactly", "solve_numerically"]
HOOKS += [f"usual_{what}" for what in ("parameters", "outputs", "properties", "mistakes")]
DRAWS = 3


def signature(function):
    """Each argument's name and kind, whether it is required, and any plain default."""
    arguments = []
    for x in inspect.signature(function).parameters.values():
        entry = {"name": x.name, "kind": x.kind.name, "required": x.default is x.empty}
        if isinstance(x.default, int | float | str):
            entry["default"] = repr(x.default)
        arguments.append(entry)
    return arguments


def interface():
    names = {name: importlib.import_module(name).__all__ for name in PACKAGES} | OTHER_NAMES
    found = {}
    for module, listed in names.items():
        for name in listed:
            value, path = getattr(importlib.import_module(module), name), f"{module}:{name}"
            has_code = inspect.isfunction(value) or (
                inspect.isclass(value) and not issubclass(value, Exception)
            )
            found[path] = signature(value) if has_code and name != "Clock" else None
    # The release's `Case.__new__` hides the fields from `inspect`.
    found["oracle.case:Case"] = signature(oracle.case.Case.__init__)[1:]
    for name in HOOKS:
        found[f"oracle.case:Case.{name}"] = signature(getattr(oracle.case.Case, name))
    return found


def commands():
    """The options of each command."""
    import typer.main

    from oracle.cli.app import app

    def walk(command, path):
        for name, each in getattr(command, "commands", {}).items():
            yield " ".join([*path, name]), [o for x in each.params for o in x.opts if o[0] == "-"]
            yield from walk(each, [*path, name])

    return dict(walk(typer.main.get_command(app), []))


def plain(value, like=None):
    """An answer as JSON. A function is given at the points of `like`, or else at its own."""
    if hasattr(value, "system"):
        return {"equations": value.to_json()}
    if callable(value):
        points = (
            like["points"] if like else plain(list(value.points)[:: len(value.points) // 3 + 1])
        )
        return {"points": points, "values": plain([value(*point) for point in points])}
    if dataclasses.is_dataclass(value):
        return plain(dataclasses.asdict(value))
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {name: plain(x, like and like.get(name)) for name, x in value.items()}
    if isinstance(value, list | tuple):
        return [plain(x) for x in value]
    return {"re": value.real, "im": value.imag} if isinstance(value, complex) else value


def closed_forms(case):
    try:
        return list(oracle.formula(case))
    except oracle.OracleError:
        return []


def described(case):
    from oracle.case.drawing import Region

    inputs = [{}, *Region(case).inputs(40, seed=11)[-DRAWS:]] if case.parameters else [{}]
    return {
        "id": case.id,
        "parameters": {x.name: plain(x.spec.default) for x in case.parameters},
        "outputs": list(case.outputs),
        "formulas": closed_forms(case),
        "answers": [[plain(p), plain(oracle.answer(case, **p))] for p in inputs],
    }


def described_alone(module):
    """One module's cases, in a process of their own, where no other can lend them a parameter."""
    cases = [x for x in runpy.run_path(str(module)).values() if isinstance(x, oracle.case.Case)]
    return [described(case) for case in cases]


def record(folder):
    def write_lines(name, entries):
        lines = (json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries)
        (folder / name).write_text("".join(lines), "utf-8")

    def run(*arguments):
        subprocess.run([sys.executable, "-m", "oracle", *map(str, arguments)], check=True)

    with get_context("spawn").Pool(maxtasksperchild=1) as pool:
        own = pool.map(described_alone, sorted((folder / "pack").glob("*.py")), chunksize=1)
    write_lines("interface.jsonl", interface().items())
    write_lines("commands.jsonl", commands().items())
    write_lines("cases.jsonl", map(described, oracle.cases()))
    write_lines("pack_cases.jsonl", chain(*own))
    run("new", folder / "kit", "--force")
    with tempfile.TemporaryDirectory() as out:
        run("grade", folder / "kit" / "assignment.toml", folder / "class", "--out", out)
        (folder / "results.json").write_bytes(Path(out, "results.json").read_bytes())


if __name__ == "__main__":
    record(Path(sys.argv[1]))
