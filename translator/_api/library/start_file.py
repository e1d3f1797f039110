"""The file that --start-from names."""

import math
from collections.abc import Callable
from pathlib import Path

from translator._api.library.workbook import open_report
from translator._api.repository.kinds import FileKind, kind_of
from translator._base.diagnostics import Report
from translator._conversion.forward import Conversion
from translator._dynare.priors.saved_file import SavedFile
from translator._dynare.priors.saved_mode import SavedMode, read_mode


def saved_mode(
    file: Path, model: Path, as_it_is: Callable[[], Conversion], report: Report
) -> SavedMode:
    """YADA's report has the names of rows, and helpers, which `as_it_is` traces to the model."""
    if kind_of(file, otherwise=FileKind.MODE) is not FileKind.REPORT:
        return read_mode(SavedFile(file, report), model)
    yada = open_report(file, report)
    items = {item.row.name: item for item in as_it_is().items}
    names, values = [], []
    for name, printed in yada.printed.items():
        item, mode = items.get(name), printed["mode"].value
        if item and item.link:
            mode = item.link.parameter(mode) if mode >= 0 else math.nan
        names.append((item and item.row.target) or name)
        values.append(mode)
    return SavedMode(file.name, values, names)
