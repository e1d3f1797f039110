"""Checking one model, and the workbooks that belong to it."""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from translator._api.library.report_file import is_report, open_report
from translator._api.library.translation import (
    default_workbook,
    estimations_in,
    is_saved_run,
    translate_file,
)
from translator._api.repository.configuration import Choices
from translator._api.repository.discovery import has_no_priors, may_be_a_model
from translator._base import codes
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    diagnostics_of,
    is_accepted,
    without,
)
from translator._base.files import relative
from translator._base.options import OptionError, Options, command_line
from translator._conversion.drift import DEFAULT_RTOL, Comparison
from translator._conversion.forward import Conversion
from translator._conversion.report_drift import ReportComparison
from translator._conversion.run_drift import RunComparison
from translator._dynare.priors.saved_file import SavedFile
from translator._dynare.priors.saved_run import RUN_RTOL, SavedRun
from translator._yada.parameters.source import check_priors
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.output import is_untouched
from translator._yada.workbook.reader import read_contents
from translator._yada.workbook.record import read_record


@dataclass(frozen=True)
class Task:
    """`model` is None for a workbook that is checked alone."""

    model: Path | None
    workbooks: tuple[Path, ...]
    named: bool
    choices: Choices
    own_workbooks: tuple[Path, ...] = ()  # of a model that is held against YADA's report


@dataclass
class Outcome:
    """`drift` has the kinds of difference in each workbook, also those that are ignored."""

    diagnostics: tuple[Diagnostic, ...] = ()
    skipped: bool = False
    included: set[str] = field(default_factory=set)
    drift: dict[Path, set[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def inspect(task: Task) -> Outcome:
    """Never raises: one faulty file must not hide the results of the others."""
    outcome = Outcome()
    found: list[Diagnostic] = []
    for workbook in task.workbooks or [None]:
        path = workbook or task.model or Path()
        report = Report()
        try:
            if workbook and is_saved_run(workbook):
                _compare_with_run(task, workbook, outcome, report)
            elif workbook and is_report(workbook):
                _compare_with_report(task, workbook, outcome, report)
            elif workbook:
                _inspect_workbook(task, workbook, outcome, report)
            elif task.named or may_be_a_model(path):
                _convert(task, None, outcome, report)
            else:
                outcome.skipped = True
        except (TranslationError, OSError) as problem:
            found += diagnostics_of(problem, path)
            outcome.skipped = not (workbook or task.named) and has_no_priors(found)
        except OptionError as problem:
            found.append(diagnose("macro-error", Location(str(path)), str(problem), "Fix it."))
        except Exception as problem:
            message = f"dynare2yada failed on this file: {problem!r}"
            found.append(
                diagnose("internal-error", Location(str(path)), message, "Please report it.")
            )
        found += report.found
    if not outcome.skipped:
        kept = (each for each in dict.fromkeys(found) if not is_accepted(each))
        outcome.diagnostics = without(kept, task.choices.ignore)
    return outcome


def _convert(task: Task, recorded: Options | None, outcome: Outcome, report: Report) -> Conversion:
    assert task.model
    translation = translate_file(task.model, task.choices.options(recorded), outcome.included)
    for each in translation.diagnostics:
        report.keep(each)
    return translation._conversion


def _compare_with_run(task: Task, file: Path, outcome: Outcome, report: Report) -> None:
    assert task.model
    options, last = task.choices.options(), None
    if options.estimation is None and (count := estimations_in(task.model, options)) > 1:
        last = Options(estimation=count)
        outcome.notes.append(f"A run holds the last estimation, so number {count} is compared.")
    conversion = _convert(task, last, outcome, report)
    run = SavedRun(SavedFile(file, report), options.dynare)
    rtol = RUN_RTOL if task.choices.rtol is None else task.choices.rtol
    outcome.notes += RunComparison(conversion, run, rtol, report).compare()


def _compare_with_report(task: Task, file: Path, outcome: Outcome, report: Report) -> None:
    """YADA has read the model's workbook, so the options of that count, if there is just one."""
    yada, recorded = open_report(file, report), None
    if len(task.own_workbooks) == 1:
        with suppress(TranslationError, OSError):
            record = read_record(Book(task.own_workbooks[0], Report()), Report())
            recorded = record.options if record else None
    if recorded and recorded.stored():
        outcome.notes.append(f"Used the options of {task.own_workbooks[0]}: {recorded.as_typed()}")
    conversion = _convert(task, recorded, outcome, report)
    if confirmed := ReportComparison(yada, task.choices.rtol or 0.0, report).run(conversion):
        outcome.notes.append(confirmed)


def _inspect_workbook(task: Task, workbook: Path, outcome: Outcome, report: Report) -> None:
    try:
        contents = read_contents(Book(workbook, report), task.choices.sheet_of(workbook), report)
    except (TranslationError, OSError) as problem:
        if task.model is None:
            raise
        for each in diagnostics_of(problem, workbook):
            report.keep(each)
        _convert(task, None, outcome, report)  # the model's own faults are still worth a word
        return
    if contents.layout.choice:
        outcome.notes.append(contents.layout.choice)
    if task.model is None:
        check_priors(contents, contents.rows.values(), report)
        message = "no model belongs to this workbook, so its rows are compared with nothing"
        remedy = "Pair them in dynare2yada.toml, or use check MODEL --against WORKBOOK."
        report.add("unpaired-workbook", Location(str(workbook)), message, remedy)
        return
    recorded = contents.recorded_options(task.model)
    conversion, rtol = _convert(task, recorded, outcome, report), task.choices.rtol
    fix_command = cache(lambda: _fix_command(task, workbook, conversion.options))  # it is slow
    Comparison(contents, DEFAULT_RTOL if rtol is None else rtol, fix_command, report).run(
        conversion
    )
    outcome.drift[workbook] = {each.code for each in report.found} & codes.DRIFT


def _fix_command(task: Task, workbook: Path, options: Options) -> str:
    assert task.model
    if options.start_from:
        options = replace(
            options, start_from=relative(task.model.parent / options.start_from, os.curdir)
        )
    words = ["dynare2yada", "convert", str(task.model), *options.flags()]
    if workbook.suffix.lower() == ".xls":
        words += ["--into", str(workbook.with_suffix(".xlsx"))]
        return f"{command_line(words)} (after saving the workbook as .xlsx)"
    if not is_untouched(workbook):
        sheet = task.choices.sheet_of(workbook)
        words += ["--into", str(workbook), *(["--sheet", sheet] if sheet else [])]
    elif workbook != default_workbook(task.model):
        words += ["-o", str(workbook)]
    return command_line(words)
