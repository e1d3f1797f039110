"""The file that --start-from names."""

from collections.abc import Callable
from pathlib import Path

from translator._base.diagnostics import Report
from translator._conversion.forward import Conversion
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.priors.starts import SavedMode


def saved_mode(file: Path, as_it_is: Callable[[], Conversion], report: Report) -> SavedMode:
    return SavedRun(file, report).mode()
