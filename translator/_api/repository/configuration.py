"""The one place where options are resolved: recorded ones, dynare2yada.toml, then the caller's."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import NamedTuple

from translator._api.repository.kinds import SETTINGS_FILE
from translator._api.repository.patterns import SeenPath
from translator._api.repository.settings import (
    ModelTable,
    Settings,
    checked_rtol,
    known_codes,
    read_settings,
)
from translator._base.files import StrPath
from translator._base.options import Options
from translator._base.paths import (
    absolute,
    as_on_disk,
    from_here,
    in_any_case,
    is_repository_root,
    name_in_any_case,
    path_from,
    real,
)


def with_paths_from_model(
    options: Mapping[str, object], model: Path, written_in: Path = Path()
) -> dict[str, object]:
    """Return the options with their paths relative to the model's folder, as they are recorded.

    `written_in` is the folder where they were typed, or the folder of the settings file.
    """
    checked, result = Options.of(options), dict(options)
    if checked.start_from:
        file = in_any_case(written_in / checked.start_from)
        if not os.path.isfile(file):
            file = in_any_case(model.parent / checked.start_from)
        result["start_from"] = path_from(model.parent, file)
    if checked.include_dirs:
        result["include_dirs"] = [
            _include_folder(folder, model.parent, written_in) for folder in checked.include_dirs
        ]
    return result


def _include_folder(folder: str, model_folder: Path, written_in: Path) -> str:
    """Return an include folder relative to the model's folder.

    Dynare resolves -I from the model's folder. If the folder exists only under `written_in`, the
    user meant that one.
    """
    if os.path.isabs(folder):
        return path_from(model_folder, as_on_disk(folder))
    from_there = in_any_case(written_in / folder)
    if os.path.isdir(from_there) and not os.path.isdir(in_any_case(model_folder / folder)):
        return path_from(model_folder, from_there)
    return folder


class Choices(NamedTuple):
    """All that the settings and the caller have chosen for one model."""

    tables: tuple[Mapping[str, object], ...]  # the options of each matching table; the last wins
    from_caller: Mapping[str, object]
    ignore: frozenset[str]
    workbook: Path | None  # the workbook that the settings pair with the model
    sheet_in_settings: str | None
    sheet_given: str | None
    rtol: float | None
    require_workbook: bool
    config: Path | None  # the settings file that the caller named
    settings_file: Path | None  # the settings file that applies, whether named or found

    @property
    def in_settings(self) -> Options:
        return Options.of(*self.tables)

    def is_paired_with(self, workbook: Path) -> bool:
        """Whether the settings pair the model with this workbook, by whichever path."""
        return self.workbook is not None and real(self.workbook) == real(workbook)

    def sheet_of(self, workbook: Path) -> str | None:
        """Return the sheet to read in a workbook: the caller's, or else that of the settings.

        If the settings name a workbook, their sheet applies to that workbook only.
        """
        if self.sheet_given:
            return self.sheet_given
        if self.workbook and not self.is_paired_with(workbook):
            return None
        return self.sheet_in_settings or None

    def sheet_to_update(self, workbook: Path) -> str | None:
        """Return the sheet that --into updates.

        The sheet in the settings counts only if they name this very workbook.
        """
        return self.sheet_of(workbook) if self.workbook else self.sheet_given

    def options(self, recorded: Options | None = None) -> Options:
        stored = recorded.stored() if recorded else {}
        return Options.of(stored, *self.tables, self.from_caller)


class _Nearest(NamedTuple):
    """The settings that count in a folder, and where they lie as seen from there."""

    settings: Settings
    folder: Path
    steps_up: int = 0


class Configuration:
    """The caller's arguments, checked at once, and the settings files that apply.

    A file may be reached by several absolute `paths`, if there are links to its folder.
    """

    def __init__(
        self,
        options: Mapping[str, object],
        config: StrPath | None = None,
        ignore: Iterable[str] = (),
        sheet: str | None = None,
        rtol: float | None = None,
        require_workbook: bool = False,
        prints_absolute_paths: bool = False,
    ) -> None:
        Options.of(options)
        self.ignore = known_codes(ignore)
        self._options, self._sheet, self._rtol = options, sheet, checked_rtol(rtol)
        self._require_workbook = require_workbook
        self.named_settings = read_settings(as_on_disk(config)) if config else None
        self._prints_absolute_paths = prints_absolute_paths
        self._nearest: dict[Path, _Nearest] = {}
        self._by_file: dict[Path, Settings] = {}

    def printed(self, path: Path) -> Path:
        """Return the path by which to print and open a file that the caller has not named."""
        return path if self._prints_absolute_paths else from_here(path)

    def read(self, file: Path) -> Settings:
        """Read a settings file. Each file is read only once, by whichever path it is reached."""
        canonical_path = real(file.parent) / file.name
        if canonical_path not in self._by_file:
            self._by_file[canonical_path] = read_settings(self.printed(file))
        return self._by_file[canonical_path]

    def settings_in(self, folder: Path) -> Settings:
        """Return the nearest settings at or above a folder, up to the repository's root."""
        return self._nearest_to(folder).settings

    def settings_for(self, paths: Sequence[Path]) -> Settings:
        """Return the settings that are nearest to a file, by any of the file's `paths`."""
        found = [self._nearest_to(path.parent) for path in paths]
        if len(found) == 1:
            return found[0].settings
        with_file = [nearest for nearest in found if nearest.settings.file]
        return min(with_file or found, key=lambda nearest: nearest.steps_up).settings

    def settings_above(self, nearest: Settings) -> Iterator[Settings]:
        """Yield the settings files that `nearest` hides, from the inside out.

        Nothing is yielded under --config, which replaces those files on purpose.
        """
        while nearest.file and not self.named_settings:
            folder = as_on_disk(absolute(nearest.folder))
            if folder == folder.parent or is_repository_root(folder):
                return
            nearest = self.settings_in(folder.parent)
            if nearest.file:
                yield nearest

    @property
    def keys_of_caller(self) -> set[str]:
        """The keys of a settings file that the caller's arguments override."""
        keys = set(Options.of(self._options).given)
        if self._rtol is not None:
            keys.add("rtol")
        if self._require_workbook:
            keys.add("require_workbook")
        return keys

    def _nearest_to(self, folder: Path) -> _Nearest:
        if folder in self._nearest:
            return self._nearest[folder]
        file = name_in_any_case(folder / SETTINGS_FILE)
        if self.named_settings:
            nearest = _Nearest(
                self.named_settings, as_on_disk(absolute(self.named_settings.folder))
            )
        elif os.path.isfile(file):
            nearest = _Nearest(self.read(file), folder)
        elif folder == folder.parent or is_repository_root(folder):
            nearest = _Nearest(Settings(), folder)
        else:
            above = self._nearest_to(folder.parent)
            nearest = above._replace(steps_up=above.steps_up + 1)
        self._nearest[folder] = nearest
        return nearest

    def excludes(self, path: Path) -> bool:
        """Whether the nearest settings exclude this path.

        For a file with several paths, pass the first, so that no link undoes an exclusion.
        """
        settings, folder, _ = self._nearest_to(path.parent)
        return bool(settings.exclude) and settings.excludes(SeenPath(path, folder))

    def _tables_in(self, settings: Settings, paths: Sequence[Path]) -> list[ModelTable]:
        if not settings.tables:
            return []
        seen = []
        for path in paths:
            nearest = self._nearest_to(path.parent)
            if nearest.settings is settings:
                seen.append(SeenPath(path, nearest.folder))
        return settings.tables_for(seen)

    def workbook_for(self, paths: Sequence[Path]) -> Path | None:
        """The workbook that the settings pair with a model."""
        settings = self.settings_for(paths)
        return _paired_workbook(settings, self._tables_in(settings, paths))

    def for_model(self, paths: Sequence[Path]) -> Choices:
        settings = self.settings_for(paths)
        return self._choices(settings, self._tables_in(settings, paths), paths[0])

    def for_model_under(self, settings: Settings, paths: Sequence[Path]) -> Choices:
        """Return the choices that a model would get if `settings` were its settings."""
        return self._choices(settings, settings.tables_by_path(paths), paths[0])

    def without_sheet(self) -> "Configuration":
        """Return a copy without the caller's sheet, which applies to one workbook only."""
        other = copy(self)
        other._sheet = None
        return other

    def _choices(self, settings: Settings, tables: Sequence[ModelTable], model: Path) -> Choices:
        ignore, sheet, rtol = self.ignore | settings.ignore, None, None
        require_workbook = bool(settings.require_workbook)
        for table in tables:
            ignore |= table.ignore
            if table.sheet is not None:
                sheet = table.sheet
            if table.rtol is not None:
                rtol = table.rtol
            if table.require_workbook is not None:
                require_workbook = table.require_workbook
        return Choices(
            tables=tuple(with_paths_from_model(t.options, model, settings.folder) for t in tables),
            from_caller=with_paths_from_model(self._options, model),
            ignore=ignore,
            workbook=_paired_workbook(settings, tables),
            sheet_in_settings=sheet,
            sheet_given=self._sheet,
            rtol=rtol if self._rtol is None else self._rtol,
            require_workbook=self._require_workbook or require_workbook,
            config=self.named_settings.file if self.named_settings else None,
            settings_file=settings.file,
        )


def _paired_workbook(settings: Settings, tables: Sequence[ModelTable]) -> Path | None:
    named = [table.workbook for table in tables if table.workbook is not None]
    return settings.path(named[-1]) if named and named[-1] else None
