"""Cutting text into the grammar's tokens. Here runs of letters split, and bars find their side."""

import re
from functools import lru_cache
from typing import Any

from lark import Token

from oracle.errors import suggestion
from oracle.notation.errors import LimitError, NotationError
from oracle.notation.functions import CALLS, PREFIXES, SYMPY_WORDS, WORDS
from oracle.notation.limits import MAX_DIGITS
from oracle.notation.names import GREEK, LETTER, SUBSCRIPT, Declared, spelled_out, usual_name
from oracle.notation.numerals import ONE_NUMBER
from oracle.notation.prose import bare
from oracle.notation.rewriting import through
from oracle.notation.series import WORK_IT_OUT
from oracle.notation.spelling import CLOSE_BAR, KNOWN_COMMANDS, OPEN_BAR, as_plain
from oracle.notation.tree import Node, constant, number, require_shallow, symbol

_PATTERNS = {
    "NUMBER": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
    "MEMBER": r"in\b\s*[(\[{]",
    "LETTERS": f"{LETTER}+",
    # Otherwise a sign after the caret belongs to an exponent.
    "POSITIVE_PART": r"[_^]\s*\{\s*\+\s*\}|(?<=[)\]}])\s*[_^]\+(?![0-9.])|\^\+(?![\w.(\\])",
    "_POWER": r"\^|\*\*",
    "COMPARISON": r"<=|>=|=<|!=|<>|==|:=|[<>=]",
    "SIGN": r"[-+±∓]",
    "_TIMES": r"\*",
    "_OVER": "/",
    "OPEN": r"[(\[{]",
    "CLOSE": r"[)\]}]",
    "BAR": f"[|{OPEN_BAR}{CLOSE_BAR}]",
    "_COMMA": ",",
    "SEMICOLON": ";",
    "FACTORIAL": "!(?!!)",
    "PERCENT": "%",
    "_AND": "&&?",
    "_UNDER": "_",
    "_FRAC": r"\\frac",
    "_BINOM": r"\\binom",
    "_ROOT": r"\\root",
    "SERIES": r"\\(?:sum|prod)(?=\()",
    "TILDE": "~",
    "SPACE": r"\s+",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PATTERNS.items()))
_KEYWORDS = {"and": "_AND", "or": "_OR", "not": "_NOT", "if": "_IF", "else": "_ELSE"}
_WHOLE_WORDS = {
    **dict.fromkeys(("inf", "Inf", "infinity", "Infinity", "oo"), constant("inf")),
    **dict.fromkeys(("True", "true", "TRUE"), Node("true")),
    **dict.fromkeys(("False", "false", "FALSE"), Node("false")),
    "EmptySet": Node("set"),
}
_UNWORKED = {"sum", "prod", "int", "lim", "partial", "Integral", "Integrate", "Limit"}
_KNOWN = re.compile("|".join(sorted({*GREEK.values(), *PREFIXES, *CALLS}, key=len, reverse=True)))
_WORD = re.compile(rf"{LETTER}(?:{LETTER}|[0-9])*")
_BRACKET_NEXT = re.compile(r"\s*[(\[{]")
_INVERSE_NEXT = re.compile(r"\s*\^\s*(?:-1|[{(]\s*-\s*1\s*[})])\s*[(\[{]")
_PUNCTUATION = re.compile(r"[,()\[\]{}]")
_STEP = re.compile(r" ?([A-Za-z])(?![A-Za-z0-9_])")
_DIGITS = re.compile("[0-9]*")
_PRIMES = re.compile(r"(?:\s*')*")
_ENDS_OPERAND = {"NUMBER", "NAME", "CLOSE", "_CLOSE_BAR", "FACTORIAL", "PERCENT", "POSITIVE_PART"}
_PARTNERS = {"(": ")", "[": "]", "{": "}", "|": "|"}


@lru_cache(maxsize=256)
def declared(names: tuple[str, ...]) -> Declared:
    return Declared((name, as_plain(name).text) for name in names)


class Scanner:
    """Cuts text into tokens. In SymPy's print (`sympy`), no run of letters is a product."""

    def __init__(
        self,
        typed: str,
        names: tuple[str, ...],
        functions: tuple[str, ...],
        sympy: bool,
        one_number: bool,
    ) -> None:
        self.typed = typed
        self._declared = declared(names)
        plain = as_plain(typed) if sympy else bare(as_plain(typed), self._declared.named)
        self._plain = through([ONE_NUMBER], plain) if one_number else plain
        self.text = self._plain.text
        self._functions = functions
        self._sympy = sympy
        self._tokens: list[Token] = []
        self._unclosed: list[Token] = []

    def tokens(self, start: int = 0) -> list[Token]:
        while start < len(self.text):
            found = _TOKEN.match(self.text, start)
            if found is None:
                raise self._stray(start)
            kind = str(found.lastgroup)
            if kind == "LETTERS":
                start = self._letters(start, found[0])
                continue
            if kind == "NUMBER":
                self._number(start, found[0])
            elif kind in ("OPEN", "MEMBER"):
                self._open(kind, found[0][-1], start)
            elif kind == "CLOSE":
                self._close(kind, found[0], start)
            elif kind == "BAR":
                self._bar(found[0], start)
            elif kind == "TILDE" and self._sympy:
                self._add("_NOT", "~", start)
            elif kind not in ("SPACE", "TILDE"):
                self._add(kind, found[0], start)
            start = found.end()
        if self._unclosed:
            last = self._unclosed[-1]
            hint = f'Add a "{_PARTNERS[last.value]}".'
            raise NotationError("A bracket is never closed", hint, last.start_pos, self.typed)
        return self._tokens

    def _add(self, kind: str, value: Any, start: int) -> None:
        self._tokens.append(Token(kind, value, self._plain.origins[start]))

    def _error(self, problem: str, hint: str, start: int) -> NotationError:
        return NotationError(problem, hint, self._plain.origins[start], self.typed)

    def _last(self, back: int = 1) -> str:
        return self._tokens[-back].type if len(self._tokens) >= back else ""

    def _stray(self, start: int) -> NotationError:
        command = re.match(r"\\([a-zA-Z]+)", self.text[start:])
        if self.text[start] in "∑∏∫∂" or (command and command[1] in _UNWORKED):
            return self._error("An operation is left undone", WORK_IT_OUT, start)
        if command:
            hint = suggestion(command[1], KNOWN_COMMANDS).strip() or "Write it as plain text."
            return self._error("There is an unknown LaTeX command", hint, start)
        if self.text.startswith(("..", "…"), start):
            return self._error("Dots leave something out", "Write it in full.", start)
        hint = "Write only the mathematics, with no units or remarks."
        return self._error("There is a character with no meaning here", hint, start)

    def _number(self, start: int, digits: str) -> None:
        mantissa, _, exponent = digits.lower().partition("e")
        if max(len(mantissa), len(exponent)) > MAX_DIGITS or abs(int(exponent or 0)) > MAX_DIGITS:
            hint = f"A number may have {MAX_DIGITS} digits, and a power of ten up to {MAX_DIGITS}."
            raise LimitError("A number is too long", hint, self._plain.origins[start], self.typed)
        touches = digits[0] == "." and self.text[start - 1 : start].isalnum()
        follows = self._last() == "NUMBER" and self._last(2) not in ("_POWER", "_UNDER", "PREFIX")
        is_grouped = self._last() == "_COMMA" and re.match(r"\d,0\d", self.text[start - 2 :])
        if touches or follows or is_grouped:
            hint = "Write 1234.5 with a point and no separators, and a product with *."
            raise self._error("Two numbers run together", hint, start)
        self._add("NUMBER", number(digits), start)

    def _open(self, kind: str, bracket: str, start: int) -> None:
        self._add(kind, bracket, start)
        self._unclosed.append(self._tokens[-1])
        require_shallow(len(self._unclosed))

    def _close(self, kind: str, bracket: str, start: int) -> None:
        if not self._unclosed:
            raise self._error("A bracket closes that was never opened", "Remove it.", start)
        opening = self._unclosed.pop()
        if bracket != _PARTNERS[opening.value] and opening.type != "MEMBER":
            hint = f'The "{opening.value}" before it needs a "{_PARTNERS[opening.value]}".'
            raise self._error("The brackets do not match", hint, start)
        self._add(kind, bracket, start)

    def _bar(self, bar: str, start: int) -> None:
        is_inside = bool(self._unclosed) and self._unclosed[-1].value == "|"
        if self._sympy:
            self._add("_OR", bar, start)
        elif bar == CLOSE_BAR or (bar == "|" and is_inside and self._last() in _ENDS_OPERAND):
            self._close("_CLOSE_BAR", "|", start)
        else:
            self._open("_OPEN_BAR", "|", start)

    def _letters(self, start: int, run: str) -> int:
        """Add the first name of a run of letters, and return where it ends."""
        kind, value, end = self._usual(start, run)
        own = self._declared.at(self.text, start)
        if own and own[1] >= end and not (self._sympy and kind == "CALL"):
            kind, value, end = "NAME", symbol(own[0]), own[1]
        if value == symbol("Delta") and (increment := self._increment(end)):
            value, end = increment
        if kind == "NAME" and value.op != "set" and value.value:
            return self._name(start, value, end)
        self._add(kind, value, start)
        return end

    def _increment(self, start: int) -> tuple[Node, int] | None:
        """The one name of `Δt`, given the end of its Δ. Before other letters, Δ is a factor."""
        found, named = _STEP.match(self.text, start), self._declared.named
        if not found or self._sympy or (named("Delta") and named(found[1])):
            return None
        spellings = (start + found[1] for start in ("Δ", "Delta_", "delta_", "d"))
        name = next(filter(None, map(named, spellings)), "Δt" if found[1] == "t" else None)
        return (symbol(name), found.end()) if name else None

    def _usual(self, start: int, run: str) -> tuple[str, Any, int]:
        """The token that starts here when no name is declared, and where it ends."""
        if not self.text[start - 1 : start].isalpha() and (whole := self._whole_word(start, run)):
            return whole
        known = _KNOWN.match(run)
        stem = run if self._sympy else known[0] if known else run[0]
        end = start + len(stem)
        if stem in PREFIXES:
            return "PREFIX", PREFIXES[stem], end
        word = spelled_out(stem)
        is_inverted = word == "Phi" and _INVERSE_NEXT.match(self.text, end)
        if word in CALLS and (is_inverted or _BRACKET_NEXT.match(self.text, end)):
            return "CALL", CALLS[word], end
        if word in ("max", "min", "abs") and stem == run and not SUBSCRIPT.match(self.text, end):
            raise self._error(f"{word} has no bracket", f"Write {word}(...).", start)
        if stem in CALLS and stem != "Phi" and not self._sympy:
            stem = run[0]
        return "NAME", *self._subscripted(stem, start + len(stem))

    def _whole_word(self, start: int, run: str) -> tuple[str, Any, int] | None:
        end = start + len(run)
        is_call = run in WORDS and self._last() not in _ENDS_OPERAND and self.text[end:][:1] in "(["
        if is_call and run.lower() in _KEYWORDS:
            return "CALL", WORDS[run], end
        if run.lower() in _KEYWORDS and (run.islower() or run.isupper()) and self._is_spaced(end):
            return _KEYWORDS[run.lower()], run, end
        if run in _WHOLE_WORDS and not SUBSCRIPT.match(self.text, end):
            return "NAME", _WHOLE_WORDS[run], end
        if run in ("nan", "NaN", "zoo") and not SUBSCRIPT.match(self.text, end):
            raise self._error(f"{run} is not a number", "Look for a division by zero.", start)
        word = _WORD.match(self.text, start)
        if word and _BRACKET_NEXT.match(self.text, word.end()):
            functions = WORDS | SYMPY_WORDS if self._sympy else WORDS
            if word[0] in _UNWORKED and not (word[0] == "sum" and self._has_several_arguments(end)):
                raise self._error("An operation is left undone", WORK_IT_OUT, start)
            if word[0] in functions and word[0] not in PREFIXES:
                return "CALL", functions[word[0]], word.end()
        return None

    def _is_spaced(self, end: int) -> bool:
        """Whether a word that ends here stands alone: in `2IF` and `(or)` it is a product."""
        return bool(re.match(r"\s+[^\s+*/^)=]|[(-]", self.text[end : end + 20]))

    def _subscripted(self, stem: str, end: int) -> tuple[Node, int]:
        digits = _DIGITS.match(self.text, end)
        subscripts, end = ([digits[0]], digits.end()) if digits and digits[0] else ([], end)
        pattern = re.compile(r"_(\{[^{}]+\}|[^\W_]+)") if self._sympy else SUBSCRIPT
        while found := pattern.match(self.text, end):
            subscripts.append(found[1])
            end = found.end()
        name = usual_name(stem, subscripts)
        constants = {"E": "e", "I": "I", "pi": "pi"} if self._sympy else {"e": "e", "pi": "pi"}
        return constant(constants[name]) if name in constants else symbol(name), end

    def _name(self, start: int, name: Node, end: int) -> int:
        """Add a name, which primes or several arguments can make an unknown function."""
        primes = _PRIMES.match(self.text, end)
        count, end = (primes[0].count("'"), primes.end()) if primes else (0, end)
        is_applied = re.match(r"\s*\(", self.text[end : end + 20])
        is_function = count or self._sympy or name.value in self._functions
        is_normal = name.value in ("N", "Phi") and not self._declared.named(name.value)
        if is_applied and is_normal and count == 1:
            self._add("CALL", "normpdf", start)
        elif is_applied and (is_function or self._has_several_arguments(end)):
            self._add("UNKNOWN", name.value + "'" * count, start)
        elif count:
            stem, _, index = name.value.partition("_")
            primed = usual_name(stem, [index, *["prime"] * count])
            self._add("NAME", symbol(self._declared.named(primed) or primed), start)
        else:
            self._add("NAME", name, start)
        return end

    def _has_several_arguments(self, start: int) -> bool:
        depth = 0
        for mark in (found[0] for found in _PUNCTUATION.finditer(self.text, start)):
            depth += (mark in "([{") - (mark in ")]}")
            if depth == 0 or (mark == "," and depth == 1):
                return depth == 1
        return False
