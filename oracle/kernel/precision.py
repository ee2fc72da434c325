"""Working at a chosen precision, and keeping threads out of one another's.

mpmath has one precision for the whole process, which SymPy also sets and restores as it works.
Threads therefore take turns at exact mathematics. They lose little, as it holds the GIL anyway.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpmath

#: Held by whichever thread is deriving or evaluating a formula.
exact_work = threading.RLock()


@contextmanager
def digits(count: int) -> Iterator[None]:
    """Give mpmath so many digits within a block or a decorated function.

    >>> with digits(30):
    ...     print(mpmath.mpf(1) / 3)
    0.333333333333333333333333333333
    """
    with exact_work, mpmath.workdps(count):
        yield


def precise(value: Any) -> Any:
    """Return the number that a float prints as, at the working precision."""
    return mpmath.mpf(repr(float(value)))
