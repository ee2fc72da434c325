"""Numbers as people write them: mixed, with currency signs, or with commas and spaces in them."""

import re
import unicodedata

from oracle.notation.errors import NotationError
from oracle.notation.rewriting import Stage

_VULGAR = "¼-¾⅐-⅞"
# A whole number, where it is no subscript, power, denominator or argument of a bare function.
_WHOLE = (
    r"(?P<before>(?:[_^/√]|\*\*|sqrt|ln|log|exp|sin|cos|tan|[^\W\d])?\s*+)(?<![\d.])(?P<whole>\d++)"
)
_FRACTION = r"(?:\s*+\\frac\s*+\{\s*+(\d++)\s*+\}\s*+\{\s*+(\d++)\s*+\}|[ ]++(\d++)[ ]?/[ ]?(\d++))"
_POWERS = {"k": 3, "m": 6, "bn": 9}
_CURRENCY = "[€£¥₹₩₽₺₪]"


def _with_vulgar(found: re.Match[str]) -> str:
    fraction = unicodedata.normalize("NFKC", found[2]).replace("⁄", "/")
    return f"({found[1]}+{fraction})" if found[1] else f"({fraction})"


def _mixed(found: re.Match[str]) -> str:
    top, bottom = (digits for digits in found.groups()[2:] if digits)
    before = found["before"]
    is_spaced_name = len(before) > 1 and before[0].isalpha() and before[1:].isspace()
    if (before.strip() and not is_spaced_name) or float(top) >= float(bottom):
        return found[0]
    return f"{before}({found['whole']}+{top}/{bottom})"


def _repeating(found: re.Match[str]) -> str:
    whole, fixed, period = found.groups()
    return f"({whole}.{fixed}0+{period}/{'9' * len(period)}{'0' * len(fixed)})"


def _is_money(found: re.Match[str]) -> bool:
    """Whether its `sign` is a currency's, and not the last $ of a pair around some LaTeX."""
    return found["sign"] != "$" or found.string.count("$", 0, found.start()) % 2 == 0


def _euros(found: re.Match[str]) -> str:
    raise NotationError("The point in an amount of euros has two readings", "Leave out the sign.")


def _bracketed_sum(found: re.Match[str]) -> str:
    raise NotationError(
        "An amount in brackets may be a loss, as accountants write it", "Write it with its sign."
    )


#: Applied before LaTeX and Unicode are made plain.
WRITTEN = Stage(
    rf"[{_VULGAR}⁄$,]|{_CURRENCY}|\\",
    [
        (
            rf"(?:(?<![\w.])(?:(?<![_^/])|(?=\d++\S))(\d++)\s?)?([{_VULGAR}]|[⁰¹²³⁴-⁹]+⁄[₀-₉]+)",
            _with_vulgar,
        ),
        (r"(?<![\w.])(\d++)\.(\d*+)\\(?:overline|bar)\s*\{(\d++)\}", _repeating),
        (rf"^\s*\(\s*(?:\\?\$|{_CURRENCY})\s*[\d,.]+\s*\)\s*$", _bracketed_sum),
        (r"€\s*+[1-9]\d{0,2}\.\d00(?![\d.,])|(?<![\d.,])[1-9]\d{0,2}\.\d00\s*+€", _euros),
        # Dollars, pounds, yen and rupees have no decimal comma.
        (
            r"(?P<sign>\\\$|[£¥₹]|(?<!R)\$(?=[^$]*+$))\s*+[1-9]\d{0,2}(?:,\d\d(?=,))*+(?:,\d{3})++(?!\d)",
            lambda m: m[0].replace(",", "") if _is_money(m) else m[0],
        ),
        (
            r"(?P<sign>\\?\$(?=[^$]*+$)|[£€])([\d.]++)([kK]|[mM]|bn)(?![\w^(])",
            lambda m: f" {m[2]}e{_POWERS[m[3].lower()]}" if _is_money(m) else m[0],
        ),
        (
            rf"\b(?:US|AU|CA|NZ|HK)\\?\$|^R\$(?=\s*\d)|{_CURRENCY}|\\(?:euro|pounds|yen|textdollar)\b(?:\{{\}})?",
            " ",
        ),
        (r"(?<![\d.])[1-9]\d{0,2}(?:\{,\}\d{3})++(?!\d)", lambda m: m[0].replace("{,}", "")),
        (r"(?<=\d)\{,\}(?=\d)", "."),
    ],
)
#: Applied to plain text.
MIXED = Stage(r"\d\s*\\frac|\d +\d", [(rf"{_WHOLE}{_FRACTION}(?![.\d]|\s*(?:\^|\*\*|!))", _mixed)])

#: Digits with a comma, a space or an apostrophe among them, or with several points.
SEPARATED = re.compile(r"(?<![\w.])(?<!_\{)(?<!_\()\d++(?:[.,']\d++| \d{3}(?!\d))++")
_GROUPED = re.compile(r"(?:[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*+)(?:(?!\1)[.,](\d+))?")


def has_separators(text: str) -> bool:
    """Whether a number in it may have a comma or the like in it. `(1,2)` is only ever a pair."""
    if re.fullmatch(r"[^,]*?(?:^|=)\s*[(\[{][^()\[\]{};]*[)\]}]\s*", text):
        return False
    return any(not re.fullmatch(r"\d+\.\d+", number) for number in SEPARATED.findall(text))


def _with_a_point(found: re.Match[str]) -> str:
    text, grouped = found[0], _GROUPED.fullmatch(found[0])
    if re.fullmatch(r"\d+[.,]\d+", text):
        if grouped and "," in text:
            readings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            raise NotationError(f"The comma in {text} has two readings", f"Write {readings}.")
        return text.replace(",", ".")
    if not grouped:
        return text
    whole = re.sub(r"\D", "", text[: grouped.start(2)] if grouped[2] else text)
    return f"{whole}.{grouped[2]}" if grouped[2] else whole


#: For text in which one number is wanted, so that no comma parts two entries.
ONE_NUMBER = Stage(r"\d", [(SEPARATED.pattern, _with_a_point)])
