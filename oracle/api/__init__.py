"""The functions of the top-level package."""
