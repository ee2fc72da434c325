"""Families for finite probability, Itô calculus and simulators."""

from oracle.families.stochastic.discrete import FiniteProbability, SampledPath
from oracle.families.stochastic.ito_calculus import ItoCalculus
from oracle.families.stochastic.simulators import PathSimulator, Simulator

__all__ = ["FiniteProbability", "ItoCalculus", "PathSimulator", "SampledPath", "Simulator"]
