"""What `convert` says about the settings, once it has written a workbook."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from translator._api.jobs.remedy import advice_before_update, update_command
from translator._api.library.commands import convert_command
from translator._api.repository.inventory import WorkItem
from translator._api.repository.kinds import FileKind
from translator._api.repository.pairing import ComparisonTarget
from translator._base.diagnostics import Report, TranslationError
from translator._base.paths import from_here, real
from translator._base.shell import with_command
from translator._conversion.option_entries import are_alike
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.reader import read_contents


def save_suggestion(model: WorkItem, workbook: Path) -> Iterator[str]:
    """Yield the advice to use --save, if the options differ from those in the settings.

    A model's second workbook gets no such advice, since its options must not apply to the first.
    """
    choices = model.choices
    if are_alike(choices.options(), choices.in_settings):
        return
    first = model.main_workbook
    is_second = os.path.exists(first) and real(first) != real(workbook)
    if not is_second:
        yield "Add --save to keep these options in the settings, where a plain convert finds them."


def pairing_reminder(model: WorkItem, written: Path, flags: Sequence[str]) -> Iterator[str]:
    """Yield a note if the settings pair the model with another workbook than the one written.

    It is used after a conversion that named no workbook.
    """
    choices = model.choices
    if choices.workbook is None or choices.is_paired_with(written):
        return
    path = choices.workbook
    if not model.path.is_absolute():
        path = from_here(path)
    paired = ComparisonTarget(path, FileKind.WORKBOOK, choices.sheet_of(path))
    note = f"{choices.settings_file} pairs this model with {path}, which has not been updated."
    if not os.path.exists(path):
        words: list[str | Path] = [*flags, "-o", path]
        command = convert_command(model.path, choices.options(), words, config=choices.config)
        yield with_command(note, command, "make it")
        return

    recorded = None
    with suppress(TranslationError, OSError):  # the command will name the fault
        contents = read_contents(Book(path, Report()), paired.sheet, Report())
        recorded = contents.recorded_options(model.path)
    command = update_command(model, paired, choices.options(recorded), *flags, into=True)
    yield with_command(f"{note} {advice_before_update(paired)}".strip(), command, "update it")
