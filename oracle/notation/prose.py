"""The words and units around an answer. Only those that cannot change its meaning are dropped."""

import re
from collections.abc import Callable

from oracle.notation.errors import NotationError
from oracle.notation.names import GREEK_WORD
from oracle.notation.rewriting import Plain, Stage, through

_LEAD = (
    r"(?:(?:the|my|our|final)\s++){0,2}(?:answer|solution|result|ans)\b"
    r"[ \t]*+(?:is\b\s*+:?|[:=\n]|\.\s)"
    r"|(?:a|q\d*+):\s|(?:therefore|thus|hence|then|finally|i\s(?:get|got|think)|it\sis|it's|it\sfollows"
    r"|(?:[a-z]++,?\s){0,9}?(?:we\s(?:get|have|find|obtain)|gives(?:\sus)?|yields))(?:\sthat)?[\s,:]"
    # A bare "So" may be meant for S₀.
    r"|so(?:,|\s(?=[^=]*+=|[a-z]++\s[a-z]{2}))|(?:in|at|by|from|using)\s[a-z]{3,}+(?:\s[a-z]++){0,5},"
    r"|(?:yes,?\s|it\sholds\s)?(?:if\sand\s)?(?:only\s)?"
    r"(?:iff?|when(?:ever)?)\s(?=[^,;]*[<>≤≥][^,;]*$)"
    r"|[∴⇒⟹→⇔•]|=>|\\(?:therefore|implies|(?:Long|R)r?ightarrow)\b"
)
#: What leads into an answer. It may hold a comma, so it goes before an answer is taken apart.
LEAD_IN = Stage(r"[a-zA-Z]{2}|:|[^\x00-\x7f]|=>", [(rf"(?i)^(?:[\s$]*+(?:{_LEAD}))++", " ")])

_WORD = r"[A-Za-z][A-Za-z'-]*+"
#: Words that name the answer, as in "The forward price is" or "Optimal saving:".
PHRASE = re.compile(
    rf"""\s*+ (?= [A-Za-z]{{3}} )
    (?P<phrase> {_WORD} (?: \s++{_WORD} ){{0,9}}? )
    (?: \s++ (?: is | are | equals | will\sbe ) \b
        (?: \s++ (?: equal\sto | given\sby | worth ) )? \s*+ :?
    | \s*+ :(?!=) | (?<= \s[a-z]{{3}} | [a-z]{{4}} ) \s*+ =(?![=<>]))""",
    re.VERBOSE,
)
_MATHEMATICAL = re.compile(rf"{GREEK_WORD.lower()}|^(?:ln|log|exp|sqrt|sin|cos|tan)|['-]")
_CHANGES_IT = {"if", "not", "never", "no", "minus", "negative", "twice", "half", "times", "wrong"}
_ROUGHLY = r"\b(?:approximately|approx\b\.?|about|roughly|around|exactly)(?=\s++[-\d.])"
_REMARK = (
    r"(?:by(?=\s[A-Za-z]{3})|since|because|using|from|rounded|approx\w*+"
    r"|to\s\w+\s(?:d\.?p|s\.?f|dec|sig)|\d\s?(?:d\.?p|s\.?f))"
)
_AROUND = Stage(
    r"[a-z]\.?[a-z]",
    [
        (_ROUGHLY, " "),
        (r"(?:,\s*+|\s)(?:for|when|provided(?:\sthat)?)\s(?=[^,;]*[<>])", " if "),
        (rf"\s[(\[]{_REMARK}[^()\[\]]*+[)\]][\s.]*+$", " "),
        (
            r",?\s(?:since|because|i\.e(?=\.\s[\d.]++%?\.?$)|rounded\sto|to\s\w+\s(?:decimal|significant|d\.?p))\b.*",
            " ",
        ),
    ],
)

_SCALES = {
    "percent|per cent": "%",
    "bps|basis points?": "/10000",
    "thousand": "*1000",
    "million|mln": "*10^6",
    "billion|bn": "*10^9",
    "trillion": "*10^12",
}
_CODES = "USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|RMB|INR|SEK|NOK|DKK"
_UNIT = (
    rf"{_CODES}|(?:(?:US )?dollar|euro|pound|franc|rupee|unit|share|contract|option|worker|good"
    r"|util|year|quarter|month|week|day|hour|period|step|firm|person|household)s?"
    r"|yen|yuan|yrs|hrs|annum|capita"
)
_COMPOUNDING = r"(?:semi-?)?annual(?:ly|i[sz]ed)?|quarterly|monthly|continuously|compounded|p\.a\.?"
_ENDS = r"(?=\s*+(?:$|[,;.)\]}]|(?:and|where|with)\s))"
_SCALED = re.compile(rf"(?i)(?<=[\d)}}])\s*+({'|'.join(_SCALES)})\b")
_UNITS = re.compile(
    rf"(?i)(?<=[\w)\]}}%.])(?:(?:\s++|(?<=[\d%])|\s*+/\s*+)(?:(?:per|an?|each)\s++)?(?:{_UNIT})(?![\w(])"
    rf"|,?\s++(?:{_COMPOUNDING})(?!\w)|\s++\((?:\s?(?:per|in|{_UNIT}|{_COMPOUNDING})\b)++\))++{_ENDS}"
    rf"|(?<!\w)(?:{_CODES})(?=\s*+-?\d)"
)
_TIMES_TEN = re.compile(r"(?<=\d)\s*+[xX]\s*+(?=10\s*+(?:\^|\*\*))")


def is_prose(phrase: re.Match[str]) -> bool:
    """Whether a match of PHRASE is words, and not a formula such as `beta gamma =`."""
    words = phrase["phrase"].lower().split()
    if not phrase[0].endswith("="):
        return _CHANGES_IT.isdisjoint(words)
    is_worded = len(words) > 1 and all(len(x) > 1 and not _MATHEMATICAL.search(x) for x in words)
    return is_worded and _CHANGES_IT.isdisjoint(words)


def bare(plain: Plain, is_name: Callable[[str], object]) -> Plain:
    """Return the text without the words around its mathematics. No name is taken for a word."""

    def has_names(words: str) -> bool:
        return any(is_name(x) or all(map(is_name, x)) for x in re.findall(r"[^\W\d]{2,}", words))

    def scale(found: re.Match[str]) -> str:
        by = next(x for words, x in _SCALES.items() if re.fullmatch(words, found[1].lower()))
        return found[0] if has_names(found[0]) else by

    if not re.search(r"[A-Za-z]{2}|[a-z]\.[a-z]|x\s*10", plain.text):
        return plain
    if re.search(r"\d\s*(?:¢|cents?\b|pence\b)", plain.text):
        raise NotationError("An amount in cents has two readings", "Give the number alone.")
    phrase = PHRASE.match(plain.text)
    if phrase and is_prose(phrase) and not (phrase[0].endswith("=") and has_names(phrase[0])):
        plain = Plain(plain.text[phrase.end() :], plain.origins[phrase.end() :])
    plain = through([_AROUND], plain).rewritten(_SCALED, scale)
    plain = plain.rewritten(
        _TIMES_TEN, lambda found: found[0] if is_name(found[0].strip()) else "*"
    )
    return plain.rewritten(_UNITS, lambda found: found[0] if has_names(found[0]) else " ")
