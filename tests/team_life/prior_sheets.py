"""What a workbook says: the rows of its sheets of priors, and the record on its second sheet."""

import json
import math
from itertools import pairwise
from typing import NamedTuple

from team_life.formulas import calculated
from team_life.models import SUPPORTS, Row
from team_life.spreadsheets import Cell, row_number

RECORD_SHEET = "dynare2yada"
MODEL_CELL, OPTIONS_CELL, SHEET_CELL = "B2", "B3", "B6"
NAME_COLUMN = "A"
# The team moves no column. They are in the order of the fields of a Row.
COLUMNS = {
    "status": "B",
    "initial value": "C",
    "prior type": "D",
    "prior parameter 1": "E",
    "prior parameter 2": "F",
    "lower bound": "G",
    "upper bound": "H",
}


class Record(NamedTuple):
    model: str
    options: dict
    sheet: str
    written_as: str | None  # the workbook's own path, from the model's folder


def record_of(sheets):
    if RECORD_SHEET not in sheets:
        return None
    cells = sheets[RECORD_SHEET]
    options = json.loads(cells[OPTIONS_CELL].content)
    written_as = _fact(cells, "written as")
    return Record(cells[MODEL_CELL].content, options, cells[SHEET_CELL].content, written_as)


def _fact(cells, label):
    """Return the value that follows a label in row 1 of the record, or None."""
    first_row = [cell.content for address, cell in cells.items() if row_number(address) == 1]
    return dict(pairwise(first_row)).get(label)


def sheets_of_priors(sheets):
    return [name for name, cells in sheets.items() if cells.get("B1") == Cell("status")]


def sheet_called(name, names):
    """Find a sheet's name among `names`, in any letter case. Return None if it is missing."""
    return next((sheet for sheet in names if sheet.lower() == name.lower()), None)


def row_numbers(cells):
    """Return the number of each row of a sheet, by the row's name."""
    return {
        cell.content: row_number(address)
        for address, cell in cells.items()
        if address.startswith(NAME_COLUMN) and row_number(address) > 1
    }


def rows_of_sheet(sheets, sheet):
    """Return a sheet's rows by name, with all formulas calculated again."""
    rows = {}
    for name, number in row_numbers(sheets[sheet]).items():
        shown = [calculated(sheets, sheet, f"{column}{number}") for column in COLUMNS.values()]
        rows[name] = _as_yada_reads_it(Row(*shown))
    return rows


def _as_yada_reads_it(row):
    if row.status == "calibrated":
        return Row(row.status, row.start)
    usual_lower, usual_upper = SUPPORTS.get(row.shape, (None, None))
    if row.lower is None:
        row = row._replace(lower=usual_lower)
    if row.upper is None:
        row = row._replace(upper=usual_upper)
    return row


def is_same_value(first, second):
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-9)
    return first == second


def is_same_row(first, second):
    """None stands for a row that is not there."""
    return bool(first and second) and all(map(is_same_value, first, second))
