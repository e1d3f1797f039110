"""The MATLAB function with which a user's own Dynare confirms a workbook."""
