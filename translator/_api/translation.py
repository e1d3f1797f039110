"""Translating a model, and what can be done with the result."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from translator._api.saving import Written, prepare_new, prepare_update
from translator._base.diagnostics import Diagnostic, Report, TranslationError, is_accepted
from translator._base.files import StrPath, relative
from translator._base.options import OptionKeywords, Options
from translator._conversion.forward import Conversion, convert
from translator._dynare.model import load, read_model
from translator._dynare.text.positions import File
from translator._views import frames, summaries
from translator._views.pictures import save_picture
from translator._yada.parameters.rows import Row

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Translation:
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

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas DataFrame, with a column for each field of `Row`."""
        return frames.of_rows(self.rows)

    def write(self, path: StrPath, *, force: bool = False) -> Written:
        """Write the workbook, and beside it the update function if there are helper parameters.

        Raises FileExistsError, unless `force`, for a file that this tool did not write or that has
        been edited since; PermissionError for one that is open in Excel; else OSError.
        """
        return prepare_new(self._conversion, Path(path), force).save()

    def update(
        self,
        workbook: StrPath,
        *,
        output: StrPath | None = None,
        sheet: str | None = None,
        force: bool = False,
    ) -> Written:
        """Bring an existing workbook up to date, changing only the cells that differ.

        Raises TranslationError if it cannot be read, or if something in it would be lost and
        neither `output` names a new file nor `force` is set.
        """
        return prepare_update(self._conversion, Path(workbook), output, sheet, force).save()

    def plot(self, path: StrPath) -> None:
        """Draw the densities into a .png, .svg or .pdf file. Needs the extra `plot`."""
        save_picture(summaries.of_items(self._conversion.items), Path(path))


def translate(model: StrPath, **options: Unpack[OptionKeywords]) -> Translation:
    """Translate the priors of a .mod file.

    The options are those of the command line: `defines` (-D), `include_dirs` (-I), `dynare`,
    `set_values` (--set), `estimation`, `calibrated`, `rename`, `shifts`, `bounds`, `integer_dof`
    and `flat_priors`. Raises TranslationError for a faulty model, OSError for a file that cannot be
    opened, and ValueError for a faulty option.
    """
    return translate_file(Path(model), Options.of(options))


def translate_text(
    text: str, name: str = "<text>", **options: Unpack[OptionKeywords]
) -> Translation:
    """Like `translate`, for a model in a string.

    Diagnostics call it `name`, and its includes are searched from the folder in `name`.
    """
    report = Report()
    return _translate(File.checked(name, text, report), None, Options.of(options), report, set())


def translate_file(path: Path, options: Options, included: set[str] | None = None) -> Translation:
    report = Report()
    options = replace(options, include_dirs=_seen_from(path.parent, options.include_dirs))
    return _translate(
        load(path, report), path, options, report, set() if included is None else included
    )


def _translate(
    file: File, path: Path | None, options: Options, report: Report, included: set[str]
) -> Translation:
    try:
        items = convert(read_model(file, options, report, included), options, file.name, report)
        report.raise_errors()
    except TranslationError as error:
        raise TranslationError(_unaccepted(error.diagnostics)) from None
    conversion = Conversion(tuple(items), report.found, options, path)
    return Translation(
        conversion.rows,
        _unaccepted(conversion.warnings),
        conversion.log_prior,
        sum(math.log(item.mass_kept) for item in items),
        conversion,
    )


def _unaccepted(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(each for each in diagnostics if not is_accepted(each))


def _seen_from(folder: Path, include_dirs: Iterable[str]) -> tuple[str, ...]:
    """Dynare reads -I from the model's folder; a shell user may mean the working directory."""
    return tuple(
        relative(each, folder)
        if os.path.isabs(each) or (os.path.isdir(each) and not os.path.isdir(folder / each))
        else each
        for each in include_dirs
    )


def default_workbook(model: Path) -> Path:
    return model.with_name(f"{model.stem}_prior.xlsx")
