"""Sims (2000), Stochastic Lagrange Multipliers for Problems with Lagged Expectations."""
