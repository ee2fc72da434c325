"""Whether the result of a forbidden call reached the answer, read off the lines that ran.

A result that is only printed, plotted, asserted or left unused does not. One that is computed
into the answer does. One that steers a branch, or may be the entry that is picked, is in doubt.
"""

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .calls import SHAPES, Call, label_of, name_in
from .forbidden import Use, surest
from .lines import definition_of
from .runs import Run, site_of
from .values import READ, SOME, Value, combined, computed_from, merged

_MAX_STEPS, _PASSES = 100_000, 3
_CONSTRUCTORS = ("__init__", "__post_init__")
_TOGETHER = ("zip", "enumerate")
Names = dict[str, Value]


class Flow:
    """Follows results through one answer's calls. Global names last from each to the next."""

    def __init__(self, outputs: Sequence[str]) -> None:
        self._graded = {*outputs, *range(len(outputs)), SOME, READ}
        self.globals: Names = {}
        #: The latest local names of each function, which its inner functions read.
        self.locals: dict[str, Names] = {}
        #: What each of the functions that are now being read has returned so far.
        self.returned: dict[Run, list[Value]] = {}
        self.followed: set[tuple[Run, Any]] = set()
        self.met: list[Use] = []
        self.steps, self.is_complete = 0, True

    def use_behind(self, grader: Run, is_complete: bool) -> Use | None:
        """Return the use behind what the grader's calls gave, if all lines were seen or not."""
        self.steps, self.is_complete = 0, is_complete
        self.returned, self.followed, self.met = {}, set(), []
        found: list[Use | None] = []
        for run in (x for at in grader.callees.values() for x in at.values()):
            answer = _Reader(self, run, None).result([], {}, Value())
            # What is returned beside the outputs may not be graded.
            parts = (x if y in self._graded else x.doubted() for y, x in answer.parts.items())
            found += [answer.use, computed_from(parts).use]
        for run in grader.tree():
            found += [x.doubted() for at, x in run.uses.items() if (run, at) not in self.followed]
        return surest(found)


class _Reader:
    """Reads one run of a function. `steering` is the use behind the tests that led to a line."""

    def __init__(self, flow: Flow, run: Run, steering: Use | None) -> None:
        self._flow, self._run, self._steering = flow, run, steering
        self._names: Names = {}
        self._returned: list[Value] = []
        self._leaving: Use | None = None
        self._is_sure, self._overwrites = True, True

    def result(self, given: Sequence[Value], named: Names, rest: Value) -> Value:
        """Return what the function gives. A parameter with no argument of its own gets `rest`."""
        flow, run = self._flow, self._run
        if run in flow.returned or not (node := definition_of(run.code)):
            return computed_from([*given, *named.values(), rest, *flow.returned.get(run, ())])
        places = [x.arg for x in (*node.args.posonlyargs, *node.args.args)]
        self._names |= {x.arg: Value(rest.use) for x in ast.walk(node.args) if type(x) is ast.arg}
        self._names |= dict(zip(places, given, strict=False)) | named
        if node.args.vararg:
            extra = dict(enumerate(given[len(places) :]))
            self._names[node.args.vararg.arg] = Value(rest.use, extra)
        if node.args.kwarg:
            self._names[node.args.kwarg.arg] = Value(rest.use, dict(named))
        flow.locals[run.code.co_qualname], flow.returned[run] = self._names, self._returned
        if isinstance(node, ast.Lambda):
            self._returned.append(self._value(node.body))
        else:
            self._block(node.body)
        return merged(*flow.returned.pop(run) or [Value()])

    @contextmanager
    def _within(self, test: Value, is_sure: bool = True, overwrites: bool = True) -> Iterator[None]:
        before = self._steering, self._is_sure, self._overwrites
        self._steering = self._steering or test.doubted().use
        self._is_sure &= is_sure
        self._overwrites &= overwrites and is_sure
        yield
        self._steering, self._is_sure, self._overwrites = before

    def _was_seen(self, node: ast.stmt) -> bool:
        return any(map(self._run.lines.get, range(node.lineno, (node.end_lineno or 0) + 1)))

    def _block(self, body: Sequence[ast.stmt]) -> None:
        for node, following in zip(body, [*body[1:], None], strict=False):
            if self._was_seen(node) or not (self._flow.is_complete and self._is_sure):
                is_sure = self._was_seen(node) or not (type(node) is ast.Return and self._returned)
                with self._within(Value(self._leaving), is_sure):
                    self._statement(node, following)

    def _statement(self, node: ast.stmt, following: ast.stmt | None) -> None:
        match node:
            case ast.Assign(targets, value):
                found = self._value(value)
                for target in targets:
                    self._set(target, found)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self._set(target, self._value(value))
            case ast.AugAssign(target, ast.Add(), ast.List(values)):
                for value in values:
                    self._value(target).put(SOME, self._value(value).marked(self._steering))
            case ast.AugAssign(target, _, value):
                old, more = self._value(target), computed_from([self._value(value)])
                self._set(target, old.marked(more.use))
                if more.use:  # an array is changed in place, under all of its names
                    old.put(SOME, more.doubted())
            case ast.Return(ast.expr() as value):
                self._returned.append(self._value(value).marked(self._steering))
            case ast.Break() | ast.Continue():
                self._leaving = self._steering
            case ast.If(test, body, otherwise):
                found = self._value(test)
                ends = [body[-1], otherwise[-1] if otherwise else following]
                is_check = any(x and gives_up(x) for x in ends)
                self._branches(Value() if is_check else found, test, [body, otherwise])
            case ast.Match(subject, cases):
                found = self._value(subject)
                for capture in (x for case in cases for x in ast.walk(case.pattern)):
                    if name := getattr(capture, "name", None):
                        self._names[name] = found.doubted()
                self._branches(found, subject, [x.body for x in cases])
            case ast.For() | ast.While():
                leaving = self._leaving
                for _ in range(_PASSES):
                    if isinstance(node, ast.For):
                        self._set(node.target, self._item(node.iter))
                    found = self._value(node.test) if isinstance(node, ast.While) else Value()
                    with self._within(found):
                        self._block(node.body)
                self._block(node.orelse)
                self._leaving = leaving
            case ast.With(items, body):
                for item in items:
                    found = self._value(item.context_expr)
                    if item.optional_vars:
                        self._set(item.optional_vars, found)
                self._block(body)
            case ast.Try(body, handlers, otherwise, last):
                before = len(self._flow.met)
                self._block(body)
                # That a call fails may be the answer, as when `cholesky` tests a matrix.
                found = Value(surest(self._flow.met[before:]))
                self._block(otherwise)
                arms = [x.body for x in handlers if not gives_up(x.body[-1])]
                self._branches(found, body[0], arms)
                self._block(last)
            case ast.Expr() | ast.Assert() | ast.Raise():
                self._value(node)

    def _branches(self, test: Value, head: Any, arms: Sequence[Sequence[ast.stmt]]) -> None:
        is_once = self._flow.is_complete and self._run.lines[head.lineno] <= 1
        for arm in filter(None, arms):
            is_seen = any(map(self._was_seen, arm))
            # What a forbidden result has kept from running counts too.
            if is_seen or test.whole() or not (self._flow.is_complete and self._is_sure):
                with self._within(test, is_seen and arm[0].lineno > head.end_lineno, is_once):
                    self._block(arm)

    def _home(self, name: str) -> Names:
        code = self._run.code
        if name in self._names or name in code.co_varnames or name in code.co_cellvars:
            return self._names
        outer = code.co_qualname if name in code.co_freevars else ""
        while outer := outer.rpartition(".")[0]:
            if name in self._flow.locals.get(outer, ()):
                return self._flow.locals[outer]
        return self._flow.globals

    def _set(self, target: ast.expr, value: Value) -> None:
        value = value.marked(self._steering)
        if not self._overwrites and isinstance(target, ast.Name | ast.Attribute):
            old = self._home(target.id).get(target.id) if isinstance(target, ast.Name) else None
            value = merged(old or self._value(target), value)
        match target:
            case ast.Name(name):
                self._home(name)[name] = value
            case ast.Tuple(parts) | ast.List(parts):
                is_exact = True
                for index, part in enumerate(parts):
                    is_exact &= not isinstance(part, ast.Starred)
                    self._set(part, value.part(index if is_exact else SOME))
            case ast.Starred(part):
                self._set(part, value)
            case ast.Attribute(whole, name):
                self._value(whole).put(name, value)
            case ast.Subscript(whole, index):
                where = self._value(index).doubted().use
                self._value(whole).put(label_of(index), value.marked(where))

    def _item(self, node: ast.expr) -> Value:
        if isinstance(node, ast.Call) and (name := name_in(node.func)) in _TOGETHER:
            items = [*([Value()] if name == "enumerate" else []), *map(self._item, node.args)]
            return Value(self._use_at(node), dict(enumerate(items)))
        return self._value(node).part(SOME)

    def _use_at(self, node: ast.AST) -> Use | None:
        if use := self._run.uses.get(site := site_of(node)):
            self._flow.followed.add((self._run, site))
            self._flow.met.append(use)
        return use

    def _value(self, node: ast.AST) -> Value:
        self._flow.steps += 1
        if self._flow.steps > _MAX_STEPS:
            raise RecursionError
        match node:
            case ast.Name(name):
                found = self._home(name).setdefault(name, Value())
                return (found if self._is_sure else found.doubted()).marked(self._use_at(node))
            case ast.Attribute(whole, name):
                return self._part(node, self._value(whole), name)
            case ast.Subscript(whole, index):
                found = self._part(node, self._value(whole), label_of(index))
                return found.marked(self._value(index).whole())
            case ast.Call():
                return self._call(node)
            case ast.Tuple(parts) | ast.List(parts) if ast.Starred not in map(type, parts):
                return Value(None, dict(enumerate(map(self._value, parts))))
            case ast.Dict(keys, parts):
                found = Value()
                for key, part in zip(keys, parts, strict=True):
                    found.put(label_of(key), self._value(part))
                return found
            case ast.ListComp() | ast.SetComp() | ast.GeneratorExp() | ast.DictComp():
                return self._comprehension(node)
            case ast.IfExp(test, one, other):
                return self._either([one, other]).marked(self._value(test).doubted().use)
            case ast.BoolOp(_, arms):
                return self._either(arms)
            case ast.NamedExpr(target, value):
                self._set(target, found := self._value(value))
                return found
            case ast.Yield(ast.expr() as value) | ast.YieldFrom(value):
                self._returned.append(
                    Value(None, {SOME: self._value(value).marked(self._steering)})
                )
            case ast.Lambda():
                return Value()
        return combined([*map(self._value, ast.iter_child_nodes(node))])

    def _part(self, node: ast.AST, whole: Value, label: Any) -> Value:
        found = Value() if label in SHAPES else whole.part(label)
        if getters := self._run.callees.get(site_of(node)):  # such as a property
            found = merged(*(self._read(x, [whole], {}, Value()) for x in getters.values()))
        return found.marked(self._use_at(node))

    def _either(self, arms: Sequence[ast.expr]) -> Value:
        """Return the value of one of these, where the lines do not show which."""
        values = [*map(self._value, arms)]
        if all(x.whole() or _is_constant(y) for x, y in zip(values, arms, strict=True)):
            return merged(*values)
        with self._within(Value(), is_sure=False):  # a call that was seen is sure all the same
            return merged(*map(self._value, arms))

    def _comprehension(self, node: Any) -> Value:
        own = [x.id for y in node.generators for x in ast.walk(y.target) if type(x) is ast.Name]
        hidden = {name: self._names[name] for name in own if name in self._names}
        tests: list[Value] = []
        for loop in node.generators:
            item = self._item(loop.iter)
            self._names |= {x.id: Value() for x in ast.walk(loop.target) if type(x) is ast.Name}
            self._set(loop.target, item)
            tests += map(self._value, loop.ifs)
        found = Value(computed_from(tests).doubted().use)
        found.put(SOME, self._value(node.value if isinstance(node, ast.DictComp) else node.elt))
        for name in set(own):
            del self._names[name]
        self._names |= hidden
        return found

    def _read(self, run: Run, given: Sequence[Value], named: Names, rest: Value) -> Value:
        return _Reader(self._flow, run, self._steering).result(given, named, rest)

    def _call(self, node: ast.Call) -> Value:
        holder = node.func.value if isinstance(node.func, ast.Attribute) else node.func
        is_super = isinstance(holder, ast.Call) and name_in(holder.func) == "super"
        owner = self._names.get("self", Value()) if is_super else self._value(holder)
        call = Call(node, owner.marked(self._use_at(node.func)), self._value)
        use, own, callbacks = self._use_at(node), list[Value](), list[Value]()
        for run in self._run.callees.get(site_of(node), {}).values():
            name = run.code.co_name
            has_owner = run.code.co_varnames[:1] in (("self",), ("cls",))
            if name in _CONSTRUCTORS and call.name not in _CONSTRUCTORS:
                own = own[:1] or [Value() if name == "__init__" else call.record()]
                self._read(run, [*own, *call.given], call.named, call.rest)
            elif name == call.name or not (run.is_callback or call.is_builtin):
                given = [call.owner, *call.given] if has_owner else call.given
                own.append(self._read(run, given, call.named, call.rest).marked(call.owner.use))
            else:
                bound = (x for x in node.args if isinstance(x, ast.Attribute) and x.attr == name)
                given = [self._value(x.value) for x in bound if has_owner]
                handed = computed_from([*call.arguments, Value(use).doubted()])
                callbacks.append(self._read(run, given, {}, handed))
        if own:  # if it is also a call of something forbidden, it is not known when
            return merged(*own, *callbacks).marked(use and use.doubted())
        return call.of_library(computed_from(callbacks).marked(use).use, self._steering)


def _is_constant(node: ast.expr) -> bool:
    is_special = name_in(node) in ("nan", "inf") or ast.unparse(node).startswith("float('")
    return is_special or isinstance(node, ast.Constant)


def gives_up(node: ast.stmt) -> bool:
    """Whether the statement ends the function with no answer."""
    if isinstance(node, ast.Return):
        return not node.value or ast.unparse(node.value).endswith(("None", "nan", "'nan')"))
    return isinstance(node, ast.Raise)
