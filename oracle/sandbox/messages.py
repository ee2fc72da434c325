"""One-line accounts of what went wrong in a student's code, safe to print and the same each run."""

import ast
import errno
import inspect
import linecache
import os
import re
import sysconfig
import textwrap
import traceback
from functools import lru_cache
from types import CodeType

_LIBRARIES = (os.path.dirname(__file__), sysconfig.get_path("stdlib"), "<frozen", "<string>")
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_SCRATCH = re.compile(r"[^\s'\"(]*oracle-sandbox-\w+[/\\]+\w+[/\\]*")
_PROCESSES = "starts other processes, which graded code cannot do. Use a plain loop"
# What a refusal by the confinement means, by the module in which it was met.
_REFUSED = {
    "joblib": f"joblib {_PROCESSES}",
    "concurrent.futures.process": f"ProcessPoolExecutor, like multiprocessing, {_PROCESSES}",
    "multiprocessing": f"multiprocessing {_PROCESSES}",
    "subprocess": "graded code cannot start another program",
    "socket": "graded code cannot use the network. Hand in the data as a file",
}


def printable(text: str, limit: int = 400) -> str:
    """`text` on one line of at most `limit` characters, with nothing that a terminal obeys."""
    if not isinstance(text, str):
        raise TypeError(f"expected text, not {type(text).__name__}")
    line = text if len(text) <= limit else text[: limit - 1] + "…"
    if line.isprintable():
        return line
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in line)


def place(filename: str, line: int | None) -> str:
    """Where a student finds a line: "line 3", "cell 2, line 3" or "tools.py, line 3"."""
    if filename.startswith("<cell "):
        return f"{filename[1:-1]}, line {line}"
    if filename.startswith("<module "):
        return f"{filename.removeprefix('<module ')[:-1]}, line {line}"
    return f"line {line}"


def summary(error: BaseException) -> str:
    """Return an error's type and message, as in "ZeroDivisionError: division by zero"."""
    try:
        detail = str(error.msg if isinstance(error, SyntaxError) else error)[:300]
    except Exception:
        detail = ""
    detail = _refusal(error) or _SCRATCH.sub("", _ADDRESS.sub("", detail))
    return printable(f"{type(error).__name__}: {detail}" if detail else type(error).__name__)


def _refusal(error: BaseException) -> str | None:
    """What the code tried to do, if the error comes of its being confined."""
    for cause in (error, error.__context__):
        code = getattr(cause, "errno", None) if isinstance(cause, OSError) else None
        if cause and code in (errno.EPERM, errno.EACCES, errno.ENOSYS):
            for frame, _ in traceback.walk_tb(cause.__traceback__):
                module = f"{frame.f_globals.get('__name__')}."
                if refused := [why for x, why in _REFUSED.items() if module.startswith(f"{x}.")]:
                    return refused[0]
    return None


def describe(error: BaseException) -> str:
    """The summary, with the last line of the student's own code that was running."""
    own = [
        (frame.f_code, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not in_library(frame.f_code.co_filename)
    ]
    if not own:
        return summary(error)
    code, line = own[-1]
    leftover = isinstance(error, NotImplementedError) and _leftover_raise(code, line)
    return f"{leftover or summary(error)} ({place(code.co_filename, line)})"


@lru_cache(maxsize=16)
def _leftover_raise(code: CodeType, line: int) -> str | None:
    """What to do about a starter's `raise`, if it is on this line of a function with work in it."""
    start = code.co_firstlineno - 1
    try:
        source = "".join(inspect.getblock(linecache.getlines(code.co_filename)[start:]))
        body = getattr(ast.parse(textwrap.dedent(source)).body[0], "body", [])
    except Exception:
        return None
    work = [start + node.lineno for node in body if not is_placeholder(node)]
    if not work or not any(is_placeholder(x) and start + x.lineno == line for x in body):
        return None
    advice = "above your code: delete that line" if work[-1] > line else "where a return belongs"
    return f"{code.co_name} still has raise NotImplementedError {advice}"


def is_placeholder(node: ast.stmt) -> bool:
    """Whether it is a docstring, `...`, `pass` or `raise NotImplementedError`."""
    if isinstance(node, ast.Raise):
        return "NotImplementedError" in ast.dump(node)
    is_constant = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_constant or isinstance(node, ast.Pass)


def in_library(filename: str) -> bool:
    return (
        filename.startswith((*_LIBRARIES, "<lambdifygenerated"))
        or filename.endswith(".pyx")
        or "site-packages" in filename
        or "dist-packages" in filename
    )
