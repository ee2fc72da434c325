"""Klima and Retkiewicz-Wijtiwiak (2014), on deriving first-order conditions automatically."""
