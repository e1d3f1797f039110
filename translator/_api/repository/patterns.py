"""The paths and patterns of dynare2yada.toml, and which files they fit."""

import fnmatch
import os
import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from translator._base.paths import relative

# Between double quotes, TOML reads the \t of yada\team.xlsx as a tab. No path has such characters.
_ESCAPES = str.maketrans({"\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r", "\\": "/"})
_WILDCARD = re.compile(r"[*?[]")


def with_slashes(text: str) -> str:
    """Return a path or pattern with forward slashes, in case it was typed with backslashes."""
    return text.translate(_ESCAPES)


def has_wildcards(pattern: str) -> bool:
    return bool(_WILDCARD.search(pattern))


class SeenPath:
    """A path as the patterns of a settings file in `folder` see it."""

    def __init__(self, path: Path, folder: Path) -> None:
        self._names = relative(path, folder).split("/")
        # A pattern that fits a folder also fits everything in it.
        self._path_prefixes = list(accumulate(self._names, "{}/{}".format))
        self.is_outside = self._names[0] == os.pardir

    @property
    def texts(self) -> set[str]:
        """All names and path prefixes that a pattern may be compared with."""
        return {*self._names, *self._path_prefixes}

    def fits(self, pattern: str) -> bool:
        compiled = _compiled(pattern)
        candidates = self._names if compiled.at_any_depth else self._path_prefixes
        return any(test(candidate) for test in compiled.tests for candidate in candidates)


class PatternIndex:
    """Finds the patterns that fit a path. A pattern without wildcards is found by a lookup."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self._patterns = patterns
        self._with_wildcards: list[int] = []
        self._by_text: dict[str, list[int]] = {}
        for number, pattern in enumerate(patterns):
            if has_wildcards(pattern):
                self._with_wildcards.append(number)
            else:
                self._by_text.setdefault(_normalised_pattern(pattern), []).append(number)

    def fitting(self, path: SeenPath) -> set[int]:
        """Return the indices of the patterns that fit the path."""
        candidates = [*self._with_wildcards]
        for text in path.texts:
            candidates += self._by_text.get(text, ())
        return {number for number in candidates if path.fits(self._patterns[number])}


def _normalised_pattern(pattern: str) -> str:
    return with_slashes(pattern).rstrip("/").removeprefix("./").lstrip("/")


class _Pattern(NamedTuple):
    at_any_depth: bool
    tests: list[Callable[[str], object]]


@cache
def _compiled(pattern: str) -> _Pattern:
    normalised = _normalised_pattern(pattern)
    tests: list[Callable[[str], object]] = []
    for form in {normalised, normalised.replace("**/", "")}:  # **/ may be no folder
        tests.append(form.__eq__)  # nk[1].mod may be just a name
        if has_wildcards(form):
            tests.append(re.compile(fnmatch.translate(form)).match)
    return _Pattern(at_any_depth="/" not in with_slashes(pattern).rstrip("/"), tests=tests)
