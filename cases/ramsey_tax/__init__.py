"""Optimization Notes (2012): one period of a two-agent Ramsey taxation problem."""
