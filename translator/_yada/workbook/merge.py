"""Updating an existing workbook, and reporting what the update would lose."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, listing
from translator._yada.parameters.rows import Row
from translator._yada.spreadsheet.cells import as_read_back
from translator._yada.spreadsheet.editor import Editor
from translator._yada.workbook.changes import Change, cell_listing
from translator._yada.workbook.from_xls import values_as_xlsx, with_dropped_content
from translator._yada.workbook.origin import has_origin
from translator._yada.workbook.output import NEW_FILE_REMEDY
from translator._yada.workbook.reader import Contents
from translator._yada.workbook.record import RECORD_SHEET, Record
from translator._yada.workbook.record_cells import (
    RecordCell,
    cells_of_origin,
    record_cells,
    sheet_name_cells,
)
from translator._yada.workbook.record_editor import refresh_record
from translator._yada.workbook.record_layout import RecordLayout
from translator._yada.workbook.record_match import (
    Match,
    describes_priors,
    describes_row,
    recorded_name,
)
from translator._yada.workbook.sheet_choice import sheet_called
from translator._yada.workbook.stale_results import drop_stale_results
from translator._yada.workbook.table_editor import TableEditor

_FORCE_REMEDY = "Name a new .xlsx file with -o, or use --force."


class Destination(NamedTuple):
    """Where the updated workbook is to be saved."""

    is_new_file: bool
    takes_macros: bool
    force: bool


def owns_record(contents: Contents, new: Record) -> bool:
    """Whether an update of this sheet should refresh the workbook's record."""
    old = contents.any_record
    if old is None or contents.match is Match.OTHER:
        return False
    return contents.has_own_record or (old.model, old.options) == (new.model, new.options)


def merge(
    contents: Contents,
    rows: Sequence[Row],
    record: Record,
    destination: Destination,
    report: Report,
) -> tuple[bytes | None, list[Change]]:
    """Return the workbook's new bytes and the changes. The bytes are None if no save is needed."""
    book = contents.book
    with book.guarded():
        editor = Editor(book.data if book.xlsx else values_as_xlsx(book))
        table = TableEditor(editor, contents, report)
        table.update(rows)
        _refuse_uncertain_sheet(contents, table.changes, report)
        record_changes = _refresh_record(editor, contents, record, report)
        report.raise_errors()

        losses = _losses(editor, contents, destination)
        # If only the record has changed, the file is saved only if that loses nothing.
        is_record_due = not losses and _record_needs_saving(record_changes, contents, record)
        if not (table.changes or destination.is_new_file or is_record_due):
            return None, []
        if losses:
            _report_losses(losses, contents, destination, report)
        if not destination.takes_macros:
            editor.drop_macros()
        changes = table.changes + record_changes + drop_stale_results(editor, contents, report)
        if not book.xlsx:
            changes = with_dropped_content(book, changes)
        return editor.finish(), changes


def _refuse_uncertain_sheet(contents: Contents, changes: Sequence[Change], report: Report) -> None:
    """Stop with an error if the sheet to update may not be the one that the record is about.

    The recorded sheet may have been renamed, or deleted while someone's experiment remains. So
    without --sheet, another sheet is updated only if it is the only sheet of priors, and the
    update overwrites nothing but what the record describes.
    """
    record = contents.any_record
    if record is None or contents.is_named or contents.match is Match.NAMED:
        return
    overwritten = [contents.rows[change.name] for change in changes if change.name in contents.rows]
    is_as_recorded = describes_priors(record, contents.rows) and all(
        describes_row(record, row) for row in overwritten
    )
    if len(contents.layout.sheets) == 1 and (is_as_recorded or not changes):
        return
    sheet = contents.layout.sheet
    message = (
        f"the workbook was made with the sheet {recorded_name(record)}, "
        f"and it is not certain that {sheet} is the same one"
    )
    remedy = f'To update {sheet}, name it with --sheet "{sheet}".'
    report.stop("bad-workbook", Location(contents.file), message, remedy)


def _refresh_record(
    editor: Editor, contents: Contents, new: Record, report: Report
) -> list[Change]:
    old = contents.any_record
    if old is None:
        return []
    grid = contents.book.grid(RECORD_SHEET)
    if owns_record(contents, new):
        cells = record_cells(replace(new, sheet=contents.layout.sheet), grid)
    elif old.sheet is None and (sheet := sheet_called(recorded_name(old), contents.layout.sheets)):
        # A record of version 1 names no sheet. Name its own, so that it is not applied to this one.
        cells = sheet_name_cells(sheet, grid)
    else:
        return []
    return refresh_record(editor, contents.book, cells, report)


def _record_needs_saving(record_changes: Sequence[Change], contents: Contents, new: Record) -> bool:
    """Whether the record changes in more than its format version, sheet name and origin.

    A workbook is not rewritten only to upgrade an older record with those facts.
    """
    if not record_changes:
        return False
    grid = contents.book.grid(RECORD_SHEET)
    upgrade: list[RecordCell] = []
    if not has_origin(RecordLayout(grid)):
        upgrade += cells_of_origin(new.origin, grid)
    if contents.match is Match.NAMED and contents.record and not contents.record.sheet:
        upgrade += sheet_name_cells(contents.layout.sheet, grid)
    upgraded = {(cell.position.on(RECORD_SHEET), as_read_back(cell.value)) for cell in upgrade}
    return any((change.cell, change.new) not in upgraded for change in record_changes)


def _losses(editor: Editor, contents: Contents, destination: Destination) -> list[str]:
    """What the updated file would lack, in words."""
    sheet = contents.layout.sheet
    losses = []
    if formulas := [position.on(sheet) for position in editor.sheet(sheet).replaced_formulas]:
        noun = "formulas" if len(formulas) > 1 else "formula"
        losses.append(f"the {noun} in {cell_listing(formulas)}")
    if not contents.book.xlsx:
        losses.append("the formats, formulas and comments of an .xls file")
    if editor.has_macros and not destination.takes_macros:
        losses.append("the macros")
    if editor.is_signed:
        losses.append("a valid digital signature")
    return losses


def _report_losses(
    losses: list[str], contents: Contents, destination: Destination, report: Report
) -> None:
    """Report what the update loses.

    That is an error, unless the old file stays or the user has accepted it with --force.
    """
    where = Location(contents.file)
    can_be_forced = contents.book.xlsx is not None  # an .xls cannot be written
    if not destination.is_new_file and not (destination.force and can_be_forced):
        remedy = _FORCE_REMEDY if can_be_forced else NEW_FILE_REMEDY
        report.stop("cannot-keep", where, f"updating it would lose {listing(losses)}", remedy)
    remedy = "The old workbook is left as it was." if destination.is_new_file else ""
    report.add("content-lost", where, f"the updated file lacks {listing(losses)}", remedy)
