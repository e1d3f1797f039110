"""The sources that priors are read from, and the steps from any of them to a `Conversion`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from translator._api.repository.kinds import FileKind, kind_of
from translator._base.diagnostics import Diagnostic, Location, Report, TranslationError, is_accepted
from translator._base.options import Options
from translator._base.paths import in_any_case
from translator._conversion.forward import Basis, Conversion, convert
from translator._dynare.model import Model, count_estimations, load, read_model, read_run
from translator._dynare.priors.saved_file import SavedFile
from translator._dynare.priors.saved_mode import SavedMode, read_mode
from translator._dynare.text.positions import File

# The message and the remedy for a file that is named in place of a model.
_NOT_A_MODEL_ERRORS = {
    FileKind.MODE: (
        "this file holds a mode, and no run with priors",
        "Name the model or its _results.mat file. A mode file goes to --start-from.",
    ),
    FileKind.REPORT: (
        "this is YADA's report, and no model",
        "A report goes to show, reverse, --start-from or check --against.",
    ),
}


class PriorSource(Protocol):
    """A model, a saved run or a table. The sources that hold a table are in frame_sources.py."""

    name: str  # what diagnostics call it
    path: Path | None  # None if it is no file
    basis: Basis

    def read(self, options: Options, report: Report, mode: SavedMode | None) -> Model: ...

    def diagnostics_to_show(self, diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        """Return the diagnostics without those that a comment in the model accepts."""
        return tuple(diagnostic for diagnostic in diagnostics if not is_accepted(diagnostic))


class ModelSource(PriorSource):
    """The text of a .mod file. Reading it adds the paths of its includes to `included`."""

    basis = Basis.MODEL

    def __init__(self, file: File, path: Path | None, included: set[str] | None = None) -> None:
        self.name, self.path = file.name, path
        self._file = file
        self._included = set() if included is None else included

    def read(self, options: Options, report: Report, mode: SavedMode | None) -> Model:
        return read_model(self._file, options, report, self._included, mode)


class RunSource(PriorSource):
    """A _results.mat file that Dynare has saved."""

    basis = Basis.RUN

    def __init__(self, path: Path) -> None:
        self.name, self.path = str(path), path

    def read(self, options: Options, report: Report, mode: SavedMode | None) -> Model:
        return read_run(Path(self.name), options, report, mode)


def open_source(path: Path, included: set[str] | None = None) -> PriorSource:
    """Open a model or a saved run. Raises TranslationError for another kind of file."""
    kind = kind_of(path, otherwise=FileKind.MODEL)
    if kind in _NOT_A_MODEL_ERRORS:
        Report().stop("no-block", Location(str(path)), *_NOT_A_MODEL_ERRORS[kind])
    if kind is FileKind.RUN:
        return RunSource(path)
    return ModelSource(load(path, Report()), path, included)


def conversion_of(source: PriorSource, options: Options) -> Conversion:
    """Read a source and make its rows. The paths in `options` start at the source's folder."""
    report = Report()
    try:
        mode = _start_mode(source, options, report)
        conversion = _read_and_convert(source, options, mode, report)
    except TranslationError as error:
        raise TranslationError(source.diagnostics_to_show(error.diagnostics)) from None
    return conversion._replace(basis=source.basis)


def _start_mode(source: PriorSource, options: Options, report: Report) -> SavedMode | None:
    """The mode in the file that --start-from names, if that option is given."""
    if not options.start_from:
        return None
    model_path = Path(source.name)
    file = in_any_case(model_path.parent / options.start_from)
    if kind_of(file, otherwise=FileKind.MODE) is not FileKind.REPORT:
        return read_mode(SavedFile(file, report), model_path)
    from translator._api.library.yada_report import mode_in_report, open_report  # noqa: PLC0415

    yada = open_report(file, report)
    # YADA's report names rows, so a first conversion is needed to find the target of each row.
    without_mode = _read_and_convert(source, options, None, Report())
    return mode_in_report(yada, without_mode)


def _read_and_convert(
    source: PriorSource, options: Options, mode: SavedMode | None, report: Report
) -> Conversion:
    model = source.read(options, report, mode)
    return convert(model, options, source.name, source.path, report)


def estimations_in(path: Path, options: Options) -> int:
    """Count the estimation commands that a model runs. A saved run counts as one."""
    if kind_of(path, otherwise=FileKind.MODEL) is not FileKind.MODEL:
        return 1
    return count_estimations(load(path, Report()), options)
