"""Warnings of recorded options whose reason may be gone, with the commands that settle them."""

import math
import os
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from translator._api.jobs.recorded_origin import removed_options, set_values_by_key
from translator._api.jobs.remedy import advice_before_update, update_command
from translator._api.repository.inventory import WorkItem
from translator._api.repository.kinds import SETTINGS_FILE, FileKind
from translator._api.repository.pairing import ComparisonTarget
from translator._base.diagnostics import Diagnostic, Location, diagnose
from translator._base.options import Options
from translator._base.paths import from_here, in_any_case, real
from translator._base.shell import with_command
from translator._conversion.drift import DEFAULT_RTOL
from translator._conversion.forward import Conversion
from translator._conversion.option_entries import differing_options
from translator._dynare.syntax.statements import Target
from translator._yada.workbook.record import Record

if TYPE_CHECKING:
    from translator._api.library.saving import Draft

_IGNORE_DROPPED_OPTION = ("--ignore", "dropped-option")


def outdated_options(
    model: WorkItem, workbook: ComparisonTarget, record: Record, conversion: Conversion
) -> Iterator[Diagnostic]:
    """Yield warnings for recorded options that are still used, though their reason may be gone."""
    removed = removed_options(model, record)
    if removed.stored():
        yield _removed_option_warning(model, workbook, conversion.options, removed)
    yield from _overridden_values(model, workbook, record, conversion)


def former_record_warnings(
    model: WorkItem, draft: "Draft", conversion: Conversion
) -> Iterator[Diagnostic]:
    """Yield warnings about facts in the old record that `convert` would otherwise erase silently.

    These are a value under --set that the model has changed since, and another model's ownership of
    the workbook.
    """
    record, path = draft.former_record, draft.path
    assert record
    owner = in_any_case(path.parent / record.model)
    if real(owner) == real(model.path):
        # A value that is typed with --set now is a new decision, and needs no warning.
        typed = set_values_by_key(Options.of(model.choices.from_caller))
        workbook = ComparisonTarget(path, FileKind.WORKBOOK, draft.function.sheet)
        yield from _overridden_values(model, workbook, record, conversion, quiet=typed)
        return
    was_written_for_owner = real(owner.parent / record.origin.workbook) == real(path)
    if os.path.isfile(owner) and was_written_for_owner and path != model.default_workbook:
        message = f"this was the workbook of {from_here(owner)}, which loses it to {model.path}"
        remedy = "Give each model a workbook of its own, and convert the first one again."
        yield diagnose("ambiguous-workbook", Location(str(path)), message, remedy)


def _overridden_values(
    model: WorkItem,
    workbook: ComparisonTarget,
    record: Record,
    conversion: Conversion,
    quiet: Container[str] = (),
) -> Iterator[Diagnostic]:
    for key, new_value in conversion.overridden.items():
        if key in quiet or key not in record.origin.overridden:
            continue
        old_value = record.origin.overridden[key]
        held_at = set_values_by_key(conversion.options)[key]
        if not (_are_equal(new_value, old_value) or _are_equal(new_value, held_at)):
            yield _overridden_value_warning(
                model, workbook, conversion.options, key, old_value, new_value
            )


def _removed_option_warning(
    model: WorkItem, workbook: ComparisonTarget, options: Options, removed: Options
) -> Diagnostic:
    file = model.choices.settings_file or SETTINGS_FILE
    drop = update_command(
        model, workbook, differing_options(options, removed), *_IGNORE_DROPPED_OPTION
    )
    put_back = update_command(model, workbook, options, "--save")
    remedy = with_command(advice_before_update(workbook), drop, "drop it")
    return diagnose(
        "removed-option",
        Location(str(workbook.path)),
        f"it was made with {removed.as_typed()} from the settings. {file} no longer gives that "
        f"to {model.path}, but the workbook's record still does",
        with_command(remedy, put_back, "put it back"),
    )


def _overridden_value_warning(
    model: WorkItem,
    workbook: ComparisonTarget,
    options: Options,
    key: str,
    old_value: float | None,
    new_value: float | None,
) -> Diagnostic:
    remedy = advice_before_update(workbook)
    if key in set_values_by_key(model.choices.in_settings):
        file = model.choices.settings_file
        remedy += f" To follow the model, take it out of set_values in {file}."
    elif new_value is not None:
        others = {n: v for n, v in options.set_values.items() if Target.from_text(n).key != key}
        follow = update_command(
            model, workbook, replace(options, set_values=others), *_IGNORE_DROPPED_OPTION
        )
        remedy = with_command(remedy, follow, "follow the model")
    return diagnose(
        "overridden-value",
        Location(str(workbook.path)),
        f"--set holds {key} at {set_values_by_key(options)[key]:.15g}, and {model.path} now "
        f"gives it {_value_text(new_value)}. When the workbook was made, the model gave it "
        f"{_value_text(old_value)}",
        with_command(remedy, update_command(model, workbook, options), "keep your value"),
    )


def _are_equal(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is second
    return math.isclose(first, second, rel_tol=DEFAULT_RTOL)


def _value_text(value: float | None) -> str:
    return "no known value" if value is None else f"{value:.15g}"
