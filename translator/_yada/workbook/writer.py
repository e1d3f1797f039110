"""A new workbook, as bytes."""

from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.cells import put
from translator._yada.spreadsheet.packing import pack
from translator._yada.workbook.record import COLUMNS, HEADER_ROW, RECORD_SHEET, Record, write_record

_BOLD = Font(name="Calibri", size=11, bold=True)
_WIDEST = 70


def workbook_bytes(rows: Sequence[Row], record: Record) -> bytes:
    book = Workbook()
    priors = book.worksheets[0]
    priors.title = fmt.SHEET
    # Octave's xlsread drops an empty last column, so an unused upper bound is left out.
    fields = [
        field
        for field in fmt.HEADERS
        if field not in ("upper_bound", "parameter_3")
        or any(getattr(row, field) is not None for row in rows)
    ]
    for column, field in enumerate(fields, 1):
        put(priors, 1, column, fmt.HEADERS[field])
        for line, row in enumerate(rows, 2):
            if (value := getattr(row, field)) is not None:
                put(priors, line, column, value)
    _dress(priors, 1)
    second = book.create_sheet(RECORD_SHEET)
    write_record(second, record)
    _dress(second, HEADER_ROW)
    for row_number in range(1, HEADER_ROW - 1):
        second.cell(row_number, 1).font = _BOLD
    for row_number in range(HEADER_ROW + 1, second.max_row + 1):
        second.cell(row_number, COLUMNS.index("mass cut") + 1).number_format = "0.00%"
    return pack(book, seal=True)


def _dress(sheet: Worksheet, header_row: int) -> None:
    """A bold frozen header, and columns as wide as what they hold."""
    for cell in sheet[header_row]:
        cell.font = _BOLD
    sheet.freeze_panes = f"A{header_row + 1}"
    for column, values in enumerate(sheet.iter_cols(min_row=header_row, values_only=True), 1):
        shown = (f"{value:.10g}" if isinstance(value, float) else str(value) for value in values)
        width = min(max(map(len, shown)), _WIDEST) + 3
        sheet.column_dimensions[get_column_letter(column)].width = width
