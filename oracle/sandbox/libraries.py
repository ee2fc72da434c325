"""Importing the scientific libraries ahead of the submissions that use them.

The warm server imports each once for the whole class, and no student's clock runs meanwhile.
Only these names are ever imported outside confinement, whatever a submission asks for.
"""

import importlib
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from types import ModuleType

_SCIPY = ["stats", "optimize", "linalg", "integrate", "interpolate", "special", "sparse", "signal"]
# Each module, with the words that a submission must hold to be likely to want it.
_WANTED_BY = {
    **{f"scipy.{part}": {"scipy", part} for part in _SCIPY},
    **{name: {name} for name in ["sympy", "mpmath", "pandas", "seaborn", "numba", "quantecon"]},
    "matplotlib.pyplot": {"matplotlib"},
    "pylab": {"pylab"},
    "statsmodels.api": {"statsmodels"},
    "IPython.display": {"IPython"},
}
_IMPORT = re.compile(rb"(?:import|from) [\w., ()]{1,200}|scipy\.\w+|sp\.\w+|%pylab")


def wanted_by(sources: Iterable[bytes]) -> set[str]:
    """Return the libraries that any of these files seems to import."""
    found = set()
    for source in sources:
        lines = _IMPORT.findall(source.replace(b"\0", b""))  # without its zeros, UTF-16 is ASCII
        words = set(re.findall(r"\w+", b" ".join(lines).decode()))
        found |= {module for module, signs in _WANTED_BY.items() if signs <= words}
    return found


def preload(modules: Iterable[str]) -> None:
    for name in modules:
        with suppress(Exception):  # not installed: the student's own import will say so
            module = importlib.import_module(name)
            if name in _WARM_UPS:
                _WARM_UPS[name](module)
    # BLAS takes its buffers at first use, and aborts if a memory limit refuses them.
    square = sys.modules["numpy"].eye(2)
    sys.modules["numpy"].linalg.solve(square, square)
    if linalg := sys.modules.get("scipy.linalg"):
        linalg.lu_factor(square)


def _warm_up_algebra(sympy: ModuleType) -> None:
    x = sympy.Symbol("warm_up")
    sympy.lambdify(x, sympy.simplify(x + sympy.solve(sympy.diff(sympy.log(x) - x), x)[0]))


def _warm_up_plotting(pyplot: ModuleType) -> None:
    pyplot.plot([0, 1], label="warm_up")
    pyplot.legend()
    pyplot.close("all")


# These import much more at their first use, which every child would otherwise repeat.
_WARM_UPS = {"sympy": _warm_up_algebra, "matplotlib.pyplot": _warm_up_plotting}
