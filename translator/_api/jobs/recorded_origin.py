"""What follows from a record's origin: which workbook is a copy, and which options are outdated."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from translator._api.jobs.remedy import update_command, what_comes_first
from translator._api.repository.inventory import Subject
from translator._api.repository.kinds import SETTINGS_FILE
from translator._api.repository.pairing import Counterpart
from translator._base.diagnostics import Diagnostic, Location, diagnose
from translator._base.options import Options
from translator._base.paths import in_any_case, path_from, real
from translator._base.shell import with_command
from translator._conversion.drift import DEFAULT_RTOL
from translator._conversion.forward import Conversion
from translator._conversion.option_entries import differing_options, dropped_options, shared_options
from translator._conversion.provenance import origin_of
from translator._dynare.syntax.statements import Target
from translator._yada.workbook.origin import Origin
from translator._yada.workbook.record import Record

_ON_PURPOSE = ("--ignore", "dropped-option")


def new_origin(
    subject: Subject, conversion: Conversion, workbook: Path, in_settings: Options
) -> Origin:
    """For a workbook that `convert` writes, while the settings give the options `in_settings`."""
    config = subject.choices.config
    return replace(
        origin_of(conversion, workbook),
        from_settings=shared_options(conversion.options, in_settings),
        config=path_from(subject.path.parent, config) if config else "",
    )


def origin_after_a_fix(
    subject: Subject, conversion: Conversion, workbook: Counterpart, old: Record | None
) -> Origin:
    """A fix decides nothing for the user: what had a warning keeps it, and a copy stays one."""
    origin = new_origin(subject, conversion, workbook.path, subject.choices.in_settings)
    if old is None:
        return origin
    removed = _removed_options(subject, old)
    still_set = _set_values_by_key(shared_options(old.options, conversion.options))
    former_values = {key: value for key, value in old.origin.overridden.items() if key in still_set}
    is_a_copy = original_of(subject, workbook, old) is not None
    return replace(
        origin,
        workbook=old.origin.workbook if is_a_copy else origin.workbook,
        from_settings=Options.of(origin.from_settings.stored(), removed.stored()),
        overridden={**origin.overridden, **former_values},
    )


def original_of(subject: Subject, workbook: Counterpart, record: Record | None) -> Path | None:
    """The path under which a workbook was written, if it must be taken for a copy of that."""
    if not (record and record.origin.workbook and workbook.may_be_a_copy):
        return None
    original = in_any_case(subject.path.parent / record.origin.workbook)
    return None if real(original) == real(workbook.path) else original


def outdated_options(
    subject: Subject, workbook: Counterpart, record: Record, conversion: Conversion
) -> Iterator[Diagnostic]:
    """Warnings of recorded options that are still used, though their reason may be gone."""
    removed = _removed_options(subject, record)
    if removed.stored():
        yield _removed_option(subject, workbook, conversion.options, removed)
    for key, now in conversion.overridden.items():
        if key not in record.origin.overridden:
            continue
        then, held_at = record.origin.overridden[key], _set_values_by_key(conversion.options)[key]
        if not (_are_equal(now, then) or _are_equal(now, held_at)):
            yield _overridden_value(subject, workbook, conversion.options, key, then, now)


def _removed_options(subject: Subject, record: Record) -> Options:
    """Those that the settings gave, and that now only the record has."""
    origin, choices = record.origin, subject.choices
    if origin.config:
        former_file = in_any_case(subject.path.parent / origin.config)
        if not choices.settings_file or real(choices.settings_file) != real(former_file):
            return Options()  # this run does not read that file
    # An older release may have changed the options since, and left the origin as it was.
    still_recorded = shared_options(origin.from_settings, record.options)
    return dropped_options(still_recorded, choices.options())


def _removed_option(
    subject: Subject, workbook: Counterpart, options: Options, removed: Options
) -> Diagnostic:
    file = subject.choices.settings_file or SETTINGS_FILE
    drop = update_command(subject, workbook, differing_options(options, removed), *_ON_PURPOSE)
    put_back = update_command(subject, workbook, options, "--save")
    remedy = with_command(what_comes_first(workbook), drop, "drop it")
    return diagnose(
        "removed-option",
        Location(str(workbook.path)),
        f"it was made with {removed.as_typed()} from the settings. {file} no longer gives that "
        f"to {subject.path}, but the workbook's record still does",
        with_command(remedy, put_back, "put it back"),
    )


def _overridden_value(
    subject: Subject,
    workbook: Counterpart,
    options: Options,
    key: str,
    then: float | None,
    now: float | None,
) -> Diagnostic:
    remedy = what_comes_first(workbook)
    if key in _set_values_by_key(subject.choices.in_settings):
        file = subject.choices.settings_file
        remedy += f" To follow the model, take it out of set_values in {file}."
    elif now is not None:
        others = {n: v for n, v in options.set_values.items() if Target.from_text(n).key != key}
        follow = update_command(
            subject, workbook, replace(options, set_values=others), *_ON_PURPOSE
        )
        remedy = with_command(remedy, follow, "follow the model")
    return diagnose(
        "overridden-value",
        Location(str(workbook.path)),
        f"--set holds {key} at {_set_values_by_key(options)[key]:.15g}, and {subject.path} now "
        f"gives it {_told(now)}. When the workbook was made, the model gave it {_told(then)}",
        with_command(remedy, update_command(subject, workbook, options), "keep your value"),
    )


def _set_values_by_key(options: Options) -> dict[str, float]:
    return {Target.from_text(name).key: value for name, value in options.set_values.items()}


def _are_equal(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is second
    return math.isclose(first, second, rel_tol=DEFAULT_RTOL)


def _told(value: float | None) -> str:
    return "no known value" if value is None else f"{value:.15g}"
