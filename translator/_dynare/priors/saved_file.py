"""A MAT file that Dynare saved, opened so that each fault of it becomes a diagnostic."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from translator._base.diagnostics import Location, Report
from translator._dynare.saved.mat_elements import Selection
from translator._dynare.saved.mat_file import MatError, MatFile

# What Python raises when a field is missing, or is not of the type that Dynare gives it.
_LAYOUT_ERRORS = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)


class SavedFile:
    """An open MAT file. Its faults end in a TranslationError; failing to open it is an OSError."""

    def __init__(self, path: Path, report: Report) -> None:
        self.path = path
        self.report = report
        self.where = Location(str(path))
        with self.reporting_read_errors():
            self._mat = MatFile(path)

    def read(self, variable: str, fields: Selection = None) -> Any:
        """Return a variable, or None if the file lacks it. Call it in `reporting_read_errors`."""
        return self._mat.read(variable, fields)

    @contextmanager
    def reporting_read_errors(self) -> Iterator[None]:
        """Stop with a diagnostic if the file is unreadable or does not have Dynare's layout.

        The code inside the `with` block can thus assume that layout without checking it.
        """
        try:
            yield
        except MatError as problem:
            if problem.too_large:
                self.report.exceed(self.where, problem.cause, problem.remedy)
            message = f"this file cannot be read: {problem.cause}"
            self.report.stop("bad-mat-file", self.where, message, problem.remedy)
        except _LAYOUT_ERRORS as problem:
            message = f"this file is not laid out as Dynare saves a run ({str(problem)[:80]})"
            remedy = "Name a _results.mat file of Dynare 4.1 or later."
            self.report.stop("bad-mat-file", self.where, message, remedy)


def texts_in(value: Any) -> list[str]:
    """Return a saved value as a list of names. A single name is saved without a list."""
    if isinstance(value, str):
        value = [value]
    return [text.strip() for text in value or []]  # MATLAB pads the rows of a char matrix


def numbers_in(value: Any) -> list[float]:
    """Return the items of a saved array, column by column."""
    if value is None:
        return []
    return [float(item) for item in value.ravel("F")]


def is_on(option: Any) -> bool:
    """Whether a field of options_ is set. It is a number, a text, or a structure of switches."""
    if isinstance(option, dict):
        return any(is_on(option.get(part)) for part in ("status", "irf", "moment"))
    if isinstance(option, np.ndarray):
        return bool(option.any())
    return bool(option)
