"""Finding the tables of dynare2yada.toml that take no effect."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from translator._api.repository.catalogue import Catalogue, ListedFile
from translator._api.repository.configuration import Configuration
from translator._api.repository.kinds import FileKind
from translator._api.repository.pairing import ComparisonTarget
from translator._api.repository.patterns import SeenPath
from translator._api.repository.settings import ModelTable, Settings
from translator._base.diagnostics import Diagnostic, Location, diagnose, without
from translator._base.options import OptionError
from translator._base.paths import absolute, as_on_disk, real

_WRONG_NAME_REMEDY = (
    "Correct the name, or remove the table if the model is gone or has a new one. "
    "If the file lies in a submodule, check that out."
)


class SettingsAudit:
    """Reports the tables in the settings that name missing files, or whose pairing is hidden.

    `checked` maps each model that will be checked to the files that it will be compared with.
    """

    def __init__(
        self,
        checked: Mapping[ListedFile, Sequence[ComparisonTarget]],
        catalogue: Catalogue,
        configuration: Configuration,
    ) -> None:
        self._checked, self._catalogue, self._configuration = checked, catalogue, configuration
        self._models = catalogue.of_kind(FileKind.MODEL, FileKind.RUN)
        other_files = catalogue.of_kind(FileKind.WORKBOOK, FileKind.SETTINGS)
        self._requested = [file for file in other_files if file.is_requested]
        self._requested_workbooks = {real(file.canonical_path) for file in self._requested}

    def diagnostics(self) -> Iterator[Diagnostic]:
        in_force: dict[Path, Settings] = {}
        for file in (*self._checked, *self._requested):
            settings = self._configuration.settings_for(file.paths)
            if settings.file:
                in_force[settings.file] = settings
        for path in sorted(in_force):
            yield from self._audit_file(in_force[path], is_in_force=True)
        if not self._configuration.named_settings:
            yield from self._audit_other_files(in_force)

    def _audit_other_files(self, in_force: Mapping[Path, Settings]) -> Iterator[Diagnostic]:
        """Report hidden pairings in the settings files that apply to no checked model.

        Such a file may still pair one of those models with a workbook.
        """
        for file in self._catalogue.of_kind(FileKind.SETTINGS):
            try:
                settings = self._configuration.read(file.paths[0])
            except (OptionError, OSError) as problem:
                folder = file.paths[0].parent
                if any(model.paths[0].is_relative_to(folder) for model in self._checked):
                    where = Location(str(self._catalogue.printed(file)))
                    message = f"this file may hold a pairing, but cannot be read: {problem}"
                    yield diagnose("hidden-pairing", where, message, "Fix or delete it.")
                continue
            if settings.file not in in_force:
                yield from self._audit_file(settings, is_in_force=False)

    def _audit_file(self, settings: Settings, is_in_force: bool) -> Iterator[Diagnostic]:
        if not settings.tables:
            return
        folder = as_on_disk(absolute(settings.folder))
        is_named = settings is self._configuration.named_settings
        models_by_key: dict[str, dict[ListedFile, None]] = {}
        for model in self._models:
            for path in _seen_paths(model, folder):
                for table in settings.tables_for([path]):
                    reaches_out = is_named or table.pattern.startswith(os.pardir)
                    if reaches_out or not path.is_outside:
                        models_by_key.setdefault(table.key, {})[model] = None
        for table in settings.tables:
            fitting = models_by_key.get(table.key, {})
            found = list(self._hidden_pairings(settings, folder, table, [*fitting]))
            if is_in_force:
                found = [*self._missing_files(settings, table, [*fitting]), *found]
            yield from without(found, settings.ignore | table.ignore)

    def _missing_files(
        self, settings: Settings, table: ModelTable, fitting: list[ListedFile]
    ) -> Iterator[Diagnostic]:
        has_model = bool(fitting) or os.path.isfile(settings.path(table.pattern))
        if not table.workbook:
            if not has_model:
                message = f"no model fits {table.key}, so this table has no effect"
                yield diagnose("unused-setting", settings.where(table), message, _WRONG_NAME_REMEDY)
            return

        workbook = settings.path(table.workbook)
        if has_model and os.path.exists(workbook):
            return
        printed = self._configuration.printed(workbook)
        if not has_model:
            message = f"{printed} is paired with {table.key}, but there is no such model"
            yield diagnose("missing-model", settings.where(table), message, _WRONG_NAME_REMEDY)
        else:
            are_excluded = bool(fitting) and all(map(self._catalogue.is_excluded, fitting))
            is_reported = any(self._is_compared(model, workbook) for model in fitting)
            if not (are_excluded or is_reported):
                message = f"{table.key} is paired with {printed}, but there is no such workbook"
                yield diagnose("file-error", settings.where(table), message, _WRONG_NAME_REMEDY)

    def _hidden_pairings(
        self, settings: Settings, folder: Path, table: ModelTable, fitting: list[ListedFile]
    ) -> Iterator[Diagnostic]:
        if not table.workbook:
            return
        workbook = settings.path(table.workbook)
        for model in fitting:
            is_requested = model in self._checked or real(workbook) in self._requested_workbooks
            is_excluded = all(map(settings.excludes, _seen_paths(model, folder)))
            if not is_requested or is_excluded or self._is_compared(model, workbook):
                continue
            nearest = self._configuration.settings_for(model.paths)
            if nearest is settings:
                cause = "a later table names another workbook"
            elif nearest.file:
                cause = f"only {nearest.file} counts for it"
            else:
                cause = "this file is not above it"
            yield diagnose(
                "hidden-pairing",
                settings.where(table),
                f"{self._catalogue.printed(model)} is not compared with "
                f"{self._configuration.printed(workbook)}, since {cause}",
                "Put the pairing in the settings file that is nearest above the model.",
            )

    def _is_compared(self, model: ListedFile, workbook: Path) -> bool:
        return real(workbook) in (real(compared.path) for compared in self._checked.get(model, ()))


def _seen_paths(model: ListedFile, folder: Path) -> list[SeenPath]:
    return [SeenPath(path, folder) for path in model.paths]
