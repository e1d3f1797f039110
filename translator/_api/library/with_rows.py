"""What a translated model and a workbook have in common."""

from abc import ABC, abstractmethod
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from translator._api.library.priors import Priors, priors_of
from translator._base.diagnostics import Diagnostic
from translator._base.files import StrPath
from translator._views import frames, notebook, pictures, tables
from translator._views.summaries import Summary
from translator._yada.parameters.rows import Row

if TYPE_CHECKING:
    from pandas import DataFrame


class WithRows(ABC):
    """The base of `Translation` and `PriorWorkbook`."""

    rows: tuple[Row, ...]
    diagnostics: tuple[Diagnostic, ...]

    @abstractmethod
    def _summaries(self) -> list[Summary]: ...
    @abstractmethod
    def _file(self) -> str: ...

    @cached_property
    def priors(self) -> Priors:
        """The prior of each parameter itself, by target."""
        return priors_of(self._summaries())

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas DataFrame, with a column for each field of `Row`."""
        return frames.of_rows(self.rows)

    def plot(self, path: StrPath | None = None) -> Any:
        """Draw the densities. Needs the extra `plot`.

        Args:
            path: a .png, .svg or .pdf file. Without one, the matplotlib figure is returned.
        """
        if path is None:
            return pictures.figure(self._summaries())
        pictures.save_picture(self._summaries(), Path(path))
        return None

    def __repr__(self) -> str:
        estimated = sum(row.prior_type is not None for row in self.rows)
        rows = f"{estimated} estimated, {len(self.rows) - estimated} calibrated"
        return (
            f"<{type(self).__name__} of {self._file()}: {rows}; {notebook.tally(self.diagnostics)}>"
        )

    def _repr_html_(self) -> str:
        return notebook.as_html(repr(self), tables.cells(self._summaries()), self.diagnostics)
