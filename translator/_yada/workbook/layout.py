"""Finding the tables of priors in a workbook: their sheets, header rows and columns."""

import difflib
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from translator._base.diagnostics import Location, Report, listing
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import current_dialect, fields_by_header
from translator._yada.spreadsheet.book import Book, Grid
from translator._yada.spreadsheet.cells import NumberReader, cell_text
from translator._yada.spreadsheet.ranges import LAST_ROW, Area, Position, SheetArea
from translator._yada.workbook.record import RECORD_SHEET

HEADER_SEARCH_ROWS = 100  # the header row must be among this many first rows
_FEWEST_HEADERS = 3  # a row with this many known headers is the header row of priors
_LEAST_LIKENESS = 0.8  # a header this similar to a known one is taken for a misspelling


class Layout(NamedTuple):
    """Where one table of priors stands. A column is given by a field of `Row`, or by number."""

    file: str
    sheet: str
    header_row: int
    headers: dict[int, str]  # all headers in that row, simplified
    columns: dict[str, int]  # by the fields of Row
    sheets: tuple[str, ...]  # all sheets of the workbook that hold priors
    first_sheet: str

    @property
    def choice(self) -> str:
        """A note that says which sheet is read. Empty if only the first sheet holds priors."""
        others = [name for name in self.sheets if name != self.sheet]
        if not others and self.sheet == self.first_sheet:
            return ""
        note = f"{self.file}: read the sheet {self.sheet}"
        if others:
            verb = "hold" if len(others) > 1 else "holds"
            note += f"; {listing(others)} also {verb} priors"
        if self.sheet != self.first_sheet:
            note += f". Unless told otherwise, YADA probably reads the first, {self.first_sheet}"
        return f"{note}."

    def cell(self, row: int, column: str | int) -> str:
        """Return the address of a cell, such as Priors!C2."""
        return Position(row, self._column_number(column)).on(self.sheet)

    def where(self, row: int, column: str | int = "name") -> Location:
        return Location(self.file, row, self._column_number(column))

    def _column_number(self, column: str | int) -> int:
        """Return a column's number. For a field that the table lacks, use the column of names."""
        if isinstance(column, int):
            return column
        return self.columns.get(column) or self.columns["name"]


# The layouts are cached while a workbook is open, since each sheet may be read for another model.
_LAYOUTS: WeakKeyDictionary[Book, dict[str, Layout]] = WeakKeyDictionary()


def find_layouts(book: Book) -> dict[str, Layout]:
    """The layout of each sheet that holds priors. `check_headers` says whether it is complete."""
    if book not in _LAYOUTS:
        _LAYOUTS[book] = _search_for_layouts(book)
    return _LAYOUTS[book]


def _search_for_layouts(book: Book) -> dict[str, Layout]:
    found = {}
    for sheet in book.names:
        if sheet != RECORD_SHEET and (row := _header_row(book.grid(sheet, HEADER_SEARCH_ROWS))):
            found[sheet] = row
    layouts = {}
    for sheet, (row_number, headers) in found.items():
        layouts[sheet] = Layout(
            file=str(book.path),
            sheet=sheet,
            header_row=row_number,
            headers=headers,
            columns=_columns(headers, fields_by_header()),
            sheets=tuple(found),
            first_sheet=book.names[0],
        )
    return layouts


def prior_areas(book: Book) -> list[SheetArea]:
    """The cells that priors are read from, on all sheets."""
    return [
        SheetArea(sheet, Area(layout.header_row + 1, column, LAST_ROW, column))
        for sheet, layout in find_layouts(book).items()
        for column in layout.columns.values()
    ]


def _header_row(grid: Grid) -> tuple[int, dict[int, str]] | None:
    """The number and the headers of the first row that heads priors."""
    own_headers = fields_by_header()
    for row, values in grid.items():
        headers = {column: fmt.simplified(cell_text(value)) for column, value in values.items()}
        # A table of data may well have a name, a min and a max. So a bound counts only under
        # YADA's own header.
        known_fields = [
            field
            for field, column in _columns(headers, own_headers).items()
            if field not in fmt.BOUNDS or headers[column] in own_headers
        ]
        if len(known_fields) >= _FEWEST_HEADERS:
            return row, headers
    return None


def _columns(headers: dict[int, str], own_headers: dict[str, str]) -> dict[str, int]:
    """Map each field of `Row` to its column, given the headers by column.

    YADA's own header wins over another spelling, and an earlier spelling over a later.
    """
    columns = {own_headers[text]: at for at, text in headers.items() if text in own_headers}
    for field, spellings in fmt.OTHER_HEADERS.items():
        for spelling in spellings:
            for column, text in headers.items():
                if text == spelling:
                    columns.setdefault(field, column)
    return columns


def check_headers(layout: Layout, report: Report) -> None:
    """Report each header that is doubled, misspelt or missing."""

    def fault(column: int, message: str, remedy: str) -> None:
        cell = layout.cell(layout.header_row, column)
        where = layout.where(layout.header_row, column)
        report.add("bad-cell", where, f"{cell}: {message}", remedy)

    used = layout.columns.values()
    unused = {text: column for column, text in layout.headers.items() if column not in used}
    for field, header in current_dialect().headers.items():
        text = fmt.simplified(header)
        if text in unused:
            fault(unused[text], f"two columns are headed {header!r}", "Rename one of them.")
        elif field in layout.columns or field == "parameter_3":  # few tables have a third
            continue
        elif alike := difflib.get_close_matches(text, unused, n=1, cutoff=_LEAST_LIKENESS):
            fault(unused[alike[0]], "this header is not known", f"Did you mean {header!r}?")
        elif field not in fmt.OPTIONAL:
            message = f"the header row has no column {header!r}"
            fault(min(layout.headers), message, "Add that column.")


def warn_of_unread_columns(
    grid: Grid, layout: Layout, lines: Iterable[int], numbers: NumberReader, report: Report
) -> None:
    """Warn of unread columns that hold numbers. They may be bounds under an unknown header."""
    found: dict[int, list[float]] = {}
    for line in lines:
        for column in grid[line].keys() - layout.columns.values():
            with suppress(ValueError):
                if (number := numbers.read(grid[line][column])) is not None:
                    found.setdefault(column, []).append(number)
    for column, values in found.items():
        is_row_numbering = len(values) > 2 and values == list(range(1, len(values) + 1))
        if is_row_numbering:
            continue
        header = cell_text(grid[layout.header_row].get(column))
        title = repr(header[:40]) if header else "without a header"
        cell = layout.cell(layout.header_row, column)
        report.add(
            "unread-column",
            layout.where(layout.header_row, column),
            f"{cell}: the column {title} holds numbers, and is not read",
            "If they belong to the priors, use YADA's header, such as lower bound.",
        )
