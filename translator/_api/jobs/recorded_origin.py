"""The origin that a workbook is to record, and what a recorded one tells about it."""

from dataclasses import replace
from pathlib import Path

from translator._api.repository.inventory import WorkItem
from translator._api.repository.pairing import ComparisonTarget
from translator._base.options import Options
from translator._base.paths import absolute, from_here, in_any_case, path_from, real
from translator._conversion.forward import Conversion
from translator._conversion.option_entries import dropped_options, shared_options
from translator._conversion.provenance import origin_of
from translator._dynare.syntax.statements import by_target_key
from translator._yada.workbook.origin import Origin
from translator._yada.workbook.record import Record


def new_origin(
    model: WorkItem, conversion: Conversion, workbook: Path, in_settings: Options
) -> Origin:
    """Return the origin to record in a workbook that `convert` writes.

    `in_settings` are the options that the settings give.
    """
    config = model.choices.config
    return replace(
        origin_of(conversion, workbook),
        from_settings=shared_options(conversion.options, in_settings),
        config=path_from(model.path.parent, config) if config else "",
    )


def origin_after_fix(
    model: WorkItem, conversion: Conversion, workbook: ComparisonTarget, old: Record | None
) -> Origin:
    """Return the origin to record in a workbook that --fix updates.

    A fix decides nothing for the user: an option that had a warning keeps it, and a copy stays a
    copy.
    """
    origin = new_origin(model, conversion, workbook.path, model.choices.in_settings)
    if old is None:
        return origin
    removed = removed_options(model, old)
    still_set = set_values_by_key(shared_options(old.options, conversion.options))
    former_values = {key: value for key, value in old.origin.overridden.items() if key in still_set}
    is_a_copy = original_of(model, workbook, old) is not None
    return replace(
        origin,
        workbook=old.origin.workbook if is_a_copy else origin.workbook,
        from_settings=Options.of(origin.from_settings.stored(), removed.stored()),
        overridden={**origin.overridden, **former_values},
    )


def original_of(model: WorkItem, workbook: ComparisonTarget, record: Record | None) -> Path | None:
    """Return the path under which a workbook was written if it is a copy, and otherwise None."""
    if not (record and record.origin.workbook and workbook.may_be_a_copy):
        return None
    original = in_any_case(model.path.parent / record.origin.workbook)
    if real(original) == real(workbook.path):
        return None
    return absolute(original) if workbook.path.is_absolute() else from_here(original)


def removed_options(model: WorkItem, record: Record) -> Options:
    """Return the options that the settings once gave, and that now only the record has."""
    origin, choices = record.origin, model.choices
    if origin.config:
        former_file = in_any_case(model.path.parent / origin.config)
        if not choices.settings_file or real(choices.settings_file) != real(former_file):
            return Options()  # this run does not read that file
    # An older release may have changed the options since, and left the origin as it was.
    still_recorded = shared_options(origin.from_settings, record.options)
    return dropped_options(still_recorded, choices.options())


def set_values_by_key(options: Options) -> dict[str, float]:
    return by_target_key(options.set_values)
