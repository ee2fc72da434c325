"""Checking the names in a problem's `forbid`, since a misspelt one would forbid nothing."""

import builtins
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module
from importlib.util import find_spec
from pkgutil import resolve_name

from oracle.errors import OracleError, suggestion
from oracle.sandbox.messages import in_library

_ALIASES = {"np": "numpy", "sp": "scipy", "pd": "pandas", "la": "numpy.linalg", "qe": "quantecon"}
_USUAL = ["scipy", "numpy", "math", "scipy.optimize", "numpy.linalg", "scipy.linalg", "scipy.stats"]
_USUAL += ["scipy.integrate", "scipy.interpolate", "scipy.special", "sympy"]


def check_forbidden(name: str) -> None:
    """Raise unless it names a module or a function, or could name one that is not installed."""
    first, *rest = parts = name.split(".")
    if not all(part.isidentifier() for part in parts):
        raise OracleError(f'forbid takes names such as "scipy.optimize.brentq", not "{name}".')
    if not rest and hasattr(builtins, first):
        return
    try:
        spec = find_spec(first)
    except ValueError:
        return
    if spec is None:
        if meant := _meant(first):
            full = ".".join([meant, *rest])
            raise OracleError(f'forbid: there is no module "{first}". Did you mean "{full}"?')
    # Any other module could be a student's, which must not run beside the keys.
    elif spec.origin in ("built-in", "frozen") or in_library(spec.origin or ""):
        for count, part in enumerate(rest, start=1):
            owner = ".".join(parts[:count])
            try:
                resolve_name(f"{owner}.{part}")
            except (ImportError, AttributeError):
                known = [x for x in dir(resolve_name(owner)) if not x.startswith("_")]
                hint = suggestion(part, known)
                raise OracleError(f'forbid: {owner} has no "{part}".{hint}') from None


def _meant(word: str) -> str | None:
    if near := _ALIASES.get(word) or next(iter(get_close_matches(word, _USUAL, 1, 0.8)), None):
        return near if word not in ("numba", "cupy", "cvxpy") else None
    for module in _USUAL:
        with suppress(ImportError):
            if word in dir(import_module(module)):
                return f"{module}.{word}"
    return None
