"""A pack's stored listing, which spares `oracle list` the building of every case's formulas.

The listing carries a digest of the pack's modules, and is passed over once any has changed.
`python -m oracle.reporting.listing` rewrites those of the installed packs.
"""

import hashlib
import json
from fnmatch import fnmatchcase
from itertools import compress
from pathlib import Path
from typing import Any

from oracle.case import Case
from oracle.case.catalogue import Catalogue, Pack
from oracle.errors import OracleError, suggestion
from oracle.reporting.descriptions import summary
from oracle.reporting.search import search, words_of

FILE_NAME = "listing.jsonl"


def listed(query: str, catalogue: Catalogue) -> tuple[list[dict[str, Any]], str]:
    """Return the summaries of the cases that an id, a glob on ids or some words ask for.

    With them comes a remark, if they match only some of the words.
    """
    entries, remark = _entries(catalogue), ""
    found = [x for x in entries if fnmatchcase(x["id"], query)]
    if not found and not set(query) & set("*?["):
        hits, remark = search(query, [x["words"] for x in entries])
        found = list(compress(entries, hits))
    if not found and query != "*":
        hint = suggestion(query, [x["id"] for x in entries])
        raise OracleError(f'No case matches "{query}".{hint}')
    return [_without_words(x) for x in found], remark


def listing_text(pack: Pack) -> str:
    cases = [
        x for x in Catalogue().matching() if pack.folder in Path(x.origin[0]).resolve().parents
    ]
    return "\n".join([_head(pack), *(json.dumps(_entry(case)) for case in cases), ""])


def _entries(catalogue: Catalogue) -> list[dict[str, Any]]:
    installed = [pack for pack in catalogue.packs if pack.installed]
    if installed and (stored := _stored()):
        own = [_entry(case) for case in catalogue.own_cases()]
        if not {x["id"] for x in own} & {x["id"] for x in stored}:
            return sorted([*stored, *own], key=lambda x: x["id"].partition(".")[0])
    return [_entry(case) for case in catalogue.matching()]


def _stored() -> list[dict[str, Any]]:
    # Among several packs, only loading them shows two cases with one id.
    match Catalogue().packs:
        case [pack] if (pack.folder / FILE_NAME).is_file():
            head, *entries = (pack.folder / FILE_NAME).read_text("utf-8").splitlines()
            if head == _head(pack):
                return list(map(json.loads, entries))
    return []


def _entry(case: Case) -> dict[str, Any]:
    return summary(case) | {"words": words_of(case)}


def _without_words(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key != "words"}


def _head(pack: Pack) -> str:
    sources = b"".join(path.read_bytes() for path in pack.files())
    return json.dumps({"modules": hashlib.sha256(sources).hexdigest()})


if __name__ == "__main__":
    for installed in Catalogue().packs:
        (installed.folder / FILE_NAME).write_text(listing_text(installed), encoding="utf-8")
