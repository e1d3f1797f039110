"""Each command: one call of the library, and the printing of its result."""
