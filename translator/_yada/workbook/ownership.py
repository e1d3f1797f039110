"""Finding a workbook's model quickly, since repositories hold many large workbooks of data."""

import zipfile
from collections.abc import Collection
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Report, TranslationError
from translator._base.files import is_lfs_pointer
from translator._yada.spreadsheet.book import COMPOUND_FILE, Book
from translator._yada.workbook.record import RECORD_SHEET, read_record

_ZIP_FILE = b"PK"
# Where the formats that cannot be read, or not quickly, name their sheets.
_SHEET_LISTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_SPELLINGS = (RECORD_SHEET.encode(), RECORD_SHEET.encode("utf-16-le"))


class DamagedRecordError(TranslationError):
    """The workbook is certainly one of ours, but its record cannot be read."""


def recorded_model(path: Path, among: Collection[str] | None = None) -> str:
    """Return the path of the model that a workbook records, or "" if it records none.

    With `among`, a record that cannot hold any of these file names is not read.
    Raises TranslationError or OSError if that cannot be seen.
    """
    if not _should_open(path):
        return ""
    book = Book(path, Report())
    if RECORD_SHEET not in book.names:
        return ""
    if among is not None and not any(book.may_hold(RECORD_SHEET, name) for name in among):
        return ""
    try:
        record = read_record(book, Report(), with_notes=False)
    except TranslationError as problem:
        raise DamagedRecordError(problem.diagnostics) from None
    return record.model if record else ""


def _should_open(path: Path) -> bool:
    is_usual_format = path.suffix.lower() in (".xlsx", ".xlsm")
    if is_usual_format and path.stat().st_size <= limits.WORKBOOK_BYTES:
        return True
    return path.is_file() and _may_be_ours(path)


def _may_be_ours(path: Path) -> bool:
    """Whether a very large file, or one of another format, may be a workbook with a record.

    The file is not opened as a workbook. Many data files called .xls are text.
    """
    with path.open("rb") as stream:
        start = stream.read(100)
    if start.startswith(COMPOUND_FILE):
        return path.stat().st_size <= limits.WORKBOOK_BYTES
    if not start.startswith(_ZIP_FILE):
        # An empty file, or what Git LFS leaves in a file's place, may stand for any workbook.
        return not start or is_lfs_pointer(start)
    try:
        with zipfile.ZipFile(path) as archive:
            sheet_lists = [name for name in _SHEET_LISTS if name in archive.namelist()]
            if not sheet_lists:  # opening it properly will say what it is
                return True
            with archive.open(sheet_lists[0]) as part:
                text = part.read(limits.WORKBOOK_BYTES)
    except Exception:  # opening it properly will name the fault
        return True
    return any(spelling in text for spelling in _SPELLINGS)
