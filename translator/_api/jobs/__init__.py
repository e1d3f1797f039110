"""`convert`, `check` and `check --fix` on many files, through one loop."""
