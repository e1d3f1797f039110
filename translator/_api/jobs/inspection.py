"""Checking one work item: a model against each comparison target, or a file that has no model."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from translator._api.jobs.coverage import Compared, used_options
from translator._api.jobs.loop import Outcome
from translator._api.jobs.option_warnings import outdated_options
from translator._api.jobs.recorded_origin import original_of
from translator._api.jobs.remedy import fix_command, remedy_for
from translator._api.library.sources import conversion_of, estimations_in, open_source
from translator._api.repository.kinds import FileKind
from translator._api.repository.pairing import ComparisonTarget
from translator._api.repository.shared_books import SharedBooks
from translator._base import codes
from translator._base.diagnostics import (
    Location,
    Report,
    TranslationError,
    diagnose,
    diagnostics_of,
    without,
)
from translator._base.options import OptionError, Options
from translator._base.shell import with_command
from translator._conversion.drift import DEFAULT_RTOL, Comparison
from translator._conversion.forward import Conversion
from translator._dynare.priors.saved_file import SavedFile
from translator._dynare.priors.saved_run import RUN_RTOL, SavedRun
from translator._yada.parameters.rows import Row
from translator._yada.parameters.source import check_priors
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.reader import Contents, read_contents
from translator._yada.workbook.record import Record, read_record


@dataclass
class Inspection(Outcome):
    """The results of checking one work item."""

    # The codes of the differences in each workbook, also of those that are ignored.
    drift: dict[ComparisonTarget, set[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    compared: list[Compared] = field(default_factory=list)  # one for each comparison target
    # Kept for a model without a workbook, to recognise an orphan workbook.
    rows: tuple[Row, ...] = ()


def inspect(inspection: Inspection, books: SharedBooks) -> None:
    """Check the inspection's work item, and store the results in the inspection."""
    item = inspection.item
    for comparison_target in item.comparison_targets or [None]:
        report = Report()
        inspector = _Inspector(inspection, books, report)
        try:
            with inspection.catching_errors(
                comparison_target.path if comparison_target else item.path
            ):
                inspector.run(comparison_target)
        except OptionError as problem:  # a -D that may come from a workbook, or suit other models
            where = Location(str(item.path))
            inspection.found.append(diagnose("macro-error", where, str(problem), "Fix it."))
        inspection.found += report.found
        if comparison_target:
            inspection.compared.append(inspector.coverage_of(comparison_target))


class _Inspector:
    def __init__(self, inspection: Inspection, books: SharedBooks, report: Report) -> None:
        self._inspection, self._books, self._report = inspection, books, report
        self._item, self._choices = inspection.item, inspection.item.choices
        # How far the comparison has come.
        self._sheet: str | None = None
        self._options = Options()
        self._is_complete = False

    def coverage_of(self, comparison_target: ComparisonTarget) -> Compared:
        return Compared(
            model=self._item.path,
            workbook=comparison_target.path,
            sheet=self._sheet,
            options=tuple(used_options(self._options, self._choices)),
            settings=self._choices.settings_file,
            is_complete=self._is_complete,
        )

    def run(self, comparison_target: ComparisonTarget | None) -> None:
        if not self._item.is_model:
            self._check_without_model()
        elif comparison_target is None:
            self._inspection.rows = self._translate(self._choices.options()).rows
        elif comparison_target.kind.is_saved_by_dynare:
            self._compare_with_run(comparison_target.path)
        elif comparison_target.kind is FileKind.REPORT:
            self._compare_with_report(comparison_target.path)
        else:
            self._compare_with_workbook(comparison_target)

    def _translate(self, options: Options, ignored_codes: Collection[str] = ()) -> Conversion:
        self._options = options
        source = open_source(self._item.path, self._inspection.included)
        conversion = conversion_of(source, options)
        for warning in without(source.diagnostics_to_show(conversion.warnings), ignored_codes):
            self._report.keep(warning)
        return conversion

    def _rtol(self, default: float) -> float:
        return default if self._choices.rtol is None else self._choices.rtol

    def _compare_with_run(self, file: Path) -> None:
        from translator._conversion.run_drift import RunComparison  # noqa: PLC0415

        options, notes = self._choices.options(), self._inspection.notes
        count = 1 if options.estimation else estimations_in(self._item.path, options)
        if count > 1:
            notes.append(f"A run holds the last estimation, so number {count} is compared.")
            # The last estimation often starts from the first one's mode, which affects no row.
            conversion = self._translate(
                replace(options, estimation=count), ignored_codes=["mode-file"]
            )
        else:
            conversion = self._translate(options)
        run = SavedRun(SavedFile(file, self._report), options.dynare)
        notes += RunComparison(conversion, run, self._rtol(RUN_RTOL), self._report).compare()
        self._is_complete = True

    def _compare_with_report(self, file: Path) -> None:
        from translator._api.library.yada_report import open_report  # noqa: PLC0415
        from translator._conversion.report_drift import ReportComparison  # noqa: PLC0415

        yada = open_report(file, self._report)
        conversion = self._translate(self._choices.options(self._options_of_only_workbook()))
        if confirmed := ReportComparison(yada, self._rtol(0.0), self._report).run(conversion):
            self._inspection.notes.append(confirmed)
        self._is_complete = True

    def _options_of_only_workbook(self) -> Options | None:
        """Return the options recorded in the model's workbook, if it has exactly one.

        YADA has read that workbook, so its options apply to a comparison with YADA's report.
        """
        workbook, record = self._item.only_workbook, None
        if workbook:
            with suppress(TranslationError, OSError):
                record = read_record(Book(workbook, Report()), Report())
        if not (record and record.options.stored()):
            return None
        self._inspection.notes.append(
            f"Used the options of {workbook}: {record.options.as_typed()}"
        )
        return record.options

    def _compare_with_workbook(self, workbook: ComparisonTarget) -> None:
        try:
            contents = self._read(workbook.path, workbook.sheet)
        except (TranslationError, OSError) as problem:
            for fault in diagnostics_of(problem, workbook.path):
                if isinstance(problem, FileNotFoundError) and self._choices.workbook:
                    file = self._choices.settings_file
                    fault = replace(fault, remedy=f"If it has moved, correct its path in {file}.")
                self._report.keep(fault)
            self._translate(self._choices.options())  # to report the model's own faults too
            return

        recorded = contents.recorded_options(self._item.path)
        conversion = self._translate(self._choices.options(recorded))
        remedy = cache(partial(self._remedy, workbook, contents.record))
        comparison = Report(is_limited=False)  # --fix deals with more than are printed
        Comparison(contents, self._rtol(DEFAULT_RTOL), remedy, comparison).run(conversion)
        differences = comparison.found
        found_codes = {difference.code for difference in differences}
        self._inspection.drift[workbook] = found_codes & codes.DRIFT
        self._is_complete = True
        for difference in without(differences, self._choices.ignore):
            self._report.keep(difference)
        if contents.record and not workbook.is_shared:  # else it may be another model's record
            for warning in outdated_options(self._item, workbook, contents.record, conversion):
                self._report.keep(warning)

    def _remedy(self, workbook: ComparisonTarget, record: Record | None, force: bool) -> str:
        original = original_of(self._item, workbook, record)
        if original is None or workbook.rival:
            return remedy_for(self._item, workbook, self._options, force)
        advice = f"It was written as {original}, so this is a copy. If it is to stay, exclude it."
        if force:
            return remedy_for(self._item, workbook, self._options, force, advice)
        return with_command(advice, fix_command(self._item, workbook))  # it then stays a copy

    def _read(self, workbook: Path, sheet: str | None) -> Contents:
        contents = read_contents(self._books.open(workbook), sheet, self._report)
        self._sheet = contents.layout.sheet
        if contents.layout.choice:
            self._inspection.notes.append(contents.layout.choice)
        return contents

    def _check_without_model(self) -> None:
        path, where = self._item.path, Location(str(self._item.path))
        if self._item.kind is FileKind.REPORT:
            from translator._api.library.yada_report import open_report  # noqa: PLC0415

            open_report(path, self._report)
            message = "this is YADA's report, and no single model is named to compare it with"
            self._report.stop("no-block", where, message, "Use check MODEL --against REPORT.")
        contents = self._read(path, self._choices.sheet_of(path))
        check_priors(contents, contents.rows.values(), self._report)
        message = "no model belongs to this workbook, so its rows are compared with nothing"
        remedy = "Pair them in dynare2yada.toml, or use check MODEL --against WORKBOOK."
        self._report.add("unpaired-workbook", where, message, remedy)
