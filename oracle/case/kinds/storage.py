"""Answer kinds as JSON, so that a kit can judge its frozen examples without their case."""

from collections.abc import Mapping, Sequence
from typing import Any

from oracle.case.kinds.collections import Maybe, Ordered, Record, Unordered
from oracle.case.kinds.function import Function
from oracle.case.kinds.kind import Kind, Tolerance, unwrapped
from oracle.case.kinds.numbers import Array, Count, Direction, Number
from oracle.case.kinds.verdicts import Flag, Verdict
from oracle.case.values import Values, identity
from oracle.sandbox.plain import Tabulated

#: What a kit reads in place of an answer that it cannot judge.
UNJUDGED = "(not judged)"


class Unjudged(Kind):
    """Stands for an output of which the kit holds no answer."""

    def read(self, raw: Any, p: Values) -> Any:
        return UNJUDGED

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return True


class NumberOrMore(Number):
    """Stands for a family's own kind of number. Its further forms are let through unjudged."""

    def read(self, raw: Any, p: Values) -> Any:
        is_more = isinstance(unwrapped(raw), Tabulated | list | tuple | dict)
        return UNJUDGED if is_more else super().read(raw, p)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return got is UNJUDGED or super().same(got, want, tolerance)

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        return [] if got is UNJUDGED else super().pairs(got, want)


_PLAIN: dict[str, type[Kind]] = {
    kind.__name__: kind for kind in (Number, NumberOrMore, Count, Array, Direction, Flag)
}


def kind_to_json(kind: Any, inputs: Sequence[Values]) -> dict[str, Any] | None:
    """Return a kind as JSON, or None if it holds code or formulas of the case's own."""
    name = type(kind).__name__
    if type(kind) is Array and kind.components:
        return {"is": name, "components": kind.components}
    if type(kind) in _PLAIN.values():
        return {"is": name}
    if isinstance(kind, Number):
        return {"is": NumberOrMore.__name__}
    if type(kind) is Verdict:
        return {"is": name, "labels": kind.labels, "also": kind.synonyms}
    if type(kind) is Function:
        ranges = [kind.ranges(p) for p in inputs]
        settings = {"points": kind.points, "whole": kind.whole, "components": kind.components}
        return {"is": name, "variables": kind.variables, "ranges": ranges, "settings": settings}
    if type(kind) is Record:
        fields = {field: kind_to_json(part, inputs) for field, part in kind.fields.items()}
        return {"is": name, "fields": fields} if all(fields.values()) else None
    if type(kind) in (Ordered, Unordered, Maybe) and (item := kind_to_json(kind.item, inputs)):
        return {"is": name, "item": item, "repeats": getattr(kind, "repeats", False)}
    return None


def kind_from_json(stored: Mapping[str, Any], inputs: Sequence[Values]) -> Kind:
    match stored["is"]:
        case "Array":
            return Array(components=stored.get("components", ()))
        case "Verdict":
            return Verdict(*stored["labels"], synonyms=stored["also"])
        case "Function":
            ranges = dict(zip(map(identity, inputs), stored["ranges"], strict=True))
            axes = range(len(stored["variables"]))
            over = [lambda p, axis=axis: ranges[identity(p)][axis] for axis in axes]
            return Function(
                *stored["variables"], over=over if len(over) > 1 else over[0], **stored["settings"]
            )
        case "Record":
            return Record(**{n: kind_from_json(x, inputs) for n, x in stored["fields"].items()})
        case "Ordered":
            return Ordered(kind_from_json(stored["item"], inputs))
        case "Unordered":
            return Unordered(kind_from_json(stored["item"], inputs), repeats=stored["repeats"])
        case "Maybe":
            return Maybe(kind_from_json(stored["item"], inputs))
    return _PLAIN[stored["is"]]()
