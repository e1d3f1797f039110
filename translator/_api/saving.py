"""Writing a new workbook or updating an existing one, in two steps: a caller may stop between."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from translator._base.diagnostics import Diagnostic, Report
from translator._base.files import StrPath
from translator._conversion.drift import extra_rows
from translator._conversion.forward import Conversion
from translator._conversion.provenance import record_for
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook import output
from translator._yada.workbook.merge import Change, merge
from translator._yada.workbook.reader import read_contents
from translator._yada.workbook.writer import workbook_bytes


class Written(NamedTuple):
    """The files that a translation was written to; for an update, also what changed."""

    workbook: Path
    update_function: Path | None
    changes: tuple[Change, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class Draft:
    """A workbook that is ready to be saved; `content` is None if the file is right as it is."""

    path: Path
    content: bytes | None
    links: dict[str, Link]
    in_place: bool
    changes: tuple[Change, ...]
    diagnostics: tuple[Diagnostic, ...]

    def save(self, force: bool) -> Written:
        function = output.save(self.path, self.content, self.links, force, self.in_place)
        return Written(self.path, function, self.changes, self.diagnostics)


def prepare_new(conversion: Conversion, path: Path) -> Draft:
    record = record_for(conversion, path)
    return Draft(path, workbook_bytes(conversion.rows, record), record.links, False, (), ())


def prepare_update(
    conversion: Conversion, workbook: Path, new_file: StrPath | None, sheet: str | None
) -> Draft:
    report = Report()
    book = Book(workbook, report)
    contents = read_contents(book, sheet, report)
    report.raise_errors()
    path = Path(new_file or workbook)
    in_place = path.exists() and os.path.samefile(path, workbook)
    record = record_for(conversion, path)
    content, changes = merge(book, contents, conversion.rows, record, not in_place, report)
    computed = {link.name for link in record.links.values()}
    for row in extra_rows(conversion.items, contents):
        if row.status == fmt.ESTIMATED or row.name in computed:
            why = (
                "the update function computes it" if row.name in computed else "the model lacks it"
            )
            report.add(
                "unmatched-row",
                contents.where(row.name),
                f"{contents.cell(row.name)}: the row {row.name} is kept as {row.status}, but {why}",
                "Delete the row if YADA no longer needs it, or match it with --rename.",
            )
    return Draft(path, content, record.links, in_place, tuple(changes), report.found)
