"""Following an answer as it runs, to see what the student's own lines call."""

import ast
import builtins
import sys
import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from types import CodeType, FrameType, ModuleType
from typing import Any

from ..messages import place
from .forbidden import UNKNOWN, Forbidden, Rules, attribute, may_be, operands, resolve
from .lines import expressions_at
from .top_level import Modules, part_named

#: How every account of an offence ends.
OFFENCE = ", which this problem forbids."
# In each call a line is looked at so many times. So many lines are followed in all, and in a call.
# Beyond that, only calls of functions that are written in Python are seen.
_LOOKS, _LINES, _LINES_FOR_A_CALL = 8, 1_000_000, 2_000


class Watch:
    """Watches the answer `name`. With no `rules` it does nothing."""

    def __init__(self, rules: Rules | None, name: str, namespace: Mapping[str, Any]) -> None:
        #: A sentence on the first forbidden use.
        self.offence: str | None = None
        self.is_variable = bool(rules and rules.get("is_variable"))
        self._rules, self._name, self._namespace = rules, name, namespace
        self._forbidden = Forbidden(rules or Rules(forbid=[], course_modules=[]), name)
        self._modules = Modules(self._forbidden)
        self._looks = Counter[tuple[CodeType, int]]()
        self._kinds: dict[CodeType, tuple[bool, bool]] = {}
        self._lines_left, self._is_importing = _LINES, False

    def inspect(self, answer: Any) -> None:
        """Look for an offence in how the answer itself was made."""
        if self._rules:
            with suppress(Exception):
                self._blame(self._forbidden.name_of(answer))
                self._blame(self._modules.use_in_compiled(answer))
                self._read_global(self._namespace, self._name, None)

    @contextmanager
    def following(self) -> Iterator[None]:
        if not self._rules or self.offence:
            yield
            return
        self._lines_left = max(self._lines_left, _LINES_FOR_A_CALL)
        self._looks.clear()
        before = sys.gettrace(), threading.gettrace()
        threading.settrace(self._on_call)
        sys.settrace(self._on_call)
        try:
            yield
        finally:
            sys.settrace(before[0])
            threading.settrace(before[1])

    def _blame(self, use: str | None, frame: FrameType | None = None) -> None:
        if use and not self.offence:
            where = f" ({_place(frame)})" if frame else ""
            self.offence = f"Your {self._name} uses {use}{where}{OFFENCE}"

    def _on_call(self, frame: FrameType, *_: Any) -> Any:
        if self.offence or self._is_importing:
            return None
        # A fault of ours, as near the limit of recursion, must not become the student's.
        try:
            if (code := frame.f_code) not in self._kinds:
                is_own = self._forbidden.is_own(code.co_filename, frame.f_globals)
                self._kinds[code] = is_own, self._forbidden.may_run(frame)
            is_own, is_suspect = self._kinds[code]
            if code.co_name == "_find_and_load":  # a module's top level is read, like any other
                self._is_importing = True
                return self._on_import
            if is_suspect and (name := self._forbidden.name_running(frame)):
                self._blame(*self._if_called_directly(name, frame))
        except Exception:
            return None
        return self._on_line if is_own and self._lines_left > 0 else None

    def _on_import(self, frame: FrameType, event: str, _: Any) -> Any:
        self._is_importing = event != "return"
        return self._on_import

    def _on_line(self, frame: FrameType, event: str, returned: Any) -> Any:
        self._lines_left -= 1
        if self._lines_left < 0 or self.offence:
            frame.f_trace_lines = False
        elif event == "line" and self._looks[line := (frame.f_code, frame.f_lineno)] < _LOOKS:
            self._looks[line] += 1
            with suppress(Exception):
                for node, tests in expressions_at(frame):
                    is_open = all(may_be(x, outcome, _value(frame, x)) for x, outcome in tests)
                    if is_open:
                        self._look(node, not tests, frame)
        elif event == "return" and callable(returned):
            with suppress(Exception):
                self._blame(self._forbidden.name_of(returned), frame)
        return self._on_line

    def _look(self, node: ast.AST, is_sure: bool, frame: FrameType) -> None:
        value = partial(_value, frame)
        if isinstance(node, ast.Call):
            for operand in operands(node, value(node.func)):
                function = value(operand)
                # Where the line may not get this far, the call itself will show, if it can.
                if is_sure or operand is not node.func or not _shows_when_called(function):
                    self._blame(self._forbidden.name_of(function), frame)
                self._blame(self._modules.use_in_compiled(function))
        elif isinstance(node, ast.Name):
            if _is_global(frame, node.id):
                self._read_global(frame.f_globals, node.id, None)
        elif part := part_named(node):
            whole = value(part[0])
            if self._modules.scope_of(whole):
                self._read_global(vars(whole), part[1], None)
            for name, origins in self._modules.scope(frame.f_globals).origins.items():
                if part[1] in origins and frame.f_globals.get(name) is whole:
                    self._read_global(frame.f_globals, name, part[1])

    def _read_global(self, namespace: Mapping[str, Any], name: str, part: str | None) -> None:
        scope, value = self._modules.scope(namespace), namespace.get(name)
        origins = scope.origins.get(name, {})
        is_whole_answer = name == self._name and self.is_variable
        use = next(iter(origins.values()), None) if is_whole_answer else origins.get(part)
        # It may have been given back an earlier value, from before its name was reused.
        if use and not any(
            value is x or repr(value) == repr(x) for x in scope.constants.get(name, ())
        ):
            self._blame(use if name == self._name else f"{name}, computed with {use}")

    def _if_called_directly(self, name: str, frame: FrameType) -> tuple[Any, Any]:
        """Return the name and the student's frame, unless a library made the call for them."""
        called, caller, is_evaluated = frame.f_code.co_name, frame.f_back, False
        while caller and not self._forbidden.is_own(caller.f_code.co_filename, caller.f_globals):
            code = caller.f_code
            is_evaluated = code.co_filename == "<string>"
            is_wrapper = "<locals>" in code.co_qualname or code.co_name in (called, "__call__")
            if not (is_evaluated or (is_wrapper and _package(caller) == _package(frame))):
                return None, None
            caller = caller.f_back
        # Compiled libraries leave no frame, so the student's line must also name the function.
        nodes = expressions_at(caller) if caller else []
        callees = [x.func for x, _ in nodes if isinstance(x, ast.Call)]
        is_named = is_evaluated or any(
            not isinstance(x, ast.Name | ast.Attribute)
            or getattr(x, "attr", None) == called
            or self._forbidden.name_of(_value(caller, x))  # type: ignore[arg-type]
            for x in callees
        )
        return name if caller and is_named else None, caller


def _value(frame: FrameType, node: ast.AST) -> Any:
    def value_of(name: str) -> Any:
        scopes = [frame.f_globals, vars(builtins)] if _is_global(frame, name) else [frame.f_locals]
        return next((scope[name] for scope in scopes if name in scope), UNKNOWN)

    def get(owner: Any, name: str) -> Any:
        # A submodule may be loaded at first use, which the line is about to make.
        is_module = isinstance(owner, ModuleType)
        return getattr(owner, name, UNKNOWN) if is_module else attribute(owner, name)

    return resolve(node, value_of, get)


def _is_global(frame: FrameType, name: str) -> bool:
    code = frame.f_code
    own = (*code.co_varnames, *code.co_cellvars, *code.co_freevars)
    return name in code.co_names and name not in own


def _shows_when_called(function: Any) -> bool:
    return hasattr(getattr(function, "__wrapped__", function), "__code__")


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _place(frame: FrameType) -> str:
    return place(frame.f_code.co_filename, frame.f_lineno)
