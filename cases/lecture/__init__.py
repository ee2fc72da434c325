"""Lecture notes on overlapping generations and optimal growth."""
