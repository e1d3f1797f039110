"""The limits that keep a damaged file from hanging the program. docs/dynare.md lists them."""

MODEL_BYTES = 10_000_000
STATEMENTS = 100_000  # a declared name counts as one
PARSED_CHARACTERS = 1_000_000  # in declarations, assignments and blocks that matter
STATEMENT_CHARACTERS = 200_000  # in any one of those but a declaration
EXPRESSION_DEPTH = 100
CONTROL_DEPTH = 50  # of macro directives with includes, and of MATLAB's control flow
MACRO_STEPS = 10_000_000  # the largest real model that is known takes 5,100,000
MACRO_ITEMS = 2_000_000  # in one array
MACRO_OUTPUT = 10_000_000
RUN_STEPS = 5_000_000  # in going through the statements
ERRORS = 2_000

# Past this, the share of draws that Dynare rejects for their covariance matrix is not computed.
COVARIANCE_WORK = 64_000  # the sum of the cubes of the sizes of the groups of correlated shocks

# Past these a MATLAB loop is not an error: what it assigns is unknown.
LOOP_ITERATIONS = 1_000
LOOP_STEPS = 300_000
LATE_LOOP_STEPS = 2_000  # once half of RUN_STEPS is spent

# Past these, MATLAB code outside the model is not an error: it may have changed anything.
OUTSIDE_STATEMENTS = 50_000
OUTSIDE_DEPTH = 20
PATH_FOLDERS = 500

MAT_BYTES = 250_000_000  # packed or unpacked
MAT_ELEMENTS = 1_000_000  # in one variable
MAT_ITEMS = 100_000  # a larger array is not read

WORKBOOK_BYTES = 50_000_000  # packed or unpacked
WORKBOOK_PARTS = 10_000
XML_ELEMENTS = 1_000_000  # held at once: in a sheet that is edited, or in one row
SHEET_CELLS = 2_000_000
