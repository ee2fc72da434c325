"""How close is close enough: a relative tolerance, with a floor from the problem's own scale.

The floor lets a tiny answer pass when it is a difference of large ones, as a nearly worthless
call is when computed through parity. It is the largest of:

- a hundredth of `rtol`, times the output's typical size or its largest entry at this input;
- `rtol` times the typical size, where the key is zero and no relative error exists;
- the rounding error that sums of the inputs carry.
"""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

import numpy as np

from oracle.case import Kind
from oracle.case.kinds.kind import Tolerance

ROUNDING = 1e-12
FLOOR_SHARE = 0.01


class Scale:
    """The typical size of one output: the median over the inputs, zeros left out."""

    def __init__(self, kind: Kind, keys: Sequence[Any]) -> None:
        self._kind = kind
        sizes = [size for size in map(kind.size, keys) if size > ROUNDING]
        self.typical = median(sizes) if sizes else 1.0
        self.is_constant = max(sizes, default=0) <= min(sizes, default=0) * (1 + 1e-9)

    def tolerance(self, rtol: float, key: Any, p: Mapping[str, Any]) -> Tolerance:
        size = self._kind.size(key)
        floor = rtol * (FLOOR_SHARE * max(self.typical, size) if size else self.typical)
        sizes = (abs(x) if isinstance(x, float) else np.abs(x).max(initial=0) for x in p.values())
        largest_input = max(sizes, default=0)
        return Tolerance(rtol, max(floor, ROUNDING * float(largest_input)))
