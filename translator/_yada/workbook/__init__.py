"""The prior workbook: where the rows stand in a spreadsheet, and reading and writing them."""
