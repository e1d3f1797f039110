"""dynare2yada.toml: exclusions, ignored codes and the options of each model."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any

from translator._base import codes, limits
from translator._base.diagnostics import suggest
from translator._base.files import TooLargeError, read_bytes, relative
from translator._base.options import OptionError, OptionKeywords, Options

FILE_NAME = "dynare2yada.toml"
_TOP_KEYS = ("exclude", "ignore", "models")
CHECK_KEYS = ("ignore", "workbook", "sheet", "rtol")


def known_codes(given: Iterable[str]) -> frozenset[str]:
    for code in given:
        if code not in codes.ALL:
            hint = suggest(code, codes.ALL, "docs/diagnostics.md lists the codes.")
            raise OptionError(f"unknown diagnostic code {code!r}. {hint}")
    return frozenset(given)


def checked_rtol(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1:
        raise OptionError(f"rtol must be a number from 0 to below 1, not {value!r}")
    return float(value)


@dataclass(frozen=True)
class Settings:
    """Paths and patterns count from `folder`, where the file lies."""

    folder: Path = Path()
    exclude: tuple[str, ...] = ()
    ignore: frozenset[str] = frozenset()
    models: dict[str, dict[str, Any]] = field(default_factory=dict)

    def excludes(self, path: Path) -> bool:
        return any(self._matches(path, pattern) for pattern in self.exclude)

    def _matches(self, path: Path, pattern: str) -> bool:
        """What fits a folder fits all in it. A pattern without a slash fits at any depth."""
        inside = PurePosixPath(relative(path, self.folder))
        pattern = pattern.replace("\\", "/").rstrip("/")
        if "/" not in pattern:
            return any(fnmatchcase(part, pattern) for part in inside.parts)
        pattern = (
            pattern.removeprefix(".").lstrip("/") if pattern[:2] == "./" else pattern.lstrip("/")
        )
        patterns = {pattern, pattern.replace("**/", "")}
        return any(
            fnmatchcase(str(p), each) for p in (inside, *inside.parents) for each in patterns
        )

    def tables_for(self, model: Path) -> list[dict[str, Any]]:
        return [table for pattern, table in self.models.items() if self._matches(model, pattern)]


def read_settings(path: Path) -> Settings:
    try:
        data = tomllib.loads(read_bytes(path, limits.MODEL_BYTES).decode("utf-8-sig"))
        _only(data, _TOP_KEYS)
        models = data.get("models", {})
        if not isinstance(models, dict) or not all(isinstance(t, dict) for t in models.values()):
            raise OptionError('write each model as a table, such as [models."nk.mod"]')
        for table in models.values():
            _check_model_table(table)
        ignore = known_codes(_texts(data, "ignore"))
        return Settings(path.parent, _texts(data, "exclude"), ignore, models)
    except (ValueError, TooLargeError, RecursionError) as problem:
        raise OptionError(f"{path}: {problem}") from None


def _check_model_table(table: dict[str, Any]) -> None:
    _only(table, (*CHECK_KEYS, *OptionKeywords.__annotations__))
    Options.of({key: value for key, value in table.items() if key not in CHECK_KEYS})
    known_codes(_texts(table, "ignore"))
    checked_rtol(table.get("rtol", 0))
    for key in ("workbook", "sheet"):
        if not isinstance(table.get(key, ""), str):
            raise OptionError(f"{key} must be text")


def _only(table: dict[str, Any], known: tuple[str, ...]) -> None:
    for key, value in table.items():
        if key not in known:
            hint = suggest(key, known, f"The keys here are {', '.join(known)}.")
            if isinstance(value, dict) and key in ("mod", "dyn"):
                hint = 'Put the file\'s name in quotes, as in [models."nk.mod"].'
            raise OptionError(f"unknown key {key!r}. {hint}")


def _texts(table: dict[str, Any], key: str) -> tuple[str, ...]:
    values = table.get(key, [])
    if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
        raise OptionError(f"{key} must be a list of strings")
    return tuple(values)
