"""The dynamics of overlapping generations (§2.4)."""
