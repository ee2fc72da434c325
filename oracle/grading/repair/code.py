"""A student's code as text to be edited. It is parsed here, and run only in the sandbox."""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

_UNEDITED = (ast.Raise, ast.Assert, ast.JoinedStr, ast.pattern, ast.Import, ast.ImportFrom)
_NO_VALUES = (ast.Starred, ast.Slice, ast.GeneratorExp, ast.Yield, ast.YieldFrom, ast.Await)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_PASSED_OVER = (
    "decorator_list",
    "annotation",
    "returns",
    "ctx",
    "op",
    "ops",
    "bases",
    "generators",
)
_SHOWS = re.compile(r"(print|display|plt\.|ax\w*\.|warn)")
_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*")


class Splice(NamedTuple):
    """New text for a stretch of one excerpt."""

    excerpt: int
    start: int
    end: int
    text: str


class Edit(NamedTuple):
    """A change to the code. The likelier the slip that it undoes, the lower its `cost`."""

    cost: float
    splices: tuple[Splice, ...]
    #: The expressions that its splices replace, if that is what they do.
    sites: "tuple[Site, ...]" = ()
    #: The part to point at, with the repair in words, where the first splice will not serve.
    mark: Splice | None = None
    #: Whether it is meant to make the function work longer.
    is_longer: bool = False

    @property
    def site(self) -> "Site | None":
        return self.sites[0] if len(self.sites) == 1 else None


class Value(NamedTuple):
    """What an expression or a variable held. `numbers` has one for each input that was watched."""

    kind: str = ""
    shape: tuple[int, ...] = ()
    numbers: np.ndarray | None = None

    @property
    def is_scalar(self) -> bool:
        return self.kind in ("number", "whole")

    def is_like(self, other: "Value") -> bool:
        if not (self.kind and other.kind):
            return True
        if self.shape and other.shape:
            return len(self.shape) == len(other.shape) or "list" in (self.kind, other.kind)
        return self.kind == other.kind or (self.is_scalar and other.is_scalar)


@dataclass(eq=False)
class Site:
    """An expression that has a value. Its `value` has numbers only if each call gives it one."""

    node: Any
    parent: Any
    statement: Any
    excerpt: int
    start: int
    end: int
    text: str
    #: The local names that it can see.
    scope: frozenset[str]
    #: The same for all sites of one statement that see the same names.
    group: int
    #: Whether it is one of the indices or bounds within square brackets.
    is_index: bool
    value: Value = field(default_factory=Value)
    times: int = 0
    variables: dict[str, Value] = field(default_factory=dict)

    @property
    def is_whole(self) -> bool:
        """Whether it is all that a statement, a lambda or a comprehension computes."""
        whole = (getattr(self.parent, x, None) for x in ("body", "elt"))
        return self.node in (getattr(self.statement, "value", None), *whole)

    @property
    def target(self) -> str:
        """The variable that it is assigned to, or nothing."""
        return (
            getattr(self.parent.targets[0], "id", "") if isinstance(self.parent, ast.Assign) else ""
        )

    def to(self, cost: float, text: str, is_longer: bool = False) -> Edit:
        splice = Splice(self.excerpt, self.start, self.end, f"({text})")
        return Edit(cost, (splice,), (self,), None, is_longer)


def together(cost: float, sites: Sequence[Site], texts: Iterable[str]) -> Edit:
    """Return the edit that gives each site its text."""
    splices = (
        Splice(x.excerpt, x.start, x.end, f"({y})") for x, y in zip(sites, texts, strict=True)
    )
    return Edit(cost, tuple(splices), tuple(sites))


class Code:
    """Some excerpts, with their sites and their blocks of statements."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.texts = tuple(texts)
        self.sites: dict[ast.AST, Site] = {}
        #: Each list of statements, with its excerpt and the statement that holds it.
        self.blocks: list[tuple[int, Any, list[Any]]] = []
        self.functions: dict[str, ast.FunctionDef] = {}
        self.reads: Counter[str] = Counter()
        self.parameters: set[str] = set()
        self.assigned: Counter[str] = Counter()
        #: Changes that make the code quicker, and leave its answers much the same.
        self.cuts: list[Splice] = []
        self._groups: dict[Any, int] = {}
        self._indices: set[ast.AST] = set()
        self._incidental: set[str] = set()
        self._lines = [text.split("\n") for text in texts]
        self._starts = [[0, *accumulate(len(x) + 1 for x in lines)] for lines in self._lines]
        for excerpt, text in enumerate(texts):
            for node in (tree := ast.parse(text)).body:
                self._visit(excerpt, node, tree, node, frozenset())
        self.variables = {*self.parameters, *self.assigned}
        #: The variables that are given one value, by an assignment.
        self.computed = {x.target for x in self.sites.values() if self.assigned[x.target] == 1}
        #: Those of them whose value is written as a number.
        self.constants = self.computed & {
            x.target for x in self.sites.values() if isinstance(x.node, ast.Constant)
        }
        #: The variables that nothing reads, which a right program is likely to.
        self.unused = {x for x in self.variables if not self.reads[x]} - self._incidental
        #: Unread counters, and unread parts of what a call returns. Right programs have them too.
        self.spare = {x for x in self._incidental if not self.reads[x]}

    def span(self, excerpt: int, node: Any) -> tuple[int, int]:
        def offset(line: int, column: int) -> int:
            text = self._lines[excerpt][line - 1]
            width = column if text.isascii() else len(text.encode()[:column].decode())
            return self._starts[excerpt][line - 1] + width

        return offset(node.lineno, node.col_offset), offset(node.end_lineno, node.end_col_offset)

    def whole_lines(self, excerpt: int, node: Any) -> tuple[int, int]:
        return self._starts[excerpt][node.lineno - 1], self._starts[excerpt][node.end_lineno]

    def text(self, excerpt: int, node: Any) -> str:
        return self.texts[excerpt][slice(*self.span(excerpt, node))]

    def line_of(self, edit: Edit) -> tuple[int, int]:
        excerpt, start, _, _ = edit.mark or edit.splices[0]
        return excerpt, self.texts[excerpt].count("\n", 0, start)

    def spliced(self, splices: Iterable[Splice]) -> tuple[str, ...]:
        texts = list(self.texts)
        for excerpt, start, end, new in sorted(splices, reverse=True):
            texts[excerpt] = texts[excerpt][:start] + new + texts[excerpt][end:]
        return tuple(texts)

    def for_screening(self, splices: Iterable[Splice]) -> tuple[str, ...]:
        """Return the texts with the splices made, and with the `cuts` that those leave alone."""
        own = list(splices)
        cuts = [
            x
            for x in self.cuts
            if all(y.excerpt != x.excerpt or y.end <= x.start or x.end <= y.start for y in own)
        ]
        return self.spliced([*own, *cuts])

    def surprise(self, old: str, new: str) -> float:
        """Return what it adds to an edit's cost that it leaves variables unread, or reads some."""
        before, after = _WORD.findall(old), _WORD.findall(new)
        lost = [x for x in set(before) - set(after) if 0 < self.reads[x] <= before.count(x)]
        cost = sum(0.5 if x in self.parameters else 0.8 * (x in self.assigned) for x in lost)
        if not self.spare.isdisjoint(after):
            cost -= 0.8 if len(after) == 1 and len(before) == 1 and before != after else 0.2
        return cost - 0.8 * (not self.unused.isdisjoint(after))

    def is_steady(self, text: str) -> bool:
        """Whether each variable in a text is one number throughout a call."""
        return all(x in self._steady or x not in self.variables for x in _WORD.findall(text))

    def is_visible(self, text: str, site: Site) -> bool:
        """Whether a text reads no local variable of another function than the site's."""
        return all(x in site.scope or x not in self._locals for x in _WORD.findall(text))

    @cached_property
    def _locals(self) -> frozenset[str]:
        return frozenset().union(*(x.scope for x in self.sites.values()))

    @cached_property
    def _steady(self) -> set[str]:
        names = [x for x in self.sites.values() if isinstance(x.node, ast.Name)]
        moving = {x.text for x in names if x.value.numbers is None}
        unread = (self.unused | self.spare) - self.parameters
        return self.variables - moving - unread

    @cached_property
    def formulas(self) -> dict[str, Site]:
        """The first few short sums and calls, by their text, which a repair may use again."""
        found = {
            x.text: x
            for x in self.sites.values()
            if isinstance(x.node, ast.Call)
            or isinstance(getattr(x.node, "op", 0), ast.Add | ast.Sub | ast.Pow)
            if x.value.kind in ("number", "array") and len(x.text) < 30 and "\n" not in x.text
        }
        return dict(list(found.items())[:16])

    def watched(self) -> tuple[str, ...]:
        """Return the texts with a call of `_see` around every site."""
        marks: list[list[tuple[int, int, int, str]]] = [[] for _ in self.texts]
        for number, x in enumerate(self.sites.values()):
            marks[x.excerpt] += [(x.start, 1, number, f"(_see({number},{x.group},(")]
            marks[x.excerpt] += [(x.end, 0, number, ")))")]
        return tuple("".join(_inserted(*pair)) for pair in zip(self.texts, marks, strict=True))

    def learn(self, records: Sequence[Any]) -> None:
        """Give the sites the values that the `watched` texts recorded, at each of some inputs."""
        seen, known = ([dict(record[part]) for record in records] for part in (0, 1))
        variables: dict[int, dict[str, Value]] = {}
        for number, site in enumerate(self.sites.values()):
            found = [x.get(number) for x in seen]
            site.times = max(x[0] if x else 0 for x in found)
            site.value = _value([x and x[2] for x in found], any(x and x[1] for x in found))
            if site.group not in variables:
                tables = [x.get(site.group, {}) for x in known]
                names = dict.fromkeys(x for table in tables for x in table)
                variables[site.group] = {
                    name: _value([table.get(name) for table in tables], False)
                    for name in (names or sorted(site.scope))
                    if name.partition(".")[0] in site.scope and _WORD.fullmatch(name)
                }
            site.variables = variables[site.group]

    def _visit(
        self, excerpt: int, node: Any, parent: Any, statement: Any, scope: frozenset[str]
    ) -> None:
        if isinstance(node, _UNEDITED):
            return
        if isinstance(node, ast.stmt):
            statement = node
            is_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            if is_text or (isinstance(node, ast.Expr) and _SHOWS.match(self.text(excerpt, node))):
                return
        if _has_a_value(node, parent):
            start, end = self.span(excerpt, node)
            group = self._groups.setdefault((statement, scope), len(self._groups))
            text = self.texts[excerpt][start:end]
            is_index = node in self._indices or isinstance(parent, ast.Slice)
            self.sites[node] = Site(
                node, parent, statement, excerpt, start, end, text, scope, group, is_index
            )
        if isinstance(node, ast.Subscript):
            self._indices.update(getattr(node.slice, "elts", [node.slice]))
        if isinstance(node, ast.For) and self.text(excerpt, node.iter).startswith("range"):
            self._incidental.add(getattr(node.target, "id", ""))
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Call):
            self._incidental.update(
                getattr(x, "id", "") for x in getattr(node.targets[0], "elts", ())
            )
        if isinstance(node, ast.Name):
            (self.reads if isinstance(node.ctx, ast.Load) else self.assigned)[node.id] += 1
            return
        if isinstance(node, ast.arg):
            self.parameters.add(node.arg)
            return
        if isinstance(node, ast.FunctionDef):
            self.functions[node.name] = node
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            scope |= frozenset(_local_names(node))
        for loop in getattr(node, "generators", ()):
            self._visit(excerpt, loop.iter, loop, statement, scope)
            scope |= {x.id for x in ast.walk(loop.target) if isinstance(x, ast.Name)}
            for part in (loop.target, *loop.ifs):
                self._visit(excerpt, part, loop, statement, scope)
        for name, value in ast.iter_fields(node):
            if name in _PASSED_OVER:
                continue
            children = value if isinstance(value, list) else [value]
            if children and isinstance(children[0], ast.stmt):
                self.blocks.append((excerpt, node, children))
            for child in children:
                if isinstance(child, ast.AST):
                    self._visit(excerpt, child, node, statement, scope)


def _has_a_value(node: Any, parent: Any) -> bool:
    if not isinstance(node, ast.expr) or isinstance(node, _NO_VALUES):
        return False
    if isinstance(node, ast.Tuple) and isinstance(parent, ast.Subscript):
        return False
    is_callee = isinstance(parent, ast.Call) and parent.func is node
    return not is_callee and isinstance(getattr(node, "ctx", ast.Load()), ast.Load)


def _local_names(owner: ast.AST) -> Iterator[str]:
    waiting = list(ast.iter_child_nodes(owner))
    for node in waiting:
        if isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.Name):
            if isinstance(node.ctx, ast.Store):
                yield node.id
        elif isinstance(node, ast.FunctionDef):
            yield node.name
        elif not isinstance(node, (ast.Lambda, ast.BinOp, ast.Call, ast.Return, *_COMPREHENSIONS)):
            waiting += ast.iter_child_nodes(node)


def _inserted(text: str, marks: list[tuple[int, int, int, str]]) -> Iterator[str]:
    done = 0
    for offset, _, _, mark in sorted(marks):
        yield text[done:offset] + mark
        done = offset
    yield text[done:]


def _value(descriptions: Sequence[Any], varies: bool) -> Value:
    if not (found := [x for x in descriptions if x]):
        return Value()
    kind, detail = next((x for x in found if x[0] != "whole"), found[0])
    if isinstance(detail, list):
        return Value(str(kind), tuple(map(int, detail)))
    numbers = [x[1] if x else None for x in descriptions]
    is_steady = not varies and all(isinstance(x, float) for x in numbers)
    return Value(str(kind), (), np.array(numbers) if is_steady else None)
