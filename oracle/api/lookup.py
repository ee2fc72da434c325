"""Finding cases."""

import warnings
from collections.abc import Iterable
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oracle.api.arguments import require
from oracle.case import Case, Values
from oracle.case.catalogue import Catalogue
from oracle.errors import OracleError, brief

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_installed = cache(Catalogue)


def cases(pattern: str = "*", *, packs: Iterable[str | Path] = ()) -> list[Case]:
    """Return every case whose id matches `pattern`.

    Args:
        pattern: A glob on ids.
        packs: Folders of your own cases, to search beside the installed ones.

    >>> [case.id for case in cases("lecture.olg-dem*")]
    ['lecture.olg-demands']
    """
    require(isinstance(pattern, str), "pattern", 'a glob on ids, such as "sims.*"', pattern)
    is_one = isinstance(packs, str) or not isinstance(packs, Iterable)
    folders: list[Any] = [packs] if is_one else list(packs)
    are_paths = all(isinstance(x, str | PathLike) and "\0" not in str(x) for x in folders)
    require(are_paths, "packs", "a folder or a list of folders", packs)
    catalogue = Catalogue(folders) if folders else _installed()
    found = catalogue.matching(pattern)
    for problem in catalogue.problems:
        warnings.warn(problem, stacklevel=2)
    return found


def strategy(case: str | Case, /) -> "SearchStrategy[Values]":
    """Return a Hypothesis strategy for the inputs in a case's drawing range.

    Args:
        case: A case, or its id.

    >>> import oracle
    >>> from hypothesis import given, settings
    >>> @settings(database=None, deadline=None, max_examples=10)
    ... @given(oracle.strategy("lecture.olg-demands"))
    ... def test_the_young_save(p):
    ...     assert oracle.answer("lecture.olg-demands", **p).c_young < p.w
    >>> test_the_young_save()
    """
    from oracle.case.strategy import inputs_of

    return inputs_of(find(case))


def find(case: str | Case) -> Case:
    if isinstance(case, str):
        return _installed()[case]
    if not isinstance(case, Case):
        raise OracleError(
            f'Expected a case, or an id such as "lecture.olg-demands": {brief(case)}.'
        )
    return case
