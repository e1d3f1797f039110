"""Dynare's prior shapes: what each is called, and how its fields give a law."""
