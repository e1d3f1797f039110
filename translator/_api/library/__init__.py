"""One model or workbook as an object."""
