"""Warnings for strict settings that have no effect, because a nearer settings file hides them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from translator._api.repository.catalogue import ListedFile
from translator._api.repository.configuration import Configuration
from translator._api.repository.settings import Settings
from translator._base.diagnostics import Diagnostic, Location, diagnose, without
from translator._base.options import OptionError
from translator._conversion.drift import DEFAULT_RTOL

# With these values, more is required of a workbook or of its update function.
_STRICT_VALUES = {
    "require_workbook": True,
    "calibrated": True,
    "derived": True,
    "call_external": True,
    "bounds": "enforce",
}


def hidden_settings(
    models: Iterable[ListedFile], configuration: Configuration
) -> Iterator[Diagnostic]:
    """Yield a warning for each strict setting that a model's nearer settings file hides.

    A key that the nearer file or the caller states, with any value, is hidden on purpose and gets
    no warning.
    """
    for model in models:
        with suppress(OptionError, OSError):  # a faulty file has a diagnostic of its own
            yield from _hidden_setting_warnings(model, configuration)


def _hidden_setting_warnings(
    model: ListedFile, configuration: Configuration
) -> Iterator[Diagnostic]:
    nearest = configuration.settings_for(model.paths)
    hidden_files = list(configuration.settings_above(nearest))
    if not hidden_files:
        return
    decided = {*configuration.keys_of_caller, *_stated_values(nearest, model.paths)}
    for farther in hidden_files:
        stated = _stated_values(farther, model.paths)
        for key, value in stated.items():
            if key not in decided and _is_strict(key, value):
                warning = diagnose(
                    "hidden-setting",
                    Location(str(nearest.file)),
                    f"this file hides the {key} of {farther.file}, since only the nearest file "
                    "counts for a model. So less is checked here",
                    f"State {key} in this file too, with the value that you want.",
                )
                yield from without([warning], configuration.for_model(model.paths).ignore)
        decided.update(stated)


def _stated_values(settings: Settings, paths: Sequence[Path]) -> dict[str, object]:
    """Return the values that a settings file states for the model at `paths`, by key."""
    layers: list[dict[str, object]] = [{"require_workbook": settings.require_workbook}]
    for table in settings.tables_by_path(paths):
        layers.append({**table.options, "require_workbook": table.require_workbook})
        layers.append({"rtol": table.rtol})
    return {key: value for layer in layers for key, value in layer.items() if value is not None}


def _is_strict(key: str, value: object) -> bool:
    if key == "rtol":
        return isinstance(value, float) and value < DEFAULT_RTOL
    return _STRICT_VALUES.get(key) == value
