"""Opening YADA's report, and taking from it the mode that --start-from asks for."""

import math
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._base.files import TooLargeError, read_bytes
from translator._conversion.forward import Conversion
from translator._dynare.priors.saved_mode import SavedMode
from translator._dynare.text.decoding import decode, normalise
from translator._yada.report import YadaReport, read_report


def open_report(path: Path, report: Report) -> YadaReport:
    """Read YADA's report. Raises OSError if the file cannot be opened."""
    where = Location(str(path))
    remedy = "Name the PosteriorModeSummary file, in plain text as YADA wrote it."
    try:
        text = normalise(decode(read_bytes(path, limits.MODEL_BYTES)))
    except TooLargeError as problem:
        report.exceed(where, str(problem), remedy)
    if "\0" in text:
        message = "this cannot be read as YADA's report: it is damaged, or not a text file"
        report.stop("not-text", where, message, remedy)
    return read_report(str(path), text, report)


def mode_in_report(yada: YadaReport, conversion: Conversion) -> SavedMode:
    """Return the mode in YADA's report, in Dynare's terms.

    `conversion` traces the report's rows and helpers to their targets.
    """
    items = {item.row.name: item for item in conversion.items}
    names, values = [], []
    for name, printed in yada.printed.items():
        item, mode = items.get(name), printed["mode"].value
        if item and item.link:
            mode = item.link.parameter(mode) if mode >= 0 else math.nan
        names.append((item and item.row.target) or name)
        values.append(mode)
    return SavedMode(Path(yada.file).name, values, names)
