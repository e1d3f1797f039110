"""The data files that Dynare and MATLAB save. Reading them executes nothing."""
