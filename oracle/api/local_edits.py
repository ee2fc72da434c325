"""Trying edits of a function in the caller's own process, where nothing confines them.

So only code that plainly just computes is edited. The edits run on copies of its variables.
"""

import ast
import inspect
import linecache
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from types import ModuleType
from typing import Any

from oracle.errors import SolverError
from oracle.kernel.time_limit import time_limit
from oracle.sandbox import RNG, Batch, Call, Outcome
from oracle.sandbox.editing import Editor
from oracle.sandbox.excerpts import Excerpts, is_own_module, unwrapped
from oracle.sandbox.global_state import silenced
from oracle.sandbox.plain import from_plain
from oracle.sandbox.statement import Statement

_LIBRARIES = {
    *("numpy", "scipy", "math", "cmath", "sympy", "mpmath", "numba", "statistics", "fractions"),
    *("decimal", "random", "itertools", "functools", "operator", "collections", "dataclasses"),
    *("copy", "typing", "builtins", "_functools", "_operator"),
}
_REACHES_OUT = re.compile(
    r"\b(?:open|input|exec|eval|breakpoint|get_ipython|globals|setattr|__import__)\("
    r"|\.(?:save\w*|dump|tofile|memmap|plot\w*|preview|seterr|dps|prec)\b|\bplot\w*\("
)
_IMPORT = re.compile(r"(?m)^\s*(?:import|from) (\w+)")
_CELL = re.compile(r"<ipython-input-|ipykernel_")


def editor_of(function: Callable[..., Any]) -> Editor | None:
    """Return an editor, if the function's source can be found and is safe to edit here."""
    if not inspect.isfunction(inner := unwrapped(function)):
        return None
    namespace = inner.__globals__ | dict(inspect.getclosurevars(inner).nonlocals)
    name = inner.__name__
    if not name.isidentifier():
        name = next((x for x, value in namespace.items() if value is function), name)
    linecache.checkcache(inner.__code__.co_filename)
    settings = dict(_settings(inner.__code__.co_filename))

    def setter(other: str) -> Statement | None:
        is_function = inspect.isfunction(value := unwrapped(namespace[other]))
        return None if is_function and value.__name__ == other else settings.get(other)

    namespace[name] = function
    excerpts = Excerpts(name, namespace, setter)
    return Editor(excerpts) if excerpts.found and _only_computes(excerpts) else None


def edited_calls(editor: Editor | None, calls: Sequence[Call], timeout: float) -> Batch:
    outcomes = []
    # Simulators would hold the global generators, which other threads share, for too long.
    if editor and not editor.draws and not any(x is RNG for x in calls[0].arguments.values()):
        with suppress(SolverError), silenced(), time_limit(timeout, "edit"):
            for request in calls:
                value, error, _ = editor.call(request)
                outcomes.append(Outcome(from_plain(value), error))
    if len(outcomes) == len(calls):
        return Batch("done", outcomes)
    return Batch("timeout", outcomes)


def _settings(filename: str) -> Iterator[tuple[str, Statement]]:
    """Yield the classes, and the assignments that call nothing, of a file or a notebook."""
    cells = filter(_CELL.search, list(linecache.cache)) if _CELL.search(filename) else [filename]
    for cell in cells:
        with suppress(SyntaxError, ValueError):
            for node in ast.parse("".join(linecache.getlines(cell))).body:
                statement = Statement(cell, node)
                if isinstance(node, ast.Assign | ast.ClassDef) and statement.is_definition:
                    yield from ((name, statement) for name in statement.stored)


def _only_computes(excerpts: Excerpts) -> bool:
    text = "".join(x.text for x in excerpts.found)

    def is_harmless(name: str, value: Any) -> bool:
        if isinstance(value, ModuleType):
            return is_own_module(value) or value.__name__.partition(".")[0] in _LIBRARIES
        if callable(value) and re.search(rf"(?m)^(?:(?:def|class) {name}\b|{name} *=)", text):
            return True
        owner = callable(value) and getattr(value, "__module__", None)
        return str(owner or type(value).__module__).partition(".")[0] in _LIBRARIES

    is_closed = not _REACHES_OUT.search(text) and set(_IMPORT.findall(text)) <= _LIBRARIES
    return is_closed and all(is_harmless(*pair) for pair in excerpts.namespace.items())
