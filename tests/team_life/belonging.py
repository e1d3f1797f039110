"""Which sheets belong to a model, by docs/ci.md and the table under Reading in docs/workbook.md."""

import os
from pathlib import Path
from typing import NamedTuple

from team_life.options import OPTION_KEYS, overlaid
from team_life.prior_sheets import record_of, sheet_called, sheets_of_priors
from team_life.repository import canonical_path, in_any_case, real
from team_life.spreadsheets import open_workbook


class Pair(NamedTuple):
    model: Path  # its place
    workbook: Path  # its real path, since two links to one workbook are one workbook
    grounds: set[str]  # of "record", "name" and "settings"
    sheet: str | None  # None if the user has to choose
    possible_options: list[dict]  # several where it is open whether the record is of this sheet
    is_excluded: bool
    was_written_elsewhere: bool  # as far as its record says


def pairs_in(repository):
    pairs = []
    for workbook in dict.fromkeys(map(real, repository.workbooks)):
        places = [place for place in repository.workbooks if real(place) == workbook]
        sheets = open_workbook(workbook)
        for model, places_by_ground in _owners(repository, places, record_of(sheets)).items():
            pairs.append(_pair(repository, model, workbook, sheets, places_by_ground))
    return pairs


def _owners(repository, places, record):
    """For each model, the places of the workbook that belong to it on each ground."""
    owners = {}

    def add(model, ground, place):
        owners.setdefault(model, {}).setdefault(ground, []).append(place)

    for place in places:
        if record and (model := _recorded_model(repository, place, record)):
            add(model, "record", place)
    for model in repository.models:
        if _workbook_in_settings(repository, model) == real(places[0]):
            add(model, "settings", places[0])
    stated_owners = set(owners)
    for place in places:
        namesakes = [model for model in repository.models if _is_named_after(place, model)]
        # Between nk.mod and nk.dyn, the record or the settings decide.
        for model in stated_owners.intersection(namesakes) or namesakes:
            add(model, "name", place)
    return owners


def _is_named_after(workbook, model):
    is_beside = workbook.parent == model.parent
    return is_beside and workbook.name.lower() == f"{model.stem}_prior.xlsx".lower()


def _recorded_model(repository, place, record):
    """Behind a link to a folder, ".." may also mean the folder of the link."""
    by_text = [Path(os.path.normpath(way.parent / record.model)) for way in repository.paths[place]]
    for candidate in (place.parent / record.model, *by_text):
        model = in_any_case(candidate)
        if model and canonical_path(model) in repository.models:
            return canonical_path(model)
    return None


def _workbook_in_settings(repository, model):
    written = repository.table_for(model).get("workbook")
    settings = repository.settings_for(model)
    if written and (path := in_any_case(settings.path(written))):
        return real(path)
    return None


def _pair(repository, model, workbook, sheets, places_by_ground):
    table = repository.table_for(model)
    is_in_settings = "settings" in places_by_ground
    named_sheet = None
    if is_in_settings or "workbook" not in table:
        named_sheet = table.get("sheet")
    sheet = _sheet_that_is_read(sheets, named_sheet)

    recorded = _recorded_options(sheets, sheet)
    from_settings = {key: table[key] for key in OPTION_KEYS if key in table}
    places = [place for ground_places in places_by_ground.values() for place in ground_places]
    return Pair(
        model=model,
        workbook=workbook,
        grounds=set(places_by_ground),
        sheet=sheet,
        possible_options=[overlaid(options, from_settings) for options in recorded],
        is_excluded=not is_in_settings and all(map(repository.is_excluded, places)),
        was_written_elsewhere=_was_written_elsewhere(model, workbook, record_of(sheets)),
    )


def _was_written_elsewhere(model, workbook, record):
    if not (record and record.written_as):
        return False
    original = in_any_case(model.parent / record.written_as)
    return original is None or real(original) != workbook


def _sheet_that_is_read(sheets, named_sheet):
    candidates, record = sheets_of_priors(sheets), record_of(sheets)
    if named_sheet:
        return sheet_called(named_sheet, candidates)
    if record and sheet_called(record.sheet, sheets):
        return sheet_called(record.sheet, candidates)
    if not record:
        usual = (next(iter(sheets)), sheet_called("Priors", sheets))
        candidates = [name for name in candidates if name in usual] or candidates
    if len(candidates) == 1:
        return candidates[0]
    return None


def _recorded_options(sheets, sheet):
    record, candidates = record_of(sheets), sheets_of_priors(sheets)
    if record is None:
        return [{}]
    recorded_sheet = sheet_called(record.sheet, sheets)
    if recorded_sheet == sheet or (recorded_sheet is None and len(candidates) == 1):
        return [record.options]
    if recorded_sheet in candidates:
        return [{}]
    return [record.options, {}]
