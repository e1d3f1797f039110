"""Finding the tables of dynare2yada.toml that take no effect."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from translator._api.repository.configuration import Configuration
from translator._api.repository.discovery import Found
from translator._api.repository.settings import Place, Settings, read_settings
from translator._base.diagnostics import Diagnostic, Location, diagnose, without
from translator._base.options import OptionError


def audit_settings(
    found: Found,
    models: Sequence[Path],
    settings_files: Sequence[Path],
    pairs: Mapping[Path, Sequence[Path]],
    configuration: Configuration,
) -> Iterator[Diagnostic]:
    """`models` and `settings_files` are all of the repository; `pairs` will be compared."""
    folders = {path.parent for path in (*pairs, *found.workbooks, *found.settings_files)}
    in_force = {
        os.path.realpath(settings.file): settings
        for settings in map(configuration.settings_at, sorted(folders))
        if settings.file
    }
    audit = _Audit(found, models, pairs, configuration)
    for settings in in_force.values():
        yield from audit.of(settings, in_force=True)
    for file in () if configuration.explicit else settings_files:
        if os.path.realpath(file) in in_force:
            continue
        try:
            yield from audit.of(read_settings(file), in_force=False)
        except (OptionError, OSError) as problem:
            if not all(Place(model, file.parent).is_outside for model in pairs):
                message = f"this file may hold a pairing, but cannot be read: {problem}"
                yield diagnose("hidden-pairing", Location(str(file)), message, "Fix or delete it.")


class _Audit:
    def __init__(
        self,
        found: Found,
        models: Sequence[Path],
        pairs: Mapping[Path, Sequence[Path]],
        configuration: Configuration,
    ) -> None:
        self._models, self._pairs, self._configuration = models, pairs, configuration
        self._asked_books = {*map(os.path.realpath, found.workbooks)}

    def of(self, settings: Settings, in_force: bool) -> Iterator[Diagnostic]:
        places = [(m, Place(m, settings.folder)) for m in self._models] if settings.models else []
        for pattern, table in settings.models.items():
            reaches_out = pattern.startswith(os.pardir) or settings is self._configuration.explicit
            fitting = [
                model
                for model, place in places
                if (reaches_out or not place.is_outside) and place.fits(pattern)
            ]
            workbook = settings.path(table["workbook"]) if table.get("workbook") else None
            found = [*self._gone(settings, pattern, fitting, workbook)] if in_force else []
            if workbook:
                found += self._hidden(settings, pattern, fitting, workbook)
            yield from without(found, {*settings.ignore, *table.get("ignore", ())})

    def _gone(
        self, settings: Settings, pattern: str, fitting: list[Path], workbook: Path | None
    ) -> Iterator[Diagnostic]:
        remedy = "Correct the name, or remove the table."
        if not (fitting or os.path.isfile(settings.path(pattern))):
            if workbook:
                message = f"{workbook} is paired with {pattern}, but there is no such model"
                yield diagnose("missing-model", settings.where(pattern), message, remedy)
            else:
                message = f"no model fits {pattern}, so this table has no effect"
                yield diagnose("unused-setting", settings.where(pattern), message, remedy)
        elif workbook and not os.path.exists(workbook):
            excluded = fitting and all(map(settings.excludes, fitting))
            if not (excluded or any(self._is_compared(model, workbook) for model in fitting)):
                message = f"{pattern} is paired with {workbook}, but there is no such workbook"
                yield diagnose("file-error", settings.where(pattern), message, remedy)

    def _hidden(
        self, settings: Settings, pattern: str, fitting: list[Path], workbook: Path
    ) -> Iterator[Diagnostic]:
        for model in fitting:
            is_asked = model in self._pairs or os.path.realpath(workbook) in self._asked_books
            if is_asked and not (self._is_compared(model, workbook) or settings.excludes(model)):
                nearest = self._configuration.settings_at(model.parent).file
                cause = f"only {nearest} counts for it" if nearest else "this file is not above it"
                if nearest and settings.file and os.path.samefile(nearest, settings.file):
                    cause = "a later table names another workbook"
                message = f"{model} is not compared with {workbook}, since {cause}"
                remedy = "Put the pairing in the settings file that is nearest above the model."
                yield diagnose("hidden-pairing", settings.where(pattern), message, remedy)

    def _is_compared(self, model: Path, workbook: Path) -> bool:
        return os.path.realpath(workbook) in map(os.path.realpath, self._pairs.get(model, ()))
