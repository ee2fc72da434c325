"""The warm server: it imports the libraries once, and forks a child for each submission.

It holds no key and reads no submission, so a child inherits neither.
"""

import gc
import json
import os
import signal
import socket
import sys

from . import child, confinement, huge_pages, libraries, scratch

# Huge pages take some time to make, which only a class repays.
_FORKS_BEFORE_HUGE_PAGES = 10
_MB_FOR_A_PACKAGE = 24


def main(mode: str, *arguments: str) -> None:
    if mode == "warm":
        descriptor, root = arguments
        try:
            _serve(socket.socket(fileno=int(descriptor)))
        finally:  # also when the grader was killed
            scratch.remove(root)
            os._exit(0)
    requests, replies = os.dup(0), os.dup(1)
    os.dup2(2, 1)
    if sys.platform == "win32":
        import msvcrt

        for pipe in (requests, replies):
            msvcrt.setmode(pipe, os.O_BINARY)
    libraries.preload(arguments)
    child.serve(requests, replies)


def _serve(grader: socket.socket) -> None:
    children: set[int] = set()
    imported: set[str] = set()
    forks = 0  # since the last import
    gc.disable()  # importing makes little garbage, and searching for it takes long
    libraries.preload([])
    for _ in range(20):  # Python rewrites code as it warms, which would copy pages in each child
        child.warm_up()
    if confinement.available().system_calls:
        confinement.seccomp.fixed_rules()  # built once, for every child
    try:
        while True:
            message, pipes, _, _ = socket.recv_fds(grader, 4096, 2)
            match json.loads(message or "null"):
                case ["import", modules]:
                    if new := [module for module in modules if module not in imported]:
                        packages = {name.partition(".")[0] for name in new} - sys.modules.keys()
                        with huge_pages.side_by_side(_MB_FOR_A_PACKAGE * len(packages)):
                            libraries.preload(new)
                        imported.update(new)
                        forks = 0
                    continue
                case ["fork"]:
                    if (forks := forks + 1) == _FORKS_BEFORE_HUGE_PAGES:
                        huge_pages.collapse()
                    reply = _fork(grader, *pipes)
                    children.add(reply)
                case ["end", pid]:
                    # The child of an earlier server was killed with it.
                    reply = _end(pid) if pid in children else -signal.SIGKILL
                    children.discard(pid)
                case _:
                    return
            grader.send(str(reply).encode())
    finally:
        for pid in children:
            _end(pid)


def _fork(grader: socket.socket, requests: int, replies: int) -> int:
    gc.freeze()  # or the child's first collection would copy every page of the libraries
    if (pid := os.fork()) == 0:
        try:
            gc.enable()
            grader.close()
            os.setsid()
            child.serve(requests, replies)
        finally:
            os._exit(1)
    os.close(requests)
    os.close(replies)
    return pid


def _end(pid: int) -> int:
    os.kill(pid, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
