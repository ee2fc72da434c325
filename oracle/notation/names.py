"""The many spellings of one name: `beta_1`, `β₁`, `\\beta_{1}` and `beta1`."""

import re
from collections.abc import Iterable

_SMALL = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_LETTERS = dict(zip("αβγδεζηθικλμνξοπρςστυφχψω", _SMALL.split(), strict=True))
#: The name of each Greek letter.
GREEK = {
    **_LETTERS,
    **{x.upper(): _LETTERS[x].removeprefix("var").capitalize() for x in "γδθλξπσυφψω"},
    "ϵ": "epsilon",
    "ϕ": "phi",
    "ϑ": "vartheta",
    "ϱ": "varrho",
    "ϖ": "varpi",
}
GREEK_WORD = "|".join(sorted(GREEK.values(), key=len, reverse=True))
#: Accents and stars are read as subscripts, so that `\\bar k` can be a declared `kbar`.
MARKS = ("bar", "hat", "tilde", "dot", "star", "prime")

LETTER = f"[A-Za-z{''.join(GREEK)}]"
_BRACKETED = r"\{(?:[^{}]|\{[^{}]*\})+\}|\([^()]+\)"
SUBSCRIPT = re.compile(rf"\s*_\s*({_BRACKETED}|[0-9]+|{GREEK_WORD}|{LETTER})")
_EXTENT = re.compile(rf"(?:{LETTER}|[0-9]|\s*_\s*(?:{_BRACKETED})?){{1,40}}")
_CONTINUES = re.compile(r"[0-9]|\s*_")
_SPELLED_OUT = str.maketrans(GREEK)
_VARIANT = re.compile(r"var(?=epsilon|phi|theta|rho|sigma|pi)")
_SHORT_FORMS = {"lam": "lambda", "lamb": "lambda", "lamda": "lambda", "lmbda": "lambda"} | {
    "eps": "epsilon"
}


def spelled_out(text: str) -> str:
    return text.translate(_SPELLED_OUT)


def usual_name(stem: str, subscripts: Iterable[str] = ()) -> str:
    """The one spelling of a name that nobody declared."""
    parts = [re.sub(r"[\s{}(),_]", "", part) for part in subscripts]
    parts = [re.sub(r"^(\d+)\+(\D+)$", r"\2+\1", part) for part in parts]
    index = "".join(sorted(parts, key=MARKS.__contains__))
    stem, index = (_VARIANT.sub("", spelled_out(part)) for part in (stem, index))
    if not index:
        return stem
    is_simple = index.isdigit() or len(index) == 1 or index in GREEK.values()
    return f"{stem}_{index}" if is_simple else f"{stem}_{{{index}}}"


def _strict(spelling: str) -> str:
    return re.sub(r"[\s{}(),]|_(?=[\s{(]*\d)", "", spelled_out(spelling))


def _loose(strict: str) -> str:
    stem, _, rest = _VARIANT.sub("", strict).partition("_")
    letters = stem.rstrip("0123456789")
    return _SHORT_FORMS.get(letters, letters) + stem[len(letters) :] + rest.replace("_", "")


class Declared:
    """Names that win over the usual reading. `spellings` pairs each with its plain text."""

    def __init__(self, spellings: Iterable[tuple[str, str]]) -> None:
        self._strict: dict[str, str] = {}
        self._loose: dict[str, str] = {}
        for name, plain in spellings:
            self._strict.setdefault(_strict(plain), name)
            self._loose.setdefault(_loose(_strict(plain)), name)
        # With room for braces, spaces, and the longer spelling of a Greek letter.
        self._reach = max(map(len, self._strict), default=0) + 14

    def at(self, text: str, start: int) -> tuple[str, int] | None:
        """The longest declared name that starts here, and where it ends."""
        extent = _EXTENT.match(text, start) if self._strict else None
        for end in range(min(extent.end(), start + self._reach) if extent else start, start, -1):
            spelling = text[start:end]
            is_cut = spelling.count("{") + spelling.count("(") != len(re.findall("[})]", spelling))
            if not (is_cut or _CONTINUES.match(text, end)) and (name := self.named(spelling)):
                return name, end
        return None

    def named(self, spelling: str) -> str | None:
        strict = _strict(spelling)
        if strict in self._strict:
            return self._strict[strict]
        name = None if strict.endswith("_") else self._loose.get(_loose(strict))
        # Where p, x and p_x are all declared, `px` is the product.
        if name and "_" not in strict and all(part in self._strict for part in name.split("_")):
            return None if "_" in name else name
        return name
