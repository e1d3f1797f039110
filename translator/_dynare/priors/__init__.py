"""Stage 5, values to results: the law of each prior, and the calibrations."""
