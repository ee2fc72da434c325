"""Finding cases by words. `templates/search.js` applies the same rules in a browser.

A case matches when each word of the query begins one of its own. Accents, dashes, plurals, and
British or American spelling make no difference. Where no case has every word, those with the most
are found.

>>> words = indexed("Itô's lemma, for utility-maximising labour")
>>> [matches(query, words) for query in ("ito", "maximizing labor", "max util", "tility")]
[True, True, True, False]
"""

import re
import unicodedata
from collections.abc import Sequence

from oracle.case import Case

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho"
_GREEK += " sigma sigma tau upsilon phi chi psi omega"
#: What is replaced, in this order, in the text and in the query. Python and JavaScript read both.
RULES = [
    ("[\u0300-\u036f]", ""),
    *((chr(ord("α") + i), f" {name} ") for i, name in enumerate(_GREEK.split())),
    (r"['’]s\b", ""),
    (r"(?<=\w\w[iy])z", "s"),
    (r"(?<=\w\w\wis)(ation|ing|ed|er|e)s?\b", ""),
    (r"(?<=\w\w\w)our", "or"),
    (r"(?<=\w\w)tre(?=s?\b)", "ter"),
    (r"(?<=\w\w\we)ll(?=ing|ed)", "l"),
    (r"(?<=gra)mme(?=s?\b)", "m"),
    (r"(?<=defen|offen|licen)c", "s"),
    (r"(?<=alog)ue", ""),
    (r"(?<=ag)e(?=ing\b)|(?<=judg)e(?=ment)", ""),
    (r"(?<=matr)ices\b", "ix"),
    (r"(?<=ind|ert)ices\b", "ex"),
    (r"(?<=libri|maxim|minim|optim|xtrem)a\b", "um"),
    (r"(?<=criteri)a\b", "on"),
    (r"(?<=alys|thes)es\b", "is"),
    (r"(?:(?<=ss|ch|sh)|(?<=x)|(?<=rplus|bonus))es\b", ""),
    (r"(?<=\w\w)ies\b", "y"),
    (r"(?<=\w\w[a-rt-z])s\b", ""),
]
#: Words of a query that no case need have.
UNSOUGHT = ["an", "and", "for", "in", "of", "on", "the", "to", "with"]
#: A case that has one phrase of a group is found by the others too.
_SAME = [
    ["kuhn tucker", "karush kuhn tucker", "kkt"],
    ["overlapping generations", "olg"],
    ["real business cycle", "rbc"],
    ["geometric brownian motion", "gbm"],
    ["brownian motion", "wiener process"],
    ["ito formula", "ito lemma"],
    ["value iteration", "value function iteration", "vfi"],
    ["first order condition", "foc"],
    ["maximum likelihood", "mle"],
    ["impulse response", "irf"],
    ["lagrangian", "lagrange"],
    ["phase diagram", "phase portrait", "phase plane"],
    ["differential equation", "ode"],
    ["maximum principle", "pontryagin"],
    ["determinacy", "blanchard kahn"],
    ["cox ross rubinstein", "crr"],
]
_LAYOUT = re.compile(r"\\(?:[dt]?frac|left|right|q?quad|math\w+|text\w*|(?:begin|end)\{\w+\})")
_WORD = re.compile(r"\d+(?:\.\d+)+[a-z]?|[^\W_]+")


def words_of(case: Case) -> str:
    """Return the words by which a case is found: its text, outputs, family and methods."""
    outputs = (f"{name} {output.about}" for name, output in case.outputs.items())
    parameters = (spec.about for spec in case.specs.values())
    family = re.sub(r"\B(?=[A-Z])", " ", type(case).__name__)
    place = (case.id, case.title, case.source.author, case.source.chapter, case.source.section)
    methods = (family, case.stated_method, case.numeric_method)
    return indexed(" ".join([*place, case.statement, *outputs, *parameters, *methods]))


def indexed(text: str) -> str:
    """Return each word of a text once, with a space before it."""
    chunks = [_WORD.findall(chunk) for chunk in _plain(_LAYOUT.sub(" ", text)).split()]
    words = [word for chunk in chunks for word in chunk]
    running = f" {' '.join(words)} "
    joined = re.findall(r"[a-z]+(?:[-–][a-z]+)+", _plain(text))
    words += [re.sub("[-–]", "", compound) for compound in joined]
    for group in _SAME:
        if any(f" {_plain(phrase)} " in running for phrase in group):
            words += _plain(" ".join(group)).split()
    return "".join(f" {word}" for word in sorted(set(words)))


def search(query: str, texts: Sequence[str]) -> tuple[list[bool], str]:
    """Return whether the query finds each indexed text, and what to say if only in part."""
    every = [term for term in query.split() if _WORD.search(term)]
    terms = [term for term in every if term.lower() not in UNSOUGHT] or every
    hits, remarks = [], []
    for term in terms:
        if not any(found := [matches(term, words) for words in texts]):
            found = _nearly_holding(term, texts)
            instead = ", so words spelt nearly so were sought" if any(found) else ""
            remarks.append(f'Nothing has "{term}"{instead}.')
        hits.append(found)
    counts = [sum(found[i] for found in hits) for i in range(len(texts))]
    if 0 < (most := max(counts, default=0)) < len(terms):
        remarks.append(f"These match {most} of the {len(terms)} words.")
    return [count == most and (most > 0 or not terms) for count in counts], " ".join(remarks)


def matches(query: str, words: str) -> bool:
    """Whether the indexed `words` hold all of the query."""
    chunks = (_WORD.findall(chunk) for chunk in _plain(query).split())
    return all(f" {''.join(x)}" in words or all(f" {y}" in words for y in x) for x in chunks)


def _nearly_holding(term: str, texts: Sequence[str]) -> list[bool]:
    """Whether each text has a word that is one slip of the keys away, after its first letter."""
    if not re.fullmatch("[a-z]{4,}", word := _plain(term)):
        return [False] * len(texts)
    slips = []
    for head, letter, tail in ((word[:i], word[i], word[i + 1 :]) for i in range(1, len(word))):
        slips += [rf"{head}\S?{tail}", rf"{head}\S{letter}{tail}"]
        slips.append(head + tail[:1] + letter + tail[1:])
    pattern = re.compile(f" ({'|'.join(slips)})( |$)")
    return [bool(pattern.search(words)) for words in texts]


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", text).lower()
    for pattern, replacement in RULES:
        text = re.sub(pattern, replacement, text)
    return text
