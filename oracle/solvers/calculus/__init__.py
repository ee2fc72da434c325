"""Ordinary calculus: derivatives, integrals and sums."""
