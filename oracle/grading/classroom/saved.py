"""Results on disk, a line for each as it finishes, so that a stopped run can go on."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from oracle.grading.results import SubmissionResult

FILE_NAME = ".saved-results.jsonl"


class SavedResults:
    """The results saved in a folder, each under a digest of all that it depends on.

    A seal shows up a result that was edited or damaged. It is no defence against a forger.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME
        self._offsets: dict[str, int] = {}
        #: How many of the results that were asked for had been altered.
        self.altered = 0
        with self._path.open("a+b") as file:
            file.seek(0)
            offset, line = 0, b"\n"
            for line in file:
                self._offsets[line.partition(b" ")[0].decode(errors="replace")] = offset
                offset += len(line)
            if not line.endswith(b"\n"):  # a kill cut it short
                file.write(b"\n")

    def get(self, digest: str) -> SubmissionResult | None:
        with suppress(KeyError, TypeError, ValueError, AttributeError, RecursionError):
            stored = json.loads(self._line(digest).partition(b" ")[2])
            # One with no seal is from a release that could save its own faults as scores.
            if stored.pop("seal") == _seal(digest, stored):
                return SubmissionResult.from_json(stored)
            self.altered += 1
        return None

    def add(self, digest: str, result: SubmissionResult) -> None:
        stored = result.to_json()
        stored["seal"] = _seal(digest, stored)
        with self._path.open("ab") as file:
            self._offsets[digest] = file.tell()
            file.write(f"{digest} {json.dumps(stored)}\n".encode())

    def keep_only(self, digests: Iterable[str]) -> None:
        shorter = self._path.with_suffix(".new")
        with shorter.open("wb") as file:
            file.writelines(self._line(digest) for digest in digests if digest in self._offsets)
        os.replace(shorter, self._path)
        self._offsets.clear()

    def _line(self, digest: str) -> bytes:
        with self._path.open("rb") as file:
            file.seek(self._offsets[digest])
            line = file.readline()
        if not line.startswith(digest.encode()):  # another run has rewritten the file
            return b""
        return line


def _seal(digest: str, stored: dict[str, Any]) -> str:
    return hashlib.sha256(f"{digest} {json.dumps(stored)}".encode()).hexdigest()
