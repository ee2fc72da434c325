"""A limit on a key's work that is a count, so that a busy machine gives the same result.

A nearby problem may have no answer, and an iteration that looks for one may never end.
"""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

_SOLVING = (*(str(Path(__file__).parents[2] / x) for x in ("solvers", "families")), "<lambdify")


class TooMuchWork(BaseException):
    """Passes through the handlers of the code that it stops."""


class Steps:
    """Counts the lines run in an author's `file`, and the calls of solvers and their formulas."""

    def __init__(self, file: str, most: float = math.inf) -> None:
        self.count = 0
        self._file, self._most = file, most

    @contextmanager
    def counting(self) -> Iterator[None]:
        before = sys.gettrace()
        sys.settrace(self._on_call)
        try:
            yield
        finally:
            sys.settrace(before)

    def _on_call(self, frame: FrameType, *_: Any) -> Any:
        if frame.f_code.co_filename == self._file:
            return self._step
        if frame.f_code.co_filename.startswith(_SOLVING):
            self._step()
        return None

    def _step(self, *_: Any) -> Any:
        self.count += 1
        if self.count > self._most:
            raise TooMuchWork
        return self._step
