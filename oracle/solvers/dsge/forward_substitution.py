"""The exact solution of a linear expectational system whose roots are all zero or infinite.

Expectations at t obey the same equations as outcomes. So write the system for t, t+1, t+2, ... with
every future value read as its expectation at t. If today's variables depend on only finitely many
forecasts, a few of these copies determine them, and no stability condition is needed.
"""

from collections.abc import Sequence

import sympy as sp

from oracle.errors import SolverError
from oracle.solvers.dsge.timing import Dated, certain, shift


def substitute_forward(
    equations: Sequence[sp.Expr], variables: Sequence[Dated], first: Sequence[sp.Expr] = ()
) -> dict[Dated, sp.Expr]:
    """Each variable in terms of past values and of forecasts of exogenous variables.

    `first` holds today's equations, where they differ from those of later dates.

    >>> from oracle.solvers import Et, dated
    >>> x, y, z = dated("x y z")
    >>> substitute_forward([x - Et(y(+1)), y - z - Et(z(+1))], [x, y])
    {x: z(+1) + z(+2), y: z + z(+1)}
    """
    system = [certain(e) for e in first or equations]
    for horizon in range(1, len(variables) + 1):
        system += [shift(certain(e), horizon) for e in equations]
        future = {x for e in system for x in e.atoms(Dated) if x.today in variables and x.date > 0}
        # Whatever is left free is chosen from the end of the list, so today's variables go first.
        unknowns = [*variables, *sorted(future, key=lambda x: (x.date, x.stem))]
        for solution in sp.linsolve(system, unknowns):
            today = solution[: len(variables)]
            if not sp.Tuple(*today).has(*unknowns):
                return dict(zip(variables, today, strict=True))
    raise SolverError(
        "Finitely many forecasts do not determine this system. Solve it by gensys, with a law of "
        "motion for each exogenous variable."
    )
