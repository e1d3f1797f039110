"""The changes to a workbook as lines of text.

Each update refreshes many cells of the second sheet. They get one line a row, after the changes
that matter, and those that held nothing worth keeping are only counted.
"""

import re
from collections.abc import Sequence

from translator._base.diagnostics import counted
from translator._yada.workbook.changes import FILE_AND_LINE, REFRESH, Change, shown
from translator._yada.workbook.record import RECORD_SHEET


def main_changes(changes: Sequence[Change]) -> list[Change]:
    """The changes without the routine refresh of the second sheet."""
    return [change for change in changes if change.column != REFRESH]


def change_lines(changes: Sequence[Change]) -> list[str]:
    lines = [str(change) for change in main_changes(changes)]
    refreshed = [change for change in changes if change.column == REFRESH]
    if not refreshed:
        return lines
    lines.append(f"Refreshed {counted(len(refreshed), 'cell')} of the sheet {RECORD_SHEET}.")
    by_row: dict[str, list[str]] = {}
    for change in refreshed:
        if _should_show_old_value(change):
            _, _, address = change.cell.rpartition("!")
            row = re.sub(r"\D", "", address)
            by_row.setdefault(row, []).append(f"{address} was {shown(change.old)}")
    return lines + [f"  {' | '.join(cells)}" for cells in by_row.values()]


def _should_show_old_value(change: Change) -> bool:
    return change.old is not None and not FILE_AND_LINE.fullmatch(str(change.old))
