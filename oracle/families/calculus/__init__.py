"""Families for ordinary calculus."""

from oracle.families.calculus.implicit import ImplicitFunction
from oracle.families.calculus.operations import Calculus

__all__ = ["Calculus", "ImplicitFunction"]
