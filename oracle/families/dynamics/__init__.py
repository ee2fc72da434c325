"""Difference equations, differential equations and eigenvalue problems."""

from oracle.families.dynamics.eigenproblem import Eigenproblem
from oracle.families.dynamics.equations import DifferenceEquation, DifferentialEquation

__all__ = ["DifferenceEquation", "DifferentialEquation", "Eigenproblem"]
