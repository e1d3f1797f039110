"""One dynare2yada.toml."""

import json
import tomllib
from fnmatch import fnmatchcase

from team_life.options import overlaid

SETTINGS_FILE = "dynare2yada.toml"


class Settings:
    """The paths in it, and those that its methods take, count from its folder."""

    def __init__(self, folder):
        self.folder = folder
        self.file = folder / SETTINGS_FILE
        data = {}
        if self.file.exists():
            data = tomllib.loads(self.file.read_text())
        self.exclude = data.get("exclude", [])
        self.tables = data.get("models", {})

    def save(self):
        lines = [f"exclude = {_toml(self.exclude)}"]
        for pattern, table in self.tables.items():
            lines.append(f"[models.{_toml(pattern)}]")
            lines += [f"{key} = {_toml(value)}" for key, value in table.items()]
        self.file.write_text("\n".join(lines) + "\n")

    def excludes(self, path):
        return any(_fits(pattern, path) for pattern in self.exclude)

    def table_for(self, paths):
        """`paths` are the ways to one model. Of several tables that fit, the later wins."""
        fitting = [
            table
            for pattern, table in self.tables.items()
            if any(_fits(pattern, path) for path in paths)
        ]
        return overlaid(*fitting)

    def path(self, written):
        return self.folder / written.replace("\\", "/")


def _fits(pattern, path):
    """Whether a pattern of the settings matches a path.

    A pattern without a slash matches at any depth. One with a slash matches in any letter case.
    """
    pattern = pattern.replace("\\", "/")
    if "/" in pattern:
        return pattern.removeprefix("./").lstrip("/").lower() == path.as_posix().lower()
    return any(fnmatchcase(name, pattern) for name in path.parts)


def _toml(value):
    if isinstance(value, dict):
        items = [f"{_toml(key)} = {_toml(item)}" for key, item in value.items()]
        return f"{{ {', '.join(items)} }}"
    return json.dumps(value)
