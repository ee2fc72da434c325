"""Fast evaluation of SymPy expressions to ten significant digits."""

from oracle.kernel.compiled.evaluation import Compiled

__all__ = ["Compiled"]
