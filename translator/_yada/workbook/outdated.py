"""Finding the cells that an earlier format version wrote differently from the current one."""

from collections.abc import Iterator
from typing import NamedTuple

from translator._yada.parameters import dialects
from translator._yada.spreadsheet.cells import cell_text
from translator._yada.spreadsheet.ranges import Position
from translator._yada.workbook.reader import Contents


class OutdatedCell(NamedTuple):
    name: str  # of its row; empty for a header
    field: str
    position: Position
    old: str | float | None
    new: str | float | None


def outdated_spellings(contents: Contents) -> Iterator[OutdatedCell]:
    """Yield the headers, statuses and types that are spelt as in an earlier format version.

    A workbook without a record is searched too, since an earlier release may have written them.
    """
    if not dialects.has_corrections():
        return
    layout, grid = contents.layout, contents.book.grid(contents.layout.sheet)
    places = [("", field, layout.header_row) for field in layout.columns]
    for name, row in contents.rows.items():
        places.append((name, "status", contents.lines[name]))
        if row.prior_type:
            places.append((name, "prior_type", contents.lines[name]))

    for name, field, line in places:
        position = Position(line, layout.columns[field])
        text = cell_text(grid[line].get(position.column))
        if corrected := dialects.corrected_spelling(text):
            yield OutdatedCell(name, field, position, text, corrected)


def outdated_numbers(contents: Contents) -> Iterator[OutdatedCell]:
    """Yield the prior parameters that YADA would not read as an earlier release meant them."""
    current = dialects.current_dialect()
    if contents.dialect is current:
        return
    for name, row in contents.rows.items():
        then, today = contents.dialect.as_written(row), current.as_written(row)
        for field in ("parameter_1", "parameter_2"):
            old, new = getattr(then, field), getattr(today, field)
            if old != new:
                position = Position(contents.lines[name], contents.layout.columns[field])
                yield OutdatedCell(name, field, position, old, new)
