"""Opening .xlsx and .xls files, within limits, as plain grids of values."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any, Protocol

import openpyxl

from translator._base import limits
from translator._base.diagnostics import Location, Report, TranslationError
from translator._base.files import TooLargeError, read_bytes
from translator._yada.spreadsheet.cells import Unreadable

Grid = dict[int, dict[int, object]]  # row -> column -> value, from 1, without empty cells
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SMALLER = "Keep the priors in a workbook of their own."


class _Backend(Protocol):
    names: list[str]

    def rows(self, name: str) -> Iterable[Iterable[object]]: ...


class Book:
    """Faults of the file end in a TranslationError; only failing to open it is an OSError."""

    def __init__(self, path: Path, report: Report) -> None:
        self.path, self._report = path, report
        self._where = Location(str(path))
        with self.guarded():
            self.data = read_bytes(path, limits.WORKBOOK_BYTES)
            self.is_xls = self.data.startswith(_COMPOUND_FILE)
            self._backend: _Backend = _open_xls(self.data) if self.is_xls else _Xlsx(self.data)
        self.names = self._backend.names

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except TooLargeError as problem:
            self._report.exceed(self._where, str(problem), _SMALLER)
        except TranslationError:
            raise
        except Exception as problem:  # the libraries raise anything at all on damaged files
            if isinstance(problem, OSError) and not hasattr(self, "data"):
                raise
            self._report.stop(
                "bad-workbook",
                self._where,
                f"this is no workbook, or a damaged or encrypted one ({str(problem)[:100]})",
                "Open it in Excel or LibreOffice, and save it as .xlsx without a password.",
            )

    def grid(self, name: str, most_rows: int | None = None) -> Grid:
        grid: Grid = {}
        cells = 0
        with self.guarded():
            for number, row in enumerate(self._backend.rows(name), 1):
                if most_rows and number > most_rows:
                    break
                values = list(row)
                cells += len(values) + 1
                if cells > limits.SHEET_CELLS:
                    raise TooLargeError(f"a sheet has more than {limits.SHEET_CELLS:,} cells")
                if filled := {c: v for c, v in enumerate(values, 1) if v is not None and v != ""}:
                    grid[number] = filled
        return grid


def _open_xls(data: bytes) -> _Backend:
    from translator._yada.spreadsheet.xls import Xls  # noqa: PLC0415

    return Xls(data)


class _Xlsx:
    def __init__(self, data: bytes) -> None:
        self._data = data
        with zipfile.ZipFile(BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
                megabytes = limits.WORKBOOK_BYTES // 1_000_000
                raise TooLargeError(f"the workbook unpacks to more than {megabytes} MB")
        self._formulas = self._open(cached=False)
        self.names = [sheet.title for sheet in self._formulas.worksheets]

    def _open(self, cached: bool) -> Any:
        stream = BytesIO(self._data)
        return openpyxl.load_workbook(stream, read_only=True, data_only=cached, keep_links=False)

    @staticmethod
    def _cells(book: Any, name: str) -> Any:
        book[name].reset_dimensions()  # some writers state them wrongly
        return book[name].iter_rows()

    def rows(self, name: str) -> Iterator[list[object]]:
        cached_rows = None  # read only if there is a formula
        for index, row in enumerate(self._cells(self._formulas, name)):
            results = row
            if any(cell.data_type == "f" for cell in row):
                cached_rows = cached_rows or enumerate(self._cells(self._open(cached=True), name))
                results = next(cells for at, cells in cached_rows if at == index)
            yield [*map(self._value, row, results)]

    @staticmethod
    def _value(cell: Any, result: Any) -> object:
        if result.data_type == "e":
            return Unreadable(f"the error {result.value}")
        if cell.data_type == "f" and result.value is None and result.data_type not in ("s", "str"):
            return Unreadable("a formula without a stored result; save the file in Excel")
        return result.value
