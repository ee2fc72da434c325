"""Dynamic programming."""

from oracle.lazy import exports

__all__, __getattr__, __dir__ = exports(__name__)
