"""Equilibria of agents who each optimise: by exact conditions, and by a numerical search."""
