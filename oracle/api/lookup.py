"""Finding cases."""

import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from oracle.case import Case
from oracle.case.catalogue import Catalogue
from oracle.errors import OracleError

_installed = cache(Catalogue)


def cases(pattern: str = "*", *, packs: Iterable[str | Path] = ()) -> list[Case]:
    """Every case whose id matches the glob. `packs` adds folders of one's own cases."""
    folders = [packs] if isinstance(packs, str | Path) else list(packs)
    catalogue = Catalogue(folders) if folders else _installed()
    found = catalogue.matching(pattern)
    for problem in catalogue.problems:
        warnings.warn(problem, stacklevel=2)
    return found


def find(case: str | Case) -> Case:
    if isinstance(case, str):
        return _installed()[case]
    if not isinstance(case, Case):
        raise OracleError(f'Expected a case, or an id such as "lecture.olg-demands": {case!r:.60}.')
    return case
