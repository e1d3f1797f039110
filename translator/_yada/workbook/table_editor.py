"""Changing the rows of a team's table of priors, in that table's own manner."""

from collections.abc import Iterable
from typing import Any

from translator._base.diagnostics import Report
from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.cells import cell_text
from translator._yada.spreadsheet.editor import Editor
from translator._yada.spreadsheet.ranges import LAST_ROW, Area, Position
from translator._yada.workbook.changes import Change, differences, row_text
from translator._yada.workbook.reader import Contents


class TableEditor:
    """Edits the table of `contents` row by row, and lists the `changes`."""

    def __init__(self, editor: Editor, contents: Contents, report: Report) -> None:
        layout = contents.layout
        self._contents = contents
        self._layout = layout
        self._report = report
        self._sheet = editor.sheet(layout.sheet)
        self._columns = dict(layout.columns)  # with those that get added
        self._headers = contents.book.grid(layout.sheet)[layout.header_row]
        self._last_old_row = max(contents.lines.values(), default=layout.header_row)
        self._last_row = self._last_old_row
        own_cells = [Position(layout.header_row, column) for column in layout.columns.values()]
        own_cells += [Position(line, layout.columns["name"]) for line in contents.lines.values()]
        self._growth = editor.growth(layout.sheet, own_cells)
        self._left = self._outermost_header(min(layout.columns.values()), step=-1)
        self._right = self._outermost_header(max(layout.columns.values()), step=1)
        self.changes: list[Change] = []

    def _outermost_header(self, column: int, step: int) -> int:
        """The table goes on through the team's own columns, such as one of remarks."""
        while column + step in self._headers:
            if self._growth.is_foreign(Position(self._layout.header_row, column + step)):
                break
            column += step
        return column

    def update(self, new: Row) -> None:
        old = self._contents.rows.get(new.name)
        if old is None:
            self._append(new)
            return
        line = self._contents.lines[new.name]
        for field, was, value in differences(old, new):
            if self._put(line, field, value, new):
                cell = self._layout.cell(line, self._columns[field])
                self.changes.append(Change(new.name, cell, fmt.HEADERS[field], was, value))

    def _append(self, row: Row) -> None:
        columns = sorted({*range(self._left, self._right + 1), *self._columns.values()})
        line = self._last_row + 1
        while not self._has_room_in_row(line, columns):  # a footnote may be in the way
            line += 1
        self._last_row = line
        self._growth.add_row(line)
        if self._contents.lines:  # else there is only the header's look to copy
            for column in columns:
                self._sheet.copy_look(Position(self._last_old_row, column), Position(line, column))
        for field in fmt.HEADERS:
            self._put(line, field, getattr(row, field), row)
        cell = self._layout.cell(line, "name")
        self.changes.append(Change(row.name, cell, "row", old=None, new=row_text(row)))

    def _has_room_in_row(self, line: int, columns: Iterable[int]) -> bool:
        return all(self._growth.has_room(Area(line, column, line, column)) for column in columns)

    def _put(self, line: int, field: str, value: Any, row: Row) -> bool:
        """Whether the cell changed."""
        if field not in self._columns:
            if value in (None, fmt.DEFAULT_BOUNDS.get(row.prior_type or "", {}).get(field)):
                return False
            self._add_column(field)
        position = Position(line, self._columns[field])
        if value is None and not self._sheet.is_filled(position):
            return False
        if obstacle := self._sheet.obstacle(position):
            message = f"{self._layout.cell(*position)} must change, but {obstacle}"
            self._report.add(
                "cannot-keep", self._layout.where(*position), message, "Make it a plain cell."
            )
            return False
        if value and field in ("status", "prior_type"):
            spellings = self._contents.spellings
            kin = (v for k, v in spellings.items() if (k in fmt.TYPES) == (field == "prior_type"))
            value = spellings.get(value) or _cased_like(value, kin)
        self._sheet.put(position, value)
        return True

    def _add_column(self, field: str) -> None:
        header_row = self._layout.header_row
        column = self._right + 1
        while not self._has_room_in_column(column):
            column += 1
        self._columns[field] = column
        header = Position(header_row, column)
        other_titles = [cell_text(self._headers[each]) for each in self._layout.columns.values()]
        title = _cased_like(fmt.HEADERS[field], other_titles)
        self._growth.add_column(header, title)  # else sorting would leave the new cells behind
        self._sheet.copy_look(Position(header_row, self._columns["parameter_2"]), header)
        self._sheet.put(header, title)

    def _has_room_in_column(self, column: int) -> bool:
        """Whatever stands further down would be read as a prior's cell, once it has a header."""
        beside_priors = Area(self._layout.header_row, column, self._last_row, column)
        down_to_the_end = beside_priors._replace(bottom=LAST_ROW)
        return self._growth.has_room(beside_priors) and self._sheet.is_empty(down_to_the_end)


def _cased_like(word: str, examples: Iterable[str]) -> str:
    """In the letter case that all the examples share."""
    known = list(examples)
    for style in (str.lower, str.upper, str.title, str.capitalize):
        if all(style(each) == each for each in known):
            return style(word)
    return word
