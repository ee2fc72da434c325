"""Plain mathematics, which knows nothing of cases."""

from oracle.lazy import exports
from oracle.released import restore_packages

__all__, __getattr__, __dir__ = exports(__name__)
restore_packages(__name__)
