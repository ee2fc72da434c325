"""The life of the process that runs one submission: confine, load, then answer requests."""

import builtins
import os
import pickle
import sys
import tempfile
import traceback
import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import confinement
from .calling import Call, Caller
from .global_state import repeatable_entropy, seed_generators
from .program import Program, Statement
from .sources import notebook_cells, parse
from .wire import ChildEnd, Start


def serve(requests: int, replies: int) -> NoReturn:
    """Talk to the grader over two file descriptors until it hangs up."""
    try:
        grader = ChildEnd(requests, replies)
        try:
            scratch, rules = grader.receive()
            _imitate_notebook(scratch)
            confinement.confine(scratch, rules)
        except Exception:
            grader.send("fault", traceback.format_exc())
            raise
        grader.send("confined")
        try:
            with repeatable_entropy(lambda: True):
                program = _load(scratch, grader)
                while True:
                    _answer(program, grader, *grader.receive())
        except MemoryError:
            os._exit(confinement.OUT_OF_MEMORY)
    finally:
        os._exit(1)


def _imitate_notebook(scratch: Path) -> None:
    """Make the process look enough like a notebook's for ordinary coursework to run."""
    tempfile.tempdir = str(scratch)
    os.environ.update(dict.fromkeys(["HOME", "USERPROFILE", "TMPDIR", "TEMP"], str(scratch)))
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)
    os.close(nowhere)
    sys.dont_write_bytecode = True
    warnings.simplefilter("ignore")
    vars(builtins).update(display=lambda *values, **options: None, breakpoint=lambda: None)


def _warm_up() -> None:
    """Run and call a function of our own, so that a fork copies these pages while it waits."""
    namespace: dict[str, Any] = {}
    [cell] = notebook_cells('{"cells": [{"cell_type": "code", "source": "def f(x): return x, 1"}]}')
    Statement(cell.filename, *parse(cell)).execute(namespace)
    seed_generators(0)
    Caller(namespace["f"]).call(Call({"x": 1.0}))


def _load(scratch: Path, grader: ChildEnd) -> Program:
    _warm_up()
    start: Start = grader.receive()
    entry = scratch / start.entry
    os.chdir(entry.parent)
    sys.argv = [entry.name]
    program = Program(start, scratch, grader.send)
    seed_generators(0)
    program.load()
    grader.send("loaded")
    return program


def _answer(program: Program, grader: ChildEnd, name: str, calls: Sequence[bytes] | None) -> None:
    """Call the function `name` with each of `calls`, or without them read the variable."""
    name = unicodedata.normalize("NFKC", name)  # as Python does to identifiers
    if name not in program.namespace:
        if reason := program.why_undefined(name):
            grader.send("unusable", reason)
        else:
            grader.send("missing", program.own_names(functions=calls is not None))
        return
    value = program.namespace[name] if calls is None else program.function(name)
    if calls is None:
        caller, calls = Caller(lambda: value), [Call({}).pickled]
    elif callable(value):
        caller = Caller(value)
    else:
        grader.send(
            "unusable", f"{name} must be a function, but is of type {type(value).__name__}."
        )
        return
    for pickled in calls:
        request = Call(*pickle.loads(pickled))
        seed_generators(request.seed)
        grader.send("outcome", *caller.call(request))
    grader.send("done")
