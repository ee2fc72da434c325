"""Rewriting Unicode, LaTeX and whatever else was pasted as plain text."""

import re
import unicodedata

from oracle.notation import dialects, numerals, prose
from oracle.notation.functions import CALLS, PREFIXES
from oracle.notation.names import GREEK, LETTER
from oracle.notation.rewriting import Plain, Rule, Stage, as_typed, nested, through

#: Bars whose side the writer has told us, as in `\left|`.
OPEN_BAR, CLOSE_BAR = "⟦", "⟧"

_SIGNS = {
    **dict.fromkeys("−–—‐‑‒⁃➖", "-"),
    **dict.fromkeys("×·⋅∙•∗⋆✕✖⨯", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("′’", "'"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("≈≃≅≡≔", "="),
    "ß": "β",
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
    **{start + name: letter for letter, name in GREEK.items() for start in ("", "up")},
    **dict.fromkeys((*_SPACING.split(), "mleft", "mright", "displaystyle", "textstyle", "rm"), " "),
    **dict.fromkeys(
        ("checkmark", "qed", "nonumber", "notag", "bf", "it", "large", "Large", "small"), " "
    ),
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac", "sfrac", "nicefrac"), r"\frac "),
    **dict.fromkeys(("binom", "dbinom", "tbinom"), r"\binom "),
    **dict.fromkeys(("cdot", "times", "ast", "star"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    **dict.fromkeys(("approx", "simeq", "equiv", "coloneqq"), "="),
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
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊₋₌ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥᵦᵧ"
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
    return plain if len(plain) == 1 or plain[1:] in _ACCENTS else letter


def _extreme(found: re.Match[str]) -> str:
    return f" {'min' if found[2] == '∧' else 'max'}({found[1]}, {found[3]})"


def _unboxed(found: re.Match[str]) -> str:
    """What is in a box. It keeps its braces where it is a part of a larger formula."""
    before, after = found.string[: found.start()].rstrip(), found.string[found.end() :].lstrip()
    is_part = re.search(r"[-*/^\d)}]$|\\cdot$|\\times$", before) or re.match(r"[*/^\w(]", after)
    return f" {found[1]}" if is_part and "=" not in found[1] else f" {found[1][1:-1]} "


def _series(found: re.Match[str]) -> str:
    operation = "sum" if found[1].lower() in ("∑", "σ", "sum", r"\sum") else "prod"
    return rf" \{operation}({found[2]})({found[3]})({found[4].strip('{}')})"


def _rows(found: re.Match[str]) -> str:
    """An environment as a call with rows, or as bare rows where it only lines them up."""
    name, body = found[1], re.sub(r"\\\\\s*$", "", found[2]).replace("\\\\", " ;")
    if name.endswith("matrix") or name == "array":
        return f" Matrix[{body.replace('&', ',')};]"
    if name == "cases" and re.search(r"&(?!\s*=)|\b(?:if|otherwise)\b", body):
        body = re.sub(r"&\s*,?\s*&|(?=\b(?:if|for|when|otherwise)\b)", "&", body)
        body = re.sub(r",?\s*&(?:[\s,&]|\\q?quad)*+", "&", body)
        body = re.sub(r",?\s*&\s*(?:(?:if|for|when)\b)?", ",", re.sub(r"[,.]\s*(?=;|$)", "", body))
        return f" Piecewise[{re.sub(r'otherwise|else', 'True', body)};]"
    return body.replace("&", " ")


_ESCAPED = re.compile(
    r"[\a\b\f\v](?=[a-z]{2})|\t(?=heta|au(?![a-z])|imes|ext|frac|ilde)|\r(?=ho|ight)"
)
_LATEX: list[Rule] = [
    (r"\\(?:text)?color\{\w*\}\s*(?=\{)", r"\\boxed"),
    (r"\\(?:hspace|tag|label|color)\*?\{[^{}]*\}|\\(?:no)?limits(?![a-z])", " "),
    (r"(?<=\\\\)\[[\d.]+(?:pt|e[mx]|[cm]m)\]", " "),
    (rf"\\(?:boxed|fbox|underline)\s*({nested('{', '}')})", _unboxed),
    # An array behind a lone brace is a list of cases.
    (
        r"(?s)\\left\s*\\(?:\{|lbrace)\s*\\begin\{(array|aligned|matrix)\}(?:\{[lcr| ]*\})?"
        r"(.*?)\\end\{\1\}\s*\\right\s*\.",
        r"\\begin{cases}\2\\end{cases}",
    ),
    # As Wikipedia's formulas are copied.
    (
        rf"^\s*\{{\\displaystyle\s*+(?:({nested('{', '}')})|(.*))\}}\s*$",
        lambda m: m[2] or m[1][1:-1],
    ),
    (r"\\\\\s*+&?\s*+(?==)", " "),
    (r"\{dcases\}", "{cases}"),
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
_UNICODE: list[Rule] = [
    (f"[{_RAISED}]+", lambda m: f"^{{{_on_the_line(m[0])}}}"),
    (f"[{_LOWERED}]+", lambda m: f"_{{{_on_the_line(m[0])}}}"),
    # Between two names or numbers, with no comparison in sight, ∧ is the smaller and ∨ the larger.
    (rf"(?<![\w^.])({_SIMPLE})\s*([∧∨])\s*({_SIMPLE})(?![\w^.]|.*[<>=≤≥≠∈])", _extreme),
    (r"[^\x00-\x7f]", _character),
    (f"[{''.join(_ACCENTS)}]", lambda m: f"_{{{_ACCENTS[m[0]]}}}"),
]
_PLAIN: list[Rule] = [
    (rf"[$`]|{_MODULE}|[.;]\s*$", " "),
    (r"\bnorm\.(cdf|pdf|ppf)", lambda m: f"norm{m[1].replace('ppf', 'inv')}"),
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
    (r"(?i)\blog(2|10)(?=\s*[(\[])", r"log_\1"),
]
_OPERATOR = r"\\sum|\\prod|[∑Σ∏Π]|\b[sS]um|\bprod"
_SERIES = (
    rf"({_OPERATOR})\s*_\s*[{{(]\s*({LETTER}+)\s*=([^{{}}()]+)[}})]"
    rf"\s*\^\s*({_GROUP}|{nested('(', ')', 1)}|\d+|inf|{LETTER})"
)
_STAGES = [
    dialects.CHARACTERS,
    dialects.MARKUP,
    dialects.WORD,
    dialects.EXCEL,
    dialects.MATHEMATICA,
    numerals.WRITTEN,
    Stage(r"\\", _LATEX),
    prose.LEAD_IN,
    Stage(r"[^\x00-\x7f]", _UNICODE),
    dialects.MATLAB,
    dialects.DESMOS,
    Stage("_", [(rf"({_OPERATOR})(\^(?:{_GROUP}|\w))(_{_GROUP})", r"\1\3\2"), (_SERIES, _series)]),
    Stage("", _PLAIN),
    numerals.MIXED,
]


def _unescaped(found: re.Match[str]) -> str:
    return "\\" + "abtnvfr"[ord(found[0]) - ord("\a")]


def with_backslashes(typed: str) -> str:
    """Restore the backslashes that a Python string has turned into control characters."""
    return _ESCAPED.sub(_unescaped, typed)


def as_plain(typed: str) -> Plain:
    plain = as_typed(typed).rewritten(_ESCAPED, _unescaped)
    return through(_STAGES, plain)
