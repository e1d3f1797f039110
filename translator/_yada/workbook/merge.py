"""Bringing a team's own workbook up to date, in that workbook's own manner."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from openpyxl.cell import MergedCell
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.worksheet import Worksheet

from translator._base.diagnostics import Location, Report, listing
from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row, describe, numbers_of
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import put
from translator._yada.spreadsheet.losses import load_for_editing
from translator._yada.spreadsheet.packing import pack
from translator._yada.workbook.reader import Contents
from translator._yada.workbook.record import RECORD_SHEET, Record, write_record


@dataclass(frozen=True)
class Change:
    """One changed cell, or with the `column` "row" one new row."""

    name: str
    cell: str
    column: str
    old: str | float | None
    new: str | float | None

    def __str__(self) -> str:
        if self.column == "row":
            return f"{self.cell}: added {self.name}, {self.new}"
        old, new = (
            f"{value:.12g}" if isinstance(value, float) else value or "empty"
            for value in (self.old, self.new)
        )
        return f"{self.cell}: {self.column} of {self.name}: {old} -> {new}"


def merge(
    source: Book,
    contents: Contents,
    rows: Sequence[Row],
    record: Record,
    to_new_file: bool,
    report: Report,
) -> tuple[bytes | None, list[Change]]:
    """The updated workbook, or None if it can stay as it is, and what changed."""
    where = Location(str(source.path))
    with source.guarded():
        book, lost = load_for_editing(source)
        editor = _Editor(book[contents.layout.sheet], contents, report)
        if formulas := editor.freeze_formulas(source):
            lost.append(f"the formulas whose stored results YADA reads ({', '.join(formulas[:5])})")
        for row in rows:
            editor.update(row)
        refreshed = contents.record is not None and write_record(book[RECORD_SHEET], record)
    report.raise_errors()
    if not (editor.changes or to_new_file or (refreshed and not lost)):
        return None, []
    if lost and not to_new_file:
        message = f"updating this workbook would lose {listing(lost)}"
        report.stop("cannot-keep", where, message, "Name a new file with -o, and copy from it.")
    if lost:
        message = f"the new file may lack {listing(lost)}"
        report.add("content-lost", where, message, "The old workbook is left as it was.")
    with source.guarded():
        return pack(book, seal=False), editor.changes


class _Editor:
    def __init__(self, sheet: Worksheet, contents: Contents, report: Report) -> None:
        self._sheet, self._contents, self._report = sheet, contents, report
        self._layout = contents.layout
        self._last_prior = max(contents.lines.values(), default=self._layout.header_row)
        used = [at for at, cell in sheet._cells.items() if cell.value is not None]
        used += [(cells.max_row, cells.max_col) for cells in sheet.merged_cells.ranges]
        self._used_rows = {row for row, _ in used}
        self._last_row, self._last_column = self._last_prior, max(column for _, column in used)
        self.changes: list[Change] = []

    def freeze_formulas(self, source: Book) -> list[str]:
        """openpyxl saves no results, and YADA computes none: put the results in their place."""
        cells = [
            (line, field, column)
            for line in (self._layout.header_row, *self._contents.lines.values())
            for field, column in self._layout.columns.items()
            if self._sheet.cell(line, column).data_type == "f"
        ]
        grid: Any = source.grid(self._layout.sheet) if cells else {}
        for line, _, column in cells:
            value = grid.get(line, {}).get(column)
            put(self._sheet, line, column, value if isinstance(value, str | int | float) else None)
        return [self._layout.cell(line, field) for line, field, _ in cells]

    def update(self, new: Row) -> None:
        old = self._contents.rows.get(new.name)
        if old is None:
            self._append(new)
            return
        line = self._contents.lines[new.name]
        for field, was, value in _differences(old, new):
            if self._put(line, field, value, new):
                cell = self._layout.cell(line, field)
                self.changes.append(Change(new.name, cell, fmt.HEADERS[field], was, value))

    def _append(self, row: Row) -> None:
        line = self._last_row + 1
        while line in self._used_rows:  # by a footnote, say
            line += 1
        self._last_row = line
        if self._contents.lines:
            for column in self._layout.columns.values():
                self._copy_style((self._last_prior, column), (line, column))
        for field in fmt.HEADERS:
            self._put(line, field, getattr(row, field), row)
        for area in (self._sheet.auto_filter, *self._sheet.tables.values()):
            if area.ref and (cells := CellRange(area.ref)).max_row == line - 1:
                cells.expand(down=1)
                area.ref = cells.coord
        what = f"{describe(row)} {'from' if row.prior_type else 'at'} {row.initial_value:.12g}"
        self.changes.append(Change(row.name, self._layout.cell(line, "name"), "row", None, what))

    def _put(self, line: int, field: str, value: Any, row: Row) -> bool:
        """Whether the cell changed."""
        columns = self._layout.columns
        if field not in columns:
            if value in (None, fmt.DEFAULT_BOUNDS.get(row.prior_type or "", {}).get(field)):
                return False
            self._add_column(field)
        cell = self._sheet.cell(line, columns[field])
        if value is None and cell.value is None:
            return False
        if isinstance(cell, MergedCell):
            message = f"{self._layout.cell(line, field)} must change, but is merged with others"
            self._report.add("cannot-keep", self._layout.where(line, field), message, "Unmerge it.")
            return False
        if value and field in ("status", "prior_type"):
            spellings = self._contents.spellings
            kin = (v for k, v in spellings.items() if (k in fmt.TYPES) == (field == "prior_type"))
            value = spellings.get(value) or _cased_like(value, kin)
        put(self._sheet, line, columns[field], value)
        return True

    def _add_column(self, field: str) -> None:
        header, columns = self._layout.header_row, self._layout.columns
        others = [str(self._sheet.cell(header, column).value) for column in columns.values()]
        columns[field] = self._last_column = self._last_column + 1
        self._copy_style((header, columns["parameter_2"]), (header, columns[field]))
        put(self._sheet, header, columns[field], _cased_like(fmt.HEADERS[field], others))

    def _copy_style(self, origin: tuple[int, int], place: tuple[int, int]) -> None:
        model: Any = self._sheet.cell(*origin)
        cell: Any = self._sheet.cell(*place)
        if not cell.has_style:
            cell._style = copy(model._style)


def _differences(old: Row, new: Row) -> Iterable[tuple[str, Any, Any]]:
    fields = ["status", "initial_value"]
    if old.prior_type != new.prior_type:
        fields += [field for field in fmt.HEADERS if field not in ("name", *fields)]
    before, after = ({field: getattr(row, field) for field in fields} for row in (old, new))
    if old.prior_type == new.prior_type:
        before, after = before | numbers_of(old), after | numbers_of(new)
    for field, value in after.items():
        was = before[field]
        numeric = isinstance(was, float) and isinstance(value, float)
        cleared = value is None and old.prior_type != new.prior_type
        same = math.isclose(was, value, rel_tol=fmt.CELL_RTOL) if numeric else was == value
        if cleared or not same:
            yield field, was, value


def _cased_like(word: str, examples: Iterable[str]) -> str:
    """In the letter case that all the examples share."""
    known = list(examples)
    for style in (str.lower, str.upper, str.title, str.capitalize):
        if all(style(each) == each for each in known):
            return style(word)
    return word
