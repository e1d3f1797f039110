"""Changing the rows of a team's table of priors, while keeping its spellings and styles."""

from collections.abc import Iterable, Sequence

from translator._base.diagnostics import Report
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import current_dialect, word_meant
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.cells import CellValue, Uncalculated, cell_text
from translator._yada.spreadsheet.editor import Editor
from translator._yada.spreadsheet.ranges import LAST_ROW, Area, Position
from translator._yada.workbook.changes import (
    HEADER,
    Change,
    fields_to_write,
    is_same,
    respelling,
    row_added,
)
from translator._yada.workbook.outdated import outdated_spellings
from translator._yada.workbook.reader import Contents

_WORD_FIELDS = {"status": (fmt.ESTIMATED, fmt.CALIBRATED), "prior_type": fmt.TYPES}


class TableEditor:
    """Edits the table of `contents` row by row, and lists the `changes`."""

    def __init__(self, editor: Editor, contents: Contents, report: Report) -> None:
        layout = contents.layout
        self._contents = contents
        self._layout = layout
        self._report = report
        self._dialect = current_dialect()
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
        """Return the table's last column in the direction `step`, starting from `column`.

        The table includes the team's own columns, such as one of remarks.
        """
        while column + step in self._headers:
            if self._growth.is_foreign(Position(self._layout.header_row, column + step)):
                break
            column += step
        return column

    def update(self, rows: Sequence[Row]) -> None:
        """Make the table hold these rows, and all its rows in today's dialect."""
        kept = self._contents.rows.keys() - {row.name for row in rows}
        for row in (*rows, *(row for row in self._contents.rows.values() if row.name in kept)):
            self._update_row(self._dialect.as_written(row))
        changed_cells = {change.cell for change in self.changes}
        for outdated in outdated_spellings(self._contents):
            change = respelling(outdated, self._layout.sheet)
            if change.cell not in changed_cells:
                self._put(outdated.position, outdated.new)
                self.changes.append(change)

    def _update_row(self, new: Row) -> None:
        if new.name not in self._contents.rows:
            self._append(new)
            return
        old = self._contents.dialect.as_written(self._contents.rows[new.name])
        for field, value in fields_to_write(old, new).items():
            if self._provide_column(field, new):
                self._overwrite(new.name, field, value)

    def _overwrite(self, name: str, field: str, value: CellValue) -> None:
        position = Position(self._contents.lines[name], self._columns[field])
        held = self._sheet.content(position)
        if (held is None and value is None) or self._already_holds(position, field, value):
            return
        written = self._in_table_spelling(field, value)
        self._put(position, written)
        cell = position.on(self._layout.sheet)
        self.changes.append(Change(name, cell, fmt.LABELS[field], held, written))

    def _already_holds(self, position: Position, field: str, value: CellValue) -> bool:
        """Whether the cell holds `value`, as one that the old status or type did not use may."""
        found = self._contents.book.grid(self._layout.sheet)[position.row].get(position.column)
        if value is None or isinstance(found, Uncalculated):
            return False
        if field in _WORD_FIELDS:
            return word_meant(cell_text(found)) == value
        return is_same(found, value)

    def _append(self, row: Row) -> None:
        columns = sorted({*range(self._left, self._right + 1), *self._columns.values()})
        line = self._last_row + 1
        while not self._has_room_in_row(line, columns):  # a footnote may be in the way
            line += 1
        self._last_row = line
        self._growth.add_row(line)
        if self._contents.lines:  # else there is only the header's style to copy
            for column in columns:
                self._sheet.copy_style(Position(self._last_old_row, column), Position(line, column))
        for field in fmt.LABELS:
            value = getattr(row, field)
            if value is not None and self._provide_column(field, row):
                position = Position(line, self._columns[field])
                self._put(position, self._in_table_spelling(field, value))
        as_meant = current_dialect().as_meant(row)
        self.changes.append(row_added(as_meant, self._layout.cell(line, "name")))

    def _has_room_in_row(self, line: int, columns: Iterable[int]) -> bool:
        return all(self._growth.has_room(Area(line, column, line, column)) for column in columns)

    def _put(self, position: Position, value: CellValue) -> None:
        if obstacle := self._sheet.obstacle(position):
            message = f"{position.on(self._layout.sheet)} must change, but {obstacle}"
            where = self._layout.where(position.row, position.column)
            self._report.add("cannot-keep", where, message, "Make it a plain cell.")
        else:
            self._sheet.put(position, value)

    def _in_table_spelling(self, field: str, value: CellValue) -> CellValue:
        """Spell a status or type as the table does, or else in the case of its other words."""
        if field not in _WORD_FIELDS or not isinstance(value, str):
            return value
        spellings = self._contents.spellings
        if value in spellings:
            return spellings[value]
        words = _WORD_FIELDS[field]
        others = [spellings[word] for word in words if word in spellings]
        return _cased_like(self._dialect.words[value], others)

    def _provide_column(self, field: str, row: Row) -> bool:
        """Add the field's column if the row needs it, and say whether the table has it now."""
        meaning_of_empty = fmt.DEFAULT_BOUNDS.get(row.prior_type or "", {}).get(field)
        if field not in self._columns and getattr(row, field) not in (None, meaning_of_empty):
            self._add_column(field)
        return field in self._columns

    def _add_column(self, field: str) -> None:
        header_row = self._layout.header_row
        column = self._right + 1
        while not self._has_room_in_column(column):
            column += 1
        self._columns[field] = column
        header = Position(header_row, column)
        other_titles = [cell_text(self._headers[index]) for index in self._layout.columns.values()]
        title = _cased_like(self._dialect.headers[field], other_titles)
        self._growth.add_column(header, title)  # else sorting would leave the new cells behind
        self._sheet.copy_style(Position(header_row, self._columns["parameter_2"]), header)
        self._sheet.put(header, title)
        self.changes.append(Change("", header.on(self._layout.sheet), HEADER, old=None, new=title))

    def _has_room_in_column(self, column: int) -> bool:
        """Whether a column is free beside the priors, and empty from there to the sheet's end.

        Anything further down would be read as a prior's cell, once the column has a header.
        """
        beside_priors = Area(self._layout.header_row, column, self._last_row, column)
        down_to_the_end = beside_priors._replace(bottom=LAST_ROW)
        return self._growth.has_room(beside_priors) and self._sheet.is_empty(down_to_the_end)


def _cased_like(word: str, examples: Iterable[str]) -> str:
    """Return `word` in the letter case that all the examples share, or else unchanged."""
    known = list(examples)
    for style in (str.lower, str.upper, str.title, str.capitalize):
        if all(style(example) == example for example in known):
            return style(word)
    return word
