"""Telling whether a kit, or work that began from one, is older than its assignment.

A kit's edition is three digests: of the assignment's settings, of its statements and files, and of
its personal numbers. Each starter carries it as a mark.
"""

import hashlib
import json
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from oracle.case.values import identity
from oracle.errors import OracleError
from oracle.grading.decoding import read_text
from oracle.grading.personal import numbers_in
from oracle.grading.problem import Problem

# An instructor may change these without changing what a student is asked.
_UNSEEN = {"format", "title", "seed", "packs", "install", "timeout", "memory_mb", "examples"}
_UNSEEN |= {"late_penalty", "due"}
_MARK = re.compile(rb"Kit edition ((?:[0-9a-f]{8}-){2}[0-9a-f]{8})")
OLDER_KIT = "This work began from a kit that is older than the assignment. Get the present kit."
OTHER_NUMBERS = "This work began from an older kit, which may have shown other personal numbers."


def digest(value: Any) -> str:
    if not isinstance(value, bytes):
        value = json.dumps(value, sort_keys=True, default=str).encode()
    return hashlib.sha256(value).hexdigest()[:8]


def settings_digest(settings: Mapping[str, Any]) -> str:
    """Digest the parsed assignment file, so that its comments and layout do not count."""

    def seen(table: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in table.items() if name not in _UNSEEN}

    return digest(seen(settings) | {"problem": list(map(seen, settings["problem"]))})


def file_digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: digest(data.replace(b"\r\n", b"\n")) for name, data in files.items()}


def edition_of(settings: str, files: Mapping[str, bytes], problems: Sequence[Problem]) -> str:
    numbers = {
        x.name: [identity(numbers_in(x, n)) for n in range(20)] for x in problems if x.personal
    }
    statements = [problem.case.statement for problem in problems]
    return f"{settings}-{digest([file_digests(files), statements])}-{digest(numbers)}"


def is_behind(edition: str, assignment: Path, title: str | None = None) -> bool:
    """Whether an assignment file has changed since this edition, and has this `title` if any."""
    with suppress(OracleError, ValueError, LookupError, TypeError, AttributeError):
        settings = tomllib.loads(read_text(assignment))
        is_same = title is None or settings["title"] == title
        return is_same and bool(edition) and not edition.startswith(settings_digest(settings))
    return False


def mark(edition: str) -> str:
    return f"Kit edition {edition}"


def notes_on_age(edition: str, sources: Iterable[bytes]) -> list[str]:
    """Return what to say of work whose mark is not that of this edition."""
    marks = {found.decode() for source in sources for found in _MARK.findall(source)}
    if not marks or not edition or edition in marks:
        return []
    return [OLDER_KIT if any(x[-8:] == edition[-8:] for x in marks) else OTHER_NUMBERS]
