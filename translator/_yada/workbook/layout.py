"""Finding the table of priors in a workbook: its sheet, its header row and its columns."""

import difflib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from openpyxl.utils import get_column_letter

from translator._base.diagnostics import Location, Report, listing
from translator._yada.parameters import format as fmt
from translator._yada.spreadsheet.book import Book, Grid
from translator._yada.spreadsheet.cells import NumberReader, cell_text
from translator._yada.spreadsheet.ranges import LAST_ROW, Area, SheetArea
from translator._yada.workbook.record import RECORD_SHEET

_HEADER_WITHIN = 100
_FIELDS = {fmt.simplified(header): field for field, header in fmt.HEADERS.items()}


@dataclass(frozen=True)
class Layout:
    file: str
    sheet: str
    header_row: int
    columns: dict[str, int]  # by the fields of Row
    sheets: tuple[str, ...]  # all that hold priors
    usual_sheet: str | None  # the one that is read if none is named

    @property
    def choice(self) -> str:
        """Says which sheet is read, if there was a choice."""
        others = [name for name in self.sheets if name != self.sheet]
        if not others:
            return ""
        verb = "hold" if others[1:] else "holds"
        return f"{self.file}: read the sheet {self.sheet}; {listing(others)} also {verb} priors."

    def cell(self, row: int, field: str | int) -> str:
        return f"{self.sheet}!{get_column_letter(self._column(field))}{row}"

    def where(self, row: int, field: str | int = "name") -> Location:
        return Location(self.file, row, self._column(field))

    def _column(self, field: str | int) -> int:
        if isinstance(field, int):
            return field
        return self.columns.get(field) or self.columns["name"]


def find_layout(book: Book, sheet: str | None, report: Report) -> Layout:
    where = Location(str(book.path))
    names = [name for name in book.names if name != RECORD_SHEET]
    headers = {name: _header(book.grid(name, _HEADER_WITHIN)) for name in names}
    found = {name: header for name, header in headers.items() if header}
    # YADA reads the first sheet. Where that and the name Priors disagree, the user must choose.
    usual = [n for n in found if n == book.names[0] or _is_called(n, fmt.SHEET)] or list(found)
    candidates = usual
    if sheet is not None:
        if not any(_is_called(name, sheet) for name in book.names):
            remedy = f"Its sheets are {', '.join(book.names)}."
            report.stop("bad-workbook", where, f"there is no sheet {sheet!r}", remedy)
        candidates = [name for name in found if _is_called(name, sheet)]
    if not candidates:
        message = f"no sheet has the headers of a prior table in its first {_HEADER_WITHIN} rows"
        report.stop("bad-workbook", where, message, f"They are {listing(fmt.HEADERS.values())}.")
    name, *rivals = candidates
    if rivals:
        message = f"the sheets {listing(candidates)} each hold priors"
        report.stop("bad-workbook", where, message, "Choose one with --sheet.")
    if name in book.hidden:
        message = f"the priors are read from the sheet {name}, which is hidden"
        shown = [each for each in found if each not in book.hidden]
        remedy = f'If you mean {shown[0]}, use --sheet "{shown[0]}".' if shown else "Unhide it."
        report.add("hidden-sheet", where, message, remedy)
    row, cells = found[name]
    only_usual = None if usual[1:] else usual[0]
    layout = Layout(str(book.path), name, row, _columns(cells), tuple(found), only_usual)
    _check_headers(layout, cells, report)
    return layout


def prior_areas(book: Book) -> list[SheetArea]:
    """The cells that priors are read from, on all sheets."""
    areas = []
    for sheet in book.names:
        if sheet != RECORD_SHEET and (header := _header(book.grid(sheet, _HEADER_WITHIN))):
            row, cells = header
            for column in _columns(cells).values():
                areas.append(SheetArea(sheet, Area(row + 1, column, LAST_ROW, column)))
    return areas


def _is_called(sheet: str, name: str) -> bool:
    return sheet.strip().lower() == name.strip().lower()


def _columns(cells: dict[int, str]) -> dict[str, int]:
    columns = {_FIELDS[text]: column for column, text in cells.items() if text in _FIELDS}
    for field, spellings in fmt.OTHER_HEADERS.items():
        matches = [column for each in spellings for column, text in cells.items() if text == each]
        if matches:
            columns.setdefault(field, matches[0])
    return columns


def _header(grid: Grid) -> tuple[int, dict[int, str]] | None:
    for row, values in grid.items():
        cells = {column: fmt.simplified(cell_text(value)) for column, value in values.items()}
        # A table of data may well have a name, a min and a max.
        if sum(f not in fmt.BOUNDS or cells[c] in _FIELDS for f, c in _columns(cells).items()) >= 3:
            return row, cells
    return None


def _check_headers(layout: Layout, cells: dict[int, str], report: Report) -> None:
    def fault(column: int, message: str, remedy: str) -> None:
        cell, where = (
            layout.cell(layout.header_row, column),
            layout.where(layout.header_row, column),
        )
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


def warn_of_unread_columns(
    grid: Grid, layout: Layout, lines: Iterable[int], numbers: NumberReader, report: Report
) -> None:
    """Numbers beside the priors may be bounds under a header that is not known here."""
    found: dict[int, list[float]] = {}
    for line in lines:
        for column in grid[line].keys() - layout.columns.values():
            with suppress(ValueError):
                if (number := numbers.read(grid[line][column])) is not None:
                    found.setdefault(column, []).append(number)
    for column, values in found.items():
        if len(values) > 2 and values == [*range(1, len(values) + 1)]:
            continue  # it only counts the rows
        header = cell_text(grid[layout.header_row].get(column))
        report.add(
            "unread-column",
            layout.where(layout.header_row, column),
            f"{layout.cell(layout.header_row, column)}: the column "
            f"{repr(header[:40]) if header else 'without a header'} holds numbers, and is not read",
            "If they belong to the priors, use YADA's header, such as lower bound.",
        )
