"""The list of what an update changes in a workbook, so that nothing is lost silently."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import Dialect, current_dialect
from translator._yada.parameters.rows import Row, numbers_of
from translator._yada.spreadsheet.cells import CellValue, number_text
from translator._yada.workbook.outdated import OutdatedCell, outdated_spellings
from translator._yada.workbook.reader import Contents

# What `Change.column` says where the change is not to one cell of a prior.
ROW = "row"  # a whole row is added or removed
HEADER = "header"  # a column is added, or its header is spelt anew
NOTE = "note"  # a cell of the second sheet that matters, or that a person has filled
REFRESH = "refresh"  # a cell of the second sheet that looks as we wrote it
STORED_RESULT = "stored result"  # a formula stays, and its old result is removed

FILE_AND_LINE = re.compile(r".+\.\w+:\d+")  # as the second sheet cites a model
_MOST_CELLS_NAMED = 5


@dataclass(frozen=True)
class Change:
    """One changed cell, or one row that is added or removed.

    `old` is what the cell held: a number, a text, or a formula with its "=". For a cell of a prior,
    `name` is the row's name and `column` is YADA's header. For other cells `name` is empty, and
    `column` says what changed.
    """

    name: str
    cell: str
    column: str
    old: str | float | None
    new: str | float | None

    def __str__(self) -> str:
        if self.column == ROW and self.new is None:
            return f"{self.cell}: removed {self.name}, {self.old}"
        if self.column == ROW:
            return f"{self.cell}: added {self.name}, {self.new}"
        subject = f"{self.column} of {self.name}" if self.name else self.column
        return f"{self.cell}: {subject}: {shown(self.old)} -> {shown(self.new)}"


def shown(content: CellValue) -> str:
    """Format a cell's content for a message."""
    if content is None:
        return "empty"
    if isinstance(content, str):
        return content
    return f"{content:.12g}"


def cell_listing(cells: Sequence[str]) -> str:
    """List the first few cells for a message, with "and more" if there are others."""
    named = ", ".join(cells[:_MOST_CELLS_NAMED])
    return f"{named} and more" if len(cells) > _MOST_CELLS_NAMED else named


def is_same(old: object, new: CellValue) -> bool:
    """Whether two contents are equal, as far as a spreadsheet keeps their digits."""
    if isinstance(old, float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=fmt.CELL_RTOL)
    return old == new


def fields_to_write(old: Row, new: Row) -> dict[str, CellValue]:
    """The fields that turn the row `old` into `new`, with their new values."""
    before: dict[str, CellValue] = {"status": old.status, "initial_value": old.initial_value}
    after: dict[str, CellValue] = {"status": new.status, "initial_value": new.initial_value}
    if old.prior_type == new.prior_type:
        before |= numbers_of(old)
        after |= numbers_of(new)
        return {field: value for field, value in after.items() if not is_same(before[field], value)}
    # Cells that the old type did not use may hold anything. So all the others are written,
    # and those that the new type does not use are emptied.
    changed = {field: value for field, value in after.items() if not is_same(before[field], value)}
    others = [field for field in fmt.LABELS if field not in ("name", *after)]
    return changed | {field: getattr(new, field) for field in others}


def row_added(row: Row, cell: str) -> Change:
    """Build the change for a new row, with a text such as 'gamma(2, 0.5) from 2'.

    For a calibrated row, the text is like 'calibrated at 2'.
    """
    preposition = "from" if row.prior_type else "at"
    text = f"{current_dialect().describe(row)} {preposition} {shown(row.initial_value)}"
    return Change(row.name, cell, ROW, old=None, new=text)


def _exact_text(row: Row, dialect: Dialect) -> str:
    """Describe a row as `row_added` does, but with every number and all their digits."""
    start = number_text(row.initial_value)
    if row.prior_type is None:
        return f"{dialect.spelling(row.status)} at {start}"
    cells = numbers_of(dialect.as_written(row)).values()
    numbers = ", ".join(number_text(number) for number in cells if number is not None)
    return f"{dialect.spelling(row.prior_type)}({numbers}) from {start}"


def replacement_changes(contents: Contents, rows: Sequence[Row]) -> list[Change]:
    """List the changes made by replacing a workbook of ours with a new one that has `rows`."""
    changes = []
    for line, row in enumerate(rows, 2):
        if row.name in contents.rows:
            changes += _cells_replaced(contents, row)
        else:
            changes.append(row_added(row, f"{fmt.SHEET}!A{line}"))
    names = {row.name for row in rows}
    for name, row in contents.rows.items():
        if name not in names:
            old = _exact_text(row, contents.dialect)
            changes.append(Change(name, contents.cell(name), ROW, old, new=None))
    changed_cells = {change.cell for change in changes}
    respellings = (respelling(cell, contents.layout.sheet) for cell in outdated_spellings(contents))
    return changes + [change for change in respellings if change.cell not in changed_cells]


def respelling(cell: OutdatedCell, sheet: str) -> Change:
    column = fmt.LABELS[cell.field] if cell.name else HEADER
    return Change(cell.name, cell.position.on(sheet), column, cell.old, cell.new)


def _cells_replaced(contents: Contents, row: Row) -> list[Change]:
    old = contents.dialect.as_written(contents.rows[row.name])
    new = current_dialect().as_written(row)
    changes = []
    for field, value in fields_to_write(old, new).items():
        held = getattr(old, field)
        if not is_same(held, value):
            cell = contents.layout.cell(contents.lines[new.name], _column_of(field, contents))
            changes.append(Change(new.name, cell, fmt.LABELS[field], held, value))
    return changes


def _column_of(field: str, contents: Contents) -> int:
    """Return a field's column in the old workbook, or in the new one if the old lacks it."""
    return contents.layout.columns.get(field) or list(fmt.LABELS).index(field) + 1
