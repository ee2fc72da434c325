"""Zips, read in place: nothing is unpacked until a student's files go to their scratch folder."""

import io
import re
import stat
import unicodedata
import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from oracle.grading.classroom.files import File, RefusedFileError, is_clutter, refuse_link
from oracle.sandbox.messages import printable

MAX_MEMBERS = 100_000
_DAMAGE = (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_MEMBER_MARK = b"PK\x01\x02"


def is_zip(name: PurePosixPath) -> bool:
    return name.suffix.lower() == ".zip"


def zipped_files(source: Path | bytes, limit_mb: int) -> list[File]:
    """The files of the class's zip on disk, or of a student's own in memory, shallowest first.

    Raises RefusedFileError for a zip that is unsafe.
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
    named = {_checked_name(member): member for member in members}
    environments = {name.parent for name in named if name.name == "pyvenv.cfg"}
    damaged = RefusedFileError if isinstance(source, bytes) else OSError
    files = [
        File(name, member.file_size, partial(_read, archive, member, damaged))
        for name, member in named.items()
        if name.parts
        and not member.filename.endswith(("/", "\\"))
        and not any(map(is_clutter, name.parts))
        and not (environments and environments.intersection(name.parents))
    ]
    return sorted(files, key=lambda file: (len(file.name.parts), file.name.parts))


def _checked_name(member: ZipInfo) -> PurePosixPath:
    text = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
            text = text.encode("cp437").decode()
    name = PurePosixPath(unicodedata.normalize("NFC", text).replace("\\", "/"))
    shown = printable(text, 80)
    has_drive = any(re.match(r"[A-Za-z]:", part) for part in name.parts)
    if name.is_absolute() or has_drive or ".." in name.parts:
        raise RefusedFileError(f'its member "{shown}" would land outside its folder')
    if member.flag_bits & _ENCRYPTED:
        raise RefusedFileError("it is protected by a password")
    # Only these two can be unpacked a bounded piece at a time.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise RefusedFileError(f'its member "{shown}" is not compressed in the ordinary way')
    return name


def _read(archive: ZipFile, member: ZipInfo, damaged: type[Exception]) -> bytes:
    if stat.S_ISLNK(member.external_attr >> 16):
        return refuse_link()
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)  # the stated size may be a lie
    except _DAMAGE as error:
        raise damaged("the zip is damaged") from error
