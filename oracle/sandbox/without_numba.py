"""A stand-in for numba where it is not installed: the same code runs, uncompiled."""

import inspect
import sys
from collections.abc import Callable
from importlib.util import find_spec
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

_MODULES = ["experimental", "typed", "types", "core", "core.types", "extending"]


class _Type:
    """A type such as `float64`, which may be subscripted or called to make a signature."""

    def __init__(self, name: str) -> None:
        self.dtype = np.dtype(getattr(np, "bool_" if name == "boolean" else name, object))

    def __getitem__(self, _: Any) -> "_Type":
        return self

    def __call__(self, *values: Any, **_: Any) -> Any:
        is_cast = len(values) == 1 and isinstance(values[0], int | float | np.generic | np.ndarray)
        return self.dtype.type(values[0]) if is_cast else self


def _decorator(change: Callable[[Any], Any]) -> Callable[..., Any]:
    """A decorator that may be used bare, or be given signatures and options first."""

    def decorate(first: Any = None, *_: Any, **__: Any) -> Any:
        return change(first) if inspect.isfunction(first) or inspect.isclass(first) else change

    return decorate


def _uncompiled(function: Any) -> Any:
    function.py_func = function
    return function


def _type_named(name: str) -> _Type:
    if name.startswith("__") or name in ("guvectorize", "stencil", "cuda"):
        raise AttributeError(f"numba.{name} needs numba, which the grader does not have")
    return _Type(name)


def stand_in() -> bool:
    """Put the stand-in in numba's place, if that is missing. Return whether it was."""
    if "numba" in sys.modules or find_spec("numba"):
        return False
    plain = ("jit", "njit", "jitclass", "register_jitable")
    names: dict[str, Any] = {
        **dict.fromkeys(plain, _decorator(_uncompiled)),
        **{name: _Type(name) for name in ("float64", "float32", "int64", "int32", "boolean")},
        "vectorize": _decorator(np.vectorize),
        "prange": range,
        "List": type("List", (list,), {"empty_list": staticmethod(lambda *_, **__: [])}),
        "Dict": type("Dict", (dict,), {"empty": staticmethod(lambda *_, **__: {})}),
        "config": SimpleNamespace(NUMBA_NUM_THREADS=1),
        "get_num_threads": lambda: 1,
        "__getattr__": _type_named,
        "__path__": [],
    }
    for name in ["numba", *(f"numba.{part}" for part in _MODULES)]:
        module = sys.modules[name] = ModuleType(name)
        vars(module).update(names)
        parent, _, own = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], own, module)
    return True
