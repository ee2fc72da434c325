"""Itô integrals, Itô's formula and changes of measure."""
