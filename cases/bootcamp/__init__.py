"""Tran and Zhang (2023), Mathematics II, INSEIKAI Tohoku BootCamp for Economists."""
