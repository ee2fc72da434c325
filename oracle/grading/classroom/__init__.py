"""Grading a whole class: finding each student's work, sharing it out, and saving the results."""
