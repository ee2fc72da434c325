"""Dynare's model files, read and solved without Dynare.

`reader` expands a file's macros and compiles it to a `ModelFile`, as Dynare's preprocessor does.
`interpreter` runs its statements from the top, and `solution` reads the figures off each run.
"""
