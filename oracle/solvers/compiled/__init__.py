"""Fast evaluation of SymPy expressions to ten significant digits."""

from oracle.solvers.compiled.evaluation import Compiled

__all__ = ["Compiled"]
