"""Markdown, LaTeX and SymPy as HTML with MathML, which a browser shows with no script or network.

Only a case's own text comes here. What a student wrote is escaped and no more.
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin

from oracle.case import Regimes

LONGEST_FORMULA = 4000
_INLINE_MATHS = re.compile(r"(?<![\\\w])\$(?!\s)([^$]+?)(?<!\s)\$(?!\d)")
# Function names get room, a leading minus gets none, and capital Greek stands upright.
_AS_TEX_SETS_THEM = [
    (
        re.compile(r"<mi>(ln|log|exp|sinh?|cosh?|tanh?|arc\w+)</mi>"),
        r'<mo lspace="0.15em" rspace="0.15em">\1</mo>',
    ),
    (
        re.compile(r"(&#x000(?:28|2C|3C|3D|3E|5B);</mo>)<mo>(&#x02212;</mo>)"),
        r'\1<mo form="prefix">\2',
    ),
    (re.compile(r"<mi>(&#x003(?:9.|A.);</mi>)"), r'<mi mathvariant="normal">\1'),
]
_PHI = sp.Function("Phi")


@lru_cache(maxsize=4096)
def maths(latex: str, block: bool = False) -> Markup:
    # The converter gives aligned rows their columns only under this name.
    source = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{split}", latex)
    try:
        mathml = convert(source, display="block" if block else "inline")
    except Exception:
        return Markup('<code class="unrendered">{}</code>').format(latex)
    for pattern, replacement in _AS_TEX_SETS_THEM:
        mathml = pattern.sub(replacement, mathml)
    return Markup(mathml)


@cache
def _markdown() -> MarkdownIt:
    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    return reader.use(
        dollarmath_plugin,
        allow_digits=False,
        allow_labels=False,
        double_inline=True,
        renderer=lambda latex, options: str(maths(latex, options["display_mode"])),
    )


@lru_cache(maxsize=64)
def markdown(text: str) -> Markup:
    return Markup(_markdown().render(text))


def sentence(text: str) -> Markup:
    """Typeset plain text with `$maths$`, in which an asterisk is a product and not emphasis."""
    parts = _INLINE_MATHS.split(text.replace("$$", "$"))
    return Markup().join(maths(x) if i % 2 else escape(x) for i, x in enumerate(parts))


def formulas(value: Any, block: bool = True) -> list[Markup]:
    """Typeset a formula, or a list or mapping of them, as lines of MathML."""
    if isinstance(value, Mapping):
        lines = [f"{_name(name)} = {_latex(entry)}" for name, entry in value.items()]
    elif isinstance(value, list | tuple):
        return [line for entry in value for line in formulas(entry, block)]
    else:
        lines = [] if value is None else [_latex(value)]
    too_long = Markup('<p class="quiet">A formula that is too long to show.</p>')
    return [maths(line, block) if len(line) < LONGEST_FORMULA else too_long for line in lines]


def _name(name: Any) -> str:
    return _words(name) if isinstance(name, str) else _latex(name)


def _words(text: str) -> str:
    return rf"\text{{{re.sub(r'[{}$]', '', text)}}}"


def _latex(value: Any) -> str:
    if isinstance(value, Regimes):
        rows = [
            f"{_latex(branch)} & "
            + (r"\text{otherwise}" if when in (True, sp.true) else rf"\text{{if }} {_latex(when)}")
            for branch, when in value.branches
        ]
        return r"\begin{cases}" + r"\\".join(rows) + r"\end{cases}"
    if isinstance(value, Mapping):
        entries = [f"{_name(name)} = {_latex(entry)}" for name, entry in value.items()]
        return r"\left(" + r",\ ".join(entries) + r"\right)"
    if isinstance(value, list | tuple):
        return r"\left[" + r",\ ".join(map(_latex, value)) + r"\right]"
    if isinstance(value, str) or value is None:
        return _words(value or "none")
    if isinstance(value, float):
        return str(sp.latex(sp.Float(value, 10)))
    if hasattr(value, "__array_interface__"):
        return _latex(value.tolist())
    if isinstance(value, sp.Basic) and value.has(sp.erf, sp.erfc):
        value = _with_normal_cdf(value)
    return str(sp.latex(value))


def _with_normal_cdf(formula: sp.Basic) -> sp.Basic:
    """Rewrite SymPy's error functions in terms of the normal distribution function."""
    formula = formula.replace(sp.erfc, lambda x: 2 * _PHI(-sp.sqrt(2) * x))
    return formula.replace(sp.erf, lambda x: 2 * _PHI(sp.sqrt(2) * x) - 1)
