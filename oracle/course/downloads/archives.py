"""Zips, read in place: nothing is unpacked until a student's files go to their scratch folder."""

import io
import re
import stat
import unicodedata
import zlib
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from oracle.grading.classroom.files import (
    EMPTY_FOLDER,
    ENVIRONMENT_MARK,
    LINK,
    File,
    RefusedFileError,
    is_clutter,
    refused,
)

MAX_MEMBERS = 100_000
_MAX_LEVELS = 64
_DAMAGE = (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_OUTSIDE = "it would land outside its folder"
_MEMBER_MARK = b"PK\x01\x02"


def is_zip(name: PurePosixPath) -> bool:
    return name.suffix.lower() == ".zip"


def zipped_files(source: Path | bytes, limit_mb: int, with_empty: bool = False) -> list[File]:
    """The files of the class's zip on disk, or of a student's own in memory, shallowest first.

    Raises RefusedFileError for a zip that cannot be read. An odd member is refused only when read.
    """
    too_many = RefusedFileError(f"it holds more than {MAX_MEMBERS:,} files")
    # Merely listing millions of members would take gigabytes.
    if isinstance(source, bytes) and source.count(_MEMBER_MARK) > MAX_MEMBERS:
        raise too_many
    try:
        archive = ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except _DAMAGE:
        raise RefusedFileError("it is not a zip, or is cut or damaged") from None
    members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise too_many
    if (size := sum(member.file_size for member in members)) > limit_mb * 2**20:
        raise RefusedFileError(f"it unpacks to {size >> 20} MB, past the limit of {limit_mb} MB")
    named = [(_name(member), member) for member in members]
    causes = {_obstacle(name, member) for name, member in named if not _is_folder(member)}
    if len(causes) == 1 and (cause := causes.pop()) and cause != LINK:
        raise RefusedFileError(cause)
    environments = {name.parent for name, _ in named if name.name == ENVIRONMENT_MARK}
    damaged = RefusedFileError if isinstance(source, bytes) else OSError
    files: dict[PurePosixPath, File] = {}
    folders = set()
    for name, member in reversed(named):
        if (kept := _before_clutter(name, environments)) != name or _is_folder(member):
            folders.add(kept)
        elif ".." in name.parts:
            safe = PurePosixPath(*(part for part in name.parts if part != ".."))
            name = _unused(safe.parent / f"{safe.name} (outside)", files)
            files[name] = refused(name, _OUTSIDE)
        elif name in files or not name.parts:
            name = _unused(name.parent / f"{name.name} (replaced)", files)
            files[name] = refused(name, "a later file in the zip has the same name")
        elif cause := _obstacle(name, member):
            files[name] = refused(name, cause)
        else:
            files[name] = File(name, member.file_size, partial(_read, archive, member, damaged))
    if with_empty:
        folders -= {parent for name in [*files, *folders] for parent in name.parents}
        empty = (x / EMPTY_FOLDER for x in folders if x.parts and ".." not in x.parts)
        files |= {name: File(name, 0, bytes) for name in empty}
    return sorted(files.values(), key=lambda file: (len(file.name.parts), file.name.parts))


def _name(member: ZipInfo) -> PurePosixPath:
    """Return the member's name, with no root and no part that Windows would take for a drive."""
    text = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
            text = text.encode("cp437").decode()
    text = unicodedata.normalize("NFC", text).replace("\\", "/").lstrip("/")
    # No folder on disk is as deep, and each level costs time.
    *folders, rest = re.sub(r"(?<![^/])(.):", r"\1_", text).split("/", _MAX_LEVELS)
    return PurePosixPath(*folders, rest.replace("/", "_"))


def _is_folder(member: ZipInfo) -> bool:
    return member.filename.endswith(("/", "\\"))


def _before_clutter(name: PurePosixPath, environments: set[PurePosixPath]) -> PurePosixPath:
    """Return the name as far as its first part that is clutter."""
    for depth, part in enumerate(name.parts):
        in_environment = bool(environments) and PurePosixPath(*name.parts[:depth]) in environments
        if part != ".." and is_clutter(part, in_environment):
            return PurePosixPath(*name.parts[:depth])
    return name


def _unused(name: PurePosixPath, taken: Collection[PurePosixPath]) -> PurePosixPath:
    return name.with_name(f"{name.name} {len(taken)}") if name in taken else name


def _obstacle(name: PurePosixPath, member: ZipInfo) -> str | None:
    if ".." in name.parts:
        return _OUTSIDE
    if stat.S_ISLNK(member.external_attr >> 16):
        return LINK
    if member.flag_bits & _ENCRYPTED:
        return "it is protected by a password"
    # Only these two can be unpacked a bounded piece at a time.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        return "it is not compressed in the ordinary way"
    return None


def _read(archive: ZipFile, member: ZipInfo, damaged: type[Exception]) -> bytes:
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)  # the stated size may be a lie
    except _DAMAGE as error:
        raise damaged("the zip is damaged") from error
