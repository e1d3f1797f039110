"""`check --fix`: bringing outdated workbooks up to date, by the rules of `convert` and `--into`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from translator._api.jobs.check_result import Fix
from translator._api.jobs.inspection import Inspection, inspect
from translator._api.jobs.loop import Outcome, run_batch
from translator._api.jobs.recorded_origin import origin_after_fix, original_of
from translator._api.jobs.remedy import fix_command, remedy_for, update_command
from translator._api.jobs.workers import Workers
from translator._api.library.saving import (
    Draft,
    prepare_new,
    prepare_update,
)
from translator._api.library.translation import translate_file
from translator._api.repository.inventory import WorkItem
from translator._api.repository.pairing import ComparisonTarget
from translator._api.repository.shared_books import SharedBooks
from translator._base.diagnostics import (
    Diagnostic,
    Report,
    TranslationError,
    diagnostics_of,
    without,
)
from translator._base.locks import write_lock
from translator._base.options import Options
from translator._base.paths import real
from translator._base.shell import with_command
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.changes import replacement_changes
from translator._yada.workbook.output import NEW_FILE_REMEDY, can_be_rewritten, is_untouched
from translator._yada.workbook.reader import Contents, read_contents
from translator._yada.workbook.record import Record


@dataclass
class _Repair(Outcome):
    """The fixing of one model's workbooks."""

    # The codes of the differences in each outdated workbook.
    outdated: dict[ComparisonTarget, set[str]] = field(default_factory=dict)
    fixes: list[Fix] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def fix_and_check_again(
    inspections: Sequence[Inspection], strict: bool, books: SharedBooks
) -> tuple[list[Fix], list[Inspection]]:
    """Fix the outdated workbooks, and return the fixes and the updated inspections."""
    wanted = [
        _Repair(inspection.item, outdated=_outdated_workbooks(inspection))
        for inspection in inspections
    ]
    wanted = [repair for repair in wanted if repair.outdated]
    this_process = Workers(jobs=1)  # a worker may be killed at any point, so it must not write
    repairs = run_batch(wanted, partial(_repair, strict=strict), this_process).outcomes
    fixes = [fix for repair in repairs for fix in repair.fixes]

    # A fix may also bear on another model's sheet in the same file, through its formulas.
    changed_files = {real(fix.workbook) for fix in fixes}
    affected = [
        Inspection(inspection.item)
        for inspection in inspections
        if any(real(other.path) in changed_files for other in inspection.item.comparison_targets)
    ]
    inspect_again = partial(inspect, books=books.unopened())
    checked_again = run_batch(affected, inspect_again, this_process).outcomes
    latest = {inspection.item.path: inspection for inspection in (*inspections, *checked_again)}
    for repair in repairs:
        inspection = latest[repair.item.path]
        inspection.found[:0] = repair.found
        inspection.notes += repair.notes
    return fixes, list(latest.values())


def _outdated_workbooks(inspection: Inspection) -> dict[ComparisonTarget, set[str]]:
    ignored = inspection.item.choices.ignore
    return {workbook: codes for workbook, codes in inspection.drift.items() if codes - ignored}


def _repair(repair: _Repair, strict: bool) -> None:
    for workbook, drift in repair.outdated.items():
        with repair.catching_errors(workbook.path), write_lock([workbook.path]):
            _repair_workbook(repair, workbook, drift, strict)


def _repair_workbook(
    repair: _Repair, workbook: ComparisonTarget, drift: set[str], strict: bool
) -> None:
    model = repair.item
    old = read_contents(Book(workbook.path, Report()), workbook.sheet, Report())
    if reason := _reason_not_to_fix(model, workbook, old.record, drift):
        repair.notes.append(f"{workbook.path} is not fixed: {reason}")
        return
    options = model.choices.options(old.recorded_options(model.path))
    try:
        draft = _draft(model, workbook, old, options)
        repair.found += draft.diagnostics
        if strict and without(draft.diagnostics, model.choices.ignore):
            repair.notes.append(f"{workbook.path} is not fixed, because of --strict.")
        elif fix := _save(model.path, draft):
            repair.fixes.append(fix)
    except (TranslationError, FileExistsError) as problem:
        for fault in diagnostics_of(problem, workbook.path):
            repair.found.append(_with_advice_for_check(fault, model, workbook, options))


def _with_advice_for_check(
    fault: Diagnostic, model: WorkItem, workbook: ComparisonTarget, options: Options
) -> Diagnostic:
    """Return the fault with a remedy that a user of `check --fix` can follow.

    An error that stops an update advises flags of `convert`, which `check` does not have.
    """
    if fault.remedy == NEW_FILE_REMEDY:  # an .xls file
        return replace(fault, remedy=remedy_for(model, workbook, options, force=False))
    if "--force" in fault.remedy or "Use --force" in fault.message:
        command = update_command(model, workbook, options, "--force")
        return replace(fault, remedy=with_command("", command, "accept that loss"))
    return fault


def _reason_not_to_fix(
    model: WorkItem, workbook: ComparisonTarget, record: Record | None, drift: set[str]
) -> str | None:
    if workbook.is_shared:
        return "more than one model is paired with it."
    if drift & model.choices.ignore:
        return "that would undo differences that you ignore."
    if workbook.is_named or not workbook.may_be_a_copy:
        return None
    if original := original_of(model, workbook, record):
        reason = f"it was written as {original}, so this is a copy. If it is to stay, exclude it."
    elif not is_untouched(workbook.path):
        reason = (
            f"it has been edited, and may be someone's copy of another workbook of {model.path}."
        )
    else:
        return None
    return with_command(reason, fix_command(model, workbook), "fix it")


def _draft(model: WorkItem, workbook: ComparisonTarget, old: Contents, options: Options) -> Draft:
    """Prepare the fixed workbook. The draft's diagnostics include the model's warnings."""
    translation = translate_file(model.path, options)
    conversion, path = translation._conversion, workbook.path
    origin = origin_after_fix(model, conversion, workbook, old.record)
    if can_be_rewritten(path):
        draft = prepare_new(conversion, path, force=False, origin=origin)
        draft = draft._replace(changes=tuple(replacement_changes(old, translation.rows)))
    else:
        draft = prepare_update(conversion, path, None, workbook.sheet, force=False, origin=origin)
    return draft._replace(diagnostics=translation.diagnostics + draft.diagnostics)


def _save(model: Path, draft: Draft) -> Fix | None:
    """Save the draft and return what was fixed, or None if nothing has changed."""
    written = draft.save()
    function = written.update_function if draft.code != draft.function.text else None
    if not (written.changes or function or written.deleted):
        return None
    return Fix(model, draft.path, written.changes, function, written.deleted)
