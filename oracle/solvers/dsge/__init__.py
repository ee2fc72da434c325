"""Dynamic stochastic general equilibrium: first-order conditions and linear solutions."""
