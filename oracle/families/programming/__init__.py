"""Families of dynamic problems in discrete time."""

from oracle.families.programming.bellman import Bellman

__all__ = ["Bellman"]
