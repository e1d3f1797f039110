"""`convert --save`: what the settings file must hold for a conversion to be repeated."""

import glob
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NoReturn

from translator._api.jobs.pairing_hint import given_table, new_key, pairing_table, settings_file_for
from translator._api.library.saving import Draft, hard_link_warnings
from translator._api.repository.catalogue import Catalogue
from translator._api.repository.configuration import Choices, Configuration
from translator._api.repository.inventory import WorkItem, inventory_of_pairs
from translator._api.repository.kinds import FileKind
from translator._api.repository.pairing import ComparisonTarget
from translator._api.repository.settings import Settings, parse_settings
from translator._api.repository.settings_editor import with_model_table
from translator._base import limits
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
)
from translator._base.files import read_bytes
from translator._base.options import Options
from translator._base.paths import absolute, as_on_disk, from_here, real, relative
from translator._conversion.option_entries import are_alike
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.ownership import recorded_model
from translator._yada.workbook.reader import read_contents

_EDIT_BY_HAND_REMEDY = "Write the options into that file by hand."


@dataclass(frozen=True)
class NewSettings:
    """A settings file as it is to be written."""

    file: Path
    content: bytes
    warnings: tuple[Diagnostic, ...] = ()


class OptionSaver:
    """Works out the settings for one model after another, each time from the file on the disk."""

    def __init__(self, models: Sequence[WorkItem], configuration: Configuration) -> None:
        self._models, self._configuration = models, configuration
        self._model_names_in = cache(self._find_model_names)

    def settings_for(self, model: WorkItem, draft: Draft, with_pairing: bool) -> NewSettings | None:
        """Return the settings file with the model's options, or None if there is nothing to save.

        Raises TranslationError if the options must not be saved.
        """
        file = settings_file_for(model, self._configuration)
        folder = as_on_disk(absolute(file.parent))
        table = pairing_table(model, draft, folder) if with_pairing else {}
        table |= given_table(model, folder)
        if self._configuration.ignore:
            table["ignore"] = sorted(self._configuration.ignore)
        if not table:
            return None

        old = read_bytes(file, limits.MODEL_BYTES) if os.path.lexists(file) else b""
        content, choices = self._edited(model, draft, file, old, table)
        self._refuse_to_change_other_workbooks(model, draft, file, choices)
        warnings = (
            *_lost_pairing_warnings(model, draft, choices),
            *hard_link_warnings(file, content),
        )
        return NewSettings(file, content, warnings)

    def _edited(
        self, model: WorkItem, draft: Draft, file: Path, old: bytes, table: dict[str, Any]
    ) -> tuple[bytes, Choices]:
        """Return the new content of the settings file, and the choices that it gives the model.

        The model's own table is tried first. If a later table overrides that, a new one is
        appended.
        """
        settings = parse_settings(file, old)
        path = relative(model.paths[0], as_on_disk(absolute(file.parent)))
        last_own_key = self._own_keys(settings, path)[-1:]
        for key in [*last_own_key, new_key(path, settings)]:
            try:
                content = with_model_table(old, key, table)
                new_settings = parse_settings(file, content)
            except ValueError as problem:
                _refuse(file, f"this file cannot be edited safely: {problem}", _EDIT_BY_HAND_REMEDY)
            choices = self._configuration.for_model_under(new_settings, model.paths)
            if _takes_effect(table, choices, model, draft):
                return content, choices
        return _refuse(
            file, f"no table that could be added would count for {model.path}", _EDIT_BY_HAND_REMEDY
        )

    def _own_keys(self, settings: Settings, path: str) -> list[str]:
        """Return the keys of the tables that fit only the model at `path`."""
        name = path.rpartition("/")[2]
        keys = []
        for table in settings.tables:
            if "/" in table.pattern:
                is_own = table.pattern.removeprefix("./").lstrip("/") == glob.escape(path)
            else:  # it fits at any depth
                is_own = table.pattern == glob.escape(name) and self._is_unique(name, settings)
            if is_own:
                keys.append(table.key)
        return keys

    def _is_unique(self, name: str, settings: Settings) -> bool:
        return self._model_names_in(settings.folder).count(name) <= 1

    def _find_model_names(self, folder: Path) -> list[str]:
        catalogue = Catalogue([folder], self._configuration, search_repository=False)
        return [model.canonical_path.name for model in catalogue.of_kind(FileKind.MODEL)]

    @cached_property
    def _workbooks(self) -> dict[Path, tuple[ComparisonTarget, ...]]:
        """The workbooks that `check` compares each model with, by the model's path."""
        paths = [model.path for model in self._models]
        inventory = inventory_of_pairs(paths, self._configuration.without_sheet(), against=None)
        return {item.path: item.comparison_targets for item in inventory.items}

    def _refuse_to_change_other_workbooks(
        self, model: WorkItem, draft: Draft, file: Path, saved: Choices
    ) -> None:
        """Raise TranslationError if saving would change the options of another workbook.

        The settings apply to all workbooks of a model.
        """
        for other in self._workbooks.get(model.path, ()):
            if real(other.path) == real(draft.path) or not os.path.exists(other.path):
                continue
            if _is_no_longer_compared(model, other, saved):
                continue
            recorded = _recorded_options(model, other, file)
            stored = recorded.stored() if recorded else {}
            before = Options.of(stored, *model.choices.tables)
            after = Options.of(stored, *saved.tables)
            if are_alike(after, before) or (recorded and are_alike(after, recorded)):
                continue
            remedy = f"If they are meant for both, write them into {file} by hand."
            if recorded:
                remedy = "If they are meant for both, first convert that workbook with them too."
            _refuse(
                file,
                f"they would also count for {other.path}, which has "
                f"{(recorded or before).as_typed() or 'no options'}, and check --fix would "
                "rewrite it",
                f"{remedy} If it is no longer used, delete or exclude it.",
            )


def _lost_pairing_warnings(model: WorkItem, draft: Draft, saved: Choices) -> Iterator[Diagnostic]:
    """Yield a warning if the new pairing ends the comparison with a former workbook or sheet.

    A model has only one pairing in the settings.
    """
    former, former_sheet = model.choices.workbook, model.choices.sheet_in_settings
    if former is None or not os.path.exists(former):
        return
    if not model.choices.is_paired_with(draft.path):
        path, lost = from_here(former), "this workbook"
        if not _is_no_longer_compared(model, ComparisonTarget(former, FileKind.WORKBOOK), saved):
            return
    elif former_sheet and former_sheet.lower() != (saved.sheet_in_settings or "").lower():
        path, lost = draft.path, f"the sheet {former_sheet}"
    else:
        return
    message = f"{model.path} has a new pairing, so check no longer compares it with {lost}"
    remedy = "If that is still used, give it a model of its own, which may just include this one."
    yield diagnose("unpaired-workbook", Location(str(path)), message, remedy)


def _takes_effect(table: dict[str, Any], saved: Choices, model: WorkItem, draft: Draft) -> bool:
    if "workbook" in table:
        is_paired = saved.is_paired_with(draft.path)
        if not is_paired or (saved.sheet_in_settings or "") != table.get("sheet", ""):
            return False
    return are_alike(saved.in_settings, model.choices.options())


def _recorded_options(
    model: WorkItem, workbook: ComparisonTarget, settings: Path
) -> Options | None:
    try:
        contents = read_contents(Book(workbook.path, Report()), workbook.sheet, Report())
    except (TranslationError, OSError):
        cause = f"they would also count for {workbook.path}, which cannot be read"
        _refuse(settings, cause, "check says what is wrong with it. Mend, delete or exclude it.")
    return contents.recorded_options(model.path)


def _is_no_longer_compared(model: WorkItem, workbook: ComparisonTarget, saved: Choices) -> bool:
    """Whether the workbook belonged to the model only by a pairing that `saved` replaces."""
    was_paired = model.choices.is_paired_with(workbook.path)
    is_paired = saved.is_paired_with(workbook.path)
    if not was_paired or is_paired or real(workbook.path) == real(model.default_workbook):
        return False
    with suppress(TranslationError, OSError):
        return not recorded_model(workbook.path)
    return True


def _refuse(file: Path, cause: str, remedy: str) -> NoReturn:
    Report().stop("not-saved", Location(str(file)), f"the options are not saved: {cause}", remedy)
