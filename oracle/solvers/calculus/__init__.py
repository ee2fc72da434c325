"""Ordinary calculus: derivatives, integrals, sums and the real roots of a function."""
