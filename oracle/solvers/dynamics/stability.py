"""What the eigenvalues of a Jacobian say about a steady state.

A deviation along an eigenvector is multiplied by the eigenvalue in each period of a map, and grows
at the eigenvalue's real part in a flow. So a map is judged by moduli against 1, and a flow by real
parts against 0. An eigenvalue on that boundary leaves the verdict to terms of higher order.
"""

from collections.abc import Iterable
from enum import Enum
from typing import Any

#: Numbers here carry 60 digits, or 30 at a double root, so anything smaller is an exact zero.
NEGLIGIBLE = 1e-20


class Clock(Enum):
    """Whether a law gives next period's state or the state's rate of change.

    >>> [clock.value for clock in Clock]
    ['discrete', 'continuous']
    """

    DISCRETE = "discrete"
    CONTINUOUS = "continuous"

    def growth(self, eigenvalue: Any) -> Any:
        """Positive if the eigenvalue makes a deviation grow, negative if it makes it fade."""
        return abs(eigenvalue) - 1 if self is Clock.DISCRETE else eigenvalue.real

    @property
    def other(self) -> "Clock":
        return Clock.CONTINUOUS if self is Clock.DISCRETE else Clock.DISCRETE


def sign(number: Any) -> int:
    return 0 if abs(number) < NEGLIGIBLE else 1 if number > 0 else -1


def growth_signs(eigenvalues: Iterable[Any], clock: Clock) -> list[int]:
    """For each eigenvalue, +1 if it repels, -1 if it attracts, and 0 on the boundary."""
    return [sign(clock.growth(eigenvalue)) for eigenvalue in eigenvalues]


def linear_verdict(signs: Iterable[int]) -> str:
    """Stability as far as the linear terms can tell.

    >>> [linear_verdict(growth_signs([-1.2], clock)) for clock in Clock]
    ['unstable', 'stable']
    """
    return {-1: "stable", 0: "inconclusive", 1: "unstable"}[max(signs)]


def steady_state_type(signs: Iterable[int]) -> str:
    """Sink, source or saddle.

    >>> steady_state_type(growth_signs([0.5, -1.4], Clock.DISCRETE))
    'saddle'
    """
    present = set(signs)
    if 0 in present:
        return "non-hyperbolic"
    return "saddle" if len(present) == 2 else "source" if 1 in present else "sink"


def trace_determinant_type(trace: Any, determinant: Any, clock: Clock) -> str:
    """Sink, source or saddle in the plane, with no eigenvalue computed.

    The characteristic polynomial p(z) = z^2 - Tz + D has exactly one root in (-1, 1) when
    p(1) p(-1) = (1 + D)^2 - T^2 is negative, and exactly one negative root when p(0) = D is.

    >>> trace_determinant_type(1.9, 0.6425, Clock.DISCRETE)
    'saddle'
    """
    if clock is Clock.DISCRETE:
        same_side, side = abs(1 + determinant) - abs(trace), abs(determinant) - 1
    else:
        same_side, side = determinant, trace
    same_side, side = (int(x > 0) - int(x < 0) for x in (same_side, side))
    return steady_state_type([side, side] if same_side > 0 else [same_side, -same_side])
