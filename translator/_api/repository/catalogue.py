"""Listing the files that a command is given, and the related files in the repository."""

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
from translator._api.repository.search import Search, Searcher, is_hidden
from translator._base.diagnostics import Diagnostic, file_error
from translator._base.options import OptionError
from translator._base.paths import Speller, absolute, real, repository_root


@dataclass(eq=False)
class ListedFile:
    """A file in the catalogue. Two links to one file are two entries, with two canonical paths."""

    kind: FileKind
    canonical_path: Path  # its name in the real folder, which identifies it
    paths: list[Path]  # its absolute paths, to match with the settings; the first is preferred
    typed_path: Path | None = None  # relative to what the caller typed, if it lies under that
    is_named: bool = False  # the caller has named the file itself
    # Named, or found in a named folder and neither excluded nor a leftover.
    is_requested: bool = False

    @property
    def is_skipped(self) -> bool:
        """Whether the file is among the caller's paths, but is excluded or a leftover."""
        return self.typed_path is not None and not self.is_requested


class Catalogue:
    """The files under the caller's paths and, with `search_repository`, all others near them."""

    def __init__(
        self, given: Sequence[Path], configuration: Configuration, search_repository: bool
    ) -> None:
        self._configuration = configuration
        self.speller = Speller()
        self._real_folder = cache(real)
        self._printed_path = cache(configuration.printed)
        self._searcher = Searcher(self._is_excluded_link)
        self._by_canonical_path: dict[Path, ListedFile] = {}
        self.failures: list[Diagnostic] = []

        given = [*map(self.speller.as_on_disk, given)]
        self._searches: list[Search] = []
        if search_repository:
            self._searches = [self._searcher.search(top) for top in self._search_roots(given)]
        self._add_given(given)
        for search in self._searches:
            for canonical_path, path in search.files.items():
                self._add(canonical_path, path)

    def _add_given(self, given: Sequence[Path]) -> None:
        # The shell expands wildcards, and their matches look like named files. So a leftover is
        # used only if all arguments are leftovers.
        includes_leftovers = all(is_leftover(path.name) for path in given)
        for path in given:
            if os.path.isdir(path):
                self._add_folder(path)
            elif includes_leftovers or not is_leftover(path.name):
                self.add_named(path)
            elif kind_by_name(path.name) is FileKind.MODEL:
                self._add_typed(path)  # so that it is counted as skipped

    def of_kind(self, *kinds: FileKind) -> list[ListedFile]:
        """Return the files of these kinds. The caller's own come first, in the caller's order."""
        return [file for file in self._by_canonical_path.values() if file.kind in kinds]

    def add_file(self, path: Path, otherwise: FileKind) -> ListedFile:
        """Add a file by its absolute path, unless it is listed already."""
        return self._add(self._real_folder(path.parent) / path.name, path, otherwise)

    def add_named(self, path: Path) -> ListedFile:
        """Add a file that the caller names. Such a file is never excluded."""
        file = self._add_typed(self.speller.as_on_disk(path))
        file.is_named = file.is_requested = True
        return file

    def default_workbook(self, model: ListedFile) -> Path:
        """Return the model's STEM_prior.xlsx, in the letter case of an existing file of that name.

        The existing name is kept because git on Windows cannot hold two names that differ only in
        case.
        """
        usual = default_workbook(self.printed(model))
        folder = model.canonical_path.parent
        twins = self._searcher.names_ignoring_case(folder, usual.name)
        has_twin_model = (
            len(self._searcher.names_ignoring_case(folder, model.canonical_path.name)) > 1
        )
        if len(twins) == 1 and not has_twin_model:
            return usual.with_name(twins[0])
        return usual

    def printed(self, file: ListedFile) -> Path:
        """The path by which the file is printed and opened."""
        return file.typed_path or self._printed_path(file.paths[0])

    def is_excluded(self, file: ListedFile) -> bool:
        """Whether the settings exclude the file. A requested file is never excluded.

        Faulty settings exclude nothing, because they should stop only the files that they apply to.
        """
        with suppress(OptionError):
            return not file.is_requested and self._configuration.excludes(file.paths[0])
        return False

    def _search_roots(self, given: Iterable[Path]) -> list[Path]:
        """Return the folders to search for the models and workbooks that go with `given`."""
        tops, hidden_folders = {}, []
        for folder in dict.fromkeys(path if os.path.isdir(path) else path.parent for path in given):
            top = search_root(folder, self._configuration, self.speller)
            tops[self._real_folder(top)] = top
            hidden_folders += _hidden_folders_between(
                top, self.speller.as_on_disk(absolute(folder))
            )
        # A root inside another root is left out, since the outer search covers it.
        outer = [top for real_top, top in tops.items() if tops.keys().isdisjoint(real_top.parents)]
        return list(dict.fromkeys(outer + hidden_folders))

    def _add_folder(self, typed: Path) -> None:
        top = self.speller.as_on_disk(absolute(typed))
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
        file = self.add_file(self.speller.as_on_disk(absolute(path)), otherwise=FileKind.MODEL)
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
        """Return the absolute paths that lead to a file.

        The paths found from a search root are preferred, since they do not depend on what the
        caller typed.
        """
        for search in self._searches:
            if canonical_path in search.files:
                return search.paths_to(canonical_path)
        if canonical_path != path:  # it was reached through a link, and may lie in the repository
            root = repository_root(path.parent)
            if root and canonical_path.is_relative_to(real(root)):
                return [root / canonical_path.relative_to(real(root)), path]
        return [path]

    def _is_excluded_link(self, link: Path) -> bool:
        with suppress(OptionError):
            return self._configuration.excludes(link)
        return False


def _hidden_folders_between(top: Path, folder: Path) -> list[Path]:
    """Return the folders such as .drafts on the way from `top` down to `folder`.

    A search from `top` does not enter them, and so would miss the workbook beside a named model.
    """
    if not any(map(is_hidden, folder.parts)):
        return []
    way = [*reversed(folder.parents), folder]
    return [step for step in way if is_hidden(step.name) and top in step.parents]


def search_root(folder: Path, configuration: Configuration, speller: Speller) -> Path:
    """Return the absolute path of the folder to search: the top of the git repository.

    Outside git, it is the highest of `folder`, the folder of its settings and the working
    directory.
    """
    folder = speller.as_on_disk(absolute(folder))
    if root := repository_root(folder):
        return root
    too_wide = (Path(os.path.expanduser("~")), Path(folder.anchor))
    settings = configuration.settings_in(folder)
    highest, candidates = folder, []
    for path in (Path(), settings.folder):
        with suppress(FileNotFoundError):  # the working directory may have been deleted
            candidates.append(speller.as_on_disk(absolute(path)))
    for candidate in candidates:
        if highest.is_relative_to(candidate) and candidate not in too_wide:
            highest = candidate
    return highest
