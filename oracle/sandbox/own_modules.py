"""Importing the student's other modules as leniently as their main file."""

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from .sources import read_source
from .syntax import Cell

#: Runs a cell in a namespace.
Run = Callable[[Cell, dict[str, Any]], None]


class OwnModules:
    """A finder that has `run` load each module under `root`."""

    def __init__(self, root: Path, run: Run) -> None:
        self._root, self._run = root, run

    def install(self) -> None:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        # The name `oracle` is taken by an empty stand-in, which a module of that name may fill.
        self._withheld = vars(sys.modules["oracle"])["__getattr__"]
        vars(sys.modules["oracle"])["__getattr__"] = self._from_own_oracle

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        origin = Path(spec.origin or "") if spec else Path()
        if spec and origin.suffix == ".py" and origin.is_relative_to(self._root):
            spec.loader = _LenientLoader(name, str(origin), self._run)
        return spec

    def _from_own_oracle(self, name: str) -> Any:
        module = sys.modules["oracle"]
        folders = [x for x in sys.path if Path(x).resolve().is_relative_to(self._root)]
        is_probe = name.startswith("__") and name != "__all__"
        spec = None if is_probe else self.find_spec("oracle", folders)
        if spec is None or not isinstance(spec.loader, _LenientLoader):
            return self._withheld(name)
        del vars(module)["__getattr__"]
        module.__file__, module.__path__ = spec.origin, spec.submodule_search_locations or []
        spec.loader.exec_module(module)
        return getattr(module, name)


class _LenientLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, run: Run) -> None:
        super().__init__(name, path)
        self._run = run

    def exec_module(self, module: ModuleType) -> None:
        path = Path(self.path)
        self._run(Cell(f"<module {path.name}>", read_source(path)), vars(module))
