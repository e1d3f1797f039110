"""Stage 3, text to statements: Dynare's own, and the MATLAB lines between them."""
