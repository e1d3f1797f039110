"""Bringing an existing workbook up to date, and saying what that costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, listing
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.editor import Editor
from translator._yada.workbook.changes import Change, some_cells
from translator._yada.workbook.from_xls import values_as_xlsx, with_what_is_dropped
from translator._yada.workbook.reader import Contents
from translator._yada.workbook.record import RECORD_SHEET, Record
from translator._yada.workbook.record_cells import record_cells, sheet_name_cells
from translator._yada.workbook.record_editor import refresh_record
from translator._yada.workbook.stale_results import drop_stale_results
from translator._yada.workbook.table_editor import TableEditor


class Destination(NamedTuple):
    is_new_file: bool
    takes_macros: bool
    force: bool


def owns_record(contents: Contents, new: Record) -> bool:
    """Whether the second sheet is about this sheet. Format version 1 does not say."""
    old, layout = contents.record, contents.layout
    return old is not None and (
        old.sheet is not None
        or layout.usual_sheet in (layout.sheet, None)
        or (old.model, old.options) == (new.model, new.options)
    )


def merge(
    contents: Contents, rows: Sequence[Row], record: Record, to: Destination, report: Report
) -> tuple[bytes | None, list[Change]]:
    """The updated workbook, or None if it can stay as it is, and what changed."""
    book = contents.book
    where = Location(str(book.path))
    with book.guarded():
        editor = Editor(book.data if book.xlsx else values_as_xlsx(book))
        table = TableEditor(editor, contents, report)
        for row in rows:
            table.update(row)
        record_changes = _refresh_record(editor, contents, record, report)
        report.raise_errors()
        refreshed = _is_more_than_an_upgrade(record_changes, contents)
        lost = _losses(editor, contents, to)
        if not (table.changes or to.is_new_file or (refreshed and not lost)):
            return None, []
        if lost and not (to.is_new_file or (to.force and book.xlsx)):
            remedy = "Name a new .xlsx file with -o" + (", or use --force." if book.xlsx else ".")
            report.stop("cannot-keep", where, f"updating it would lose {listing(lost)}", remedy)
        if lost:
            remedy = "The old workbook is left as it was." if to.is_new_file else ""
            report.add("content-lost", where, f"the updated file lacks {listing(lost)}", remedy)
        if not to.takes_macros:
            editor.drop_macros()
        dropped_results = drop_stale_results(editor, contents, report)
        content = editor.finish()
    changes = table.changes + record_changes + dropped_results
    if not book.xlsx:
        changes = with_what_is_dropped(book, changes)
    return content, changes


def _refresh_record(
    editor: Editor, contents: Contents, new: Record, report: Report
) -> list[Change]:
    if contents.record is None:
        return []
    grid, layout = contents.book.grid(RECORD_SHEET), contents.layout
    if owns_record(contents, new):
        cells = record_cells(replace(new, sheet=layout.sheet), grid)
    else:
        cells = sheet_name_cells(layout.usual_sheet, grid)
    return refresh_record(editor, contents.book, cells, report)


def _is_more_than_an_upgrade(record_changes: Sequence[Change], contents: Contents) -> bool:
    """A workbook is not rewritten only to give it the newest format version."""
    if contents.record is None or contents.record.sheet is not None:
        return bool(record_changes)
    upgrade = sheet_name_cells(contents.layout.sheet, contents.book.grid(RECORD_SHEET))
    upgraded = {(cell.position.on(RECORD_SHEET), cell.value) for cell in upgrade}
    return any((change.cell, change.new) not in upgraded for change in record_changes)


def _losses(editor: Editor, contents: Contents, to: Destination) -> list[str]:
    layout, lost = contents.layout, []
    if formulas := [layout.cell(*each) for each in editor.sheet(layout.sheet).replaced_formulas]:
        lost.append(f"the formula{'s' if formulas[1:] else ''} in {some_cells(formulas)}")
    if not contents.book.xlsx:
        lost.append("the formats, formulas and comments of an .xls file")
    if editor.has_macros and not to.takes_macros:
        lost.append("the macros")
    if editor.is_signed:
        lost.append("a valid digital signature")
    return lost
