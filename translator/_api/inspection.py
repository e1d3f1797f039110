"""Checking one model, and the workbooks that belong to it."""

import os
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from translator._api.configuration import Choices
from translator._api.discovery import has_no_priors, may_be_a_model
from translator._api.translation import Translation, default_workbook, translate_file
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    diagnostics_of,
    file_error,
    is_accepted,
    without,
)
from translator._base.options import OptionError, Options
from translator._conversion.drift import DEFAULT_RTOL, Comparison
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.output import is_untouched
from translator._yada.workbook.reader import check_priors, read_contents


@dataclass(frozen=True)
class Task:
    """`model` is None for a workbook that is checked alone."""

    model: Path | None
    workbooks: tuple[Path, ...]
    named: bool
    choices: Choices


@dataclass
class Outcome:
    diagnostics: tuple[Diagnostic, ...] = ()
    passed_over: bool = False
    included: set[str] = field(default_factory=set)


def inspect(task: Task) -> Outcome:
    """Never raises: one faulty file must not hide the results of the others."""
    outcome = Outcome()
    found: list[Diagnostic] = []
    for workbook in task.workbooks or [None]:
        path = workbook or task.model or Path()
        report = Report()
        try:
            if workbook:
                _inspect_workbook(task, workbook, outcome, report)
            elif task.model and may_be_a_model(task.model, task.named):
                _translate(task, None, outcome, report)
            else:
                outcome.passed_over = True
        except TranslationError as error:
            found += error.diagnostics
            outcome.passed_over = not workbook and has_no_priors(error.diagnostics)
        except OSError as problem:
            found.append(file_error(problem, path))
        except OptionError as problem:
            found.append(diagnose("macro-error", Location(str(path)), str(problem), "Fix it."))
        except Exception as problem:
            message = f"dynare2yada failed on this file: {problem!r}"
            found.append(
                diagnose("internal-error", Location(str(path)), message, "Please report it.")
            )
        found += report.found
    if not outcome.passed_over:
        kept = (each for each in dict.fromkeys(found) if not is_accepted(each))
        outcome.diagnostics = without(kept, task.choices.ignore)
    return outcome


def _translate(
    task: Task, recorded: Options | None, outcome: Outcome, report: Report
) -> Translation:
    assert task.model
    translation = translate_file(task.model, task.choices.options(recorded), outcome.included)
    for each in translation.diagnostics:
        report.keep(each)
    return translation


def _inspect_workbook(task: Task, workbook: Path, outcome: Outcome, report: Report) -> None:
    try:
        contents = read_contents(Book(workbook, report), task.choices.sheet, report)
    except (TranslationError, OSError) as problem:
        if task.model is None:
            raise
        for each in diagnostics_of(problem, workbook):
            report.keep(each)
        _translate(task, None, outcome, report)  # the model's own faults are still worth telling
        return
    if task.model is None:
        check_priors(contents, contents.rows.values(), report)
        return
    recorded = contents.record.options if contents.record else None
    translation = _translate(task, recorded, outcome, report)
    options, rtol = translation._conversion.options, task.choices.rtol
    fix_command = cache(lambda: _fix_command(task, workbook, options))  # reads the workbook again
    comparison = Comparison(contents, DEFAULT_RTOL if rtol is None else rtol, fix_command, report)
    comparison.run(translation._conversion.items, options.calibrated)


def _fix_command(task: Task, workbook: Path, options: Options) -> str:
    assert task.model
    words = ["dynare2yada", "convert", str(task.model), *options.flags()]
    if workbook.suffix.lower() != ".xlsx":
        words += ["--into", str(workbook.with_suffix(".xlsx"))]
        return f"{_command(words)} (after saving the workbook as .xlsx)"
    if not is_untouched(workbook):
        sheet = task.choices.sheet
        words += ["--into", str(workbook), *(["--sheet", sheet] if sheet else [])]
    elif workbook != default_workbook(task.model):
        words += ["-o", str(workbook)]
    return _command(words)


def _command(words: Iterable[str]) -> str:
    if os.name != "nt":
        return shlex.join(words)
    quoted = (word.replace('"', '\\"') for word in words)
    return " ".join(f'"{word}"' if " " in word else word for word in quoted)
