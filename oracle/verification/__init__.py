"""Checking a case: its routes, printed values and errata, properties and mistakes."""
