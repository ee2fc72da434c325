"""Exact algebra on formulas whose exponents may be symbols.

The problems are real, so the base of a power with a non-integer exponent is taken to be positive.
"""
