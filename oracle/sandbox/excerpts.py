"""The statements that a student's function depends on: its own, its helpers' and its constants'."""

import ast
import inspect
import linecache
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

from .messages import in_library
from .statement import Statement

MAX_EXCERPTS, MAX_CHARACTERS = 40, 20_000
_SETTING = (ast.FunctionDef, ast.ClassDef, ast.Assign, ast.AnnAssign)


class Excerpt(NamedTuple):
    """A statement without its indentation, and the line of the file or cell at which it starts."""

    filename: str
    line: int
    text: str


#: Finds the statement that gave a global name its value.
Setter = Callable[[str], Statement | None]


class Excerpts:
    """What the function `name` depends on, in an order in which it can be run again.

    The student's modules share one `namespace` here, which holds only the names that are read.
    """

    def __init__(self, name: str, namespace: Mapping[str, Any], setter: Setter) -> None:
        self.name = name
        self.found: list[Excerpt] = []
        self.namespace: dict[str, Any] = {}
        self._main, self._setter = namespace, setter
        self._follow(name, namespace)
        if len(self.found) > MAX_EXCERPTS or sum(len(x.text) for x in self.found) > MAX_CHARACTERS:
            self.found = []

    def _follow(self, name: str, namespace: Mapping[str, Any]) -> None:
        if name in self.namespace or name not in namespace:
            return
        self.namespace[name] = value = namespace[name]
        statement = self._setter(name) if namespace is self._main else None
        if statement and isinstance(statement.node, _SETTING):
            excerpt: Excerpt | None = _of_statement(statement)
        else:
            function = unwrapped(value)
            excerpt = _of_function(function, name)
            if excerpt and function.__globals__.get("__name__") != namespace.get("__name__"):
                namespace = function.__globals__
        if not excerpt or not (node := _parsed(excerpt.text)):
            return
        parsed = Statement(excerpt.filename, node)
        for read in sorted(parsed.loaded):
            self._follow(read, namespace)
            if is_own_module(module := namespace.get(read)):
                for attribute in (x for code in parsed.functions() for x in code.co_names):
                    self._follow(attribute, vars(module))
        if excerpt not in self.found:
            self.found.append(excerpt)


def is_own_module(value: Any) -> bool:
    return isinstance(value, ModuleType) and not in_library(
        vars(value).get("__file__") or "<frozen>"
    )


def unwrapped(value: Any) -> Any:
    """Return the function inside a cache, `numpy.vectorize` or numba's compiler."""
    for inner in ("py_func", "pyfunc", "__wrapped__"):
        value = getattr(value, inner, value) if callable(value) else value
    return value


def _of_statement(statement: Statement) -> Excerpt:
    node = statement.node
    first = min(x.lineno for x in [node, *getattr(node, "decorator_list", [])])
    lines = _lines(statement.filename)[first - 1 : node.end_lineno]
    return _excerpt(statement.filename, first, lines)


def _of_function(function: Any, name: str) -> Excerpt | None:
    if not inspect.isfunction(function) or function.__name__ != name:
        return None
    code = function.__code__
    if not in_library(code.co_filename):
        with suppress(Exception):
            lines = inspect.getblock(_lines(code.co_filename)[code.co_firstlineno - 1 :])
            return _excerpt(code.co_filename, code.co_firstlineno, lines)
    return None


def _lines(filename: str) -> list[str]:
    # Python ends no line at a form feed, though `splitlines` does.
    return [f"{line}\n" for line in "".join(linecache.getlines(filename)).split("\n")]


def _excerpt(filename: str, line: int, lines: list[str]) -> Excerpt:
    return Excerpt(filename, line, textwrap.dedent("".join(lines)))


def _parsed(text: str) -> ast.stmt | None:
    with suppress(SyntaxError, ValueError, RecursionError, IndexError):
        return node if isinstance(node := ast.parse(text).body[0], _SETTING) else None
    return None
