"""Static optimisation: exact Kuhn-Tucker points, a numerical search, and second-order tests."""

from oracle.solvers.optimisation.concavity import is_concave
from oracle.solvers.optimisation.curvature import bordered_hessian_test
from oracle.solvers.optimisation.kuhn_tucker import kuhn_tucker_points
from oracle.solvers.optimisation.optima import global_optima
from oracle.solvers.optimisation.programme import Programme
from oracle.solvers.optimisation.search import Search

__all__ = [
    "Programme",
    "Search",
    "bordered_hessian_test",
    "global_optima",
    "is_concave",
    "kuhn_tucker_points",
]
