"""Dynare's model files, read and solved to first order without Dynare."""
