"""Changing one model's table in dynare2yada.toml, and leaving all else in the file as it is."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Comment, Table, Whitespace

from translator._api.repository.settings import settings_text
from translator._base.options import OPTIONS, Options

_BYTE_ORDER_MARK = "\ufeff"
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1252")


def with_model_table(data: bytes, key: str, values: Mapping[str, Any]) -> bytes:
    """Return the file's bytes with these values in [models."key"], adding that table if needed.

    Tables such as `rename` are merged name by name, and `ignore` is extended. Raises ValueError if
    the file cannot be changed in that way.
    """
    text = settings_text(data)
    encoding, mark = _encoding_of(data, text)
    try:
        new_text = _edited(text, key, values)
    except TOMLKitError as problem:
        raise ValueError(str(problem)) from None
    if "\r\n" in text and text.count("\n") == text.count("\r\n"):
        new_text = re.sub(r"(?<!\r)\n", "\r\n", new_text)
    return (mark + new_text).encode(encoding)


def _encoding_of(data: bytes, text: str) -> tuple[str, str]:
    """Return the encoding and the byte order mark with which `text` gives exactly `data`."""
    for encoding in _ENCODINGS:
        for mark in ("", _BYTE_ORDER_MARK):
            with suppress(UnicodeError):
                if (mark + text).encode(encoding) == data:
                    return encoding, mark
    raise ValueError("its encoding would not be kept. Save it as UTF-8")


def _edited(text: str, key: str, values: Mapping[str, Any]) -> str:
    if key not in tomllib.loads(text).get("models", {}):  # much quicker than tomlkit
        extended = _with_new_table(text, key, values)
        with suppress(tomllib.TOMLDecodeError):
            tomllib.loads(extended)
            return extended
    # The table is there already, or `models` is an inline table, to which no header may add.
    document = tomlkit.parse(text)
    models: Any = document["models"]
    if key in models:
        _update(models[key], values)
    else:
        models[key] = _as_item(dict(values))
    return document.as_string()


def _with_new_table(text: str, key: str, values: Mapping[str, Any]) -> str:
    """Append a model's table to the text. It goes last, since the last table that fits wins."""
    table = tomlkit.table()
    _update(table, values)
    header = f"[models.{tomlkit.string(key).as_string()}]\n"
    if text and not text.endswith("\n"):
        text += "\n"
    if text.strip() and text.splitlines()[-1].strip():
        text += "\n"
    return text + header + table.as_string()


def _update(table: Any, values: Mapping[str, Any]) -> None:
    trailing_comments = _pop_trailing_comments(table)
    for name, value in values.items():
        if name not in table:
            table[name] = _as_item(value)
        elif name == "ignore":
            table[name].extend(code for code in value if code not in table[name])
        elif isinstance(value, dict):
            _update_names(name, table[name], value)
        elif not _are_equivalent(name, table.unwrap()[name], value):
            table[name] = value
    for line in trailing_comments:
        table.add(line)


def _update_names(option: str, table: Any, values: Mapping[str, Any]) -> None:
    """Merge values, name by name, into an option that is itself a table, such as `rename`."""
    trailing_comments = _pop_trailing_comments(table)
    for name, value in values.items():
        stated = table.unwrap()
        if name not in stated or not _are_equivalent(option, {name: stated[name]}, {name: value}):
            table[name] = value
    for line in trailing_comments:
        table.add(line)


def _pop_trailing_comments(table: Any) -> list[Comment | Whitespace]:
    """Remove and return the comments and blank lines at the end of a table.

    They introduce the next table, but tomlkit would add this table's new keys below them.
    """
    taken: list[Comment | Whitespace] = []
    if isinstance(table, Table):
        body = table.value.body
        while body and isinstance(last := body[-1][1], Comment | Whitespace):
            taken.insert(0, last)
            body.pop()
    return taken


def _are_equivalent(name: str, stated: Any, wanted: Any) -> bool:
    """Whether two values of a key mean the same, such as 0.5 and "0.5".

    If so, the caller keeps the spelling that the file has.
    """
    if name not in OPTIONS:
        return bool(stated == wanted)
    return Options.of({name: stated}) == Options.of({name: wanted})


def _as_item(value: Any) -> Any:
    """Convert a dict to an inline TOML table, which stays on one line. Other values stay."""
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    for name, entry in value.items():
        table[name] = _as_item(entry)
    return table
