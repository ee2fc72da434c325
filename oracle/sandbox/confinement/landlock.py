"""Landlock: after `restrict`, the process can open only what lies beneath the listed paths."""

import os
import struct
from collections.abc import Sequence
from pathlib import Path

from .kernel import invoke

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_ASK_VERSION = _PATH_BENEATH = 1

_WRITE_FILE, _READ_FILE, _READ_DIR, _REMOVE_DIR, _REMOVE_FILE = (1 << n for n in range(1, 6))
_MAKE_DIR, _MAKE_FILE, _REFER, _TRUNCATE = 1 << 7, 1 << 8, 1 << 13, 1 << 14
_READ = _READ_FILE | _READ_DIR
_CHANGE = _WRITE_FILE | _REMOVE_DIR | _REMOVE_FILE | _MAKE_DIR | _MAKE_FILE | _REFER | _TRUNCATE
_FOR_FILES = _READ_FILE | _WRITE_FILE | _TRUNCATE
# How many rights over files each version of the interface knows.
_RIGHTS = {1: 13, 2: 14, 3: 15, 4: 15}
_TCP = _SIGNALS_AND_SOCKETS = 0b11


def version() -> int:
    """The kernel's version of the interface, or 0 if it has none."""
    try:
        return invoke("syscall", _CREATE_RULESET, None, 0, _ASK_VERSION)
    except OSError:
        return 0


def restrict(scratch: Path, readable: Sequence[tuple[str, bool]]) -> None:
    """Allow only `scratch`, and the `readable` paths that `readable_paths` returns."""
    abi = version()
    known = (1 << _RIGHTS.get(abi, 16)) - 1
    network, scopes = _TCP if abi >= 4 else 0, _SIGNALS_AND_SOCKETS if abi >= 6 else 0
    handled = struct.pack("QQQ", known, network, scopes)
    ruleset = invoke("syscall", _CREATE_RULESET, handled, len(handled), 0)
    for path, whole in readable:
        _allow(ruleset, path, _READ if whole else _READ_DIR)
    _allow(ruleset, str(scratch), (_READ | _CHANGE) & known)
    _allow(ruleset, os.devnull, _FOR_FILES & known)
    invoke("syscall", _RESTRICT_SELF, ruleset, 0)
    os.close(ruleset)


def _allow(ruleset: int, path: str, rights: int) -> None:
    try:
        descriptor = os.open(path, os.O_PATH)
    except (FileNotFoundError, PermissionError):
        return
    rule = struct.pack("=Qi", rights if os.path.isdir(path) else rights & _FOR_FILES, descriptor)
    invoke("syscall", _ADD_RULE, ruleset, _PATH_BENEATH, rule, 0)
    os.close(descriptor)
