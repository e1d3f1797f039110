"""Choosing the sheet of priors: the one that is named, else the recorded one, else the usual."""

from collections.abc import Callable, Collection, Sequence

from translator._base.diagnostics import Location, Report, listing
from translator._yada.parameters import format as fmt
from translator._yada.parameters.dialects import current_dialect
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.layout import HEADER_SEARCH_ROWS
from translator._yada.workbook.record import Record

_CHOOSE_REMEDY = "Choose one with --sheet."


def choose_sheet(
    book: Book,
    sheets: Sequence[str],
    named: str | None,
    record: Record | None,
    is_described: Callable[[str], bool],
    report: Report,
) -> str:
    """Choose among `sheets`, which hold priors. Stops with an error if the user has to choose.

    `is_described` says whether a sheet holds the priors that the record describes.
    """
    where = Location(str(book.path))
    if named is not None and not sheet_called(named, book.names):
        remedy = f"Its sheets are {', '.join(book.names)}."
        report.stop("bad-workbook", where, f"there is no sheet {named!r}", remedy)
    if not sheets or (named is not None and sheet_called(named, book.names) not in sheets):
        message = (
            f"no sheet has the headers of a prior table in its first {HEADER_SEARCH_ROWS} rows"
        )
        headers = listing(current_dialect().headers.values())
        report.stop("bad-workbook", where, message, f"They are {headers}.")

    if named is not None:
        chosen = sheet_called(named, book.names)
        assert chosen is not None
    elif record and record.sheet:
        chosen = _recorded_sheet(book, sheets, record.sheet, is_described, report)
    else:
        chosen, *rivals = usual_sheets(book, sheets)
        if rivals:
            message = f"the sheets {listing([chosen, *rivals])} each hold priors"
            report.stop("bad-workbook", where, message, _CHOOSE_REMEDY)
    if chosen in book.hidden:
        _warn_of_hidden_sheet(book, sheets, chosen, report)
    return chosen


def sheet_called(name: str, sheets: Collection[str]) -> str | None:
    """Find the sheet with this name, or else the only one that differs in case or outer spaces.

    Excel ignores the letter case of a sheet's name, and people overlook spaces around it.
    """
    if name in sheets:
        return name
    alike = [sheet for sheet in sheets if sheet.strip().lower() == name.strip().lower()]
    return alike[0] if len(alike) == 1 else None


def usual_sheets(book: Book, sheets: Sequence[str]) -> list[str]:
    """Return the candidates if nothing names a sheet: the first, which YADA reads, and Priors.

    If neither is among `sheets`, all of `sheets` are candidates.
    """
    usual = (book.names[0], sheet_called(fmt.SHEET, sheets))
    return [sheet for sheet in sheets if sheet in usual] or list(sheets)


def _recorded_sheet(
    book: Book,
    sheets: Sequence[str],
    recorded: str,
    is_described: Callable[[str], bool],
    report: Report,
) -> str:
    found = sheet_called(recorded, book.names)
    if found is None:  # it was probably renamed. Such a sheet is read, but not overwritten unasked
        candidates = list(sheets)
        if len(candidates) > 1:
            candidates = [sheet for sheet in sheets if is_described(sheet)]
        if len(candidates) > 1:  # they have the same priors
            candidates = usual_sheets(book, candidates)
        if len(candidates) == 1:
            if len(sheets) > 1:
                _warn_of_assumed_sheet(book, sheets, recorded, candidates[0], report)
            return candidates[0]
    if found is None or found not in sheets:
        fate = "is gone" if found is None else "lacks the headers of a prior table"
        message = f"the workbook records the sheet {recorded}, which {fate}"
        remedy = f"Priors are on {listing(sheets)}. {_CHOOSE_REMEDY}"
        report.stop("bad-workbook", Location(str(book.path)), message, remedy)
    return found


def _warn_of_assumed_sheet(
    book: Book, sheets: Sequence[str], recorded: str, chosen: str, report: Report
) -> None:
    """Warn that `chosen` is taken for the recorded sheet, which is gone.

    The sheet that fits the record may be an old copy, and the renamed one may have been edited.
    """
    message = (
        f"the recorded sheet {recorded} is gone; {chosen} has the recorded priors "
        "and is taken for it"
    )
    remedy = (
        f"Priors are on {listing(sheets)}. {_CHOOSE_REMEDY} Or call that sheet {recorded} again."
    )
    report.add("assumed-sheet", Location(str(book.path)), message, remedy)


def _warn_of_hidden_sheet(book: Book, sheets: Sequence[str], chosen: str, report: Report) -> None:
    message = f"the priors are read from the sheet {chosen}, which is hidden"
    visible = [sheet for sheet in sheets if sheet not in book.hidden]
    remedy = f'If you mean {visible[0]}, use --sheet "{visible[0]}".' if visible else "Unhide it."
    report.add("hidden-sheet", Location(str(book.path)), message, remedy)
