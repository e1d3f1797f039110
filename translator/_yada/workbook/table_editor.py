"""Changing the rows of a team's table of priors, in that table's own manner."""

from collections.abc import Iterable
from typing import Any

from translator._base.diagnostics import Report
from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.cells import cell_text
from translator._yada.spreadsheet.editor import Editor
from translator._yada.spreadsheet.ranges import Position
from translator._yada.workbook.changes import Change, differences, row_text
from translator._yada.workbook.reader import Contents


class TableEditor:
    def __init__(self, editor: Editor, contents: Contents, report: Report) -> None:
        self._editor, self._contents, self._report = editor, contents, report
        layout = self._layout = contents.layout
        self._sheet, self._columns = editor.sheet(layout.sheet), dict(layout.columns)
        self._headers = dict(contents.book.grid(layout.sheet)[layout.header_row])
        self._last_prior = self._last_row = max(contents.lines.values(), default=layout.header_row)
        self._left, self._right = min(self._columns.values()), max(self._columns.values())
        while self._left - 1 in self._headers:
            self._left -= 1
        while self._right + 1 in self._headers:
            self._right += 1
        self.changes: list[Change] = []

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
        line, name = self._last_row + 1, self._columns["name"]
        columns = {*range(self._left, self._right + 1), *self._columns.values()}
        while not self._sheet.is_free(
            Position(line, column) for column in columns
        ):  # a footnote, say
            line += 1
        self._last_row = line
        for column in sorted(columns) if self._contents.lines else ():
            self._sheet.copy_look(Position(self._last_prior, column), Position(line, column))
        for field in fmt.HEADERS:
            self._put(line, field, getattr(row, field), row)
        self._editor.grow(self._layout.sheet, Position(line - 1, name), Position(line, name))
        self.changes.append(
            Change(row.name, self._layout.cell(line, name), "row", None, row_text(row))
        )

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
        header, column = self._layout.header_row, self._right + 1
        while not self._sheet.is_free(
            Position(row, column) for row in range(header, self._last_row + 1)
        ):
            column += 1
        others = [cell_text(self._headers[each]) for each in self._layout.columns.values()]
        title, self._columns[field] = _cased_like(fmt.HEADERS[field], others), column
        self._sheet.copy_look(
            Position(header, self._columns["parameter_2"]), Position(header, column)
        )
        self._sheet.put(Position(header, column), title)
        if column == self._right + 1:  # else sorting the table would leave the new cells behind
            self._editor.grow(
                self._layout.sheet, Position(header, self._right), Position(header, column), title
            )


def _cased_like(word: str, examples: Iterable[str]) -> str:
    """In the letter case that all the examples share."""
    known = list(examples)
    for style in (str.lower, str.upper, str.title, str.capitalize):
        if all(style(each) == each for each in known):
            return style(word)
    return word
