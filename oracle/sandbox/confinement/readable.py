"""Which paths a submission may read: Python, its libraries, and no case or solver among them."""

import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path

_SYSTEM = [
    *("/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/etc/ld.so.cache"),
    *("/usr/share/fonts", "/usr/share/zoneinfo", "/etc/localtime", "/etc/mime.types"),
    *("/dev/urandom", "/dev/zero", "/proc/cpuinfo", "/proc/meminfo", "/sys/devices/system/cpu"),
]
_OWN_PACKAGES = ["oracle", "oracle_cases"]


def library_folders() -> list[str]:
    """Return the folders of installed packages, and none of the instructor's own work."""
    folders = [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    folders += [str(path.parent) for name in ("numpy", "scipy", "sympy") for path in _find(name)]
    return list(dict.fromkeys(os.path.abspath(folder) for folder in folders))


def readable_paths(hidden: Iterable[Path]) -> list[tuple[str, bool]]:
    """Return the libraries' paths, each with whether its files may be read or only listed."""
    prefixes = [os.path.join(prefix, "lib") for prefix in (sys.prefix, sys.base_prefix)]
    standard = [sysconfig.get_path("stdlib"), sysconfig.get_config_var("DESTSHARED")]
    names = [*_SYSTEM, *prefixes, *filter(None, standard), *library_folders()]
    roots = {Path(name).resolve() for name in names if os.path.exists(name)}
    secrets = {path.resolve() for path in [*hidden, *_keys(roots)] if os.path.exists(path)}
    return sorted({rule for root in roots for rule in _around(root, secrets)})


def _keys(roots: Iterable[Path]) -> Iterator[Path]:
    """The oracle and every installed pack, with any second copy among the system's libraries."""
    packs = [entry.module.partition(".")[0] for entry in entry_points(group="oracle.packs")]
    names = {*_OWN_PACKAGES, *packs}
    yield Path(__file__).parents[2]
    for name in names:
        for path in _find(name):
            yield path
            yield from path.parent.glob(f"__pycache__/{name}.*")
    for root in roots:
        for folder in [root, *root.glob("python3*/*-packages")]:
            yield from (folder / name for name in names)


def _find(name: str) -> list[Path]:
    """Where a top-level package or module is, without importing it."""
    with suppress(ImportError, ValueError):
        if spec := importlib.util.find_spec(name):
            places = spec.submodule_search_locations or [spec.origin or ""]
            return [Path(place) for place in places if place]
    return []


def _around(path: Path, secrets: set[Path]) -> Iterator[tuple[str, bool]]:
    """Yield rules that allow all under `path` but the secrets, since Landlock cannot deny."""
    if path in secrets:
        return
    inside = {secret for secret in secrets if secret.is_relative_to(path)}
    yield str(path), not inside
    if inside:
        for entry in path.iterdir():
            if not entry.is_symlink():
                yield from _around(entry, inside)
