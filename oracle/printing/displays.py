"""Whole results as lines of LaTeX, in which long and repeated parts have names."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import lru_cache
from itertools import count
from typing import Any

import sympy as sp

from oracle.case import Regimes
from oracle.case.kinds.equations import System
from oracle.printing.names import name_latex, words
from oracle.printing.normal import named_quantiles, with_cdf
from oracle.printing.order import balanced
from oracle.printing.printer import Printer, bracketed

#: In characters: the most that fits on a phone, and the longest result that needs no named parts.
WIDEST, LONGEST = 38, 110
_NAMEABLE = sp.Add, sp.exp, sp.Max, sp.Min, sp.Piecewise
_UNSEEN = dict.fromkeys(map(ord, " {}^_"))


def latex(value: Any) -> str:
    r"""Return a formula, or any nesting of formulas, as one line of LaTeX.

    >>> alpha, beta, k = sp.symbols("alpha beta k_next")
    >>> print(latex((1 - alpha * beta) * sp.log(k)))
    (1 - \alpha \beta) \ln k^{\prime}
    """
    return _written(Printer(), _changed(value, with_cdf))


def inline(value: Any) -> str:
    """Return a formula between dollar signs, for a sentence."""
    return f"${latex(value)}$"


def displayed(value: Any, taken: str = "") -> list[str]:
    """Return a line for each formula in a list or a mapping, and then one for each named part.

    No part is named by a letter that the formulas use, or that `taken` holds.
    """
    value = _changed(value, with_cdf)
    symbols = {x.name for formula in _formulas_in(value) for x in formula.atoms(sp.Symbol)}
    used = {*taken, *(name.partition("_")[0].rstrip("0123456789") for name in symbols)}
    changes, quantiles = named_quantiles(list(_formulas_in(value)), "z" if "d" in used else "d")
    value = _changed(value, lambda x: x.xreplace(changes))
    entries = [(name, balanced(x) if isinstance(x, sp.Eq) else x) for name, x in _entries(value)]
    letter = next((x for x in "BDMQGJ" if x not in used), r"\Xi")
    parts = _Parts(list(_formulas_in([x for _, x in entries])), letter)
    lines = [_line(parts.printer, name, entry) for name, entry in entries]
    if all(name is None and isinstance(x, sp.Expr | int) for name, x in entries):
        lines = [r",\quad ".join(lines)] if lines else []
    named = [*map(parts.printer.doprint, quantiles)]
    named = [*parts.definitions(), *named]
    return lines + [rf"\text{{{'and' if i else 'where'}}}\quad {x}" for i, x in enumerate(named)]


@lru_cache(maxsize=4096)
def width(text: str) -> int:
    """Return about how many characters wide some LaTeX is."""
    text = re.sub(r"\\(left|right|mathrm|text|begin\{\w+\}|end\{\w+\})", "", text)
    text = re.sub(r"\\[A-Za-z]{2}[A-Za-z]*", lambda x: x[0] if x[0] == r"\frac" else "x", text)
    text = re.sub(r" ([-+=<>]) ", r"\1\1", text).replace(" ", "")
    # From the inside out, a fraction is as wide as its longer side, and an index is small.
    for _ in range(text.count("{")):
        text, n = re.subn(
            r"\\frac\{([^{}]*)\}\{([^{}]*)\}", lambda x: max(x.groups(), key=len), text
        )
        text, m = re.subn(r"[_^]\{([^{}]*)\}", lambda x: "x" * (len(x[1]) * 3 // 5 + 1), text)
        text, k = re.subn(r"(?<!frac)(?<![}_^])\{([^{}]*)\}", r"\1", text)
        if not n + m + k:
            break
    return len(re.sub(r"[{}\\]", "", text))


class _Parts:
    """The named parts of some formulas, with the printer that uses those names."""

    def __init__(self, formulas: list[sp.Basic], letter: str) -> None:
        self._letter = letter
        self._numbers = count(1)
        self.names: dict[sp.Basic, str] = {}
        self.printer = Printer(self.names, self._shortened)
        self._name_repeated(formulas)
        for side in (y for x in formulas for y in (x.args if isinstance(x, sp.Rel) else [x])):
            if isinstance(matrix := getattr(side, "expr", side), sp.MatrixBase):
                self._name_entries(matrix)

    def definitions(self) -> list[str]:
        lines: dict[sp.Basic, str] = {}
        # Printing one definition can name further parts.
        while left := [x for x in self.names if x not in lines]:
            lines |= {x: self.printer.definition(x) for x in left}
        return [f"{name} = {lines[x]}" for x, name in self.names.items()]

    def _name(self, part: sp.Basic) -> str:
        if part not in self.names:
            self.names[part] = f"{self._letter}_{{{next(self._numbers)}}}"
        return self.names[part]

    def _shortened(self, part: sp.Basic, text: str) -> str:
        return self._name(part) if width(text) > WIDEST else text

    def _name_repeated(self, formulas: list[sp.Basic]) -> None:
        """While some line is long, name the sum or root whose repeats take most room."""
        for _ in range(12):
            plain = Printer(self.names)
            lines = [plain.doprint(x) for x in formulas] + [*map(plain.definition, self.names)]
            long = [
                x
                for x, line in zip([*formulas, *self.names], lines, strict=True)
                if len(re.sub(r"\\[a-zA-Z]+", "x", line).translate(_UNSEEN)) > LONGEST
            ]
            repeats = Counter(part for x in long for part in self._inside(x))
            widths = {x: width(plain.doprint(x)) for x, n in repeats.items() if n > 1}
            savings = {x: (repeats[x] - 1) * size for x, size in widths.items() if size > 11}
            if not savings:
                return
            self._name(max(savings, key=lambda x: savings[x]))

    def _inside(self, formula: sp.Basic) -> Iterator[sp.Basic]:
        for part in formula.args:
            if part in self.names or type(part).__name__ == "ProcessValue":
                continue
            if isinstance(part, _NAMEABLE) or (part.is_Pow and part.exp != -1):
                yield part
            if not isinstance(part, sp.Derivative | sp.Integral | sp.Sum):
                yield from self._inside(part)

    def _name_entries(self, matrix: sp.MatrixBase) -> None:
        """Name the widest entries until the matrix fits."""
        while True:
            sizes = {x: width(self.printer.doprint(x)) for x in matrix}
            total = sum(max(sizes[x] for x in matrix.col(j)) + 2 for j in range(matrix.cols))
            open_to = [x for x in sizes if not x.is_Atom and x not in self.names]
            if total <= WIDEST or not open_to:
                return
            self._name(max(open_to, key=lambda x: sizes[x]))


def _changed(value: Any, change: Callable[[sp.Basic], sp.Basic]) -> Any:
    """Return a value as plain lists and mappings, with each formula in it changed."""
    if isinstance(value, Regimes):
        return Regimes(*_changed(value.branches, change))
    if is_dataclass(value) and not isinstance(value, type):
        value = {x.name: getattr(value, x.name) for x in fields(value)}
    if isinstance(value, Mapping):
        return {name: _changed(entry, change) for name, entry in value.items()}
    if isinstance(value, list | tuple | System):
        return [_changed(entry, change) for entry in value]
    if isinstance(value, sp.MatrixBase):
        return sp.ImmutableMatrix(value.applyfunc(change))
    if hasattr(value, "__array_interface__"):
        return value.tolist()
    if isinstance(value, sp.Rel):
        return value.func(*map(change, value.args), evaluate=False)
    return change(value) if isinstance(value, sp.Basic) else value


def _entries(value: Any) -> Iterator[tuple[Any, Any]]:
    """Yield the name, if it has one, and the formula of each line."""
    if isinstance(value, Mapping):
        for name, entry in value.items():
            if isinstance(entry, list) and entry and all(isinstance(x, sp.Rel) for x in entry):
                yield from ((f"{name}:", x) for x in entry)
            else:
                yield name, entry
    elif isinstance(value, list):
        yield from (line for entry in value for line in _entries(entry))
    elif value is not None:
        yield None, value


def _formulas_in(value: Any) -> Iterator[sp.Basic]:
    if isinstance(value, sp.Basic):
        yield value
    elif isinstance(value, Regimes):
        yield from _formulas_in(value.branches)
    elif isinstance(value, Mapping | list | tuple):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from _formulas_in(entry)


def _line(printer: Printer, name: Any, value: Any) -> str:
    if name is None:
        return _written(printer, value)
    if not isinstance(name, str):
        head = printer.doprint(name)
    elif name.endswith(":"):
        label = name_latex(name[:-1])
        return rf"{label}\text{{:}}\quad {_written(printer, value)}"
    else:
        head = name_latex(name)
    if isinstance(value, sp.Lambda):
        head += bracketed(", ".join(map(printer.doprint, value.variables)))
        value = value.expr
    if isinstance(value, sp.Rel | sp.And | sp.Or):
        return rf"{head}\quad\text{{exactly when}}\quad {_written(printer, value)}"
    return f"{head} = {_written(printer, value)}"


def _written(printer: Printer, value: Any) -> str:
    if isinstance(value, Regimes):
        return printer.cases([(_written(printer, x), when) for x, when in value.branches])
    if isinstance(value, Mapping):
        return bracketed(r",\ ".join(_line(printer, name, x) for name, x in value.items()))
    if isinstance(value, list | tuple):
        return bracketed(r",\ ".join(_written(printer, x) for x in value), "[]")
    if isinstance(value, str) or value is None:
        return words(value or "none")
    return str(printer.doprint(sp.sympify(value) if isinstance(value, float | complex) else value))
