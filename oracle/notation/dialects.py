"""What other programs put on the clipboard, rewritten as the text that the grammar reads."""

import html
import re
import unicodedata

from oracle.notation.names import GREEK
from oracle.notation.rewriting import Stage, as_typed, nested, outermost, through

_PARENTHESES, _SQUARE, _BRACES = nested("(", ")"), nested("[", "]"), nested("{", "}")
_GREEK_LETTERS = {name: letter for letter, name in GREEK.items()}
_INVISIBLE = (
    "[\xad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060\u2064-\u206f\ufe00-\ufe0f\ufeff]"
)
# Greek and Cyrillic letters that look Latin, and Greek ones as Word's Symbol font stores them.
_LOOKALIKES = {
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧАВЕКМНОРСТХаеорсух", "ABEZHIKMNOPTXABEKMHOPCTXaeopcyx", strict=True)),
    **{chr(0xF061 + place): x for place, x in enumerate("αβχδεφγηιϕκλμνοπθρστυϖωξψζ")},
}
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++|/\d++)?"
_TABLE_ROW = rf"[ \t]*+{_NUMBER}(?:(?:\t| {{2}})[ \t]*+{_NUMBER})++[ \t]*+(?:\n++|$)"
_LABEL = r"\s*+(?:[^\W\d]\w*+\s*+=\s*+)?"

CHARACTERS = Stage(
    r"[^\x00-\x7f]",
    [
        (_INVISIBLE, ""),
        ("[✅✔✓∎□\U0001f300-\U0001f6ff]", " "),
        ("[\u0391-\u03a7\u0410-\u0445\uf061-\uf07a]", lambda m: _LOOKALIKES.get(m[0], m[0])),
        # A function's application, a product and a separator, as Word and MathML mark them.
        (r"(?<=\d)\u2062(?=\d)", "*"),
        ("[\u2061-\u2063]", " "),
        ("[\uff01-\uff5e\uffe0-\uffe6]+", lambda m: unicodedata.normalize("NFKC", m[0])),
        ("[、。【】]", lambda m: m[0].translate(str.maketrans("、。【】", ",.[]"))),
    ],
)


def visible(text: str) -> str:
    """The text without invisible characters, and with full-width ones at their usual size."""
    return text if text.isascii() else through([CHARACTERS], as_typed(text)).text


_AFTER_EMPHASIS = r"(?:(?<=:\*\*)|(?=\s*+(?:$|[=≈,;:)]|\.(?!\d))|\s++\(?[A-Za-z]{3}))"
MARKUP = Stage(
    r"[#*_~<&\\“\"]",
    [
        (r"&(?:#\d{1,6}|#x[0-9a-fA-F]{1,5}|[A-Za-z]{2,8});", lambda m: html.unescape(m[0])),
        (r"<su([pb])>(.*?)</su\1>", lambda m: f"{'^' if m[1] == 'p' else '_'}{{{m[2]}}}"),
        (r"<(b|i|em|strong|code|var|span|p)>(.*?)</\1>", r"\2"),
        (r"~~[^~]+~~|<!--.*?-->|<br ?/?>\s*$", " "),
        # Markdown doubles the backslashes of LaTeX.
        (
            r"^(?=.*\\\\[a-z]{3})(?!.*\\begin)(?:[^\\]|\\\\)*+$",
            lambda m: m[0].replace("\\\\", "\\"),
        ),
        (r"(?<!\\)\\([-+*=.<>^~`])", r"\1"),
        # Emphasis opens only where an operator cannot stand.
        (
            rf"(?m)(^|[=≈:,;(→⇒∴•]|\b(?:is|and)\s)(\s*+)(\*{{1,3}}+|_{{1,3}}+)(?=\S)(.+?)\3{_AFTER_EMPHASIS}",
            r"\1\2\4",
        ),
        (r"^\s*+#++ ", " "),
        (r"(?s)^\s*+[“\"]([^“”\"]*+)[”\"]\s*$", r"\1"),
    ],
)


def _word_cases(found: re.Match[str]) -> str:
    rows = (row.replace("&", " & ") for row in outermost(found[1][1:-1], "@"))
    return r"\begin{cases}" + r" \\ ".join(rows) + r"\end{cases}"


def _word_matrix(found: re.Match[str]) -> str:
    return f" Matrix[{found[1][1:-1].replace('&', ',').replace('@', ';')};]"


#: Word's linear format, in which a whole run of letters and digits is one operand.
WORD = Stage(
    "[〖▒█■┤¦Ⓒ]|√\\([^()]*&",
    [
        ("[〖〗]", lambda m: "(" if m[0] == "〖" else ")"),
        (rf"(?:\{{\s*[█■]|Ⓒ)({_PARENTHESES})\s*┤?", _word_cases),
        (rf"[█■]({_PARENTHESES})", _word_matrix),
        (r"√\(([^()&]+)&", r"\\root[\1]("),
        (r"\(([^()¦]+)¦", r" binomial(\1,"),
        (r"(?<=[/^√])(?!ln|log|exp|sin|cos|max|min)-?(?:[^\W_]|\.\d){2,}+(?![_^(])", r"(\g<0>)"),
        (r"[▒├┤\"]", " "),
    ],
)


def _semicolons_as_commas(found: re.Match[str]) -> str:
    """Where Excel parts arguments by semicolons, a comma is a decimal mark."""
    if ";" not in found[0]:
        return found[0]
    return re.sub(r"(?<=\d),(?=\d)", ".", found[0]).replace(";", ",")


EXCEL = Stage(
    r"[A-Z]{2}\(|^\s*=",
    [
        (
            r"(?i)\bnorm\.?s?\.?dist(?=\()|\bnorm\.s\.inv(?=\()|(?<==)if(?=\()",
            lambda m: m[0].upper(),
        ),
        # Elsewhere these are names for an answer, as in PV(r, n) = ...
        (r"\b(?:N?PV|FV|PMT)(?=\(\s*[\d.])|(?<==)(?:N?PV|FV|PMT)(?=\()", r"Excel\g<0>"),
        (rf"(?<![\w.])[A-Z][A-Z.]++{_PARENTHESES}", _semicolons_as_commas),
        (r"\bNORM(?:\.S)?\.(?:DIST|INV)(?=\()", lambda m: m[0].replace(".", "")),
        # Excel's LOG is to base ten. A leading = or an LN shows that Excel wrote the text.
        (r"(?s)^(?:\s*=|(?=.*\bLN\()).*", lambda m: re.sub(r"\bLOG\(", "LOGTEN(", m[0])),
    ],
)


def _named_character(found: re.Match[str]) -> str:
    name = found[2] if found[1] else found[2].lower()
    others = {"exponentiale": "e", "imaginaryi": "I", "infinity": "∞"}
    return _GREEK_LETTERS.get(name) or others.get(name) or found[0]


def _normal_distribution(found: re.Match[str]) -> str:
    return f"{found[1] or ''}Normal{found[2]}DF[{found[3].strip() or '0, 1'},"


def _solutions(found: re.Match[str]) -> str:
    """Rewrite `{{x -> 1, y -> 2}, {x -> 3, y -> 4}}` as equations."""
    each = (x.strip() for x in outermost(found[0][1:-1], ","))
    joined = (" and ".join(outermost(x[1:-1], ",")) if x[:1] == "{" else x for x in each)
    joint = " or " if found[0][1:].lstrip()[:1] == "{" else " and "
    return re.sub("->|→", "=", joint.join(joined))


_MATHEMATICA_CALLS = (
    "Exp|Log|Log10|Log2|Sqrt|Abs|Max|Min|Sum|Product|If|Piecewise|CDF|PDF|Erf|Erfc|Binomial"
    "|Subscript|Power|Floor|Ceiling|Sign|Out|(?:Arc)?(?:Sin|Cos|Tan)h?"
)
MATHEMATICA = Stage(
    rf"\\\[[A-Z][A-Za-z]+\]|\b(?:{_MATHEMATICA_CALLS})\[|==.*\|\||\d\*\^|\{{\s*\w+\s*(?:->|→)",
    [
        (r"^\s*Out\[\d+\]\s*(?://\w+)?[=:]", " "),
        (r"\\\[(Capital)?(?:Curly)?([A-Za-z]+)\]", _named_character),
        (r"\bSubscript\[([^\[\],]+),([^\[\]]+)\]", r"\1_{\2}"),
        (r"(?<=[\d.])(?:`[\d.]*)?\*\^", "e"),
        (r"(?<![A-Za-z_])E(?=\s*\^)", "exp(1)"),
        (r"\bPi\b", "pi"),
        (r"\bLog(?=\[)", "LogBaseFirst"),
        (r"\bPiecewise(?=\[\s*\{)", "PiecesOrZero"),
        (r"\b(Inverse)?([CP])DF\[\s*NormalDistribution\[([^\[\]]*)\]\s*,", _normal_distribution),
        (rf"(?=\{{[\s{{]*+[^\W\d][\w{{}}]*\s*(?:->|→)){_BRACES}", _solutions),
        (r"\s\|\|\s", " or "),
    ],
)


def _spaced_rows(found: re.Match[str]) -> str:
    """Put commas in `[a b; c d]`, if its rows then have one length."""
    rows = [row.strip() for row in outermost(found[0][1:-1], "[;\n]") if row.strip()]
    gap = r"(?<![-+*/^\s])\s++(?![*/^]|[-+]\s)"
    entries = [outermost(row, gap) for row in rows]
    if len(rows) < 2 or len({*map(len, entries)}) > 1 or any(outermost(x, ",")[1:] for x in rows):
        return found[0]
    return f"[{'; '.join(', '.join(row) for row in entries)}]"


def _printed_array(found: re.Match[str]) -> str:
    """Put commas in an array of numbers, as NumPy prints it or as MATLAB takes it."""
    return found[1] + re.sub(r"(?<=[\d.\]])\s+(?=[-+\d.\[])", ", ", found[2])


def _printed_table(found: re.Match[str]) -> str:
    rows = [", ".join(line.split()) for line in found[3].splitlines() if line.strip()]
    return f"{found[1]}{found[2] or ''}[{'; '.join(rows)}]"


def _comprehension(found: re.Match[str]) -> str:
    limits = outermost(found[3][1:-1], ",")
    if len(limits) > 2:
        return found[0]
    first, last = ["0", *limits][-2:]
    return f"Sum({found[1]}, ({found[2]}, {first}, ({last}) - 1))"


#: MATLAB's notation, and what the consoles of Python and R print.
MATLAB = Stage(
    r"\.[*/^]|\.\.\.|~=|>>|ans|[\[\t#@]|\d  |[;\s]%|np\.|range\(",
    [
        (r"^\s*(?:>>+|@\([\w, ]*\)|ans\s*=|\[1\](?=\s++-?\d))|\.\.\.[ \t]*\n", " "),
        (r"(?<=;)[ \t]*+%.*|(?<=\s)#\s.*", " "),
        (r"(=[^%=]*[)A-Za-z])[ \t]++%[ \t]*+(?!per\b|ann|comp|cont|year)[A-Za-z]{3}.*", r"\1"),
        (r"^([^\[;]*+\[[^\[\];]++\])'[\s;]*$", r"\1"),
        (r"\bnp\.where(?=\()", "IF"),
        (rf"\bsum\((.+?) for (\w+) in range({_PARENTHESES})\)", _comprehension),
        (r"(?<!\\right)(?<!\\left)\.(?=[*/^])", ""),
        ("~=", "!="),
        (r"\bnp\.(?:float|int|complex)\d+(?=\()", ""),
        (rf"(?<![\w\\])(?=\[\s*+[^\[\s]){_SQUARE}", _spaced_rows),
        (rf"^({_LABEL})(\[(?:{_NUMBER}(?![-+.])|[\s\[\]])++)$", _printed_array),
        (rf"^({_LABEL})({_NUMBER} \*\s++)?((?:{_TABLE_ROW})++)\s*$", _printed_table),
    ],
)


def _desmos_pieces(found: re.Match[str]) -> str:
    pieces = [outermost(piece, ":") for piece in outermost(found[0][1:-1], ",")]
    is_condition = [len(x) == 2 and re.search("[<>=]", x[0]) for x in pieces]
    if not (is_condition[0] and all(is_condition[:-1])) or len(pieces[-1]) > 2:
        return found[0]
    rows = (f"{piece[-1]}, {piece[0] if len(piece) == 2 else 'True'}" for piece in pieces)
    return f" Piecewise[{'; '.join(rows)};]"


#: Applied once the LaTeX that Desmos copies has been made plain.
DESMOS = Stage(
    ":|normaldist",
    [
        (rf"(?=\{{[^:]*+:){_BRACES}", _desmos_pieces),
        (
            r"normaldist\s*\(([^()]*)\)\s*\.\s*cdf\s*\(",
            lambda m: f"NormalCDF({m[1].strip() or '0, 1'},",
        ),
    ],
)
