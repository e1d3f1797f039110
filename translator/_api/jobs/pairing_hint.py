"""The lines of dynare2yada.toml that let `check` find a workbook."""

import glob
import json
import os
from pathlib import Path
from typing import NamedTuple

from translator._api.library.saving import Draft
from translator._api.library.translation import default_workbook
from translator._api.repository.configuration import Configuration
from translator._api.repository.discovery import is_searched, search_root
from translator._api.repository.settings import FILE_NAME
from translator._base.files import relative
from translator._base.options import Options


class PairingHint(NamedTuple):
    file: Path
    lines: list[str]


def pairing_hint(model: Path, draft: Draft, configuration: Configuration) -> PairingHint | None:
    """None if `check` finds the workbook as it is, and reads the model with the same options."""
    choices, workbook, sheet = configuration.for_model(model), draft.path, draft.function.sheet
    root = search_root(model, configuration)
    if draft.has_record and is_searched(workbook, root) and not configuration.excludes(workbook):
        return None
    options, in_settings = choices.options(), Options.of(*choices.layers[:-1])
    same_options = _toml(options.stored()) == _toml(in_settings.stored())
    is_paired = os.path.abspath(choices.workbook or default_workbook(model)) == os.path.abspath(
        workbook
    )
    same_sheet = not sheet or sheet.lower() == (choices.sheet or "").lower()
    if is_paired and same_sheet and (draft.has_record or same_options):
        return None
    file = configuration.settings_at(model.parent).file or Path(
        relative(root, os.curdir), FILE_NAME
    )
    table: dict[str, object] = {"workbook": relative(workbook, file.parent)}
    table |= {"sheet": sheet} if sheet else {}
    if not draft.has_record:
        table |= {name: getattr(options, name) for name in configuration.given}
    if isinstance(start := table.get("start_from"), str):
        table["start_from"] = relative(model.parent / start, file.parent)
    header = f"[models.{_toml(glob.escape(relative(model, file.parent)))}]"
    return PairingHint(file, [header, *(f"{key} = {_toml(value)}" for key, value in table.items())])


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml(key)} = {_toml(each)}' for key, each in value.items())} }}"
    if isinstance(value, float):
        return repr(value)
    return json.dumps("true" if value is None else value, ensure_ascii=False)  # None is a bare -Dx
