"""The record on the second sheet: where each row came from, and how the workbook was made."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from translator._base.diagnostics import Location, Report
from translator._base.options import Options, UnknownOptionError
from translator._distributions.law import WHOLE_LINE, Interval
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import DIALECTS, current_version
from translator._yada.parameters.links import Link, UnknownLinkError, link_from_text
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import CellValue, cell_text
from translator._yada.workbook.origin import Origin, read_origin
from translator._yada.workbook.record_layout import (
    FACTS,
    HEADER_ROW,
    NAME_COLUMN,
    TARGET_COLUMN,
    RecordLayout,
)

RECORD_SHEET = "dynare2yada"
UPGRADE_REMEDY = "Upgrade dynare2yada."


@dataclass(frozen=True)
class Note:
    """What the record says about one row of priors."""

    name: str  # of the row
    target: str  # what Dynare calls its parameter
    link: Link | None = None  # for a helper, how the parameter is computed from it
    bounds: Interval = WHOLE_LINE
    # The value under each further heading. Of those, only "line" is read back.
    facts: dict[str, CellValue] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """What the second sheet says about a sheet of priors.

    `model` is relative to the workbook, and empty if the model was no file. `sheet` is the sheet of
    priors that the record is about; None where that is not stated, as in format version 1.
    """

    model: str
    options: Options
    notes: Sequence[Note]
    sheet: str | None = fmt.SHEET
    log_prior: float | None = None
    warnings: str = ""
    version: int = field(default_factory=current_version)
    origin: Origin = field(default_factory=Origin)

    @property
    def links(self) -> dict[str, Link]:
        return {note.name: note.link for note in self.notes if note.link}


def read_record(book: Book, report: Report, with_notes: bool = True) -> Record | None:
    """The record of a workbook, or None if it has no such sheet.

    Without `with_notes`, the table of notes may be left unread, which is quicker.
    """
    if RECORD_SHEET not in book.names:
        return None
    return _RecordReader(book, report, with_notes).read()


class _RecordReader:
    """Reads the record. It stops at the first fault, to avoid giving wrong options or links."""

    def __init__(self, book: Book, report: Report, with_notes: bool) -> None:
        self._file = str(book.path)
        self._report = report
        grid = book.grid(RECORD_SHEET, most_rows=None if with_notes else HEADER_ROW)
        self._layout = RecordLayout(grid)
        if not self._layout.header_row:  # someone has inserted rows above it
            grid = book.grid(RECORD_SHEET)
            self._layout = RecordLayout(grid)
        if not grid:
            self._stop(1, f"{FACTS[0]!r} is missing")

    def read(self) -> Record:
        layout = self._layout
        version = self._version()
        options = self._options()
        if not layout.header_row:
            self._stop(HEADER_ROW, f"{NAME_COLUMN!r} is missing")
        notes = self._notes()
        self._require_fact("model")
        log_prior = layout.fact("log prior")
        return Record(
            model=cell_text(layout.fact("model")),
            options=options,
            notes=notes,
            sheet=cell_text(layout.fact("sheet")) or None,
            log_prior=log_prior if isinstance(log_prior, float) else None,
            warnings=cell_text(layout.fact("warnings")),
            version=version,
            origin=read_origin(layout),
        )

    def _require_fact(self, label: str) -> None:
        if label not in self._layout.facts:
            usual_row = FACTS.index(label) + 1
            self._stop(usual_row, f"{label!r} is missing")

    def _version(self) -> int:
        self._require_fact("format version")
        version = cell_text(self._layout.fact("format version"))
        if version not in map(str, DIALECTS):
            message = (
                f"the workbook has format version {version[:20]}, "
                f"and this release reads up to version {current_version()}"
            )
            self._ask_for_upgrade(self._layout.facts["format version"].row, message)
        return int(version)

    def _options(self) -> Options:
        """Read the recorded options. Long JSON fills several cells, and a remark may follow it."""
        self._require_fact("options")
        text = "".join(str(piece) for piece in self._layout.cells_after("options").values())
        try:
            stored, _ = json.JSONDecoder().raw_decode(text)
            return Options.of(dict(stored))
        except UnknownOptionError as problem:
            message = (
                f"the workbook records the option {problem.name!r:.60}, which this release lacks"
            )
            self._ask_for_upgrade(self._layout.facts["options"].row, message)
        except (ValueError, TypeError, RecursionError) as problem:
            self._stop(self._layout.facts["options"].row, str(problem))

    def _notes(self) -> list[Note]:
        notes = []
        for row, cells in self._layout.table_rows().items():
            try:
                if is_note(cells):
                    notes.append(_note_from(cells))
            except UnknownLinkError as problem:
                self._ask_for_upgrade(row, str(problem))
            except ValueError as problem:
                self._stop(row, str(problem))
        return notes

    def _ask_for_upgrade(self, row: int, message: str) -> NoReturn:
        self._report.stop("bad-workbook", Location(self._file, row), message, UPGRADE_REMEDY)

    def _stop(self, row: int, cause: str) -> NoReturn:
        message = f"row {row} of the sheet {RECORD_SHEET} cannot be read: {cause[:200]}"
        remedy = "Undo the edit, delete that sheet, or convert the model again."
        self._report.stop("bad-workbook", Location(self._file, row), message, remedy)


def is_note(cells: dict[str, object]) -> bool:
    """Whether a row of the table is a note, and not something like a remark that someone added."""
    return bool(cell_text(cells.get(NAME_COLUMN)) and cell_text(cells.get(TARGET_COLUMN)))


def _note_from(cells: dict[str, object]) -> Note:
    link = cell_text(cells.get("link"))
    return Note(
        name=cell_text(cells[NAME_COLUMN]),
        target=cell_text(cells[TARGET_COLUMN]),
        link=link_from_text(link) if link else None,
        bounds=(_bound(cells.get("lb"), -math.inf), _bound(cells.get("ub"), math.inf)),
        facts={"line": cell_text(cells.get("line"))},
    )


def _bound(cell: object, if_empty: float) -> float:
    """Read a recorded bound, which may be typed as text. Any other text counts as empty."""
    if cell is None:
        return if_empty
    if isinstance(cell, float):
        return cell
    try:
        number = float(cell_text(cell))
    except ValueError:
        return if_empty
    return if_empty if math.isnan(number) else number
