"""Keeping the figures that a script shows, since unlike a notebook it saves no outputs."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .plain import drawn

#: A call with these arguments asks for the figures, and runs no function.
SHOWN = {"?shown": True}
_MOST = 20
_TAKES_THE_CURRENT = re.compile(r"(?m)^[^#\n]*(?:\bgcf\(|= *(?:\w+\.)*gca\(\) *$)")


class ShownFigures:
    """The figures of a script. `line` gives its running line, or None once it is loaded."""

    def __init__(self, script: str, line: Callable[[], int | None]) -> None:
        self._script, self._line = script, line
        self._lines: dict[Any, int] = {}
        self._pictures: list[Any] = []

    def listen(self) -> None:
        """Hear of `show`, under whatever name it is called, if Matplotlib has been imported."""
        if backends := sys.modules.get("matplotlib.backend_bases"):
            backends.FigureManagerBase.show = lambda manager: self._keep(manager.canvas.figure)

    def pictures(self) -> list[Any]:
        """Return the line and the picture of each figure. They are drawn only now."""
        lines, self._lines = self._lines, {}
        for figure, line in lines.items():
            with suppress(Exception):  # such as a label with faulty LaTeX
                self._pictures += [[line, x] for x in drawn(figure)] if figure.axes else []
        return self._pictures

    def _keep(self, figure: Any) -> None:
        if (line := self._line()) and len(self._lines) < _MOST and figure.axes:
            self._lines.setdefault(figure, line)
            # As when its window is closed, so that the next plot is not drawn over it.
            if not _TAKES_THE_CURRENT.search(self._script):
                sys.modules["matplotlib.pyplot"].close(figure)
