"""The cells in which a record is written, on a new second sheet or on one that is there."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from translator._base.options import Options
from translator._yada.parameters.links import link_to_text
from translator._yada.spreadsheet.book import Grid
from translator._yada.spreadsheet.cells import CellValue, cell_text
from translator._yada.spreadsheet.ranges import Position
from translator._yada.workbook.origin import Origin, origin_cells
from translator._yada.workbook.record import Note, Record, is_note
from translator._yada.workbook.record_layout import (
    COLUMNS,
    HEADER_ROW,
    NAME_COLUMN,
    TARGET_COLUMN,
    RecordLayout,
)

LABEL = "label"  # the `topic` of a cell that only holds a label
_PIECE_LENGTH = 30_000  # a cell holds 32,767 characters, so long options go on in the next


class RecordCell(NamedTuple):
    """A cell of the second sheet. `topic` is the label of its fact or column."""

    position: Position
    topic: str
    value: CellValue


def record_cells(record: Record, old: Grid) -> Iterator[RecordCell]:
    """All cells of the record, placed as on the sheet `old`, which is empty for a new workbook."""
    layout = RecordLayout(old)
    yield from _fact_cells(layout, "model", [record.model])
    yield from _option_cells(layout, record.options)
    yield from _fact_cells(layout, "log prior", [record.log_prior])
    yield from _fact_cells(layout, "warnings", [record.warnings])
    yield from sheet_name_cells(record.sheet, old, record.version)
    yield from cells_of_origin(record.origin, old)
    if not old:
        for label, column in layout.columns.items():
            yield RecordCell(Position(HEADER_ROW, column), LABEL, label)
    yield from _note_cells(layout, record.notes, old)


def sheet_name_cells(sheet: str | None, old: Grid, version: int = 2) -> Iterator[RecordCell]:
    """Yield the cells for the record's format version and the name of its sheet of priors.

    Naming the sheet is all that version 2 adds to version 1.
    """
    layout = RecordLayout(old)
    yield from _fact_cells(layout, "format version", [version])
    yield from _fact_cells(layout, "sheet", [sheet])


def cells_of_origin(origin: Origin, old: Grid) -> Iterator[RecordCell]:
    for (row, column), label, text in origin_cells(origin, RecordLayout(old)):
        yield RecordCell(Position(row, column - 1), LABEL, label)
        yield RecordCell(Position(row, column), label, text)


def _fact_cells(
    layout: RecordLayout, label: str, values: Sequence[CellValue]
) -> Iterator[RecordCell]:
    if label not in layout.facts:  # someone has deleted its row
        return
    row, label_column = layout.facts[label]
    yield RecordCell(Position(row, label_column), LABEL, label)
    for column, value in enumerate(values, label_column + 1):
        yield RecordCell(Position(row, column), label, value)


def _option_cells(layout: RecordLayout, options: Options) -> list[RecordCell]:
    """Return the cells that hold the options, as JSON in one or more pieces.

    Pieces of the old options that are left over are emptied. A remark after them stays.
    """
    text = json.dumps(options.stored())
    pieces = [text[start : start + _PIECE_LENGTH] for start in range(0, len(text), _PIECE_LENGTH)]
    cells = list(_fact_cells(layout, "options", pieces))
    written = {cell.position for cell in cells}
    for position, old_piece in layout.cells_after("options").items():
        if position not in written:
            cells.append(RecordCell(position, "options", None))
        if len(str(old_piece)) < _PIECE_LENGTH:  # it was the last one
            break
    return cells


def _note_cells(layout: RecordLayout, notes: Sequence[Note], old: Grid) -> Iterator[RecordCell]:
    rows = _rows_by_name(layout)
    last_row = max([layout.header_row, *old])
    columns = {label: column for label, column in layout.columns.items() if label in COLUMNS}
    for note in notes:
        if note.name not in rows:
            last_row += 1
            rows[note.name] = last_row
        row, values = rows[note.name], _note_values(note)
        for label, column in columns.items():
            if old or label in values:  # a new sheet has no cell to empty
                yield RecordCell(Position(row, column), label, values.get(label))


def _rows_by_name(layout: RecordLayout) -> dict[str, int]:
    """Map each parameter's name to its row in the table of notes.

    A remark may begin with a parameter's name too. The row of the note wins over it.
    """
    rows: dict[str, int] = {}
    for row, cells in layout.table_rows().items():
        name = cell_text(cells[NAME_COLUMN])
        if is_note(cells) or name not in rows:
            rows[name] = row
    return rows


def _note_values(note: Note) -> dict[str, CellValue]:
    values = note.facts | {NAME_COLUMN: note.name, TARGET_COLUMN: note.target}
    for label, bound in zip(("lb", "ub"), note.bounds, strict=True):
        if math.isfinite(bound):
            values[label] = bound
    if note.link:
        values["update function"] = f"{note.link.name} = {note.link.formula(note.name)}"
        values["link"] = link_to_text(note.link)
    return values
