"""Reading a workbook or YADA's report, and turning it back into Dynare statements."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Unpack

from translator._api.library.with_rows import WithRows
from translator._api.library.yada_report import open_report
from translator._api.repository.kinds import FileKind, kind_of
from translator._api.repository.settings import known_codes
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
from translator._base.paths import as_on_disk
from translator._conversion.backward import reverse_rows
from translator._dynare.releases import release_named
from translator._views import summaries
from translator._yada.parameters.rows import Row, log_prior
from translator._yada.parameters.source import check_priors
from translator._yada.report import YadaReport
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.reader import Contents, read_contents


@dataclass(frozen=True, repr=False)
class PriorWorkbook(WithRows):
    """The rows of a YADA prior workbook, from the sheet `sheet`, which is empty for a report.

    `log_prior` is None if a row has a type whose density is not known here, such as a Cauchy.
    """

    rows: tuple[Row, ...]
    diagnostics: tuple[Diagnostic, ...]
    log_prior: float | None
    sheet: str
    _contents: Contents | YadaReport = field(compare=False)

    def _summaries(self) -> list[summaries.Summary]:
        return summaries.of_contents(self._contents)

    def _file(self) -> str:
        return Path(self._contents.file).name


class Reversal(NamedTuple):
    """Dynare statements, and the warnings about them."""

    text: str
    diagnostics: tuple[Diagnostic, ...]


def read_workbook(path: StrPath, *, sheet: str | None = None) -> PriorWorkbook:
    """Read a prior workbook, whoever wrote it, or the priors in YADA's posterior-mode report.

    Args:
        path: an .xlsx, .xlsm or .xls file, or the report.
        sheet: the sheet of priors, if there are several.

    Raises:
        TranslationError: names each faulty cell.
        OSError: if the file cannot be opened.

    Example:
        >>> read_workbook("fixtures/format_1/stored_prior.xlsx").priors["wait"].shape
        'weibull'
    """
    report = Report()
    contents = _contents(Path(path), sheet, report)
    rows = tuple(contents.rows.values())
    check_priors(contents, rows, report)
    report.raise_errors()
    name = contents.layout.sheet if isinstance(contents, Contents) else ""
    return PriorWorkbook(rows, report.found, log_prior(rows), name, contents)


def reverse(
    path: StrPath,
    *,
    sheet: str | None = None,
    rename: Mapping[str, str] | None = None,
    dynare: str | float | None = None,
) -> Reversal:
    """The calibrations and the estimated_params block that give Dynare a workbook's priors.

    Args:
        path, sheet: as for `read_workbook`.
        rename: maps targets to row names, as for `translate`.
        dynare: the release to write for; by default the one recorded in the workbook.

    Raises:
        TranslationError: for rows that Dynare cannot state.

    Example:
        >>> "weibull_pdf, 2, 0.8;" in reverse("fixtures/format_1/stored_prior.xlsx").text
        True
    """
    result = reverse_with_errors(Path(path), sheet, rename=rename or {}, dynare=dynare)
    if has_errors(result.diagnostics):
        raise TranslationError(result.diagnostics)
    return result


def reverse_with_errors(
    path: Path, sheet: str | None, ignore: Collection[str] = (), **given: Unpack[OptionKeywords]
) -> Reversal:
    """Work like `reverse`, but return rows that Dynare cannot state as error diagnostics."""
    options, ignored, report = Options.of(given), known_codes(ignore), Report()
    contents = _contents(path, sheet, report)
    record = contents.record if isinstance(contents, Contents) else None
    release = options.dynare or (record.options.dynare if record else None)
    text = reverse_rows(contents, options.rename, release_named(release), report)
    return Reversal(text, without(report.found, ignored))


def _contents(path: Path, sheet: str | None, report: Report) -> Contents | YadaReport:
    path = as_on_disk(path)
    if kind_of(path, otherwise=FileKind.WORKBOOK) is FileKind.REPORT:
        return open_report(path, report)
    contents = read_contents(Book(path, report), sheet, report)
    if not contents.lines and not report.errors:
        where = Location(str(path), contents.layout.header_row)
        report.stop("bad-workbook", where, "there is no row below the header", "Add the priors.")
    return contents
