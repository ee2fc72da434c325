"""The tree of errors that the oracle raises, and the wording that they share."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches


class OracleError(Exception):
    """The base of every error about your input.

    >>> from oracle import answer
    >>> try:
    ...     answer("lecture.olg-demands", w=-1)
    ... except OracleError as error:
    ...     print(str(error).partition(" for")[0])
    w = -1 is outside (0, inf)
    """


class DomainError(OracleError, ValueError):
    """A value lies where the problem has no answer."""


class DeclarationError(OracleError):
    """A case or a pack is declared wrongly."""


class AssignmentError(OracleError):
    """An assignment file, or what it is asked to grade, cannot be used."""


class MissingPackError(OracleError):
    """A folder of the user's own cases is not there."""


class SolverError(OracleError):
    """A solver found no answer that it could confirm.

    >>> from oracle.solvers import find_root
    >>> try:
    ...     find_root(lambda x: [x[0] ** 2 + 1], [1])
    ... except SolverError:
    ...     print("no root")
    no root
    """


def explain(error: BaseException) -> str:
    """An error as a sentence. Only one that is not ours needs its type beside it."""
    return str(error) if isinstance(error, OracleError) else f"{type(error).__name__}: {error}"


def harmless(text: str) -> str:
    r"""Return the text with its control characters, but for line ends, spelled out.

    >>> print(harmless("a\x1b[2J"))
    a\x1b[2J
    """
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c == "\n" or unicodedata.category(c) == "Zs" else ascii(c)[1:-1]
        for c in text
    )


def brief(value: object) -> str:
    """Return the start of a value's `repr`, even if it is too long or too deep to have one."""
    try:
        return f"{value!r:.60}"
    except (ValueError, RecursionError):
        return "a value too large to show"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The sentence that follows a complaint about an unknown name, with its leading space."""
    choices = list(known)
    folded = {choice.lower(): choice for choice in choices}
    holding = [choice for choice in folded if len(name) > 2 and name.lower() in choice]
    if nearest := get_close_matches(name.lower(), folded, n=1, cutoff=0.5) or holding:
        return f' Did you mean "{folded[nearest[0]]}"?'
    return f" Choose from: {', '.join(choices)}." if 0 < len(choices) <= 20 else ""
