"""Single faults in a module's source, and importing the module with one of them."""

import ast
import copy
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

_OPERATORS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Lt: ast.Gt,
    ast.Gt: ast.Lt,
    ast.LtE: ast.GtE,
    ast.GtE: ast.LtE,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_PAIRS = [
    *[("min", "max"), ("Min", "Max"), ("minimum", "maximum"), ("any", "all"), ("real", "imag")],
    *[("lhs", "rhs"), ("exp", "log"), ("argmin", "argmax"), ("up", "down"), ("low", "high")],
]
_OPPOSITES = dict(_PAIRS) | {b: a for a, b in _PAIRS}


@dataclass(frozen=True)
class Fault:
    path: str
    #: The place of the changed node in `ast.walk`, and which of its changes this is.
    node: int
    change: int
    line: int
    description: str

    def plant(self) -> None:
        """Make this process import the faulty module in place of the true one."""
        tree = ast.parse(Path(self.path).read_text())
        node = list(ast.walk(tree))[self.node]
        changed = list(_changes(node, _labels(tree)))[self.change]

        class Swap(ast.NodeTransformer):
            def visit(self, each: ast.AST) -> Any:
                return changed if each is node else self.generic_visit(each)

        code = compile(ast.fix_missing_locations(Swap().visit(tree)), self.path, "exec")
        true_code = SourceFileLoader.get_code

        def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
            return code if loader.path == self.path else true_code(loader, name)

        assert "oracle" not in sys.modules
        SourceFileLoader.get_code = get_code


def faults_in(path: Path) -> Iterator[Fault]:
    tree = ast.parse(path.read_text())
    labels, inert = _labels(tree), {id(x) for part in _inert(tree) for x in ast.walk(part)}
    for place, node in enumerate(ast.walk(tree)):
        if id(node) not in inert:
            for index, changed in enumerate(_changes(node, labels)):
                text = f"{ast.unparse(node):.70}  ->  {ast.unparse(changed):.70}"
                yield Fault(str(path), place, index, node.lineno, text)


def _changes(node: ast.AST, labels: dict[str, str]) -> Iterator[ast.AST]:
    def but(**fields: Any) -> ast.AST:
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    match node:
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp() if type(node.op) in _OPERATORS:
            yield but(op=_OPERATORS[type(node.op)]())
            if isinstance(node, ast.BinOp):
                yield from (node.left, node.right, ast.BinOp(node, ast.Div(), ast.Constant(2)))
        case ast.Compare(ops=[op, *others]) if type(op) in _OPERATORS:
            yield but(ops=[_OPERATORS[type(op)](), *others])
        case ast.UnaryOp(op=ast.USub() | ast.Not()):
            yield node.operand
        case ast.IfExp():
            yield but(body=node.orelse, orelse=node.body)
        case ast.Constant(value=bool()):
            yield but(value=not node.value)
        case ast.Constant(value=int() | float()):
            yield but(value=node.value + 1)
        case ast.Constant(value=str()) if node.value in labels:
            yield but(value=labels[node.value])
        case ast.Name(ctx=ast.Load()) if node.id in _OPPOSITES:
            yield but(id=_OPPOSITES[node.id])
        case ast.Attribute(ctx=ast.Load()) if node.attr in _OPPOSITES:
            yield but(attr=_OPPOSITES[node.attr])
        case ast.Attribute(attr="T"):
            yield node.value
        case ast.Attribute(ctx=ast.Load(), attr="discount" | "rate" | "dt" | "volatility"):
            yield ast.BinOp(node, ast.Pow(), ast.Constant(2))
        case ast.Call(args=[*first, ast.Name() as one, ast.Name() as other]):
            yield but(args=[*first, other, one])


def _labels(tree: ast.AST) -> dict[str, str]:
    """Map each word among several alternatives, such as "saddle" and "source", to the next."""
    found = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.IfExp | ast.Dict):
            parts = node.values if isinstance(node, ast.Dict) else [node.body, node.orelse]
            parts = [x.body if isinstance(x, ast.IfExp) else x for x in parts]
            words = [x.value for x in parts if isinstance(getattr(x, "value", None), str)]
            if len(words) > 1 and all(x.count(" ") < 2 for x in words):
                found |= zip(words, [*words[1:], words[0]], strict=True)
    return found


def _inert(tree: ast.AST) -> Iterator[ast.AST]:
    """Yield the parts that compute nothing: annotations, decorators and messages."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Raise | ast.JoinedStr):
            yield node
        yield from getattr(node, "decorator_list", ())
        yield from filter(None, (getattr(node, x, None) for x in ("annotation", "returns")))
