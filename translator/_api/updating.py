"""Updating an existing workbook, in two steps so that a caller can stop at the warnings."""

import os
from dataclasses import dataclass
from pathlib import Path

from translator._api.translation import Translation, Written
from translator._base.diagnostics import Diagnostic, Report
from translator._base.files import StrPath
from translator._conversion.drift import extra_rows
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook import output
from translator._yada.workbook.merge import Change, merge
from translator._yada.workbook.reader import read_contents


@dataclass(frozen=True)
class Update:
    path: Path
    content: bytes | None
    links: dict[str, Link]
    in_place: bool
    changes: tuple[Change, ...]
    diagnostics: tuple[Diagnostic, ...]

    def save(self, force: bool) -> Written:
        function = output.save(self.path, self.content, self.links, force, self.in_place)
        return Written(self.path, function, self.changes, self.diagnostics)


def prepare_update(
    translation: Translation, workbook: Path, new_file: StrPath | None, sheet: str | None
) -> Update:
    report = Report()
    book = Book(workbook, report)
    contents = read_contents(book, sheet, report)
    report.raise_errors()
    path = Path(new_file or workbook)
    in_place = path.exists() and os.path.samefile(path, workbook)
    record = translation._record(path)
    content, changes = merge(book, contents, translation.rows, record, not in_place, report)
    computed = {link.name for link in record.links.values()}
    for row in extra_rows(translation._items, contents):
        if row.status == fmt.ESTIMATED or row.name in computed:
            why = (
                "the update function computes it" if row.name in computed else "the model does not"
            )
            report.add(
                "unmatched-row",
                contents.where(row.name),
                f"{contents.cell(row.name)}: the row {row.name} is kept as {row.status}, but {why}",
                "Delete the row if YADA no longer needs it, or match it with --rename.",
            )
    return Update(path, content, record.links, in_place, tuple(changes), report.found)
