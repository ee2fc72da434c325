"""The two ways to get a child process: fork the warm server, or start a new interpreter."""

import json
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .confinement.readable import library_folders
from .wire import PIPE_BYTES, GraderEnd, SandboxError

STARTUP_SECONDS = 300
# What the interpreter and its libraries need in order to load at all.
_INHERITED = [
    "LD_LIBRARY_PATH",
    "DYLD_LIBRARY_PATH",
    "OPENBLAS_CORETYPE",
    "OPENBLAS_L2_SIZE",
    "PYTHONHOME",
    "SYSTEMROOT",
]
_THREADS = ["OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR"]


@dataclass(frozen=True)
class Process:
    """A launched process. `reap` kills it if need be, and returns its exit status."""

    pid: int
    pipes: GraderEnd
    reap: Callable[[], int]


class Forker:
    description = "Each submission runs in its own process, forked from one that holds no key."

    def __init__(self, root: Path) -> None:
        self._root, self._lock = root, threading.Lock()
        self._start()

    def _start(self) -> None:
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._socket.settimeout(STARTUP_SECONDS)
        with theirs:
            self._server = _interpreter(
                ["warm", str(theirs.fileno()), str(self._root)],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
            )

    def preload(self, modules: Collection[str]) -> None:
        """Ask the server to import these modules, without waiting for it."""
        with self._lock:
            if self._server.poll() is not None:  # one lost server should not cost the whole class
                self._socket.close()
                self._start()
            with suppress(OSError):  # the next question will find that it has stopped
                self._socket.send(json.dumps(["import", sorted(modules)]).encode())

    def launch(self, modules: Collection[str]) -> Process:
        self.preload(modules)
        (their_requests, requests), (replies, their_replies) = os.pipe(), os.pipe()
        pipes = GraderEnd(os.fdopen(requests, "wb"), os.fdopen(replies, "rb", PIPE_BYTES))
        try:
            pid = self._ask(["fork"], their_requests, their_replies)
        except BaseException:
            pipes.close()
            raise
        finally:
            os.close(their_requests)
            os.close(their_replies)
        return Process(pid, pipes, lambda: self._ask(["end", pid]))

    def _ask(self, message: list[Any], *descriptors: int) -> int:
        with self._lock:
            try:
                socket.send_fds(self._socket, [json.dumps(message).encode()], descriptors)
                return int(self._socket.recv(64))
            except (OSError, ValueError) as error:
                self.close()
                raise SandboxError("The process that starts submissions has stopped.") from error

    def close(self) -> None:
        self._socket.close()
        self._server.kill()  # it may be in the middle of a long import
        self._server.wait()


class Spawner:
    description = (
        "Each submission runs in its own new interpreter, which holds no key. "
        "This system has no safe fork, so grading is slower."
    )

    def launch(self, modules: Collection[str]) -> Process:
        pipe = subprocess.PIPE
        process = _interpreter(["single", *sorted(modules)], stdin=pipe, stdout=pipe)
        assert process.stdin and process.stdout

        def reap() -> int:
            process.kill()
            return process.wait()

        return Process(process.pid, GraderEnd(process.stdin, process.stdout), reap)

    def close(self) -> None:
        """Do nothing, since nothing is kept between submissions."""


def can_fork() -> bool:
    # macOS has fork, but its system libraries, which NumPy loads, do not survive one.
    return sys.platform == "linux" and hasattr(os, "fork")


def own_python() -> tuple[str, dict[str, str]]:
    """Return the program that is this Python, and the variables that it needs.

    In a Windows virtual environment `sys.executable` only launches Python, and limits would watch
    the launcher. `multiprocessing` goes round it in the same way.
    """
    base = os.path.join(sys.base_prefix, "python.exe")
    if sys.platform == "win32" and sys.prefix != sys.base_prefix:
        return getattr(sys, "_base_executable", base), {"__PYVENV_LAUNCHER__": sys.executable}
    return sys.executable, {}


def _interpreter(arguments: list[str], **streams: Any) -> subprocess.Popen[bytes]:
    boot = Path(__file__).with_name("boot.py")
    python, variables = own_python()
    command = [python, "-P", "-s", str(boot), json.dumps(library_folders()), *arguments]
    try:
        # In a session of its own, it is out of the reach of Ctrl-C and has no terminal.
        return subprocess.Popen(
            command,
            env=_environment() | variables,
            cwd=sys.prefix,
            start_new_session=True,
            **streams,
        )
    except OSError as error:
        raise SandboxError(f"Python could not be started for a submission: {error}") from error


def cache_folder(name: str) -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(cache, "econ-oracle", name)


def _environment() -> dict[str, str]:
    return {
        **{name: os.environ[name] for name in _INHERITED if name in os.environ},
        **{f"{library}_NUM_THREADS": "1" for library in _THREADS},
        "PATH": os.defpath,
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "MALLOC_ARENA_MAX": "1",
        "MPLBACKEND": "Agg",
        # Matplotlib's list of fonts takes seconds to build, so it is kept between runs.
        "MPLCONFIGDIR": str(cache_folder("matplotlib")),
    }
