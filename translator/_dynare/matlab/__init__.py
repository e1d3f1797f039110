"""The MATLAB lines of a model file, which are read and never executed."""
