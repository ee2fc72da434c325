"""The source of running code: its definition, and the calls and reads that a line holds."""

import ast
import linecache
from collections import defaultdict
from functools import lru_cache
from types import CodeType, FrameType

from ..syntax import Cell, statements
from .forbidden import FILLING
from .runs import site_of, sites_in

#: The tests on its own line that stand before an expression, each with the outcome that it needs.
Tests = tuple[tuple[ast.expr, bool], ...]
#: By the name of the function that they belong to, and their line.
_Expressions = dict[tuple[str, int], list[tuple[ast.expr, Tests]]]


def expressions_at(frame: FrameType) -> list[tuple[ast.expr, Tests]]:
    """Return what the frame's present line calls or reads, apart from inner functions."""
    code = frame.f_code
    # A comprehension counts as part of the function around it.
    names = [x for x in code.co_qualname.split(".") if x == "<lambda>" or x.isidentifier()]
    return _of_cell(_cell_of(code)).get(("".join(names[-1:]), frame.f_lineno), [])


def definition_of(code: CodeType) -> ast.FunctionDef | ast.Lambda | None:
    """Return the definition that a function was compiled from, if its source is known."""
    for node in _definitions(_cell_of(code)).get((code.co_name, code.co_firstlineno), ()):
        if isinstance(node, ast.FunctionDef) or site_of(node.body) in sites_in(code):
            return node
    return None


def _cell_of(code: CodeType) -> Cell:
    return Cell(code.co_filename, "".join(linecache.getlines(code.co_filename)))


@lru_cache(maxsize=256)
def _definitions(cell: Cell) -> dict[tuple[str, int], list[ast.FunctionDef | ast.Lambda]]:
    found = defaultdict[tuple[str, int], list[ast.FunctionDef | ast.Lambda]](list)
    for node in (x for y in statements(cell) if isinstance(y, ast.stmt) for x in ast.walk(y)):
        if isinstance(node, ast.FunctionDef):
            found[node.name, min([node.lineno, *(x.lineno for x in node.decorator_list)])] += [node]
        elif isinstance(node, ast.Lambda):
            found["<lambda>", node.lineno].append(node)
    return found


@lru_cache(maxsize=256)
def _of_cell(cell: Cell) -> _Expressions:
    found: _Expressions = defaultdict(list)

    def visit(node: ast.AST, function: str, tests: Tests, hidden: set[str]) -> None:
        if isinstance(node, ast.Name) and node.id in hidden:
            return
        if isinstance(node, ast.Call):
            for line in {node.lineno, node.func.end_lineno or 0}:
                found[function, line].append((node, tests))
        elif isinstance(node, ast.expr) and isinstance(getattr(node, "ctx", None), ast.Load):
            found[function, node.lineno].append((node, tests))
        for loop in getattr(node, "generators", ()):
            hidden = hidden | {x.id for x in ast.walk(loop.target) if isinstance(x, ast.Name)}
        for child in ast.iter_child_nodes(node):
            match node:
                case ast.FunctionDef(name) if isinstance(child, ast.stmt):
                    visit(child, name, (), set())
                case ast.Lambda(_, body) if child is body:
                    visit(child, "<lambda>", (), hidden)
                case ast.IfExp(test, body) if child is not test:
                    visit(child, function, (*tests, (test, child is body)), hidden)
                case ast.BoolOp(operator, [test, *_]) if child is not test:
                    visit(child, function, (*tests, (test, isinstance(operator, ast.And))), hidden)
                case ast.If(test) if (
                    isinstance(child, ast.stmt) and child.lineno == test.end_lineno
                ):
                    visit(child, function, ((test, True),), hidden)
                case _ if not _is_only_filled(node, child):
                    visit(child, function, tests, hidden)

    for statement in statements(cell):
        if isinstance(statement, ast.stmt):
            visit(statement, "", (), set())
    return found


def _is_only_filled(node: ast.AST, child: ast.AST) -> bool:
    """Whether the child is the `log` of `log.append(x)` or `log[i] = x`."""
    is_stored = isinstance(getattr(node, "ctx", None), ast.Store)
    is_whole = isinstance(child, ast.Name) and child is getattr(node, "value", None)
    return is_whole and (is_stored or getattr(node, "attr", None) in FILLING)
