"""What a submission's global names have meant, since a notebook reuses them as it goes on."""

import io
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from types import CodeType
from typing import Any, NamedTuple

from .statement import Statement

# A larger value is let go when its name is reused, or the student would be charged for it.
_MAX_KEPT_BYTES = 4 * 2**20
_UNBOUND = object()


class Binding(NamedTuple):
    """A name's value, which `statement` gave it at the step `since` and the step `until` took."""

    value: Any
    statement: Statement | None
    since: int
    until: int


class History:
    """Runs statements in `namespace`, and keeps the values that functions may still need."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        #: Every name, global or attribute, in the functions so far.
        self.mentioned: set[str] = set()
        #: Each statement that has run, and whether it succeeded.
        self._steps: list[tuple[Statement, bool]] = []
        self._set_at: dict[str, list[int]] = defaultdict(list)
        self._replaced: dict[str, list[Binding]] = defaultdict(list)

    def execute(self, statement: Statement) -> str | None:
        """Run the statement, and return its error if it fails."""
        namespace = self._namespace
        names = list(namespace) if statement.imports_all else statement.code.co_names
        before = [(name, namespace.get(name, _UNBOUND)) for name in names]
        problem = statement.execute(namespace)
        step = len(self._steps)
        self._steps.append((statement, problem is None))
        for name, old in before:
            if namespace.get(name, _UNBOUND) is not old:
                if old is not _UNBOUND and self._is_worth_keeping(name, old):
                    self._replaced[name].append(self._binding(name, old, step))
                self._set_at[name].append(step)
        for code in statement.functions():
            self.mentioned.update(code.co_names)
        return problem

    def bindings(self, name: str) -> list[Binding]:
        """The values that were kept for a name, from its present one back to its first."""
        earlier = self._replaced.get(name, [])[::-1]
        if name not in self._namespace:
            return earlier
        return [self._binding(name, self._namespace[name], sys.maxsize), *earlier]

    def functions_named(self, name: str) -> list[CodeType]:
        """The code of every function of this name, methods and inner functions included."""
        return [code for x, _ in self._steps for code in x.functions() if code.co_name == name]

    def reached_from(self, names: Iterable[str]) -> set[str]:
        """These global names, and all that their definitions read, directly or not."""
        found, waiting = set(names), list(names)
        for name in waiting:
            for step in self._set_at.get(name, ()):
                waiting += self._steps[step][0].loaded - found
                found.update(waiting)
        return found

    def reused(self, name: str, definition: Binding) -> dict[str, Any]:
        """The earlier values of the names that a function reads and that were later reused.

        They are the values at its first use, or at its definition if it is never used.
        """
        if self.mentioned.isdisjoint(self._replaced):
            return {}
        steps = list(enumerate(self._steps))[definition.since + 1 : definition.until]
        uses = (step for step, (x, ran) in steps if ran and name in x.code.co_names)
        moment = next(uses, definition.since + 1)
        earlier = {
            other: binding.value
            for other in self.mentioned & self._replaced.keys()
            for binding in self._replaced[other][::-1]
            if binding.until >= moment
        }
        if not earlier:
            return {}
        read = self.reached_from(definition.statement.loaded if definition.statement else ())
        return {other: earlier[other] for other in sorted(read & earlier.keys())}

    @contextmanager
    def restored(self, values: Mapping[str, Any]) -> Iterator[None]:
        """Give names these values for a while."""
        present = {name: self._namespace[name] for name in values if name in self._namespace}
        self._namespace.update(values)
        try:
            yield
        finally:
            for name in values:
                self._namespace.pop(name, None)
            self._namespace.update(present)

    def _binding(self, name: str, value: Any, until: int) -> Binding:
        if steps := self._set_at.get(name):
            return Binding(value, self._steps[steps[-1]][0], steps[-1], until)
        return Binding(value, None, -1, until)

    def _is_worth_keeping(self, name: str, value: Any) -> bool:
        if callable(value):
            return True
        # A file that is kept would not be closed, and so not be written.
        if name not in self.mentioned or isinstance(value, io.IOBase):
            return False
        try:
            return sys.getsizeof(value) <= _MAX_KEPT_BYTES
        except Exception:
            return False
