"""Seeing whether an answer uses what its problem forbids.

`watch` follows the answer while it runs, `flow` reads whether what it used reached its result, and
`top_level` reads where its global data came from.
"""

from .forbidden import Rules, lookup
from .top_level import STATEMENTS
from .watch import DOUBT, OFFENCE, Watch

__all__ = ["DOUBT", "OFFENCE", "STATEMENTS", "Rules", "Watch", "lookup"]
