"""Spreadsheet files as grids of cells. Knows nothing of priors."""
