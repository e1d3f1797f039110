"""Reading a workbook, and turning it back into Dynare statements."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Unpack

from translator._api.settings import known_codes
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    has_errors,
    without,
)
from translator._base.files import StrPath
from translator._base.options import OptionKeywords, Options
from translator._conversion.backward import reverse_rows
from translator._dynare.releases import release_named
from translator._views import frames, summaries
from translator._views.pictures import save_picture
from translator._yada.parameters.rows import Row, log_prior
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.reader import Contents, check_priors, read_contents

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class PriorWorkbook:
    """The rows of a YADA prior workbook, from the sheet `sheet`.

    `log_prior` is None if a row has a type whose density is not known here, such as a Cauchy.
    """

    rows: tuple[Row, ...]
    diagnostics: tuple[Diagnostic, ...]
    log_prior: float | None
    sheet: str
    _contents: Contents = field(repr=False, compare=False)

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas DataFrame, with a column for each field of `Row`."""
        return frames.of_rows(self.rows)

    def plot(self, path: StrPath) -> None:
        """Draw the densities into a .png, .svg or .pdf file. Needs the extra `plot`."""
        save_picture(summaries.of_contents(self._contents), Path(path))


class Reversal(NamedTuple):
    """Dynare statements, and the warnings about them."""

    text: str
    diagnostics: tuple[Diagnostic, ...]


def read_workbook(path: StrPath, *, sheet: str | None = None) -> PriorWorkbook:
    """Read an .xlsx or .xls prior workbook, whoever wrote it.

    Raises TranslationError, naming each faulty cell, and OSError if the file cannot be opened.
    """
    report = Report()
    contents = _contents(Path(path), sheet, report)
    rows = tuple(contents.rows.values())
    check_priors(contents, rows, report)
    report.raise_errors()
    return PriorWorkbook(rows, report.found, log_prior(rows), contents.layout.sheet, contents)


def reverse(
    path: StrPath,
    *,
    sheet: str | None = None,
    rename: Mapping[str, str] | None = None,
    dynare: str | float | None = None,
) -> Reversal:
    """The calibrations and the estimated_params block that give Dynare a workbook's priors.

    `rename` maps targets to row names, as for `translate`. `dynare` is the release to write for,
    by default the one recorded in the workbook. Raises TranslationError for rows that Dynare
    cannot state.
    """
    result = reverse_what_can_be(Path(path), sheet, rename=rename or {}, dynare=dynare)
    if has_errors(result.diagnostics):
        raise TranslationError(result.diagnostics)
    return result


def reverse_what_can_be(
    path: Path, sheet: str | None, ignore: Collection[str] = (), **given: Unpack[OptionKeywords]
) -> Reversal:
    """Rows that Dynare cannot state are errors among the diagnostics."""
    options, ignored, report = Options.of(given), known_codes(ignore), Report()
    contents = _contents(path, sheet, report)
    release = options.dynare or (contents.record.options.dynare if contents.record else None)
    text = reverse_rows(contents, options.rename, release_named(release), report)
    return Reversal(text, without(report.found, ignored))


def _contents(path: Path, sheet: str | None, report: Report) -> Contents:
    contents = read_contents(Book(path, report), sheet, report)
    if not contents.lines and not report.errors:
        where = Location(str(path), contents.layout.header_row)
        report.stop("bad-workbook", where, "there is no row below the header", "Add the priors.")
    return contents
