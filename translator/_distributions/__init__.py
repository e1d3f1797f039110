"""Probability laws. Pure mathematics: imports nothing else of the project."""
