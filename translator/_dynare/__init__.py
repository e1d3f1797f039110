"""The Dynare side: from the bytes of a model file to its priors. Knows nothing of YADA."""
