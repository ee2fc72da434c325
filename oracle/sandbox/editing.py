"""Running edited copies of a student's code, each in a namespace of its own and for so many steps.

A step is one turn of a loop or one call of the student's own functions. Edited text may use the
names `_knob`, a number that comes with the call; `_given`, the call's arguments; `_small`, which
refuses a huge value; and `_see` and `_last`, which record a site's first value and its last.
"""

import __future__

import ast
import copy
import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from operator import length_hint
from types import CodeType, FrameType, ModuleType
from typing import Any

import numpy as np

from .calling import Call, Caller, Edited
from .excerpts import Excerpts, is_own_module
from .global_state import seed_generators

OUT_OF_STEPS = "out of steps"
_FILENAME = "<edited>"
_MAY_REPEAT = re.compile(r"\b(?:for|while|lambda)\b|\sdef |^@")
_COMPILERS = re.compile(r"jit|numba|nb\.")
_DRAWS = re.compile(
    r"\brand|_rng|\b(?:rvs|sample|shuffle|choice|gauss|\w*normal|uniform)\(|_evolution|_anneal"
)
_MOST_VARIABLES = 60
_PLACE: dict[str, Any] = {"lineno": 1, "col_offset": 0}
_STEP: Any = ast.parse("_step()").body[0]


class Editor:
    """Answers the calls that carry an `Edited`, for one function."""

    def __init__(self, excerpts: Excerpts) -> None:
        self._excerpts = excerpts
        self._caller = Caller(excerpts.namespace[excerpts.name])
        self.draws = any(_DRAWS.search(x.text) for x in excerpts.found)
        self._usual = {"__name__": __name__, **excerpts.namespace, "_small": _small, "_np": np}
        self._usual |= dict.fromkeys(["print", "display"], _nothing)
        values = excerpts.namespace.items()
        self._mutable = [x for x, value in values if type(value) in (list, dict, set, np.ndarray)]
        self._modules = [name for name, value in values if is_own_module(value)]

    def call(self, request: Call) -> tuple[Any, str | None, Any]:
        """Return the fields of an `Outcome`, whose value has a row for each edited version."""
        if request.wants_excerpts:
            return json.dumps(self._excerpts.found), None, None
        return {"dict": [["rows", [self._row(request, x) for x in request.edited]]]}, None, None

    def _row(self, request: Call, edited: Edited) -> list[Any]:
        """Return the value, the error, the steps taken and what was measured."""
        steps = iter(range(1, edited.steps + 2))
        hooks: dict[str, Any] = {"_step": steps.__next__, "_knob": edited.knob}
        watcher: _Watcher | _LastPass | None = None
        if edited.measures == "values":
            hooks["_see"] = (watcher := _Watcher()).see
        elif edited.measures == "last values":
            hooks["_last"] = (watcher := _LastPass()).see

        def function(*values: Any, **named: Any) -> Any:
            namespace = self._namespace(hooks, request.arguments)
            for text in edited.texts:
                exec(_compiled(text), namespace)
            return namespace[self._excerpts.name](*values, **named)

        if self.draws:
            seed_generators(request.seed)
        told: Any = None
        try:
            value, error, _ = self._caller.call(request, function)
            taken = edited.steps + 1 - length_hint(steps)
            if edited.measures == "work" and length_hint(steps):  # now that all caches are warm
                hooks["_step"], events = iter(range(1, taken + 999)).__next__, count()
                with _profiled(lambda *_: next(events)):
                    self._caller.call(request, function)
                told = next(events)
        except MemoryError:
            return [None, OUT_OF_STEPS, edited.steps, None]
        if watcher:
            told = json.dumps(watcher.record())
        return [value, error if taken <= edited.steps else OUT_OF_STEPS, taken, told]

    def _namespace(self, hooks: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
        namespace = {**self._usual, **hooks, "_given": given}
        for name in self._mutable:
            namespace[name] = copy.deepcopy(namespace[name])
        for name in self._modules:
            namespace[name] = ModuleType(name)
            vars(namespace[name])["__getattr__"] = _either(
                namespace, self._excerpts.namespace[name]
            )
        return namespace


def _either(namespace: dict[str, Any], module: ModuleType) -> Callable[[str], Any]:
    return lambda name: namespace[name] if name in namespace else getattr(module, name)


def _nothing(*values: Any, **options: Any) -> None:
    pass


def _small(value: Any, dimensions: int) -> Any:
    """Stop a number or an array that a loop would go on growing, in work that no step counts."""
    if type(value) is int and value.bit_length() > 4096:
        raise OverflowError
    if type(value) is np.ndarray and value.ndim > dimensions:
        raise OverflowError
    return value


@contextmanager
def _profiled(profiler: Callable[..., Any]) -> Iterator[None]:
    before = sys.getprofile()
    if before is None:  # another profiler cannot always be put back
        sys.setprofile(profiler)
    try:
        yield
    finally:
        if before is None:
            sys.setprofile(None)


@lru_cache(maxsize=256)
def _compiled(text: str) -> CodeType:
    """Compile a statement so that it counts its steps, and without numba, which is slow to."""
    code: Any = text
    if _MAY_REPEAT.search(text) or text.count(text[4:].partition("(")[0] + "(") > 1:
        code = ast.parse(text)
        for node in list(ast.walk(code)):
            if isinstance(node, ast.For | ast.While | ast.FunctionDef):
                node.body.insert(0, _STEP)
            elif isinstance(node, ast.comprehension):
                node.ifs.insert(0, _STEP.value)
            elif isinstance(node, ast.Lambda):
                node.body = ast.BoolOp(ast.And(), [_STEP.value, node.body], **_PLACE)
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                kept = (x for x in node.decorator_list if not _COMPILERS.search(ast.unparse(x)))
                node.decorator_list = list(kept)
    flags = __future__.annotations.compiler_flag
    compiled: CodeType = compile(code, _FILENAME, "exec", flags, dont_inherit=True)
    return compiled


class _Watcher:
    """Records what each site's value is, and the variables when each statement is first reached."""

    def __init__(self) -> None:
        #: For each site: how often it was reached, whether its value varied, and its description.
        self.sites: dict[int, list[Any]] = {}
        self.variables: dict[int, dict[str, Any]] = {}
        self._frames: dict[CodeType, FrameType] = {}

    def see(self, site: int, statement: int, value: Any) -> Any:
        if record := self.sites.get(site):
            record[0] = times = record[0] + 1
            if not record[1] and (times < 9 or not times % 37):
                record[1] = _described(value) != record[2]
            return value
        self.sites[site] = [1, False, _described(value)]
        if statement not in self.variables:
            frame = sys._getframe(1)
            self._frames.pop(frame.f_code, None)
            self._frames[frame.f_code] = frame
            known = {name: x for f in self._frames.values() for name, x in f.f_locals.items()}
            own = getattr(known.get("self"), "__dict__", {})
            known |= {f"self.{name}": x for name, x in own.items()}
            pairs = [pair for pair in known.items() if pair[0][0] != "_"][-_MOST_VARIABLES:]
            self.variables[statement] = {name: _described(x) for name, x in pairs}
        return value

    def record(self) -> list[Any]:
        return [list(self.sites.items()), list(self.variables.items())]


class _LastPass:
    """Records each site's last value, and the variables when site 0 was last reached."""

    def __init__(self) -> None:
        self._values: dict[int, Any] = {}
        self._variables: dict[str, Any] = {}

    def see(self, site: int, value: Any) -> Any:
        self._values[site] = value
        if not site:
            self._variables = dict(sys._getframe(1).f_locals)
        return value

    def record(self) -> list[Any]:
        tables = self._values.items(), list(self._variables.items())[-_MOST_VARIABLES:]
        described = ([(name, _described(x)[1]) for name, x in table] for table in tables)
        return [{name: x for name, x in table if isinstance(x, float)} for table in described]


def _described(value: Any) -> list[Any]:
    """Return a value's kind, with the value itself for a number and the shape for an array."""
    if isinstance(value, bool | np.bool_):
        return ["truth", None]
    if isinstance(value, int | np.integer):
        return ["whole", float(value) if abs(int(value)) < 1e300 else None]
    if isinstance(value, float | np.floating):
        return ["number", float(value)]
    if isinstance(value, np.ndarray):
        is_number = not value.ndim and value.dtype.kind == "f"
        return ["number", float(value)] if is_number else ["array", list(value.shape)]
    if isinstance(value, list | tuple):
        return ["list", [len(value)]]
    if isinstance(value, complex) or hasattr(value, "free_symbols"):
        return ["number", None]
    return ["function" if callable(value) else "other", None]
