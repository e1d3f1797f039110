"""The workbooks that several models are paired with, each opened once in a run."""

from pathlib import Path

from translator._base.diagnostics import Report
from translator._yada.spreadsheet.book import Book


class SharedBooks:
    """Other workbooks are not kept, so that memory does not grow with the number of models."""

    def __init__(self, paths: frozenset[Path] = frozenset()) -> None:
        self._paths = paths
        self._opened: dict[Path, Book] = {}

    def open(self, path: Path) -> Book:
        book = self._opened.get(path) or Book(path, Report())
        if path in self._paths:
            self._opened[path] = book
        return book

    def unopened(self) -> "SharedBooks":
        """For when the files may have changed."""
        return SharedBooks(self._paths)

    def __reduce__(self) -> tuple[object, ...]:
        """An open file cannot be sent to a worker, which so opens each once for itself."""
        return SharedBooks, (self._paths,)
