"""A tree as plain text with nothing left to convention, to show how an answer was read."""

from oracle.notation.tree import COMPARISONS, Node

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(8)
_BINDING = {
    **dict.fromkeys(COMPARISONS, _COMPARISON),
    "or": _OR,
    "and": _AND,
    "not": _NOT,
    "+": _SUM,
    "negative": _SUM,
    "*": _PRODUCT,
    "^": _POWER,
}


def written(tree: Node) -> str:
    """Return the tree as text that reads back to the same value, with `a/2b` as `(a/2)*b`."""
    op, args = tree.op, tree.args
    match op:
        case "number":
            return str(tree.value).lower()
        case "symbol" | "constant" | "index":
            return str(tree.value)
        case "indexed":
            return f"{tree.value}_{{{written(args[0]).removesuffix(' + 0')}}}"
        case "Sum" | "Product":
            return f"{op}({written(args[0])}, ({tree.value}, {_listed(args[1:])}))"
        case "true" | "false":
            return op.capitalize()
        case "+":
            return _within(args[0], _SUM) + "".join(map(_term, args[1:]))
        case "negative":
            return f"-{_within(args[0], _PRODUCT)}"
        case "*":
            return _product(args)
        case "^":
            return f"{_within(args[0], _ATOM)}^{_within(args[1], _ATOM)}"
        case "not":
            return f"not {_within(args[0], _ATOM)}"
        case "piecewise":
            pieces = (_listed(args[i : i + 2]) for i in range(0, len(args), 2))
            return f"Piecewise({', '.join(f'({piece})' for piece in pieces)})"
        case "list" | "matrix":
            return f"[{_listed(args)}]"
        case "set":
            return f"{{{_listed(args)}}}"
    if op in _BINDING:
        return f" {op} ".join(_within(arg, max(_BINDING[op] + 1, _NOT)) for arg in args)
    return f"{tree.value or op}({_listed(args)})"


def _listed(items: tuple[Node, ...]) -> str:
    return ", ".join(map(written, items))


def _within(tree: Node, binding: int) -> str:
    return written(tree) if _BINDING.get(tree.op, _ATOM) >= binding else f"({written(tree)})"


def _term(term: Node) -> str:
    if term.op == "negative":
        return f" - {_within(term.args[0], _PRODUCT)}"
    return f" + {_within(term, _PRODUCT)}"


def _product(factors: tuple[Node, ...]) -> str:
    first = factors[0]
    text, has_divided = written(first) if first.op == "negative" else _within(first, _POWER), False
    for factor in factors[1:]:
        text = f"({text})" if has_divided else text
        has_divided = factor.op == "inverse"
        text += (
            f"/{_within(factor.args[0], _POWER)}" if has_divided else f"*{_within(factor, _POWER)}"
        )
    return text
