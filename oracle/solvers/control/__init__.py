"""Optimal control in continuous time."""

from oracle.solvers.control.problem import ControlProblem
from oracle.solvers.control.saddle import saddle_path

__all__ = ["ControlProblem", "saddle_path"]
