"""Where in the source something was declared. Only file names and line numbers are looked at."""

import ast
import dataclasses
import inspect
import sys
import traceback
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

LIBRARY = str(Path(__file__).parents[1] / "_")[:-1]
_NOT_AN_AUTHOR = (LIBRARY, "<string>", dataclasses.__file__)


class Place(NamedTuple):
    """`module` is the file whose top level was running, which may have called another's code."""

    file: str
    line: int
    module: str

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


def calling_place() -> Place:
    """Return the line from which the library was called."""
    place = None
    for frame, line in traceback.walk_stack(inspect.currentframe()):
        file, is_top = frame.f_code.co_filename, frame.f_code.co_name == "<module>"
        if place is None and (is_top or not file.startswith(_NOT_AN_AUTHOR)):
            place = Place(file, line, "")
        if place and is_top:
            return place._replace(module=file)
    return place or Place("", 0, "")


@cache
def import_order(file: str) -> list[str]:
    """Return the files of its own package that a module imports, as they would run if it ran alone.

    The order in which they really ran depends on what else was imported first.
    """
    modules = {name: getattr(x, "__file__", None) for name, x in list(sys.modules.items())}
    start = next((name for name, path in modules.items() if path == file), "")
    order, seen = list[str](), set[str]()

    def visit(name: str) -> None:
        path = modules.get(name)
        if not path or name in seen or name.partition(".")[0] != start.partition(".")[0]:
            return
        seen.add(name)
        for line in ast.parse(Path(path).read_bytes()).body:
            if isinstance(line, ast.Import):
                for alias in line.names:
                    visit(alias.name)
            elif isinstance(line, ast.ImportFrom):
                relative = "." * line.level + (line.module or "")
                base = resolve_name(relative, sys.modules[name].__package__)
                for each in [base, *(f"{base}.{alias.name}" for alias in line.names)]:
                    visit(each)
        order.append(path)

    visit(start)
    return order[:-1]
