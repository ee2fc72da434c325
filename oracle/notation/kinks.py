"""Where a formula changes from one piece to another, or stops being defined."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from oracle.notation.errors import NotationError
from oracle.notation.functions import lowered
from oracle.notation.limits import Budget
from oracle.notation.roots import roots_along
from oracle.notation.sampling import Space, edges, kinks
from oracle.notation.series import limit_names, written_out
from oracle.notation.tree import Node, constant

_MAX_SWITCHES = 8


def turning_points(
    tree: Node, bases: Sequence[Mapping[str, float]], moving: Collection[str]
) -> list[tuple[int, str, float]]:
    """Return each kink as the index of a base, the name to move from there, and its value."""
    try:
        nodes = list(lowered(written_out(tree, bases[0]) if limit_names(tree) else tree).walk())
    except NotationError:  # evaluating it will say why
        return []
    switches = [*kinks(nodes), *edges(x for x in nodes if not _is_whole_power(x))]
    found = []
    with np.errstate(all="ignore"):
        for switch in switches[:_MAX_SWITCHES]:
            if not switch.symbols <= bases[0].keys() or constant("I") in switch.walk():
                continue
            space = Space([switch], (), Budget(), False)
            starts = np.array([[base[name] for base in bases] for name in space.names], dtype=float)
            roots = roots_along(space, switch, *space.lines(starts))
            for point, axis in zip(roots.points.T, roots.axes, strict=True):
                if space.names[axis] in moving:
                    base = int((starts != point[:, None]).sum(axis=0).argmin())
                    found.append((base, space.names[axis], float(point[axis])))
    return list(dict.fromkeys(found))


def _is_whole_power(node: Node) -> bool:
    exponent = node.args[1].value if node.op == "^" and node.args[1].op == "number" else None
    return exponent is not None and exponent == exponent.to_integral_value()
