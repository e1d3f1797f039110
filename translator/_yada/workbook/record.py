"""The second sheet: where each row came from, and how the workbook was made.

It is read and refreshed by its labels, so that a row or a column put in by hand does no harm.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from translator._base.diagnostics import Location, Report
from translator._base.options import Options
from translator._distributions.law import WHOLE_LINE, Interval
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link, link_from_text, link_to_text
from translator._yada.spreadsheet.book import Book, Grid
from translator._yada.spreadsheet.cells import Value, cell_text
from translator._yada.spreadsheet.ranges import Position

RECORD_SHEET = "dynare2yada"
FORMAT_VERSION = 2  # version 1 lacks the fact "sheet"
HEADER_ROW = 7
COLUMNS = (
    *("model parameter", "in the model", "file and line", "line", "prior", "mean", "sd", "mode"),
    *("s", "nu", "lb", "ub", "mass cut", "choice", "warnings", "update function", "link"),
)
_FACTS = ("format version", "model", "options", "log prior", "warnings", "sheet")
_PIECE = 30_000  # a cell holds 32,767 characters, so long options go on in the next


@dataclass(frozen=True)
class Note:
    """One row's line. `facts` goes by the names of the columns, and is not read back."""

    name: str
    target: str
    link: Link | None = None
    bounds: Interval = WHOLE_LINE
    facts: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """`model` is relative to the workbook, and empty if the model was no file.

    `sheet` is the sheet of priors that the record is about; None where that is not stated.
    """

    model: str
    options: Options
    notes: Sequence[Note]
    sheet: str | None = fmt.SHEET
    log_prior: float | None = None
    warnings: str = ""

    @property
    def links(self) -> dict[str, Link]:
        return {note.name: note.link for note in self.notes if note.link}


class _Labels:
    """Where the facts and the columns stand; on an empty sheet, where they are to stand."""

    def __init__(self, grid: Grid) -> None:
        self.facts: dict[str, Position] = {}
        self.header = 0 if grid else HEADER_ROW
        self.columns = {label: column for column, label in enumerate(COLUMNS, 1)}
        for row, cells in grid.items():
            label = cell_text(cells[min(cells)]).lower()
            if label == COLUMNS[0]:
                self.header = row
                self.columns = {cell_text(v).lower(): c for c, v in reversed(cells.items())}
                break
            self.facts.setdefault(label, Position(row, min(cells)))
        if not grid:
            self.facts = {label: Position(row, 1) for row, label in enumerate(_FACTS, 1)}
        elif self.header > 1 and self.header - 1 not in grid:
            self.facts.setdefault("sheet", Position(self.header - 1, self.columns[COLUMNS[0]]))


def record_cells(record: Record, old: Grid) -> dict[Position, Value]:
    """The cells in which the sheet `old` must change. What was added to it is kept."""
    labels, options = _Labels(old), json.dumps(record.options.stored())
    pieces = [options[start : start + _PIECE] for start in range(0, len(options), _PIECE)]
    facts: dict[str, list[Value]] = {
        "model": [record.model],
        "options": [*pieces, None],
        "log prior": [record.log_prior],
        "warnings": [record.warnings],
    }
    cells = _fact_cells(facts, labels) | sheet_cells(record.sheet, old)
    if not old:
        cells |= {Position(HEADER_ROW, column): label for label, column in labels.columns.items()}
    names = labels.columns[COLUMNS[0]]
    lines = {cell_text(old[row].get(names)): row for row in old if row > labels.header}
    last = max([labels.header, *old])
    for note in record.notes:
        if note.name not in lines:
            lines[note.name] = last = last + 1
        values = _note_values(note)
        for label in labels.columns.keys() & COLUMNS:
            cells[Position(lines[note.name], labels.columns[label])] = values.get(label)
    return _differing(cells, old)


def sheet_cells(sheet: str | None, old: Grid) -> dict[Position, Value]:
    """The changes that only say which sheet the record is about, and so make it version 2."""
    cells = _fact_cells({"format version": [FORMAT_VERSION], "sheet": [sheet]}, _Labels(old))
    return _differing(cells, old)


def _fact_cells(facts: Mapping[str, Sequence[Value]], labels: _Labels) -> dict[Position, Value]:
    return {
        Position(row, column + offset): value
        for label, (row, column) in labels.facts.items()
        if label in facts
        for offset, value in enumerate([label, *facts[label]])
    }


def _note_values(note: Note) -> dict[str, Value]:
    low, high = (end if math.isfinite(end) else None for end in note.bounds)
    values = note.facts | {COLUMNS[0]: note.name, COLUMNS[1]: note.target, "lb": low, "ub": high}
    if note.link:
        values["update function"] = f"{note.link.name} = {note.link.formula(note.name)}"
        values["link"] = link_to_text(note.link)
    return values


def _differing(cells: dict[Position, Value], old: Grid) -> dict[Position, Value]:
    if not old:
        return cells
    return {
        Position(r, c): new
        for (r, c), new in cells.items()
        if not _holds(old.get(r, {}).get(c), new)
    }


def _holds(old: object, new: Value) -> bool:
    if isinstance(old, float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=fmt.CELL_RTOL)
    return cell_text(old) == cell_text(new)


def read_record(book: Book, report: Report, with_notes: bool = True) -> Record | None:
    """None for a workbook that has no such sheet."""
    if RECORD_SHEET not in book.names:
        return None
    grid = book.grid(RECORD_SHEET, None if with_notes else HEADER_ROW)
    if not _Labels(grid).header:
        grid = book.grid(RECORD_SHEET)
    labels = _Labels(grid)

    def damaged(row: int, cause: str) -> NoReturn:
        message = f"row {row} of the sheet {RECORD_SHEET} cannot be read: {cause[:200]}"
        remedy = "Undo the edit, delete that sheet, or convert the model again."
        report.stop("bad-workbook", Location(str(book.path), row), message, remedy)

    def fact(label: str) -> tuple[int, list[object]]:
        if not grid or label not in labels.facts:
            damaged(_FACTS.index(label) + 1, f"{label!r} is missing")
        row, first = labels.facts[label]
        return row, [value for column, value in grid.get(row, {}).items() if column > first]

    def text(label: str) -> str:
        return "".join(map(cell_text, fact(label)[1][:1]))

    if (version := text("format version")) not in ("1", "2"):
        message = f"the workbook has format version {version[:20]}"
        message += f", and this release reads up to version {FORMAT_VERSION}"
        where = Location(str(book.path), fact("format version")[0])
        report.stop("bad-workbook", where, message, "Upgrade dynare2yada.")
    row, pieces = fact("options")
    try:
        options = Options.of(dict(json.JSONDecoder().raw_decode("".join(map(str, pieces)))[0]))
    except (ValueError, TypeError, RecursionError) as problem:
        damaged(row, str(problem))
    if not labels.header:
        damaged(HEADER_ROW, f"{COLUMNS[0]!r} is missing")
    notes = []
    for row in (row for row in grid if row > labels.header):
        try:
            notes += _notes_in({label: grid[row].get(c) for label, c in labels.columns.items()})
        except ValueError as problem:
            damaged(row, str(problem))
    sheet = text("sheet") if "sheet" in labels.facts else ""
    warnings = text("warnings") if "warnings" in labels.facts else ""
    return Record(text("model"), options, notes, sheet or None, warnings=warnings)


def _notes_in(cells: dict[str, object]) -> list[Note]:
    """None for a line that someone added, such as a remark."""
    name, target, link = (cell_text(cells.get(label)) for label in (*COLUMNS[:2], "link"))
    if not (name and target):
        return []
    low, high = cells.get("lb"), cells.get("ub")
    bounds = (
        low if isinstance(low, float) else -math.inf,
        high if isinstance(high, float) else math.inf,
    )
    return [Note(name, target, link_from_text(link) if link else None, bounds)]
