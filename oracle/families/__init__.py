"""Problem families: each turns a statement into routes, properties and mistakes."""

from oracle.lazy import exports
from oracle.released import restore_packages

__all__, __getattr__, __dir__ = exports(__name__)
restore_packages(__name__)
