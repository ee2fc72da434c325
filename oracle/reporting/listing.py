"""A pack's stored listing, which spares `oracle list` the building of every case's formulas.

The listing carries a digest of the pack's modules, and is passed over once any has changed.
`python -m oracle.reporting.listing` rewrites those of the installed packs.
"""

import hashlib
import json
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from oracle.case.catalogue import Catalogue, Pack
from oracle.reporting.descriptions import summary

FILE_NAME = "listing.jsonl"


def stored_summaries(pattern: str) -> list[dict[str, Any]]:
    """The matching cases, or nothing unless the one installed pack has a current listing."""
    # Among several packs, only loading them shows two cases with one id.
    match Catalogue().packs:
        case [pack] if (pack.folder / FILE_NAME).is_file():
            head, *entries = (pack.folder / FILE_NAME).read_text("utf-8").splitlines()
            if head == _head(pack):
                return [x for x in map(json.loads, entries) if fnmatchcase(x["id"], pattern)]
    return []


def listing_text(pack: Pack) -> str:
    cases = [x for x in Catalogue().matching() if Path(x.origin[0]).is_relative_to(pack.folder)]
    return "\n".join([_head(pack), *(json.dumps(summary(case)) for case in cases), ""])


def _head(pack: Pack) -> str:
    sources = b"".join(path.read_bytes() for path in pack.files())
    return json.dumps({"modules": hashlib.sha256(sources).hexdigest()})


if __name__ == "__main__":
    for installed in Catalogue().packs:
        (installed.folder / FILE_NAME).write_text(listing_text(installed), encoding="utf-8")
