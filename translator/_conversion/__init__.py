"""Between the two sides: priors to rows, rows to priors, and how they differ."""
