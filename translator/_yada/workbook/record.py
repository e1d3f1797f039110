"""The second sheet: where each row came from, and how the workbook was made."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from openpyxl.worksheet.worksheet import Worksheet

from translator._base.diagnostics import Location, Report
from translator._base.options import Options
from translator._yada.parameters.format import CELL_RTOL
from translator._yada.parameters.links import Link, link_from_text, link_to_text
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import put, text_of

RECORD_SHEET = "dynare2yada"
FORMAT_VERSION = 1
HEADER_ROW = 7
COLUMNS = (
    *("model parameter", "in the model", "file and line", "line", "prior", "mean", "sd", "mode"),
    *("s", "nu", "lb", "ub", "mass cut", "choice", "warnings", "update function", "link"),
)
_FACT_ROWS = {"format version": 1, "model": 2, "options": 3, "log prior": 4, "warnings": 5}
_PIECE = 30_000  # a cell holds 32,767 characters, so long options go on in the next

Fact = str | float | None


@dataclass(frozen=True)
class Note:
    """One row's line. `facts` goes by the names of the columns, and is not read back."""

    name: str
    target: str
    link: Link | None = None
    facts: dict[str, Fact] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """`model` is relative to the workbook, and empty if the model was no file."""

    model: str
    options: Options
    notes: Sequence[Note]
    log_prior: float | None = None
    warnings: str = ""

    @property
    def links(self) -> dict[str, Link]:
        return {note.name: note.link for note in self.notes if note.link}


def write_record(sheet: Worksheet, record: Record) -> bool:
    """Fill a new sheet, or refresh an old one and keep what was added to it. True if it changed."""
    options = json.dumps(record.options.stored())
    pieces = [options[start : start + _PIECE] for start in range(0, len(options), _PIECE)]
    facts: dict[str, list[Fact]] = {
        "format version": [FORMAT_VERSION],
        "model": [record.model],
        "options": [*pieces, None],
        "log prior": [record.log_prior],
        "warnings": [record.warnings],
    }
    lines: dict[int, Sequence[Fact]] = {n: [key, *facts[key]] for key, n in _FACT_ROWS.items()}
    lines[HEADER_ROW] = COLUMNS
    filled = {at: cell.value for at, cell in sheet._cells.items() if cell.value is not None}
    places = {
        name: row for (row, column), name in filled.items() if column == 1 and row > HEADER_ROW
    }
    last = max([HEADER_ROW, *(row for row, _ in filled)])
    for note in record.notes:
        if note.name not in places:
            places[note.name] = last = last + 1
        cells = note.facts | {"model parameter": note.name, "in the model": note.target}
        if note.link:
            cells["update function"] = f"{note.link.name} = {note.link.formula(note.name)}"
            cells["link"] = link_to_text(note.link)
        lines[places[note.name]] = [cells.get(column) for column in COLUMNS]
    changed = False
    for row, values in lines.items():
        for column, value in enumerate(values, 1):
            if not _holds(filled.get((row, column)), value):
                put(sheet, row, column, value)
                changed = True
    return changed


def _holds(old: object, new: Fact) -> bool:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=CELL_RTOL)
    return text_of(old) == text_of(new)


def read_record(book: Book, report: Report) -> Record | None:
    """None for a workbook that has no such sheet."""
    if RECORD_SHEET not in book.names:
        return None
    grid = book.grid(RECORD_SHEET)
    # By their labels, so that a row or a column put in by hand does no harm.
    labels: dict[str, tuple[int, int]] = {}
    for row, cells in grid.items():
        labels.setdefault(text_of(cells[min(cells)]).lower(), (row, min(cells)))

    def damaged(row: int, cause: str) -> NoReturn:
        message = f"row {row} of the sheet {RECORD_SHEET} cannot be read: {cause[:200]}"
        remedy = "Undo the edit, delete that sheet, or convert the model again."
        report.stop("bad-workbook", Location(str(book.path), row), message, remedy)

    def fact(label: str) -> tuple[int, list[str]]:
        if label not in labels:
            damaged(_FACT_ROWS.get(label, HEADER_ROW), f"{label!r} is missing")
        row, first = labels[label]
        return row, [text_of(value) for column, value in grid[row].items() if column > first]

    row, version = fact("format version")
    if version[:1] not in ([str(FORMAT_VERSION)], [f"{FORMAT_VERSION}.0"]):
        message = f"the workbook has format version {''.join(version[:1])[:20]}"
        message += f", and this release reads version {FORMAT_VERSION}"
        report.stop("bad-workbook", Location(str(book.path), row), message, "Upgrade dynare2yada.")
    row, _ = fact("options")
    try:
        stored: Any = "".join(map(str, list(grid[row].values())[1:]))
        options = Options.of(dict(json.JSONDecoder().raw_decode(stored)[0]))
    except (ValueError, TypeError, RecursionError) as problem:
        damaged(row, str(problem))
    header, _ = fact(COLUMNS[0])
    columns = {text_of(value).lower(): column for column, value in grid[header].items()}
    notes = []
    for row in (row for row in grid if row > header):
        name, target, link = (
            text_of(grid[row].get(columns.get(label, 0))) for label in (*COLUMNS[:2], "link")
        )
        try:
            if name and target:
                notes.append(Note(name, target, link_from_text(link) if link else None))
        except ValueError as problem:
            damaged(row, str(problem))
    return Record("".join(fact("model")[1][:1]), options, notes)
