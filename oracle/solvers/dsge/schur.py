"""Ordered Schur decompositions, straight from SciPy's LAPACK.

Importing `scipy.linalg` takes longer than all the rest of `oracle solve`, so the compiled routines
are loaded alone where they can be found.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError


def ordered_qz(
    A: NDArray, B: NDArray, is_first: Callable[[NDArray, NDArray], NDArray]
) -> tuple[NDArray, NDArray, NDArray, NDArray, int]:
    """S, T, Q, Z and k. Q A Z = S and Q B Z = T are triangular, and Q and Z unitary.

    The k pairs of diagonal entries for which `is_first` holds come first.
    """
    S, T, _, s, t, left, Z, _, failed = _lapack().zgges(lambda *_: 0, A + 0j, B + 0j, sort_t=0)
    if failed:
        raise SolverError("The QZ decomposition of the system did not converge.")
    S, T, _, _, left, Z, k, *_, failed = _lapack().ztgsen(is_first(s, t), S, T, left, Z, ijob=0)
    if failed:
        raise SolverError("The stable and explosive roots are too close to separate.")
    return S, T, left.conj().T, Z, k


def ordered_schur(P: NDArray, radius: float) -> tuple[NDArray, NDArray, int]:
    """Real T, U and k, with P = U T U', and first the k roots whose modulus exceeds `radius`."""
    T, k, _, _, U, _, failed = _lapack().dgees(lambda x, y: np.hypot(x, y) > radius, P, sort_t=1)
    if failed:
        raise SolverError("The unit roots are too close to the others to separate.")
    return T, U, k


@cache
def _lapack() -> ModuleType:
    if "scipy.linalg" not in sys.modules:
        folders = [f"{folder}/linalg" for folder in import_module("scipy").__path__]
        if (spec := PathFinder.find_spec("_flapack", folders)) and spec.loader:
            with suppress(ImportError):
                routines = module_from_spec(spec)
                spec.loader.exec_module(routines)
                return routines
    return import_module("scipy.linalg.lapack")
