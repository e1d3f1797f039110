"""Writing a workbook with its update function, and never over someone's work."""

import errno
from collections.abc import Mapping
from pathlib import Path

from translator._base.diagnostics import Report, TranslationError
from translator._base.files import replace_files
from translator._yada.parameters import format as fmt
from translator._yada.parameters.update_function import is_sealed
from translator._yada.spreadsheet import seal
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.function_file import FunctionFile
from translator._yada.workbook.record import RECORD_SHEET

NEW_FILE_REMEDY = "Name a new .xlsx file with -o."
_FORCE_REMEDY = "Use --force to replace it"
_WINDOWS_SHARING_ERRORS = (5, 32, 33)  # access denied, sharing violation and lock violation


def is_untouched(path: Path) -> bool:
    """Whether the file is a workbook just as this tool wrote it."""
    try:
        book = Book(path, Report())
        with book.guarded():
            return book.xlsx is not None and seal.is_sealed(book.xlsx.archive)
    except TranslationError:
        return False


def can_be_rewritten(workbook: Path) -> bool:
    """Whether replacing the whole file loses nothing of anyone's."""
    if workbook.suffix.lower() != ".xlsx" or not is_untouched(workbook):
        return False
    # A team's .xls file that an earlier release carried over to .xlsx has our checksum too.
    return Book(workbook, Report()).names == [fmt.SHEET, RECORD_SHEET]


def save(
    path: Path,
    content: bytes | None,
    function: FunctionFile,
    code: str | None,
    *,
    force: bool,
    made_from: bytes | None,
    other_files: Mapping[Path, bytes],
) -> Path | None:
    """Write the workbook and the function's `code`, each unless it is None, and the other files.

    `made_from` is what the file held, if the content was made from that. Returns the function
    that is no longer needed and has been deleted, if there is one.
    """
    changes: dict[Path, bytes | None] = {}  # None deletes a file
    read_before: dict[Path, bytes | None] = {function.path: _content_of(function.path)}
    if content is not None:
        changes[path] = content
        read_before[path] = made_from or _content_of(path)
        if path.exists() and not force:
            _refuse_if_open(path)
            if not (made_from or read_before[path] == content or is_untouched(path)):
                cause = "dynare2yada did not write it, or it has been edited since"
                remedy = f"{_FORCE_REMEDY}, or --into to update it"
                raise FileExistsError(errno.EEXIST, f"{cause}. {remedy}", str(path))
    changes |= _function_change(function, code, force)
    try:
        replace_files({**changes, **other_files}, read_before)
    except PermissionError as problem:
        if getattr(problem.__cause__, "winerror", None) in _WINDOWS_SHARING_ERRORS:
            raise _locked_error(Path(problem.filename)) from problem
        raise
    if code is None and function.path in changes:
        return function.path
    return None


def _content_of(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _refuse_if_open(path: Path) -> None:
    """Raise PermissionError if Excel or LibreOffice seems to have the workbook open.

    Only Windows locks an open file. Elsewhere the program would save over our work later.
    """
    # Each program keeps a small file beside a workbook while it has that open.
    mark_of_excel, mark_of_libreoffice = f"~${path.name}", f".~lock.{path.name}#"
    for mark in (mark_of_excel, mark_of_libreoffice):
        if path.with_name(mark).exists():
            raise _locked_error(path, f" (if it is not, delete {mark})")


def _locked_error(path: Path, hint: str = "") -> PermissionError:
    message = f"it is open in Excel or another program. Close it and try again{hint}"
    return PermissionError(errno.EACCES, message, str(path))


def _function_change(file: FunctionFile, code: str | None, force: bool) -> dict[Path, bytes | None]:
    """Return the change to the update function's file: its new bytes, or None to delete it.

    Without `code`, only a function of ours is deleted. Raises FileExistsError if the file is
    someone's work, unless forced, or if it serves another workbook.
    """
    if code is None and not file.is_ours:
        return {}
    if file.serves_another_workbook:
        cause = "it serves another workbook here. Give this one another name with -o"
        raise FileExistsError(errno.EEXIST, cause, str(file.path))
    if file.text is not None and not (force or is_sealed(file.text)):
        cause = f"dynare2yada did not write it, or it has been edited since. {_FORCE_REMEDY}"
        if code is None:
            cause = "it is no longer needed, but has been edited. Use --force to delete it"
        raise FileExistsError(errno.EEXIST, cause, str(file.path))
    if code is None:
        return {file.path: None}
    return {file.path: code.encode()}
