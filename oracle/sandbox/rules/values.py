"""A value as the rules see it: only the forbidden use behind it, and behind each of its parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .forbidden import Use, surest

#: Labels for parts whose places are not known: those put in with a use behind them, those put in
#: with none, and those that were only read.
SOME, OTHERS, READ = object(), object(), object()


@dataclass(eq=False)
class Value:
    use: Use | None = None
    #: By index, key or attribute. Names for the same object share them.
    parts: dict[Any, "Value"] = field(default_factory=dict)

    def whole(self) -> Use | None:
        """Return the surest use behind the value or any part of it."""
        found = [self]
        for value in found:
            found += [x for x in value.parts.values() if x not in found]
        return surest(x.use for x in found)

    def is_mixed(self) -> bool:
        """Whether it has a part with no use behind it."""
        parts = (x for label, x in self.parts.items() if label is not READ)
        return not self.use and any(not x.whole() for x in parts)

    def marked(self, use: Use | None) -> "Value":
        return Value(surest([self.use, use]), self.parts) if use else self

    def doubted(self) -> "Value":
        """Return a value that may be this one, or may be another."""
        return Value(use.doubted()) if (use := self.whole()) else self

    def part(self, label: Any) -> "Value":
        """Return the part with this label, or for SOME any one part."""
        if label is not SOME and label in self.parts:
            since = self.parts.get(SOME, Value()).doubted()
            return self.parts[label].marked(self.use).marked(since.use)
        places = [x for x in self.parts if label is SOME or type(x) is not type(label)]
        if not any(self.parts[x].whole() for x in places):
            # It is kept, since it may yet be filled.
            found = self.parts.setdefault(READ if label is SOME else label, Value())
            return found.marked(self.use)
        others = [self.parts[x] for x in places if x is not READ or self.parts[x].whole()]
        is_sure = all(x.whole() for x in others) and not isinstance(label, str)
        return (merged(*others) if is_sure else merged(*others).doubted()).marked(self.use)

    def put(self, label: Any, value: "Value") -> None:
        if label is SOME:
            label = SOME if value.whole() else OTHERS
            value = merged(self.parts.get(label, value), value)
        self.parts[label] = value


def merged(*values: Value) -> Value:
    """Return a value that is each of these at one time or another."""
    if all(x is values[0] for x in values):
        return values[0]
    parts: dict[Any, Value] = {}
    for label, part in (pair for value in values for pair in value.parts.items()):
        if label not in parts or surest([known := parts[label].whole(), part.whole()]) != known:
            parts[label] = part
    return Value(surest(x.use for x in values), parts)


def computed_from(values: Iterable[Value]) -> Value:
    return Value(surest(x.whole() for x in values))


def combined(values: Sequence[Value]) -> Value:
    """Return what an operation makes of these. It may only move their parts, as `vstack` does."""
    found = computed_from(values)
    if not found.use or any(x.whole() and not x.is_mixed() for x in values):
        return found
    return Value(None, {SOME: found, OTHERS: Value()})
