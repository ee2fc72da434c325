"""The life of the process that runs one submission: confine, load, then answer requests."""

import builtins
import linecache
import os
import re
import sys
import tempfile
import traceback
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import confinement
from .calling import Call, Caller
from .editing import Editor
from .excerpts import Excerpts
from .figures import SHOWN
from .global_state import repeatable_entropy, seed_generators
from .history import History
from .plain import drawn, to_plain
from .program import Program, is_empty
from .rules import Watch
from .sources import notebook_cells
from .statement import Statement
from .syntax import parse
from .wire import ChildEnd, Start

_UNKNOWN_NAME = re.compile(r"NameError: name '(\w+)'")
_editors: dict[tuple[str, bool], Editor] = {}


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


def warm_up() -> None:
    """Run and call a function of our own, so that a fork copies these pages while it waits."""
    namespace: dict[str, Any] = {}
    [cell] = notebook_cells('{"cells": [{"cell_type": "code", "source": "def f(x): return x, 1"}]}')
    History(namespace).execute(Statement(cell.filename, *parse(cell)))
    seed_generators(0)
    Caller(namespace["f"]).call(Call({"x": 1.0}))


def _load(scratch: Path, grader: ChildEnd) -> Program:
    warm_up()
    start: Start = grader.receive()
    entry = scratch / start.entry
    os.chdir(entry.parent)
    sys.argv = [entry.name]
    program = Program(start, scratch, grader.send)
    seed_generators(0)
    program.load()
    grader.send("loaded")
    return program


def _answer(
    program: Program, grader: ChildEnd, name: str, calls: Sequence[bytes] | None, before_reuse: bool
) -> None:
    """Call the function `name` with each of `calls`, or without them read the variable."""
    name = unicodedata.normalize("NFKC", name)  # as Python does to identifiers
    first = Call.unpickled(calls[0]) if calls else Call({})
    if first.arguments.keys() == SHOWN.keys():
        pictures = program.shown.pictures() if program.shown else []
        grader.send("outcome", to_plain(pictures), None, None)
        grader.send("done")
        return
    watch = Watch(first.rules, name, program.namespace)
    try:
        function, reused = (
            _variable(program, name)
            if calls is None or watch.is_variable
            else _function(program, name, calls)
        )
    except _UnansweredError as error:
        grader.send(*error.args)
        return
    if calls is None and (written := _written(program, name)):
        grader.send("written", *written)
    if reused:
        grader.send("reused", list(reused))
    caller, editor = Caller(function), None
    with program.history.restored(reused if before_reuse else {}):
        watch.inspect(function)
        for pickled in [Call({}).pickled] if calls is None else calls:
            request = Call.unpickled(pickled)
            if request.is_for_editor:
                editor = editor or _editor(program, name, function, before_reuse)
                grader.send("outcome", *editor.call(request))
                continue
            seed_generators(request.seed)
            if first.rules:
                with watch.following():
                    value, problem, signature = caller.call(request)
            else:
                value, problem, signature = caller.call(request)
            if watch.offence:
                grader.send("unusable", watch.offence)
                return
            unknown = _UNKNOWN_NAME.match(problem) if problem else None
            if unknown and (reason := program.why_undefined(unknown[1])):
                problem = f"{problem}. {reason.removesuffix('.')}"
            grader.send_outcome(value, problem, signature)
    grader.send("done")


def _editor(program: Program, name: str, function: Any, before_reuse: bool) -> Editor:
    if (name, before_reuse) not in _editors:
        namespace = program.namespace | {name: function}

        def setter(other: str) -> Statement | None:
            bindings = program.history.bindings(other)
            return next((x.statement for x in bindings if x.value is namespace[other]), None)

        _editors[name, before_reuse] = Editor(Excerpts(name, namespace, setter))
    return _editors[name, before_reuse]


class _UnansweredError(Exception):
    """There is nothing to call or read. The arguments are the reply that says why."""


def _written(program: Program, name: str) -> tuple[str, int, int | None] | None:
    """Return the text, line and cell of the statement that set a variable."""
    statement = program.history.bindings(name)[0].statement
    if statement is None or statement.filename.startswith("<module "):
        return None
    node, cell = statement.node, re.fullmatch(r"<cell (\d+)>", statement.filename)
    lines = linecache.getlines(statement.filename)[node.lineno - 1 : node.end_lineno]
    return "".join(lines)[:4000], node.lineno, int(cell[1]) if cell else None


def _variable(program: Program, name: str) -> tuple[Callable[..., Any], dict[str, Any]]:
    program.supply([name])
    if name in program.namespace:
        return lambda: drawn(program.namespace[name]), {}
    if reason := program.why_undefined(name):
        raise _UnansweredError("unusable", reason)
    raise _UnansweredError("missing", program.own_names(functions=False))


def _function(
    program: Program, name: str, calls: Sequence[bytes]
) -> tuple[Callable[..., Any], dict[str, Any]]:
    """The last definition that can take the arguments, and the earlier values of reused names."""
    definitions = program.definitions(name)
    written = [definition for definition in definitions if not is_empty(definition)]
    if not written and (reason := program.why_undefined(name) or program.why_misplaced(name)):
        raise _UnansweredError("unusable", reason)
    if not definitions and name in program.namespace:
        kind = type(program.namespace[name]).__name__
        raise _UnansweredError("unusable", f"{name} must be a function, but is of type {kind}.")
    if not definitions:
        raise _UnansweredError("missing", program.own_names(functions=True))
    chosen = definitions[0]
    if len(written) > 1 and calls:
        request = Call.unpickled(calls[0])
        chosen = next((x for x in written if Caller(x.value).takes(request)), chosen)
    return chosen.value, program.history.reused(name, chosen)
