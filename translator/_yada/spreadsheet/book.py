"""Opening a spreadsheet file, within limits, as plain grids of values."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from translator._base import limits
from translator._base.debugging import print_traceback_if_debugging
from translator._base.diagnostics import Location, Report, TranslationError
from translator._base.files import LFS_REMEDY, TooLargeError, is_lfs_pointer, read_bytes
from translator._yada.spreadsheet.archive import Archive
from translator._yada.spreadsheet.cells import Attachment
from translator._yada.spreadsheet.xlsx import OtherFormatError, Xlsx

if TYPE_CHECKING:
    from translator._yada.spreadsheet.xls import Xls

Grid = dict[int, dict[int, object]]  # row -> column -> value, from 1, without empty cells
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # how an .xls begins, and an encrypted .xlsx
# The raw XML is searched, where these are escaped. "_x" begins Excel's own escape, _xHHHH_.
_ESCAPED_IN_XML = ("_x", "&", "<", ">", "'", '"')
_EMPTY = frozenset({None, ""})
_TOO_LARGE_REMEDY = "Keep the priors in a workbook of their own."
_SAVE_AGAIN_REMEDY = (
    "Open it in Excel or LibreOffice, and use Save As to make an .xlsx without a password."
)
_DAMAGED_REMEDY = (
    f"{_SAVE_AGAIN_REMEDY} If that fails, restore a sound copy, or delete it and convert anew."
)
_GITATTRIBUTES_REMEDY = (
    'Git does that to a file that it takes for text. Put the line "*.xls* binary" at the end of '
    ".gitattributes. Then commit a sound copy of the workbook, or convert the model anew."
)


class Book:
    """A workbook in any supported format. If `data` is given, the file is not read.

    Faults of the file end in a TranslationError; only failing to open it is an OSError.
    """

    def __init__(self, path: Path, report: Report, data: bytes | None = None) -> None:
        self.path = path
        self._report = report
        self._where = Location(str(path))
        self._grids: dict[str, Grid] = {}
        try:
            self.data = read_bytes(path, limits.WORKBOOK_BYTES) if data is None else data
        except TooLargeError as problem:
            report.exceed(self._where, str(problem), _TOO_LARGE_REMEDY)
        if is_lfs_pointer(self.data):
            message = "this is a Git LFS pointer, not the workbook itself"
            report.stop("bad-workbook", self._where, message, LFS_REMEDY)
        with self.guarded():
            self.xlsx = None if self.data.startswith(COMPOUND_FILE) else Xlsx(Archive(self.data))
            self._backend: Xlsx | Xls = self.xlsx or _open_xls(self.data)
        self.names: list[str] = self._backend.names
        self.hidden: set[str] = self._backend.hidden

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Turn whatever goes wrong in the block into a diagnostic about this file."""
        try:
            yield
        except TooLargeError as problem:
            self._report.exceed(self._where, str(problem), _TOO_LARGE_REMEDY)
        except OtherFormatError as problem:
            message = f"this is {problem}, which is not read"
            self._report.stop("bad-workbook", self._where, message, _SAVE_AGAIN_REMEDY)
        except TranslationError:
            raise
        except Exception as problem:  # the libraries raise anything at all on damaged files
            print_traceback_if_debugging(problem)  # it may be a fault of our own
            if _has_converted_line_ends(self.data):
                message = "this workbook is damaged: its bytes were converted like line ends"
                self._report.stop("bad-workbook", self._where, message, _GITATTRIBUTES_REMEDY)
            message = f"this is no workbook, or a damaged or encrypted one ({str(problem)[:100]})"
            self._report.stop("bad-workbook", self._where, message, _DAMAGED_REMEDY)

    def may_hold(self, sheet: str, text: str) -> bool:
        """Return False only if the text, in any letter case, is certainly not on the sheet."""
        may_be_escaped = not text.isascii() or any(mark in text for mark in _ESCAPED_IN_XML)
        if self.xlsx is None or may_be_escaped:
            return True
        with self.guarded():
            return self.xlsx.may_hold(sheet, text.lower())

    def grid(self, name: str, most_rows: int | None = None) -> Grid:
        """The filled cells of a sheet. With `most_rows`, the later rows may be left out."""
        if name in self._grids:
            return self._grids[name]
        grid: Grid = {}
        cells = 0
        with self.guarded():
            if self.xlsx:  # only now, so that `may_hold` can look into a large file
                self.xlsx.archive.require_small()
            for number, values in self._backend.rows(name):
                if most_rows and number > most_rows:
                    return grid  # not kept, since it is incomplete
                cells += len(values) + 1  # an empty row costs time too
                if cells > limits.SHEET_CELLS:
                    raise TooLargeError(f"a sheet has more than {limits.SHEET_CELLS:,} cells")
                filled = {column: value for column, value in values.items() if value not in _EMPTY}
                if filled:
                    grid[number] = filled
        self._grids[name] = grid
        return grid

    def xls_attachments(self, sheet: str) -> list[Attachment]:
        """The formulas, comments and hyperlinks on a sheet of an .xls file."""
        assert not isinstance(self._backend, Xlsx)
        with self.guarded():
            return list(self._backend.attachments(sheet))


def _has_converted_line_ends(data: bytes) -> bool:
    """Whether a zip archive has gained or lost bytes, as when CR is put before each LF or dropped.

    The archive's last record says where its list of parts begins and how long that is.
    """
    end = data.rfind(b"PK\x05\x06")
    if not data.startswith(b"PK") or end < 0:
        return False
    if b"\n" in data and data.count(b"\n") == data.count(b"\r\n"):
        return True
    size = int.from_bytes(data[end + 12 : end + 16], "little")
    start = int.from_bytes(data[end + 16 : end + 20], "little")
    return b"\r\n" not in data and 0 < start + size - end <= data.count(b"\n")


def _open_xls(data: bytes) -> "Xls":
    """Open an .xls file. xlrd is imported only here, since few workbooks need it."""
    from translator._yada.spreadsheet.xls import Xls  # noqa: PLC0415

    return Xls(data)
