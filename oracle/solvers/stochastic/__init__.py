"""Finite probability, Gaussian expectations and Itô calculus."""

from oracle.solvers.stochastic.exact_law import exact_answer
from oracle.solvers.stochastic.finite import FiniteSpace, along_tosses
from oracle.solvers.stochastic.gaussian import gaussian_expectation, normal_cdf, normal_pdf
from oracle.solvers.stochastic.ito import Differential, ito_formula
from oracle.solvers.stochastic.processes import (
    Covariance,
    Diffusion,
    Drift,
    ItoProcess,
    Mean,
    Probability,
    Value,
    Variance,
    W,
)
from oracle.solvers.stochastic.step_sums import StepSums

__all__ = [
    "Covariance",
    "Differential",
    "Diffusion",
    "Drift",
    "FiniteSpace",
    "ItoProcess",
    "Mean",
    "Probability",
    "StepSums",
    "Value",
    "Variance",
    "W",
    "along_tosses",
    "exact_answer",
    "gaussian_expectation",
    "ito_formula",
    "normal_cdf",
    "normal_pdf",
]
