"""The built-in pack: a folder for each document, a module for each section."""
