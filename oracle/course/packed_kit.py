"""A kit's self-check and course files as one text, which its notebook carries."""

import base64
import io
import zlib
from collections.abc import Mapping
from pathlib import PureWindowsPath
from zipfile import BadZipFile, ZipFile

from oracle.course.gradescope.wheels import zipped
from oracle.errors import OracleError
from oracle.grading.assignment import Assignment
from oracle.grading.editions import mark
from oracle.grading.self_check import FILE_NAME

# A longer cell makes a notebook slow to open.
MAX_CARRIED_BYTES = 2 * 2**20
# Colab shows the first line in place of the cell. Grading passes over what is under the guard.
_OPENING = """# @title Run this cell first
# It holds the self-check and the course's files. {mark}
if __name__ == "__main__":
    try:
        from oracle import open_kit
    except ImportError:
        raise ImportError({install!r}) from None

    KIT = open_kit("{packed}")"""


def how_to_install(source: str, pip: str) -> list[str]:
    """Return a sentence and a command. The project is not on PyPI, so its name is no source."""
    if source:
        return [
            "The self-check needs the package econ-oracle. To get it:",
            f'{pip} install "{source}"',
        ]
    sentence = (
        "The self-check needs the package econ-oracle. Ask your instructor for its file, then:"
    )
    return [sentence, f"{pip} install PATH-OF-THAT-FILE"]


def introduction(assignment: Assignment) -> str:
    """Return the Markdown under a notebook's title."""
    sentence, command = how_to_install(assignment.install, "%pip")
    parts = [sentence, f"```\n{command}\n```", "Then run the cell below, before any other."]
    left_out = too_large(assignment.files)
    if carried := [f"`{name}`" for name in assignment.files if name not in left_out]:
        parts[-1] += f" It writes {', '.join(carried)} beside this notebook."
    if left_out:
        parts.append(f"Get `{'`, `'.join(left_out)}` from your course, and upload beside it.")
    return "\n\n".join(parts)


def opening_cell(assignment: Assignment, self_check: str) -> str:
    install = " ".join(how_to_install(assignment.install, "%pip"))
    text = _packed(self_check, assignment.files)
    return _OPENING.format(mark=mark(assignment.edition), install=install, packed=text)


def too_large(files: Mapping[str, bytes]) -> list[str]:
    """Return the course files that a notebook has no room for."""
    sizes = {name: len(zlib.compress(data)) for name, data in files.items()}
    room, left_out = MAX_CARRIED_BYTES, []
    for name in sorted(sizes, key=sizes.__getitem__):
        if (room := room - sizes[name]) < 0:
            left_out.append(name)
    return left_out


def _packed(self_check: str, files: Mapping[str, bytes]) -> str:
    left_out = too_large(files)
    carried = {name: data for name, data in files.items() if name not in left_out}
    return base64.b64encode(zipped({FILE_NAME: self_check.encode(), **carried})).decode()


def unpacked(text: str) -> tuple[str, dict[str, bytes]]:
    """Return the self-check's text and the course files."""
    try:
        with ZipFile(io.BytesIO(base64.b64decode(text))) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        if any(x.anchor or ".." in x.parts for x in map(PureWindowsPath, files)):
            raise ValueError
        return files.pop(FILE_NAME).decode(), files
    except (ValueError, KeyError, BadZipFile, zlib.error):
        raise OracleError("The kit's cell is damaged. Copy it from a fresh starter.") from None
