"""A new prior workbook, as bytes."""

from collections.abc import Sequence

from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import current_dialect
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.cells import CellValue
from translator._yada.spreadsheet.new_file import BOLD, PERCENT, NewSheet, new_workbook
from translator._yada.spreadsheet.ranges import Position
from translator._yada.workbook.record import RECORD_SHEET, Record
from translator._yada.workbook.record_cells import LABEL, record_cells
from translator._yada.workbook.record_layout import HEADER_ROW

_STYLES = {LABEL: BOLD, "mass cut": PERCENT}  # on the second sheet, by topic


def workbook_bytes(rows: Sequence[Row], record: Record) -> bytes:
    return new_workbook([_priors_sheet(rows), _record_sheet(record)], sealed=True)


def _priors_sheet(rows: Sequence[Row]) -> NewSheet:
    cells: dict[Position, CellValue] = {}
    styles = {}
    dialect = current_dialect()
    written = [dialect.as_written(row) for row in rows]
    for column, field in enumerate(_fields_to_show(rows), 1):
        header = Position(1, column)
        cells[header] = dialect.headers[field]
        styles[header] = BOLD
        for line, row in enumerate(written, 2):
            value = getattr(row, field)
            is_word = value is not None and field in ("status", "prior_type")
            cells[Position(line, column)] = dialect.words[value] if is_word else value
    return NewSheet(fmt.SHEET, cells, styles=styles)


def _fields_to_show(rows: Sequence[Row]) -> list[str]:
    """Return the fields that get a column. The last two are left out if they are unused.

    Octave's xlsread drops an empty last column.
    """
    fields = list(fmt.LABELS)
    for field in ("upper_bound", "parameter_3"):
        if all(getattr(row, field) is None for row in rows):
            fields.remove(field)
    return fields


def _record_sheet(record: Record) -> NewSheet:
    cells = [cell for cell in record_cells(record, old={}) if cell.value not in (None, "")]
    values = {cell.position: cell.value for cell in cells}
    styles = {cell.position: _STYLES[cell.topic] for cell in cells if cell.topic in _STYLES}
    return NewSheet(RECORD_SHEET, values, HEADER_ROW, styles)
