"""Refreshing the second sheet of a workbook in which people may have written too.

Nothing tells for certain who filled a cell. So each cell that changes is listed with what it held,
and its form only decides whether it may be emptied, and how much is said about it.
"""

import re
from collections.abc import Iterable

from translator._base.diagnostics import Location, Report
from translator._yada.spreadsheet.book import Book
from translator._yada.spreadsheet.cells import CellValue, as_read_back, cell_text
from translator._yada.spreadsheet.editor import Editor
from translator._yada.workbook.changes import FILE_AND_LINE, NOTE, REFRESH, Change, is_same
from translator._yada.workbook.record import RECORD_SHEET
from translator._yada.workbook.record_cells import RecordCell

# A cell's topic is the label before it, or the heading of its column.
_NUMBER_TOPICS = (
    *("format version", "log prior"),
    *("mean", "sd", "mode", "s", "nu", "lb", "ub", "mass cut"),
)
_OUR_FORMS = {
    **dict.fromkeys(_NUMBER_TOPICS, re.compile(r"-?(\d[\d.e+-]*|inf|nan)")),
    "file and line": FILE_AND_LINE,
    "prior": re.compile(r"[a-z_\d]+"),
    "choice": re.compile(r"--.*", re.DOTALL),
    "warnings": re.compile(r"\[[a-z-]+\] .*", re.DOTALL),
    "update function": re.compile(r"\w+ = .*", re.DOTALL),
}
# These decide how the workbook is checked, so a change to them is never routine.
_DECISIVE_TOPICS = ("model", "options", "sheet")


def refresh_record(
    editor: Editor, book: Book, cells: Iterable[RecordCell], report: Report
) -> list[Change]:
    """Write those of the `cells` that differ, and list them."""
    grid = book.grid(RECORD_SHEET)
    changes = []
    for position, topic, value in cells:
        old_value = grid.get(position.row, {}).get(position.column)
        if _holds(old_value, value):
            continue
        sheet = editor.sheet(RECORD_SHEET)
        old_content = sheet.content(position)  # a formula's text, and not its value
        looks_ours = old_content is None or _has_our_form(old_content, topic)
        # Where we have nothing to write, a person's remark stays. A number is cleared all the same,
        # since it would be read back as one of ours.
        is_remark = not looks_ours and not isinstance(old_value, float)
        if value in (None, "") and is_remark:
            continue
        cell = position.on(RECORD_SHEET)
        if obstacle := sheet.obstacle(position):
            where = Location(str(book.path), position.row, position.column)
            message = f"{cell} must change, but {obstacle}"
            report.add("cannot-keep", where, message, "Make it a plain cell.")
            continue
        sheet.put(position, value)
        is_routine = looks_ours and topic not in _DECISIVE_TOPICS
        column = REFRESH if is_routine else NOTE  # what a list of changes calls this cell
        changes.append(
            Change(name="", cell=cell, column=column, old=old_content, new=as_read_back(value))
        )
    return changes


def _holds(old: object, new: CellValue) -> bool:
    if isinstance(old, float) and isinstance(new, int | float):
        return is_same(old, new)
    return cell_text(old) == cell_text(as_read_back(new))


def _has_our_form(content: CellValue, topic: str) -> bool:
    """Whether this tool might have written the content under this topic.

    Under a topic without a pattern, that is any text except a formula.
    """
    text = cell_text(content)
    if topic in _OUR_FORMS:
        return bool(_OUR_FORMS[topic].fullmatch(text))
    return not text.startswith("=")
