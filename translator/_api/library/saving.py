"""Writing a new workbook or updating an existing one, in two steps: a caller may stop between."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from translator._api.library.dropped import dropped_option
from translator._api.library.lost_formulas import refuse_to_lose_formulas
from translator._api.repository.kinds import default_workbook
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    counted,
    diagnose,
)
from translator._base.files import StrPath, count_other_hard_links
from translator._base.options import OptionError
from translator._conversion.drift import extra_rows
from translator._conversion.forward import Basis, Conversion
from translator._conversion.option_entries import dropped_options
from translator._conversion.provenance import record_for
from translator._views import notebook
from translator._yada.parameters import format as fmt
from translator._yada.parameters.rows import log_prior
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook import output
from translator._yada.workbook.changes import Change, replacement_changes
from translator._yada.workbook.function_file import FunctionFile, single_sheet_function
from translator._yada.workbook.origin import Origin
from translator._yada.workbook.reader import Contents, read_contents
from translator._yada.workbook.record import Record, read_record


class _WrittenFields(NamedTuple):
    """Callers unpack these four, so any further field belongs in `Written`."""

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
        files = " and ".join(str(path) for path in (self.workbook, self.update_function) if path)
        changes = counted(len(self.changes), "change")
        return f"<Written: {files}; {changes}, {notebook.tally(self.diagnostics)}>"


class Draft(NamedTuple):
    """A workbook and its update function, ready to be saved."""

    path: Path
    content: bytes | None  # None if the file is right as it is
    function: FunctionFile
    code: str | None  # the function's text; None if no function is needed
    force: bool
    log_prior: float | None
    diagnostics: tuple[Diagnostic, ...]
    changes: tuple[Change, ...] = ()
    made_from: bytes | None = None  # what the file held, if it is updated in place
    has_record: bool = True
    sheet: str = fmt.SHEET
    former_record: Record | None = None  # the record that the draft replaces; None under `force`
    # For a warning whose advice changes when the file is written: what it then becomes.
    reworded_once_saved: Mapping[Diagnostic, Diagnostic] | None = None

    def only_other_sheets_changed(self) -> bool:
        """Whether someone has saved the workbook since it was read, and left this sheet alone.

        Then a new draft loses nothing. A change to this sheet makes `save` refuse.
        """
        if self.made_from is None:
            return False
        now = Book(self.path, Report())
        if now.data == self.made_from or self.sheet not in now.names:
            return False
        return now.grid(self.sheet) == Book(self.path, Report(), self.made_from).grid(self.sheet)

    def save(self, other_files: Mapping[Path, bytes] | None = None) -> Written:
        """Write the workbook, its update function and `other_files`: all of them, or none."""
        function = self.function.reread()  # another workbook of this run may have taken the name
        deleted = output.save(
            self.path,
            self.content,
            function,
            self.code,
            force=self.force,
            made_from=self.made_from,
            other_files=other_files or {},
        )
        reworded = self.reworded_once_saved or {}
        written = Written(
            workbook=self.path,
            update_function=function.path if self.code else None,
            changes=self.changes,
            diagnostics=tuple(reworded.get(warning, warning) for warning in self.diagnostics),
        )
        written.log_prior = self.log_prior
        written.deleted = deleted
        written.sheet = function.sheet
        return written


def prepare_new(
    conversion: Conversion, path: Path, force: bool, origin: Origin | None = None
) -> Draft:
    """Prepare a whole new workbook, which is to replace any file at `path`."""
    from translator._yada.workbook.writer import workbook_bytes  # noqa: PLC0415

    _require_suffix(path, {".xlsx"})
    report = Report()
    file = single_sheet_function(path)
    former_record = None
    if not force and os.path.isfile(path):
        former_record = _compare_options(conversion, path, origin, report)
        _warn_of_lost_pairing(conversion, path, former_record, report)
    content = workbook_bytes(conversion.rows, record_for(conversion, path, origin))
    code = _function_text(conversion, file, with_links=False)
    _warn_of_hard_links(path, content, file, code, report)
    return Draft(
        path=path,
        content=content,
        function=file,
        code=code,
        force=force,
        log_prior=conversion.log_prior,
        diagnostics=report.found,
        former_record=former_record,
    )


def _function_text(conversion: Conversion, file: FunctionFile, with_links: bool) -> str | None:
    function = conversion.function
    return file.text_for(function, with_links) if function else None


def _compare_options(
    conversion: Conversion, path: Path, origin: Origin | None, report: Report
) -> Record | None:
    """Warn if the workbook at `path` has options that are now left out, and return its record."""
    old = None
    with suppress(TranslationError):  # a file that is not ours is refused when it is saved
        book = Book(path, Report())
        old = read_record(book, Report(), with_notes=False)
        if old and dropped_options(old.options, conversion.options).stored():
            contents = read_contents(book, None, Report())
            changes = replacement_changes(contents, conversion.rows)
            is_usual = conversion.model and path == default_workbook(conversion.model)
            destination: list[str | Path] = [] if is_usual else ["-o", path]
            report.keep(dropped_option(conversion, path, contents, changes, destination, origin))
    return old


def prepare_update(
    conversion: Conversion,
    workbook: Path,
    new_file: StrPath | None,
    sheet: str | None,
    force: bool,
    origin: Origin | None = None,
) -> Draft:
    """Prepare an existing workbook with the model's rows merged in.

    The draft is saved in place, or as `new_file` if that is given.
    """
    from translator._yada.workbook.merge import Destination, merge, owns_record  # noqa: PLC0415

    report = Report()
    contents = read_contents(Book(workbook, report), sheet, report)
    report.raise_errors()
    path = Path(new_file or workbook)
    in_place = path.exists() and os.path.samefile(path, workbook)
    if not in_place:
        # A copy may keep the workbook's format, except that .xls cannot be written.
        _require_suffix(path, {".xlsx", workbook.suffix.lower()} - {".xls"})
    record = record_for(conversion, path, origin)
    destination = Destination(
        is_new_file=not in_place,
        takes_macros=in_place or path.suffix.lower() != ".xlsx",
        force=force,
    )
    content, changes = merge(contents, conversion.rows, record, destination, report)
    has_record = owns_record(contents, record)
    old = contents.record if has_record and not force else None
    reworded_once_saved = {}
    if old and dropped_options(old.options, conversion.options).stored():
        warning_with = partial(dropped_option, conversion, workbook, contents, changes)
        sheet_words = ["--sheet", sheet] if sheet else []
        warning = warning_with(["--into", path, *sheet_words], origin)
        if not in_place:  # until the copy is saved, `path` is missing, or is some other workbook
            once_saved = warning
            warning = warning_with(["--into", workbook, "-o", path, *sheet_words], origin)
            reworded_once_saved[warning] = once_saved
        report.keep(warning)
    former_record = old if in_place else None
    if not (in_place or force) and os.path.isfile(path):  # the copy replaces another workbook
        former_record = _compare_options(conversion, path, origin, report)
    _warn_of_rows_kept(conversion, contents, report)
    _warn_of_lost_pairing(conversion, path, former_record, report)
    if not force:
        refuse_to_lose_formulas(conversion, contents, report)
    file = contents.function(path)
    code = _function_text(conversion, file, with_links=not has_record)
    _warn_of_hard_links(path, content, file, code, report)
    return Draft(
        path=path,
        content=content,
        function=file,
        code=code,
        force=force,
        log_prior=_log_prior_of(contents, content),
        diagnostics=report.found,
        changes=tuple(changes),
        made_from=contents.book.data if in_place else None,
        has_record=has_record,
        sheet=contents.layout.sheet,
        former_record=former_record,
        reworded_once_saved=reworded_once_saved,
    )


def _warn_of_lost_pairing(
    conversion: Conversion, path: Path, old: Record | None, report: Report
) -> None:
    """Warn if a variant or a table overwrites a model's workbook.

    `check` would no longer compare the two, unless the workbook is named after the model.
    """
    if not (old and old.model and conversion.basis in (Basis.VARIANT, Basis.TABLE)):
        return
    model = path.parent / old.model
    if path != default_workbook(model):
        message = f"this was a workbook of {model}, and with other priors it belongs to no model"
        remedy = "To go on checking it, convert the model again, and give the variant its own file."
        report.add("unpaired-workbook", Location(str(path)), message, remedy)


def _warn_of_hard_links(
    path: Path, content: bytes | None, function: FunctionFile, code: str | None, report: Report
) -> None:
    warnings = hard_link_warnings(path, content)
    if code != function.text:
        warnings += hard_link_warnings(function.path, code.encode() if code else None)
    for warning in warnings:
        report.keep(warning)


def hard_link_warnings(path: Path, content: bytes | None) -> list[Diagnostic]:
    """Return a warning if writing `content` would leave the file's other hard links outdated."""
    if content is None or not count_other_hard_links(path) or path.read_bytes() == content:
        return []
    message = "this file has another name, as a hard link, and that keeps the old content"
    remedy = "Make the link again, or use a symbolic link, which is written through."
    return [diagnose("parted-link", Location(str(path)), message, remedy)]


def _require_suffix(path: Path, allowed: set[str]) -> None:
    if path.suffix.lower() not in allowed:
        endings = " or ".join(sorted(allowed))
        raise OptionError(f"the workbook's name must end in {endings}, unlike {path}")


def _log_prior_of(old: Contents, content: bytes | None) -> float | None:
    """The log prior of the new content. Reading it also proves that it can be read once saved."""
    new = old
    if content is not None:
        report = Report()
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
        if row.name in computed:
            reason = "the update function computes it"
        elif row.status == fmt.ESTIMATED:
            reason = "the model lacks it"
        else:  # the team may keep calibrations of its own
            continue
        report.add(
            "unmatched-row",
            contents.where(row.name),
            f"{contents.cell(row.name)}: the row {row.name} is kept as {row.status}, but {reason}",
            "Delete the row if YADA no longer needs it, or match it with --rename.",
        )
