"""Wheels of the oracle and its packs, made from the installed files with no network."""

import base64
import hashlib
import importlib.util
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import Distribution, distribution, entry_points
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from oracle.grading.classroom.files import own_files

_WHEEL = b"Wheel-Version: 1.0\nGenerator: econ-oracle\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def wheels(declarations: Sequence[Path]) -> Iterator[tuple[str, bytes]]:
    """Yield the name and bytes of the oracle's wheel, and of each pack with one of these files."""
    packages = {"econ-oracle": {"oracle"}}
    for entry in entry_points(group="oracle.packs"):
        package = entry.module.partition(".")[0]
        used = any(path.is_relative_to(_folder_of(package)) for path in declarations)
        if entry.dist and (used or entry.dist.name in packages):
            packages.setdefault(entry.dist.name, set()).add(package)
    for name, own in packages.items():
        yield _wheel(distribution(name), own)


def _wheel(installed: Distribution, packages: set[str]) -> tuple[str, bytes]:
    stem = f"{re.sub(r'[-_.]+', '_', installed.name).lower()}-{installed.version}"
    files = {
        f"{package}/{file.name}": file.read()
        for package in sorted(packages)
        for file in own_files(_folder_of(package))
    }
    fields = ("Metadata-Version", "Name", "Version", "Requires-Python")
    metadata = [f"{x}: {installed.metadata[x]}" for x in fields if x in installed.metadata]
    metadata += [f"Requires-Dist: {x}" for x in installed.requires or () if "extra ==" not in x]
    about = f"{stem}.dist-info"
    files[f"{about}/METADATA"] = "\n".join([*metadata, ""]).encode()
    files[f"{about}/WHEEL"] = _WHEEL
    files[f"{about}/entry_points.txt"] = (installed.read_text("entry_points.txt") or "").encode()
    record = [f'"{name}",sha256={_digest(data)},{len(data)}\n' for name, data in files.items()]
    files[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()
    return f"{stem}-py3-none-any.whl", zipped(files)


def _folder_of(package: str) -> Path:
    spec = importlib.util.find_spec(package)
    assert spec and spec.submodule_search_locations
    return Path(next(iter(spec.submodule_search_locations))).resolve()


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()


def zipped(files: Mapping[str, bytes]) -> bytes:
    """A zip with no dates in it, in which a file that begins with `#!` is executable."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            member = ZipInfo(name)
            member.create_system = 3  # Unix, whose permissions these are
            member.external_attr = (0o100755 if data.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, data, ZIP_DEFLATED)
    return buffer.getvalue()
