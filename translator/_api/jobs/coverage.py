"""What a check has compared, with which options, and what it has left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from translator._api.repository.configuration import Choices
from translator._base.options import Options
from translator._conversion.option_entries import entries_of, given_keys, options_from

Source = Literal["command line", "settings", "record"]


@dataclass(frozen=True)
class UsedOption:
    """An option that differs from its default. A table such as `rename` has one for each name."""

    name: str  # as the library calls it
    value: object
    typed: str  # as on the command line
    source: Source


@dataclass(frozen=True)
class Compared:
    """A model with one of its workbooks, or with a run or a report that stands in for one."""

    model: Path
    workbook: Path
    sheet: str | None
    options: tuple[UsedOption, ...]
    settings: Path | None  # the file that counts for the model
    is_complete: bool  # False if an error kept the two from being compared


def used_options(options: Options, choices: Choices) -> Iterator[UsedOption]:
    """Yield each option that differs from its default, with the source that decided its value."""
    by_caller = given_keys(Options.of(choices.from_caller))
    by_settings = given_keys(choices.in_settings)
    for entry in entries_of(options):
        source: Source = "record"
        if entry.key in by_caller:
            source = "command line"
        elif entry.key in by_settings:
            source = "settings"
        alone = options_from([entry])
        yield UsedOption(entry.option, alone.stored()[entry.option], alone.as_typed(), source)
