"""Static optimisation: state an objective and its constraints, and the family does the rest."""

from oracle.families.optimisation.global_optima import GlobalOptima
from oracle.families.optimisation.optimum import ConstrainedOptimum
from oracle.families.optimisation.stationary import StationaryPoints

__all__ = ["ConstrainedOptimum", "GlobalOptima", "StationaryPoints"]
