"""Edits of whole statements: their indentation, their order, and updates that are wrong or lost."""

import ast
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, permutations, product
from typing import Any

from oracle.grading.repair.code import Code, Edit, Splice
from oracle.grading.repair.operations import MEANT
from oracle.grading.repair.parts import SIGNS

_LOOPS = (ast.For, ast.While)
_SIMPLE = (ast.Assign, ast.AugAssign, ast.Expr, ast.Return, ast.Break)


def rearrangements(code: Code) -> Iterator[Edit]:
    for excerpt, owner, body in code.blocks:
        block = _Block(code, excerpt, owner, body)
        # Statements that share a line cannot be moved as lines.
        if all(not block.indent(node).strip() for node in body):
            yield from block.moves()
            yield from block.lost_updates()
        for node in body:
            yield from block.assignments(node)
            yield from block.overwritten(node)
            yield from block.branches(node)
    for site in code.sites.values():
        if isinstance(site.node, ast.Lambda) and isinstance(site.parent, ast.Call):
            yield from _Block(code, site.excerpt, None, []).exchanges(1.6, site.node.args.args[:2])


def _names(node: ast.AST, context: type) -> set[str]:
    return {x.id for x in ast.walk(node) if isinstance(x, ast.Name) and type(x.ctx) is context}


def _changed(block: ast.AST) -> set[str]:
    """Return the variables that a block assigns, whole or by the entry."""
    entries = (x for x in ast.walk(block) if isinstance(x, ast.Subscript))
    owners = (_names(x.value, ast.Load) for x in entries if isinstance(x.ctx, ast.Store))
    return _names(block, ast.Store).union(*owners)


@dataclass
class _Block:
    code: Code
    excerpt: int
    owner: Any
    body: list[Any]

    def indent(self, node: Any) -> str:
        start, _ = self.code.whole_lines(self.excerpt, node)
        return self.code.texts[self.excerpt][start : self.code.span(self.excerpt, node)[0]]

    def moves(self) -> Iterator[Edit]:
        owner, body = self.owner, self.body
        if isinstance(owner, (*_LOOPS, ast.If)) and len(body) > 1:
            for count in range(1, min(len(body), 4)):
                cost = 1.0 if isinstance(body[-1], ast.Return) else 1.5
                yield self._move(cost + 0.3 * count, body[-count:], owner, "after the block")
            for node in body[:-1] if isinstance(owner, _LOOPS) else ():
                if isinstance(node, _SIMPLE):
                    yield self._move(1.7, [node], owner, "before the loop", is_before=True)
                    yield self._move(2.2, [node], owner, "after the loop")
        for place, node in enumerate(body):
            is_simple = isinstance(node, _SIMPLE)
            if isinstance(node, ast.Return) and isinstance(owner, ast.If) and len(body) == 1:
                continue
            if is_simple and len(body) > 1:
                lines = self.code.whole_lines(self.excerpt, node)
                yield Edit(
                    2.4, (Splice(self.excerpt, *lines, ""),), mark=self._mark(node, "deleted")
                )
            if isinstance(node, ast.If) and not node.orelse and len(body) > 1:
                lines = self.code.whole_lines(self.excerpt, node)
                yield Edit(
                    1.8, (Splice(self.excerpt, *lines, ""),), mark=self._mark(node, "deleted")
                )
            for other in body[max(place - 4, 0) : place + 5] if is_simple or place else ():
                if other is node or not self._interact(node, other):
                    continue
                is_before = other.lineno < node.lineno
                near = 0.1 * abs(body.index(other) - place)
                side = "before" if is_before else "after"
                yield self._move(
                    1.8 + near, [node], other, f"{side} `{self._first(other)}`", is_before
                )
                if isinstance(other, (*_LOOPS, ast.If)) and not self.indent(other.body[0]).strip():
                    last, first = other.body[-1], other.body[0]
                    cost = 1.4 + near + 0.4 * isinstance(other, ast.If)
                    # To repeat what the loop cannot change only undoes the loop's own work.
                    is_idle = isinstance(node, ast.Assign) and not (
                        is_before or _names(node.value, ast.Load) & _changed(other)
                    )
                    yield self._move(
                        cost + is_idle * isinstance(other, _LOOPS),
                        [node],
                        last,
                        "at the end of the block",
                        keeps=not is_before,
                    )
                    if not is_before:
                        cost += is_idle and not _names(node, ast.Store)  # but for a fresh start
                        yield self._move(
                            cost, [node], first, "at the start of the block", True, True
                        )
        for one, other in pairwise(body):
            if all(isinstance(x, ast.Assign) and len(x.targets) == 1 for x in (one, other)):
                parts = [self._text(x) for y in (one, other) for x in (y.targets[0], y.value)]
                start, end = self._span(one)[0], self._span(other)[1]
                text = f"({parts[0]}), ({parts[2]}) = ({parts[1]}), ({parts[3]})"
                mark = self._mark(other, f"at the same time as `{self._first(one)}`")
                yield Edit(1.6, (Splice(self.excerpt, start, end, text),), mark=mark)

    def lost_updates(self) -> Iterator[Edit]:
        """Yield the edits that end a loop with `old = new`, or a function with a return."""
        owner, last = self.owner, self.body[-1]
        _, end = self.code.whole_lines(self.excerpt, last)

        def appended(cost: float, text: str, marked: Any) -> Edit:
            splice = Splice(self.excerpt, end, end, f"{self.indent(last)}{text}\n")
            return Edit(cost, (splice,), mark=self._mark(marked, f"and then {text}"))

        for node in self.body:
            yield from self._lost_entries(node)
        if isinstance(owner, _LOOPS) and self.body is owner.body:
            stored, read = _names(owner, ast.Store), _names(owner, ast.Load)
            fixed = (read - stored) & {*self.code.assigned, *self.code.parameters}
            for old, new in permutations(sorted(fixed | stored), 2):
                is_akin = new.startswith(old[0]) or new.endswith(old)
                is_state = old in self.code.assigned and isinstance(owner, ast.While)
                if (
                    old in fixed
                    and new in stored
                    and (is_akin or is_state or new in self.code.unused)
                ):
                    yield appended(1.3 if is_state else 1.8, f"{old} = {new}", last)
            if isinstance(owner, ast.While):
                for name in sorted(fixed & _names(owner.test, ast.Load)):
                    yield appended(1.3, f"{name} += 1", owner)
        if isinstance(owner, ast.If) and not isinstance(last, ast.Return | ast.Break):
            yield appended(2.4, "break", last)
        if isinstance(owner, ast.FunctionDef) and isinstance(last, ast.Assign):
            yield appended(1.0, f"return {self._text(last.targets[0])}", last)

    def _lost_entries(self, node: Any) -> Iterator[Edit]:
        """Yield the edits that set the first or the last entry of a new array."""
        site = self.code.sites.get(node.value) if isinstance(node, ast.Assign) else None
        is_named = site and isinstance(node.targets[0], ast.Name)
        if site and is_named and len(site.value.shape) == 1 and site.times == 1:
            _, end = self.code.whole_lines(self.excerpt, node)
            values = ["1", *(name for name, x in site.variables.items() if x.kind == "number")]
            for value, update in product(values, ("[0] =", "[-1] =", "[-1] +=")):
                text = f"{self._text(node.targets[0])}{update} {value}"
                splice = Splice(self.excerpt, end, end, f"{self.indent(node)}{text}\n")
                cost = 2.8 + self.code.surprise("", value)
                yield Edit(cost, (splice,), mark=self._mark(node, f"and then {text}"))

    def assignments(self, node: Any) -> Iterator[Edit]:
        def rewritten(cost: float, text: str, part: Any = node) -> Edit:
            return Edit(cost, (Splice(self.excerpt, *self._span(part), text),))

        if isinstance(node, ast.AugAssign) and (sign := SIGNS.get(type(node.op))):
            target, value = self._text(node.target), f"({self._text(node.value)})"
            for other, cost in {**MEANT.get(sign, {}), "": 1.8}.items():
                if other != "**":
                    yield rewritten(cost, f"{target} {other}= {value}")
            yield rewritten(1.8, f"{target} = {target} {sign} {value}")
        elif isinstance(node, ast.Assign):
            first, site = node.targets[0], self.code.sites.get(node.value)
            name = self._text(first)
            is_entry = isinstance(first, ast.Subscript)
            is_repeated = site and (site.times > 1 or self.code.assigned[name] > 1 or is_entry)
            if site and is_repeated and not isinstance(first, ast.Tuple):
                for sign, cost in (("+", 1.5), ("*", 1.9), ("-", 2.2)):
                    yield rewritten(cost, f"{name} {sign}= ({site.text})")
            if len(node.targets) > 1 and site and site.value.shape:
                yield rewritten(
                    1.2, "; ".join(f"{self._text(x)} = {site.text}" for x in node.targets)
                )
            if isinstance(first, ast.Name) and site:
                for other, held in site.variables.items():
                    if other != name and other in self.code.assigned and held.is_like(site.value):
                        yield rewritten(2.8 - 1.2 * (name in self.code.unused), other, first)
        elif isinstance(node, ast.Expr) and node.value in self.code.sites:
            text = self._text(node)
            yield rewritten(1.2, f"return {text}")
            for name in sorted(_names(node, ast.Load) & self.code.sites[node.value].scope):
                yield rewritten(1.6, f"{name} = {text}")
        elif isinstance(node, ast.Expr) and self._text(node).startswith("print("):
            if node is self.body[-1] and isinstance(self.owner, ast.FunctionDef):
                yield rewritten(1.0, f"return {self._text(node).removeprefix('print')}")
        elif isinstance(node, ast.Break | ast.Continue):
            yield rewritten(1.8, "continue" if isinstance(node, ast.Break) else "break")
        elif isinstance(node, ast.If) and self._text(node).startswith("if") and not node.orelse:
            start = self._span(node)[0]
            yield Edit(2.4, (Splice(self.excerpt, start, start + 2, "while"),))
        for target in getattr(node, "targets", [getattr(node, "target", None)]):
            is_start = isinstance(getattr(node, "value", None), ast.Tuple)
            parts = getattr(getattr(target, "slice", target), "elts", [])
            yield from self.exchanges(2.4 if is_start else 1.6, parts)
        if isinstance(node, ast.FunctionDef) and not node.args.defaults:
            # The order in which a solver hands over its arguments.
            is_handed_on = any(x.text == node.name for x in self.code.sites.values())
            yield from self.exchanges(1.6, node.args.args[:2] if is_handed_on else [])

    def overwritten(self, loop: Any) -> Iterator[Edit]:
        """Yield the edits that keep a loop from spoiling a value which is still needed."""
        if not isinstance(loop, ast.For) or self.indent(loop).strip():
            return
        names = [x for x in ast.walk(loop) if isinstance(x, ast.Name)]
        start = self._span(loop)[0]

        def renamed(nodes: Iterable[ast.Name]) -> list[Splice]:
            return [Splice(self.excerpt, *self._span(x), f"{x.id}_") for x in nodes]

        for name in sorted(_names(loop.target, ast.Store)):
            if name in self.code.parameters or self.code.assigned[name] > 1:
                header = set(ast.walk(loop.iter))
                splices = renamed(x for x in names if x.id == name and x not in header)
                yield Edit(
                    1.6, tuple(splices), mark=self._mark(loop, f"not {name}, which is in use")
                )
        for node in ast.walk(loop):
            target = node.targets[0] if isinstance(node, ast.Assign) else None
            if isinstance(target, ast.Subscript) and isinstance(owner := target.value, ast.Name):
                reads = renamed(x for x in names if x.id == owner.id and x is not owner)
                text = f"{owner.id}_ = {owner.id}.copy()\n{self.indent(loop)}"
                mark = self._mark(node, f"reading a copy of {owner.id} made before the loop")
                if reads:
                    yield Edit(1.7, (Splice(self.excerpt, start, start, text), *reads), mark=mark)

    def branches(self, node: Any) -> Iterator[Edit]:
        """Yield the edits that change which of two tests decides, where both hold."""
        if not isinstance(node, ast.If):
            return
        later = [*node.orelse[:1], *self.body[self.body.index(node) + 1 :][:1]]
        for other in (x for x in later if isinstance(x, ast.If)):
            text = f"({self._text(node.test)}) and not ({self._text(other.test)})"
            yield Edit(1.8, (Splice(self.excerpt, *self._span(node.test), text),))
        if node.orelse and node.test in self.code.sites:
            yield self.code.sites[node.test].to(2.2, f"not ({self._text(node.test)})")

    def exchanges(self, cost: float, parts: list[Any]) -> Iterator[Edit]:
        for one, other in combinations(parts[:6], 2):
            swapped = {one: other, other: one}
            text = ", ".join(self._text(swapped.get(x, x)) for x in parts)
            span = self._span(parts[0])[0], self._span(parts[-1])[1]
            yield Edit(cost, (Splice(self.excerpt, *span, text),))

    def _interact(self, node: Any, other: Any) -> bool:
        """Whether the order of two statements could matter."""
        if isinstance(node, ast.Return | ast.Break) or isinstance(
            other, ast.FunctionDef | ast.Return
        ):
            return False
        shared = self.names[node] & self.names[other]
        if isinstance(self.owner, _LOOPS) or hasattr(node, "body") or hasattr(other, "body"):
            return bool(shared)
        is_filled = not all(
            isinstance(getattr(x, "targets", [0])[0], ast.Name) for x in (node, other)
        )
        return any(
            is_filled or self.code.assigned[x] + (x in self.code.parameters) > 1 for x in shared
        )

    @cached_property
    def names(self) -> dict[Any, set[str]]:
        return {
            x: set(re.findall(r"[^\W\d]\w*", self._text(x))) & self.code.variables
            for x in self.body
        }

    def _move(
        self,
        cost: float,
        nodes: list[Any],
        beside: Any,
        where: str,
        is_before: bool = False,
        keeps: bool = False,
    ) -> Edit:
        """Return the edit that puts statements beside another. If it `keeps`, it copies them."""
        lines = [self.code.whole_lines(self.excerpt, x) for x in (nodes[0], nodes[-1], beside)]
        start, end, to = lines[0][0], lines[1][1], lines[2][0 if is_before else 1]
        old, new = self.indent(nodes[0]), self.indent(beside)
        moved = self.code.texts[self.excerpt][start:end].splitlines(keepends=True)
        splices = [Splice(self.excerpt, to, to, "".join(new + x.removeprefix(old) for x in moved))]
        if not keeps:
            splices.append(Splice(self.excerpt, start, end, ""))
        words = f"{'repeated' if keeps else 'moved to stand'} {where}"
        return Edit(cost, tuple(splices), mark=self._mark(nodes[0], words))

    def _mark(self, node: Any, words: str) -> Splice:
        start, first = self._span(node)[0], self._first(node)
        return Splice(self.excerpt, start, start + len(first), f"{first}  # {words}")

    def _first(self, node: Any) -> str:
        return self._text(node).partition("\n")[0]

    def _span(self, node: Any) -> tuple[int, int]:
        return self.code.span(self.excerpt, node)

    def _text(self, node: Any) -> str:
        return self.code.text(self.excerpt, node)
