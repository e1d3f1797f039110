"""Writing a new workbook or updating an existing one, in two steps: a caller may stop between."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from translator._base.diagnostics import Diagnostic, Report, TranslationError, counted
from translator._base.files import StrPath
from translator._base.options import OptionError
from translator._conversion.drift import extra_rows
from translator._conversion.dropped_options import dropped_options, warn_of_dropped
from translator._conversion.forward import Conversion
from translator._conversion.provenance import record_for
from translator._views import notebook
from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import log_prior
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook import output
from translator._yada.workbook.changes import Change, changes_by_replacing
from translator._yada.workbook.function_file import FunctionFile, only_function
from translator._yada.workbook.merge import Destination, merge, owns_record
from translator._yada.workbook.reader import Contents, read_contents
from translator._yada.workbook.record import RECORD_SHEET, read_record
from translator._yada.workbook.writer import workbook_bytes


class _WrittenFields(NamedTuple):
    workbook: Path
    update_function: Path | None
    changes: tuple[Change, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


class Written(_WrittenFields):
    """The files that a translation was written to; for an update, also what changed.

    Beside the tuple's four fields: `log_prior` is that of the file as written, `deleted` is an
    update function that was no longer needed, and `sheet` is named if several hold priors.
    """

    log_prior: float | None = None
    deleted: Path | None = None
    sheet: str | None = None

    def __repr__(self) -> str:
        files = " and ".join(str(each) for each in (self.workbook, self.update_function) if each)
        changes = counted(len(self.changes), "change")
        return f"<Written: {files}; {changes}, {notebook.tally(self.diagnostics)}>"


@dataclass(frozen=True)
class Draft:
    """A workbook that is ready to be saved; `content` is None if the file is right as it is."""

    path: Path
    content: bytes | None
    function: FunctionFile
    code: str | None
    force: bool
    log_prior: float | None
    diagnostics: tuple[Diagnostic, ...]
    changes: tuple[Change, ...] = ()
    in_place: bool = False
    has_record: bool = True

    def save(self) -> Written:
        function = self.function.as_now()  # another workbook of this run may have taken the name
        deleted = output.save(
            self.path, self.content, function, self.code, self.force, self.in_place
        )
        written = Written(
            self.path, function.path if self.code else None, self.changes, self.diagnostics
        )
        written.log_prior, written.deleted, written.sheet = self.log_prior, deleted, function.sheet
        return written


def can_be_written_anew(workbook: Path) -> bool:
    """Whether replacing the whole file loses nothing of anyone's."""
    if workbook.suffix.lower() != ".xlsx" or not output.is_untouched(workbook):
        return False
    # A team's .xls file that an earlier release carried over to .xlsx has our checksum too.
    return Book(workbook, Report()).names == [fmt.SHEET, RECORD_SHEET]


def prepare_new(conversion: Conversion, path: Path, force: bool) -> Draft:
    _require_suffix(path, ".xlsx")
    report, file, function = Report(), only_function(path), conversion.function
    if not force and os.path.isfile(path):
        _compare_options(conversion, path, report)
    content = workbook_bytes(conversion.rows, record_for(conversion, path))
    code = file.text_for(function, with_links=False) if function else None
    return Draft(path, content, file, code, force, conversion.log_prior, report.found)


def _compare_options(conversion: Conversion, path: Path, report: Report) -> None:
    with suppress(TranslationError):  # a file that is not ours is refused when it is saved
        book = Book(path, Report())
        old = read_record(book, Report(), with_notes=False)
        if old and (dropped := dropped_options(old.options, conversion.options)):
            changes = changes_by_replacing(read_contents(book, None, Report()), conversion.rows)
            warn_of_dropped(path, old.options, dropped, changes, report)


def prepare_update(
    conversion: Conversion, workbook: Path, new_file: StrPath | None, sheet: str | None, force: bool
) -> Draft:
    report = Report()
    contents = read_contents(Book(workbook, report), sheet, report)
    report.raise_errors()
    path = Path(new_file or workbook)
    in_place = path.exists() and os.path.samefile(path, workbook)
    if not in_place:
        _require_suffix(path, *{".xlsx", workbook.suffix.lower()} - {".xls"})
    record = record_for(conversion, path)
    destination = Destination(not in_place, in_place or path.suffix.lower() != ".xlsx", force)
    content, changes = merge(contents, conversion.rows, record, destination, report)
    has_record = owns_record(contents, record)
    if contents.record and has_record and not force:
        old = contents.record.options
        if dropped := dropped_options(old, conversion.options):
            warn_of_dropped(workbook, old, dropped, changes, report)
    _warn_of_rows_kept(conversion, contents, report)
    file, function = contents.function(path), conversion.function
    code = file.text_for(function, with_links=not has_record) if function else None
    total = _log_prior_of(contents, content)
    return Draft(
        path, content, file, code, force, total, report.found, tuple(changes), in_place, has_record
    )


def _require_suffix(path: Path, *allowed: str) -> None:
    if path.suffix.lower() not in allowed:
        endings = " or ".join(sorted(allowed))
        raise OptionError(f"the workbook's name must end in {endings}, unlike {path}")


def _log_prior_of(old: Contents, content: bytes | None) -> float | None:
    """By reading the new file, which also proves that it can be read before it is saved."""
    report, new = Report(), old
    if content is not None:
        new = read_contents(Book(old.book.path, report, content), old.layout.sheet, report)
        if new.awaits_calculation:  # the update has removed results that went out of date
            return None
        report.raise_errors()
    with suppress(ValueError):  # a row of the team's is no prior
        return log_prior(new.rows.values())
    return None


def _warn_of_rows_kept(conversion: Conversion, contents: Contents, report: Report) -> None:
    computed = conversion.function.computed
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
