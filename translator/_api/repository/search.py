"""Searching folders for models, workbooks and settings, also through links."""

import os
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from translator._api.repository.kinds import kind_by_name
from translator._base.paths import folded, real


class Folder(NamedTuple):
    path: Path  # as the search came to it
    real_path: Path

    def paths_of(self, name: str) -> tuple[Path, Path]:
        """Return the path of an entry of this folder, and its path in the real folder."""
        path = self.path / name
        if self.real_path == self.path:  # as usual, and a second Path would cost time
            return path, path
        return path, self.real_path / name


class _Listing(NamedTuple):
    files: list[str]
    folders: list[str]
    possible_links: set[str]  # among `folders`
    files_by_folded_name: dict[str, list[str]]


@dataclass
class Search:
    """The files, links and failures that one search has found."""

    files: dict[Path, Path] = field(default_factory=dict)  # each file's path, by its canonical path
    # The links to folders, including folders that were already searched.
    links: list[Folder] = field(default_factory=list)
    failures: dict[Path, OSError] = field(default_factory=dict)

    def paths_to(self, canonical_path: Path) -> list[Path]:
        """Return every path from the top folder to a file. The first has the fewest links."""
        paths = [self.files[canonical_path]]
        for link in self.links:
            if canonical_path.is_relative_to(link.real_path):
                paths.append(link.path / canonical_path.relative_to(link.real_path))
        return list(dict.fromkeys(paths))


class Searcher:
    """Lists each folder only once, however many searches pass through it."""

    def __init__(self, is_excluded: Callable[[Path], bool]) -> None:
        self._is_excluded = is_excluded
        self._listings: dict[Path, _Listing] = {}

    def search(self, top: Path) -> Search:
        """Search the absolute folder `top` and everything below it.

        Linked folders come last, and no folder is searched twice.
        """
        found, seen = Search(), set[Path]()
        pending = deque([Folder(top, real(top))])
        while pending:
            folder = pending.popleft()
            if folder.real_path in seen:
                continue
            seen.add(folder.real_path)
            try:
                listing = self._listing(folder)
            except OSError as problem:
                found.failures[folder.path] = problem
                continue
            for name in listing.files:
                path, canonical_path = folder.paths_of(name)
                found.files[canonical_path] = path

            inner_folders = []
            for name in listing.folders:
                path, canonical_path = folder.paths_of(name)
                may_be_a_link = name in listing.possible_links
                inner = Folder(path, real(canonical_path) if may_be_a_link else canonical_path)
                if inner.real_path == canonical_path:
                    inner_folders.append(inner)
                elif self._should_follow_link(inner, folder):
                    found.links.append(inner)
                    pending.append(inner)
            pending.extendleft(reversed(inner_folders))
        return found

    def names_ignoring_case(self, real_folder: Path, name: str) -> list[str]:
        """The models or workbooks in a folder that have this name, in any letter case."""
        try:
            listing = self._listing(Folder(real_folder, real_folder))
        except OSError:
            return []
        return listing.files_by_folded_name.get(folded(name), [])

    def _should_follow_link(self, link: Folder, parent: Folder) -> bool:
        """Whether the search should enter a link to a folder.

        A link to a folder above itself is a loop, and an excluded link may lead to a whole drive.
        """
        is_loop = parent.real_path.is_relative_to(link.real_path)
        return not (is_loop or self._is_excluded(link.path))

    def _listing(self, folder: Folder) -> _Listing:
        if folder.real_path not in self._listings:
            listing = _Listing(files=[], folders=[], possible_links=set(), files_by_folded_name={})
            with os.scandir(folder.path) as entries:
                for entry in sorted(entries, key=attrgetter("name")):
                    if is_hidden(entry.name):
                        continue
                    if _is_folder(entry):
                        listing.folders.append(entry.name)
                        # A junction of Windows is a link too, but not a symbolic one.
                        if os.name == "nt" or entry.is_symlink():
                            listing.possible_links.add(entry.name)
                    elif kind_by_name(entry.name):
                        listing.files.append(entry.name)
                        alike = listing.files_by_folded_name.setdefault(folded(entry.name), [])
                        alike.append(entry.name)
            self._listings[folder.real_path] = listing
        return self._listings[folder.real_path]


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$"))  # macOS and Excel leave such files


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # such as a link that leads to itself
        return False
