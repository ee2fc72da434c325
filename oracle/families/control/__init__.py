"""The family of optimal control problems in continuous time."""

from oracle.families.control.optimal_control import OptimalControl

__all__ = ["OptimalControl"]
