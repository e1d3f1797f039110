"""The kinds of option: how one is checked, and how it is typed on the command line."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from translator._base import option_checks


@dataclass(frozen=True)
class Option:
    """What every option has: its flag, and its line in --help."""

    flag: str
    help: str

    def checked(self, value: object) -> Any:
        """Return the value as it is stored. Raises ValueError or TypeError if it is invalid."""
        raise NotImplementedError

    def words(self, value: Any) -> list[str]:
        """Return the arguments that give this value on the command line, without shell quoting."""
        if self.flag.startswith("--"):
            return [self.flag, str(value)]
        return [f"{self.flag}{value}"]  # in one word, as Dynare has its -D and -I


@dataclass(frozen=True)
class Switch(Option):
    """On or off. `opposite` is the flag that turns it off, if there is one."""

    opposite: str | None = None

    def checked(self, value: object) -> bool:
        return option_checks.switch(value)

    def words(self, value: bool) -> list[str]:
        if value:
            return [self.flag]
        return [self.opposite] if self.opposite else []


@dataclass(frozen=True)
class Choice(Option):
    """One of a few words."""

    choices: tuple[str, ...]

    def checked(self, value: object) -> str:
        return option_checks.text(value, self.choices)


@dataclass(frozen=True)
class Valued(Option):
    """Takes one value, which --help calls `metavar` and the command line reads as a `typed_as`."""

    metavar: str
    check: Callable[[Any], Any]
    typed_as: type = str

    def checked(self, value: object) -> Any:
        return self.check(value)


class Repeated(Valued):
    """A list, whose flag is given once for each item."""

    def words(self, value: tuple[str, ...]) -> list[str]:
        return [word for item in value for word in Option.words(self, item)]


@dataclass(frozen=True)
class NamedValues(Valued):
    """Values by name, whose flag is given once for each NAME=VALUE."""

    allows_bare_names: bool = False

    def words(self, value: dict[str, object]) -> list[str]:
        words = []
        for name, entry in value.items():
            if entry is None:
                words += super().words(name)
            else:
                words += super().words(f"{name}={entry}")
        return words
