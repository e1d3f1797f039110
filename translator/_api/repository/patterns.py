"""The paths and patterns of dynare2yada.toml, and which files they fit."""

import fnmatch
import os
import re
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from translator._base.paths import relative

# Between double quotes, TOML reads the \t of yada\team.xlsx as a tab. No path has such characters.
_ESCAPES = str.maketrans({"\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r", "\\": "/"})
_WILDCARD = re.compile(r"[*?[]")


def with_slashes(text: str) -> str:
    """A path or pattern that may have been typed with backslashes."""
    return text.translate(_ESCAPES)


def has_wildcards(pattern: str) -> bool:
    return bool(_WILDCARD.search(pattern))


class SeenPath:
    """A path as the patterns of a settings file in `folder` see it."""

    def __init__(self, path: Path, folder: Path) -> None:
        self._names = relative(path, folder).split("/")
        # What fits a folder fits all that is in it.
        self._itself_and_folders = list(accumulate(self._names, "{}/{}".format))
        self.is_outside = self._names[0] == os.pardir

    def fits(self, pattern: str) -> bool:
        compiled = _compiled(pattern)
        candidates = self._names if compiled.at_any_depth else self._itself_and_folders
        return any(test(candidate) for test in compiled.tests for candidate in candidates)


class _Pattern(NamedTuple):
    at_any_depth: bool
    tests: list[Callable[[str], object]]


@cache
def _compiled(pattern: str) -> _Pattern:
    pattern = with_slashes(pattern).rstrip("/")
    from_the_folder = pattern.removeprefix("./").lstrip("/")
    tests: list[Callable[[str], object]] = []
    for form in {from_the_folder, from_the_folder.replace("**/", "")}:  # **/ may be no folder
        tests.append(form.__eq__)  # nk[1].mod may be just a name
        if has_wildcards(form):
            tests.append(re.compile(fnmatch.translate(form)).match)
    return _Pattern(at_any_depth="/" not in pattern, tests=tests)
