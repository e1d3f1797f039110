"""A model's table for dynare2yada.toml, and the hint to add one that pairs a workbook."""

import glob
import json
from pathlib import Path
from typing import Any, NamedTuple

from translator._api.library.saving import Draft
from translator._api.repository.catalogue import search_root
from translator._api.repository.configuration import Configuration
from translator._api.repository.inventory import WorkItem
from translator._api.repository.kinds import SETTINGS_FILE
from translator._api.repository.search import is_hidden
from translator._api.repository.settings import Settings
from translator._base.options import OPTIONS, Options
from translator._base.paths import Speller, absolute, as_on_disk, path_from, real, relative
from translator._conversion.option_entries import BARE_MACRO, are_alike


class PairingHint(NamedTuple):
    file: Path
    lines: list[str]


def pairing_hint(model: WorkItem, draft: Draft, configuration: Configuration) -> PairingHint | None:
    """Return the lines for dynare2yada.toml that pair the model with the drafted workbook.

    Returns None if `check` finds the workbook without them, and reads the model with the same
    options.
    """
    model_path, workbook = model.paths[0], as_on_disk(absolute(draft.path))
    root = search_root(model_path.parent, configuration, Speller())
    is_searched = not any(map(is_hidden, relative(workbook, root).split("/")))  # ".." is, too
    if draft.has_record and is_searched and not configuration.excludes(workbook):
        return None
    if _is_paired_already(model, draft):
        return None

    file = settings_file_for(model, configuration)
    folder = as_on_disk(absolute(file.parent))
    table = pairing_table(model, draft, folder)
    if not draft.has_record:
        table |= given_table(model, folder)
    key = new_key(relative(model_path, folder), configuration.settings_for(model.paths))
    lines = [f"{name} = {_toml(value)}" for name, value in table.items()]
    return PairingHint(file, [f"[models.{_toml(key)}]", *lines])


def settings_file_for(model: WorkItem, configuration: Configuration) -> Path:
    """Return the model's settings file, or else the path for a new one at the repository's root."""
    if model.choices.settings_file:
        return model.choices.settings_file
    root = search_root(model.paths[0].parent, configuration, Speller())
    return configuration.printed(root / SETTINGS_FILE)


def pairing_table(model: WorkItem, draft: Draft, folder: Path) -> dict[str, Any]:
    """The keys that name the workbook, as a settings file in `folder` states them."""
    table = {"workbook": path_from(folder, as_on_disk(absolute(draft.path)))}
    stated_sheet = model.choices.sheet_in_settings
    if stated_sheet and stated_sheet.lower() == draft.sheet.lower():
        table["sheet"] = stated_sheet
    elif draft.function.sheet or stated_sheet:
        table["sheet"] = draft.function.sheet or ""  # so that no earlier table's sheet counts
    return table


def given_table(model: WorkItem, folder: Path) -> dict[str, Any]:
    """The caller's options, as a settings file in `folder` states them."""
    options = Options.of(model.choices.from_caller)
    table = {name: getattr(options, name) for name in OPTIONS if name in options.given}
    if options.start_from:
        table["start_from"] = path_from(folder, model.path.parent / options.start_from)
    if options.include_dirs:
        table["include_dirs"] = [Path(directory).as_posix() for directory in options.include_dirs]
    if options.defines:
        table["defines"] = {
            name: BARE_MACRO if value is None else value for name, value in options.defines.items()
        }
    return {name: value for name, value in table.items() if value != {}}


def new_key(model: str, settings: Settings) -> str:
    """Return a key for a new table that fits this model alone.

    The key always has a slash, since without one it would fit at any depth.
    """
    spellings = [
        glob.escape(spelling) for spelling in (model, f"./{model}", f"/{model}") if "/" in spelling
    ]
    # TOML refuses a second table of one name, and of two that fit, the later wins.
    taken = {table.key for table in settings.tables}
    return next((spelling for spelling in spellings if spelling not in taken), spellings[0])


def _is_paired_already(model: WorkItem, draft: Draft) -> bool:
    choices, sheet = model.choices, draft.function.sheet
    if real(model.main_workbook) != real(draft.path):
        return False
    if sheet and sheet.lower() != (choices.sheet_in_settings or "").lower():
        return False
    return draft.has_record or are_alike(choices.options(), choices.in_settings)


def _toml(value: object) -> str:
    if isinstance(value, dict):
        items = (f"{_toml(key)} = {_toml(entry)}" for key, entry in value.items())
        return f"{{ {', '.join(items)} }}"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False)
