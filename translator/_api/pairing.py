"""Which workbooks belong to which model: by the recorded path, the default name or the settings."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from translator._api.configuration import Configuration
from translator._api.discovery import Found, is_hidden, is_workbook, may_be_a_model, may_have_record
from translator._api.translation import default_workbook
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    without,
)
from translator._base.options import OptionError
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.record import read_record

Pair = tuple[Path | None, list[Path]]


def pair(found: Found, configuration: Configuration, against: Path | None) -> list[Pair]:
    """Each model with its workbooks; then the named workbooks that have no model."""
    if against:
        if len(found.models) != 1:
            raise OptionError("--against needs exactly one model")
        return [(found.models[0], [against])]
    pairs = {os.path.realpath(model): (model, list[Path]()) for model in found.models}
    alone: list[Pair] = []
    given = {os.path.abspath(path): path for path in found.workbooks}
    named_models = [model for model in found.models if model in found.named]
    folders = dict.fromkeys(model.parent for model in named_models)
    beside = {
        os.path.abspath(p): p for folder in folders for p in _workbooks_in(folder, configuration)
    }
    by_name = {os.path.abspath(default_workbook(m).with_suffix("")): m for m in found.models}
    for identity, workbook in (beside | given).items():
        recorded, damaged = _recorded_model(workbook)
        models = _models_of(recorded, by_name.get(os.path.splitext(identity)[0]))
        if not (models or recorded) and workbook in found.named and len(named_models) == 1:
            models = named_models  # as in `check model.mod team.xlsx`
        for model in models:
            wanted = identity in given or os.path.realpath(model) in pairs
            if wanted and not configuration.excludes(model):
                pairs.setdefault(os.path.realpath(model), (model, []))[1].append(workbook)
        if not models and recorded and identity in given:
            ignored = configuration.for_model(recorded).ignore
            found.failures += without([_orphan(workbook, recorded)], ignored)
        elif not models and (workbook in found.named or (damaged and identity in given)):
            alone.append((None, [workbook]))
    for model, workbooks in pairs.values():
        listed = configuration.for_model(model).workbook
        if listed and os.path.abspath(listed) not in map(os.path.abspath, workbooks):
            workbooks.append(listed)
    return [*pairs.values(), *alone]


def _models_of(recorded: Path | None, namesake: Path | None) -> list[Path]:
    if not (recorded and os.path.isfile(recorded)):
        return [namesake] if namesake else []
    # A workbook that was copied along with its model still records the original.
    with suppress(OSError):
        if namesake and not os.path.samefile(recorded, namesake):
            return [recorded, namesake] if may_be_a_model(namesake, named=False) else [recorded]
    return [recorded]


def _workbooks_in(folder: Path, configuration: Configuration) -> Iterator[Path]:
    with suppress(OSError):
        for path in sorted(folder.iterdir()):
            hidden = is_hidden(path.name)
            if is_workbook(path) and not hidden and not configuration.excludes(path):
                yield path


def _recorded_model(workbook: Path) -> tuple[Path | None, bool]:
    """Also whether the workbook is one of ours that cannot be read."""
    if not may_have_record(workbook):
        return None, False

    try:
        record = read_record(Book(workbook, Report()), Report())
    except (TranslationError, OSError):
        return None, True
    if record and record.model:
        return Path(os.path.normpath(workbook.parent / record.model)), False
    return None, False


def _orphan(workbook: Path, model: Path) -> Diagnostic:
    message = f"this workbook was made from {model}, which is no longer there"
    remedy = "Convert the model again from its new place, or delete or exclude the workbook."
    return diagnose("missing-model", Location(str(workbook)), message, remedy)
