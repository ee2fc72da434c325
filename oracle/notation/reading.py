"""Reading plain text, Unicode, LaTeX and SymPy's print into a tree. Nothing is ever executed."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from importlib.resources import files
from typing import Any

from lark import Lark, Token, UnexpectedToken
from lark.lexer import Lexer

from oracle.notation.errors import LimitError, NotationError
from oracle.notation.functions import CALLS, PREFIXES
from oracle.notation.limits import MAX_CHARACTERS
from oracle.notation.names import GREEK_WORD, LETTER, SUBSCRIPT
from oracle.notation.numerals import has_separators
from oracle.notation.spelling import as_plain
from oracle.notation.tokens import Scanner
from oracle.notation.tree import COLLECTIONS, Node, require_shallow, without_label
from oracle.notation.tree_builder import Builder

_PARTIAL = r"(?: ∂ | \\partial ) [\w\s^]++"
# What names an answer without being one symbol: `MC =`, `price =`, `k^{ss} =`, `V(k) =`,
# `∂C/∂S =`, `σ² =`.
_LABEL = re.compile(
    rf"""\s* (?! (?:{"|".join({*PREFIXES, *CALLS} - {"N"})}) \b | e\s*\^ )
    (?: [A-Z]+ | [A-Za-z]{{3,}} | {GREEK_WORD} | {LETTER} ) [0-9]*
    (?: _[A-Za-z]{{2,}} | {SUBSCRIPT.pattern} | \^\{{\s*[A-Za-z]{{2,}}\s*\}} | ' )*+
    (?: \s*[(\[] \s*{LETTER}[\w\s,]* [)\]] )?
    \s* :?= (?![=<>])
    | \s* (?: \\frac\s*\{{ )? \s* {_PARTIAL} (?: / | \}}\s*\{{ ) \s* {_PARTIAL} \}}? \s* = (?![=<>])
    | \s* (?: sigma | σ ) (?: {SUBSCRIPT.pattern} )? \s*\^ (?: 2 | \{{2\}} ) \s* = (?![=<>])""",
    re.VERBOSE,
)
_SIGN_CHOICES = ({"±": "+", "∓": "-"}, {"±": "-", "∓": "+"})


def read(
    text: str,
    names: Iterable[str] = (),
    *,
    functions: Iterable[str] = (),
    sympy: bool = False,
    labelled: bool = False,
    one_number: bool = False,
) -> Node:
    """The tree of `text`, in which `names` are symbols whatever they would otherwise mean.

    A bracket after one of `functions` is a call. `sympy` says that SymPy printed the text. With
    `labelled`, a leading `c =` is dropped. With `one_number` no list is wanted, so `0,35` and
    `1,000,000` are numbers.
    """
    require_short(text)
    reading = partial(_read, text, tuple(names), tuple(functions), sympy, labelled)
    if sympy or not (one_number and has_separators(as_plain(text).text)):
        return reading(False)
    with suppress(NotationError):
        if reading(False).op not in COLLECTIONS or re.fullmatch(r"\s*[\[{].*[\]}]\s*", text):
            return reading(False)
    tree = reading(True)
    if any(node.op in ("max", "min") for node in tree.walk()):  # they take any number of arguments
        raise NotationError("A comma has two readings", "Write decimals with a point.")
    return tree


def require_short(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"The answer is over {MAX_CHARACTERS} characters long", "Shorten it.")


@lru_cache(maxsize=1024)
def _read(
    text: str,
    names: tuple[str, ...],
    functions: tuple[str, ...],
    sympy: bool,
    labelled: bool,
    one_number: bool,
) -> Node:
    scanner = Scanner(text, names, functions, sympy, one_number)
    label = _LABEL.match(scanner.text) if labelled else None
    # In `x = 1, y = 2` the first name labels only the first entry.
    has_one_label = label and "=" not in re.sub("[<>!]=", "", scanner.text[label.end() :])
    tokens = scanner.tokens(label.end() if label and has_one_label else 0)
    if not tokens:
        raise NotationError("There is no answer to read", "Type a number or a formula.")
    if any(token.type == "SIGN" and token.value in "±∓" for token in tokens):
        tree = _either(*(_parsed(_with_signs(tokens, signs), text) for signs in _SIGN_CHOICES))
    else:
        tree = _parsed(tokens, text)
    require_shallow(tree.depth)
    return without_label(tree) if labelled else tree


def _with_signs(tokens: list[Token], signs: dict[str, str]) -> list[Token]:
    return [x.update(value=signs.get(x, x.value)) if x.type == "SIGN" else x for x in tokens]


def _either(first: Node, second: Node) -> Node:
    """The two readings of a text with ± in it, as one answer."""
    if first.kind == "relation":
        return Node("or", (first, second))
    return Node("set", (*first.parts("set"), *second.parts("set")))


def _parsed(tokens: list[Token], text: str) -> Node:
    parser = _parser().parse_interactive()
    token = tokens[0]
    try:
        for token in tokens:
            parser.feed_token(token)
        return parser.feed_eof(token)
    except UnexpectedToken as error:
        token = error.token
    except NotationError as error:
        raise type(error)(error.problem, error.hint, token.start_pos, text) from None
    # Raised out here, since Dask pickles an error's context, and Lark's holds the whole parser.
    raise _unexpected(token, text)


def _unexpected(token: Token, text: str) -> NotationError:
    if token.type == "$END":
        return NotationError("Something is missing", "Finish the formula.", len(text), text)
    hint = {
        "_UNDER": "A subscript follows a name, as in k_t or k_{t+1}.",
        "_COMMA": "A comma parts the entries of a list or the arguments of a function.",
    }.get(token.type, "A number, a name or an opening bracket has to come before it.")
    return NotationError("The formula breaks off", hint, token.start_pos, text)


class _Scanned(Lexer):
    """An empty lexer, which Lark requires though it is handed finished tokens."""

    def __init__(self, _: Any) -> None:
        pass

    def lex(self, *_: Any) -> Iterator[Token]:
        return iter(())


@cache
def _parser() -> Lark:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer=_Scanned, transformer=Builder())
