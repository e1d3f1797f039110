"""What every step shares: diagnostics, options, limits and file access."""
