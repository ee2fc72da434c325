"""Markdown, sentences and formulas as HTML with MathML.

Only a case's own text comes here. What a student wrote is escaped and no more.
"""

import re
from functools import cache, lru_cache
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin

from oracle.printing import displayed, latex
from oracle.reporting.mathml import maths

_INLINE_MATHS = re.compile(r"(?<![\\\w])\$(?!\s)([^$]+?)(?<!\s)\$(?!\d)")
_AS_WRITTEN = {
    "<=": "≤",
    ">=": "≥",
    "!=": "≠",
    r"\binf\b": "∞",
    r"(?<=\w)=(?=\S)": " = ",
    r"(?<=\d)j\b": "i",
    r"\bTrue\b": "yes",
    r"\bFalse\b": "no",
    r"\bNone\b": "none",
}


@cache
def _markdown() -> MarkdownIt:
    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    return reader.use(
        dollarmath_plugin,
        allow_digits=False,
        allow_labels=False,
        double_inline=True,
        renderer=lambda source, options: str(maths(source, options["display_mode"])),
    )


@lru_cache(maxsize=64)
def markdown(text: str) -> Markup:
    return Markup(_markdown().render(text))


def sentence(text: str) -> Markup:
    """Typeset plain text with `$maths$`, in which an asterisk is a product and not emphasis."""
    parts = _INLINE_MATHS.split(text.replace("$$", "$"))
    return Markup().join(maths(x) if i % 2 else _words(x) for i, x in enumerate(parts))


def _words(text: str) -> Markup:
    return Markup(re.sub(r"\b(None|True|False)\b", r"<code>\1</code>", str(escape(text))))


def evidence(text: str) -> str:
    """Return what a check found, which is worded for a terminal, in the signs of a page."""
    for pattern, written in _AS_WRITTEN.items():
        text = re.sub(pattern, written, text)
    return text


def formula(value: Any) -> Markup:
    """Typeset one formula within a sentence."""
    return maths(latex(value))


def formulas(value: Any, taken: str = "") -> list[Markup]:
    """Typeset a formula, or a list or mapping of them, as displays."""
    return [maths(line, block=True) for line in displayed(value, taken)]
