"""The dynare2yada.toml at the top of the repository."""

import json
import tomllib
from fnmatch import fnmatchcase

OPTION_KEYS = ("defines", "set_values", "rename", "calibrated")


class Settings:
    def __init__(self, root):
        self.file = root / "dynare2yada.toml"
        self._root = root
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

    def excludes(self, paths):
        """`paths` are all the ways to one file."""
        return all(any(self._fits(each, path) for each in self.exclude) for path in paths)

    def table_for(self, paths):
        """Of several tables that fit, the later wins."""
        merged = {}
        for pattern, table in self.tables.items():
            if any(self._fits(pattern, path) for path in paths):
                merged |= table
        return merged

    def _fits(self, pattern, path):
        """One without a slash fits at any depth. One without wildcards, in any letter case."""
        pattern = pattern.replace("\\", "/")
        from_root = path.relative_to(self._root)
        if "/" in pattern:
            return pattern.removeprefix("./").lower() == from_root.as_posix().lower()
        return any(fnmatchcase(name, pattern) for name in from_root.parts)


def _toml(value):
    if isinstance(value, dict):
        items = [f"{_toml(key)} = {_toml(each)}" for key, each in value.items()]
        return f"{{ {', '.join(items)} }}"
    return json.dumps(value)
