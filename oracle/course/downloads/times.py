"""The time of a submission, as Blackboard and Brightspace write it in a file's name."""

import re
from contextlib import suppress
from datetime import datetime

# How each month begins in English, French, Spanish, Portuguese, Dutch and German.
_MONTHS = (
    *("jan|ene", "f[eé][bv]", "m[aä]r|mrt|maa", "a[pvb]r", "ma[iy]|mei", "jun|juin"),
    *("jul|juil", "aug|ao[uû]|ago", "se[pt]", "o[cku]t", "nov", "d[eéi][cz]"),
)
_NUMERIC = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)\W(.*)")
_IN_WORDS = re.compile(r"(.*?)\b(\d{4})\b(.*)")
_CLOCK = re.compile(r"\D*?(\d\d?)[\Wh_]*(\d\d)(?:[-:_.](\d\d))?\W*(?:([ap])\W*m\W*)?")


def read_time(text: str) -> datetime | None:
    """Return the time, which has no zone, or None if the text could mean several.

    >>> read_time("Oct 1, 2026 1205 AM") == read_time("2026-10-01-00-05-00")
    True
    """
    text = text.lower()
    if date := _NUMERIC.fullmatch(text):
        year, month, day, rest = date.groups()
    elif date := _IN_WORDS.fullmatch(text):
        start, year, rest = date.groups()
        months = [n for n, x in enumerate(_MONTHS, start=1) if re.search(rf"\b(?:{x})", start)]
        days = re.findall(r"\d+", start)
        if len(months) != 1 or len(days) != 1:
            return None
        month, day = str(months[0]), days[0]
    if date and (clock := _CLOCK.fullmatch(rest)):
        hour, minute, second, half = clock.groups()
        hours = int(hour) % 12 + (12 if half == "p" else 0) if half else int(hour)
        with suppress(ValueError, OverflowError):
            return datetime(int(year), int(month), int(day), hours, int(minute), int(second or 0))
    return None
