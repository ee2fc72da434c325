"""Two ways to the stable solution y(t) = P y(t-1) + Q e(t) of a linearised model,

    A E(t) y(t+1) + B y(t) + C y(t-1) + D e(t) = 0.

One stacks the system for `gensys`. The other matches coefficients, A P^2 + B P + C = 0, and solves
that by cyclic reduction (Bini and Meini, 1996).
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.solvers.dsge.gensys import (
    UNIT_CIRCLE,
    GensysSolution,
    equilibrate,
    gensys,
)
from oracle.solvers.dsge.repeated_roots import rejoined

Determinacy = Literal["unique", "indeterminate", "no-stable-solution"]


class Rule(NamedTuple):
    """P and Q, which mean nothing unless the verdict is "unique"."""

    verdict: Determinacy
    P: NDArray
    Q: NDArray


@dataclass(frozen=True)
class Linearisation:
    """Entry i of y(t) is `entries[i]`: a name, and how far its date lies from t.

    The model's own variables come first. The rest carry longer leads and lags, and past shocks.
    """

    entries: Sequence[tuple[str, int]]
    A: NDArray
    B: NDArray
    C: NDArray
    D: NDArray

    @classmethod
    def of(
        cls,
        slopes: Mapping[tuple[str, int], NDArray],
        variables: Sequence[str],
        shocks: Sequence[str],
    ) -> "Linearisation":
        """From the derivatives of the equations in each dated variable and shock."""
        # Future shocks have mean zero, so they drop out at first order.
        slopes = {(x, t): slope for (x, t), slope in slopes.items() if x in variables or t <= 0}
        entries = [(x, 0) for x in variables]
        for x, date in slopes:
            between = range(date + 1, 1) if date < 0 else range(1, date)
            entries += [(x, t) for t in between if (x, t) not in entries]
        n = len(entries)
        A, B, C, D = (np.zeros((n, width)) for width in (n, n, n, len(shocks)))

        def column(x: str, date: int) -> NDArray:
            if date == 0:
                return B[:, entries.index((x, 0))] if x in variables else D[:, shocks.index(x)]
            if date > 0:
                return A[:, entries.index((x, date - 1))]
            return C[:, entries.index((x, date + 1))]

        for (x, date), slope in slopes.items():
            column(x, date)[: len(variables)] = slope
        for row in range(len(variables), n):
            B[row, row] = -1
            column(*entries[row])[row] = 1
        return cls(entries, A, B, C, D)

    def stacked(self, constant: NDArray | None = None, div: float = UNIT_CIRCLE) -> GensysSolution:
        """`gensys` on y(t) followed by the expectations that the equations hold."""
        n = len(self.entries)
        forward = np.flatnonzero(self.A.any(axis=0))
        m = len(forward)
        g0 = np.block([[self.B, self.A[:, forward]], [np.eye(n)[forward], np.zeros((m, m))]])
        g1 = np.block([[-self.C, np.zeros((n, m))], [np.zeros((m, n)), np.eye(m)]])
        c = None if constant is None else np.pad(-constant, (0, n + m - len(constant)))
        return gensys(g0, g1, c, np.pad(-self.D, ((0, m), (0, 0))), np.eye(n + m)[:, n:], div)

    def by_gensys(self) -> Rule:
        return self._rule_from(self.stacked())

    def _rule_from(self, s: GensysSolution) -> Rule:
        n = len(self.entries)
        if s.eu == (-2, -2):
            raise SolverError(
                "The linearised equations do not determine every variable: "
                "one of them may follow from the others."
            )
        verdict: Determinacy = "unique" if s.eu[1] else "indeterminate"
        return Rule(verdict if s.eu[0] else "no-stable-solution", s.G1[:n, :n], s.impact[:n])

    def by_cyclic_reduction(self) -> Rule:
        rows, units = equilibrate(abs(self.A) + abs(self.B) + abs(self.C))
        A, B, C = (rows * slopes * units.T for slopes in (self.A, self.B, self.C))
        verdict, P, Q = Linearisation(self.entries, A, B, C, rows * self.D)._reduced()
        return Rule(verdict, units * P / units.T, units * Q)

    def rule_and_roots(self, div: float = UNIT_CIRCLE) -> tuple[Rule, NDArray]:
        """Return the rule, and the stacked system's roots by rising modulus.

        Importing SciPy's QZ takes longer than all else, so a clear case is solved without it.
        """
        with suppress(SolverError):
            if div == UNIT_CIRCLE and (found := self._if_clearly_unique()):
                return found
        stacked = self.stacked(div=div)
        return self._rule_from(stacked), stacked.roots

    def _if_clearly_unique(self) -> tuple[Rule, NDArray] | None:
        """Return cyclic reduction's rule if it is exact, well determined, and far from any edge."""
        verdict, P, Q = rule = self.by_cyclic_reduction()
        rows, units = equilibrate(abs(self.A) + abs(self.B) + abs(self.C))
        A, B, C = (rows * slopes * units.T for slopes in (self.A, self.B, self.C))
        P = P * units.T / units
        today = A @ P + B
        if verdict != "unique" or not np.isfinite(Q).all() or np.linalg.cond(today) > 1e6:
            return None
        if np.abs(today @ P + C).max() > 1e-14 * max(1, np.abs(P).max()):
            return None
        forward = np.flatnonzero(A.any(axis=0))
        inverses = np.linalg.eigvals(np.linalg.solve(-today, A)[np.ix_(forward, forward)])
        stable = np.linalg.eigvals(P)
        if np.abs([*stable, *inverses]).max() > 1 - 1e-4:
            return None
        explosive = [1 / x if abs(x) > 1e-11 else np.inf for x in inverses]
        return rule, np.array(sorted([*stable, *explosive], key=abs), dtype=complex)

    def _reduced(self) -> Rule:
        """Solve by cyclic reduction: each pass drops every other date, and squares the roots."""
        A, B, C, first = self.A, self.B, self.C, self.B
        try:
            with np.errstate(all="ignore"):
                for _ in range(60):
                    ahead, behind = np.linalg.solve(B, A), np.linalg.solve(B, C)
                    change = A @ behind
                    first = first - change
                    A, B, C = -A @ ahead, B - change - C @ ahead, -C @ behind
                    if np.all(np.abs(change) <= 1e-17 * np.abs(first)):
                        return self._judged(-np.linalg.solve(first, self.C))
        except np.linalg.LinAlgError as error:
            raise SolverError("Cyclic reduction met a singular matrix.") from error
        raise SolverError("Cyclic reduction found no gap between stable and explosive roots.")

    def _judged(self, P: NDArray) -> Rule:
        """Return the rule with this P, and its verdict.

        P holds the smallest roots; the others are the inverse eigenvalues of (A P + B)^-1 A.
        """
        today = self.A @ P + self.B
        verdict: Determinacy = "unique"
        if _spectral_radius(P) > UNIT_CIRCLE:
            verdict = "no-stable-solution"
        elif _spectral_radius(np.linalg.solve(today, self.A)) * UNIT_CIRCLE >= 1:
            verdict = "indeterminate"
        return Rule(verdict, P, -np.linalg.solve(today, self.D))


def _spectral_radius(matrix: NDArray) -> float:
    return float(np.abs(rejoined(np.linalg.eigvals(matrix))).max())
