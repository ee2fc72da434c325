"""seccomp: after `restrict`, the process can compute and use files, and little else.

The filter is a short BPF program, built from the table in system_calls.txt.
"""

import ctypes
import errno
import os
import platform
import struct
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from .kernel import invoke

# For each machine, the kernel's code for it and its column in the table.
_MACHINES = {"x86_64": (0xC000003E, 0), "aarch64": (0xC00000B7, 1)}
_TABLE = Path(__file__).with_name("system_calls.txt").read_text()

_PR_SET_SECCOMP, _MODE_FILTER = 22, 2
_LOAD, _AND, _JUMP_IF_EQUAL, _RETURN = 0x20, 0x54, 0x15, 0x06
_NUMBER, _MACHINE, _ARGUMENTS = 0, 4, 16
_ALLOW, _FAIL, _KILL = 0x7FFF0000, 0x00050000, 0x80000000
_REFUSE = _FAIL | errno.EPERM
_VERDICTS = {"allow": _ALLOW, "ignore": _FAIL | 0, "refuse": _REFUSE}

_CLONE_THREAD = 0x10000
_FATAL_SIGNALS = (1, 9, 15)  # SIGHUP, SIGKILL and SIGTERM
# Duplicating a descriptor, its flags, and asking whether its file is locked. Left out: taking
# locks and leases, and signals sent to an owner.
_HARMLESS_FCNTLS = (0, 1, 2, 3, 4, 5, 1030)
# SQLite insists on locking its file, so it is told that it has. No lock is taken.
_LOCKING_FCNTLS = (6, 7)
# TCGETS, TIOCGWINSZ, FIONREAD, FIONBIO, FIONCLEX and FIOCLEX.
_HARMLESS_IOCTLS = (0x5401, 0x5413, 0x541B, 0x5421, 0x5450, 0x5451)


def is_supported() -> bool:
    if platform.machine() not in _MACHINES or sys.maxsize < 2**32:
        return False
    try:
        invoke("prctl", _PR_SET_SECCOMP, _MODE_FILTER, None, 0, 0)
    except OSError as error:
        # Only a kernel that takes filters gets as far as finding that there is none.
        return error.errno == errno.EFAULT
    return False


def restrict() -> None:
    code = _filter(os.getpid())
    buffer = ctypes.create_string_buffer(code)
    program = struct.pack("HP", len(code) // 8, ctypes.addressof(buffer))
    invoke("prctl", _PR_SET_SECCOMP, _MODE_FILTER, program, 0, 0)


@cache
def fixed_rules() -> tuple[bytes, dict[str, int]]:
    """The code that is the same in every child, and the numbers of the calls left to check."""
    machine, column = _MACHINES[platform.machine()]
    code = _op(_LOAD, _MACHINE) + _op(_JUMP_IF_EQUAL, machine, 1, 0) + _op(_RETURN, _KILL)
    code += _op(_LOAD, _NUMBER)
    checked = {}
    rows = (line.split() for line in _TABLE.splitlines() if line and not line.startswith("#"))
    for name, action, *numbers in rows:
        if numbers[column] == "-":
            continue
        if action == "check":
            checked[name] = int(numbers[column])
        else:
            code += _when(int(numbers[column]), _op(_RETURN, _VERDICTS[action]))
    return code, checked


def _filter(pid: int) -> bytes:
    # Before version 3, Landlock lets a file be emptied if it is not opened for writing: in access
    # mode 0, which is for reading, or in Linux's own mode 3, which is for neither.
    modes = [os.O_TRUNC | os.O_RDONLY, os.O_TRUNC | 3]
    emptying = {"mask": os.O_TRUNC | 3, "then": _REFUSE, "otherwise": _ALLOW}
    checks = {
        "open": _argument(1, modes, **emptying),
        "openat": _argument(2, modes, **emptying),
        "clone": _argument(0, [_CLONE_THREAD], mask=_CLONE_THREAD),
        "kill": _signal_to(pid, 1),
        "tgkill": _signal_to(pid, 2),
        "prlimit64": _argument(0, [0, pid]),
        "fcntl": _argument(1, _LOCKING_FCNTLS, then=_VERDICTS["ignore"], otherwise=None)
        + _argument(1, _HARMLESS_FCNTLS),
        "ioctl": _argument(1, _HARMLESS_IOCTLS),
        # A pair of datagram sockets could be used to write to any other.
        "socketpair": _argument(1, [1], mask=0xF),
    }
    code, checked = fixed_rules()
    code += b"".join(_when(number, checks[name]) for name, number in checked.items())
    return code + _op(_RETURN, _FAIL | errno.ENOSYS)


def _signal_to(pid: int, position: int) -> bytes:
    """Allow a signal to this process. One that would pass for a kill from outside is SIGSYS."""
    sent = _argument(position, _FATAL_SIGNALS, then=_KILL, otherwise=_ALLOW)
    return _op(_LOAD, _ARGUMENTS) + _when(pid, sent) + _op(_RETURN, _REFUSE)


def _argument(
    position: int,
    values: Sequence[int],
    mask: int = 0xFFFFFFFF,
    then: int = _ALLOW,
    otherwise: int | None = _REFUSE,
) -> bytes:
    """Decide by whether the masked argument is one of `values`. With no `otherwise`, go on."""
    code = _op(_LOAD, _ARGUMENTS + 8 * position) + _op(_AND, mask)
    code += b"".join(_when(value, _op(_RETURN, then)) for value in values)
    return code if otherwise is None else code + _op(_RETURN, otherwise)


def _when(value: int, block: bytes) -> bytes:
    return _op(_JUMP_IF_EQUAL, value, 0, len(block) // 8) + block


def _op(operation: int, operand: int, skip_if_true: int = 0, skip_if_false: int = 0) -> bytes:
    return struct.pack("HBBI", operation, skip_if_true, skip_if_false, operand)
