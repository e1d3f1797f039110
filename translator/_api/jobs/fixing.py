"""`check --fix`: bringing outdated workbooks up to date, by the rules of `convert` and `--into`."""

from collections.abc import Container
from dataclasses import dataclass, replace
from pathlib import Path

from translator._api.jobs.inspection import Outcome, Task, inspect
from translator._api.library.saving import Draft, prepare_new, prepare_update
from translator._api.library.translation import translate_file
from translator._base.diagnostics import (
    Diagnostic,
    Report,
    TranslationError,
    diagnostics_of,
    without,
)
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.changes import Change, changes_by_replacing
from translator._yada.workbook.output import is_untouched
from translator._yada.workbook.reader import read_contents


@dataclass(frozen=True)
class Fix:
    """`update_function` is named if it was written anew, and `deleted` if it was removed."""

    model: Path
    workbook: Path
    changes: tuple[Change, ...]
    update_function: Path | None
    deleted: Path | None


def fix(
    task: Task, outcome: Outcome, shared: Container[Path], strict: bool
) -> tuple[list[Fix], Outcome]:
    """What was fixed, and the outcome of checking again."""
    fixes, notes, found = [], [], list[Diagnostic]()
    ignored = task.choices.ignore
    outdated = {workbook: kinds for workbook, kinds in outcome.drift.items() if kinds - ignored}
    for workbook, kinds in outdated.items():
        assert task.model
        try:
            if workbook in shared:
                notes.append(f"{workbook} is not fixed: more than one model is paired with it.")
            elif kinds & ignored:
                notes.append(
                    f"{workbook} is not fixed: that would undo differences that you ignore."
                )
            else:
                draft, warnings = _prepare(task, task.model, workbook)
                found += warnings
                if strict and warnings:
                    notes.append(f"{workbook} is not fixed, because of --strict.")
                elif done := _save(task.model, draft):
                    fixes.append(done)
        except (TranslationError, OSError) as problem:
            found += without(diagnostics_of(problem, workbook), ignored)
    after = inspect(task) if fixes else outcome
    return fixes, replace(
        after, diagnostics=(*found, *after.diagnostics), notes=after.notes + notes
    )


def _prepare(task: Task, model: Path, workbook: Path) -> tuple[Draft, tuple[Diagnostic, ...]]:
    sheet = task.choices.sheet_of(workbook)
    old = read_contents(Book(workbook, Report()), sheet, Report())
    result = translate_file(model, task.choices.options(old.recorded_options(model)))
    if workbook.suffix.lower() == ".xlsx" and is_untouched(workbook):
        draft = prepare_new(result._conversion, workbook, force=False)
        draft = replace(draft, changes=tuple(changes_by_replacing(old, result.rows)))
    else:
        draft = prepare_update(result._conversion, workbook, None, sheet, force=False)
    return draft, without(result.diagnostics + draft.diagnostics, task.choices.ignore)


def _save(model: Path, draft: Draft) -> Fix | None:
    written = draft.save()
    function = written.update_function if draft.code != draft.function.text else None
    changed = written.changes or function or written.deleted
    return Fix(model, draft.path, written.changes, function, written.deleted) if changed else None
