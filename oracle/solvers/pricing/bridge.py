"""Claims on a lognormal share's extreme or geometric average, by quadrature over bridges.

Given its end x, in standard deviations, the path of the log price is a Brownian bridge. That passes
beyond both of its ends by more than d with the chance exp(-2 d (d + |x|)). Its average is that of
the first term of its Legendre series, since the later terms average to nothing.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.roots import all_roots, edge

OfPath = Callable[[Any, Any], Any]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_ENDS = np.linspace(-16, 16, 17)
_DEPTHS = np.array([0, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 6.5, 8])


@np.errstate(all="ignore")
def price_on_bridges(
    payoff: OfPath, market: Sequence[float], side: int, switches: Sequence[OfPath]
) -> float:
    """Return the price of `payoff(final price, statistic)`. A switch changes sign at each kink.

    The statistic is the lowest price, the geometric average or the highest, for a `side` of -1, 0
    or 1.

    >>> round(price_on_bridges(lambda x, low: x - low, (100, 0.05, 0.2, 1, 0), -1, []), 6)
    17.216802
    """
    spot, r, sigma, T, q = market
    spread = sigma * np.sqrt(T)
    lean = (r - q - sigma**2 / 2) * T / spread
    dates, shares = _rule(np.array([0.0, 1.0]))
    line, bow = shares @ dates, shares @ (np.sqrt(3) * dates * (1 - dates))

    def on_path(f: OfPath, z: Any, v: Any) -> Any:
        x = z + lean
        statistic = side * (np.maximum(side * x, 0) + v) if side else line * x + bow * v
        return f(spot * np.exp(spread * x), spot * np.exp(spread * statistic)) + 0 * statistic

    def given_end(z: NDArray) -> NDArray:
        z = z[:, None]
        grid = np.tile(_DEPTHS if side else _ENDS, (len(z), 1))
        kinks = [_crossings(partial(on_path, switch), z, grid) for switch in switches]
        v, weights = _rule(np.sort(np.hstack([grid, *kinks])))
        far = np.abs(z + lean)
        density = (4 * v + 2 * far) * np.exp(-2 * v * (v + far)) if side else _bell(v)
        return np.asarray((_bell(z) * weights * density * on_path(payoff, z, v)).sum(axis=1))

    def over(panels: NDArray) -> NDArray:
        z, weights = _rule(panels)
        return np.asarray((weights * given_end(z.ravel()).reshape(z.shape)).sum(axis=1))

    scan = np.linspace(_ENDS[0], _ENDS[-1], 400)
    kinks = [z for f in switches for z in all_roots(partial(on_path, f, v=0.0), scan)]
    ends = np.union1d(_ENDS, np.clip([-lean, *kinks], _ENDS[0], _ENDS[-1]))
    panels = np.column_stack([ends[:-1], ends[1:]])
    rough, total = over(panels), 0.0
    allowed = 1e-12 * np.abs(rough).sum() + 1e-30
    if np.abs(rough[[0, -1]]).max() <= allowed:
        # Two kinks may meet anywhere, so panels are halved until that changes nothing.
        for _ in range(30):
            middles = panels.mean(axis=1)
            halves = np.column_stack([panels[:, 0], middles, middles, panels[:, 1]]).reshape(-1, 2)
            fine = over(halves)
            again = np.repeat(np.abs(fine[::2] + fine[1::2] - rough) > allowed, 2)
            total, panels, rough = total + fine[~again].sum(), halves[again], fine[again]
            if not len(panels) and np.isfinite(total):
                return float(np.exp(-r * T) * total)
            if not 0 < len(panels) < 200:
                break
    raise SolverError(f"The payoff has no mean that quadrature over paths can reach in {market}.")


def _crossings(f: OfPath, z: NDArray, grid: NDArray) -> NDArray:
    """Return where `f(z, v)` changes sign along each row, padded with the row's first point."""
    above = f(z, grid) > 0
    rows, cells = np.nonzero(above[:, :-1] != above[:, 1:])
    if not rows.size:
        return grid[:, :0]
    found = np.full(grid.shape, grid[0, 0])
    at, was = z[rows, 0], above[rows, cells]
    ends = grid[rows, cells], grid[rows, cells + 1]
    found[rows, cells] = edge(lambda v: (f(at, v) > 0) == was, *ends, halvings=48)[0]
    return np.sort(found)[:, -np.bincount(rows).max() :]


def _rule(edges: NDArray) -> tuple[NDArray, NDArray]:
    """Return Gauss-Legendre nodes and weights for the panels along the last axis."""
    half, shape = np.diff(edges)[..., None] / 2, (*edges.shape[:-1], -1)
    nodes = edges[..., :-1, None] + half * (_NODES + 1)
    return nodes.reshape(shape), (half * _WEIGHTS).reshape(shape)


def _bell(z: NDArray) -> NDArray:
    return np.asarray(np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))
