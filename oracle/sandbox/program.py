"""Running a submission one top-level statement at a time, so that a broken one costs nothing."""

import ast
import builtins
import linecache
import os
import re
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from types import ModuleType
from typing import Any

from . import without_numba
from .figures import ShownFigures
from .history import Binding, History
from .magics import Shell
from .messages import in_library
from .own_modules import OwnModules
from .rules import STATEMENTS
from .sources import read_cells, read_source
from .statement import Statement, split
from .syntax import SHELL, Cell, Unparsed, statements
from .wire import Start

_IMPORTS_NUMBA = re.compile(r"(?:import|from)[\w ,]* numba\b")


class Program:
    """A submission's namespace. `send` hears of each statement that starts or fails."""

    def __init__(self, start: Start, scratch: Path, send: Callable[..., None]) -> None:
        self._start, self._entry, self._send = start, scratch / start.entry, send
        self._unreadable: str | None = None
        self._failures: list[tuple[str, str]] = []
        self._running: list[Statement] = []
        #: What stands under a main guard. It is run only if a name that it sets is needed.
        self._guarded: list[Statement] = []
        self._loading = True
        self.shown: ShownFigures | None = None
        is_taken = os.access("submission.py", os.F_OK) and self._entry.name != "submission.py"
        name = "__submission__" if is_taken else "submission"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(self._entry)
        # As a package, it can say `from .tools import ...` too.
        module.__package__, module.__path__ = name, [str(self._entry.parent)]
        self.namespace = vars(module)
        self.history = History(self.namespace)
        sys.path[:0] = [str(self._entry.parent), str(scratch)]
        OwnModules(scratch, self._run_cell).install()
        vars(builtins)[SHELL] = Shell(self.namespace, scratch, self._run_cell)

    def load(self) -> None:
        try:
            cells = read_cells(self._entry)
        except (OSError, ValueError, RecursionError) as error:
            cause = getattr(error, "strerror", error)
            self._unreadable, cells = f"{self._entry.name} cannot be read: {cause}.", []
            self._note(self._unreadable)
        for cell in cells:
            if cell.filename == "<script>":
                self.shown = ShownFigures(cell.text, self._line_running)
            self._run_cell(cell, self.namespace)
        self._loading = False

    def definitions(self, name: str) -> list[Binding]:
        """The functions that have had this name, from the last back.

        One that a starter left empty, or that a library's `import *` brought, comes after them all.
        """

        def rank(binding: Binding) -> tuple[bool, bool]:
            statement = binding.statement
            is_imported = statement is None or statement.imports_all
            return is_imported and _is_from_library(binding.value), is_empty(binding)

        if all(map(is_empty, self.history.bindings(name))):
            self._run_guarded(name)
        self.supply([name])
        found = [binding for binding in self.history.bindings(name) if callable(binding.value)]
        return sorted(found, key=rank) if len(found) > 1 else found

    def supply(self, names: Collection[str], reader: Statement | None = None) -> None:
        """Run what stands under a main guard, as far as these names, or their `reader`, need it."""

        def is_lacking(name: str) -> bool:
            return name not in self.namespace and not hasattr(builtins, name)

        def may_help(statement: Statement) -> bool:
            lacking = filter(is_lacking, statement.code.co_names)
            return statement.imports_all or any(
                (x in names or x in mentioned) and x in statement.stored for x in lacking
            )

        mentioned, count = self.history.mentioned, None
        while count != len(self._guarded) and any(map(may_help, self._guarded)):
            count = len(self._guarded)
            needed = reader.loaded.intersection(names) if reader else names
            for name in sorted(self.history.reached_from(needed)):
                if is_lacking(name):
                    self._run_guarded(name)

    def why_undefined(self, name: str) -> str | None:
        """The error that kept `name` from being defined, if the student did write it."""
        word = re.escape(name)
        setting = rf"(?:def|class)\s+{word}\b|{word}\s*=|(?:from \S+ )?import .*\b{word}\b"
        for text, problem in reversed(self._failures):
            if re.search(rf"(?m)^[ \t]*(?:{setting})", text):
                return f"The code that defines {name} cannot be run: {problem}."
        return self._unreadable

    def why_misplaced(self, name: str) -> str | None:
        """Where the student did define the function `name`, if not where it can be called."""
        wanted = f"Define {name} as a function of its own, with no indentation"
        for code in self.history.functions_named(name):
            owner, _, _ = code.co_qualname.rpartition(".")
            if owner.endswith(".<locals>"):
                return f"{name} is defined inside {owner.partition('.')[0]}. {wanted}."
            if owner:
                return f"{name} is a method of the class {owner}. {wanted} and no self."
        written = rf'(?m)(?:^|"|\\n)[ \t]*def {re.escape(name)}\('
        if name not in self.namespace and re.search(written, read_source(self._entry)):
            return (
                f"{name} is written where it is never run: in a cell of text, in a string, "
                "under a cell magic, or in a branch that is not taken."
            )
        return None

    def own_names(self, functions: bool) -> list[str]:
        """The functions, or else the variables, that the student defined."""
        return [
            name
            for name, value in self.namespace.items()
            if not name.startswith("_")
            and not isinstance(value, ModuleType)
            and (callable(value) and self._is_own(name) if functions else not callable(value))
        ]

    def _is_own(self, name: str) -> bool:
        value, statement, _, _ = self.history.bindings(name)[0]
        is_imported = statement is None or isinstance(statement.node, ast.ImportFrom)
        return not (is_imported and _is_from_library(value))

    def _note(self, note: str, error: str = "") -> None:
        self._send("note", f"{note}: {error}." if error else note, error)

    def _run_cell(self, cell: Cell, namespace: dict[str, Any]) -> None:
        lines = cell.text.splitlines(keepends=True)
        linecache.cache[cell.filename] = (len(cell.text), None, lines, cell.filename)
        if "numba" in cell.text and _IMPORTS_NUMBA.search(cell.text) and without_numba.stand_in():
            self._note("numba is not installed, so the code ran without being compiled.")
        for node in statements(cell):
            if isinstance(node, Unparsed):
                self._failures.append((node.text, node.problem))
                self._note("A statement with a syntax error was skipped", node.problem)
                continue
            for statement in split(cell.filename, node):
                if namespace is self.namespace and statement.guarded:
                    self._guarded += statement.guarded
                    if not getattr(node, "orelse", None):
                        continue
                self._run(statement, namespace)

    def _run_guarded(self, name: str) -> None:
        setters = [statement for statement in self._guarded if name in statement.stored]
        if setters and not isinstance(setters[0].node, ast.Import | ast.ImportFrom):
            setters = [x for x in self._guarded if x in setters or x.fills(name)]
        for statement in setters or [x for x in self._guarded if x.imports_all]:
            if statement in self._guarded:
                self._guarded.remove(statement)
                self._run(statement, self.namespace)

    def _run(self, statement: Statement, namespace: dict[str, Any]) -> None:
        if statement.key in self._start.skipped:
            return
        if self._start.definitions_only and not statement.is_definition:
            return
        is_main = namespace is self.namespace
        if is_main and self._guarded and not statement.guarded:
            self.supply(statement.code.co_names, statement)

        def execute(statement: Statement) -> str | None:
            return self.history.execute(statement) if is_main else statement.execute(namespace)

        if self.shown:
            self.shown.listen()
        self._running.append(statement)
        if not statement.is_instant:  # each announcement wakes the grader
            self._announce()
        if problem := execute(statement):
            bare = statement.undecorated()
            if bare and not execute(bare):
                self._note(f"The decorator above {statement.place} was left out", problem)
            else:
                source = ast.unparse(statement.node)
                self._failures.append((source, f"{problem} ({statement.place})"))
                self._note(f"The statement at {statement.place} failed and was skipped", problem)
        if not (problem and isinstance(statement.node, ast.Assign)):  # which has then set nothing
            namespace.setdefault(STATEMENTS, []).append(statement)
        self._running.pop()
        if not statement.is_instant:
            self._announce()  # back in the statement that imported this one's module

    def _line_running(self) -> int | None:
        return self._running[0].node.end_lineno if self._loading and self._running else None

    def _announce(self) -> None:
        if self._loading and self._running:
            self._send("running", self._running[-1].key, self._running[-1].place)


def is_empty(binding: Binding) -> bool:
    """Whether it is a function as a starter has it, with nothing written in it."""
    return binding.statement is not None and binding.statement.is_placeholder


def _is_from_library(value: Any) -> bool:
    module = sys.modules.get(str(getattr(value, "__module__", None)))
    return in_library(getattr(module, "__file__", None) or "<frozen>")
