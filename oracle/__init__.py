"""Verified reference answers and fair grading for graduate economics and finance mathematics."""

from oracle.lazy import exports

__all__, __getattr__, __dir__ = exports(__name__)
