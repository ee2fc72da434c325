"""Short formulas in a function's own variables, looked up by the values that are needed."""

import ast
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from oracle.grading.repair.code import Code, Edit, Site
from oracle.grading.repair.needs import Need
from oracle.grading.repair.parts import aloofness, bracketing, size, takes

_MOST_VARIABLES, _MOST_HITS, _KEPT = 24, 30, 3
#: The cost of a decimal of more than two digits.
_LONG = 2.4
#: Forms of one variable, each with what it adds to the cost.
_FORMS: list[tuple[float, str, Any]] = [
    (0.0, "{}", lambda x: x),
    (0.5, "(1 + {})", lambda x: 1 + x),
    (0.5, "(1 - {})", lambda x: 1 - x),
    (0.6, "({} - 1)", lambda x: x - 1),
    (0.6, "({} ** 2)", np.square),
    (0.6, "_np.sqrt({})", np.sqrt),
    (0.7, "(1 / {})", lambda x: 1 / x),
    (0.7, "(2 * {})", lambda x: 2 * x),
    (0.7, "({} / 2)", lambda x: x / 2),
    (0.8, "(-{})", np.negative),
    (0.8, "_np.exp({})", np.exp),
    (0.8, "_np.exp(-{})", lambda x: np.exp(-x)),
    (0.8, "_np.log({})", np.log),
    (0.6, "({} ** 2 / 2)", lambda x: x * x / 2),
    (1.1, "(1 - {} ** 2)", lambda x: 1 - x * x),
    (1.1, "(1 / (1 - {}))", lambda x: 1 / (1 - x)),
    (1.1, "(1 / (1 + {}))", lambda x: 1 / (1 + x)),
    (1.2, "_np.log(1 + {})", np.log1p),
    *((1.0, f"({{}} / {n})", lambda x, n=n: x / n) for n in (4, 12, 100)),
    *((1.0, f"({n} * {{}})", lambda x, n=n: n * x) for n in (4, 12, 100)),
]
#: Forms of two variables.
_JOINS: list[tuple[float, str, Any]] = [
    (0.1, "({} * {})", np.multiply),
    (0.1, "({} + {})", np.add),
    (0.1, "({} - {})", np.subtract),
    (0.2, "({} / {})", np.divide),
    (0.3, "({} ** {})", np.power),
    # A discount is the factor that is most often left out.
    (-0.1, "_np.exp({} * {})", lambda x, y: np.exp(x * y)),
    (-0.4, "_np.exp(-{} * {})", lambda x, y: np.exp(-x * y)),
    (-0.4, "((1 + {}) ** {})", lambda x, y: (1 + x) ** y),
    (0.6, "(1 + {} * {})", lambda x, y: 1 + x * y),
    (0.6, "(1 - {} * {})", lambda x, y: 1 - x * y),
]
#: Ways to bring a formula F to a site X, each with F from the value needed and the present one.
_USES: list[tuple[float, str, str, Any]] = [
    (1.6, "*", "{X} * {F}", lambda t, x: t / x),
    (1.6, "*", "{X} / {F}", lambda t, x: x / t),
    (1.8, "+", "{X} + {F}", lambda t, x: t - x),
    (1.8, "+", "{X} - {F}", lambda t, x: x - t),
    (2.0, "*", "{X} * _np.sqrt({F})", lambda t, x: (t / x) ** 2),
    (2.0, "*", "{X} / _np.sqrt({F})", lambda t, x: (x / t) ** 2),
    (2.0, "**", "{X} ** {F}", lambda t, x: np.log(t) / np.log(x)),
    (2.2, "**", "{X} ** (1 / {F})", lambda t, x: np.log(x) / np.log(t)),
    (2.0, "**", "{F} - {X}", lambda t, x: t + x),
    (2.1, "**", "{F} / {X}", lambda t, x: t * x),
    (2.4, "**", "{F} ** {X}", lambda t, x: t ** (1 / x)),
    (2.4, "**", "{X} / (1 + {X} * {F})", lambda t, x: 1 / t - 1 / x),
]
_OWN_FORMS = [(2.6, f"_np.{x}({{X}})", getattr(np, x)) for x in ("exp", "log", "sqrt")] + [
    (2.9, "_np.exp({X}) - 1", np.expm1),
    (2.9, "_np.log(1 + {X})", np.log1p),
    (2.9, "_np.exp(-{X})", lambda x: np.exp(-x)),
    (3.3, "{X} / (1 + {X})", lambda x: x / (1 + x)),
    (3.3, "{X} / (1 - {X})", lambda x: x / (1 - x)),
]
#: Ways to split F into a simple form S and a formula G, each with G from F and S.
_SPLITS: list[tuple[str, Any]] = [
    ("({S} * {G})", np.divide),
    ("({G} / {S})", np.multiply),
    ("({S} / {G})", lambda f, s: s / f),
    ("({G} + {S})", np.subtract),
    ("({G} - {S})", np.add),
    ("({S} - {G})", lambda f, s: s - f),
    ("({G} ** {S})", lambda f, s: f ** (1 / s)),
]
_ARITHMETIC: dict[tuple[str, int], Any] = {
    ("Add", 2): np.add,
    ("Sub", 2): np.subtract,
    ("Mult", 2): np.multiply,
    ("Div", 2): np.divide,
    ("Pow", 2): np.power,
    ("USub", 1): np.negative,
    ("max", 2): np.maximum,
    ("min", 2): np.minimum,
    **{(name, 1): getattr(np, name) for name in ("abs", "exp", "log", "sqrt")},
}

#: A site, the cost and the text of a use of F there, and F's two rows of numbers.
Query = tuple[Site, float, str, np.ndarray]


class Formulas:
    """All short formulas in the variables that the needy sites can see."""

    def __init__(self, code: Code, needs: Sequence[Need]) -> None:
        self._code, self._needs = code, needs
        self._needed = {
            x.site: x.numbers
            for x in needs
            if x.sign == "=" and x.site.times == 1 and x.site.value.kind == "number"
        }
        self._known: dict[int, dict[bytes, Any]] = {}
        for x in code.sites.values():
            if x.group not in self._known:
                self._known[x.group] = {name.encode(): y.numbers for name, y in x.variables.items()}
            self._known[x.group][x.text.encode()] = x.value.numbers
        tables = {need.site.group: need.site.variables for need in needs}.values()
        known = [(name, x.numbers) for table in tables for name, x in table.items()]
        known += [
            (x.text, x.value.numbers)
            for x in code.sites.values()
            if isinstance(x.node, ast.Name | ast.Subscript | ast.Attribute)
            and x.text not in x.scope
        ]
        known += [(f"({text})", x.value.numbers) for text, x in code.formulas.items()]
        distinct = {
            (name, x.tobytes()): (name, x) for name, x in known if x is not None and x.any()
        }
        self._variables = list(distinct.values())[:_MOST_VARIABLES]
        with np.errstate(all="ignore"):
            self._queries = list(self._asked())
            if self._variables:
                self._tabulate(np.array([x for _, x in self._variables]))

    def simple(self, has_corners: bool) -> Iterator[Edit]:
        """Yield the edits that meet a need with a number, or a formula in one or two variables.

        Code that `has_corners` is right at some inputs, so a formula may only be a bound there.
        """
        if own := [x for x in self._needs if x.sign == "="]:
            wanted = np.array([x.numbers for x in own])
            present = np.array([x.site.value.numbers for x in own])
            for cost, text, function in _OWN_FORMS:
                with np.errstate(all="ignore"):
                    places = np.flatnonzero(_agree(wanted, function(present), spare=1))
                yield from (self._edit(own[x].site, cost, text, "") for x in places)
        if not self._queries:
            return
        wanted = np.array([x[3] for x in self._queries])
        levels = np.sort(wanted[:, 0], axis=1)[:, (wanted.shape[2] - 1) // 2, None]
        for place in np.flatnonzero(_agree(wanted, levels, spare=1)):
            site, cost, text, numbers = self._queries[place]
            # These only spell otherwise what a plainer edit does.
            if text != "{F}" and (
                isinstance(site.node, ast.Constant) or "({F})" in text or "/ {F})" in text
            ):
                continue
            for extra, number in _numerals(numbers[:, np.argmax(numbers[0] == levels[place])]):
                # A long decimal can make up for any constant factor, so it only replaces another.
                if extra < _LONG or isinstance(getattr(site.node, "value", 0), float):
                    yield self._edit(site, cost + extra, text, number)
        for found, row in sorted({*self._matches(wanted, 1), *self._matches(wanted, 1, -1)}):
            site, cost, text, _ = self._queries[found]
            if formula := self._written(row, site):
                yield self._edit(site, cost + self._costs[row], text, formula)
                if has_corners and text == "{F}" and takes(site, "+") and takes(site, "*"):
                    for end in ("min", "max"):
                        yield self._edit(site, 1.6 + self._costs[row], end + "({X}, {F})", formula)

    def compound(self, bound: float) -> Iterator[Edit]:
        """Yield the edits that need a formula in three variables, by meeting in the middle."""
        if not self._variables:
            return
        simple = np.flatnonzero(self._rows[:, 2] < 0)
        for site, cost, text, numbers in self._queries:
            if cost + 1.6 + aloofness(self._code, site) > bound:
                continue
            with np.errstate(all="ignore"):
                parts = [f(numbers, self._numbers[simple, None]) for _, f in _SPLITS]
            found = []
            for place, row in self._matches(np.concatenate(parts)):
                split, first = divmod(place, len(simple))
                found.append((self._costs[row] + self._costs[simple[first]], split, first, row))
            kept = 0
            for price, split, first, row in sorted(found)[:_MOST_HITS]:
                one, other = self._written(simple[first], site), self._written(row, site)
                if kept == _KEPT:
                    break
                if one and other:
                    kept += 1
                    formula = _SPLITS[split][0].format(S=one, G=other)
                    yield self._edit(site, cost + 0.8 * price, text, formula)

    def rules_out(self, edit: Edit) -> bool:
        """Whether an edit plainly misses what its site needs, so that it need not be run."""
        if not edit.site or edit.site not in self._needed or "\n" in (text := edit.splices[0].text):
            return False
        known = self._known.get(edit.site.group, {})
        with suppress(KeyError, AttributeError, TypeError), np.errstate(all="ignore"):
            numbers = _arithmetic(ast.parse(text, mode="eval").body, text.encode(), known)
            return not _agree(self._needed[edit.site], numbers, spare=1)
        return False

    @property
    def compound_work(self) -> float:
        return 40.0 * len(self._queries) * len(self._variables)

    def _asked(self) -> Iterator[Query]:
        for site, sign, numbers in self._needs:
            if sign == "=":
                parts = 1.75 if isinstance(site.node, ast.Constant) else size(site.node)
                yield site, min(0.6 + 0.4 * parts, 1.05 + 0.25 * parts), "{F}", numbers
            for cost, family, text, inverse in _USES:
                if sign == "=" and takes(site, family):
                    yield site, cost, text, inverse(numbers, site.value.numbers)
                elif sign == family:
                    yield site, cost, text, inverse(numbers, float(sign == "*"))

    def _tabulate(self, values: np.ndarray) -> None:
        """Give each formula a row: its form, one variable, and another or -1."""
        count = len(values)
        one, other = np.indices((count, count)).reshape(2, -1)
        one, other = one[one != other], other[one != other]
        own = np.array([1.7 if name[0] == "(" else 1.0 for name, _ in self._variables])
        parts: list[Any] = [
            (n, np.arange(count), -1, own + x, f(values)) for n, (x, _, f) in enumerate(_FORMS)
        ]
        for n, (cost, _, join) in enumerate(_JOINS):
            parts.append(
                (
                    n,
                    one,
                    other,
                    own[one] + own[other] + cost - 0.2,
                    join(values[one], values[other]),
                )
            )
        table = np.hstack([np.broadcast_arrays(*part[:4]) for part in parts]).T
        numbers = np.vstack([part[4] for part in parts])
        # Countless formulas are always 0 or 1, and would crowd out those that mean something.
        is_void = (numbers == 0).all(axis=1) | (numbers == 1).all(axis=1)
        usable = np.flatnonzero(np.isfinite(numbers).all(axis=1) & ~is_void)
        order = usable[np.argsort(numbers[usable, 0], kind="stable")]
        self._rows, self._costs = table[order, :3].astype(int), table[order, 3]
        self._numbers = numbers[order]

    def _matches(
        self, wanted: np.ndarray, spare: int = 0, column: int = 0
    ) -> Iterator[tuple[int, int]]:
        """Yield the place of each wanted row of numbers, with each formula that has them."""
        if not self._variables:
            return
        order = np.argsort(self._numbers[:, column], kind="stable")
        with np.errstate(all="ignore"):
            middle, slack = wanted[:, 0, column], _slack(wanted)[:, column]
            low, high = np.searchsorted(
                self._numbers[order, column], [middle - slack, middle + slack]
            )
        counts = np.minimum(high - low, _MOST_HITS).clip(0)
        places = np.repeat(np.arange(len(wanted)), counts)
        rows = order[np.arange(len(places)) + np.repeat(low - np.cumsum(counts) + counts, counts)]
        fits = _agree(wanted[places], self._numbers[rows], spare)
        yield from zip(places[fits].tolist(), rows[fits].tolist(), strict=True)

    def _written(self, row: int, site: Site) -> str | None:
        """Return a formula's text, if the site can see its variables with those values."""
        form, *places = self._rows[row]
        used = [self._variables[x] for x in places if x >= 0]
        for name, numbers in used:
            own = site.variables.get(name)
            if own and not np.array_equal(own.numbers, numbers):  # type: ignore[arg-type]
                return None
            if not own and (name in site.scope or not self._code.is_visible(name, site)):
                return None
            if site.times > 1 and not self._code.is_steady(name):
                return None  # only its first value is known
            if name[0] == "(" and name[1:-1] in site.text:
                return None  # it would only cancel what is there
        return (_JOINS if len(used) > 1 else _FORMS)[form][1].format(*(x for x, _ in used))

    def _edit(self, site: Site, cost: float, use: str, formula: str) -> Edit:
        text = use.format(X=f"({site.text})", F=formula)
        extra = self._code.surprise(site.text, text) + aloofness(self._code, site)
        if use in ("{X} + {F}", "{X} - {F}") and formula.isidentifier():
            extra += bracketing(site)
        return site.to(float(cost) + extra, text)


def _arithmetic(node: Any, text: bytes, known: Mapping[bytes, Any]) -> Any:
    """Return the value of arithmetic on parts whose values are known, or raise KeyError."""
    if (own := text[node.col_offset : node.end_col_offset]) in known:
        return known[own]
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.Call):
        name, parts = getattr(node.func, "attr", None) or node.func.id, node.args  # type: ignore[attr-defined]
    else:
        name, parts = type(node.op).__name__, [getattr(node, x) for x in node._fields if x != "op"]
    function = _ARITHMETIC[name, len(parts)]
    return function(*(_arithmetic(x, text, known) for x in parts))


def _slack(wanted: np.ndarray) -> np.ndarray:
    best, off = wanted[..., 0, :], wanted[..., 1, :]
    return np.minimum(abs(off - best), 0.02 * abs(best)) + 1e-6 * abs(best) + 1e-12


def _agree(wanted: np.ndarray, numbers: np.ndarray, spare: int = 0) -> Any:
    """Whether the numbers are those wanted. Of three or more, so many are `spare` and may miss."""
    with np.errstate(all="ignore"):
        hits = abs(wanted[..., 0, :] - numbers) <= _slack(wanted)
    return hits.sum(axis=-1) >= hits.shape[-1] - spare * (hits.shape[-1] > 2)


def _numerals(wanted: np.ndarray) -> Iterator[tuple[float, str]]:
    """Yield the plainest way to write a number, if there is a plain one, with its cost."""
    if not np.isfinite(wanted).all():
        return
    number, slack = float(wanted[0]), _slack(wanted[:, None])[0]
    ratio = Fraction(number).limit_denominator(12)
    forms: list[tuple[float, str, float]] = []
    forms += [(1.0 if abs(ratio) <= 2 else 1.3, f"({round(number)})", round(number))]
    forms += [(1.2 if ratio.denominator == 2 else 1.6, f"({ratio})", float(ratio))]
    forms += [(1.7, f"({number:.2g})", float(f"{number:.2g}")), (1.7, "_np.pi", np.pi)]
    forms += [(1.8, f"{x} ** 0.5", x**0.5) for x in (2, 12, 252)]
    forms += [(1.8, "(2 * _np.pi) ** 0.5", (2 * np.pi) ** 0.5), (1.7, "_np.e", np.e)]
    forms += [
        (_LONG, f"({number:.3g})", float(f"{number:.3g}")),
        (_LONG, f"({number:.8g})", number),
    ]
    yield next((cost, f"({x})") for cost, x, y in forms if abs(y - number) <= slack)
