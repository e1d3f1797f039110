"""Converting an .xls workbook to .xlsx. Only its numbers and texts are kept."""

from collections.abc import Sequence
from dataclasses import replace

from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import CellValue, as_content, as_read_back
from translator._yada.spreadsheet.new_file import NewSheet, new_workbook
from translator._yada.spreadsheet.ranges import Position
from translator._yada.workbook.changes import ROW, Change

_VALUE, _FORMULA = "value", "formula"


def values_as_xlsx(book: Book) -> bytes:
    sheets = []
    for name in book.names:
        cells = {position: _kept_value(value) for position, value in _cells_of(book, name).items()}
        sheets.append(NewSheet(name, cells))
    return new_workbook(sheets, sealed=False)  # the cells are the team's


def with_dropped_content(book: Book, changes: Sequence[Change]) -> list[Change]:
    """Return the `changes`, and one more for each thing that is lost in converting to .xlsx."""
    dropped = [change for sheet in book.names for change in _dropped_from(book, sheet)]
    # A cell that is both dropped and overwritten is listed once, with what the .xls held.
    contents = {change.cell: change for change in dropped if change.column in (_VALUE, _FORMULA)}
    completed = []
    listed = set()
    for change in changes:
        if change.column != ROW and change.cell in contents:
            listed.add(contents[change.cell])
            change = replace(change, old=contents[change.cell].old)
        completed.append(change)
    return completed + [change for change in dropped if change not in listed]


def _dropped_from(book: Book, sheet: str) -> list[Change]:
    cells = _cells_of(book, sheet)
    dropped = []
    for position, value in cells.items():
        kept = as_read_back(_kept_value(value))
        if kept != value:
            dropped.append(Change("", position.on(sheet), _VALUE, as_content(value), kept))
    for position, kind, text in book.xls_attachments(sheet):
        result = _kept_value(cells.get(position)) if kind == _FORMULA else None
        dropped.append(Change("", position.on(sheet), kind, text, result))
    return dropped


def _cells_of(book: Book, sheet: str) -> dict[Position, object]:
    return {
        Position(row, column): value
        for row, cells in book.grid(sheet).items()
        for column, value in cells.items()
    }


def _kept_value(value: object) -> CellValue:
    """Return a number or text as it is, and None for a date, a boolean or an error."""
    return value if isinstance(value, str | float) else None
