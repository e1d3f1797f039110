"""Reading a prior workbook as people keep it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from translator._base.diagnostics import Location, Report
from translator._distributions.law import Interval
from translator._yada.parameters.function_code import Code
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import NumberReader, cell_text
from translator._yada.workbook.function_file import FunctionFile, function_of
from translator._yada.workbook.layout import Layout, find_layout, warn_of_unread_columns
from translator._yada.workbook.record import Record, read_record
from translator._yada.workbook.row_reader import PRIOR_NUMBERS, RowReader


@dataclass(frozen=True)
class Contents:
    """`lines` has every named row, also one too faulty for `rows`.

    `spellings` has the workbook's own way of writing each status and type that it uses. `record`
    is None also where the second sheet is about another sheet of priors.
    """

    book: Book
    layout: Layout
    rows: dict[str, Row]
    lines: dict[str, int]
    spellings: dict[str, str]
    record: Record | None
    awaits_calculation: bool  # a row is faulty because a formula has no stored result

    def __getstate__(self) -> dict[str, object]:
        """An open file cannot be pickled or copied, and a result that is read needs it no more."""
        return vars(self) | {"links": self.links, "book": None}

    @property
    def file(self) -> str:
        return self.layout.file

    @property
    def chosen_sheet(self) -> str | None:
        return self.layout.sheet if self.layout.choice else None

    @cached_property
    def links(self) -> dict[str, Link]:
        links = self.record.links if self.record else self.function(self.book.path).links
        return {name: link for name, link in links.items() if name in self.rows}

    @cached_property
    def bounds(self) -> dict[str, Interval]:
        """The lb and ub of the model's lines, as recorded."""
        return {note.name: note.bounds for note in self.record.notes} if self.record else {}

    def function(self, workbook: Path) -> FunctionFile:
        """This sheet's update function, were the file at `workbook`."""
        return function_of(workbook, self.layout.sheet, self.layout.sheets, self._user_of)

    def _user_of(self, code: Code) -> str:
        """The first sheet that has all the rows which a function reads."""
        sheets = sorted(self.layout.sheets, key=lambda name: name != self.layout.usual_sheet)
        for sheet in sheets:
            texts = {cell_text(v) for row in self.book.grid(sheet).values() for v in row.values()}
            if code.fields_read <= texts:
                return sheet
        return sheets[0]

    def where(self, name: str, field: str = "name") -> Location:
        return self.layout.where(self.lines[name], field)

    def cell(self, name: str, field: str = "name") -> str:
        return self.layout.cell(self.lines[name], field)


def read_contents(book: Book, sheet: str | None, report: Report) -> Contents:
    """Faulty cells go to `report`. Whether the numbers make a prior is left to `check_priors`."""
    layout = find_layout(book, sheet, report)
    record = read_record(book, report)
    record = record if _is_about(record, layout) else None
    table = {
        line: {field: values.get(column) for field, column in layout.columns.items()}
        for line, values in book.grid(layout.sheet).items()
        if line > layout.header_row
    }
    numeric = ("initial_value", *PRIOR_NUMBERS)
    numbers = NumberReader(cells.get(field) for cells in table.values() for field in numeric)
    targets = {note.name: note.target for note in record.notes} if record else {}
    reader = RowReader(layout, numbers, targets, report)
    for line, cells in table.items():
        reader.read(line, cells)
    warn_of_unread_columns(book.grid(layout.sheet), layout, reader.lines.values(), numbers, report)
    return Contents(
        book, layout, reader.rows, reader.lines, reader.spellings, record, reader.awaits_calculation
    )


def _is_about(record: Record | None, layout: Layout) -> bool:
    if record is None or record.sheet is None:
        return record is not None
    if record.sheet in layout.sheets:
        return record.sheet == layout.sheet
    return layout.usual_sheet in (layout.sheet, None)  # the sheet has been renamed
