"""Grading student work against cases."""
