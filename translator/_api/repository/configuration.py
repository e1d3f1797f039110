"""The one place where options are resolved: recorded ones, dynare2yada.toml, then the caller's."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from translator._api.repository.settings import (
    CHECK_KEYS,
    FILE_NAME,
    Settings,
    checked_rtol,
    known_codes,
    read_settings,
)
from translator._base.files import StrPath
from translator._base.options import Options


def located(options: Mapping[str, object], folder: Path = Path()) -> Mapping[str, object]:
    """The file to start from is looked for in `folder` first, and later beside the model."""
    file = options.get("start_from")
    if isinstance(file, str | os.PathLike) and os.path.isfile(folder / file):
        return {**options, "start_from": os.path.abspath(folder / file)}
    return options


@dataclass(frozen=True)
class Choices:
    """All that is chosen for one model. `layers` are options, later ones overriding."""

    layers: tuple[Mapping[str, object], ...]
    ignore: frozenset[str]
    workbook: Path | None
    sheet: str | None
    given_sheet: str | None
    rtol: float | None
    require_workbook: bool

    def sheet_of(self, workbook: Path) -> str | None:
        """The settings' sheet is about the settings' workbook, if they name one."""
        other = self.workbook and os.path.realpath(self.workbook) != os.path.realpath(workbook)
        return self.given_sheet or (None if other else self.sheet)

    def options(self, recorded: Options | None = None) -> Options:
        return Options.of(recorded.stored() if recorded else {}, *self.layers)


class Configuration:
    """The caller's arguments, checked at once, and the settings files that apply."""

    def __init__(
        self,
        options: Mapping[str, object],
        config: StrPath | None = None,
        ignore: Iterable[str] = (),
        sheet: str | None = None,
        rtol: float | None = None,
        require_workbook: bool = False,
    ) -> None:
        Options.of(options)
        self.given, self.ignore, self.sheet = located(options), known_codes(ignore), sheet
        self._rtol = None if rtol is None else checked_rtol(rtol)
        self._require_workbook = require_workbook
        self.explicit = read_settings(Path(config)) if config else None
        self._found: dict[Path, Settings] = {}

    def settings_at(self, folder: Path) -> Settings:
        """The nearest file at or above a folder, as far up as the repository's root."""
        if self.explicit:
            return self.explicit
        if folder not in self._found:
            above = Path(os.path.normpath(folder / os.pardir))
            at_top = os.path.abspath(above) == os.path.abspath(folder)
            if os.path.isfile(folder / FILE_NAME):
                self._found[folder] = read_settings(folder / FILE_NAME)
            elif at_top or os.path.exists(folder / ".git"):
                self._found[folder] = Settings()
            else:
                self._found[folder] = self.settings_at(above)
        return self._found[folder]

    def excludes(self, path: Path) -> bool:
        return self.settings_at(path.parent).excludes(path)

    def for_model(self, path: Path) -> Choices:
        settings = self.settings_at(path.parent)
        tables = settings.tables_for(path)
        merged = {key: value for table in tables for key, value in table.items()}
        layers = ({k: v for k, v in table.items() if k not in CHECK_KEYS} for table in tables)
        workbook = merged.get("workbook")
        return Choices(
            (*(located(layer, settings.folder) for layer in layers), self.given),
            self.ignore.union(settings.ignore, *(table.get("ignore", ()) for table in tables)),
            settings.path(workbook) if workbook else None,
            merged.get("sheet"),
            self.sheet,
            merged.get("rtol") if self._rtol is None else self._rtol,
            self._require_workbook or merged.get("require_workbook", settings.require_workbook),
        )
