"""The workbooks that several models are paired with, each opened once in a run."""

from pathlib import Path

from translator._base.diagnostics import Report
from translator._yada.spreadsheet.book import Book


class SharedBooks:
    """A cache of the opened workbooks that several models share.

    Other workbooks are not kept, so that memory does not grow with the number of models.
    """

    def __init__(self, paths: frozenset[Path] = frozenset()) -> None:
        self._paths = paths
        self._opened: dict[Path, Book] = {}

    def open(self, path: Path) -> Book:
        book = self._opened.get(path) or Book(path, Report())
        if path in self._paths:
            self._opened[path] = book
        return book

    def unopened(self) -> "SharedBooks":
        """Return an empty cache for the same paths, to use when the files may have changed."""
        return SharedBooks(self._paths)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle only the paths. An open file cannot be sent, so each worker opens its own."""
        return SharedBooks, (self._paths,)
