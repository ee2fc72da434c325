"""Families of dynamic problems in discrete time."""

from oracle.families.programming.bellman import Bellman
from oracle.families.programming.euler import EulerEquation
from oracle.families.programming.finite_horizon import BackwardInduction, FiniteHorizon
from oracle.families.programming.fixed_grid import GridIteration
from oracle.families.programming.local_dynamics import OptimalSteadyState

__all__ = [
    "BackwardInduction",
    "Bellman",
    "EulerEquation",
    "FiniteHorizon",
    "GridIteration",
    "OptimalSteadyState",
]
