"""Rewriting Unicode and LaTeX as plain text, while remembering where each character came from."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from oracle.notation.functions import CALLS, PREFIXES
from oracle.notation.names import GREEK, LETTER

#: Bars whose side the writer has told us, as in `\left|`.
OPEN_BAR, CLOSE_BAR = "⟦", "⟧"

_SIGNS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙•∗⋆", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("′’", "'"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("≈≡≔", "="),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\u2062\ufeff", ""),
    "″": "''",
    "≠": "!=",
    "∣": "|",
    "ˆ": "^",
    "∆": "Δ",
    "∅": "{}",
    "∞": " inf ",
    "∧": " and ",
    "∨": " or ",
    "¬": " not ",
    "∈": " in ",
    "√": " sqrt ",
    "∛": " cbrt ",
    "⌊": " floor(",
    "⌋": ")",
    "⌈": " ceil(",
    "⌉": ")",
}
_SPACING = "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr quad qquad"
_COMMANDS = {
    **{name: f" {name} " for name in (*PREFIXES, *CALLS) if name != "N"},
    **{name: letter for letter, name in GREEK.items()},
    **dict.fromkeys((*_SPACING.split(), "mleft", "mright", "displaystyle", "textstyle", "rm"), " "),
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac", "nicefrac"), r"\frac "),
    **dict.fromkeys(("binom", "dbinom", "tbinom"), r"\binom "),
    **dict.fromkeys(("cdot", "times", "ast", "star"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("approx", "equiv", "coloneqq"), "="),
    **dict.fromkeys(("land", "wedge"), "∧"),
    **dict.fromkeys(("lor", "vee"), "∨"),
    **dict.fromkeys(("lnot", "neg"), "¬"),
    **dict.fromkeys(("emptyset", "varnothing"), "∅"),
    "varPhi": "Φ",
    "lt": "<",
    "gt": ">",
    "div": "/",
    "pm": "±",
    "mp": "∓",
    "infty": "∞",
    "in": "∈",
    "lvert": OPEN_BAR,
    "rvert": CLOSE_BAR,
    "vert": "|",
    "prime": "'",
    "ell": " l",
    "lfloor": "⌊",
    "rfloor": "⌋",
    "lceil": "⌈",
    "rceil": "⌉",
    "lbrace": "{",
    "rbrace": "}",
}
KNOWN_COMMANDS = tuple(_COMMANDS)
_ACCENTS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde", "\u0307": "dot"}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵃᵇᶜᵈᵉᵏᵐᵖʳˢᵗˣʸᵀᴺᵅᵝᵞᵟᶿ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥᵦᵧ"
_FONT = r"\\(?:text(?:rm|it|bf)?|math(?:rm|it|bf|bb|cal|sf)|operatorname|boldsymbol|bm|mbox)\s*"
_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_SIMPLE = rf"[0-9]+|{LETTER}(?:[0-9]+|_\w|_\{{[^{{}}]*\}})?"
_MODULE = r"\b(?:np|numpy|math|sp|sympy|scipy|stats)\."


def _on_the_line(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("ɑ", "α").replace("−", "-")


def _character(found: re.Match[str]) -> str:
    letter = found[0]
    if letter in _SIGNS or letter in GREEK:
        return _SIGNS.get(letter, letter)
    plain = unicodedata.normalize("NFKD", letter)
    if "⁄" in plain:
        return f"({plain.replace('⁄', '/')})"
    return plain if len(plain) == 1 or plain[1:] in _ACCENTS else letter


def _extreme(found: re.Match[str]) -> str:
    return f" {'min' if found[2] == '∧' else 'max'}({found[1]}, {found[3]})"


def _rows(found: re.Match[str]) -> str:
    """An environment as a call with rows, or as bare rows where it only lines them up."""
    name, body = found[1], re.sub(r"\\\\\s*$", "", found[2]).replace("\\\\", " ;")
    if name.endswith("matrix") or name == "array":
        return f" Matrix[{body.replace('&', ',')};]"
    if name == "cases" and re.search(r"&(?!\s*=)", body):
        body = re.sub(r",?\s*&\s*(?:(?:if|for|when)\b)?", ",", re.sub(r"[,.]\s*(?=;|$)", "", body))
        return f" Piecewise[{re.sub(r'otherwise|else', 'True', body)};]"
    return body.replace("&", " ")


_Replacement = str | Callable[[re.Match[str]], str]
_ESCAPED = re.compile(
    r"[\a\b\f\v](?=[a-z]{2})|\t(?=heta|au(?![a-z])|imes|ext|frac|ilde)|\r(?=ho|ight)"
)
_LATEX: list[tuple[str, _Replacement]] = [
    (r"(?s)\\boxed\s*\{(.*)\}", r" \1"),
    (r"\\hspace\{[^{}]*\}", " "),
    (rf"\{{((?:[^{{}}]|{_GROUP})*?)\\over\b((?:[^{{}}]|{_GROUP})*)\}}", r"(\\frac{\1}{\2})"),
    (rf"(?<=[_^]){_FONT}(?=\{{)", ""),
    (rf"{_FONT}(?:\{{([^{{}}]*)\}}|(?<=\s)(\w))", lambda m: f" {m[1] or m[2] or ''} "),
    (
        r"(?s)\\begin\{([pbB]?matrix|smallmatrix|array|cases|align(?:ed)?\*?|equation\*?)\}"
        r"(?:(?<=array\})\{[lcr| ]*\})?(.*?)\\end\{\1\}",
        _rows,
    ),
    (r"\\\\", ";"),
    (r"\\left\s*(?:\||\\vert\b)", OPEN_BAR),
    (r"\\right\s*(?:\||\\vert\b)", CLOSE_BAR),
    (r"\\(?:left|right)\.|\\[ ,;:!()\[\]$]", " "),
    (r"\\([{}%_])", r"\1"),
    # LaTeX lets the subscript follow the power.
    (r"\^(\\[a-zA-Z]+)(_(?:\{[^{}]*\}|\w))", r"\2^\1 "),
    (r"\\([a-zA-Z]+)", lambda m: _COMMANDS.get(m[1], m[0])),
    (
        r"\\(?:wide)?(bar|overline|hat|tilde|dot)\s*(?:\{\s*([^{}]+?)\s*\}|(\w))",
        lambda m: f" {m[2] or m[3]}_{{{m[1].replace('overline', 'bar')}}}",
    ),
    # Without braces, an argument of \frac is one character.
    (r"(\\frac|\\binom)\s*(\w)", r"\1{\2}"),
    (rf"((?:\\frac|\\binom)\s*{_GROUP})\s*(\w)", r"\1{\2}"),
    (r"sqrt\s*\[", r"\\root["),
]
_UNICODE: list[tuple[str, _Replacement]] = [
    (f"[{_RAISED}]+", lambda m: f"^{{{_on_the_line(m[0])}}}"),
    (f"[{_LOWERED}]+", lambda m: f"_{{{_on_the_line(m[0])}}}"),
    # Between two names or numbers, with no comparison in sight, ∧ is the smaller and ∨ the larger.
    (rf"(?<![\w^.])({_SIMPLE})\s*([∧∨])\s*({_SIMPLE})(?![\w^.]|.*[<>=≤≥≠∈])", _extreme),
    (r"[^\x00-\x7f]", _character),
    (f"[{''.join(_ACCENTS)}]", lambda m: f"_{{{_ACCENTS[m[0]]}}}"),
]
_PLAIN: list[tuple[str, _Replacement]] = [
    (rf"[$`]|{_MODULE}|[.;]\s*$", " "),
    (r"\bnorm\.(cdf|pdf|ppf)", lambda m: f"norm{m[1].replace('ppf', 'inv')}"),
    (r"(?<=\d)\{,\}(?=\d{3})", ""),
    (r"\+/-", "±"),
    (r"^\s*=(?![=<>])", " "),
    (r"\botherwise\b", " if True"),
    # An indicator: 1_{S > K}, with or without the braces of a set.
    (r"(?<![\w.^])1\s*_?\s*\{(\{)?([^{}<>]*[<>][^{}]*)(?(1)\})\}", r"(1 if \2 else 0)"),
    (r"\^\s*(?:\{\s*('+)\s*\}|('+))", lambda m: m[1] or m[2]),
    (
        rf"\^\s*(?:\*|\{{\s*\*\s*\}})|(?:(?<={LETTER})|(?<=[\d}}]))\*(?=\s*(?:[=<>]|\)\^))",
        "_{star}",
    ),
    (rf"(?<={LETTER})(\^(?:{_GROUP}|\d))(_(?:\{{[^{{}}]*\}}|\w))", r"\2\1"),
    (r"\b(log)(2|10)(?=\s*\()", r"\1_\2"),
]
_STAGES = [
    (applies, [(re.compile(pattern), replacement) for pattern, replacement in rules])
    for applies, rules in (
        (lambda text: "\\" in text, _LATEX),
        (lambda text: not text.isascii(), _UNICODE),
        (lambda _: True, _PLAIN),
    )
]


@dataclass(frozen=True)
class Plain:
    """Rewritten text. `origins[i]` is where `text[i]` was typed, with one more for the end."""

    text: str
    origins: list[int]

    def rewritten(self, pattern: re.Pattern[str], replacement: _Replacement) -> "Plain":
        pieces, origins, done = [], [], 0
        for found in pattern.finditer(self.text):
            new = found.expand(replacement) if isinstance(replacement, str) else replacement(found)
            start, end = found.span()
            pieces += [self.text[done:start], new]
            origins += self.origins[done:start]
            origins += (self.origins[min(start + i, end - 1)] for i in range(len(new)))
            done = end
        if not pieces:
            return self
        return Plain("".join(pieces) + self.text[done:], origins + self.origins[done:])


def _unescaped(found: re.Match[str]) -> str:
    return "\\" + "abtnvfr"[ord(found[0]) - ord("\a")]


def with_backslashes(typed: str) -> str:
    """Restore the backslashes that a Python string has turned into control characters."""
    return _ESCAPED.sub(_unescaped, typed)


def as_plain(typed: str) -> Plain:
    plain = Plain(typed, list(range(len(typed) + 1))).rewritten(_ESCAPED, _unescaped)
    for applies, rules in _STAGES:
        if applies(plain.text):
            for pattern, replacement in rules:
                plain = plain.rewritten(pattern, replacement)
    return plain
