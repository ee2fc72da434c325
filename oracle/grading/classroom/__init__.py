"""Grading many submissions: in this process, in workers or on a cluster, with saved results."""
