"""A typed answer, read once: which part stands for which output, and its value at any input."""

import re
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from oracle.case import (
    Array,
    Equations,
    Flag,
    Function,
    Kind,
    Maybe,
    Number,
    Ordered,
    Record,
    Values,
    Verdict,
)
from oracle.case.kinds.kind import UnreadableError
from oracle.case.values import scalars
from oracle.errors import suggestion
from oracle.grading.key import ProblemKey
from oracle.grading.typed import valid_domain
from oracle.grading.typed.definitions import Definitions
from oracle.grading.typed.parts import (
    Labelled,
    as_value,
    assigned,
    labelled_parts,
    list_items,
    meant,
    numbers_in,
)
from oracle.notation import NotationError, evaluate, read, written
from oracle.notation.dates import undated
from oracle.notation.dialects import visible
from oracle.notation.entries import entry
from oracle.notation.evaluation import IMAGINARY_UNITS
from oracle.notation.limits import Budget
from oracle.notation.tree import Node, constant, substituted
from oracle.sandbox.plain import Symbolic, Tabulated

MAX_ENTRIES = 400
#: As Mathematica and SymPy write them.
_CONSTANTS = {"E": constant("e"), "Pi": constant("pi")}
_EXPECTATION = re.compile(r"E\}?\s*[(\[]")
_HOLD_FORMULAS = (Number, Array, Ordered, Flag, Function)


def is_blank(raw: Any) -> bool:
    """Whether it is still as a starter file has it."""
    if isinstance(raw, dict):
        return all(map(is_blank, raw.values()))
    return isinstance(raw, str) and raw.strip() in ("", "...")


@dataclass(frozen=True)
class Formula:
    tree: Node
    #: Where it is a function: of which variables, and compared at which points.
    function: Function | None
    #: Whether nothing in it changes from one input to the next.
    is_numeric: bool


class _UnknownNameError(NotationError):
    """Readable, but written in terms that the problem does not give."""


class TypedAnswer:
    """A typed answer, with each output in `parts`, or its flaw in `unreadable` or `unusable`."""

    def __init__(self, key: ProblemKey, raw: Any) -> None:
        self.raw = raw
        self.parts: dict[str, Any] = {}
        self.unreadable: dict[str, str] = {}
        self.unusable: dict[str, str] = {}
        self._key = key
        self._parameters = list(scalars(key.inputs[0]))
        self._definitions = Definitions(self._parameters, key.case.shorthands)
        self._readings: dict[str, list[Node]] = {}
        self._complex = {x for x in key.kinds if _has_complex([e.answer[x] for e in key.examples])}
        try:
            given = self._by_output(raw)
        except NotationError as error:
            self.refuse(key.problem.name, error)
            return
        except UnreadableError as error:
            self.unusable[key.problem.name] = f"{error}."
            return
        for name, kind in key.kinds.items():
            self._readings[name] = []
            try:
                if is_blank(given.get(name, "")):
                    raise UnreadableError("is left out")
                self.parts[name] = self._prepared(given[name], kind, name)
            except NotationError as error:
                self.refuse(name, error)
            except UnreadableError as error:
                self.unusable[name] = f"{error}."

    def refuse(self, name: str, error: NotationError) -> None:
        self.parts.pop(name, None)
        if isinstance(error, _UnknownNameError):
            self.unusable[name] = str(error)
        else:
            self.unreadable[name] = f"cannot be read. {error}"

    def readings(self) -> list[str]:
        return [
            f"{name} was read as {_shortened(', '.join(map(written, trees)))}."
            for name, trees in self._readings.items()
            if any(tree.op != "number" for tree in trees)
        ]

    def trees(self) -> list[Node]:
        return [leaf.tree for leaf in _formulas(self.parts)]

    def unread(self, name: str) -> set[str]:
        """Return the parameters that an output's formulas do not name, if it has only formulas."""
        formulas = list(_formulas(self.parts.get(name)))
        if not formulas or self._key.case.outputs[name].may_use or self.is_numeric(name):
            return set()
        return set(self._parameters).difference(*(x.tree.symbols for x in formulas))

    def copied(self, parts: Mapping[str, Any] | None = None) -> "TypedAnswer":
        """Return the answer, or one with other parts, to be tried with no effect on this one."""
        other = copy(self)
        other.parts, other.unreadable, other.unusable = dict(parts or self.parts), {}, {}
        return other

    def is_numeric(self, name: str) -> bool:
        return all(leaf.is_numeric for leaf in _formulas(self.parts.get(name)))

    def value(self, name: str, p: Values, budget: Budget, may_be_complex: bool = False) -> Any:
        """What a function that computed this answer would return."""
        is_real = not (may_be_complex or name in self._complex)
        others = self._key.case.outputs[name].may_use
        known = {**scalars(p), **{x: self._key.example_at(p).answer[others[x]] for x in others}}

        def at(part: Any) -> Any:
            if isinstance(part, list):
                return [at(x) for x in part]
            if isinstance(part, dict):
                return {field: at(x) for field, x in part.items()}
            if not isinstance(part, Formula):
                return part
            if part.function is None:
                return number(part.tree, {})
            variables = part.function.variables
            points = {x: dict(zip(variables, x, strict=True)) for x in part.function.probes(p)}
            return Tabulated({x: number(part.tree, named) for x, named in points.items()})

        def number(tree: Node, more: Mapping[str, float]) -> Any:
            return evaluate(tree, {**known, **more}, real=is_real, budget=budget)

        return at(self.parts[name])

    # Which part is which.

    def _by_output(self, raw: Any) -> dict[str, Any]:
        asked, everything = list(self._key.kinds), list(self._key.case.outputs)
        if _count(raw) > MAX_ENTRIES:
            raise NotationError(f"The answer has more than {MAX_ENTRIES} entries")
        if isinstance(raw, str):
            raw = self._definitions.split_off(raw)
        are_numbers = all(isinstance(kind, Number) for kind in self._key.kinds.values())
        is_text = isinstance(raw, str)
        labelled = numbers_in(raw, len(asked)) if is_text and are_numbers else labelled_parts(raw)
        if isinstance(raw, str) and (results := self._after_steps(labelled)):
            self._definitions.add(labelled)
            return assigned(results, everything, asked, raw)
        own = [name for name, _ in labelled]
        named = {meant(name, everything): part for name, part in labelled}
        if len(asked) == 1:
            kind = self._key.kinds[asked[0]]
            is_mapping = isinstance(raw, dict) or (len(own) > 1 and None not in named)
            if is_mapping and asked[0] in named and not isinstance(kind, Equations):
                self._definitions.add(labelled)
                return {asked[0]: named[asked[0]]}
            if isinstance(raw, dict) and not any(named) and len(raw) == 1:
                return {asked[0]: raw if isinstance(kind, Record) else labelled[0][1]}
            if isinstance(kind, Number) and len(own) == len(everything) > 1 and not any(named):
                return dict(zip(everything, (part for _, part in labelled), strict=True))
            return {asked[0]: raw}
        self._definitions.add(labelled)
        return assigned(labelled, everything, asked, raw)

    def _after_steps(self, labelled: list[tuple[str | None, Any]]) -> Labelled:
        """The last part of `d1 = ..., d2 = ..., C = ...`, unless the outputs go by their names."""
        kinds = self._key.kinds
        if len(labelled) <= len(kinds) or any(meant(name, list(kinds)) for name, _ in labelled):
            return []
        if not all(isinstance(kind, Number) for kind in kinds.values()):
            return []
        results = self._definitions.unused(labelled)
        is_other = any(meant(name, list(self._key.case.outputs)) for name, _ in results)
        return results if len(results) == len(kinds) and not is_other else []

    # Reading one part.

    def _prepared(self, raw: Any, kind: Kind, output: str) -> Any:
        """Plain data in the shape that `kind` reads, with a Formula wherever there is one."""
        if isinstance(kind, Equations):
            self._readings[output] += kind.trees(raw, self._parameters)
            return raw
        if isinstance(raw, str) and (words := self._in_words(raw, kind)) is not None:
            return words
        if isinstance(kind, Maybe):
            return self._prepared(raw, kind.item, output)
        if isinstance(kind, Record) and isinstance(raw, str | list | dict):
            fields = list(kind.fields)
            given = assigned(labelled_parts(raw), fields, fields, raw)
            return {x: self._prepared(part, kind.fields[x], output) for x, part in given.items()}
        if isinstance(kind, Ordered) and not isinstance(kind.item, Number | Array):
            if isinstance(raw, str):
                raw = list_items(raw, kind.item)
            if isinstance(raw, list):
                return [self._prepared(part, kind.item, output) for part in raw]
        if isinstance(raw, list) and not isinstance(kind, Function):
            return [self._prepared(part, kind, output) for part in raw]
        if isinstance(raw, str | Symbolic) and isinstance(kind, _HOLD_FORMULAS):
            formula = self._formula(raw, kind, output)
            if formula.tree.kind == "relation" and not isinstance(kind, Flag):
                raise UnreadableError(f"is an equation or inequality, not {kind.noun}")
            return formula
        return raw

    def _in_words(self, text: str, kind: Kind) -> str | None:
        """The text, if it is a verdict, a yes or no, or says that there is no answer."""
        words = entry(re.sub(r"\\(?:text\w*|boxed)|[${}*`]", " ", visible(text))).value.strip(
            "\"' ."
        )
        if isinstance(kind, Verdict):
            return words
        if isinstance(kind, Flag | Maybe) and words.replace(" ", "").isalpha():
            try:
                value = kind.read(words, Values({}))
            except UnreadableError:
                return None
            return words if value is None or isinstance(kind, Flag) else None
        return None

    def _formula(self, raw: str | Symbolic, kind: Kind, output: str) -> Formula:
        function = kind if isinstance(kind, Function) else None
        own = [*self._key.case.outputs[output].may_use, *(function.variables if function else ())]
        known = [*self._parameters, *own]
        if isinstance(raw, Symbolic):
            tree = read(raw.text, known, sympy=True, labelled=True)
        else:
            tree = self._definitions.tree(raw, known, isinstance(kind, Number | Flag | Function))
        tree = undated(tree, known, self._parameters)
        if not _EXPECTATION.search(str(raw)):
            tree = substituted(tree, {x: _CONSTANTS[x] for x in _CONSTANTS.keys() - known})
        tree = tree if isinstance(kind, Flag) else as_value(tree, known)
        self._readings[output].append(tree)
        allowed = {*known, *(IMAGINARY_UNITS if output in self._complex else ())}
        functions = {node.value for node in tree.walk() if node.op == "call"}
        if strangers := sorted(tree.symbols - allowed | functions):
            raise _UnknownNameError(
                f"uses {', '.join(strangers[:8])}, which the problem does not give",
                _naming_hint(strangers, known),
            )
        if constant("I") in tree.walk():
            self._complex.add(output)
        changing = {*valid_domain.varying(self._key), *own}
        return Formula(tree, function, tree.symbols.isdisjoint(changing))


def _naming_hint(strangers: list[str], known: list[str]) -> str:
    if sum(len(name) == 1 for name in strangers) > 3:
        return "Write only the mathematics, with no words or units."
    if not known:
        return "Give a number."
    guess = suggestion(strangers[0], known) if len(strangers) == 1 else ""
    terms = f"Write it in terms of {', '.join(known)}"
    if guess.endswith("?"):
        return f"{terms}.{guess}"
    return f'{terms}, or end it with "where {strangers[0]} = ...".'


def _formulas(part: Any) -> Iterator[Formula]:
    if isinstance(part, Formula):
        yield part
    elif isinstance(part, list | dict):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _formulas(inner)


def _count(raw: Any) -> int:
    if isinstance(raw, list | dict):
        return sum(map(_count, raw.values() if isinstance(raw, dict) else raw))
    return 1 if isinstance(raw, str | Symbolic) else 0


def _has_complex(value: Any) -> bool:
    if isinstance(value, Mapping | list):
        return any(map(_has_complex, value.values() if isinstance(value, Mapping) else value))
    return bool(np.iscomplexobj(getattr(value, "values", value)))


def _shortened(text: str) -> str:
    return text if len(text) <= 300 else f"{text[:300]} ..."
