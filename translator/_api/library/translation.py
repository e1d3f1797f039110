"""Translating a model, and what can be done with the result."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from translator._api.library.frame_sources import VariantSource
from translator._api.library.frame_table import FrameTable
from translator._api.library.saving import Written, prepare_new, prepare_update
from translator._api.library.sources import ModelSource, PriorSource, conversion_of, open_source
from translator._api.library.with_rows import WithRows
from translator._api.repository.configuration import with_paths_from_model
from translator._api.repository.kinds import FileKind, kind_of
from translator._base.diagnostics import Diagnostic, Report
from translator._base.files import StrPath
from translator._base.locks import write_lock
from translator._base.options import OptionError, OptionKeywords, Options
from translator._base.paths import as_on_disk
from translator._conversion.forward import Conversion
from translator._dynare.model import load
from translator._dynare.text.positions import File
from translator._views import summaries
from translator._yada.parameters.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame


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
    def derivable_by_formula(self) -> tuple[str, ...]:
        """The parameters that `derived=True` would compute. Empty if that option was given."""
        if self._conversion.options.derived:
            return ()
        return self._conversion.derived_names.by_formula

    @property
    def derivable_by_file(self) -> tuple[str, ...]:
        """Likewise those that the steady-state file sets, which need `call_external=True` too."""
        if self._conversion.options.derived:
            return ()
        return self._conversion.derived_names.by_file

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
    checked = Options.of(with_paths_from_model(options, path))
    if priors is None:
        return translate_file(path, checked)
    if kind_of(path, otherwise=FileKind.MODEL) is not FileKind.MODEL:
        raise OptionError(f"priors needs a .mod file, unlike {path}")
    file = load(path, Report())
    table = FrameTable(priors, may_hold_values=True)
    return translation_of(VariantSource(file, path, table), checked)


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
    checked = Options.of(with_paths_from_model(options, Path(name)))
    if priors is None:
        return translation_of(ModelSource(file, path=None), checked)
    table = FrameTable(priors, may_hold_values=True)
    return translation_of(VariantSource(file, None, table), checked)


def translate_file(path: Path, options: Options, included: set[str] | None = None) -> Translation:
    """Translate a model or a saved run, and add the paths of its includes to `included`.

    The paths in `options` are relative to the model's folder.
    """
    return translation_of(open_source(path, included), options)


def translation_of(source: PriorSource, options: Options) -> Translation:
    """Convert a source of priors, and wrap the result for the library's users."""
    conversion = conversion_of(source, options)
    return Translation(
        rows=conversion.rows,
        diagnostics=source.diagnostics_to_show(conversion.warnings),
        log_prior=conversion.log_prior,
        log_mass_kept=sum(math.log(item.mass_kept) for item in conversion.items),
        _conversion=conversion,
    )
