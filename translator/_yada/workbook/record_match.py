"""Whether a workbook's record is about a given sheet of priors.

The record names its sheet. But sheets get renamed, copied and deleted, and format version 1 names
none. Then the evidence is whether a sheet still holds the priors that the record describes.
"""

import math
import re
from collections.abc import Mapping
from enum import Enum, auto

from translator._base.diagnostics import Report, TranslationError
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import DIALECTS
from translator._yada.parameters.rows import Row, log_prior
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.layout import Layout, check_headers
from translator._yada.workbook.record import Record
from translator._yada.workbook.row_reader import read_rows
from translator._yada.workbook.sheet_choice import sheet_called, usual_sheets

_LOG_PRIOR_TOLERANCE = 1e-10  # a spreadsheet program rounds each cell to 15 digits
_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


class Match(Enum):
    """How a record relates to a sheet."""

    NAMED = auto()  # it names this sheet
    RENAMED = auto()  # its sheet is gone or holds no priors now, and only this one can be meant
    POSSIBLE = auto()  # it may be about this sheet, and so its notes are used
    UNLIKELY = auto()  # its sheet is gone, and is more likely another one now
    OTHER = auto()  # it names another sheet of priors


def recorded_name(record: Record) -> str:
    """Return the name of the record's sheet. Format version 1 states none, and wrote Priors."""
    return record.sheet or fmt.SHEET


def match_of(record: Record, sheet: str, book: Book, layouts: Mapping[str, Layout]) -> Match:
    named = sheet_called(recorded_name(record), book.names)
    if named == sheet:
        return Match.NAMED
    if named in layouts:
        # Version 1 was refreshed for whichever sheet was updated last.
        return Match.OTHER if record.sheet else Match.POSSIBLE
    if named is None and len(layouts) == 1:
        return Match.RENAMED
    described = [name for name in layouts if describes_sheet(record, book, layouts[name])]
    if described == [sheet]:
        return Match.RENAMED
    candidates = described or usual_sheets(book, list(layouts))
    if sheet in candidates or record.sheet is None:
        return Match.POSSIBLE
    return Match.UNLIKELY


def describes_sheet(record: Record, book: Book, layout: Layout) -> bool:
    silent = Report()
    try:
        check_headers(layout, silent)
        silent.raise_errors()
        table = read_rows(book, layout, DIALECTS[record.version], {}, silent)
        return describes_priors(record, table.rows)
    except TranslationError:
        return False


def describes_priors(record: Record, rows: Mapping[str, Row]) -> bool:
    """Whether the rows give the recorded log prior, which nearly any edit of a prior changes."""
    noted = {note.name for note in record.notes}
    try:
        total = log_prior(row for name, row in rows.items() if name in noted)
    except ValueError:
        return False
    if total is None or record.log_prior is None:
        return False
    tolerance = _LOG_PRIOR_TOLERANCE
    return math.isclose(total, record.log_prior, rel_tol=tolerance, abs_tol=tolerance)


def describes_row(record: Record, row: Row) -> bool:
    """Whether the record knows a row as it stands, given that it describes the sheet's priors.

    The log prior says nothing of a calibrated value. That has to be in the model's recorded line.
    """
    note = next((note for note in record.notes if note.name == row.name), None)
    if note is None:
        return False
    if row.status == fmt.ESTIMATED:
        return True
    numbers = _NUMBER.findall(str(note.facts.get("line")))
    return any(math.isclose(float(n), row.initial_value, rel_tol=fmt.CELL_RTOL) for n in numbers)
