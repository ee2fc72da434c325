"""What a case says about its answer: sources, printed values, errata, properties and mistakes.

In every function here, `p` holds the parameters and `a` the answer, by name.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import sympy as sp

from oracle.case.formulas import evaluate, is_function
from oracle.case.values import Values
from oracle.errors import DeclarationError
from oracle.kernel.precision import exact_work

PROPERTY_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Source:
    """Where a case comes from.

    Args:
        author, title, year: Of the document.
        section, chapter: The place in it, which `at` and `in_chapter` set.

    >>> notes = Source("", "Lecture notes", 2026)
    >>> notes.at("Exercise 2").section
    'Exercise 2'
    """

    author: str
    title: str = ""
    year: int | None = None
    section: str = ""
    chapter: str = ""

    def at(self, section: str) -> "Source":
        return replace(self, section=section)

    def in_chapter(self, chapter: str) -> "Source":
        return replace(self, chapter=chapter)

    @property
    def document(self) -> str:
        author = f"{self.author} ({self.year})" if self.year else self.author
        return ", ".join(filter(None, (author, self.title)))

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.document, self.section)))


@dataclass(frozen=True)
class Step:
    """One step of a derivation, as the report shows it.

    Args:
        text: What is done.
        maths: The SymPy object that it arrives at, or a list of them.

    >>> from sympy import Eq, abc
    >>> step = Step("The first-order condition is", Eq(1 / abc.c, abc.mu))
    """

    text: str
    maths: Any = None


@dataclass(frozen=True)
class Derivation:
    """The quantities that a symbolic route finds, and how it found them.

    Args:
        quantities: Formulas by name or symbol.
        steps: The `Step`s that the report shows.

    >>> from sympy.abc import r
    >>> derivation = Derivation({"value": 1 / r}, [Step("Sum the geometric series.", 1 / r)])
    """

    quantities: Mapping[Any, Any]
    steps: Sequence[Step] = ()


@dataclass(frozen=True)
class Printed:
    """What the document prints, for verification to compare with the key.

    Args:
        values: By output. A formula is compared on every input, a string such as "0.6552" to its
            printed digits, and any other number exactly.
        at: The parameters that differ from their defaults.

    >>> printed = Printed({"call": "10.45"}, at={"S": 100, "K": 100})
    """

    values: Mapping[Any, Any]
    at: Mapping[Any, Any] | None = None


class Contrast(NamedTuple):
    """The printed and the true value of a quantity that is no output, for an erratum's claim.

    Args:
        what: The quantity, in words that can follow "for".
        printed: Its value if the document were right.
        true: Its value, found from the answer.

    >>> claim = lambda p, a: Contrast("the sum of the roots", -p.b, sum(a.roots))
    """

    what: str
    printed: Any
    true: Any


ErratumKind = Literal["wrong", "misprint", "ill-posed", "damaged copy"]


@dataclass(frozen=True, kw_only=True)
class Erratum:
    """An error in the document. Verification must see its claim fail.

    Args:
        kind: "wrong", "misprint" or "ill-posed"; or "damaged copy", which blames the copy that was
            read and not the authors.
        printed, correct, why: What the document says, what it should say, and the reason.
        claim: States what is printed: a mapping like `Printed.values`, a relation or a list of
            them, or a function like a property's that returns such a mapping, a `Contrast` or a
            truth value. Leave it out where there is nothing to compute.
        at: The parameters that differ from their defaults, if it fails at one input.

    >>> erratum = Erratum(
    ...     kind="misprint", printed="x = 2", correct="x = -2", why="A lost sign.", claim={"x": 2}
    ... )
    """

    kind: ErratumKind
    printed: str
    correct: str
    why: str
    claim: Any = None
    at: Mapping[Any, Any] | None = None

    def __post_init__(self) -> None:
        if self.kind not in (kinds := get_args(ErratumKind)):
            raise DeclarationError(
                f'The kind of an erratum is one of {", ".join(kinds)}; not "{self.kind}".'
            )

    @property
    def is_damage(self) -> bool:
        return self.kind == "damaged copy"


@dataclass(frozen=True)
class Property:
    """A sentence that holds of the right answer, and its test.

    Args:
        sentence: What holds, in words that a student may be shown.
        test: A relation in parameters and outputs (or a list of them), a function of `p` and `a`,
            or a function of `p`, `a` and `solve`, where `solve(w=2 * p.w)` is the key elsewhere.

    >>> saves = Property("The young save.", lambda p, a: a.c_young < p.w)
    >>> rises = Property("The rich spend more.", lambda p, a, solve: solve(w=2 * p.w).c > a.c)
    """

    sentence: str
    test: Any

    @cached_property
    def solves_again(self) -> bool:
        if not is_function(self.test):
            return False
        arguments = inspect.signature(self.test).parameters.values()
        return sum(argument.default is argument.empty for argument in arguments) == 3

    def holds(self, p: Values, a: Values, solve: Callable[..., Values] | None = None) -> bool:
        if is_function(self.test):
            arguments = (p, a, solve) if self.solves_again else (p, a)
            with exact_work:
                return bool(np.all(self.test(*arguments)))
        return all(_balances(kind, evaluate(terms, p, a)) for kind, terms in self._relations)

    @cached_property
    def _relations(self) -> list[tuple[str, Any]]:
        relations = self.test if isinstance(self.test, list | tuple) else [self.test]
        return [_as_terms(relation) for relation in relations]


def _as_terms(relation: Any) -> tuple[str, Any]:
    """An equation or weak inequality as terms to add, so that rounding is judged by their size."""
    if isinstance(relation, sp.Eq):
        kind, larger, smaller = "==", relation.lhs, relation.rhs
    elif isinstance(relation, sp.Ge | sp.Le):
        kind, larger, smaller = ">=", relation.gts, relation.lts
    else:
        return "true", relation
    return kind, [*sp.Add.make_args(larger), *(-term for term in sp.Add.make_args(smaller))]


def _balances(kind: str, terms: Any) -> bool:
    if kind == "true":
        return bool(np.all(terms == 1))
    if any(isinstance(term, np.ndarray) and term.ndim for term in terms):
        return all(_balances(kind, entries) for entries in np.broadcast(*terms))
    total, slack = sum(terms), PROPERTY_TOLERANCE * max(map(abs, terms)) + 1e-13
    if kind == "==":
        return bool(abs(total) <= slack < np.inf)
    return bool(not total.imag and total.real >= -slack and total.real != -np.inf)


def close(x: Any, y: Any, rtol: float = PROPERTY_TOLERANCE, scale: float = 0.0) -> bool:
    """Return whether numbers or arrays agree, for use in a property.

    Args:
        x, y: Numbers or arrays.
        rtol: The gap that is allowed, relative to their largest entry.
        scale: Stands for that entry if it is greater, as it should where they are near zero.

    >>> close(0.1 + 0.2, 0.3), close([1, 2], [1, 2.1])
    (True, False)
    """
    x, y = np.asarray(x), np.asarray(y)
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        return bool(np.all(x == y))
    size = max(np.abs(x).max(initial=0), np.abs(y).max(initial=0), scale)
    return bool(np.all(np.abs(x - y) <= rtol * size + 1e-13))


@dataclass(frozen=True, eq=False)
class Mistake:
    """A wrong answer that learners give.

    Args:
        sentence: Names the slip, and does not give the right answer away.
        wrong: Maps outputs to formulas in the parameters and the right answer, or is a function of
            `p` and `a` that returns such a mapping.
        inputs: In place of `wrong`, the wrong problem that was solved.
        recognise: Where those who make the mistake do not all reach the same numbers, `recognise(p,
            a, key)` tells it from a student's answer `a`. `wrong` is then a sample.
        optional: For one that several cases share. It is then treated as a family's own are, and
            comes after them: a case that cannot show it, or tell it from another, passes over it.
        iterative: For a slip in an iteration, which is named only for code that iterates.

    >>> from oracle.case import positive
    >>> sigma = positive("sigma", 0.2, draw=(0.1, 0.5))
    >>> squared = Mistake("sigma is a volatility, not a variance.", inputs={sigma: sigma**2})
    """

    sentence: str
    wrong: Mapping[Any, Any] | Callable[[Values, Values], Mapping[Any, Any]] | None = None
    inputs: Mapping[Any, Any] | None = field(default=None, kw_only=True)
    recognise: Callable[[Values, Values, Values], bool] | None = field(default=None, kw_only=True)
    optional: bool = field(default=False, kw_only=True)
    iterative: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if (self.wrong is None) == (self.inputs is None):
            raise DeclarationError(f'Give the mistake "{self.sentence}" outputs or inputs=.')
