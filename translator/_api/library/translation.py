"""Translating a model, and what can be done with the result."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from translator._api.library.frame_table import FrameTable
from translator._api.library.saving import Written, prepare_new, prepare_update
from translator._api.library.start_file import saved_mode
from translator._api.library.with_rows import WithRows
from translator._api.repository.configuration import seen_from_model
from translator._api.repository.kinds import FileKind, kind_of
from translator._base.diagnostics import Diagnostic, Location, Report, TranslationError, is_accepted
from translator._base.files import StrPath
from translator._base.locks import write_lock
from translator._base.options import OptionError, OptionKeywords, Options
from translator._base.paths import as_on_disk, in_any_case
from translator._conversion.forward import Basis, Conversion, convert
from translator._dynare.model import Model, count_estimations, load, read_model, read_run
from translator._dynare.priors.saved_mode import SavedMode
from translator._dynare.text.positions import File
from translator._views import summaries
from translator._yada.parameters.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame

Reader = Callable[[Options, Report, SavedMode | None], Model]

# The message and the remedy for a file that is named in place of a model.
_WHY_NO_MODEL = {
    FileKind.MODE: (
        "this file holds a mode, and no run with priors",
        "Name the model or its _results.mat file. A mode file goes to --start-from.",
    ),
    FileKind.REPORT: (
        "this is YADA's report, and no model",
        "A report goes to show, reverse, --start-from or check --against.",
    ),
}


@dataclass(frozen=True, repr=False)
class Translation(WithRows):
    """A model's priors as YADA rows.

    `diagnostics` holds the warnings. `log_prior` is the log density of the estimated rows at their
    initial values, which YADA prints too. `log_mass_kept` is 0 unless priors were cut; Dynare does
    not renormalise those, so its log marginal likelihood is YADA's plus this.
    """

    rows: tuple[Row, ...]
    diagnostics: tuple[Diagnostic, ...]
    log_prior: float
    log_mass_kept: float
    _conversion: Conversion = field(repr=False, compare=False)

    @property
    def derived(self) -> tuple[str, ...]:
        """The fields that the update function computes under `derived=True`."""
        return tuple(self._conversion.function.derived)

    @property
    def called_functions(self) -> tuple[str, ...]:
        """Those that the update function calls under `call_external=True`."""
        calls = self._conversion.outside_calls
        return calls.functions if calls else ()

    @property
    def called_files(self) -> tuple[Path, ...]:
        """The files of those that were found, and of all they call. MATLAB's path needs them."""
        calls = self._conversion.outside_calls
        return calls.files if calls else ()

    @property
    def derived_count(self) -> int:
        """How many parameters of the model are functions of others, computed or not."""
        names = self._conversion.derived_names
        return len(names.by_formula) + len(names.by_file)

    @property
    def measurement_errors(self) -> tuple[str, ...]:
        """The names of the sizes and correlations that belong in YADA's measurement equation."""
        return self._conversion.measurement_errors

    @property
    def log_posterior(self) -> float | None:
        """Dynare's at the mode, if the file of `start_from` holds it."""
        return self._conversion.mode.log_posterior if self._conversion.mode else None

    @property
    def log_likelihood(self) -> float | None:
        """What follows from `log_posterior`. See `log_likelihood_note`."""
        return self._conversion.mode.log_likelihood if self._conversion.mode else None

    @property
    def log_likelihood_note(self) -> str | None:
        """The condition under which `log_likelihood` holds, or the reason why there is none."""
        return self._conversion.mode.note if self._conversion.mode else None

    def write(self, path: StrPath, *, force: bool = False) -> Written:
        """Write the workbook, and beside it the update function if one is needed.

        Args:
            path: an .xlsx file.
            force: overwrite a file that this tool did not write, or that has been edited since.

        Raises:
            FileExistsError: for such a file, without `force`.
            PermissionError: for one that is open in Excel.
        """
        return prepare_new(self._conversion, as_on_disk(path), force).save()

    def update(
        self,
        workbook: StrPath,
        *,
        output: StrPath | None = None,
        sheet: str | None = None,
        force: bool = False,
    ) -> Written:
        """Bring an existing workbook up to date, changing only the cells that differ.

        Args:
            workbook, sheet: the file, and its sheet of priors if it has several.
            output: a new file for the result.
            force: replace formulas, drop those of the update function, and overwrite files that
                someone else wrote.

        Raises:
            TranslationError: if it cannot be read, or if something in it would be lost.
        """
        new_file = as_on_disk(output) if output else None
        path = as_on_disk(workbook)
        with write_lock([new_file or path]):
            return prepare_update(self._conversion, path, new_file, sheet, force).save()

    def _summaries(self) -> list[summaries.Summary]:
        return summaries.of_items(self._conversion.items)

    def _file(self) -> str:
        return self._conversion.model.name if self._conversion.model else "a text"


def translate(
    model: StrPath, *, priors: "DataFrame | None" = None, **options: Unpack[OptionKeywords]
) -> Translation:
    """Translate the priors of a .mod file, or of a _results.mat file that Dynare saved.

    Args:
        model: the file.
        priors: a table as for `translate_frame`, whose rows replace the model's lines or add to
            them. The shape "calibrated" holds a parameter at the row's mean. The result is a
            variant, whose workbook belongs to no model.
        options: those of the command line: `defines` (-D), `include_dirs` (-I), `dynare`,
            `set_values` (--set), `estimation`, `calibrated`, `rename`, `shifts`, `bounds`,
            `cut_above`, `integer_dof`, `flat_priors`, `derived`, `call_external`, `start_from`
            and `fill_starts`.

    Raises:
        TranslationError: for a faulty model.
        OSError: for a file that cannot be opened.
        ValueError: for a faulty option.

    Example:
        >>> translate("fixtures/small_nk.mod", bounds="enforce").priors["phi_pi"].bounds
        (1.05, 4.0)
    """
    path = as_on_disk(model)
    checked = Options.of(seen_from_model(options, path))
    if priors is None:
        return translate_file(path, checked)
    if kind_of(path, otherwise=FileKind.MODEL) is not FileKind.MODEL:
        raise OptionError(f"priors needs a .mod file, unlike {path}")
    return _variant(load(path, Report()), path, priors, checked)


def translate_text(
    text: str,
    name: str = "<text>",
    *,
    priors: "DataFrame | None" = None,
    **options: Unpack[OptionKeywords],
) -> Translation:
    """Like `translate`, for a model in a string.

    Args:
        text: the model.
        name: what diagnostics call it. Includes are searched from the folder in this name.
        priors, options: as for `translate`.

    Example:
        >>> translate_text("parameters a; estimated_params; a, gamma_pdf, 2, 1; end;").priors
        <1 prior: a>
    """
    file = File.checked(name, text, Report())
    checked = Options.of(seen_from_model(options, Path(name)))
    if priors is None:
        return translation_of(_reader(file, set()), name, None, checked)
    return _variant(file, None, priors, checked)


def _variant(file: File, path: Path | None, priors: "DataFrame", options: Options) -> Translation:
    table = FrameTable(priors, may_hold_values=True)

    def read(options: Options, report: Report, mode: SavedMode | None) -> Model:
        return read_model(file, options, report, set(), mode, table.other_priors(report))

    return translation_of(read, file.name, path, options, Basis.VARIANT, table)


def translate_file(path: Path, options: Options, included: set[str] | None = None) -> Translation:
    """The paths in `options` count from the model's folder. Includes are added to `included`."""
    kind = kind_of(path, otherwise=FileKind.MODEL)
    if kind in _WHY_NO_MODEL:
        Report().stop("no-block", Location(str(path)), *_WHY_NO_MODEL[kind])
    if kind is FileKind.RUN:
        return translation_of(partial(read_run, path), str(path), path, options, Basis.RUN)
    file = load(path, Report())
    read = _reader(file, set() if included is None else included)
    return translation_of(read, file.name, path, options)


def estimations_in(path: Path, options: Options) -> int:
    """How many estimation commands a model runs. A saved run holds one."""
    if kind_of(path, otherwise=FileKind.MODEL) is not FileKind.MODEL:
        return 1
    return count_estimations(load(path, Report()), options)


def _reader(file: File, included: set[str]) -> Reader:
    return lambda options, report, mode: read_model(file, options, report, included, mode)


def translation_of(
    read: Reader,
    name: str,
    path: Path | None,
    options: Options,
    basis: Basis = Basis.MODEL,
    table: FrameTable | None = None,
) -> Translation:
    """`table` is the one that gives priors, if any does. Its rows are named in the messages."""

    def converted(mode: SavedMode | None, report: Report) -> Conversion:
        return convert(read(options, report, mode), options, name, path, report)

    report, mode, folder = Report(), None, Path(name).parent
    try:
        if options.start_from:
            file = in_any_case(folder / options.start_from)
            mode = saved_mode(file, Path(name), lambda: converted(None, Report()), report)
        conversion = converted(mode, report)
    except TranslationError as error:
        raise TranslationError(_to_be_told(error.diagnostics, table)) from None
    return Translation(
        conversion.rows,
        _to_be_told(conversion.warnings, table),
        conversion.log_prior,
        sum(math.log(item.mass_kept) for item in conversion.items),
        conversion._replace(basis=basis),
    )


def _to_be_told(
    diagnostics: Iterable[Diagnostic], table: FrameTable | None
) -> tuple[Diagnostic, ...]:
    unaccepted = tuple(found for found in diagnostics if not is_accepted(found))
    return table.with_row_labels(unaccepted) if table else unaccepted
