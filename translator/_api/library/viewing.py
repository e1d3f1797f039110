"""The priors of a model or of a workbook, for a table or a picture."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from translator._api.library.report_file import is_report
from translator._api.library.translation import default_workbook, translate_file
from translator._api.library.workbook import read_workbook
from translator._api.repository.configuration import Configuration
from translator._api.repository.discovery import is_workbook
from translator._base.diagnostics import Diagnostic, without
from translator._base.options import OptionError, OptionKeywords
from translator._views import summaries
from translator._views.pictures import save_picture
from translator._yada.workbook.reader import Contents


@dataclass(frozen=True)
class View:
    file: Path
    priors: list[summaries.Summary]
    log_prior: float | None
    diagnostics: tuple[Diagnostic, ...]
    note: str = ""  # which sheet was read, if there was a choice

    def plot(self, output: Path | None) -> tuple[Path, int]:
        """Returns the picture's file and its number of panels."""
        workbook = self.file if is_workbook(self.file) else default_workbook(self.file)
        output = output or workbook.with_suffix(".png")
        return output, save_picture(self.priors, output)


def view(
    file: Path,
    sheet: str | None,
    ignore: Collection[str],
    config: Path | None,
    **options: Unpack[OptionKeywords],
) -> View:
    configuration = Configuration(options, config, ignore, sheet)
    if is_workbook(file) or is_report(file, may_be_a_model=True):
        if options:
            raise OptionError(
                "the options for reading a model do not apply to a workbook or a report"
            )
        book = read_workbook(file, sheet=sheet)
        found = without(book.diagnostics, configuration.ignore)
        choice = book._contents.layout.choice if isinstance(book._contents, Contents) else ""
        return View(file, book._summaries(), book.log_prior, found, choice)
    choices = configuration.for_model(file)
    model = translate_file(file, choices.options())
    found = without(model.diagnostics, choices.ignore)
    return View(file, model._summaries(), model.log_prior, found)
