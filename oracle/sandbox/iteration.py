"""Whether a student's function iterates, which is the evidence for a mistake about iterating."""

import dis
import inspect
import re
from collections.abc import Iterator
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
_MOST_READ = 200


def iterates(function: Any) -> bool:
    """Whether the function, or own code that it names, has a loop, recurs or has a library loop."""
    waiting, seen = [function], set()
    while waiting and len(seen) < _MOST_READ:
        found = waiting.pop()
        if id(found) in seen:
            continue
        seen.add(id(found))
        code = getattr(found, "__code__", None)
        if not isinstance(code, CodeType) or in_library(code.co_filename):
            waiting += _parts(found)
            continue
        for part in _with_inner(code):
            if _loops(part):
                return True
            waiting += [
                found.__globals__[x]
                for x in part.co_names
                if x in getattr(found, "__globals__", ())
            ]
        waiting += (
            inspect.getclosurevars(found).nonlocals.values() if inspect.isroutine(found) else ()
        )
    return False


def _parts(found: Any) -> list[Any]:
    """Return what a decorator wraps, or what the student's own class, object or module holds."""
    wrapped = [
        getattr(found, x)
        for x in ("__wrapped__", "py_func", "pyfunc", "func")
        if not isinstance(found, ModuleType) and hasattr(found, x)
    ]
    if isinstance(found, ModuleType):
        is_own = not in_library(getattr(found, "__file__", None) or "<frozen")
        return [x for x in vars(found).values() if is_own and callable(x)]
    return wrapped or [
        x
        for x in vars(found if isinstance(found, type) else type(found)).values()
        if inspect.isfunction(x)
    ]


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType) and constant.co_name != "<genexpr>":
            yield from _with_inner(constant)


def _loops(code: CodeType) -> bool:
    names = (*code.co_names, *code.co_freevars)
    if code.co_name in names or any(map(_LIBRARY_LOOPS.search, code.co_names)):
        return True
    # A comprehension jumps back too, but only fills a list.
    steps = (x.opname for x in dis.get_instructions(code) if x.opname != "EXTENDED_ARG")
    return any(
        "BACKWARD" in x and "NO_INTERRUPT" not in x and before not in _COLLECTING
        for before, x in pairwise(steps)
    )
