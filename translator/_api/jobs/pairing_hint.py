"""The lines of dynare2yada.toml that let `check` find a workbook."""

import glob
import json
from pathlib import Path
from typing import NamedTuple

from translator._api.library.saving import Draft
from translator._api.repository.catalogue import search_root
from translator._api.repository.configuration import Configuration
from translator._api.repository.inventory import Subject
from translator._api.repository.kinds import SETTINGS_FILE
from translator._api.repository.search import is_hidden
from translator._api.repository.settings import Settings
from translator._base.options import Options
from translator._base.paths import absolute, as_on_disk, path_from, real, relative


class PairingHint(NamedTuple):
    file: Path
    lines: list[str]


def pairing_hint(
    subject: Subject, draft: Draft, configuration: Configuration
) -> PairingHint | None:
    """None if `check` finds the workbook as it is, and reads the model with the same options."""
    model, workbook = as_on_disk(absolute(subject.path)), as_on_disk(absolute(draft.path))
    root = search_root(model.parent, configuration)
    is_searched = not any(map(is_hidden, relative(workbook, root).split("/")))  # ".." is, too
    if draft.has_record and is_searched and not configuration.excludes(workbook):
        return None
    if _is_paired_already(subject, draft):
        return None

    settings = configuration.settings_for([model])
    file = settings.file or configuration.printed(root / SETTINGS_FILE)
    folder = as_on_disk(absolute(file.parent))
    table: dict[str, object] = {"workbook": path_from(folder, workbook)}
    if draft.function.sheet or subject.choices.sheet_in_settings:
        table["sheet"] = draft.function.sheet or ""  # so that no earlier table's sheet counts
    if not draft.has_record:
        table |= _given_options(subject, folder)
    header = f"[models.{_toml(_pattern_for(relative(model, folder), settings))}]"
    return PairingHint(file, [header, *(f"{key} = {_toml(value)}" for key, value in table.items())])


def _is_paired_already(subject: Subject, draft: Draft) -> bool:
    choices, sheet = subject.choices, draft.function.sheet
    if real(choices.workbook or subject.default_workbook) != real(draft.path):
        return False
    if sheet and sheet.lower() != (choices.sheet_in_settings or "").lower():
        return False
    in_settings = Options.of(*choices.from_settings)
    return draft.has_record or _toml(choices.options().stored()) == _toml(in_settings.stored())


def _given_options(subject: Subject, folder: Path) -> dict[str, object]:
    """The caller's, as a settings file in `folder` states them."""
    options = subject.choices.options()
    table = {name: getattr(options, name) for name in subject.choices.from_caller}
    if options.start_from and "start_from" in table:
        table["start_from"] = path_from(folder, subject.path.parent / options.start_from)
    return table


def _pattern_for(model: str, settings: Settings) -> str:
    """One that fits this model alone. Without a slash it would fit at any depth."""
    spellings = [glob.escape(each) for each in (model, f"./{model}", f"/{model}") if "/" in each]
    # TOML refuses a second table of one name, and of two that fit, the later wins.
    taken = {table.key for table in settings.tables}
    return next((each for each in spellings if each not in taken), spellings[0])


def _toml(value: object) -> str:
    if isinstance(value, dict):
        items = (f"{_toml(key)} = {_toml(each)}" for key, each in value.items())
        return f"{{ {', '.join(items)} }}"
    if isinstance(value, float):
        return repr(value)
    if value is None:  # a bare -Dx
        return '"true"'
    return json.dumps(value, ensure_ascii=False)
