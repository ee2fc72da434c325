"""Seeing whether an answer uses what its problem forbids.

`watch` follows the answer while it runs, and `top_level` reads where its global data came from.
"""

from .forbidden import Rules, lookup
from .top_level import STATEMENTS
from .watch import OFFENCE, Watch

__all__ = ["OFFENCE", "STATEMENTS", "Rules", "Watch", "lookup"]
