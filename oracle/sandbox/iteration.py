"""Whether a student's function iterates, which is the evidence for a mistake about iterating."""

import dis
import inspect
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from types import CodeType, ModuleType
from typing import Any

from .messages import in_library

#: A call with these arguments asks the question, and does not run the function.
ITERATES = {"?": "iterates"}

_LIBRARY_LOOPS = re.compile(
    r"(?<!nd)iter(?!rows|tools|items)|fixed_point|DiscreteDP|while_loop|fori_loop|^(scan|reduce)$"
)
_COLLECTING = ("LIST_APPEND", "SET_ADD", "MAP_ADD")
_WRAPPED = ("__wrapped__", "__func__", "py_func", "pyfunc", "func")
_MOST_READ = 500


def iterates(function: Any) -> bool:
    """Whether the function, or own code that it names, has a loop, recurs or has a library loop."""
    waiting, seen = [function], set[int]()
    while waiting and len(seen) < _MOST_READ:
        if id(found := waiting.pop()) in seen:
            continue
        seen.add(id(found))
        with suppress(Exception):  # a student's object may fail at any look
            if not inspect.isfunction(found) or in_library(found.__code__.co_filename):
                waiting += _parts(found)
                continue
            for code in _with_inner(found.__code__):
                if _loops(code):
                    return True
                waiting += map(found.__globals__.get, code.co_names)
            waiting += [cell.cell_contents for cell in found.__closure__ or ()]
    return False


def _parts(found: Any) -> list[Any]:
    """Return what a decorator wraps, or what a class, an object or the student's module holds."""
    if isinstance(found, ModuleType):
        is_own = not in_library(vars(found).get("__file__") or "<frozen")
        return [x for x in vars(found).values() if is_own and callable(x)]
    held = vars(found if isinstance(found, type) else type(found)).values()
    wrapped = [getattr(found, x) for x in _WRAPPED if hasattr(found, x)]
    return wrapped or list(filter(inspect.isfunction, held))


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType) and constant.co_name != "<genexpr>":
            yield from _with_inner(constant)


def _loops(code: CodeType) -> bool:
    names = (*code.co_names, *code.co_freevars)
    if code.co_name in names or any(map(_LIBRARY_LOOPS.search, code.co_names)):
        return True
    steps = (x for x in dis.get_instructions(code) if x.opname != "EXTENDED_ARG")
    jumps = [(before.opname, x.argval) for before, x in pairwise(steps) if _is_backward(x.opname)]
    # A comprehension jumps back too, but only fills a list.
    filling = {target for before, target in jumps if before in _COLLECTING}
    return any(target not in filling for _, target in jumps)


def _is_backward(opname: str) -> bool:
    return "BACKWARD" in opname and "NO_INTERRUPT" not in opname
