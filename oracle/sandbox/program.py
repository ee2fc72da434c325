"""Running a submission one top-level statement at a time, so that a broken one costs nothing."""

import __future__

import ast
import copy
import linecache
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from .messages import place, summary
from .sources import Cell, parse, read_cells, read_source
from .wire import Start

_DEFINITIONS = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef)
# Annotations are never evaluated, so one that names a missing library does no harm.
_FLAGS = __future__.annotations.compiler_flag


@dataclass(frozen=True)
class Statement:
    filename: str
    node: ast.stmt

    @property
    def place(self) -> str:
        return place(self.filename, self.node.lineno)

    @property
    def key(self) -> str:
        """The name by which the grader asks for this statement to be left out."""
        return f"{self.node.lineno}:{self.node.col_offset}:{self.filename}"

    @property
    def is_definition(self) -> bool:
        """Whether it only gives a name to something, and computes nothing."""
        if isinstance(self.node, ast.Assign | ast.AnnAssign):
            return isinstance(self.node.value, ast.Lambda) or not any(
                isinstance(part, ast.Call | ast.comprehension) for part in ast.walk(self.node)
            )
        return isinstance(self.node, _DEFINITIONS)

    @property
    def assigned(self) -> list[str]:
        targets = self.node.targets if isinstance(self.node, ast.Assign) else []
        return [x.id for target in targets for x in ast.walk(target) if isinstance(x, ast.Name)]

    def execute(self, namespace: dict[str, Any]) -> str | None:
        """Run the statement, and return its error if it fails."""
        module = ast.Module([self.node], type_ignores=[])
        try:
            exec(compile(module, self.filename, "exec", _FLAGS, True), namespace)
        except MemoryError:
            raise
        except BaseException as error:
            return summary(error)
        return None

    def undecorated(self) -> "Statement | None":
        """Return this definition without its decorators, such as `@njit`, if it has any."""
        if not (isinstance(self.node, ast.FunctionDef) and self.node.decorator_list):
            return None
        bare = copy.copy(self.node)
        bare.decorator_list = []
        return Statement(self.filename, bare)


def _parts(node: ast.stmt) -> list[ast.stmt]:
    """Split `import a, b` in two, so that a missing library takes no other with it."""
    if isinstance(node, ast.Import):
        return [ast.copy_location(ast.Import([alias]), alias) for alias in node.names]
    return [node]


class Program:
    """A submission's namespace. `send` hears of each statement that starts or fails."""

    def __init__(self, start: Start, scratch: Path, send: Callable[..., None]) -> None:
        self._start, self._entry, self._send = start, scratch / start.entry, send
        self._unreadable: str | None = None
        self._failures: list[tuple[str, str]] = []
        self._running: list[Statement] = []
        self._overwritten: dict[str, Callable[..., Any]] = {}
        self._loading = True
        module = sys.modules["submission"] = ModuleType("submission")
        module.__file__ = str(self._entry)
        # As a package, it can say `from .tools import ...` too.
        module.__package__, module.__path__ = "submission", [str(self._entry.parent)]
        self.namespace = vars(module)
        sys.path[:0] = [str(self._entry.parent), str(scratch)]
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _OwnModules(self, scratch))

    def load(self) -> None:
        for statement in self._statements():
            self._overwritten |= {
                name: self.namespace[name]
                for name in statement.assigned
                if callable(self.namespace.get(name))
            }
            self.run(statement, self.namespace)
        self._loading = False

    def function(self, name: str) -> Any:
        """Return the function of this name, even after `price = price(100)` has replaced it."""
        value = self.namespace[name]
        return value if callable(value) else self._overwritten.get(name, value)

    def _note(self, note: str) -> None:
        self._send("note", note)

    def _statements(self) -> list[Statement]:
        try:
            cells = read_cells(self._entry)
        except (OSError, ValueError, RecursionError) as error:
            cause = getattr(error, "strerror", error)
            self._unreadable = f"{self._entry.name} cannot be read: {cause}."
            self._note(self._unreadable)
            return []
        return [statement for cell in cells for statement in self.parse(cell)]

    def parse(self, cell: Cell) -> Iterator[Statement]:
        lines = cell.text.splitlines(keepends=True)
        linecache.cache[cell.filename] = (len(cell.text), None, lines, cell.filename)
        try:
            nodes = parse(cell)
        except (SyntaxError, ValueError, RecursionError) as error:
            problem = f"{summary(error)} ({place(cell.filename, getattr(error, 'lineno', 1))})"
            self._failures.append((cell.text, problem))
            if cell.filename == "<script>":
                self._unreadable = f"{self._entry.name} cannot be run: {problem}."
            self._note(self._unreadable or f"Code with a syntax error was skipped: {problem}.")
            return
        yield from (Statement(cell.filename, part) for node in nodes for part in _parts(node))

    def run(self, statement: Statement, namespace: dict[str, Any]) -> None:
        if statement.key in self._start.skipped:
            return
        if self._start.definitions_only and not statement.is_definition:
            return
        self._running.append(statement)
        self._announce()
        if problem := statement.execute(namespace):
            bare = statement.undecorated()
            if bare and not bare.execute(namespace):
                self._note(f"The decorator above {statement.place} was left out: {problem}.")
            else:
                source = ast.unparse(statement.node)
                self._failures.append((source, f"{problem} ({statement.place})"))
                self._note(f"The statement at {statement.place} failed and was skipped: {problem}.")
        self._running.pop()
        self._announce()  # back in the statement that imported this one's module

    def _announce(self) -> None:
        if self._loading and self._running:
            self._send("running", self._running[-1].key, self._running[-1].place)

    def why_undefined(self, name: str) -> str | None:
        """The error that kept `name` from being defined, if the student did write it."""
        definition = re.compile(rf"^\s*(def\s+{re.escape(name)}\b|{re.escape(name)}\s*=)", re.M)
        for text, problem in reversed(self._failures):
            if definition.search(text):
                return f"The code that defines {name} cannot be run: {problem}."
        return self._unreadable

    def own_names(self, functions: bool) -> list[str]:
        """The functions, or else the variables, that the student defined."""
        return [
            name
            for name, value in self.namespace.items()
            if not name.startswith("_")
            and not isinstance(value, ModuleType)
            and (
                callable(value) and getattr(value, "__module__", None) == "submission"
                if functions
                else not callable(value)
            )
        ]


class _OwnModules:
    """Imports the student's other modules as leniently as their main file."""

    def __init__(self, program: Program, root: Path) -> None:
        self._program, self._root = program, root

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        origin = Path(spec.origin or "") if spec else Path()
        if spec and origin.suffix == ".py" and origin.is_relative_to(self._root):
            spec.loader = _LenientLoader(name, str(origin), self._program)
        return spec


class _LenientLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, program: Program) -> None:
        super().__init__(name, path)
        self._program = program

    def exec_module(self, module: ModuleType) -> None:
        path = Path(self.path)
        for statement in self._program.parse(Cell(f"<module {path.name}>", read_source(path))):
            self._program.run(statement, vars(module))
