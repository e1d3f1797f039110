"""`check --fix`: bringing outdated workbooks up to date, by the rules of `convert` and `--into`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from translator._api.jobs.inspection import Inspection, inspect
from translator._api.jobs.loop import Outcome, work_through
from translator._api.library.saving import (
    Draft,
    can_be_written_anew,
    prepare_new,
    prepare_update,
)
from translator._api.library.translation import translate_file
from translator._api.repository.inventory import Subject
from translator._api.repository.pairing import Counterpart
from translator._base.diagnostics import Report, without
from translator._base.paths import real
from translator._base.shell import our_command
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.changes import Change, changes_by_replacing
from translator._yada.workbook.output import is_untouched
from translator._yada.workbook.reader import read_contents


@dataclass(frozen=True)
class Fix:
    """What was done to one workbook."""

    model: Path
    workbook: Path
    changes: tuple[Change, ...]
    update_function: Path | None  # if it was written anew
    deleted: Path | None  # an update function that is no longer needed


@dataclass
class _Repair(Outcome):
    """The fixing of one model's workbooks."""

    outdated: dict[Counterpart, set[str]] = field(default_factory=dict)  # as Inspection.drift
    fixes: list[Fix] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def fix_and_check_again(
    inspections: Sequence[Inspection], strict: bool
) -> tuple[list[Fix], list[Inspection]]:
    """What was fixed, and the inspections as they stand afterwards."""
    wanted = [_Repair(each.subject, outdated=_outdated(each)) for each in inspections]
    wanted = [repair for repair in wanted if repair.outdated]
    repairs = work_through(wanted, partial(_repair, strict=strict)).outcomes  # one at a time
    fixes = [fix for repair in repairs for fix in repair.fixes]

    # A fix may also bear on another model's sheet in the same file, through its formulas.
    changed_files = {real(fix.workbook) for fix in fixes}
    affected = [
        Inspection(each.subject)
        for each in inspections
        if any(real(other.path) in changed_files for other in each.subject.counterparts)
    ]
    checked_again = work_through(affected, inspect).outcomes
    latest = {each.subject.path: each for each in (*inspections, *checked_again)}
    for repair in repairs:
        inspection = latest[repair.subject.path]
        inspection.found[:0] = repair.found
        inspection.notes += repair.notes
    return fixes, list(latest.values())


def _outdated(inspection: Inspection) -> dict[Counterpart, set[str]]:
    ignored = inspection.subject.choices.ignore
    return {workbook: codes for workbook, codes in inspection.drift.items() if codes - ignored}


def _repair(repair: _Repair, strict: bool) -> None:
    subject = repair.subject
    for workbook, drift in repair.outdated.items():
        if reason := _reason_to_leave(subject, workbook, drift):
            repair.notes.append(f"{workbook.path} is not fixed: {reason}")
            continue
        with repair.noting_faults(workbook.path):
            draft = _draft(subject, workbook)
            repair.found += draft.diagnostics
            if strict and without(draft.diagnostics, subject.choices.ignore):
                repair.notes.append(f"{workbook.path} is not fixed, because of --strict.")
            elif fix := _save(subject.path, draft):
                repair.fixes.append(fix)


def _reason_to_leave(subject: Subject, workbook: Counterpart, drift: set[str]) -> str | None:
    if workbook.is_shared:
        return "more than one model is paired with it."
    if drift & subject.choices.ignore:
        return "that would undo differences that you ignore."
    if workbook.may_be_a_copy and not is_untouched(workbook.path):
        return (
            f"it has been edited, and may be someone's copy of another workbook of {subject.path}. "
            f"To fix it, name it: {our_command('check', '--fix', workbook.path)}"
        )
    return None


def _draft(subject: Subject, workbook: Counterpart) -> Draft:
    """Its diagnostics include the model's warnings."""
    old = read_contents(Book(workbook.path, Report()), workbook.sheet, Report())
    options = subject.choices.options(old.recorded_options(subject.path))
    translation = translate_file(subject.path, options)
    if can_be_written_anew(workbook.path):
        draft = prepare_new(translation._conversion, workbook.path, force=False)
        draft = replace(draft, changes=tuple(changes_by_replacing(old, translation.rows)))
    else:
        draft = prepare_update(
            translation._conversion, workbook.path, None, workbook.sheet, force=False
        )
    return replace(draft, diagnostics=translation.diagnostics + draft.diagnostics)


def _save(model: Path, draft: Draft) -> Fix | None:
    """None if nothing has changed."""
    written = draft.save()
    function = written.update_function if draft.code != draft.function.text else None
    if not (written.changes or function or written.deleted):
        return None
    return Fix(model, draft.path, written.changes, function, written.deleted)
