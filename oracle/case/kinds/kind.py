"""What every answer kind does: read an answer, and say when two answers are the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from oracle.case.values import Values
from oracle.errors import OracleError
from oracle.sandbox.plain import Opaque, Symbolic, Tabulated


class UnreadableError(OracleError):
    """An answer that is not of its kind. The message continues a sentence: "is None, ..."."""


@dataclass(frozen=True)
class Tolerance:
    rtol: float
    atol: float = 0.0


class Kind:
    """The base of every kind of answer, which says when two answers are the same.

    A kind of your own gives `read`, `same`, and `spoil`, which yields wrong answers.

    >>> class Parity(Kind):
    ...     noun = "any whole number that is odd or even as the answer is"
    ...     def read(self, raw, p):
    ...         return int(raw) % 2
    ...     def same(self, got, want, tolerance):
    ...         return got == want
    ...     def spoil(self, value):
    ...         yield 1 - value
    """

    #: Completes "Return ...", in starters and reports.
    noun = "a value"
    #: Whether it reads a pair (grid, values), so that several outputs may share one grid.
    takes_a_grid = False
    #: Whether an answer is simply right or wrong, so that no accuracy need be stated.
    is_exact = False

    def read(self, raw: Any, p: Values) -> Any:
        """A student's plain data as a value that `same` takes, or UnreadableError."""
        raise NotImplementedError

    def adopt(self, value: Any, p: Values) -> Any:
        """A route's result as the key. Adopting a key again changes nothing."""
        return self.read(value, p)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        raise NotImplementedError

    def accuracy(self, rtol: float) -> str | None:
        """What a starter says is near enough, where the kind has a rule of its own."""
        return None

    def slack(self, p: Values) -> float:
        """The absolute error that the kind's own rule allows, for a kit that cannot apply it."""
        return 0.0

    def misfit(self, got: Any, want: Any) -> str | None:
        """Why two values cannot even be compared, such as "has 3 entries, not 2"."""
        return None

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        """Each number in an answer that is near the key, beside the key's, if the kind has any."""
        return []

    def objection(self, results: Sequence[tuple[Any, Any]]) -> str | None:
        """What is wrong with answers and their keys taken together, where each alone passes."""
        return None

    def doubt(self, got: Any, want: Any) -> float:
        """One or more if a random answer that passes is so far off that it should be run again."""
        return 0.0

    def size(self, value: Any) -> float:
        """The magnitude from which the absolute tolerance is set."""
        return 0.0

    def spoil(self, value: Any) -> Iterator[Any]:
        """Wrong answers, near and far, with which verification shows that a property can fail."""
        raise NotImplementedError

    def impersonate(self, value: Any, p: Values) -> Any:
        """What a student who believed in this key or mistake would return."""
        return value

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        """The points at which a function that the student returns must be evaluated."""
        return []

    def unreadable(self, raw: Any) -> UnreadableError:
        return UnreadableError(f"is {describe(raw)}, where {self.noun} is expected")


def describe(raw: Any) -> str:
    """Plain data in a few words."""
    if isinstance(raw, Opaque):
        return raw.description
    if isinstance(raw, Tabulated):
        return "a function"
    if isinstance(raw, Symbolic):
        return f"the formula {raw.text:.60}"
    if isinstance(raw, str):
        return f'the text "{raw:.60}"'
    if isinstance(raw, dict):
        return f"a mapping with the keys {', '.join(map(str, raw)):.80}"
    if hasattr(raw, "__len__"):
        return f"a sequence of {len(raw)} value{'' if len(raw) == 1 else 's'}"
    return f"{raw!s:.60}"


def unwrapped(raw: Any) -> Any:
    """The one value inside `[x]` or `[[x]]`; anything else as it is."""
    if hasattr(raw, "tolist"):
        raw = raw.tolist()
    while isinstance(raw, list | tuple) and len(raw) == 1:
        raw = raw[0]
    return raw
