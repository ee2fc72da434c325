"""Symmetric matrices to draw. Entries drawn alike would nearly always give an indefinite one."""

import numpy as np

from oracle.case import Draw


def symmetric_matrix(draw: Draw, size: int, sides: tuple[int, ...] = (-1, 1)) -> np.ndarray:
    """A matrix whose diagonal leans to one of `sides`, so that it is often definite."""
    upper = np.triu([[round(draw(-1.2, 1.2), 1) for _ in range(size)] for _ in range(size)], 1)
    side = draw.choice(sides)
    return upper + upper.T + np.diag([side * round(draw(-0.5, 4), 1) for _ in range(size)])
