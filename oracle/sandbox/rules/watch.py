"""Following an answer as it runs, to see what the student's own lines call."""

import ast
import builtins
import sys
import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from types import CodeType, FrameType, FunctionType, MethodType, ModuleType
from typing import Any

from ..messages import place
from .flow import Flow
from .forbidden import (
    UNKNOWN,
    Forbidden,
    Rules,
    Use,
    attribute,
    is_settled,
    may_be,
    operands,
    resolve,
    surest,
)
from .lines import expressions_at
from .runs import Run, Site, site_of, site_running
from .top_level import Modules, part_named

#: How every account of an offence ends, and how that of a use ends which a person must judge.
OFFENCE = ", which this problem forbids."
DOUBT = ", which is forbidden here, and the grader cannot tell whether the answer comes from it."
# In each call a line is looked at so many times. So many lines are followed in all, and in a call.
# Beyond that, only calls of functions that are written in Python are seen.
_LOOKS, _LINES, _LINES_FOR_A_CALL = 8, 1_000_000, 2_000


class Watch:
    """Watches the answer `name`. With no `rules` it does nothing."""

    def __init__(self, rules: Rules | None, name: str, namespace: Mapping[str, Any]) -> None:
        #: A sentence on the first forbidden use that the answer comes from, or may come from.
        self.offence: str | None = None
        self.is_variable = bool(rules and rules.get("is_variable"))
        self._rules, self._name, self._namespace = rules, name, namespace
        self._forbidden = Forbidden(rules or Rules(forbid=[], course_modules=[]), name)
        self._modules = Modules(self._forbidden)
        self._flow = Flow(rules.get("outputs", []) if rules else [])
        #: Stands for the grader, whose callees are the answer and what that returns to be called.
        self._grader = Run(Watch.inspect.__code__)
        #: By the id of each of the student's frames.
        self._runs: dict[int, Run] = {}
        self._called: dict[tuple[int, ...], Run] = {}
        self._paths = Counter[Any]()
        #: By the id of each piece of code, which is kept so that the id stays its own.
        self._kinds: dict[int, tuple[bool, bool, CodeType]] = {}
        self._lines_left, self._is_importing = _LINES, False

    def inspect(self, answer: Any) -> None:
        """Look for an offence in how the answer itself was made."""
        if self._rules:
            with suppress(Exception):
                name = self._forbidden.name_of(answer)
                self._blame(Use(name) if name else self._modules.use_in_compiled(answer))
                self._blame(self._behind_global(self._namespace, self._name, None))

    @contextmanager
    def following(self) -> Iterator[None]:
        if not self._rules or self.offence:
            yield
            return
        self._lines_left = max(self._lines_left, _LINES_FOR_A_CALL)
        self._grader, self._runs, self._called = Run(self._grader.code), {}, {}
        before = sys.gettrace(), threading.gettrace()
        threading.settrace(self._on_call)
        sys.settrace(self._on_call)
        try:
            yield
        finally:
            sys.settrace(before[0])
            threading.settrace(before[1])
        self._blame(self._behind_answer())

    def _blame(self, use: Use | None) -> None:
        if use and not self.offence:
            self.offence = (
                f"Your {self._name} uses {use.text}{OFFENCE}"
                if use.is_sure
                else f"The code of {self._name} uses {use.text}{DOUBT}"
            )

    def _behind_answer(self) -> Use | None:
        runs = self._grader.tree()
        if not (seen := surest(use for run in runs for use in run.uses.values())):
            return None
        # Calls that take one path have one verdict. A second may read what the first has stored.
        path = tuple((run.code, frozenset(run.lines), frozenset(run.uses.items())) for run in runs)
        self._paths[path] += 1
        if self._paths[path] > 2:
            return None
        try:
            return self._flow.use_behind(self._grader, self._lines_left > 0)
        except Exception:  # too long or too deep to follow
            return seen.doubted()

    def _note(self, use: Use | None, frame: FrameType, site: Site) -> None:
        if use:
            uses = self._runs.get(id(frame), self._grader).uses
            uses[site] = surest([uses.get(site), use]) or use

    def _note_name(self, name: str | None, frame: FrameType, site: Site, is_sure: bool) -> None:
        if name:
            where = place(frame.f_code.co_filename, frame.f_lineno)
            self._note(Use(f"{name} ({where})", is_sure), frame, site)

    def _kind(self, frame: FrameType) -> tuple[bool, bool, CodeType]:
        """Return whether the frame's code is the student's, and whether it may be forbidden."""
        if not (kind := self._kinds.get(id(code := frame.f_code))):
            is_own = self._forbidden.is_own(code.co_filename, frame.f_globals)
            kind = self._kinds[id(code)] = is_own, self._forbidden.may_run(frame), code
        return kind

    def _on_call(self, frame: FrameType, *_: Any) -> Any:
        if self._is_importing:
            return None
        # A fault of ours, as near the limit of recursion, must not become the student's.
        try:
            is_own, is_suspect, code = self._kind(frame)
            if code.co_name == "_find_and_load":  # a module's top level is read
                self._is_importing = True
                return self._on_import
            if is_own:
                self._enter(frame)
            if is_suspect and (name := self._forbidden.name_running(frame)):
                self._note_if_direct(name, frame)
        except Exception:
            return None
        return self._on_line if is_own and self._lines_left > 0 else None

    def _enter(self, frame: FrameType) -> None:
        caller = frame.f_back
        while caller and not self._kind(caller)[0]:
            caller = caller.f_back
        if caller and (outer := self._runs.get(id(caller))):
            call = id(outer), id(caller.f_code), caller.f_lasti, id(frame.f_code)
            if not (run := self._called.get(call)):
                run = outer.callee(site_running(caller), frame.f_code, caller is not frame.f_back)
                self._called[call] = run
        else:
            run = self._grader.callee((None, None), frame.f_code, False)
        self._runs[id(frame)] = run

    def _on_import(self, frame: FrameType, event: str, _: Any) -> Any:
        self._is_importing = event != "return"
        return self._on_import

    def _on_line(self, frame: FrameType, event: str, returned: Any) -> Any:
        self._lines_left -= 1
        if self._lines_left < 0:
            frame.f_trace_lines = False
        elif event == "line":
            lines = self._runs.get(id(frame), self._grader).lines
            lines[frame.f_lineno] += 1
            if lines[frame.f_lineno] <= _LOOKS:
                with suppress(Exception):
                    for node, tests in expressions_at(frame):
                        found = [(outcome, _value(frame, x)) for x, outcome in tests]
                        if all(may_be(*test) for test in found):
                            self._look(node, all(is_settled(x) for _, x in found), frame)
        elif event == "return" and callable(returned):
            with suppress(Exception):
                self._note_name(self._forbidden.name_of(returned), frame, site_running(frame), True)
        return self._on_line

    def _look(self, node: ast.AST, is_sure: bool, frame: FrameType) -> None:
        """Note what an expression uses. It `is_sure` if no test on its line may keep it back."""
        value, site, found = partial(_value, frame), site_of(node), []
        if isinstance(node, ast.Call):
            callee = value(node.func)
            for operand in operands(node, callee):
                function = value(operand)
                # What the line may not reach, or hands to the student's own code, shows if called.
                if is_sure or operand is not node.func or not _shows_when_called(function):
                    name = None if self._is_own(callee) else self._forbidden.name_of(function)
                    self._note_name(name, frame, site, is_sure)
                found.append(self._modules.use_in_compiled(function))
        elif isinstance(node, ast.Name):
            if _is_global(frame, node.id):
                found.append(self._behind_global(frame.f_globals, node.id, None))
        elif part := part_named(node):
            whole = value(part[0])
            if self._modules.scope_of(whole):
                found.append(self._behind_global(vars(whole), part[1], None))
            for name, origins in self._modules.scope(frame.f_globals).origins.items():
                if part[1] in origins and frame.f_globals.get(name) is whole:
                    found.append(self._behind_global(frame.f_globals, name, part[1]))
        if use := surest(found):
            self._note(use if is_sure else use.doubted(), frame, site)

    def _is_own(self, function: Any) -> bool:
        function = function.__func__ if isinstance(function, MethodType) else function
        return isinstance(function, FunctionType) and self._forbidden.is_own(
            function.__code__.co_filename, function.__globals__
        )

    def _behind_global(self, names: Mapping[str, Any], name: str, part: str | None) -> Use | None:
        scope, value = self._modules.scope(names), names.get(name)
        origins = scope.origins.get(name, {})
        is_whole_answer = name == self._name and self.is_variable
        use = surest(origins.values()) if is_whole_answer else origins.get(part)
        # It may have been given back an earlier value, from before its name was reused.
        if not use or any(
            value is x or repr(value) == repr(x) for x in scope.constants.get(name, ())
        ):
            return None
        return use if name == self._name else Use(f"{name}, computed with {use.text}", use.is_sure)

    def _note_if_direct(self, name: str, frame: FrameType) -> None:
        """Note a call of something forbidden, unless a library made it for the student."""
        called, caller, is_evaluated = frame.f_code.co_name, frame.f_back, False
        while caller and not self._kind(caller)[0]:
            code = caller.f_code
            is_evaluated = code.co_filename == "<string>"
            is_wrapper = "<locals>" in code.co_qualname or code.co_name in (called, "__call__")
            if not (is_evaluated or (is_wrapper and _package(caller) == _package(frame))):
                return
            caller = caller.f_back
        if not caller or id(caller) not in self._runs:
            return
        if (known := self._runs[id(caller)].uses.get(site_running(caller))) and known.is_sure:
            return
        # Compiled libraries leave no frame, so the student's line must also name the function.
        callees = [x.func for x, _ in expressions_at(caller) if isinstance(x, ast.Call)]
        if is_evaluated or any(
            not isinstance(x, ast.Name | ast.Attribute)
            or getattr(x, "attr", None) == called
            or self._forbidden.name_of(_value(caller, x))
            for x in callees
        ):
            self._note_name(name, caller, site_running(caller), True)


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
