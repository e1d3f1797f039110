"""Translating a model, and what can be done with the result."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Unpack

from translator._base.diagnostics import Diagnostic, Report, TranslationError, is_accepted
from translator._base.files import StrPath, relative
from translator._base.options import OptionKeywords, Options
from translator._conversion.forward import Item, convert
from translator._dynare.model import load, read_model
from translator._dynare.text.positions import File
from translator._yada.parameters.rows import Row

# The workbook's modules are imported on use: checking a thousand models needs none of them.
if TYPE_CHECKING:
    import pandas as pd

    from translator._yada.workbook.merge import Change
    from translator._yada.workbook.record import Record

_TEXT_FIELDS = ("name", "target", "status", "prior_type")


class Written(NamedTuple):
    """The files that a translation was written to; for an update, also what changed."""

    workbook: Path
    update_function: Path | None
    changes: tuple["Change", ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()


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
    _items: tuple[Item, ...] = field(repr=False, compare=False)
    _all_warnings: tuple[Diagnostic, ...] = field(repr=False, compare=False)
    _options: Options = field(repr=False, compare=False)
    _model: Path | None = field(repr=False, compare=False)

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas DataFrame, with a column for each field of `Row`."""
        return frame_of(self.rows)

    def write(self, path: StrPath, *, force: bool = False) -> Written:
        """Write the workbook, and beside it the update function if there are helper parameters.

        Raises FileExistsError, unless `force`, for a file that this tool did not write or that has
        been edited since; PermissionError for one that is open in Excel; else OSError.
        """
        from translator._yada.workbook import output, writer

        path = Path(path)
        record = self._record(path)
        content = writer.workbook_bytes(self.rows, record)
        return Written(path, output.save(path, content, record.links, force))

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
        `output` names no new file.
        """
        from translator._api.updating import prepare_update

        return prepare_update(self, Path(workbook), output, sheet).save(force)

    def plot(self, path: StrPath) -> None:
        """Draw the densities into a .png, .svg or .pdf file. Needs the extra `plot`."""
        from translator._views import pictures, summaries

        pictures.save_picture(summaries.of_items(self._items), Path(path))

    def _record(self, workbook: Path) -> "Record":
        from translator._conversion import provenance
        from translator._yada.workbook.record import Record

        model, warnings = self._model, self._all_warnings
        return Record(
            _model_from(workbook, model),
            self._options,
            provenance.notes_for(self._items, warnings, model.parent if model else Path()),
            self.log_prior,
            provenance.general_warnings(warnings),
        )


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
    warnings = report.found
    return Translation(
        tuple(item.row for item in items),
        _unaccepted(warnings),
        sum(item.log_density for item in items),
        sum(math.log(item.mass_kept) for item in items),
        tuple(items),
        warnings,
        options,
        path,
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


def _model_from(workbook: Path, model: Path | None) -> str:
    if model is None:
        return ""
    return relative(model.parent.resolve() / model.name, workbook.parent.resolve())


def default_workbook(model: Path) -> Path:
    return model.with_name(f"{model.stem}_prior.xlsx")


def frame_of(rows: Sequence[Row]) -> "pd.DataFrame":
    import pandas as pd

    columns = [each.name for each in fields(Row)]
    frame = pd.DataFrame([*map(asdict, rows)], columns=columns)
    return frame.astype({column: float for column in columns if column not in _TEXT_FIELDS})
