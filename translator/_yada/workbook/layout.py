"""Finding the table of priors in a workbook: its sheet, its header row and its columns."""

import difflib
from dataclasses import dataclass

from openpyxl.utils import get_column_letter

from translator._base.diagnostics import Location, Report, listing
from translator._yada.parameters import format as fmt
from translator._yada.spreadsheet.book import Book, Grid
from translator._yada.spreadsheet.cells import text_of
from translator._yada.workbook.record import RECORD_SHEET

_HEADER_WITHIN = 100
_FIELDS = {fmt.simplified(header): field for field, header in fmt.HEADERS.items()}


@dataclass(frozen=True)
class Layout:
    file: str
    sheet: str
    header_row: int
    columns: dict[str, int]  # by the fields of Row

    def cell(self, row: int, field: str) -> str:
        return f"{self.sheet}!{get_column_letter(self._column(field))}{row}"

    def where(self, row: int, field: str = "name") -> Location:
        return Location(self.file, row, self._column(field))

    def _column(self, field: str) -> int:
        return self.columns.get(field) or self.columns["name"]


def find_layout(book: Book, sheet: str | None, report: Report) -> Layout:
    where = Location(str(book.path))
    names = [name for name in book.names if name != RECORD_SHEET]
    if sheet is not None:
        names = [name for name in book.names if name.strip().lower() == sheet.strip().lower()]
        if not names:
            remedy = f"Its sheets are {', '.join(book.names)}."
            report.stop("bad-workbook", where, f"there is no sheet {sheet!r}", remedy)
    headers = {name: _header(book.grid(name, _HEADER_WITHIN)) for name in names}
    found = {name: header for name, header in headers.items() if header}
    if not found:
        message = f"no sheet has the headers of a prior table in its first {_HEADER_WITHIN} rows"
        report.stop("bad-workbook", where, message, f"They are {listing(fmt.HEADERS.values())}.")
    # YADA reads the first sheet. Where that and the name Priors disagree, the user must choose.
    likely = [n for n in found if n == book.names[0] or n.strip().lower() == fmt.SHEET.lower()]
    name, *rivals = likely or found
    if rivals:
        message = f"the sheets {listing([name, *rivals])} each hold priors"
        report.stop("bad-workbook", where, message, "Choose one with --sheet.")
    row, cells = found[name]
    layout = Layout(str(book.path), name, row, _columns(cells))
    _check_headers(layout, cells, report)
    return layout


def _columns(cells: dict[int, str]) -> dict[str, int]:
    columns = {_FIELDS[text]: column for column, text in cells.items() if text in _FIELDS}
    for field, spellings in fmt.OTHER_HEADERS.items():
        matches = [column for each in spellings for column, text in cells.items() if text == each]
        if matches:
            columns.setdefault(field, matches[0])
    return columns


def _header(grid: Grid) -> tuple[int, dict[int, str]] | None:
    for row, values in grid.items():
        cells = {column: fmt.simplified(text_of(value)) for column, value in values.items()}
        if len(_columns(cells)) >= 3:
            return row, cells
    return None


def _check_headers(layout: Layout, cells: dict[int, str], report: Report) -> None:
    def fault(column: int, message: str, remedy: str) -> None:
        cell = f"{layout.sheet}!{get_column_letter(column)}{layout.header_row}"
        where = Location(layout.file, layout.header_row, column)
        report.add("bad-cell", where, f"{cell}: {message}", remedy)

    unused = {text: c for c, text in cells.items() if c not in layout.columns.values()}
    for text, field in _FIELDS.items():
        header = fmt.HEADERS[field]
        if text in unused:
            fault(unused[text], f"two columns are headed {header!r}", "Rename one of them.")
        elif field in layout.columns:
            continue
        elif field != "parameter_3" and (close := difflib.get_close_matches(text, unused, 1, 0.8)):
            fault(unused[close[0]], "this header is not known", f"Did you mean {header!r}?")
        elif field not in fmt.OPTIONAL:
            fault(min(cells), f"the header row has no column {header!r}", "Add that column.")
    report.raise_errors()
