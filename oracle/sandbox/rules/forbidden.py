"""Which objects a rule covers, and which object an expression names."""

import ast
import builtins
import importlib
import inspect
import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import FrameType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple, NotRequired, TypedDict

import numpy as np

from ..messages import in_library

#: The value of an expression that cannot be told without running it.
UNKNOWN: Any = object()
FILLING = ("append", "extend", "insert", "update", "add", "setdefault")
# Other builtins, such as `print` and `isinstance`, do not call a function that they are given.
_CALLING_BUILTINS = ("map", "filter", "sorted", "min", "max", "reduce")
_ORDERS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}
_TESTS = _ORDERS | {ast.Eq: operator.eq, ast.NotEq: operator.ne}
_TESTS |= {ast.Is: operator.is_, ast.IsNot: operator.is_not}
_SCALARS = (bool, int, float, str, type(None), np.float64, np.bool_)


class Rules(TypedDict):
    forbid: list[str]
    #: The modules among the course's files, which count as libraries unless they hold the answer.
    course_modules: list[str]
    #: Whether the answer is a variable, so that there is nothing to call.
    is_variable: NotRequired[bool]
    #: The outputs that are graded.
    outputs: NotRequired[list[str]]


class Use(NamedTuple):
    """A forbidden name with its place, and whether a value surely comes from it or only may."""

    text: str
    is_sure: bool = True

    def doubted(self) -> "Use":
        return Use(self.text, False)


def surest(uses: Iterable[Use | None]) -> Use | None:
    """Return the first sure use, or else the first."""
    return max(filter(None, uses), key=lambda use: use.is_sure, default=None)


def lookup(name: str) -> Any:
    """Return the module or object with this dotted name, if it has been imported."""
    first, *rest = name.split(".")
    value = sys.modules.get(first) or vars(builtins).get(first, UNKNOWN)
    for part in rest:
        value = attribute(value, part)
    return value


def attribute(owner: Any, name: str) -> Any:
    """Return an attribute without running a property or an import."""
    if isinstance(owner, ModuleType) and name == "__dict__":
        return vars(owner)
    if isinstance(owner, ModuleType) and name not in vars(owner):
        return sys.modules.get(f"{owner.__name__}.{name}", UNKNOWN)
    value = inspect.getattr_static(owner, name, UNKNOWN)
    if isinstance(value, FunctionType) and not isinstance(owner, type | ModuleType):
        is_method = value is inspect.getattr_static(type(owner), name, None)
        return MethodType(value, owner) if is_method else value
    return value.__func__ if isinstance(value, staticmethod | classmethod) else value


def resolve(node: ast.AST, value_of: Callable[[str], Any], get: Any = attribute) -> Any:
    """Return what a name, an attribute, an entry, `getattr` or `import_module` stands for."""
    inner = partial(resolve, value_of=value_of, get=get)
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return value_of(name)
        case ast.Attribute(owner, name):
            return get(inner(owner), name)
        case ast.Subscript(owner, key) if type(table := inner(owner)) in (dict, list, tuple):
            with suppress(LookupError, TypeError):
                return table[index] if type(index := inner(key)) in (str, int) else UNKNOWN
        case ast.BinOp(left, ast.Add(), right) if isinstance(text := inner(left), str):
            return text + more if isinstance(more := inner(right), str) else UNKNOWN
        case ast.UnaryOp(ast.Not(), operand) if type(known := inner(operand)) in _SCALARS:
            return not known
        case ast.Compare(left, [test], [right]) if type(test) in _TESTS:
            if {*map(type, sides := [inner(left), inner(right)])}.issubset(_SCALARS):
                with suppress(TypeError):
                    return bool(_TESTS[type(test)](*sides))
        case ast.Call(callee, [first, *others]):
            function = inner(callee)
            if function is vars:
                return get(inner(first), "__dict__")
            if function is abs and type(number := inner(first)) in (int, float, np.float64):
                return abs(number)
            if function is isinstance and others and type(kind := inner(others[0])) is type:
                return UNKNOWN if (value := inner(first)) is UNKNOWN else isinstance(value, kind)
            if function is getattr and others and isinstance(name := inner(others[0]), str):
                return get(inner(first), name)
            is_import = function is importlib.import_module or function is __import__
            if is_import and isinstance(name := inner(first), str):
                is_top = function is __import__ and not (others or node.keywords)
                return lookup(name.partition(".")[0] if is_top else name)
    return UNKNOWN


def may_be(outcome: bool, value: Any) -> bool:
    """Whether a test that resolves to `value` may have this outcome."""
    return not is_settled(value) or bool(value) == outcome


def is_settled(value: Any) -> bool:
    """Whether the outcome of a test that resolves to `value` is known."""
    return type(value) in _SCALARS


def operands(call: ast.Call, callee: Any) -> Iterator[ast.expr]:
    """Yield what a call may run: its callee, and its arguments, as in `partial(brentq, f)`."""
    yield call.func
    if isinstance(call.func, ast.Attribute):  # as in `xlogy.outer(x, y)`
        yield call.func.value
    is_builtin = inspect.isbuiltin(callee) or inspect.ismethoddescriptor(callee)
    is_builtin |= isinstance(callee, type) and callee.__module__ == "builtins"
    if not is_builtin or getattr(callee, "__name__", "") in _CALLING_BUILTINS:
        yield from (*call.args, *(keyword.value for keyword in call.keywords))


class Forbidden:
    """What one problem forbids. Nothing is imported for it: what is not loaded is not in use."""

    def __init__(self, rules: Rules, answer: str) -> None:
        self._names, self._answer = rules["forbid"], answer
        self._libraries = rules["course_modules"]

    def is_own(self, filename: str, namespace: Mapping[str, Any]) -> bool:
        """Whether code from this file, with these globals, is the student's."""
        package = str(namespace.get("__name__")).partition(".")[0]
        is_provided = package in self._libraries and self._answer not in namespace
        return not (in_library(filename) or is_provided or package == "oracle")

    def name_of(self, value: Any) -> str | None:
        """Return the forbidden name that a call of `value` would use, if any."""
        while isinstance(value, partial | np.vectorize):
            value = value.func if isinstance(value, partial) else value.pyfunc
        # Errors and records of results solve nothing.
        is_inert = isinstance(value, type) and issubclass(value, BaseException | dict)
        if is_inert or not callable(value):
            return None
        for name in self._names:
            target = lookup(name)
            if isinstance(target, ModuleType):
                if _is_in_module(value, target):
                    return f"{getattr(value, '__name__', type(value).__name__)} from {name}"
            elif target is not UNKNOWN and _is_part_of(value, target):
                return name
        return None

    def name_running(self, frame: FrameType) -> str | None:
        """Return the forbidden name whose code this frame runs, if any."""
        code, module = frame.f_code, f"{frame.f_globals.get('__name__')}."
        if not code.co_name[0].isalpha():
            return None
        for name in self._names:
            if module.startswith(f"{name}."):
                return f"{code.co_name} from {name}"
            if name.endswith(code.co_name) and callable(target := lookup(name)):
                function = inspect.unwrap(getattr(target, "__func__", target))
                if getattr(function, "__code__", None) is code and (
                    not isinstance(target, MethodType)
                    or isinstance(frame.f_locals.get("self"), type(target.__self__))
                ):
                    return name
        return None

    def may_run(self, frame: FrameType) -> bool:
        """Whether `name_running` could ever name this frame's code."""
        module, own = f"{frame.f_globals.get('__name__')}.", f".{frame.f_code.co_name}"
        return any(module.startswith(f"{x}.") or x.endswith(own) for x in self._names)


def _is_in_module(value: Any, module: ModuleType) -> bool:
    prefix = f"{module.__name__}."
    if isinstance(value, MethodType) and _is_in_module(type(value.__self__), module):
        return True
    owner = getattr(value, "__objclass__", None)
    if inspect.isbuiltin(value) and not isinstance(value.__self__, ModuleType | None):
        owner = type(value.__self__)
    home = getattr(owner or value, "__module__", None)
    if f"{home}.".startswith(prefix):
        return True
    # A module offers what it lists, unless that is another library's, as SciPy's `sinc` is NumPy's.
    if str(home or "_")[0] != "_" and not prefix.startswith(f"{str(home).partition('.')[0]}."):
        return False
    offered = [vars(module).get(name) for name in vars(module).get("__all__", ())]
    if home is None and not isinstance(value, np.ufunc):  # such as LAPACK's routines
        inside = [x for x in list(sys.modules) if f"{x}.".startswith(prefix) and "._" not in x]
        offered += [x for name in inside for x in vars(sys.modules[name]).values()]
    return any(value is x for x in offered)


def _is_part_of(value: Any, target: Any) -> bool:
    """Whether it is the function or object `target`, or one of its methods."""
    if value is target or getattr(value, "__func__", None) is target:
        return True
    if not (isinstance(value, MethodType) or inspect.isbuiltin(value)):
        return False
    is_instance = isinstance(target, type) and type(value.__self__) is target
    return is_instance or value.__self__ is target or value == target
