"""The `--out` folder, in which only a file that we wrote, and nobody has edited, is replaced."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO

from oracle.errors import OracleError
from oracle.sandbox.messages import printable

RECORD = ".written-files.txt"
_NAMES_IN_A_NOTICE = 6


class OutFolder:
    """Writes a run's files. Any other file that is in their way goes to `kept-N/`.

    The record has a line, with the digest and the name, for each file. A line is added before its
    file appears, so a kill never makes a file of ours look like the user's. `inputs` are files that
    this run reads, which stay where they are.
    """

    def __init__(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        self.path, self._record = path, path / RECORD
        self._inputs = {file.resolve() for file in inputs}
        self.has_record = self._record.is_file()
        text = self._record.read_text("utf-8", "replace") if self.has_record else ""
        lines = (line.partition(" ") for line in text.split("\n"))
        self._ours = {(name, digest) for digest, _, name in lines if self._is_inside(name)}
        self._written: dict[str, str] = {}
        self._kept: list[str] = []
        self._kept_in = next(x for n in count(1) if not os.path.lexists(x := path / f"kept-{n}"))

    def free_name(self, name: str) -> str:
        """Return `name`, or one like it if an input has that name."""
        while (self.path / name).resolve() in self._inputs:
            name = f"{Path(name).stem}-filled{Path(name).suffix}"
        return name

    def adopt(self, name: str, is_unedited: bool) -> None:
        """Count a file that is older than the record as ours, to be replaced or else kept."""
        self._add(name, _digest(self.path / name) if is_unedited else "unknown")

    @contextmanager
    def open(self, name: str) -> Iterator[BinaryIO]:
        """Open a draft that takes its place once it is whole, so a kill leaves the old file."""
        target, draft = self.path / name, self.path / ".draft"
        draft.unlink(missing_ok=True)
        with draft.open("wb") as file:
            yield file
        self._written[name] = digest = _digest(draft)
        self._add(name, digest)
        if target.parent != self.path and target.parent.is_file():
            self._keep(target.parent.name)
        try:
            if os.path.lexists(target) and (name, _digest(target)) not in self._ours:
                self._keep(name)
            target.parent.mkdir(exist_ok=True)
            os.replace(draft, target)
        except PermissionError:  # on Windows, a spreadsheet locks the file that it shows
            raise OracleError(f"{target} cannot be replaced. If it is open, close it.") from None

    def write(self, name: str, data: bytes) -> Path:
        with self.open(name) as file:
            file.write(data)
        return self.path / name

    def finish(self) -> list[str]:
        """Clear away earlier runs' files that this one has not written. Returns what to tell."""
        removed = []
        written = {name.casefold(): self.path / name for name in self._written}
        for name in sorted({name for name, _ in self._ours} - self._written.keys()):
            file, twin = self.path / name, written.get(name.casefold())
            if not file.is_file() or file.resolve() in self._inputs:
                continue
            if twin and twin.samefile(file):  # this disk ignores case
                continue
            if (name, _digest(file)) in self._ours:
                file.unlink()
                removed += [name] if file.parent == self.path else []
            else:
                self._keep(name)
        lines = (f"{digest} {name}\n" for name, digest in self._written.items())
        (self.path / ".draft").write_text("".join(lines), "utf-8")
        os.replace(self.path / ".draft", self._record)
        notices = [f"Removed {self.path / name}, which held earlier grades." for name in removed]
        if self._kept:
            shown = sorted(self._kept, key=lambda name: "/" in name)[:_NAMES_IN_A_NOTICE]
            more = len(self._kept) - len(shown)
            names = ", ".join(str(self._kept_in / name) for name in shown)
            notices.append(
                "Kept, since they are yours or may have your edits: "
                f"{names}{f' and {more} more beside them' if more else ''}."
            )
        return [printable(notice, 5000) for notice in notices]

    def _add(self, name: str, digest: str) -> None:
        if (name, digest) not in self._ours:
            self._ours.add((name, digest))
            with self._record.open("a", encoding="utf-8", errors="replace") as record:
                record.write(f"\n{digest} {name}")

    def _keep(self, name: str) -> None:
        (self._kept_in / name).parent.mkdir(parents=True, exist_ok=True)
        os.rename(self.path / name, self._kept_in / name)
        self._kept.append(name)

    @staticmethod
    def _is_inside(name: str) -> bool:
        return bool(name) and not Path(name).anchor and ".." not in Path(name).parts


def _digest(path: Path) -> str:
    if path.is_symlink() or not path.is_file():
        return "no file"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
