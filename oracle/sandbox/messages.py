"""One-line accounts of what went wrong in a student's code, safe to print and the same each run."""

import os
import re
import sysconfig
import traceback

_LIBRARIES = (os.path.dirname(__file__), sysconfig.get_path("stdlib"), "<frozen", "<string>")
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_SCRATCH = re.compile(r"[^\s'\"(]*oracle-sandbox-\w+[/\\]+\w+[/\\]*")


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
    detail = _SCRATCH.sub("", _ADDRESS.sub("", detail))
    return printable(f"{type(error).__name__}: {detail}" if detail else type(error).__name__)


def describe(error: BaseException) -> str:
    """The summary, with the last line of the student's own code that was running."""
    places = [
        place(frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not _in_library(frame.f_code.co_filename)
    ]
    return f"{summary(error)} ({places[-1]})" if places else summary(error)


def _in_library(filename: str) -> bool:
    return (
        filename.startswith((*_LIBRARIES, "<lambdifygenerated"))
        or filename.endswith(".pyx")
        or "site-packages" in filename
        or "dist-packages" in filename
    )
