"""The files that a command is about, and those around them that may belong with them."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from translator._api.repository.configuration import Configuration
from translator._api.repository.kinds import (
    FileKind,
    default_workbook,
    is_leftover,
    kind_by_name,
    kind_of,
)
from translator._api.repository.search import Search, Searcher
from translator._base.diagnostics import Diagnostic, file_error
from translator._base.options import OptionError
from translator._base.paths import absolute, as_on_disk, real, repository_root


@dataclass(eq=False)
class ListedFile:
    """A file is the place where it is found, so two links to one file are two of these."""

    kind: FileKind
    canonical_path: Path  # its name in the real folder, by which it is identified
    paths: list[Path]  # the absolute ways to it, which settings are matched with; the first is best
    typed_path: Path | None = None  # relative to what the caller typed, if it lies under that
    is_named: bool = False  # the caller has named the file itself
    is_requested: bool = (
        False  # named, or found in a named folder and neither excluded nor a leftover
    )

    @property
    def is_skipped(self) -> bool:
        """It lies among the caller's paths, but is excluded or a leftover."""
        return self.typed_path is not None and not self.is_requested


class Catalogue:
    """Finds the files. With `look_around`, also those in the rest of the repository."""

    def __init__(
        self, given: Sequence[Path], configuration: Configuration, look_around: bool
    ) -> None:
        self._configuration = configuration
        self._real_folder = cache(real)
        self._printed_path = cache(configuration.printed)
        self._searcher = Searcher(self._is_excluded_link)
        self._by_canonical_path: dict[Path, ListedFile] = {}
        self.failures: list[Diagnostic] = []

        given = [*map(as_on_disk, given)]
        self._searches: list[Search] = []
        if look_around:
            self._searches = [self._searcher.search(top) for top in self._search_roots(given)]
        self._add_given(given)
        for search in self._searches:
            for canonical_path, path in search.files.items():
                self._add(canonical_path, path)

    def _add_given(self, given: Sequence[Path]) -> None:
        # A shell hands over all that fits a wildcard as if it had been named. So a leftover is
        # taken to be meant only if nothing else is given.
        includes_leftovers = all(is_leftover(path.name) for path in given)
        for path in given:
            if os.path.isdir(path):
                self._add_folder(path)
            elif includes_leftovers or not is_leftover(path.name):
                self.add_named(path)
            elif kind_by_name(path.name) is FileKind.MODEL:
                self._add_typed(path)  # so that it is counted as passed over

    def of_kind(self, *kinds: FileKind) -> list[ListedFile]:
        """Those that the caller has asked for come first, in the caller's order."""
        return [file for file in self._by_canonical_path.values() if file.kind in kinds]

    def add_file(self, path: Path, otherwise: FileKind) -> ListedFile:
        """Add a file by its absolute path, unless it is listed already."""
        return self._add(self._real_folder(path.parent) / path.name, path, otherwise)

    def add_named(self, path: Path) -> ListedFile:
        """Add a file that the caller names. Such a file is never excluded."""
        file = self._add_typed(as_on_disk(path))
        file.is_named = file.is_requested = True
        return file

    def default_workbook(self, model: ListedFile) -> Path:
        """Git on Windows cannot hold two names that differ only in case, so an old one is kept."""
        usual = default_workbook(self.printed(model))
        folder = model.canonical_path.parent
        twins = self._searcher.names_like(folder, usual.name)
        has_twin_model = len(self._searcher.names_like(folder, model.canonical_path.name)) > 1
        if len(twins) == 1 and not has_twin_model:
            return usual.with_name(twins[0])
        return usual

    def printed(self, file: ListedFile) -> Path:
        """The path by which the file is printed and opened."""
        return file.typed_path or self._printed_path(file.paths[0])

    def is_excluded(self, file: ListedFile) -> bool:
        """Faulty settings exclude nothing: they stop only what they apply to."""
        with suppress(OptionError):
            return not file.is_requested and self._configuration.excludes(file.paths[0])
        return False

    def _search_roots(self, given: Iterable[Path]) -> list[Path]:
        """The folders within which the given files and their counterparts find each other."""
        tops = {}
        for folder in dict.fromkeys(path if os.path.isdir(path) else path.parent for path in given):
            top = search_root(folder, self._configuration)
            tops[real(top)] = top
        # One that lies inside another is searched along with that.
        return [top for real_top, top in tops.items() if tops.keys().isdisjoint(real_top.parents)]

    def _add_folder(self, typed: Path) -> None:
        top = as_on_disk(absolute(typed))
        search = self._searcher.search(top)
        for folder, problem in search.failures.items():
            unreadable = OSError(problem.errno, problem.strerror)
            self.failures.append(file_error(unreadable, typed / folder.relative_to(top)))
        for canonical_path, path in search.files.items():
            file = self._add(canonical_path, path)
            file.typed_path = file.typed_path or typed / path.relative_to(top)
            if not (is_leftover(path.name) or self._configuration.excludes(file.paths[0])):
                file.is_requested = True

    def _add_typed(self, path: Path) -> ListedFile:
        file = self.add_file(as_on_disk(absolute(path)), otherwise=FileKind.MODEL)
        file.typed_path = file.typed_path or path
        return file

    def _add(
        self, canonical_path: Path, path: Path, otherwise: FileKind = FileKind.MODEL
    ) -> ListedFile:
        if canonical_path not in self._by_canonical_path:
            paths = self._paths_to(canonical_path, path)
            self._by_canonical_path[canonical_path] = ListedFile(
                kind_of(path, otherwise), canonical_path, paths
            )
        return self._by_canonical_path[canonical_path]

    def _paths_to(self, canonical_path: Path, path: Path) -> list[Path]:
        """Those of a search from the top come first, since they do not depend on the caller."""
        for search in self._searches:
            if canonical_path in search.files:
                return search.paths_to(canonical_path)
        if (
            canonical_path != path
        ):  # it was reached through a link, and may lie in the repository too
            root = repository_root(path.parent)
            if root and canonical_path.is_relative_to(real(root)):
                return [root / canonical_path.relative_to(real(root)), path]
        return [path]

    def _is_excluded_link(self, link: Path) -> bool:
        with suppress(OptionError):
            return self._configuration.excludes(link)
        return False


def search_root(folder: Path, configuration: Configuration) -> Path:
    """The top of the git repository, as an absolute path.

    Outside git, it is the highest of the folder, that of its settings and the working directory.
    """
    folder = as_on_disk(absolute(folder))
    if root := repository_root(folder):
        return root
    too_wide = (Path(os.path.expanduser("~")), Path(folder.anchor))
    settings = configuration.settings_in(folder)
    highest, candidates = folder, []
    for path in (Path(), settings.folder):
        with suppress(FileNotFoundError):  # the working directory may have been deleted
            candidates.append(as_on_disk(absolute(path)))
    for candidate in candidates:
        if highest.is_relative_to(candidate) and candidate not in too_wide:
            highest = candidate
    return highest
