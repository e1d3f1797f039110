"""Writing a workbook with its update function, and never over someone's work."""

import errno
from collections.abc import Mapping
from pathlib import Path

from translator._base.diagnostics import Report, TranslationError
from translator._base.files import replace_files
from translator._base.options import OptionError
from translator._yada.parameters import update_function
from translator._yada.parameters.links import Link
from translator._yada.spreadsheet import packing
from translator._yada.spreadsheet.book import Book

_FORCE = "Use --force to replace it"
_WINDOWS_SHARING_ERRORS = (5, 32, 33)


def is_untouched(path: Path) -> bool:
    """Whether the file is a workbook just as this tool wrote it."""
    try:
        book = Book(path, Report())
        with book.guarded():
            return not book.is_xls and packing.is_sealed(packing.unpack(book.data))
    except TranslationError:
        return False


def save(
    path: Path,
    content: bytes | None,
    links: Mapping[str, Link],
    force: bool,
    in_place: bool = False,
) -> Path | None:
    """Write the workbook, unless `content` is None, and return its update function if it has one.

    `in_place` says that the content was made from the file that it replaces.
    """
    changes: dict[Path, bytes | None] = {}
    if content is not None:
        if path.suffix.lower() != ".xlsx":
            raise OptionError(f"the workbook's name must end in .xlsx, unlike {path}")
        changes[path] = content
        if path.exists() and not force:
            _refuse_if_open(path)
            if not (in_place or _holds(path, content) or is_untouched(path)):
                cause = "dynare2yada did not write it, or it has been edited since"
                remedy = f"{_FORCE}, or --into to update it"
                raise FileExistsError(errno.EEXIST, f"{cause}. {remedy}", str(path))
    function = update_function.path_for(path)
    changes |= _function_change(function, path, links, force)
    try:
        replace_files(changes)
    except PermissionError as problem:
        if getattr(problem.__cause__, "winerror", None) in _WINDOWS_SHARING_ERRORS:
            raise _locked(Path(problem.filename)) from problem
        raise
    return function if links else None


def _holds(path: Path, content: bytes) -> bool:
    return path.stat().st_size == len(content) and path.read_bytes() == content


def _refuse_if_open(path: Path) -> None:
    """Only Windows locks an open file. Elsewhere the program would save over our work later."""
    for mark in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(mark).exists():
            raise _locked(path, f" (if it is not, delete {mark})")


def _locked(path: Path, hint: str = "") -> PermissionError:
    message = f"it is open in Excel or another program. Close it and try again{hint}"
    return PermissionError(errno.EACCES, message, str(path))


def _function_change(
    function: Path, workbook: Path, links: Mapping[str, Link], force: bool
) -> dict[Path, bytes | None]:
    old = update_function.read(function)
    if old is not None:
        if not links and not update_function.belongs_to(old, workbook):
            return {}
        if update_function.serves_another(old, workbook):
            cause = "it serves another workbook here. Give this one another name with -o"
            raise FileExistsError(errno.EEXIST, cause, str(function))
        if not (force or update_function.is_sealed(old)):
            cause = f"dynare2yada did not write it, or it has been edited since. {_FORCE}"
            if not links:
                cause = "it is no longer needed, but has been edited. Use --force to delete it"
            raise FileExistsError(errno.EEXIST, cause, str(function))
    return {function: update_function.text_for(workbook, links).encode() if links else None}
