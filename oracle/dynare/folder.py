"""The files beside a model file that it may include: on disk, or in memory."""

import os
import posixpath
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from oracle.dynare import limits
from oracle.dynare.source import LimitError, ModelFileError

MOST_BYTES = 4 * limits.CHARACTERS
_TOO_LONG = f"The file has more than {limits.CHARACTERS:,} characters."


@dataclass(frozen=True)
class Folder:
    """The folder of the file at `path`, or else these `files`, by their names in it."""

    path: Path | None = None
    files: Mapping[str, bytes] = field(default_factory=dict)
    #: Each file that has been included so far.
    used: dict[str, bytes] = field(default_factory=dict)

    def included(self, name: str, places: Sequence[str], line: int) -> str:
        """Return the text of a file that `@#include` names, from the first place that has it."""
        for place in places:
            inside = posixpath.normpath(posixpath.join(place, name).replace("\\", "/"))
            if inside.partition("/")[0] in ("", "..") or self._leads_out(inside):
                raise ModelFileError(line, f'"{name}" lies outside the model\'s folder.')
            if (data := self._read(inside)) is not None:
                self.used[inside] = data
                return model_text(data)
        raise ModelFileError(line, f'there is no file "{name}" beside the model to include.')

    def refuse_steady_state_file(self) -> None:
        """Dynare would run that file by itself, and it may change parameters."""
        name = f"{self.path.stem}_steadystate.m" if self.path else ""
        if self.path and os.path.exists(self.path.parent / name):
            problem = f"{name} is not supported: use a steady_state_model block."
            raise ModelFileError(None, problem)

    def _leads_out(self, name: str) -> bool:
        root = self.path and self.path.parent.resolve()
        try:
            return root is not None and not (root / name).resolve().is_relative_to(root)
        except (OSError, RuntimeError):  # a loop of links
            return True

    def _read(self, name: str) -> bytes | None:
        if self.path is None:
            return self.files.get(name)
        try:
            return read_model(self.path.parent / name)
        except LimitError:
            raise
        except ModelFileError:
            return None


def read_model(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise ModelFileError(None, "it is a folder." if path.is_dir() else "no such file.")
        if path.stat().st_size > MOST_BYTES:
            raise LimitError(None, _TOO_LONG)
        return path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise ModelFileError(None, f"it cannot be read: {cause}.") from None


def model_text(data: bytes) -> str:
    """Return a file's text. A doubtful code page garbles only comments, so it is not refused."""
    if len(data) > MOST_BYTES:
        raise LimitError(None, _TOO_LONG)
    with suppress(UnicodeDecodeError):
        if b"\0" not in data:
            return data.decode()
    from oracle.sandbox.charsets import decode

    try:
        return decode(data).text
    except ValueError as error:
        raise ModelFileError(None, f"it cannot be read: {error}.") from None
