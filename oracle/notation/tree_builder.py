"""The node for each rule of the grammar, once its parts are known to be of a fitting kind."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

from lark import Token, Transformer, v_args

from oracle.notation.calls import formula_of
from oracle.notation.errors import LimitError, NotationError
from oracle.notation.functions import ARITY, INVERSES, ONE, ZERO
from oracle.notation.limits import MAX_FACTORS
from oracle.notation.series import WORK_IT_OUT, series
from oracle.notation.tree import COLLECTIONS, Node, apply, number, require_shallow

_CONDITIONS = {"<", "<=", ">", ">=", "and"}
_SAME_COMPARISON = {"==": "=", ":=": "=", "<>": "!=", "=<": "<="}


class _Function(NamedTuple):
    token: Token
    base: Node | None
    power: Node | None


class _Rows(NamedTuple):
    rows: list[list[Node]]
    has_semicolon: bool


def _ungrouped(node: Node, brackets: Sequence[str] = ("list", "set")) -> Node:
    """Return the node without brackets or braces that only group a single thing."""
    while node.op in brackets and len(node.args) == 1:
        node = node.args[0]
    return node


def _of_kind(node: Node, kind: str) -> Node:
    node = _ungrouped(node)
    require_shallow(node.depth)
    if node.op == "*" and len(node.args) > MAX_FACTORS:
        raise LimitError(f"A product has more than {MAX_FACTORS} factors", "Simplify it first.")
    if node.op == "matrix" and len(node.args) == len(node.args[0].args) == 1:
        return _of_kind(node.args[0], kind)
    if node.kind != kind:
        wanted = "a number or a formula" if kind == "expression" else "an equation or inequality"
        found = "A formula" if node.kind == "expression" else f"A {node.kind}"
        raise NotationError(f"{found} stands where {wanted} is needed", "Check the brackets.")
    return node


def _value(node: Node) -> Node:
    return _of_kind(node, "expression")


def _relation(node: Node) -> Node:
    return _of_kind(node, "relation")


def _joined(op: str, relations: Sequence[Node]) -> Node:
    return relations[0] if len(relations) == 1 else Node(op, tuple(relations))


def _entrywise(change: Callable[[Node], Node], node: Node) -> Node:
    """Apply `change` to a node, or to each entry of a vector or a matrix."""
    node = _ungrouped(node)
    if node.op in ("list", "matrix"):
        return Node(node.op, tuple(_entry_or_row(change, node.op, arg) for arg in node.args))
    return change(_value(node))


def _entry_or_row(change: Callable[[Node], Node], parent: str, node: Node) -> Node:
    if parent == "matrix":
        return Node("list", tuple(change(_value(entry)) for entry in node.args))
    return change(_value(node))


def _added(terms: Sequence[Node]) -> Node:
    """Return the sum, entry by entry for vectors or matrices of one shape."""
    terms = [_ungrouped(term) for term in terms]
    op, size = terms[0].op, len(terms[0].args)
    if op in ("list", "matrix") and size and all((x.op, len(x.args)) == (op, size) for x in terms):
        sums = [_added([term.args[i] for term in terms]) for i in range(size)]
        # The rows of a column have one entry each, and stay rows.
        rows = (x if op == "list" or x.op == "list" else Node("list", (x,)) for x in sums)
        return Node(op, tuple(rows))
    return Node("+", tuple(map(_value, terms)))


def _collection(op: str, items: Sequence[Node]) -> Node:
    """Return a list or a set of the items, or a matrix if they are lists of one length."""
    is_table = all(item.op == "list" for item in items) and len({len(x.args) for x in items}) == 1
    if op == "list" and is_table and items[0].args:
        return Node("matrix", tuple(items))
    node = Node(op, tuple(_ungrouped(item, ["list"]) for item in items))
    require_shallow(node.depth)
    return node


def _gathered(found: _Rows, op: str) -> Node:
    if found.has_semicolon:
        if len({len(row) for row in found.rows}) > 1:
            raise NotationError(
                "The rows differ in length", "Give each the same number of entries."
            )
        return Node("matrix", tuple(_collection("list", row) for row in found.rows))
    return _collection(op, found.rows[0])


def _compared(left: Node, sign: str, right: Node) -> Node:
    sides = _ungrouped(left, ["list"]), _ungrouped(right, ["list"])
    if sign == "=" and sides[1].op in COLLECTIONS:
        return Node("=", sides)
    return apply(sign, *map(_value, sides))


def _piecewise(pieces: Node) -> Node:
    rows = pieces.args if pieces.op == "matrix" else (pieces,)
    if any(len(row.args) != 2 or row.op != "list" for row in rows):
        raise NotationError("A piece is incomplete", "Give each piece a value and a condition.")
    pairs = [(_value(row.args[0]), _relation(row.args[1])) for row in rows]
    return Node("piecewise", tuple(part for pair in pairs for part in pair))


def _is_piece(node: Node) -> bool:
    """Whether it is one part of `a if x < 0, b otherwise`."""
    return node.op == "piecewise" and len(node.args) == 2


def _program_form(name: str, args: Sequence[Node]) -> Node | None:
    """Return the node for what a program writes as a call, but is no function of numbers."""
    match name, args:
        case "IF", [condition, value, otherwise]:
            pieces = _value(value), _relation(condition), _value(otherwise), Node("true")
            return Node("piecewise", pieces)
        case "AND" | "OR", [_, _, *_]:
            return Node(name.lower(), tuple(map(_relation, args)))
        case "PiecesOrZero", [Node("set", pieces), *default] if len(default) < 2:
            rows = [*(x.args for x in pieces), (*(default or [ZERO]), Node("true"))]
            return _piecewise(Node("matrix", tuple(Node("list", row) for row in rows)))
        case ("Sum" | "Product", [body, Node("list" | "set", [index, low, high])]) | (
            "Sum",
            [body, index, low, high],
        ):
            return series(name, _value(body), index, _value(low), _value(high))
        case "Sum" | "Product", [body, Node("set", [index, high])]:
            return series(name, _value(body), index, ONE, _value(high))
        case "Sum" | "Product", _:
            raise NotationError("An operation is left undone", WORK_IT_OUT)
        case "ConditionalExpression", [value, condition]:
            return apply("piecewise", _value(value), _relation(condition))
        case "Eq" | "Ne", [left, right]:
            return _compared(left, "=" if name == "Eq" else "!=", right)
        case "Lambda", [_, body]:
            return body
        case "Derivative", [Node("call", [argument]) as call, *variables]:
            orders = [x.args if x.op == "list" else (x, ONE) for x in variables]
            if len(orders) == 1 and orders[0][0] == argument and orders[0][-1].value in range(1, 9):
                return Node("call", call.args, call.value + "'" * int(orders[0][-1].value))
        case "Subs", [Node("call", [argument]) as call, variable, value] if argument == variable:
            return Node("call", (_value(value),), call.value)
    return None


def _applied(name: str, bracket: Node) -> Node:
    if name == "Piecewise":
        return _piecewise(bracket)
    if name == "Matrix":
        return bracket
    args = bracket.args if bracket.op in COLLECTIONS else (bracket,)
    if form := _program_form(name, args):
        return form
    numbers = [{"true": ONE, "false": ZERO}.get(x.op) or _ungrouped(x) for x in args]
    if all(x.kind == "expression" for x in numbers) and (form := formula_of(name, numbers)):
        return form
    if name in ("max", "min") and len(args) == 1 and args[0].op in ("list", "set"):
        args = args[0].args
    if name == "log" and len(args) == 1:
        name = "ln"
    if name not in ARITY:
        raise NotationError(f"This use of {name} cannot be read", "Write the result as a formula.")
    wanted = ARITY[name]
    if not args or wanted not in (None, len(args)):
        count = {None: "some arguments", 1: "one argument", 2: "two arguments"}[wanted]
        raise NotationError(f"{name} takes {count}", "Use a point for decimals, not a comma.")
    return Node(name, tuple(map(_value, args)))


@v_args(inline=True)
class Builder(Transformer[Token, Node]):
    """Builds the tree, with a method for each rule in grammar.lark."""

    def start(self, found: _Rows) -> Node:
        if all(len(row) == 1 for row in found.rows):
            found = _Rows([[row[0] for row in found.rows]], False)
        if len(found.rows) == 1 and all(map(_is_piece, found.rows[0])):
            return Node("piecewise", tuple(x for piece in found.rows[0] for x in piece.args))
        is_single = len(found.rows) == len(found.rows[0]) == 1
        return _ungrouped(found.rows[0][0], ["list"]) if is_single else _gathered(found, "list")

    def rows(self, *parts: Any) -> _Rows:
        return _Rows(list(parts[::2]), len(parts) > 1)

    def row(self, *items: Node) -> list[Node]:
        return list(items)

    def bracket(self, opening: Token, *rest: Any) -> Node:
        found = rest[0] if len(rest) == 2 else _Rows([[]], False)
        if len(found.rows[0]) == 1 and not found.has_semicolon:
            only = found.rows[0][0]
            if opening == "(" or (opening == "[" and only.op == "matrix"):
                return only
        return _gathered(found, "set" if opening == "{" else "list")

    def leaf(self, token: Token) -> Node:
        node: Node = token.value
        return node

    def conditional(self, value: Node, condition: Node, otherwise: Node) -> Node:
        return apply(
            "piecewise", _value(value), _relation(condition), _value(otherwise), Node("true")
        )

    def piece(self, value: Node, condition: Node) -> Node:
        return apply("piecewise", _value(value), _relation(condition))

    def disjunction(self, *parts: Node) -> Node:
        return Node("or", tuple(map(_relation, parts)))

    def conjunction(self, *parts: Node) -> Node:
        return Node("and", tuple(map(_relation, parts)))

    def denial(self, relation: Node) -> Node:
        return apply("not", _relation(relation))

    def comparison(self, *parts: Any) -> Node:
        signs = [_SAME_COMPARISON.get(sign.value, sign.value) for sign in parts[1::2]]
        links = zip(pairwise(parts[::2]), signs, strict=True)
        return _joined("and", [_compared(left, sign, right) for (left, right), sign in links])

    def membership(self, item: Node, opening: Token, members: list[Node], closing: Token) -> Node:
        if opening == "{":
            return _joined("or", [_compared(item, "=", _value(member)) for member in members])
        if len(members) != 2:
            raise NotationError("An interval needs two ends", "Write it as in x in (0, 1].")
        above = _compared(members[0], "<=" if opening == "[" else "<", item)
        return apply("and", above, _compared(item, "<=" if closing == "]" else "<", members[1]))

    def sum(self, first: Node, *rest: Any) -> Node:
        terms = [self.sign(sign, x) for sign, x in zip(rest[::2], rest[1::2], strict=True)]
        return _added([first, *terms])

    def times(self, left: Node, right: Node) -> Node:
        if right.op == "set" and _ungrouped(right).op in _CONDITIONS:  # Desmos's restriction
            return self.piece(left, right)
        left, right = (
            self.conditional(ONE, x, ZERO) if x.op in _CONDITIONS else x for x in (left, right)
        )
        if _ungrouped(left).op in ("list", "matrix"):
            return _entrywise(lambda entry: entry * _value(right), left)
        return _entrywise(lambda entry: _value(left) * entry, right)

    def over(self, top: Node, bottom: Node) -> Node:
        return _entrywise(lambda entry: entry / _value(bottom), top)

    def sign(self, sign: Token, operand: Node) -> Node:
        return _entrywise(lambda entry: -entry if sign == "-" else entry, operand)

    def raised(self, base: Node, exponent: Node) -> Node:
        return _value(base) ** _value(exponent)

    def factorial(self, operand: Node, _: Token) -> Node:
        return apply("factorial", _value(operand))

    def percent(self, operand: Node, _: Token) -> Node:
        return _value(operand) / number(100)

    def positive_part(self, operand: Node, _: Token) -> Node:
        return apply("max", _value(operand), ZERO)

    def absolute(self, operand: Node) -> Node:
        return apply("abs", _value(operand))

    def series(self, sign: Token, index: Node, low: Node, high: Node, body: Node) -> Node:
        op = "Sum" if sign == r"\sum" else "Product"
        return series(op, _value(body), index, _value(low), _value(high))

    def binomial(self, top: Node, bottom: Node) -> Node:
        return apply("binomial", _value(top), _value(bottom))

    def root(self, degree: Node, operand: Node) -> Node:
        return apply("root", _value(operand), _value(degree))

    def function(self, token: Token, base: Node | None, power: Node | None) -> _Function:
        return _Function(token, base and _value(base), power and _value(power))

    def run(self, *factors: Node) -> list[Node]:
        return [_value(factor) for factor in factors]

    def unbracketed(self, function: _Function, factors: list[Node]) -> Node:
        # A radical sign covers one factor: √2x is x√2.
        covered = 1 if function.token.value in ("sqrt", "cbrt") else len(factors)
        called = self.call(function, reduce(self.times, factors[:covered]))
        return reduce(self.times, factors[covered:], called)

    def call(self, function: _Function, bracket: Node) -> Node:
        name, power = function.token.value, function.power
        if power == -ONE and name in INVERSES:
            name, power = INVERSES[name], None
        if function.base is None:
            called = _applied(name, bracket)
        elif name == "log":
            called = apply("log", _value(bracket), function.base)
        else:
            raise NotationError(f"{name} takes no subscript", "Only log has one, for its base.")
        return called if power is None else _value(called) ** power

    def unknown_call(self, name: Token, bracket: Node) -> Node:
        return Node("call", tuple(map(_value, bracket.parts("list"))), name.value)
