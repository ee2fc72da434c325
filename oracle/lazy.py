"""Public names whose modules are imported on first use."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def exports(package: str) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """Return the `__all__`, `__getattr__` and `__dir__` that the package's `__init__.pyi` implies.

    Type checkers and editors read that same stub, so they see just the names that exist.
    """
    module = sys.modules[package]
    stub = ast.parse(Path(f"{module.__file__}i").read_text("utf-8"))
    imports = (line for line in stub.body if isinstance(line, ast.ImportFrom))
    homes = {alias.name: str(line.module) for line in imports for alias in line.names}

    def attribute(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = getattr(import_module(homes[name]), name)
        setattr(module, name, value)
        return value

    return list(homes), attribute, lambda: sorted(homes)
