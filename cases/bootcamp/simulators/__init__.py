"""Simulators that the student writes, for the processes of chapters 6, 7 and 10."""
