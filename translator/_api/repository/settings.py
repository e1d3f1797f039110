"""dynare2yada.toml: exclusions, ignored codes and the options of each model."""

import fnmatch
import os
import re
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from translator._base import codes, limits
from translator._base.diagnostics import Location, suggest
from translator._base.files import TooLargeError, read_bytes, relative
from translator._base.options import OptionError, OptionKeywords, Options
from translator._dynare.text.decoding import decode

FILE_NAME = "dynare2yada.toml"
_TOP_KEYS = ("exclude", "ignore", "models", "require_workbook")
CHECK_KEYS = ("ignore", "workbook", "sheet", "rtol", "require_workbook")


def known_codes(given: Iterable[str]) -> frozenset[str]:
    given = [code.strip() for code in given.split(",")] if isinstance(given, str) else list(given)
    for code in given:
        if code not in codes.ALL:
            hint = suggest(code, codes.ALL, "docs/diagnostics.md lists the codes.")
            raise OptionError(f"unknown diagnostic code {code!r}. {hint}")
    return frozenset(given)


def checked_rtol(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1:
        raise OptionError(f"rtol must be a number from 0 to below 1, not {value!r}")
    return float(value)


class Place:
    """A path as patterns see it. What fits a folder fits all in it."""

    def __init__(self, path: Path, folder: Path) -> None:
        self._parts = relative(path, folder).split("/")
        self._ways = list(accumulate(self._parts, "{}/{}".format))
        self.is_outside = self._parts[0] == os.pardir

    def fits(self, pattern: str) -> bool:
        """A pattern without a slash fits at any depth."""
        at_any_depth, forms = _forms(pattern)
        names = self._parts if at_any_depth else self._ways
        return any(
            form in names if isinstance(form, str) else any(map(form, names)) for form in forms
        )


@cache
def _forms(pattern: str) -> tuple[bool, list[str | Callable[[str], object]]]:
    pattern = pattern.replace("\\", "/").rstrip("/")
    inside = pattern.removeprefix("./").lstrip("/")
    return "/" not in pattern, [
        re.compile(fnmatch.translate(form)).match if re.search(r"[*?[]", form) else form
        for form in {inside, inside.replace("**/", "")}
    ]


@dataclass(frozen=True)
class Settings:
    """Paths and patterns count from the folder of `file`, which is None if there is none."""

    file: Path | None = None
    text: str = ""
    exclude: tuple[str, ...] = ()
    ignore: frozenset[str] = frozenset()
    models: dict[str, dict[str, Any]] = field(default_factory=dict)
    require_workbook: bool = False

    @property
    def folder(self) -> Path:
        return self.file.parent if self.file else Path()

    def excludes(self, path: Path) -> bool:
        return bool(self.exclude) and any(map(Place(path, self.folder).fits, self.exclude))

    def tables_for(self, model: Path) -> list[dict[str, Any]]:
        patterns = filter(Place(model, self.folder).fits, self.models) if self.models else ()
        return [self.models[pattern] for pattern in patterns]

    def path(self, text: str) -> Path:
        return Path(os.path.normpath(self.folder / text.replace("\\", "/")))

    def where(self, pattern: str) -> Location:
        lines = enumerate(self.text.split("\n"), 1)
        quoted = (f'"{pattern}"', f"'{pattern}'")
        found = ((number, line) for number, line in lines if any(each in line for each in quoted))
        number, line = next(found, (1, ""))
        return Location(str(self.file), number, 1, line.rstrip())


def read_settings(path: Path) -> Settings:
    try:
        text = decode(read_bytes(path, limits.MODEL_BYTES))  # PowerShell 5 writes UTF-16
        data = tomllib.loads(text)
        _only(data, _TOP_KEYS)
        models = data.get("models", {})
        if not isinstance(models, dict) or not all(isinstance(t, dict) for t in models.values()):
            raise OptionError('write each model as a table, such as [models."nk.mod"]')
        for table in models.values():
            _check_model_table(table)
        ignore = known_codes(_texts(data, "ignore"))
        return Settings(path, text, _texts(data, "exclude"), ignore, models, _required(data))
    except (ValueError, TooLargeError, RecursionError) as problem:
        raise OptionError(f"{path}: {problem}") from None


def _check_model_table(table: dict[str, Any]) -> None:
    _only(table, (*CHECK_KEYS, *OptionKeywords.__annotations__))
    Options.of({key: value for key, value in table.items() if key not in CHECK_KEYS})
    known_codes(_texts(table, "ignore"))
    checked_rtol(table.get("rtol", 0))
    _required(table)
    for key in ("workbook", "sheet"):
        if not isinstance(table.get(key, ""), str):
            raise OptionError(f"{key} must be text")


def _required(table: dict[str, Any]) -> bool:
    if not isinstance(value := table.get("require_workbook", False), bool):
        raise OptionError("require_workbook must be true or false")
    return value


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
