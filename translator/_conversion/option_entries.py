"""Comparing two sets of options. A table such as --rename counts name by name."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from translator._base.options import Options
from translator._conversion.naming import default_name
from translator._dynare.syntax.statements import Target

BARE_MACRO = "true"  # what -DNAME means, and what a settings file has to write for it


class Entry(NamedTuple):
    """One option, or one name in an option that is a table."""

    option: str
    name: str | None
    value: object

    @property
    def key(self) -> tuple[str, str | None]:
        return self.option, self.name and _canonical_name(self.name)

    @property
    def meaning(self) -> tuple[object, ...]:
        """A value to compare entries by. It is equal for those that differ only in spelling."""
        return self.key, BARE_MACRO if self.value is None else self.value


def entries_of(options: Options) -> list[Entry]:
    """Return the entries of the options that differ from their defaults."""
    entries = []
    for option, value in options.stored().items():
        if isinstance(value, dict):
            entries += [Entry(option, name, entry_value) for name, entry_value in value.items()]
        else:
            entries.append(Entry(option, None, value))
    return entries


def options_from(entries: Iterable[Entry]) -> Options:
    stored: dict[str, Any] = {}
    for option, name, value in entries:
        if name is None:
            stored[option] = value
        else:
            stored.setdefault(option, {})[name] = value
    return Options.of(stored)


def are_alike(first: Options, second: Options) -> bool:
    return _meanings(first) == _meanings(second)


def shared_options(first: Options, second: Options) -> Options:
    """Return the options of `first` that have the same value in `second`."""
    meanings = _meanings(second)
    return options_from(entry for entry in entries_of(first) if entry.meaning in meanings)


def differing_options(first: Options, second: Options) -> Options:
    """Return the options of `first` that `second` lacks, or has with another value."""
    meanings = _meanings(second)
    return options_from(entry for entry in entries_of(first) if entry.meaning not in meanings)


def dropped_options(old: Options, new: Options) -> Options:
    """Return the options of `old` that `new` does not give at all, with any value."""
    given = given_keys(new)
    return options_from(entry for entry in entries_of(old) if entry.key not in given)


def given_keys(options: Options) -> set[tuple[str, str | None]]:
    """The keys of the entries that were given, also if at their defaults."""
    return {entry.key for entry in entries_of(options)} | {(name, None) for name in options.given}


def _meanings(options: Options) -> set[tuple[object, ...]]:
    return {entry.meaning for entry in entries_of(options)}


def _canonical_name(name: str) -> str:
    """Normalise a name, so that "corr e, u", "corr u,e" and "corr_e_u" are equal."""
    with_sorted_names = Target.from_text(name).key
    return default_name(Target.from_text(with_sorted_names))
