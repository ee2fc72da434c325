"""Which global data was computed with something forbidden, read off the code that has run.

A notebook's cells have run before its self-check is called, so they are read and not watched.
"""

import ast
import builtins
import inspect
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from ..messages import place
from ..sources import read_cells
from ..statement import Statement
from ..syntax import Cell, statements
from .calls import SHAPES, name_in
from .flow import gives_up
from .forbidden import (
    FILLING,
    UNKNOWN,
    Forbidden,
    Use,
    attribute,
    is_settled,
    lookup,
    may_be,
    operands,
    resolve,
    surest,
)

#: The global under which the sandbox lists the statements that a module has run.
STATEMENTS = "__statements__"
_MAX_DEPTH, _MAX_CALLS = 8, 5000

#: The forbidden use behind each named part of a value, or under None behind all of it.
Origins = dict[str | None, Use]


def part_named(node: ast.AST) -> tuple[ast.expr, str] | None:
    """Split `p.beta`, `p["beta"]` or `p.loc[0, "beta"]` into the whole and the part's name."""
    match node:
        case ast.Subscript(ast.Attribute(whole), ast.Tuple([_, ast.Constant(str(name))])):
            return whole, name
        case ast.Attribute(whole, name) | ast.Subscript(whole, ast.Constant(str(name))):
            return whole, name
    return None


@dataclass(frozen=True)
class _Definition:
    """A student's function or class, which also stands for the class's instances."""

    node: ast.FunctionDef | ast.ClassDef | ast.Lambda
    scope: "Scope"
    filename: str
    owner: "_Definition | None" = None


class Modules:
    """The top level of each of the student's modules, read when it is first needed."""

    def __init__(self, forbidden: Forbidden) -> None:
        self.forbidden, self.calls = forbidden, 0
        self._scopes: dict[int, Scope] = {}

    def scope(self, namespace: Mapping[str, Any]) -> "Scope":
        if id(namespace) not in self._scopes:
            scope = self._scopes[id(namespace)] = Scope(self, ChainMap(), ChainMap())
            for statement in _statements(namespace):
                scope.filename = statement.filename
                scope.run(x.node for x in statement.guarded or [statement])
        return self._scopes[id(namespace)]

    def scope_of(self, module: Any) -> "Scope | None":
        if not isinstance(module, ModuleType):
            return None
        is_own = self.forbidden.is_own(vars(module).get("__file__") or "<frozen>", vars(module))
        return self.scope(vars(module)) if is_own else None

    def use_in_compiled(self, function: Any) -> Use | None:
        """Return a forbidden use in a function that numba has compiled, and so hides from view."""
        if not inspect.isfunction(function := attribute(function, "py_func")):
            return None
        scope = self.scope(function.__globals__)
        scope.uses.clear()
        found = scope.called(scope.values.get(function.__name__), [], {})
        return surest([*found.values(), *(x.doubted() for x in scope.uses)])


def _statements(namespace: Mapping[str, Any]) -> Iterator[Statement]:
    cells: list[Cell] = []
    if STATEMENTS in namespace:
        yield from (x for x in list(namespace[STATEMENTS]) if not x.guarded)
    elif isinstance(namespace.get("_ih"), list):  # IPython's history
        cells = [Cell(f"<cell [{n}]>", text) for n, text in enumerate(namespace["_ih"])]
    elif namespace.get("__file__"):
        with suppress(OSError, ValueError):
            cells = read_cells(Path(namespace["__file__"]))
    for cell in cells:
        yield from (
            Statement(cell.filename, x) for x in statements(cell) if isinstance(x, ast.stmt)
        )


class Scope:
    """What each name stands for, and where its data came from, as statements are read in order."""

    def __init__(
        self, modules: Modules, values: ChainMap[str, Any], origins: ChainMap[str, Origins]
    ) -> None:
        self._modules, self.values, self.origins = modules, values, origins
        self.filename = ""
        #: Each forbidden use that was met, whatever became of its result.
        self.uses: list[Use] = []
        #: The constants that each name has been set to.
        self.constants: dict[str, list[Any]] = {}
        self._callers: tuple[ast.AST, ...] = ()
        self._returned: Origins = {}
        #: Whether the statements being read have surely run.
        self._is_sure = True
        #: Whether the function has returned, and whether it may have with no use behind the result.
        self._has_returned = self._may_be_fair = False
        #: The lists that have been given an entry with nothing forbidden behind it.
        self._mixed: set[str] = set()

    def run(self, body: Iterable[ast.AST]) -> None:
        for node in body:
            if self._has_returned:
                return
            match node:
                case ast.Import() | ast.ImportFrom():
                    self._import(node)
                case ast.FunctionDef(name) | ast.ClassDef(name):
                    self._define(name, node)
                case ast.Assign(targets, value):
                    for target in targets:
                        self._assign(target, value)
                case ast.AnnAssign(target, _, ast.expr() as value):
                    self._assign(target, value)
                case ast.AugAssign(target, _, value):
                    self._fill(target, self._origins(value))
                    self.values[getattr(target, "id", "")] = UNKNOWN
                case ast.Expr(ast.Call(ast.Attribute(whole, name)) as call) if name in FILLING:
                    self._append(whole, call)
                case ast.Expr(value):
                    self._origins(value)
                case ast.Return(ast.expr() as value):
                    self._return(node, self._origins(value))
                case ast.For(target, values, block):
                    self._set(target, UNKNOWN, self._origins(values))
                    self.run(block)
                case ast.If(test, block, otherwise):
                    was_sure = self._is_sure
                    self._is_sure &= is_settled(self._resolve(test))
                    self.run(x for branch in self._taken(test, block, otherwise) for x in branch)
                    self._is_sure = was_sure
                case ast.While() | ast.With() | ast.Try():
                    self.run(node.body)

    def called(
        self,
        callee: Any,
        given: list[Origins],
        named: dict[str, Origins],
        values: Mapping[int | str, Any] = {},
    ) -> Origins:
        """Return the origins of what a student's function returns, or of their class's instance.

        `values` holds what the arguments stand for, by their places or names.
        """
        self._modules.calls += 1
        if not isinstance(callee, _Definition) or callee.node in self._callers:
            return {}
        if len(self._callers) > _MAX_DEPTH or self._modules.calls > _MAX_CALLS:
            return {}
        node = callee.node
        if isinstance(node, ast.ClassDef):
            instance: Origins = {x: found[None] for x, found in named.items() if None in found}
            for method in ("__init__", "__post_init__"):
                self.called(self._attribute(callee, method), [instance, *given], named)
            return instance
        outer, own = callee.scope, [x.arg for x in ast.walk(node.args) if isinstance(x, ast.arg)]
        inner = self._inner(outer, callee.filename)
        inner._callers += (node,)
        last = [*node.args.posonlyargs, *node.args.args][::-1]
        usual = {x.arg: y for x, y in zip(last, node.args.defaults[::-1], strict=False)}
        inner.values |= dict.fromkeys(own, UNKNOWN) | {x: outer._resolve(usual[x]) for x in usual}
        inner.values |= {x: values[y] for n, x in enumerate(own) for y in (n, x) if y in values}
        inner.origins |= {x: {} for x in own} | dict(zip(own, given, strict=False)) | named
        if callee.owner and own:
            inner.values[own[0]] = callee.owner
        inner.run([ast.Return(node.body)] if isinstance(node, ast.Lambda) else node.body)
        for name in (
            x for line in ast.walk(node) if isinstance(line, ast.Global) for x in line.names
        ):
            outer.origins[name] = inner.origins.get(name, {})
        return inner._returned

    def _inner(self, outer: "Scope", filename: str) -> "Scope":
        inner = Scope(self._modules, outer.values.new_child(), outer.origins.new_child())
        inner.filename, inner.uses, inner._callers = filename, self.uses, self._callers
        return inner

    def _return(self, node: ast.Return, found: Origins) -> None:
        self._may_be_fair |= not (found or gives_up(node))
        self._returned, self._has_returned = _joined([self._returned, found]), self._is_sure
        if self._may_be_fair:
            self._returned = _doubted(self._returned)

    def _as_run(self, origins: Origins) -> Origins:
        return origins if self._is_sure else _doubted(origins)

    def _append(self, whole: ast.expr, call: ast.Call) -> None:
        """Add entries to a list. Where only some have a use behind them, any may be read."""
        name, found = ast.unparse(whole), _joined(map(self._origins, [*call.args, *call.keywords]))
        self._fill(whole, {x: use for x, use in found.items() if not str(x).isdigit()})
        if not found:
            self._mixed.add(name)
        if name in self._mixed and None in (origins := self.origins.get(name, {})):
            origins[None] = origins[None].doubted()

    def _taken(self, test: ast.expr, *branches: Any) -> tuple[Any, ...]:
        """Return those of a test's two branches that may have run."""
        self._origins(test)
        value = self._resolve(test)
        return tuple(x for x, y in zip(branches, (True, False), strict=True) if may_be(y, value))

    def _import(self, node: ast.Import | ast.ImportFrom) -> None:
        for alias in node.names:
            if isinstance(node, ast.Import):
                name = alias.asname or alias.name.partition(".")[0]
                self.values[name] = lookup(alias.name if alias.asname else name)
                continue
            module = lookup(node.module or "")
            pairs = [(alias.asname or alias.name, alias.name)]
            if alias.name == "*" and isinstance(module, ModuleType):
                pairs = [(x, x) for x in vars(module).get("__all__", vars(module))]
            own = self._modules.scope_of(module)
            for name, original in pairs:
                self.values[name] = self._attribute(module, original)
                self.origins[name] = own.origins.get(original, {}) if own else {}

    def _define(self, name: str, node: ast.FunctionDef | ast.ClassDef) -> None:
        found: Origins = {}
        if isinstance(node, ast.FunctionDef):
            for default in filter(None, [*node.args.defaults, *node.args.kw_defaults]):
                found |= self._origins(default)
            found |= self._enclosed(node)
        else:
            inner = self._inner(self, self.filename)
            inner.run(x for x in node.body if isinstance(x, ast.Assign | ast.AnnAssign))
            found = {x: use[None] for x, use in inner.origins.maps[0].items() if None in use}
        self.values[name], self.origins[name] = _Definition(node, self, self.filename), found

    def _enclosed(self, node: ast.FunctionDef | ast.Lambda) -> Origins:
        """Return the origins of what an inner function reads from the function around it."""
        names = [x for x in ast.walk(node) if isinstance(x, ast.Name)] if self._callers else []
        own = {x.arg for x in ast.walk(node) if isinstance(x, ast.arg)}
        own |= {x.id for x in names if isinstance(x.ctx, ast.Store)}
        return _joined(self.origins.maps[0].get(x.id, {}) for x in names if x.id not in own)

    def _assign(self, target: ast.expr, value: ast.expr) -> None:
        match target, value:
            case ast.Tuple(names), ast.Tuple(values) if len(names) == len(values):
                results = [(self._resolve(x), self._origins(x)) for x in values]
                for name, result in zip(names, results, strict=True):
                    self._set(name, *result)
                return
            case ast.Name(name), ast.Constant(constant):
                self.constants.setdefault(name, []).append(constant)
        self._set(target, self._resolve(value), self._origins(value))

    def _set(self, target: ast.expr, value: Any, origins: Origins) -> None:
        if isinstance(target, ast.Name):
            if not self._is_sure and target.id in self.values:  # it may keep its old value
                both = [self.origins.get(target.id, {}), origins]
                origins = _joined(both) if all(both) else _doubted(_joined(both))
            self.values[target.id], self.origins[target.id] = value, dict(origins)
            self._mixed.discard(target.id)
        elif isinstance(target, ast.Tuple | ast.List):
            for index, part in enumerate(target.elts):
                self._set(part, UNKNOWN, _entry(origins, index))
        else:
            self._fill(target, origins)

    def _fill(self, target: ast.expr, origins: Origins) -> None:
        """Add to the origins of the value that `target` is, or is a part of."""
        if isinstance(target, ast.Name):
            self.origins.setdefault(target.id, {}).update(self._as_run(origins))
        elif origins and (part := part_named(target)):
            self._fill(part[0], {part[1]: max(origins.values(), key=lambda x: x.is_sure)})
        elif isinstance(target, ast.Subscript):
            self._fill(target.value, origins)

    def _resolve(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Lambda):
            return _Definition(node, self, self.filename)
        if isinstance(node, ast.Call):
            made = self._resolve(node.func)
            if isinstance(made, _Definition) and isinstance(made.node, ast.ClassDef):
                return made
        return resolve(
            node, lambda x: self.values.get(x, vars(builtins).get(x, UNKNOWN)), self._attribute
        )

    def _attribute(self, owner: Any, name: str) -> Any:
        if isinstance(owner, _Definition):
            body = owner.node.body if isinstance(owner.node, ast.ClassDef) else []
            methods = [x for x in body if isinstance(x, ast.FunctionDef) and x.name == name]
            return (
                _Definition(methods[-1], owner.scope, owner.filename, owner) if methods else UNKNOWN
            )
        own = self._modules.scope_of(owner)
        return own.values[name] if own and name in own.values else attribute(owner, name)

    def _origins(self, node: ast.AST) -> Origins:
        if (
            isinstance(node, ast.Call | ast.Attribute)
            and name_in(getattr(node, "func", node)) in SHAPES
        ):
            return {}
        if part := part_named(node):
            if own := self._modules.scope_of(self._resolve(part[0])):
                return own.origins.get(part[1], {})
            whole = self._origins(part[0])
            return {None: use} if (use := whole.get(part[1]) or whole.get(None)) else {}
        match node:
            case ast.Name(name):
                return self.origins.setdefault(name, {})
            case ast.Lambda():
                return self._enclosed(node)
            case ast.NamedExpr(target, value):
                self._assign(target, value)
                return self._origins(target)
            case ast.ListComp() | ast.GeneratorExp() | ast.SetComp() | ast.DictComp():
                inner = self._inner(self, self.filename)
                for loop in node.generators:
                    inner._set(loop.target, UNKNOWN, inner._origins(loop.iter))
                return _joined(map(inner._origins, ast.iter_child_nodes(node)))
            case ast.Call():
                return self._call(node)
            case ast.IfExp(test, one, other):
                arms = [*map(self._origins, self._taken(test, one, other))]
                return _joined(arms) if all(arms) else _doubted(_joined(arms))
            case ast.Subscript(table, ast.Constant(int(number))):
                return _entry(self._origins(table), number)
            case ast.Subscript(table, index):  # any entry may be the one
                found = self._origins(table)
                found = {None: found[None]} if None in found else _doubted(found)
                return _joined([found, self._origins(index)])
            case ast.Tuple(values) | ast.List(values):
                entries = [*map(self._origins, values)]
                found = {x: y for x, y in _joined(entries).items() if not str(x).isdigit()}
                if all(entries):
                    return found
                places = {str(n): x[None] for n, x in enumerate(entries) if None in x}
                return _doubted(found) | places
            case ast.Dict(keys, values):
                labels = [x.value if isinstance(x, ast.Constant) else None for x in keys]
                return _joined(map(_labelled, labels, map(self._origins, values)))
        return _joined(map(self._origins, ast.iter_child_nodes(node)))

    def _call(self, call: ast.Call) -> Origins:
        callee = self._resolve(call.func)
        used = [self._resolve(x) for x in operands(call, callee)]
        name, seen = (
            next(filter(None, map(self._modules.forbidden.name_of, used)), None),
            len(self.uses),
        )
        use = Use(f"{name} ({place(self.filename, call.lineno)})")
        if name and not isinstance(callee, _Definition):
            self.uses.append(use)
            return {None: use}
        given = [self._origins(x) for x in call.args]
        named = {x.arg or "": self._origins(x.value) for x in call.keywords}
        if isinstance(callee, _Definition):
            if callee.owner and isinstance(call.func, ast.Attribute):
                given.insert(0, self._origins(call.func.value))
            values: dict[int | str, Any] = {
                x.arg or "": self._resolve(x.value) for x in call.keywords
            }
            values |= enumerate(map(self._resolve, call.args), len(given) - len(call.args))
            found = self._origins(call.func) | self.called(callee, given, named, values)
            # It was handed over, and what became of it could not be read.
            return {None: use.doubted()} | found if name and len(self.uses) == seen else found
        is_record = getattr(callee, "__name__", "") in ("dict", "SimpleNamespace")
        is_record |= callee is UNKNOWN and not isinstance(call.func, ast.Attribute)  # a namedtuple
        parts = [_labelled(x if is_record else None, found) for x, found in named.items()]
        # A library may call a function that it is given, as `map` does.
        results = [self.called(x, [], {}) for x in used if isinstance(x, _Definition)]
        return _joined([self._origins(call.func), *given, *parts, *results])


def _labelled(label: Any, origins: Origins) -> Origins:
    return (
        {label: origins[None]} if label and isinstance(label, str) and None in origins else origins
    )


def _joined(parts: Iterable[Origins]) -> Origins:
    pairs = [pair for origins in parts for pair in origins.items()]
    return dict(pairs) | {part: use for part, use in pairs if use.is_sure}


def _doubted(origins: Origins) -> Origins:
    return {part: use.doubted() for part, use in origins.items()}


def _entry(origins: Origins, index: int) -> Origins:
    """Return the origins of one entry of a sequence."""
    if not any(str(x).isdigit() for x in origins):
        return origins
    return {None: origins[str(index)]} if str(index) in origins else {}
