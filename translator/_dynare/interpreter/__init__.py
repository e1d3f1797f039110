"""Stage 4, statements to values, up to the estimation. Nothing is executed."""
