"""A quick look at whose a workbook is. Repositories hold many large workbooks of data."""

import zipfile
from collections.abc import Collection
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Report, TranslationError
from translator._base.files import is_lfs_pointer
from translator._yada.spreadsheet.book import COMPOUND_FILE, Book
from translator._yada.workbook.record import RECORD_SHEET, read_record

# Where the formats that cannot be read, or not quickly, name their sheets.
_SHEET_LISTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_SPELLINGS = (RECORD_SHEET.encode(), RECORD_SHEET.encode("utf-16-le"))


class DamagedRecordError(TranslationError):
    """The workbook is certainly one of ours."""


def recorded_model(path: Path, among: Collection[str] | None = None) -> str:
    """The path that a workbook records; nothing if it has none, or none with a name of `among`.

    Raises TranslationError or OSError if that cannot be seen.
    """
    is_usual = (
        path.suffix.lower() in (".xlsx", ".xlsm") and path.stat().st_size <= limits.WORKBOOK_BYTES
    )
    if not (is_usual or (path.is_file() and _may_be_ours(path))):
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


def _may_be_ours(path: Path) -> bool:
    """Many a data file called .xls is really text."""
    with path.open("rb") as stream:
        start = stream.read(100)
    if start.startswith(COMPOUND_FILE):
        return path.stat().st_size <= limits.WORKBOOK_BYTES
    if not start.startswith(b"PK"):
        return not start or is_lfs_pointer(start)
    try:
        with zipfile.ZipFile(path) as archive:
            (listing, *_) = (name for name in _SHEET_LISTS if name in archive.namelist())
            with archive.open(listing) as part:
                text = part.read(limits.WORKBOOK_BYTES)
    except Exception:  # opening it properly will name the fault
        return True
    return any(spelling in text for spelling in _SPELLINGS)
