"""A record of which of the student's functions ran, called from where, and what they used."""

from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

from .forbidden import Use

#: The line and column at which an expression ends. No two names, calls or entries share one.
Site = tuple[int | None, int | None]
_COMPREHENSIONS = ("<listcomp>", "<dictcomp>", "<setcomp>", "<genexpr>")


@dataclass(eq=False)
class Run:
    """All the calls of a function that were made by one chain of calls."""

    code: CodeType
    caller: "Run | None" = None
    #: Whether a library called it, as an integrator calls its integrand.
    is_callback: bool = False
    #: How often each line was reached.
    lines: Counter[int] = field(default_factory=Counter)
    uses: dict[Site, Use] = field(default_factory=dict)
    callees: dict[Site, dict[CodeType, "Run"]] = field(default_factory=dict)

    def callee(self, site: Site, code: CodeType, is_callback: bool) -> "Run":
        """Return the run of a call made here. Recursion and comprehensions start no new one."""
        if code.co_name in _COMPREHENSIONS:
            return self
        known = self.callees.setdefault(site, {})
        if code not in known:
            earlier: Run | None = self
            while earlier and earlier.code is not code:
                earlier = earlier.caller
            known[code] = earlier or Run(code, self, is_callback)
        return known[code]

    def tree(self) -> list["Run"]:
        """Return this run and all that it led to."""
        found = [self]
        for run in found:
            found += [x for at in run.callees.values() for x in at.values() if x.caller is run]
        return found


def site_of(node: Any) -> Site:
    return node.end_lineno, node.end_col_offset


def site_running(frame: FrameType) -> Site:
    return sites_in(frame.f_code)[frame.f_lasti // 2]


@lru_cache(maxsize=256)
def sites_in(code: CodeType) -> list[Site]:
    """Return the site of each instruction."""
    return [(line, column) for _, line, _, column in code.co_positions()]
