"""Grading a student's Dynare file against the instructor's.

The file is data: nothing in it is run as code, and it can read only the files handed in with it.
"""
