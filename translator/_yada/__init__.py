"""The YADA side: rows, the workbook and the update function. Knows nothing of Dynare."""
