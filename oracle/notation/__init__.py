"""Reading the mathematics that people type, and deciding when two answers say the same."""

from oracle.lazy import exports

__all__, __getattr__, __dir__ = exports(__name__)
