r"""A symbol's name in LaTeX.

>>> for name in "k_next V_k_next k_dot c_young lam1 de_dw".split():
...     print(symbol_latex(name))
k^{\prime}
V_{k^{\prime}}
\dot{k}
c_{\mathrm{young}}
\lambda_{1}
\frac{de}{dw}
"""

import re
from functools import lru_cache

GREEK = re.compile(
    r"(?:var)?(?:epsilon|theta|phi)|alpha|beta|zeta|eta|iota|kappa|mu|nu|rho|tau|chi"
    r"|[Gg]amma|[Dd]elta|Theta|[Ll]ambda|[Xx]i|[Pp]i|[Ss]igma|[Uu]psilon|Phi|[Pp]si|[Oo]mega"
)
_SPELLINGS = {"lam": "lambda", "eps": "varepsilon", "epsilon": "varepsilon"}
_ACCENTS = {"dot": r"\dot", "bar": r"\bar", "hat": r"\hat", "tilde": r"\tilde"}
_RAISED = {"next": r"\prime", "star": "*", "steady": "*"}
_LETTER = rf"(?:[A-Za-z]|{GREEK.pattern})"
# Differentials, which are written with two letters.
_DIFFERENTIAL = re.compile(rf"d([tA-Zrx]|{GREEK.pattern})")


def words(text: str) -> str:
    """Return a name or a phrase as upright text."""
    return r"\text{" + re.sub(r"[{}$\\]", "", text).replace("_", " ") + "}"


def is_letter(word: str) -> bool:
    """Whether a word is one Latin or Greek letter, perhaps with a number."""
    stem = word.rstrip("0123456789")
    return len(stem) == 1 or stem in _SPELLINGS or bool(GREEK.fullmatch(stem))


def name_latex(name: str) -> str:
    """Return the name of an output: as a symbol if it reads as one, and otherwise in words.

    A name between dollar signs is LaTeX already.
    """
    if name.startswith("$"):
        return name.strip("$")
    is_slope = re.fullmatch(rf"d{_LETTER}_d{_LETTER}", name)
    is_symbol = name.isidentifier() and (is_letter(re.sub("(?<=^.)next|_.*", "", name)) or is_slope)
    is_phrase = re.search("^E_|_(over|per|at|of|to|if|is)_", name)
    return symbol_latex(name) if is_symbol and not is_phrase else words(name)


@lru_cache(maxsize=4096)
def symbol_latex(name: str, date: str = "") -> str:
    """Return the name in LaTeX, with `date` as its last subscript."""
    if "\\" in name or "{" in name:
        return f"{{{name}}}_{{{date}}}" if date else name
    if found := re.fullmatch(rf"d({_LETTER})_d({_LETTER})", name):
        return rf"\frac{{d{_word(found[1])}}}{{d{_word(found[2])}}}"
    if found := re.fullmatch(r"d_(\w+)_d_(\w+)", name):
        top, bottom = map(symbol_latex, found.groups())
        return rf"\frac{{\partial {top}}}{{\partial {bottom}}}"
    if found := re.fullmatch(r"(\w+)\[(.+)\]", name):
        return rf"{words(found[1])}[{', '.join(map(_dated, found[2].split(', ')))}]"
    name, _, raised = name.partition("^")
    name = re.sub(r"^([A-Za-z])next(?=_|$)", r"\1_next", name.replace("'", "_next"))
    stem, *marks = [part for part in name.split("_") if part] or ["?"]
    if found := re.fullmatch(r"(\D+)(\d+)", stem):
        stem, marks = found[1], [found[2], *marks]
    if stem == "V" and marks[1:] and marks[-1] == "next":
        return f"V_{{{symbol_latex('_'.join(marks))}}}"  # the slope in tomorrow's state
    if found := _DIFFERENTIAL.fullmatch(stem):
        head = f"d{_word(found[1])}"
    elif is_letter(stem) or all(is_letter(x) or x.isdigit() or x in _RAISED for x in marks):
        head = _word(stem)
    else:
        head, marks = words(" ".join([stem, *marks])), []
    for accent in (_ACCENTS[x] for x in marks if x in _ACCENTS):
        head = f"{accent}{{{head}}}"
    below = [_word(x) for x in marks if x not in _ACCENTS and x not in _RAISED]
    above = [_RAISED[x] for x in marks if x in _RAISED] + ([_word(raised)] if raised else [])
    below = [re.sub(r"\},\\mathrm\{", r"\\ ", ",".join(below))] if below else []
    below += [date] if date else []
    head += f"_{{{','.join(below)}}}" if below else ""
    return head + (f"^{{{' '.join(above)}}}" if above else "")


def _dated(name: str) -> str:
    stem, _, date = name.rstrip(")").partition("(")
    return symbol_latex(stem, date and f"t{date}")


def _word(word: str) -> str:
    if GREEK.fullmatch(greek := _SPELLINGS.get(word, word)):
        return f"\\{greek}"
    if found := re.fullmatch(r"(\D+)(\d+)", word):
        return f"{_word(found[1])}_{{{found[2]}}}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"
