"""Problems of choice over time in discrete periods."""

from oracle.released import restore_names

restore_names(__name__)
