"""Reading a prior workbook as people keep it."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from translator._base.diagnostics import Location, Report
from translator._base.options import Options
from translator._distributions.law import Interval
from translator._yada.parameters.dialects import DIALECTS, Dialect, current_dialect
from translator._yada.parameters.function_code import FunctionCode
from translator._yada.parameters.links import Link
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import cell_text
from translator._yada.workbook.function_file import FunctionFile, function_of
from translator._yada.workbook.layout import Layout, check_headers, find_layouts
from translator._yada.workbook.record import Record, read_record
from translator._yada.workbook.record_match import Match, describes_sheet, match_of, recorded_name
from translator._yada.workbook.row_reader import read_rows
from translator._yada.workbook.sheet_choice import choose_sheet, sheet_called, usual_sheets


@dataclass(frozen=True)
class Contents:
    """One sheet of priors, with what the workbook records about it."""

    book: Book
    layout: Layout
    dialect: Dialect  # by which the cells were read
    rows: dict[str, Row]
    lines: dict[str, int]  # of every named row, also one too faulty for `rows`
    spellings: dict[str, str]  # the workbook's own way of writing each status and type
    awaits_calculation: bool  # a row is faulty because a formula has no stored result
    any_record: Record | None  # the workbook's record, whichever sheet it is about
    match: Match | None  # how that record relates to this sheet
    is_named: bool  # the caller has named the sheet

    def __getstate__(self) -> dict[str, object]:
        """Leave out the open workbook: it cannot be pickled or copied, and is no longer needed."""
        return vars(self) | {"links": self.links, "book": None}

    @property
    def file(self) -> str:
        return self.layout.file

    @property
    def chosen_sheet(self) -> str | None:
        """This sheet's name, if others hold priors too."""
        return self.layout.sheet if len(self.layout.sheets) > 1 else None

    @property
    def record(self) -> Record | None:
        """The workbook's record, unless it seems to be about another sheet."""
        return None if self.match in (Match.UNLIKELY, Match.OTHER) else self.any_record

    @property
    def has_own_record(self) -> bool:
        """Whether the record can be about no other sheet."""
        return self.match in (Match.NAMED, Match.RENAMED)

    def recorded_options(self, model: Path) -> Options | None:
        """The options to translate a model with, when it is compared with this sheet."""
        if self.record:
            return self.record.options
        if self.any_record and self.match is Match.UNLIKELY:
            # Whoever pairs the recorded model with this sheet says that it is the renamed one.
            recorded_model = self.book.path.parent / self.any_record.model
            if os.path.realpath(recorded_model) == os.path.realpath(model):
                return self.any_record.options
        return None

    @cached_property
    def links(self) -> dict[str, Link]:
        """The links of the helpers. A sheet without a record has them in its update function."""
        links = self.record.links if self.record else {}
        if not self.has_own_record:
            links |= self.function(self.book.path).links
        return {name: link for name, link in links.items() if name in self.rows}

    @cached_property
    def bounds(self) -> dict[str, Interval]:
        """The lb and ub of the model's lines, as recorded."""
        return {note.name: note.bounds for note in self.record.notes} if self.record else {}

    def function(self, workbook: Path) -> FunctionFile:
        """Return this sheet's update function file, for a workbook at the path `workbook`."""
        return function_of(workbook, self.layout.sheet, self.layout.sheets, self._sheet_served_by)

    def _sheet_served_by(self, code: FunctionCode) -> str:
        """Guess the sheet of a function that names none: the likeliest with the rows it reads."""
        sheets = [*self._likeliest_sheets(), *self.layout.sheets]
        for sheet in sheets:
            rows = self.book.grid(sheet).values()
            texts = {cell_text(value) for row in rows for value in row.values()}
            if code.fields_read <= texts:
                return sheet
        return sheets[0]

    def _likeliest_sheets(self) -> list[str]:
        """Return the sheets that a function most likely serves if it names none.

        Such a function was written when there was only one sheet of priors: the recorded one.
        """
        if self.has_own_record:
            return [self.layout.sheet]
        if self.any_record:
            recorded = sheet_called(recorded_name(self.any_record), self.layout.sheets)
            if recorded:
                return [recorded]
        return usual_sheets(self.book, self.layout.sheets)

    def where(self, name: str, field: str = "name") -> Location:
        return self.layout.where(self.lines[name], field)

    def cell(self, name: str, field: str = "name") -> str:
        return self.layout.cell(self.lines[name], field)


def read_contents(book: Book, sheet: str | None, report: Report) -> Contents:
    """Read the sheet that is named, or else the one that `choose_sheet` finds.

    Faulty cells go to `report`. Whether the numbers make a prior is left to `check_priors`.
    """
    layouts = find_layouts(book)
    record = read_record(book, report)

    def is_described(name: str) -> bool:
        return record is not None and describes_sheet(record, book, layouts[name])

    layout = layouts[choose_sheet(book, list(layouts), sheet, record, is_described, report)]
    check_headers(layout, report)
    report.raise_errors()
    match = match_of(record, layout.sheet, book, layouts) if record else None
    targets, dialect = {}, current_dialect()
    if record and match not in (Match.UNLIKELY, Match.OTHER):
        targets = {note.name: note.target for note in record.notes}
        dialect = DIALECTS[record.version]
    table = read_rows(book, layout, dialect, targets, report)
    return Contents(
        book=book,
        layout=layout,
        dialect=dialect,
        rows=table.rows,
        lines=table.lines,
        spellings=table.spellings,
        awaits_calculation=table.awaits_calculation,
        any_record=record,
        match=match,
        is_named=sheet is not None,
    )
