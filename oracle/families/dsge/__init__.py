"""Dynamic stochastic economies: conditions, steady states, exact and first-order policies."""
