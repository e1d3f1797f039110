"""The two sources of priors that hold a pandas table: with a model, and without one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from translator._api.library.frame_table import FRAME_NAME, FrameTable
from translator._api.library.sources import PriorSource
from translator._base.diagnostics import Diagnostic, Location, Report
from translator._base.options import Options
from translator._conversion.forward import Basis
from translator._dynare.model import Model, read_model
from translator._dynare.priors.saved_mode import SavedMode
from translator._dynare.text.positions import File


class VariantSource(PriorSource):
    """A model in which the rows of a table replace some priors, or add to them."""

    basis = Basis.VARIANT

    def __init__(self, file: File, path: Path | None, table: FrameTable) -> None:
        self.name, self.path = file.name, path
        self._file, self._table = file, table

    def read(self, options: Options, report: Report, mode: SavedMode | None) -> Model:
        other_priors = self._table.other_priors(report)
        return read_model(self._file, options, report, set(), mode, other_priors)

    def diagnostics_to_show(self, diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        return self._table.with_row_labels(super().diagnostics_to_show(diagnostics))


class TableSource(PriorSource):
    """A table alone. `unused_options` were given, but need a model, and each gets a warning."""

    name = FRAME_NAME
    path = None
    basis = Basis.TABLE

    def __init__(self, table: FrameTable, unused_options: Sequence[str]) -> None:
        self._table, self._unused_options = table, unused_options

    def read(self, options: Options, report: Report, mode: SavedMode | None) -> Model:
        self._table.report_faults(report)
        for name in self._unused_options:
            message = f"{name} has no effect on a table, which knows no model"
            remedy = "For a model with these priors, use translate(model, priors=frame)."
            report.add("unused-setting", Location(FRAME_NAME), message, remedy)
        return read_model(self._table.file, replace(options, dynare=None), report, set(), mode)

    def diagnostics_to_show(self, diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        return self._table.with_row_labels(super().diagnostics_to_show(diagnostics))
