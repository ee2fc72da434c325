"""The few IPython magics that decide what a notebook defines. The others do nothing."""

import builtins
import importlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .own_modules import Run
from .sources import MAGICS_AROUND_CODE, WRITING_MAGICS, read_cells
from .syntax import Cell

_WORD = re.compile(r""""([^"]+)"|'([^']+)'|((?:\\ |\S)+)""")
_SHADOWED = ("sum", "any", "all")


class Shell:
    """Stands in for `get_ipython()`. `run` runs a cell in the submission's `namespace`."""

    def __init__(self, namespace: dict[str, Any], root: Path, run: Run) -> None:
        self._namespace, self._root, self._run = namespace, root, run
        self._running: set[Path] = set()

    def system(self, command: str) -> None:
        """Pass over a `!` line, since no process can be started."""

    def magic(self, line: str) -> None:
        name, _, rest = line.lstrip("%").partition(" ")
        self.run_line_magic(name, rest)

    def run_line_magic(self, name: str, line: str) -> None:
        if name == "time":
            self._run_inline(line)
        elif name == "pylab":
            self._pylab()
        elif name in ("run", "load"):
            self._run_file(self._path(line))
        elif name == "cd":
            folder = self._path(line)
            if folder.is_relative_to(self._root) and folder.is_dir():
                os.chdir(folder)
                sys.path.insert(0, str(folder))

    def run_cell_magic(self, name: str, line: str, body: str) -> None:
        if name in MAGICS_AROUND_CODE:
            self._run_inline(body)
        elif name in WRITING_MAGICS:
            self._write(self._path(line), body, appends=bool({"-a", "--append"} & {*line.split()}))

    def _path(self, line: str) -> Path:
        """The file that a magic names. One in a folder of the student's machine is sought here."""
        words = ("".join(word).replace("\\ ", " ") for word in _WORD.findall(line))
        name = next((word for word in words if not word.startswith("-")), "").replace("\\", "/")
        path = Path(name).resolve()
        return path if path.is_relative_to(self._root) else Path(path.name).resolve()

    def _run_inline(self, code: str) -> None:
        self._run(Cell(f"<cell at line {sys._getframe(2).f_lineno}>", code), self._namespace)

    def _run_file(self, path: Path) -> None:
        names = [path.name, f"{path.name}.py", f"{path.name}.ipynb"]
        places = (folder / name for folder in (path.parent, Path.cwd()) for name in names)
        found = next((place for place in places if place.is_file()), None)
        if found is None:
            raise FileNotFoundError(f"%run needs {path.name}, which was not handed in")
        if found not in self._running:
            self._running.add(found)
            sys.path.append(str(found.parent))
            try:
                for cell in read_cells(found):
                    inside = "" if cell.filename == "<script>" else f", {cell.filename[1:-1]}"
                    self._run(Cell(f"<module {found.name}{inside}>", cell.text), self._namespace)
            finally:
                self._running.remove(found)

    def _write(self, path: Path, text: str, appends: bool) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)  # it was made by a `!mkdir`
        with path.open("a" if appends else "w", encoding="utf-8") as file:
            file.write(text if text.endswith("\n") else f"{text}\n")
        importlib.invalidate_caches()
        if getattr(module := sys.modules.get(path.stem), "__file__", None) == str(path):
            importlib.reload(module)  # type: ignore[arg-type]

    def _pylab(self) -> None:
        """Offer the names of NumPy and pyplot, in place of none of the student's own."""
        offered: dict[str, Any] = {}
        imports = "import numpy, matplotlib, pylab; from matplotlib import mlab, pyplot"
        exec(f"{imports}; from pylab import *; from numpy import *", offered)
        offered |= {name: _for_arrays(offered[name], vars(builtins)[name]) for name in _SHADOWED}
        for name, value in offered.items():
            if name in _SHADOWED or not hasattr(builtins, name):
                self._namespace.setdefault(name, value)


def _for_arrays(numpys: Callable[..., Any], pythons: Callable[..., Any]) -> Callable[..., Any]:
    """NumPy's function, with Python's for the generators that only older NumPy takes."""

    def either(values: Any, *arguments: Any, **options: Any) -> Any:
        return (pythons if isinstance(values, Iterator) else numpys)(values, *arguments, **options)

    return either
