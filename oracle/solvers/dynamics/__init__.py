"""Difference and differential equations: paths, steady states and their stability."""

from oracle.solvers.dynamics.law import Law
from oracle.solvers.dynamics.odes import solve_ode
from oracle.solvers.dynamics.simulation import simulate_law
from oracle.solvers.dynamics.stability import Clock
from oracle.solvers.dynamics.steady_states import find_steady_states

__all__ = ["Clock", "Law", "find_steady_states", "simulate_law", "solve_ode"]
