"""Every way to make one small change to one line of Python."""

import ast
from collections.abc import Iterator, Sequence

_OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Pow: ast.Mult,
}
_COMPARISONS = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}


def mutants(source: str, variables: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The kind of each change, and the changed source."""
    seen = {source}
    for node in ast.walk(ast.parse(source)):
        for kind, replacement in _changes(node, variables):
            assert isinstance(node, ast.expr)
            start, end = node.col_offset, node.end_col_offset
            text = source.encode()
            mutant = f"{text[:start].decode()}({ast.unparse(replacement)}){text[end:].decode()}"
            if mutant not in seen:
                seen.add(mutant)
                yield kind, mutant


def _changes(node: ast.AST, variables: Sequence[str]) -> Iterator[tuple[str, ast.expr]]:
    match node:
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            yield "operator", ast.BinOp(left, _OPERATORS[type(operator)](), right)
            if isinstance(operator, ast.Add | ast.Sub):
                yield "dropped term", left
                yield "dropped term", right if isinstance(operator, ast.Add) else _negated(right)
        case ast.Compare(left, [operator], rest) if type(operator) in _COMPARISONS:
            yield "operator", ast.Compare(left, [_COMPARISONS[type(operator)]()], rest)
        case ast.UnaryOp(ast.USub(), operand):
            yield "sign", operand
        case ast.Constant(value) if type(value) in (int, float):
            yield "constant", ast.Constant(value + 1)
        case ast.Name(name) if name in variables:
            yield "sign", _negated(node)
            if len(variables) > 1:
                yield "variable", ast.Name(variables[variables.index(name) - 1])


def _negated(node: ast.expr) -> ast.expr:
    return ast.UnaryOp(ast.USub(), node)
