"""The priors of a model or of a workbook, for a table or a picture."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from translator._api.library.translation import translate_file
from translator._api.library.workbook import read_workbook
from translator._api.repository.configuration import Configuration
from translator._api.repository.inventory import single_work_item
from translator._api.repository.kinds import FileKind, default_workbook, kind_of
from translator._base.diagnostics import Diagnostic, without
from translator._base.options import OptionError, OptionKeywords
from translator._base.paths import as_on_disk
from translator._views import summaries
from translator._views.pictures import save_picture
from translator._yada.workbook.reader import Contents


@dataclass(frozen=True)
class View:
    """What `show` and `plot` display."""

    priors: list[summaries.Summary]
    log_prior: float | None
    diagnostics: tuple[Diagnostic, ...]
    default_picture: Path
    note: str = ""  # which sheet was read, if there was a choice

    def plot(self, output: Path | None) -> tuple[Path, int]:
        """Save the picture, and return its file and its number of panels."""
        output = output or self.default_picture
        return output, save_picture(self.priors, output)


def view(
    file: Path,
    sheet: str | None,
    ignore: Collection[str],
    config: Path | None,
    **options: Unpack[OptionKeywords],
) -> View:
    """Read the priors to display from a model, a saved run, a workbook or YADA's report."""
    configuration = Configuration(options, config, ignore, sheet)
    file = as_on_disk(file)
    kind = kind_of(file, otherwise=FileKind.MODEL)
    picture = (file if kind is FileKind.WORKBOOK else default_workbook(file)).with_suffix(".png")
    if kind not in (FileKind.WORKBOOK, FileKind.REPORT):
        choices = single_work_item(file, configuration).choices
        model = translate_file(file, choices.options())
        warnings = without(model.diagnostics, choices.ignore)
        return View(model._summaries(), model.log_prior, warnings, picture)

    if options:
        raise OptionError("the options for reading a model do not apply to a workbook or a report")
    book = read_workbook(file, sheet=sheet)
    warnings = without(book.diagnostics, configuration.ignore)
    choice = book._contents.layout.choice if isinstance(book._contents, Contents) else ""
    return View(book._summaries(), book.log_prior, warnings, picture, choice)
