"""Reading dynare2yada.toml: exclusions, ignored codes and the options of each model."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from translator._api.repository.patterns import PatternIndex, SeenPath, has_wildcards, with_slashes
from translator._base import codes, limits
from translator._base.diagnostics import Location, suggest
from translator._base.files import TooLargeError, read_bytes
from translator._base.options import OptionError, OptionKeywords, Options
from translator._base.paths import absolute, as_on_disk, in_any_case, relative
from translator._dynare.text.decoding import decode

_TOP_KEYS = ("exclude", "ignore", "models", "require_workbook")
_CHECK_KEYS = ("ignore", "workbook", "sheet", "rtol", "require_workbook")
_LINE_OF_ERROR = re.compile(r"at line (\d+)")


class ModelTable(NamedTuple):
    """One table [models."PATTERN"]. None stands for a key that it lacks."""

    key: str  # as it is written
    pattern: str  # with the letter case of the disk, if it names a file
    options: Mapping[str, object]
    ignore: frozenset[str]
    workbook: str | None
    sheet: str | None
    rtol: float | None
    require_workbook: bool | None


@dataclass(frozen=True)
class Settings:
    """The content of one settings file. Where there is no file, nothing is set."""

    file: Path | None = None  # as it is printed
    text: str = ""
    exclude: tuple[str, ...] = ()
    ignore: frozenset[str] = frozenset()
    tables: tuple[ModelTable, ...] = ()
    require_workbook: bool | None = None  # None if the file does not say

    @property
    def folder(self) -> Path:
        """The folder that the paths in the file are relative to."""
        return self.file.parent if self.file else Path()

    def path(self, text: str) -> Path:
        """The file that a path in the settings names, as an absolute path."""
        return in_any_case(absolute(self.folder / with_slashes(text)))

    def excludes(self, path: SeenPath) -> bool:
        return any(map(path.fits, self.exclude))

    def tables_for(self, paths: Sequence[SeenPath]) -> list[ModelTable]:
        """Return the tables that fit any of a model's paths, in the order of the file."""
        numbers = {number for path in paths for number in self._index.fitting(path)}
        return [self.tables[number] for number in sorted(numbers)]

    @cached_property
    def _index(self) -> PatternIndex:
        return PatternIndex([table.pattern for table in self.tables])

    def tables_by_path(self, paths: Sequence[Path]) -> list[ModelTable]:
        """Return the tables that fit any of a model's absolute paths.

        Paths outside this file's folder count only if the model has no path inside it.
        """
        folder = as_on_disk(absolute(self.folder))
        seen = [SeenPath(path, folder) for path in paths]
        return self.tables_for([path for path in seen if not path.is_outside] or seen)

    def where(self, table: ModelTable) -> Location:
        for number, line in enumerate(self.text.split("\n"), 1):
            if f'"{table.key}"' in line.replace("\\\\", "\\") or f"'{table.key}'" in line:
                return Location(str(self.file), number, 1, line.rstrip())
        return Location(str(self.file))


def read_settings(path: Path) -> Settings:
    """Read a settings file. Raises OptionError if it is faulty, OSError if it cannot be opened."""
    try:
        return parse_settings(path, read_bytes(path, limits.MODEL_BYTES))
    except TooLargeError as problem:
        raise OptionError(f"{path}: {problem}") from None


def settings_text(content: bytes) -> str:
    return decode(content).removeprefix("\ufeff")  # PowerShell 5 writes UTF-16


def parse_settings(path: Path, content: bytes) -> Settings:
    """Parse `content` as the settings file at `path`. Raises OptionError if it is faulty."""
    try:
        text = settings_text(content)
        data = _parsed(text)
        _require_known_keys(data, _TOP_KEYS)
        models = data.get("models", {})
        if not isinstance(models, dict) or not all(isinstance(t, dict) for t in models.values()):
            raise OptionError('write each model as a table, such as [models."nk.mod"]')
        return Settings(
            file=path,
            text=text,
            exclude=_texts(data, "exclude"),
            ignore=known_codes(_texts(data, "ignore")),
            tables=tuple(_model_table(key, table, path.parent) for key, table in models.items()),
            require_workbook=_switch(data, "require_workbook"),
        )
    except (ValueError, RecursionError) as problem:
        raise OptionError(f"{path}: {problem}") from None


def known_codes(given: Iterable[str]) -> frozenset[str]:
    """Return the given diagnostic codes as a set. Raises OptionError for an unknown code.

    A single string may list several codes, separated by commas.
    """
    if isinstance(given, str):
        given = [code.strip() for code in given.split(",")]
    listed = list(given)
    for code in listed:
        if code not in codes.ALL:
            hint = suggest(code, codes.ALL, "docs/diagnostics.md lists the codes.")
            raise OptionError(f"unknown diagnostic code {code!r}. {hint}")
    return frozenset(listed)


def checked_rtol(value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1:
        raise OptionError(f"rtol must be a number from 0 to below 1, not {value!r}")
    return float(value)


def _parsed(text: str) -> dict[str, Any]:
    import tomllib  # noqa: PLC0415 - many repositories have no settings

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as problem:
        lines = text.split("\n")
        line_match = _LINE_OF_ERROR.search(str(problem))
        faulty_lines = lines[int(line_match[1]) - 1 : int(line_match[1])] if line_match else lines
        if any("\\" in line for line in faulty_lines):
            raise OptionError(
                f"{problem}. Between double quotes, a backslash has a special meaning: "
                "write / in paths, on Windows too"
            ) from None
        raise


def _model_table(key: str, table: dict[str, Any], folder: Path) -> ModelTable:
    _require_known_keys(table, (*_CHECK_KEYS, *OptionKeywords.__annotations__))
    options = {name: value for name, value in table.items() if name not in _CHECK_KEYS}
    checked = Options.of(options)
    if checked.start_from:
        options["start_from"] = with_slashes(checked.start_from)
    if checked.include_dirs:
        options["include_dirs"] = [*map(with_slashes, checked.include_dirs)]
    return ModelTable(
        key=key,
        pattern=_with_disk_letter_case(with_slashes(key), folder),
        options=options,
        ignore=known_codes(_texts(table, "ignore")),
        workbook=_text(table, "workbook"),
        sheet=_text(table, "sheet"),
        rtol=checked_rtol(table.get("rtol")),
        require_workbook=_switch(table, "require_workbook"),
    )


def _with_disk_letter_case(pattern: str, folder: Path) -> str:
    """Return a pattern that names an existing file in the letter case that the disk has.

    Someone who writes nk.mod for NK.mod on Windows means the same file on Linux.
    """
    written = pattern.removeprefix("./").strip("/")
    if has_wildcards(pattern) or not written:
        return pattern
    on_disk = in_any_case(folder / written)
    if not os.path.lexists(on_disk):
        return pattern
    respelt = relative(on_disk, folder)
    return pattern.replace(written, respelt) if respelt.lower() == written.lower() else pattern


def _require_known_keys(table: dict[str, Any], known: tuple[str, ...]) -> None:
    for key, value in table.items():
        if key not in known:
            hint = suggest(key, known, f"The keys here are {', '.join(known)}.")
            if isinstance(value, dict) and key in ("mod", "dyn"):
                hint = 'Put the file\'s name in quotes, as in [models."nk.mod"].'
            elif key == "exclude":  # TOML gives a line to the table above it
                hint = "Put it at the top of the file, above the first table."
            raise OptionError(f"unknown key {key!r}. {hint}")


def _switch(table: dict[str, Any], key: str) -> bool | None:
    value = table.get(key)
    if not isinstance(value, bool | None):
        raise OptionError(f"{key} must be true or false")
    return value


def _text(table: dict[str, Any], key: str) -> str | None:
    value = table.get(key)
    if not isinstance(value, str | None):
        raise OptionError(f"{key} must be text")
    return value


def _texts(table: dict[str, Any], key: str) -> tuple[str, ...]:
    values = table.get(key, [])
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise OptionError(f"{key} must be a list of strings")
    return tuple(values)
