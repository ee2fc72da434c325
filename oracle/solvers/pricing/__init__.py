"""Pricing by replication, on binomial trees and in the Black-Scholes model."""

from oracle.solvers.pricing.black_scholes import Market, black_scholes_formula
from oracle.solvers.pricing.trees import Dividend, Tree, binomial_price

__all__ = ["Dividend", "Market", "Tree", "binomial_price", "black_scholes_formula"]
