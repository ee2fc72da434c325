"""Finite probability, Gaussian expectations and Itô calculus."""

from oracle.solvers.stochastic.gaussian import gaussian_expectation, normal_cdf, normal_pdf
from oracle.solvers.stochastic.ito import Differential, ito_formula

__all__ = ["Differential", "gaussian_expectation", "ito_formula", "normal_cdf", "normal_pdf"]
