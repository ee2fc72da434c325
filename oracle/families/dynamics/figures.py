"""Cobwebs, time paths, phase lines and phase portraits, each drawn on one Matplotlib Axes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Values, evaluate
from oracle.errors import DomainError
from oracle.families.dynamics.system import System
from oracle.kernel.functions import function_of
from oracle.printing import latex
from oracle.solvers.dynamics.linearisation import SteadyState
from oracle.solvers.dynamics.simulation import integrate, simulate_law

GUIDE = "C7"


def cobweb(system: System, axes: Any, p: Values, a: Values) -> None:
    [x], steady = system.states, _steady_states(system, p)
    resting = [s.point[0] for s in steady]
    start = system.initial(p) if system.start else [0.2 * max(resting, default=1.0)]
    periods = range(max(p[system.time], 1) + 1 if system.time else 60)
    path = simulate_law(system.law, system.numbers(p), start, periods)[:, 0]
    grid, motion = np.linspace(*_span([*path, *resting], x), 80), system.motion(p)
    with np.errstate(all="ignore"):
        axes.plot(grid, [motion([at])[0] for at in grid], label="law of motion")
    axes.plot(grid, grid, color=GUIDE, linestyle="--", linewidth=1, label="45° line")
    corners = np.repeat(path, 2)
    axes.plot(corners[:-1], corners[1:], color="C1", linewidth=1, label="path")
    for name in {"cycle", "attractor"} & set(a):
        loop = simulate_law(system.law, system.numbers(p), a[name][:1], range(len(a[name]) + 1))
        corners = np.repeat(loop, 2)
        axes.plot(corners[:-1], corners[1:], color="C2", linewidth=2, label="cycle")
    axes.plot(path[0], path[0], "s", color="C1", label="start")
    _mark(axes, steady, lambda point: (point[0], point[0]))
    axes.set(xlabel=f"${latex(x)}$ now", ylabel=f"${latex(x)}$ next period")
    axes.set_title("A cobweb diagram of the law of motion")
    axes.legend()


def time_path(system: System, axes: Any, p: Values, a: Values) -> None:
    since, until = evaluate(system.since, p), p[system.time]
    times = np.arange(since, until + 1) if system.is_map else np.linspace(since, until, 60)
    path = simulate_law(system.law, system.numbers(p), system.initial(p), times.tolist(), since)
    for x, values in zip(system.states, path.T, strict=True):
        axes.plot(times, values, "o-" if system.is_map else "-", label=f"${latex(x)}$")
    for i, steady in enumerate(_steady_states(system, p) if len(system.states) == 1 else []):
        label = None if i else "steady state"
        axes.axhline(steady.point[0], color=GUIDE, linestyle="--", linewidth=1, label=label)
    axes.locator_params("x", integer=system.is_map)
    axes.set(xlabel=f"${latex(system.time)}$")
    axes.set_title("The path over time")
    axes.legend()


def phase_line(system: System, axes: Any, p: Values, a: Values) -> None:
    [x], steady, motion = system.states, _steady_states(system, p), system.motion(p)
    resting = [s.point[0] for s in steady]
    low, high = _span(resting if len(resting) > 1 else [*resting, *system.initial(p), 0], x)
    grid = np.linspace(low, high, 200)
    axes.plot(grid, [motion([at])[0] for at in grid], label="rate of change")
    axes.axhline(0, color=GUIDE, linewidth=1)
    edges = np.array([low, *resting, high])
    for middle in (edges[:-1] + edges[1:]) / 2:
        axes.plot(middle, 0, ">" if motion([middle])[0] > 0 else "<", color="C1", markersize=9)
    _mark(axes, steady, lambda point: (point[0], 0))
    axes.set(xlabel=f"${latex(x)}$", ylabel=rf"$\dot{{{latex(x)}}}$")
    axes.set_title("The phase line, with arrows in the direction of motion")
    axes.legend()


def phase_portrait(system: System, axes: Any, p: Values, a: Values) -> None:
    steady = _steady_states(system, p)
    points = np.array([s.point for s in steady] or [(0, 0)])
    window = [_around(*pair) for pair in zip(points.T, system.states, strict=True)]
    xs, ys = np.meshgrid(*(np.linspace(*ends, 120) for ends in window))
    field = function_of(system.law.reduced.drift, system.states, system.numbers(p))
    with np.errstate(all="ignore"):
        changes = np.broadcast_arrays(*field(xs, ys), xs)[:2]
    axes.streamplot(xs, ys, *changes, color=GUIDE, density=0.7, linewidth=0.6, arrowsize=0.9)
    for i, (x, change) in enumerate(zip(system.states, changes, strict=True)):
        axes.contour(xs, ys, change, levels=[0], colors=f"C{i}", linewidths=1.8)
        axes.plot([], [], color=f"C{i}", label=rf"$\dot{{{latex(x)}}} = 0$")
    for each in steady:
        if each.local.type == "saddle" or system.law.reduced.is_affine:
            _straight_paths(axes, each, lambda state: np.array(field(*state)), np.array(window))
    _mark(axes, steady, lambda point: point)
    across, up = (f"${latex(x)}$" for x in system.states)
    axes.set(xlim=window[0], ylim=window[1], xlabel=across, ylabel=up)
    axes.set_title("The phase diagram, with the curves on which each state stands still")
    axes.legend()


def _straight_paths(axes: Any, steady: SteadyState, field: Any, window: np.ndarray) -> None:
    """The paths that meet a steady state along its eigenvectors, such as a saddle's two arms."""
    rates, vectors = np.linalg.eig(steady.local.jacobian)
    if rates.imag.any() or not rates.all():
        return
    size = window[:, 1] - window[:, 0]
    for rate, vector in zip(rates.real, vectors.real.T, strict=True):
        colour, label = ("C2", "convergent path") if rate < 0 else ("C4", "divergent path")
        for side in (1, -1):
            first = steady.point + side * 1e-3 * vector / np.linalg.norm(vector / size)
            trail = _trail(lambda z, rate=rate: np.sign(rate) * field(z), first, window)  # type: ignore[misc]
            axes.plot(*trail.T, color=colour, linestyle="--", label=_once(axes, label))


def _trail(field: Callable[[Any], Any], first: np.ndarray, window: np.ndarray) -> np.ndarray:
    """A path traced at an even speed on the page, until it leaves the window."""
    size, trail = window[:, 1] - window[:, 0], [first]

    def heading(state: np.ndarray, _: float) -> np.ndarray:
        return np.asarray((change := field(state)) / np.linalg.norm(change / size))

    while len(trail) < 80 and ((window[:, 0] <= trail[-1]) & (trail[-1] <= window[:, 1])).all():
        state, finished = integrate(heading, trail[-1], 0, 0.015, rtol=1e-5)
        if not finished:
            break
        trail.append(state)
    return np.array(trail)


def _steady_states(system: System, p: Values) -> list[SteadyState]:
    try:
        return system.derived(p)
    except DomainError:
        return []


def _mark(axes: Any, steady: Sequence[SteadyState], place: Callable[[Any], Any]) -> None:
    for each in steady:
        stability = each.local.stability
        label = _once(axes, "saddle" if each.local.type == "saddle" else stability)
        fill = "full" if stability == "stable" else "none"
        style = {"color": "C3", "markersize": 8, "markeredgewidth": 1.8, "zorder": 5}
        axes.plot(*place(each.point), "o", fillstyle=fill, label=label, **style)


def _once(axes: Any, label: str) -> str | None:
    return None if label in axes.get_legend_handles_labels()[1] else label


def _span(points: Sequence[float], state: sp.Symbol) -> tuple[float, float]:
    low, high = min(points), max(points)
    margin = 0.12 * (high - low) or 1
    return (max(low - margin, low / 20) if state.is_positive else low - margin), high + margin


def _around(points: np.ndarray, state: sp.Symbol) -> tuple[float, float]:
    if state.is_positive:
        return 0.03 * points.min(), 2.2 * points.max()
    reach = max(0.6 * np.abs(points).max(), 0.5 if points.any() else 1)
    return points.min() - reach, points.max() + reach


DRAWINGS = {
    "cobweb": cobweb,
    "time path": time_path,
    "phase line": phase_line,
    "phase portrait": phase_portrait,
}
